package pairs

import (
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
)

// reference returns the job's known antenna on a grid.
func reference(in analysis.Input, gridHz []float64) (analysis.Known, error) {
	if len(in.Job.Dipoles) == 0 {
		return analysis.Certified(in, gridHz)
	}
	if len(in.Sweeps) > 0 || len(in.Job.Bands) == 0 {
		return wires.Reference(in, gridHz)
	}
	// Before the first sweep the grid is only checked, and each band may have a dipole of its own.
	for _, b := range in.Job.Bands {
		if _, err := wires.Reference(in, []float64{float64(b.Start), float64(b.Stop)}); err != nil {
			return analysis.Known{}, err
		}
	}
	return analysis.Known{}, nil
}
