// Package curve interpolates, unwraps and averages quantities that are sampled over frequency.
//
// Frequencies ascend, and a curve holds a value for each of them. A shorter one may panic.
package curve

import (
	"math"
	"slices"
)

// Unwrap returns the phases, in radians, with whole turns added so that no step exceeds half a turn.
func Unwrap(phaseRad []float64) []float64 {
	unwrapped := slices.Clone(phaseRad)
	for i := 1; i < len(unwrapped); i++ {
		unwrapped[i] = unwrapped[i-1] + math.Remainder(phaseRad[i]-phaseRad[i-1], 2*math.Pi)
	}
	return unwrapped
}

// LargestStep returns the largest difference between neighbours, and the index at which it ends.
func LargestStep(values []float64) (step float64, index int) {
	for i := 1; i < len(values); i++ {
		if d := math.Abs(values[i] - values[i-1]); d > step {
			step, index = d, i
		}
	}
	return step, index
}

// Nearest returns the index of the value of the ascending x that is nearest to at, or −1 if x is empty.
func Nearest(x []float64, at float64) int {
	i, _ := slices.BinarySearch(x, at)
	if i == len(x) || i > 0 && at-x[i-1] < x[i]-at {
		return i - 1
	}
	return i
}

// Same reports whether two frequencies are one, allowing for the digits that
// files keep and for instruments that round to 1 Hz.
func Same(aHz, bHz float64) bool { return math.Abs(aHz-bHz) <= max(1, 1e-6*math.Abs(aHz)) }

// Covers reports whether at lies between the ends of the ascending frequencies x.
func Covers(x []float64, at float64) bool {
	if len(x) == 0 {
		return false
	}
	first, last := x[0], x[len(x)-1]
	return (at >= first || Same(at, first)) && (at <= last || Same(at, last))
}

// Interpolate returns y at each frequency of at, along straight lines between
// the ascending frequencies x. It never extrapolates: outside x it gives NaN.
func Interpolate(x, y, at []float64) []float64 {
	values := make([]float64, len(at))
	for k, position := range at {
		i, exact := slices.BinarySearch(x, position)
		switch {
		case !Covers(x, position):
			values[k] = math.NaN()
		case exact || i == 0 || i == len(x):
			values[k] = y[min(i, len(x)-1)]
		default:
			values[k] = y[i-1] + (y[i]-y[i-1])*(position-x[i-1])/(x[i]-x[i-1])
		}
	}
	return values
}

// InterpolationError estimates how far Interpolate may be from the smooth curve
// behind the samples: the larger of its distances to the parabolas through the
// two bracketing samples and either neighbour. With under three samples it is zero.
func InterpolationError(x, y, at []float64) []float64 {
	errs := make([]float64, len(at))
	for k, position := range at {
		i, exact := slices.BinarySearch(x, position)
		if exact || i == 0 || i == len(x) {
			continue
		}
		for _, middle := range []int{i - 1, i} {
			if middle < 1 || middle > len(x)-2 {
				continue
			}
			left := (y[middle] - y[middle-1]) / (x[middle] - x[middle-1])
			right := (y[middle+1] - y[middle]) / (x[middle+1] - x[middle])
			bend := (right - left) / (x[middle+1] - x[middle-1])
			errs[k] = max(errs[k], math.Abs(bend*(position-x[i-1])*(x[i]-position)))
		}
	}
	return errs
}

// Mean returns the mean of several curves on one grid, or nil if there are none.
func Mean(curves [][]float64) []float64 {
	if len(curves) == 0 {
		return nil
	}
	mean := make([]float64, len(curves[0]))
	for _, c := range curves {
		for i, value := range c {
			mean[i] += value / float64(len(curves))
		}
	}
	return mean
}

// Map returns f of each value.
func Map[T, U any](values []T, f func(T) U) []U {
	if values == nil {
		return nil
	}
	mapped := make([]U, len(values))
	for i, value := range values {
		mapped[i] = f(value)
	}
	return mapped
}

// Constant returns n copies of value.
func Constant(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
