package analysis

import (
	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/result"
)

// GainCurve returns an antenna's gain with the antenna factors that follow from it, and its budget.
// The phase is that of the normalised height, and may be nil.
func GainCurve(job *config.Job, antenna string, gridHz, gainDBi, phaseRad []float64, terms []Weighted) result.Curve {
	c := result.Curve{Antenna: antenna, FrequencyHz: gridHz}
	factorDB := make([]float64, len(gridHz))
	for i, f := range gridHz {
		factorDB[i] = gain.FactorDB(gainDBi[i], f)
	}
	c.Add(result.Gain, gainDBi)
	c.Add(result.AntennaFactor, factorDB)
	if phaseRad != nil {
		c.Add(result.FactorPhase, gain.FactorPhaseDeg(phaseRad))
	}
	AddBudget(job, &c, terms)
	if job.Antenna(antenna).Kind == "loop" {
		c.Add(result.MagneticFactor, curve.Map(factorDB, gain.MagneticFactorDB))
	}
	return c
}
