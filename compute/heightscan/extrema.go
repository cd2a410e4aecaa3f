package heightscan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"antcal/compute/gain"
)

// Extremum is a maximum or a minimum of the antenna factor against height.
type Extremum struct {
	HeightM, FactorDB float64
	Maximum           bool
	// points is how many readings the level rests on.
	points float64
}

// Average is the outcome of the accurate procedure of Maeda et al.
type Average struct {
	// Extrema are those that were averaged, from the lowest up.
	Extrema []Extremum
	// PlainDB is their mean with half weight on the ends: for three, the paper's (AF₁ + 2·AF₂ + AF₃)/4.
	PlainDB float64
	// BiasDB is what the same mean leaves of the fitted ripple, which decays and is lopsided in dB.
	// With no Ripple it is only an estimate of that size.
	BiasDB float64
	// NoiseDB is the standard uncertainty that noise gives the mean. ModelDB is how far
	// PlainDB − BiasDB lies from the fit's own constant. Both are zero with no Ripple.
	NoiseDB, ModelDB float64
	// Ripple is nil if the table holds only the extrema themselves.
	Ripple *Ripple
}

// AverageExtrema finds a free-space antenna factor from its values at ascending heights over metal.
// It averages the highest count successive extrema, or as many as there are if count is zero. The count is odd.
//
// Extrema are found on a fit of known period, so noise can neither add nor hide one.
func AverageExtrema(heightM, factorDB []float64, frequencyHz float64, count int) (Average, error) {
	if count != 0 && (count < 3 || count%2 == 0) {
		return Average{}, fmt.Errorf("%d extrema do not balance; take an odd number, 3 or more", count)
	}
	if len(heightM) < 3 || len(factorDB) != len(heightM) || !(heightM[0] > 0) {
		return Average{}, errors.New("three extrema need three heights or more, all above the ground")
	}
	quarterM := gain.Wavelength(frequencyHz) / 4
	var a Average
	var found []Extremum
	if plain := fitRipple(heightM, factorDB, frequencyHz, plainTerms); plain == nil {
		for i, h := range heightM {
			found = append(found, Extremum{HeightM: h, FactorDB: factorDB[i]})
		}
	} else {
		if a.Ripple = fitRipple(heightM, factorDB, frequencyHz, fullTerms); a.Ripple == nil {
			a.Ripple = plain
		}
		found = locate(plain, a.Ripple, heightM, quarterM)
	}
	run := longestRun(found, quarterM, a.Ripple != nil)
	if count == 0 {
		count = max(3, len(run)-1+len(run)%2)
	}
	switch spanM := heightM[len(heightM)-1] - heightM[0]; {
	case len(run) >= count:
	case a.Ripple == nil && spanM >= float64(count-1)*quarterM:
		return a, fmt.Errorf("the heights are too few or too far apart to show the ripple; scan in steps of %.2g m (λ/12) or less, or give just the extrema, %.3g m apart", quarterM/3, quarterM)
	default:
		return a, fmt.Errorf("the scan holds too few successive extrema, and %d are needed; they lie %.3g m apart, so scan at least %.3g m without a gap", count, quarterM, float64(count)*quarterM)
	}
	a.Extrema = run[len(run)-count:]
	a.combine(quarterM)
	return a, nil
}

// locate takes the extrema's places from the phase of the plain fit and refines them on the best one.
// A level is the best fit's, plus the mean residual of the readings nearest to it.
func locate(plain, best *Ripple, heightM []float64, quarterM float64) []Extremum {
	phaseM := math.Atan2(plain.coefficients[2], plain.coefficients[1]) / (2 * plain.k)
	lowM, highM := heightM[0], heightM[len(heightM)-1]
	var found []Extremum
	for next := 0; next < len(heightM); {
		order := math.Round((heightM[next] - phaseM) / quarterM)
		nominalM := phaseM + order*quarterM
		e, sign := Extremum{HeightM: nominalM, Maximum: math.Mod(order, 2) == 0}, -1.0
		if e.Maximum {
			sign = 1
		}
		for step := -32; step <= 32; step++ {
			if h := nominalM + float64(step)*quarterM/256; h > 0 && sign*best.At(h) > sign*best.At(e.HeightM) {
				e.HeightM = h
			}
		}
		var sum float64
		for ; next < len(heightM) && math.Round((heightM[next]-phaseM)/quarterM) == order; next++ {
			sum, e.points = sum+best.weight[next]*best.residualDB[next], e.points+best.weight[next]
		}
		if e.points >= 0.5 && e.HeightM >= lowM && e.HeightM <= highM {
			e.FactorDB = best.At(e.HeightM) + sum/e.points
			found = append(found, e)
		}
	}
	return found
}

// longestRun returns the longest series of extrema that are a quarter wave apart, the highest of equals.
func longestRun(found []Extremum, quarterM float64, fitted bool) (run []Extremum) {
	slack := 0.15
	if fitted {
		slack = 0.5
	}
	start := 0
	for i := range found {
		if i > 0 && math.Abs((found[i].HeightM-found[i-1].HeightM)/quarterM-1) > slack {
			start = i
		}
		if i+1-start >= len(run) {
			run = found[start : i+1]
		}
	}
	return slices.Clone(run)
}

func (a *Average) combine(quarterM float64) {
	last := len(a.Extrema) - 1
	var fittedDB, variance, swingDB float64
	for i, e := range a.Extrema {
		weight := 1 / float64(last)
		if i == 0 || i == last {
			weight /= 2
		}
		a.PlainDB += weight * e.FactorDB
		swingDB += weight * e.FactorDB * float64(1-2*(i%2))
		if a.Ripple != nil {
			fittedDB, variance = fittedDB+weight*a.Ripple.At(e.HeightM), variance+weight*weight/e.points
		}
	}
	if a.Ripple != nil {
		constantDB := a.Ripple.coefficients[0]
		a.BiasDB, a.NoiseDB = fittedDB-constantDB, a.Ripple.NoiseDB*math.Sqrt(variance)
		a.ModelDB = math.Abs(a.PlainDB - a.BiasDB - constantDB)
		return
	}
	for i := range a.Extrema {
		a.Extrema[i].Maximum = (i%2 == 0) == (swingDB > 0)
	}
	// A swing s that falls as 1/h leaves s·(λ/4)²/2h², and the logarithm s²/2 in nepers.
	a.BiasDB = math.Abs(swingDB)*quarterM*quarterM/(2*a.Extrema[0].HeightM*a.Extrema[last].HeightM) + swingDB*swingDB*math.Ln10/40
}
