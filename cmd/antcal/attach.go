package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newAttachCommand() *cobra.Command {
	var plain bool
	cmd := &cobra.Command{
		Use:               "attach [RUN]",
		Short:             "Join a live run",
		Long:              "Shows a live run as it stands, with its history. With one live run, RUN can be left out.",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFiles("antcal"),
		RunE: func(cmd *cobra.Command, args []string) error {
			open := func() (*model.Session, error) { return openLive(args) }
			if plain || !hasScreen(cmd) {
				return attachPlain(cmd, open)
			}
			session, err := open()
			if err != nil {
				return err
			}
			defer session.Close()
			return showScreen(cmd, session)
		},
	}
	addPlainFlag(cmd, &plain)
	addScreenFlags(cmd)
	return cmd
}

var errNoLiveRun = errors.New("no run is live; antcal resume RUN goes on with one that was interrupted, and antcal view RUN shows one")

// openLive opens the run that was named, or else the only live one.
func openLive(paths []string) (*model.Session, error) {
	if len(paths) == 0 {
		paths = model.LiveRuns()
	}
	switch {
	case len(paths) == 0:
		return nil, errNoLiveRun
	case len(paths) > 1:
		return nil, usageErrorf("several runs are live; name one of:\n  %s", strings.Join(paths, "\n  "))
	}
	session, err := model.Open(paths[0])
	if err == nil && !session.Info().IsRun {
		return nil, errors.Join(usageErrorf("%s is a job, not a run; name a run file", paths[0]), session.Close())
	}
	return session, err
}
