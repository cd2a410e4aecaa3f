package main

import (
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newAnalyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "analyze JOB|RUN",
		Aliases:           []string{"analyse"},
		Short:             "Print the result of a run, or of a job's data files",
		Long:              "Prints the result of a run, or of a job's data files. Warnings go to standard error.",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("toml", "antcal"),
	}
	chosenFormat := addFormatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		format, err := chosenFormat()
		if err != nil {
			return err
		}
		session, err := model.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, session.Close()) }()
		r, err := session.Result()
		if err != nil {
			return err
		}
		return printResult(cmd, r, format)
	}
	return cmd
}
