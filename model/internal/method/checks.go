package method

import (
	"slices"

	"antcal/instruments"
	"antcal/model/internal/sweep"
)

// uncorrected warns about sweeps that still hold the cables' loss.
func uncorrected(in Input) []string {
	if !slices.ContainsFunc(in.Sweeps, func(s sweep.Sweep) bool { return s.Correction == instruments.CorrectionOff }) {
		return nil
	}
	return []string{"the analyser's error correction was off, so cable loss and mismatch are in the result; calibrate at the ends of the cables and measure again"}
}
