package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/tui"
)

func init() {
	rootFlags = addScreenFlags
	openHome = func(cmd *cobra.Command) error {
		if !hasScreen(cmd) {
			return cmd.Help()
		}
		return drawScreen(cmd, nil)
	}
}

func addScreenFlags(cmd *cobra.Command) {
	cmd.Flags().Bool("ascii", false, "draw with ASCII only (automatic outside UTF-8)")
	cmd.Flags().Bool("slow-link", false, "redraw less often, to stay under 2 kB/s")
}

// hasScreen reports whether the command reads from and writes to a terminal that can be drawn on.
func hasScreen(cmd *cobra.Command) bool {
	return isTerminal(cmd.InOrStdin()) && isTerminal(cmd.OutOrStdout()) && os.Getenv("TERM") != "dumb"
}

// showScreen shows a run until the user leaves, closes it, and says what became of it.
func showScreen(cmd *cobra.Command, s *model.Session) error {
	err := drawScreen(cmd, s)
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
	switch status, path := s.Status(), s.Info().Path; {
	case !status.State.Ended():
		say(cmd, "the run is still live; join it with: antcal attach %s", path)
	case status.State != live.Done:
		problem := fmt.Sprintf("%s with %d of %d steps stored", status.State, status.Done, status.Steps)
		return fmt.Errorf("%s\ngo on with: antcal resume %s", strings.TrimSuffix(problem+": "+status.Cause, ": "), path)
	case r != nil && r.Verdict != nil && !r.Verdict.Pass:
		return errOutsideTolerance
	default:
		say(cmd, "done; see it again with: antcal view %s", path)
	}
	return nil
}

// drawScreen shows a session, or the home screen for nil, until the user leaves.
func drawScreen(cmd *cobra.Command, s *model.Session) error {
	isSet := func(flag string) bool {
		set, err := cmd.Flags().GetBool(flag)
		return err == nil && set
	}
	return tui.Run(cmd.Context(), tui.Options{
		Session: s, Dir: ".", ASCII: isSet("ascii"), SlowLink: isSet("slow-link"), Version: programVersion(),
	})
}
