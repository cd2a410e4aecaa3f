package method

import (
	"fmt"
	"slices"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

// highestCoaxialHz is where the smallest coaxial connectors end.
const highestCoaxialHz = 250e9

// wrongFrequencyUnit warns of a file that is likely a thousand times too high. One too low meets the checks of the far field.
func wrongFrequencyUnit(in Input) []string {
	for i := range in.Sweeps {
		if s := &in.Sweeps[i]; len(s.FrequencyHz) > 0 && s.FrequencyHz[len(s.FrequencyHz)-1] > highestCoaxialHz {
			return []string{fmt.Sprintf("%s reaches %s, beyond any coaxial connector; check the unit of its frequencies, which a Touchstone file gives after its #",
				s.Source, analysis.Hz(s.FrequencyHz[len(s.FrequencyHz)-1]))}
		}
	}
	return nil
}

// uncorrected warns about sweeps that still hold the cables' loss.
func uncorrected(in Input) []string {
	// A range calibration takes the cables in, though not for the reflection that net power needs.
	job := in.Job
	if job.Method == config.Pattern && (job.Reference != nil || job.Range.Calibration != "" || len(job.Range.Terms()) > 1) &&
		(!job.Pattern.Net() || job.Pattern.VSWR > 0) {
		return nil
	}
	if !slices.ContainsFunc(in.Sweeps, func(s sweep.Sweep) bool { return s.Correction == instruments.CorrectionOff }) {
		return nil
	}
	return []string{"the analyser's error correction was off, so cable loss and mismatch are in the result; calibrate at the ends of the cables and measure again"}
}
