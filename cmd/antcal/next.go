package main

import (
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newNextCommand() *cobra.Command {
	var (
		o    model.Options
		next model.NextOptions
	)
	cmd := &cobra.Command{
		Use:   "next RUN SERIAL",
		Short: "Measure a finished run's job for the next antenna",
		Long: `Starts the job of a finished run for the antenna with this serial number, as n does
on the screen. Sweeps that do not involve that antenna are reused while they are
fresh, and the new run records that.
` + plainHelp,
		Example:           "  antcal next horn-0412.antcal 0413",
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: completeFiles("antcal"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if next.Serial = args[1]; strings.TrimSpace(next.Serial) == "" {
				return usageErrorf("the serial number is empty; give that of the next antenna")
			}
			return conduct(cmd, o, func(o model.Options) (*model.Session, error) {
				earlier, err := model.Open(args[0])
				if err != nil {
					return nil, err
				}
				defer earlier.Close()
				return earlier.Next(next, &o)
			})
		},
	}
	cmd.Flags().StringVar(&next.Antenna, "antenna", "", "the `name` of the antenna that is exchanged (default: the last under calibration)")
	cmd.Flags().BoolVar(&next.Fresh, "fresh", false, "measure everything again")
	cmd.Flags().StringVar(&o.Bench, "bench", "", "bench file, sim, sim:instant or sim:scalar (default: the run's)")
	cmd.Flags().StringVar(&o.Out, "out", "", "run `file` to create (default: a dated name in this folder)")
	addConductFlags(cmd, &o)
	return cmd
}
