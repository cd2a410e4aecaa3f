package main

import (
	"github.com/spf13/cobra"

	"antcal/model"
)

func newResumeCommand() *cobra.Command {
	var o model.Options
	var retake []int
	cmd := &cobra.Command{
		Use:   "resume RUN",
		Short: "Go on with a run after an interruption",
		Long: `Goes on from the last stored step, having asked what is mounted.
` + plainHelp,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("antcal"),
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, number := range retake {
				o.Retake = append(o.Retake, number-1)
			}
			return conduct(cmd, o, func(o model.Options) (*model.Session, error) { return model.Resume(args[0], o) })
		},
	}
	cmd.Flags().StringVar(&o.Bench, "bench", "", "bench file (default: the one that the run used, as it is now)")
	cmd.Flags().IntSliceVar(&retake, "retake", nil, "measure the mountings with these `numbers` again, counted from 1")
	addConductFlags(cmd, &o)
	return cmd
}
