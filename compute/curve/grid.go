package curve

import (
	"math"
	"slices"
)

// Grid moves curves from their own frequencies to others between them.
type Grid struct {
	// At holds the new frequencies.
	At []float64
	x  []float64
	// below and above are the samples about each new frequency. They are equal where it is a sample.
	below, above []int
}

// Multiples returns the grid of the multiples of step within the ascending x. It skips, and counts,
// those in a gap, which is over four times as wide as the intervals beside it, or has none beside it.
func Multiples(x []float64, step float64) (g Grid, skipped int) {
	if g.x = x; len(x) == 0 || !(step > 0) {
		return g, 0
	}
	width := func(above int) float64 {
		if above < 1 || above >= len(x) {
			return 0
		}
		return x[above] - x[above-1]
	}
	for n := math.Floor(x[0] / step); n <= math.Ceil(x[len(x)-1]/step); n++ {
		at := n * step
		above, _ := slices.BinarySearch(x, at)
		below := above - 1
		switch nearest := Nearest(x, at); {
		case Same(x[nearest], at) && math.Abs(x[nearest]-at) <= step/1000:
			below, above = nearest, nearest
		case above == 0 || above == len(x):
			continue
		case width(above) > 4*max(width(above-1), width(above+1)):
			skipped++
			continue
		}
		g.At, g.below, g.above = append(g.At, at), append(g.below, below), append(g.above, above)
	}
	return g, skipped
}

// Interpolates reports whether any new frequency lies between samples.
func (g Grid) Interpolates() bool { return !slices.Equal(g.below, g.above) }

// each takes y itself at a sample, and otherwise what between makes of the two neighbours and the share of the way.
func (g Grid) each(y []float64, between func(low, high, share float64) float64) []float64 {
	values := make([]float64, len(g.At))
	for k, at := range g.At {
		below, above := g.below[k], g.above[k]
		if values[k] = y[below]; below != above {
			values[k] = between(y[below], y[above], (at-g.x[below])/(g.x[above]-g.x[below]))
		}
	}
	return values
}

// Linear joins samples by straight lines. It gives NaN beside a NaN.
func (g Grid) Linear(y []float64) []float64 {
	return g.each(y, func(low, high, share float64) float64 { return low + share*(high-low) })
}

// Steady serves a quantity that jumps: it has a value only between samples that agree.
func (g Grid) Steady(y []float64) []float64 {
	return g.each(y, func(low, high, _ float64) float64 {
		if math.Abs(high-low) > 1e-9 {
			return math.NaN()
		}
		return low
	})
}

// PhaseDeg interpolates a phase. One that stays within ±180° is taken as wrapped: it goes the short
// way round, and gives NaN where that is over a quarter turn, as the way is then in doubt.
func (g Grid) PhaseDeg(y []float64) []float64 {
	if slices.ContainsFunc(y, func(deg float64) bool { return math.Abs(deg) > 180 }) {
		return g.Linear(y)
	}
	return g.each(y, func(low, high, share float64) float64 {
		turn := math.Remainder(high-low, 360)
		if math.Abs(turn) > 90 {
			return math.NaN()
		}
		return math.Remainder(low+share*turn, 360)
	})
}

// Larger returns a function that picks from any curve, or from nil, the neighbour at which rank is larger or NaN.
func (g Grid) Larger(rank []float64) func(y []float64) []float64 {
	chosen := slices.Clone(g.below)
	for k, above := range g.above {
		if rank[above] > rank[chosen[k]] || math.IsNaN(rank[above]) {
			chosen[k] = above
		}
	}
	return func(y []float64) []float64 {
		if y == nil {
			return nil
		}
		return Map(chosen, func(i int) float64 { return y[i] })
	}
}

// Error is the InterpolationError of Linear, from the samples that are numbers.
func (g Grid) Error(y []float64) []float64 {
	var knownX, knownY []float64
	for i, value := range y {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			knownX, knownY = append(knownX, g.x[i]), append(knownY, value)
		}
	}
	if n := len(knownX); n >= 4 {
		// An end interval has a neighbour on one side only, so a cubic supplies the other.
		before, after := 2*knownX[0]-knownX[1], 2*knownX[n-1]-knownX[n-2]
		knownY = slices.Concat([]float64{polynomialAt(knownX[:4], knownY[:4], before)}, knownY, []float64{polynomialAt(knownX[n-4:], knownY[n-4:], after)})
		knownX = slices.Concat([]float64{before}, knownX, []float64{after})
	}
	errs := InterpolationError(knownX, knownY, g.At)
	for k := range errs {
		if g.below[k] == g.above[k] {
			errs[k] = 0
		}
	}
	return errs
}

// polynomialAt evaluates Lagrange's polynomial through the points.
func polynomialAt(x, y []float64, at float64) (sum float64) {
	for i, term := range y {
		for k := range x {
			if k != i {
				term *= (at - x[k]) / (x[i] - x[k])
			}
		}
		sum += term
	}
	return sum
}
