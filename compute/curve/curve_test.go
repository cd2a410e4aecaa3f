package curve

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestUnwrapRestoresAnyPhaseThatStepsUnderHalfATurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		truth := []float64{0}
		for _, step := range rapid.SliceOf(rapid.Float64Range(-3.1, 3.1)).Draw(t, "steps") {
			truth = append(truth, truth[len(truth)-1]+step)
		}
		for i, got := range Unwrap(Map(truth, func(p float64) float64 { return math.Atan2(math.Sin(p), math.Cos(p)) })) {
			if math.Abs(got-truth[i]) > 1e-9 {
				t.Fatalf("point %d is %v, want %v", i, got, truth[i])
			}
		}
	})
}

func TestInterpolationStopsAtTheEndsAndKnowsItsErrorOnAParabola(t *testing.T) {
	x, y, at := []float64{1e9, 2e9, 4e9}, []float64{1, 4, 16}, []float64{0.99e9, 1e9, 1.5e9, 3e9, 4e9, 4.01e9}
	values, errs := Interpolate(x, y, at), InterpolationError(x, y, at)
	if !math.IsNaN(values[0]) || !math.IsNaN(values[5]) {
		t.Errorf("extrapolated to %v and %v", values[0], values[5])
	}
	for i := 1; i < 5; i++ {
		if truth := at[i] * at[i] / 1e18; math.Abs(values[i]-errs[i]-truth) > 1e-12 {
			t.Errorf("at %g: %v with an error of %v, but the parabola is %v", at[i], values[i], errs[i], truth)
		}
	}
}
