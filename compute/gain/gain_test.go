package gain_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"antcal/compute/gain"
)

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6f, want %.6f", what, got, want)
	}
}

func TestConversionsMatchPublishedConstants(t *testing.T) {
	// Joseph and Martens (10): AF = 20 log f[MHz] − 29.78 − G.
	near(t, "antenna factor", gain.FactorDB(2.15, 300e6), 20*math.Log10(300)-29.78-2.15, 0.01)
	// Free-space loss is 32.45 dB at 1 km and 1 MHz.
	near(t, "isotropic pair", gain.ProductDB(complex(math.Pow(10, -32.45/20), 0), 1000, 1e6), 0, 0.005)
	near(t, "magnetic factor", gain.MagneticFactorDB(0), -51.52, 0.005)
	near(t, "loss at VSWR 2", gain.MismatchLossDB(1.0/3), 0.5115, 1e-4)
	near(t, "1 % of distance", gain.DistanceErrorDB(0.03, 3), 20*math.Log10(1.01), 5e-4)
	if !math.IsNaN(gain.MismatchLossDB(1)) {
		t.Error("a full reflection has a mismatch loss")
	}
}

func TestADelayInEachAntennaBecomesARisingFactorPhase(t *testing.T) {
	const distanceM, delayS = 3, 1e-9
	var grid []float64
	var s21 []complex128
	for f := 1e9; f <= 3e9; f += 1e8 {
		grid, s21 = append(grid, f), append(s21, cmplx.Rect(0.01, -2*math.Pi*f*(distanceM/299792458.0+2*delayS)))
	}
	heights, _ := gain.NewSolver(1, []gain.Pair{{}}, gain.NoReference).Solve([][]float64{gain.ProductPhase(s21, distanceM, grid)}, nil)
	near(t, "phase after 2 GHz", gain.FactorPhaseDeg(heights[0])[20], 720, 1e-6)
}

func TestTheSolverGivesBackWhateverItCallsDetermined(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		truth := rapid.SliceOfN(rapid.Float64Range(-30, 30), 1, 6).Draw(t, "gains")
		antenna := rapid.IntRange(0, len(truth)-1)
		reference := rapid.IntRange(gain.NoReference, len(truth)-1).Draw(t, "reference")
		var pairs []gain.Pair
		var couplings [][]float64
		for range rapid.IntRange(1, 10).Draw(t, "pairs") {
			p := gain.Pair{Tx: antenna.Draw(t, "tx"), Rx: antenna.Draw(t, "rx")}
			pairs, couplings = append(pairs, p), append(couplings, []float64{truth[p.Tx] + truth[p.Rx]})
		}
		var known []float64
		if reference != gain.NoReference {
			known = []float64{truth[reference]}
		}
		found, residuals := gain.NewSolver(len(truth), pairs, reference).Solve(couplings, known)
		for a, values := range found {
			if values != nil {
				near(t, "gain", values[0], truth[a], 1e-9)
			}
		}
		for _, r := range residuals {
			near(t, "residual", r[0], 0, 1e-9)
		}
	})
}

func TestARingOfFourFixesNoGainAndADiagonalFixesAll(t *testing.T) {
	ring := []gain.Pair{{Tx: 0, Rx: 1}, {Tx: 1, Rx: 2}, {Tx: 2, Rx: 3}, {Tx: 3, Rx: 0}}
	open, closed := gain.NewSolver(4, ring, gain.NoReference), gain.NewSolver(4, append(ring, gain.Pair{Tx: 0, Rx: 2}), gain.NoReference)
	for a := range 4 {
		if open.Determined(a) || !closed.Determined(a) {
			t.Errorf("antenna %d: determined %v in the ring, %v with a diagonal", a, open.Determined(a), closed.Determined(a))
		}
	}
	// An error of 0.4 dB in one side spreads evenly round the ring.
	_, residuals := closed.Solve([][]float64{{0.4}, {0}, {0}, {0}, {0}}, nil)
	near(t, "closure", closed.Closure(residuals)[0], 0.2, 1e-12)
}

func TestSubstitutionPassesTheReferenceErrorOnWhole(t *testing.T) {
	s := gain.NewSolver(3, []gain.Pair{{Tx: 0, Rx: 1}, {Tx: 0, Rx: 2}}, 1)
	near(t, "source", s.ReferenceSensitivity(0), -1, 1e-12)
	near(t, "substitute", s.ReferenceSensitivity(2), 1, 1e-12)
	near(t, "an error that both pairs share", s.Sensitivity(2, 0)+s.Sensitivity(2, 1), 0, 1e-12)
}

func ExampleSolver() {
	solver := gain.NewSolver(3, []gain.Pair{{Tx: 0, Rx: 1}, {Tx: 0, Rx: 2}, {Tx: 1, Rx: 2}}, gain.NoReference)
	gains, _ := solver.Solve([][]float64{{22}, {17}, {19}}, nil)
	fmt.Printf("%.1f\n", gains)
	// Output: [[10.0] [12.0] [7.0]]
}
