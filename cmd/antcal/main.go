// Antcal calibrates antennas from a terminal.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/view"
	"antcal/tui"
)

// The exit statuses.
const (
	exitDone             = 0
	exitFailed           = 1
	exitBadInput         = 2
	exitOutsideTolerance = 3
)

// version is set by the release build.
var version string

var errOutsideTolerance = errors.New("FAIL: outside the tolerance")

// usageError is a wrong call.
type usageError struct{ error }

func (usageError) BadInput() {}

func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	cobra.EnableCommandSorting = false // the help lists them in the order of use
	model.SetProgram(model.Program{Version: programVersion(), HostArguments: []string{hostCommand, "--"}})
	os.Exit(execute(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func execute(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever cobra refuses before a command starts is a wrong call.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteC()
	if err == nil {
		return exitDone
	}
	_, _ = fmt.Fprintln(stderr, "antcal:", view.CleanLines(err.Error()))
	var badInput interface{ BadInput() }
	switch {
	case !started:
		_, _ = fmt.Fprintf(stderr, "usage: %s\nsee %s --help\n", cmd.UseLine(), cmd.CommandPath())
		return exitBadInput
	case errors.Is(err, errOutsideTolerance):
		return exitOutsideTolerance
	case errors.As(err, &badInput):
		return exitBadInput
	}
	return exitFailed
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "antcal",
		Short: "Calibrate antennas from a terminal",
		Long: `antcal calibrates antennas: it drives the analyser and the positioners, and gives
gain, antenna factor or pattern with an uncertainty.

With no command it opens the home screen, where Enter tries a calibration on the
simulated bench. From the shell, the same is:

  antcal init three-antenna
  antcal run three-antenna.toml --bench sim

A job says what to measure, a bench says with what, and a run keeps every sweep.

Exit status: 0 done, 1 failed, 2 wrong call or input, 3 measured but outside its tolerance.`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !hasScreen(cmd) {
				return cmd.Help()
			}
			return drawScreen(cmd.Context(), cmd, tui.Options{})
		},
	}
	root.SetVersionTemplate("antcal {{.Version}}\n")
	addScreenFlags(root)
	addGroup(root, "Measure", newInitCommand(), newPlanCommand(), newRunCommand(), newNextCommand(), newResumeCommand(), newAttachCommand(), newStopCommand())
	addGroup(root, "Results", newViewCommand(), newAnalyzeCommand(), newExportCommand(), newCompareCommand(), newBaselineCommand(), newInspectCommand())
	addGroup(root, "Instruments", newDevicesCommand(), newCorrectCommand(), newMoveCommand(), newSimulateCommand())
	root.AddCommand(newHostCommand())
	return root
}

// addGroup adds commands under a heading of the help.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(withPlainArgumentErrors(cmd))
	}
}

// withPlainArgumentErrors names what is missing, in place of cobra's "accepts 1 arg(s), received 0".
func withPlainArgumentErrors(cmd *cobra.Command) *cobra.Command {
	check := cmd.Args
	if check == nil {
		return cmd
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		err := check(cmd, args)
		if err == nil || !strings.Contains(err.Error(), "arg(s)") {
			return err
		}
		if names := strings.Fields(cmd.Use)[1:]; len(args) < len(names) {
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.ReplaceAll(strings.Join(names[len(args):], " and "), "|", " or "))
		}
		return fmt.Errorf("%s has too many arguments; put quotes round one that holds a space", cmd.Name())
	}
	return cmd
}

// programVersion is the release's number, or else what the Go tool recorded of the source.
func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "0.1.0"
}
