package pairs

import (
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
)

// reference returns the job's known antenna on a grid.
func reference(in analysis.Input, gridHz []float64) (analysis.Known, error) {
	if len(in.Job.Dipoles) > 0 {
		return wires.Reference(in, gridHz)
	}
	return analysis.Certified(in, gridHz)
}
