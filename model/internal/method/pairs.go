package method

import (
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/extrapolation"
	"antcal/model/internal/method/fixed"
	"antcal/model/internal/method/pairs"
)

func init() {
	for _, solver := range []string{config.ThreeAntenna, config.IdenticalPair, config.ReferenceAntenna} {
		methods[solver] = func(job *config.Job) analysis.Method {
			if job.Extrapolation != nil {
				return withDipoles(job, extrapolation.Method(job))
			}
			return withDipoles(job, pairs.Method(fixed.Stage()))
		}
	}
}
