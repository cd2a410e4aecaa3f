package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/view"
)

func newSimulateCommand() *cobra.Command {
	var o model.SimulateOptions
	cmd := &cobra.Command{
		Use:   "simulate [JOB]",
		Short: "Serve emulated instruments, and print a bench file for them",
		Long: `Serves an emulator for each protocol on loopback ports and pseudo-terminals, until
Ctrl-C or the line quit. They look at a simulated range with the job's antennas.

You are the operator here too. Mount what a run asks for, by lines on standard input:
` + model.SimulationHelp,
		Example:           "  antcal simulate horn.toml --out emulated.toml\n  antcal simulate dipoles.toml --analyzer litevna --correction field --out bench.toml",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFiles("toml"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				o.Job = args[0]
			}
			return simulate(cmd, o)
		},
	}
	analyzers, receivers, positioners := model.EmulatorNames()
	flags := cmd.Flags()
	flags.StringVar(&o.Analyzer, "analyzer", "pna", "the bench's analyser: none, "+strings.Join(analyzers, ", "))
	flags.StringVar(&o.Receiver, "receiver", "spectrum-analyzer", "the bench's receiver: none, "+strings.Join(receivers, ", "))
	flags.StringSliceVar(&o.Positioners, "positioner", nil, "the bench's controllers, the preferred first: none, "+strings.Join(positioners, ", "))
	flags.StringVar(&o.Correction, "correction", "", "`name` of the host correction that the bench uses")
	flags.BoolVar(&o.Uncorrected, "uncorrected", false, "give every analyser the errors that the pocket ones have")
	flags.BoolVar(&o.Instant, "instant", false, "let moves and sweeps take no time")
	flags.StringVar(&o.Out, "out", "", "keep the bench in this `file` while serving, and do not print it")
	return cmd
}

func simulate(cmd *cobra.Command, o model.SimulateOptions) error {
	ctx, stop := untilSignalled(cmd)
	defer stop()
	s, err := model.Simulate(o)
	if err != nil {
		return err
	}
	defer s.Close()
	// Standard output holds the bench alone, so that it can be sent to a file.
	tell := func(text string, err error) {
		if err != nil {
			text = "not done: " + err.Error()
		}
		_, _ = fmt.Fprintln(cmd.ErrOrStderr(), view.CleanLines(text))
	}
	if o.Out != "" {
		tell("SIMULATED instruments are served; use them with --bench "+o.Out, nil)
	} else if _, err := io.WriteString(cmd.OutOrStdout(), s.Bench); err != nil {
		return err
	}
	if isTerminal(cmd.InOrStdin()) {
		tell("\n"+model.SimulationHelp+"\n  quit                 end the emulators\n", nil)
	}
	tell(s.Do("status"))
	lines := linesOf(ctx, cmd.InOrStdin())
	for {
		select {
		case <-ctx.Done():
			return nil
		case line, open := <-lines:
			switch {
			case !open:
				lines = nil // a script's background job has no input, and must go on serving
			case line == "quit" || line == "q":
				return nil
			default:
				tell(s.Do(line))
			}
		}
	}
}
