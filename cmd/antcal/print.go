package main

import (
	"bufio"
	"fmt"

	"github.com/spf13/cobra"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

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

// say prints one line that is safe for a terminal.
func say(cmd *cobra.Command, format string, args ...any) {
	_, _ = fmt.Fprintln(cmd.OutOrStdout(), view.Clean(fmt.Sprintf(format, args...)))
}

// warnOfLastCause repeats what a finished run could not make safe, such as an axis that did not answer its halt.
func warnOfLastCause(cmd *cobra.Command, status live.Status) {
	if status.State == live.Done && status.Cause != "" {
		printWarnings(cmd, "warning", []string{status.Cause})
	}
}
