package extrapolate

import (
	"math"
	"math/cmplx"

	"antcal/compute/gain"
)

// PhaseScale returns the factor by which the distances must be multiplied to agree with the phase, which
// turns by −k for each metre. It is 1 unless they disagree and one of the candidates fits far better.
// A factor of −1 means that the phase has the other sign, or that the distances run the wrong way.
func (s Scan) PhaseScale(candidates ...float64) float64 {
	// A misfit is the mean of 1 − cos of each step's error in phase.
	const fewest, agrees, farBetter = 4, 0.02, 5
	if len(s.DistanceM) < fewest {
		return 1
	}
	scale, least := 1.0, s.phaseMisfit(1)
	if !(least > agrees) {
		return 1
	}
	// A phase that stands still says nothing of the distances.
	least = min(least, s.phaseMisfit(0), 1) / farBetter
	for _, candidate := range candidates {
		if misfit := s.phaseMisfit(candidate); misfit < least {
			scale, least = candidate, misfit
		}
	}
	return scale
}

func (s Scan) phaseMisfit(scale float64) float64 {
	var sum float64
	rows := s.probeRows()
	for _, row := range rows {
		k := gain.Wavenumber(s.FrequencyHz[row])
		for i, d := range s.DistanceM[1:] {
			sum += 1 - math.Cos(cmplx.Phase(s.S21[i+1][row]*cmplx.Conj(s.S21[i][row]))+k*scale*(d-s.DistanceM[i]))
		}
	}
	return sum / float64(len(rows)*(len(s.DistanceM)-1))
}

// Rises reports whether the level is higher in the far half of the scan than in the near one.
func (s Scan) Rises() bool {
	var riseDB float64
	for _, row := range s.probeRows() {
		for i := range len(s.S21) / 2 {
			riseDB += gain.AmplitudeDB(s.S21[len(s.S21)-1-i][row] / s.S21[i][row])
		}
	}
	return riseDB > 0
}

// probeRows spreads up to mostProbes frequencies over the band.
func (s Scan) probeRows() []int {
	rows := make([]int, min(mostProbes, len(s.FrequencyHz)))
	for i := range rows {
		rows[i] = i * (len(s.FrequencyHz) - 1) / max(len(rows)-1, 1)
	}
	return rows
}
