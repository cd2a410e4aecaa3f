package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/tui"
)

// showScreen shows a run until the user leaves, closes it, and says what became of it.
func showScreen(cmd *cobra.Command, s *model.Session) error {
	err := drawScreen(cmd.Context(), cmd, tui.Options{Session: s})
	// The user may have gone on to further antennas, and the exit status is that of the last.
	if latest := s.LatestRun(); err == nil && latest != s.Info().Path {
		if err = s.Close(); err != nil {
			return err
		}
		if s, err = model.Open(latest); err != nil {
			return err
		}
	}
	var r *result.Result
	if err == nil && s.Status().State == live.Done {
		r, err = s.Result()
	}
	// Closing waits for a run that was told to stop, so the status after it is the last.
	if err = errors.Join(err, s.Close()); err != nil {
		return err
	}
	status, path := s.Status(), s.Info().Path
	warnOfLastCause(cmd, status)
	switch {
	case !status.State.Ended():
		say(cmd, "the run is still live; join it with: antcal attach %s", shellWord(path))
	case status.State != live.Done:
		return unfinished(path, status, "")
	case r != nil && r.Verdict != nil && !r.Verdict.Pass:
		return errOutsideTolerance
	default:
		say(cmd, "done; see it again with: antcal view %s", shellWord(path))
	}
	return nil
}

// drawScreen shows what the options name, or else the home screen, until the user leaves.
func drawScreen(ctx context.Context, cmd *cobra.Command, o tui.Options) error {
	o.Dir, o.Version = ".", programVersion()
	o.ASCII, _ = cmd.Flags().GetBool("ascii")
	o.SlowLink, _ = cmd.Flags().GetBool("slow-link")
	return tui.Run(ctx, o)
}
