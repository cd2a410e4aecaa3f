package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/result"
	"antcal/model/view"
)

func newCompareCommand() *cobra.Command {
	var o model.CompareOptions
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Compare two runs, jobs or certificate tables",
		Long: `Prints B less A for each antenna that both have, with the mean and the largest
deviation, and E_n. The verdict is PASS if |E_n| is at most 1 at every frequency,
or with --tolerance, if the difference is within that. FAIL gives exit status 3.

Different grids are interpolated, and never extrapolated.`,
		Example: "  antcal compare last-year.antcal today.antcal\n  antcal compare maker.csv today.antcal --antenna horn-a --tolerance 0.5dB",
		Args:    cobra.ExactArgs(2),
	}
	chosenFormat := addFormatFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&o.AntennaA, "antenna", "", "compare only the antenna of this `name`")
	flags.StringVar(&o.AntennaB, "antenna-b", "", "that antenna's `name` in B, if it is another")
	flags.StringVar(&o.Quantity, "quantity", "", "the `column` to compare, such as af_db_per_m (default: the first that both have)")
	tolerance := flags.String("tolerance", "", "judge by this largest `difference`, such as 0.5dB, in place of E_n")
	flags.StringVar(&o.Layout.FrequencyUnit, "frequency-unit", "", "the `unit` of a table that states none")
	flags.StringSliceVar(&o.Layout.Columns, "columns", nil, "the `names` of a table's columns, in place of its header")
	flags.StringVar(&o.Layout.Sheet, "sheet", "", "the `name` of a workbook's sheet")
	flags.StringVar(&o.Layout.Decimal, "decimal", "", "a table's decimal `mark`: point or comma")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		format, err := chosenFormat()
		if err != nil {
			return err
		}
		if flags.Changed("tolerance") {
			if err := o.Tolerance.UnmarshalText([]byte(*tolerance)); err != nil {
				return usageErrorf("--tolerance %q %v", *tolerance, err)
			}
			if o.Tolerance <= 0 {
				return usageErrorf("--tolerance %q must be above zero", *tolerance)
			}
		}
		r, err := model.Compare(args[0], args[1], o)
		if err != nil {
			return err
		}
		if format == "csv" { // the rows have no place for the summary
			printSummary(cmd, r)
		}
		return printResult(cmd, r, format)
	}
	return cmd
}

func printSummary(cmd *cobra.Command, r *result.Result) {
	_, _ = fmt.Fprint(cmd.ErrOrStderr(), view.Page{Tables: r.Tables, Facts: r.Facts, Verdict: r.Verdict}.Text())
}
