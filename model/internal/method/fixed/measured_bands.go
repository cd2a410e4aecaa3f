package fixed

import "antcal/config"

// MeasuredBands returns the job's own bands, or those that its [band_plan] led to.
func MeasuredBands(job *config.Job) []config.Band {
	bands, _ := bandsOf(job) // a plan that fails has measured none
	return bands
}
