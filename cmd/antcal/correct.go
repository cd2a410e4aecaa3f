package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/view"
	"antcal/tui"
)

const correctAnswers = "Enter measures it; look shows a live trace; anyway takes it despite a doubt; back; quit"

func newCorrectCommand() *cobra.Command {
	var o model.CorrectOptions
	var plain, isolation bool
	cmd := &cobra.Command{
		Use:   "correct [NAME]",
		Short: "Make an error correction with short, open, load and through, or list them",
		Long: `Guides you through the standards, and stores the analyser's error terms under NAME.
A bench or a job then names it with correction = "NAME". What you leave out stays
as the stored correction of that name has it. With no NAME, the stored ones are listed.

In plain mode: ` + correctAnswers + ".",
		Example: "  antcal correct field --job dipoles.toml\n  antcal correct lab --start \"1 GHz\" --stop \"6 GHz\" --kind full --kit kit.toml\n  antcal correct field",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && cmd.Flags().NFlag() > 0 {
				return usageErrorf("name the correction, as in: antcal correct field --job JOB")
			} else if len(args) == 0 {
				return listCorrections(cmd)
			}
			if o.Name = args[0]; cmd.Flags().Changed("isolation") {
				o.Isolation = &isolation
			}
			return correct(cmd, o, plain || !hasScreen(cmd))
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Job, "job", "", "take the frequencies and the analyser's settings from this job `file`")
	flags.StringVar(&o.Start, "start", "", "lowest `frequency`, with its unit")
	flags.StringVar(&o.Stop, "stop", "", "highest `frequency`, with its unit")
	flags.IntVar(&o.Points, "points", 0, "number of frequencies (default 401)")
	flags.StringVar(&o.Kind, "kind", "", "response, enhanced or full (default enhanced)")
	flags.StringVar(&o.Kit, "kit", "", "`file` with the standards' definitions (default ideal)")
	flags.BoolVar(&isolation, "isolation", false, "also remove the leakage between the ports, which takes two loads")
	flags.StringVar(&o.Bench, "bench", "", "bench `file` (default: bench.toml beside the job, here, or in your configuration folder)")
	addPlainFlag(cmd, &plain)
	addTraceFlag(cmd, &o.Trace)
	addScreenFlags(cmd)
	return cmd
}

func listCorrections(cmd *cobra.Command) error {
	all, err := model.Corrections()
	if err != nil {
		return err
	}
	if len(all) == 0 {
		say(cmd, "no correction is stored; make one with: antcal correct NAME --job JOB")
		return nil
	}
	table := view.Table{Header: []string{"name", "kind", "band", "points", "age", "analyser", "kit"}}
	for _, c := range all {
		if c.Problem != "" {
			printWarnings(cmd, "warning", []string{c.Problem})
			continue
		}
		if c.Stale {
			c.Age += ", stale"
		}
		if c.Simulated {
			c.Analyzer += ", SIMULATED"
		}
		table.Rows = append(table.Rows, []string{c.Name, c.Kind, c.Band, strconv.Itoa(c.Points), c.Age, c.Analyzer, c.Kit})
	}
	_, err = io.WriteString(cmd.OutOrStdout(), table.Text())
	return err
}

var errNotCorrected = errors.New("the correction was not finished, and nothing was stored")

func correct(cmd *cobra.Command, o model.CorrectOptions, plain bool) (err error) {
	ctx, stop := untilSignalled(cmd)
	defer stop()
	guide, err := model.Correct(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, guide.Close()) }()
	if plain {
		err = correctPlainly(ctx, cmd, guide)
	} else {
		err = drawScreen(ctx, cmd, tui.Options{Guide: guide})
	}
	stored := guide.Stored()
	for _, line := range stored {
		say(cmd, "%s", line)
	}
	if stored == nil && (err == nil || ctx.Err() != nil) {
		return errNotCorrected
	}
	return err
}

// correctPlainly lets a person try again after a fault. A script's later lines would land on the wrong step, so it ends.
func correctPlainly(ctx context.Context, cmd *cobra.Command, guide *model.Guide) error {
	if guide.Simulated {
		say(cmd, "SIMULATED")
	}
	say(cmd, "%s", guide.About)
	say(cmd, correctAnswers)
	lines := linesOf(ctx, cmd.InOrStdin())
	for step := 0; step < len(guide.Steps); {
		say(cmd, "%d of %d: %s", step+1, len(guide.Steps), guide.Steps[step].Prompt)
		line, open := "", false
		select {
		case <-ctx.Done():
		case line, open = <-lines:
		}
		var sight model.Sight
		var err error
		switch line = strings.ToLower(line); {
		case !open || line == "quit" || line == "q":
			return nil
		case line == "back" || line == "b":
			step = guide.Back()
			continue
		case line == "look" || line == "l":
			sight, err = guide.Look(ctx)
		case line == "" || line == "anyway":
			sight, err = guide.Take(ctx, line != "")
		default:
			err = usageErrorf("%.40q is no answer; %s", line, correctAnswers)
		}
		switch {
		case err != nil && (ctx.Err() != nil || !isTerminal(cmd.InOrStdin())):
			return err
		case err != nil:
			say(cmd, "  not taken: %v", err)
		case sight.Taken:
			step++
			fallthrough
		default:
			printSight(cmd, sight)
		}
	}
	return nil
}

func printSight(cmd *cobra.Command, sight model.Sight) {
	say(cmd, "  [%s] %s", sketch(sight.Charts[0]), sight.Level)
	switch {
	case sight.Doubt != "" && sight.Taken:
		say(cmd, "  taken, although %s", sight.Doubt)
	case sight.Doubt != "":
		say(cmd, "  not taken: %s", sight.Doubt)
	}
}

// sketch draws a trace on one line, with a denser sign for a higher level.
func sketch(c view.Chart) string {
	const columns, signs = 40, "_.:-=+*#"
	levels, line := c.Series[0].Y, ""
	for part := range slices.Chunk(levels, (len(levels)+columns-1)/columns) {
		share := (slices.Max(part) - c.Y.Min) / (c.Y.Max - c.Y.Min)
		line += fmt.Sprintf("%c", signs[min(max(int(share*float64(len(signs))), 0), len(signs)-1)])
	}
	return line
}
