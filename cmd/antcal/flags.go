package main

import (
	"slices"

	"github.com/spf13/cobra"

	"antcal/model"
)

// addConductFlags adds the flags of every command that sets a run going.
func addConductFlags(cmd *cobra.Command, o *model.Options) {
	addPlainFlag(cmd, &o.Plain)
	cmd.Flags().BoolVar(&o.Yes, "yes", false, "answer the prompts, on a simulated bench only")
	addTraceFlag(cmd, &o.Trace)
	addScreenFlags(cmd)
}

func addPlainFlag(cmd *cobra.Command, plain *bool) {
	cmd.Flags().BoolVar(plain, "plain", false, "print lines and read answers from standard input (automatic without a terminal)")
}

func addTraceFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "trace", "", "append the instruments' traffic to this `file`")
}

func addScreenFlags(cmd *cobra.Command) {
	cmd.Flags().Bool("ascii", false, "draw with ASCII only (automatic outside UTF-8)")
	cmd.Flags().Bool("slow-link", false, "redraw less often, to stay under 2 kB/s")
}

var resultFormats = []string{"table", "csv", "json"}

// addFormatFlag adds --format, and returns a function that gives its checked value.
func addFormatFlag(cmd *cobra.Command) func() (string, error) {
	format := cmd.Flags().String("format", "table", "table, csv or json")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(resultFormats, cobra.ShellCompDirectiveNoFileComp))
	return func() (string, error) {
		if !slices.Contains(resultFormats, *format) {
			return "", usageErrorf("--format %q is not known; use table, csv or json", *format)
		}
		return *format, nil
	}
}

// completeFiles offers the files with these extensions.
func completeFiles(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}
