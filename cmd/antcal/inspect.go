package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"antcal/model/inspect"
)

func newInspectCommand() *cobra.Command {
	var request inspect.Request
	var format string
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Say how a data file is read",
		Long: `Says how a data file is read: Touchstone, a table (CSV, text or .xlsx), an analyser's
export, a CITIfile, NEC-2 output, or a folder with a Touchstone file for each place.

What a file leaves open is settled by a flag here, and in a job by the key of the
same name: --frequency-unit MHz is frequency_unit = "MHz".`,
		Example: "  antcal inspect horn_a_b.s2p\n  antcal inspect trace.csv --columns frequency_mhz,s21_db,s21_deg --format csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Path = args[0]
			switch format {
			case "table":
				return inspect.WriteSummary(cmd.OutOrStdout(), request)
			case "csv":
				return inspect.WriteCSV(cmd.OutOrStdout(), request)
			}
			return usageErrorf("--format %q is unknown; write table or csv", format)
		},
	}
	flags := cmd.Flags()
	// Messages name the job's keys, so their spelling works here too.
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.ReplaceAll(name, "_", "-"))
	})
	flags.StringVar(&format, "format", "table", "table says how the file is read; csv prints its values")
	flags.BoolVar(&request.Renormalize, "renormalize", false, "print S-parameters at 50 ohm, as an analysis uses them")
	flags.StringVar(&request.FrequencyUnit, "frequency-unit", "", "Hz, kHz, MHz or GHz, if the file names none")
	flags.StringVar(&request.LengthUnit, "length-unit", "", "m, cm, mm, in or ft, if the file names none")
	flags.StringSliceVar(&request.Columns, "columns", nil, "a name for each column, or - to skip one")
	flags.IntSliceVar(&request.Ports, "ports", nil, "the ports to take, transmitting first, such as 1,3")
	flags.StringVar(&request.Sheet, "sheet", "", "the sheet, block or package to read, by name or position")
	flags.StringVar(&request.Decimal, "decimal", "", "point or comma, if the numbers leave it open")
	flags.StringVar(&request.Antenna, "antenna", "", "the antenna whose rows to take")
	flags.StringVar(&request.PhasePath, "phase-file", "", "the file of phases, if FILE has magnitudes only")
	for name, values := range map[string][]string{
		"format": {"table", "csv"}, "frequency-unit": {"Hz", "kHz", "MHz", "GHz"},
		"length-unit": {"m", "cm", "mm", "in", "ft"}, "decimal": {"point", "comma"},
	} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	return cmd
}
