package main

import (
	"errors"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newRunCommand() *cobra.Command {
	var o model.Options
	cmd := &cobra.Command{
		Use:   "run JOB",
		Short: "Measure a job",
		Long: `Measures a job, and keeps every raw sweep in a new run file.

On the screen the run lives in its own process, and outlives the terminal.

The simulated bench, sim, is paced for watching: a scan takes about a minute, and a single
sweep two seconds. sim:instant does not wait. sim:scalar has a generator and a receiver.
` + plainHelp,
		Example:           "  antcal run three-antenna.toml --bench sim\n  antcal run horn.toml --bench chamber.toml --out horn-0412.antcal",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("toml"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Job = args[0]
			return conduct(cmd, o, func(o model.Options) (*model.Session, error) {
				session, err := model.Start(o)
				if err != nil || session.Info().IsRun {
					return session, err
				}
				return nil, errors.Join(usageErrorf("%s has nothing to measure; use antcal analyze or antcal view", o.Job), session.Close())
			})
		},
	}
	cmd.Flags().StringVar(&o.Bench, "bench", "", "bench file, sim, sim:instant or sim:scalar (default: bench.toml beside the job, here, or in your configuration folder)")
	cmd.Flags().StringVar(&o.Out, "out", "", "run `file` to create (default: a dated name in this folder)")
	addConductFlags(cmd, &o)
	return cmd
}

// conduct begins a run and sees it through, on the screen or in plain lines.
func conduct(cmd *cobra.Command, o model.Options, begin func(model.Options) (*model.Session, error)) error {
	o.Plain = o.Plain || !hasScreen(cmd)
	if o.Plain {
		return conductPlain(cmd, o.Yes, func() (*model.Session, error) { return begin(o) })
	}
	session, err := begin(o)
	if err != nil {
		return err
	}
	defer session.Close()
	return showScreen(cmd, session)
}
