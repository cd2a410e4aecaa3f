package curve

import (
	"math"
	"slices"
	"testing"
)

func TestMultiplesStayWithinTheSamplesAndOutOfGaps(t *testing.T) {
	g, skipped := Multiples([]float64{105e6, 150e6, 200e6 - 0.5, 700e6, 750e6, 899e6}, 100e6)
	if want := []float64{200e6, 700e6, 800e6}; !slices.Equal(g.At, want) || skipped != 4 {
		t.Errorf("got %v with %d skipped, want %v with 4", g.At, skipped, want)
	}
}

func TestAPhaseGoesTheShortWayOnlyIfItIsWrapped(t *testing.T) {
	g, _ := Multiples([]float64{1e9, 2e9, 3e9}, 0.5e9)
	for _, c := range [][2][]float64{
		{{170, -160, -20}, {170, -175, -160, math.NaN(), -20}},
		{{0, 300, 600}, {0, 150, 300, 450, 600}},
	} {
		if got := g.PhaseDeg(c[0]); !slices.EqualFunc(got, c[1], func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("got %v, want %v", got, c[1])
		}
	}
}
