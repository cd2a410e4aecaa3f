package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newBaselineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "baseline RUN|JOB",
		Short:             "Record a field check's sweep as the baseline of later checks",
		Long:              "Records the sweep of a finished field check, or of a job's data file, as the baseline\nof later checks. B does the same on the screen.",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("antcal", "toml"),
	}
	replace := cmd.Flags().Bool("replace", false, "replace an earlier baseline, which is kept under a dated name")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		session, err := model.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, session.Close()) }()
		path, err := session.RecordBaseline(*replace)
		if exists := (*model.ExistsError)(nil); errors.As(err, &exists) {
			return fmt.Errorf("%w; add --replace, which keeps the old baseline under a dated name", err)
		}
		if err == nil {
			say(cmd, "recorded the baseline %s", path)
		}
		return err
	}
	return cmd
}
