package main

import (
	"github.com/spf13/cobra"

	"antcal/model"
)

const hostCommand = "hold-run"

// newHostCommand is the process in which a run started from the screen lives.
func newHostCommand() *cobra.Command {
	return &cobra.Command{
		Use:    hostCommand + " RUN",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return model.ServeRun(cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}
