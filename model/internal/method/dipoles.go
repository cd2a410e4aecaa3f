package method

import (
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/calculable"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/method/quasifree"
	"antcal/model/internal/method/standardsite"
	"antcal/model/internal/method/wires"
)

func init() {
	methods[config.CalculableDipole] = calculable.Method
	methods[config.QuasiFreeSpace] = quasifree.Method
	methods[config.StandardSite] = standardsite.Method
}

// withDipoles gives a solver's method a height scan as its first stage, and a calculable dipole as its reference, if the job has them.
func withDipoles(job *config.Job, m analysis.Method) analysis.Method {
	if job.HeightScan != nil {
		m = pairs.Method(standardsite.Stage())
	}
	if len(job.Dipoles) > 0 {
		m = wires.AsReference(m)
	}
	return m
}
