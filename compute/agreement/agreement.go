// Package agreement tells how well curves agree: with each other, with limit
// lines, and over time.
//
// The slices of one call or one Curve have one length. Unequal ones may panic.
package agreement

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"antcal/compute/curve"
)

// Curve is a quantity against ascending frequencies. NaN is a value that it lacks.
type Curve struct {
	FrequencyHz, Values []float64
	// Expanded is the expanded uncertainty. It is nil, NaN or zero where none is stated.
	Expanded []float64
}

// Difference is B less A, wherever both have a value.
type Difference struct {
	FrequencyHz, A, B, Values []float64
	// Expanded is √(U_A² + U_B²) of those that are stated, and NaN where neither is.
	Expanded []float64
	// En is the normalised error of ISO 13528, (B − A)/√(U_A² + U_B²).
	En []float64
	// UnstatedA and UnstatedB count the points at which that curve has no uncertainty.
	UnstatedA, UnstatedB int
	// Interpolated says that one curve was read between its points. Skipped counts
	// the points of the other that lie beyond its ends or in its gaps.
	Interpolated bool
	Skipped      int
}

// Subtract compares two curves at the points of the one that has fewer of them
// in their common band, since the denser one is interpolated with the smaller
// error. It never extrapolates, so the outcome may have no points.
func Subtract(a, b Curve) Difference {
	gridHz, denseHz := a.FrequencyHz, b.FrequencyHz
	if inA, inB := within(gridHz, denseHz), within(denseHz, gridHz); inB > 0 && inB < inA || inA == 0 {
		gridHz, denseHz = denseHz, gridHz
	}
	a, b = a.on(gridHz), b.on(gridHz)
	var d Difference
	for i, f := range gridHz {
		difference := b.Values[i] - a.Values[i]
		if math.IsNaN(difference) || math.IsInf(difference, 0) {
			d.Skipped++
			continue
		}
		expanded := math.Hypot(stated(a.Expanded[i], &d.UnstatedA), stated(b.Expanded[i], &d.UnstatedB))
		if expanded == 0 {
			expanded = math.NaN()
		}
		d.FrequencyHz, d.A, d.B = append(d.FrequencyHz, f), append(d.A, a.Values[i]), append(d.B, b.Values[i])
		d.Values, d.Expanded, d.En = append(d.Values, difference), append(d.Expanded, expanded), append(d.En, difference/expanded)
		d.Interpolated = d.Interpolated || !curve.Same(f, denseHz[curve.Nearest(denseHz, f)])
	}
	return d
}

func within(gridHz, bandHz []float64) (count int) {
	for _, f := range gridHz {
		if curve.Covers(bandHz, f) {
			count++
		}
	}
	return count
}

func (c Curve) on(gridHz []float64) Curve {
	// A point that differs only in its last digits must not take in a gap beside it.
	atHz := curve.Map(gridHz, func(f float64) float64 {
		if len(c.FrequencyHz) == 0 {
			return f
		}
		if nearestHz := c.FrequencyHz[curve.Nearest(c.FrequencyHz, f)]; curve.Same(f, nearestHz) {
			return nearestHz
		}
		return f
	})
	moved := Curve{gridHz, curve.Interpolate(c.FrequencyHz, c.Values, atHz), make([]float64, len(gridHz))}
	if c.Expanded != nil {
		moved.Expanded = curve.Interpolate(c.FrequencyHz, c.Expanded, atHz)
	}
	return moved
}

func stated(expanded float64, unstated *int) float64 {
	if expanded > 0 && !math.IsInf(expanded, 0) {
		return expanded
	}
	*unstated++
	return 0
}

// Mean returns the mean difference with its sign, and the mean of its size.
func (d Difference) Mean() (signed, absolute float64) {
	return stat.Mean(d.Values, nil), stat.Mean(curve.Map(d.Values, math.Abs), nil)
}

// Largest returns the index of the value that is furthest from zero, or −1 if all are NaN.
func Largest(values []float64) int {
	at := -1
	for i, v := range values {
		if !math.IsNaN(v) && (at < 0 || math.Abs(v) > math.Abs(values[at])) {
			at = i
		}
	}
	return at
}

// Margins returns each value's distance to the nearer limit, which is negative
// outside them. A limit that is NaN does not apply; with neither, the margin is NaN.
func Margins(values, lower, upper []float64) []float64 {
	// A value that is typed as the limit itself must not fail by its last binary digit.
	const rounding = 1e-9
	margins := make([]float64, len(values))
	for i, v := range values {
		above, below := v-lower[i], upper[i]-v
		if margins[i] = above; math.IsNaN(above) || below < above {
			margins[i] = below
		}
		if math.Abs(margins[i]) < rounding {
			margins[i] = 0
		}
	}
	return margins
}

// Worst returns the index of the least margin, or −1 if all are NaN.
func Worst(margins []float64) int {
	at := -1
	for i, m := range margins {
		if !math.IsNaN(m) && (at < 0 || m < margins[at]) {
			at = i
		}
	}
	return at
}

// Drift returns the slope of the least-squares line through values against time.
func Drift(times, values []float64) float64 {
	_, slope := stat.LinearRegression(times, values, nil, false)
	return slope
}
