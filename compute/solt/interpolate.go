package solt

import (
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
)

func (t *Terms) each() [6]*complex128 {
	return [6]*complex128{&t.Directivity, &t.SourceMatch, &t.ReflectionTracking, &t.LoadMatch, &t.TransmissionTracking, &t.Isolation}
}

// Interpolate returns the terms at each frequency of at, from those at the ascending
// frequencies x. Outside x they are NaN. Cables turn a term's phase quickly, and a chord
// would cut the corner, so each term is joined along the turn that it makes nearby.
func Interpolate(x []float64, terms []Terms, at []float64) []Terms {
	const neighbours = 2
	values := make([]Terms, len(at))
	for k, frequencyHz := range at {
		if !curve.Covers(x, frequencyHz) {
			for _, term := range values[k].each() {
				*term = cmplx.NaN()
			}
			continue
		}
		above, exact := slices.BinarySearch(x, frequencyHz)
		if exact || above == 0 || above == len(x) {
			values[k] = terms[min(above, len(x)-1)]
			continue
		}
		stepHz := x[above] - x[above-1]
		share := (frequencyHz - x[above-1]) / stepHz
		for n, term := range values[k].each() {
			var turning complex128
			for i := max(above-neighbours, 1); i <= min(above+neighbours, len(x)-1); i++ {
				if math.Abs(x[i]-x[i-1]-stepHz) < 0.01*stepHz {
					turning += *terms[i].each()[n] * cmplx.Conj(*terms[i-1].each()[n])
				}
			}
			turn := cmplx.Phase(turning)
			*term = *terms[above-1].each()[n]*cmplx.Rect(1-share, turn*share) + *terms[above].each()[n]*cmplx.Rect(share, turn*(share-1))
		}
	}
	return values
}
