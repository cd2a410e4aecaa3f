package uncertainty

import (
	"math"
	"slices"
	"testing"
)

func TestRestatingNeverLowersAnUncertainty(t *testing.T) {
	if got := ToAbout95([]float64{0.25, 0.25, 0.25}, []float64{1, 2, 2.6}); !slices.Equal(got, []float64{0.5, 0.25, 0.25}) {
		t.Error(got)
	}
	// A half-width of 2√3 is a standard uncertainty of 2, so 4 at k = 2.
	if got := WithRectangular(3, 2, 2*math.Sqrt(3)); math.Abs(got-5) > 1e-12 {
		t.Error(got)
	}
}
