package solt

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"antcal/compute/curve"
)

// Typical returns the median of size over n points, or NaN if there are none. Judging by it lets a poor band edge pass.
func Typical(n int, size func(i int) float64) float64 {
	if n < 1 {
		return math.NaN()
	}
	sizes := make([]float64, n)
	for i := range sizes {
		if sizes[i] = size(i); math.IsNaN(sizes[i]) {
			sizes[i] = math.Inf(1)
		}
	}
	slices.Sort(sizes)
	return sizes[n/2]
}

// PhaseAtZero follows a reflection's phase back to 0 Hz, where no cable delays it: a
// short then has π and an open 0. It fails if the phase is no clear delay, or the band is too narrow.
func PhaseAtZero(frequencyHz []float64, reflection []complex128) (phaseRad float64, ok bool) {
	const fewestPoints, longestReach, largestStepRad, largestMisfitRad = 10, 2, 2, 0.3
	n := len(frequencyHz)
	if n < fewestPoints || frequencyHz[0] > longestReach*(frequencyHz[n-1]-frequencyHz[0]) {
		return 0, false
	}
	phase := curve.Unwrap(curve.Map(reflection, cmplx.Phase))
	intercept, slope := stat.LinearRegression(frequencyHz, phase, nil, false)
	step, _ := curve.LargestStep(phase)
	misfit := Typical(n, func(i int) float64 { return math.Abs(phase[i] - intercept - slope*frequencyHz[i]) })
	return math.Remainder(intercept, 2*math.Pi), slope <= 0 && step < largestStepRad && misfit < largestMisfitRad
}

// TrackingRatio is near 1 for the raw reading of a true through, which passes each cable twice, as the two
// ports' reflections together do. It is near −1 if the open and the short were swapped on one port.
func TrackingRatio(raw, defined TwoPort, port1, port2 Terms) complex128 {
	return raw.S21 * raw.S12 / (defined.S21 * defined.S12 * port1.ReflectionTracking * port2.ReflectionTracking)
}

// ThroughMisfit returns how far a corrected through's S21 is from the kit's, as a share of the signal: the median and the largest.
func (k Kit) ThroughMisfit(frequencyHz []float64, s21 []complex128) (typical, worst float64) {
	typical = Typical(len(s21), func(i int) float64 {
		misfit := cmplx.Abs(s21[i]/k.Through(frequencyHz[i]).S21 - 1)
		worst = max(worst, misfit)
		return misfit
	})
	return typical, worst
}
