package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"antcal/config"
	"antcal/model"
	"antcal/model/view"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export JOB|RUN --format F --out PATH",
		Short: "Write a certificate, a table, a plot or the raw sweeps",
		Long:  "Writes the result of a run, or of a job's data files, in one of these formats:\n",
		Example: `  antcal export horn.antcal --out horn.pdf --antenna horn-a --detail number=2026-041
  antcal export horn.antcal --format keysight --out af.csv --antenna horn-a --step "100 MHz"
  antcal export horn.antcal --format touchstone --out horn-raw`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("toml", "antcal"),
	}
	var names []string
	for _, f := range model.ExportFormats() {
		cmd.Long += fmt.Sprintf("\n  %-11s %s", f.Name, f.Summary)
		names = append(names, f.Name+"\t"+f.Summary)
	}
	var o model.ExportOptions
	flags := cmd.Flags()
	flags.StringVar(&o.Format, "format", "", "one of the formats above (default: the extension of --out)")
	flags.StringVar(&o.Out, "out", "", "the file to write, or the folder for touchstone (default: named after the run, here)")
	flags.BoolVar(&o.Force, "force", false, "replace what is there, unless it is a run or an input")
	flags.StringVar(&o.Antenna, "antenna", "", "export this antenna alone")
	flags.Var((*hertzFlag)(&o.StepHz), "step", `put the result on the multiples of this, such as "100 MHz"`)
	flags.Var((*hertzFlag)(&o.FrequencyHz), "frequency", "the frequency of a pattern or a diagnostic (default: mid-band)")
	flags.StringVar(&o.Chart, "chart", "", "the plot for svg and png: a title on the screen, or a column")
	flags.StringVar(&o.Lab, "lab", "", "the lab profile (default: lab.toml beside the run, here, or in the configuration folder)")
	flags.StringArrayVar(&o.Details, "detail", nil, "set a key of the job's [certificate], as KEY=TEXT; may be repeated")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return runExport(cmd, args[0], o) }
	return cmd
}

func runExport(cmd *cobra.Command, path string, o model.ExportOptions) (err error) {
	if o.Format == "" && strings.Trim(filepath.Ext(o.Out), ".") == "" {
		return usageErrorf("say what to write, as in --out certificate.pdf or --format csv; antcal export --help lists the formats")
	}
	session, err := model.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	if o.Out == "" {
		o.Out = session.ExportName(o.Format, o.Antenna)
	}
	done, err := session.Export(o)
	if exists := new(model.ExistsError); errors.As(err, &exists) {
		return fmt.Errorf("%w, and is left as it is; choose another name, or add --force", err)
	} else if err != nil {
		return err
	}
	printWarnings(cmd, "note", done.Caveats)
	printWarnings(cmd, "warning", done.Warnings)
	printWarnings(cmd, "note", done.Notes)
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "Wrote", view.Clean(o.Out))
	return err
}

// hertzFlag is a frequency with its unit.
type hertzFlag config.Hertz

func (*hertzFlag) Type() string { return "frequency" }

func (f *hertzFlag) String() string {
	if *f == 0 {
		return ""
	}
	return config.Hertz(*f).String()
}

func (f *hertzFlag) Set(text string) error {
	if err := (*config.Hertz)(f).UnmarshalText([]byte(text)); err != nil {
		return err
	}
	if *f <= 0 {
		return errors.New("must be above zero")
	}
	return nil
}
