package main

import (
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"antcal/model"
	"antcal/tui"
)

func init() {
	rootFlags = addScreenFlags
	openHome = func(cmd *cobra.Command) error {
		if !hasScreen(cmd) {
			return cmd.Help()
		}
		return showScreen(cmd, nil)
	}
}

func addScreenFlags(cmd *cobra.Command) {
	cmd.Flags().Bool("ascii", false, "draw with ASCII only (automatic outside UTF-8)")
	cmd.Flags().Bool("slow-link", false, "redraw less often, to stay under 2 kB/s")
}

// hasScreen reports whether the command reads from and writes to a terminal that can be drawn on.
func hasScreen(cmd *cobra.Command) bool {
	return cmd.InOrStdin() == os.Stdin && cmd.OutOrStdout() == os.Stdout && os.Getenv("TERM") != "dumb" &&
		term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd()))
}

// showScreen shows a session, or the home screen for nil, until the user leaves. The caller closes the session.
func showScreen(cmd *cobra.Command, s *model.Session) error {
	if !hasScreen(cmd) {
		return usageErrorf("%s needs a terminal; over SSH use ssh -t", cmd.CommandPath())
	}
	isSet := func(flag string) bool {
		set, err := cmd.Flags().GetBool(flag)
		return err == nil && set
	}
	return tui.Run(cmd.Context(), tui.Options{
		Session: s, Dir: ".", ASCII: isSet("ascii"), SlowLink: isSet("slow-link"), Version: programVersion(),
	})
}
