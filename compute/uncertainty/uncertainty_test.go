package uncertainty

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.5f, want %.5f", what, got, want)
	}
}

func TestFourRectangularInputsGiveTheIntervalOfJCGM101(t *testing.T) {
	inputs := slices.Repeat([]Component{{Contribution: 1, Distribution: Rectangular}}, 4)
	standard, _ := Combine(inputs)
	near(t, "u", standard, 2, 1e-12)
	near(t, "95 % half-width", NewMonteCarlo(400_000, 1).HalfWidth(inputs), 3.88, 0.015)
}

func TestMonteCarloMatchesEachShapesOwnQuantile(t *testing.T) {
	for c, want := range map[Component]float64{
		{1, Normal, 0}: 1.960, {1, Normal, 5}: 2.571, {1, Rectangular, 0}: 0.95 * math.Sqrt(3),
		{1, Triangular, 0}: (1 - math.Sqrt(0.05)) * math.Sqrt(6), {1, UShaped, 0}: math.Sin(0.95*math.Pi/2) * math.Sqrt2,
	} {
		near(t, string(c.Distribution), NewMonteCarlo(100_000, 2).HalfWidth([]Component{c}), want, 0.03)
	}
}

func TestCoverageFollowsTableG2OfJCGM100(t *testing.T) {
	for dof, want := range map[float64]float64{1: 13.97, 2: 4.53, 5: 2.65, 7: 2.43, 8: 2.37, 10: 2.28, 20: 2.13, 50: 2.05, math.Inf(1): 2} {
		near(t, "k", Coverage(dof), want, 0.005)
	}
}

func TestEffectiveDofFollowsExampleG41OfJCGM100(t *testing.T) {
	standard, dof := Combine([]Component{{0.25, Normal, 9}, {0.57, Normal, 4}, {0.82, Normal, 14}})
	near(t, "u", standard, 1.03, 0.005)
	near(t, "dof", dof, 19.0, 0.1)
}

func TestTheMeanOfRepeatsHasTheTextbookUncertainty(t *testing.T) {
	near(t, "u", OfMean([][]float64{{1}, {2}, {3}})[0], 1/math.Sqrt(3), 1e-12)
}

func TestTraceNoiseFindsTheNoiseUnderASmoothResponse(t *testing.T) {
	const noiseDB = 0.02
	random := rand.New(rand.NewPCG(3, 0))
	trace := make([]complex128, 2001)
	for i := range trace {
		trace[i] = cmplx.Rect(math.Pow(10, (-40+6*math.Sin(float64(i)/30)+noiseDB*random.NormFloat64())/20), float64(i))
	}
	estimate, _ := TraceNoise(trace)
	near(t, "noise", stat.Mean(estimate, nil), noiseDB, 0.1*noiseDB)
}
