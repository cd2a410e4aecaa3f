package main

import (
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
)

func init() { commands = append(commands, newViewCommand) }

func newViewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view JOB|RUN",
		Short: "Show a result on the screen, with its diagnostics",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := model.Open(args[0])
			if err != nil {
				return err
			}
			if !hasScreen(cmd) {
				return errors.Join(usageErrorf("view needs a terminal; antcal analyze prints the same result"), s.Close())
			}
			return errors.Join(drawScreen(cmd, s), s.Close())
		},
	}
	addScreenFlags(cmd)
	return cmd
}
