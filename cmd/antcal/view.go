package main

import (
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/tui"
)

func newViewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view JOB|RUN",
		Short: "Show a result on the screen, with its diagnostics",
		Long: `Shows the result of a run, or of a job's data files, as charts, a table and a budget. ? lists the keys.

An order, a span or a gate chosen there is stored in a run, so that analyze gives the same figures.
A job file is never changed.`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("toml", "antcal"),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := model.Open(args[0])
			if err != nil {
				return err
			}
			if !hasScreen(cmd) {
				return errors.Join(usageErrorf("view needs a terminal; antcal analyze prints the same result"), s.Close())
			}
			return errors.Join(drawScreen(cmd.Context(), cmd, tui.Options{Session: s}), s.Close())
		},
	}
	addScreenFlags(cmd)
	return cmd
}
