package main

import (
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newMoveCommand() *cobra.Command {
	var o model.MoveOptions
	cmd := &cobra.Command{
		Use:   "move AXIS POSITION",
		Short: "Move one axis and wait for it",
		Long: `Moves one axis within its soft limits, and prints where it stands. Ctrl-C halts it.

AXIS is distance, height, azimuth, roll or polarization. POSITION has a unit, or is the word home.`,
		Example:   "  antcal move azimuth \"12 deg\"\n  antcal move distance 1.2m --home\n  antcal move height home",
		ValidArgs: []string{"distance", "height", "azimuth", "roll", "polarization"},
		// The flags are parsed here, so that "-12 deg" is not taken for one.
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			words, err := parseAllowingNegatives(cmd, args)
			if help, _ := cmd.Flags().GetBool("help"); help {
				return cmd.Help()
			}
			if err != nil {
				return usageErrorf("%v; see antcal move --help", err)
			}
			if len(words) < 2 {
				return usageErrorf(`name an axis and a position, as in: antcal move azimuth "12 deg"`)
			}
			o.Axis, o.Position = words[0], strings.Join(words[1:], " ")
			ctx, stop := untilSignalled(cmd)
			defer stop()
			position, err := model.Move(ctx, o)
			if err == nil {
				say(cmd, "%s %s", o.Axis, position)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&o.Bench, "bench", "", "bench file (default: bench.toml here, or in your configuration folder)")
	cmd.Flags().BoolVar(&o.Home, "home", false, "reference the axis first")
	addTraceFlag(cmd, &o.Trace)
	return cmd
}

// parseAllowingNegatives hides the sign of a negative number from the flags behind a space.
func parseAllowingNegatives(cmd *cobra.Command, args []string) ([]string, error) {
	var shielded []string
	for _, arg := range args {
		if len(arg) > 1 && arg[0] == '-' && strings.ContainsRune("0123456789.", rune(arg[1])) {
			arg = " " + arg
		}
		shielded = append(shielded, arg)
	}
	err := cmd.Flags().Parse(shielded)
	return cmd.Flags().Args(), err
}
