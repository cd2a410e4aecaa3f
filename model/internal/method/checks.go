package method

import (
	"slices"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/sweep"
)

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
