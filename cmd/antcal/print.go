package main

import (
	"bufio"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"antcal/model/result"
	"antcal/model/view"
)

var resultFormats = []string{"table", "csv", "json"}

// printResult writes a result to standard output, and its warnings to standard
// error. It returns errOutsideTolerance if the result fails its tolerance.
func printResult(cmd *cobra.Command, r *result.Result, format string) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	if err := r.Write(out, format); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	printWarnings(cmd, "note", r.Caveats())
	printWarnings(cmd, "warning", r.Warnings)
	if r.Verdict != nil && !r.Verdict.Pass {
		return errOutsideTolerance
	}
	return nil
}

func printWarnings(cmd *cobra.Command, kind string, warnings []string) {
	for _, warning := range warnings {
		_, _ = fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", kind, view.Clean(warning))
	}
}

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
