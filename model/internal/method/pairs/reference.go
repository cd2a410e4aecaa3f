package pairs

import "antcal/model/internal/analysis"

// reference returns the job's known antenna on a grid.
func reference(in analysis.Input, gridHz []float64) (analysis.Known, error) {
	return analysis.Certified(in, gridHz)
}
