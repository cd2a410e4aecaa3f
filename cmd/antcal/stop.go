package main

import (
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/live"
)

func newStopCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:               "stop [RUN]",
		Short:             "Halt a live run, from any shell",
		Long:              "Halts all axes, turns RF off and ends the run, which can be resumed. With one live run, RUN can be left out.",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFiles("antcal"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !all {
				return stopRun(cmd, args)
			}
			paths := model.LiveRuns()
			if len(paths) == 0 {
				say(cmd, "no run is live")
			}
			var err error
			for _, path := range paths {
				err = errors.Join(err, stopRun(cmd, []string{path}))
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "stop every live run of yours")
	return cmd
}

func stopRun(cmd *cobra.Command, paths []string) error {
	session, err := openLive(paths)
	if err != nil {
		return err
	}
	wasLive := !session.Status().State.Ended()
	if err := errors.Join(session.Send(live.Command{Verb: live.Stop}), session.Close()); err != nil {
		return err
	}
	path, status := session.Info().Path, session.Status()
	if !wasLive {
		say(cmd, "%s was not live: %s, with %d of %d steps", path, status.State, status.Done, status.Steps)
		return nil
	}
	say(cmd, "%s: %s, with %d of %d steps", path, status.State, status.Done, status.Steps)
	if status.Cause != "" {
		return errors.New(status.Cause)
	}
	return nil
}
