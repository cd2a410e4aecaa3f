package rig

import (
	"cmp"
	"math"
	"time"

	"antcal/model/internal/plan"
)

// Typical figures, for an estimate made before any instrument has been asked.
const (
	typicalBandwidthHz = 1000
	perSegmentS        = 0.05
	perPointS          = 50e-6
	perPowerReadingS   = 0.1
	perThresholdS      = 5
	perMoveS           = 0.3
	typicalMetresPerS  = 0.05
	typicalDegreesPerS = 6
)

// Estimate guesses the instruments' time for a plan, without the operator's.
// With a nil rig, every axis is taken to have a motor of typical speed.
func Estimate(r *Rig, p plan.Plan) time.Duration {
	total := 0.0
	at := map[string]float64{}
	for _, step := range p.Steps {
		total += readingSeconds(step)
		for _, position := range step.Axes {
			from, known := at[position.Axis]
			at[position.Axis] = position.Value
			if !known || from == position.Value || r != nil && !r.Motorised(position.Axis) {
				continue
			}
			motion := &Motion{}
			if r != nil {
				motion = r.device(position.Axis).Motion
			}
			typical := float64(typicalDegreesPerS)
			if Unit(position.Axis) == "m" {
				typical = typicalMetresPerS
			}
			total += perMoveS + math.Abs(position.Value-from)/cmp.Or(motion.Speed, typical) + motion.Settle.Seconds()
		}
	}
	return seconds(total)
}

func readingSeconds(step plan.Step) (total float64) {
	for _, s := range step.Segments {
		readings := float64(s.Points) * float64(max(s.Averages, 1))
		switch step.Reading {
		case plan.Power, plan.Scalar:
			total += readings * perPowerReadingS
		case plan.Threshold:
			total += readings * perThresholdS
		default:
			if s.Reverse {
				readings *= 2
			}
			total += perSegmentS + readings*(perPointS+1/cmp.Or(s.BandwidthHz, typicalBandwidthHz))
		}
	}
	return total
}
