package agreement

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

var nan = math.NaN()

func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestEnIsTheDifferenceOverTheCombinedUncertainty(t *testing.T) {
	gridHz := []float64{1e9, 2e9, 3e9}
	d := Subtract(Curve{gridHz, []float64{5, 6, 7}, []float64{0.3, 0.3, nan}}, Curve{gridHz, []float64{5.25, 5, 7.5}, []float64{0.4, 0, 0}})
	near(t, "E_n", d.En, 0.5, -1/0.3, nan)
	signed, absolute := d.Mean()
	near(t, "the means", []float64{signed, absolute}, -0.25/3, 1.75/3)
	if d.UnstatedA != 1 || d.UnstatedB != 2 || d.Interpolated || Largest(d.Values) != 1 {
		t.Errorf("%+v", d)
	}
}

func TestTheDenserCurveIsInterpolatedAndNoneIsExtrapolated(t *testing.T) {
	dense := Curve{FrequencyHz: []float64{1e9, 2e9, 3e9, 4e9, 5e9}, Values: []float64{1, 2, 3, nan, 5}}
	sparse := Curve{FrequencyHz: []float64{1.5e9, 3e9 + 1, 4.5e9, 6e9}, Values: []float64{2, 2, 2, 2}}
	d := Subtract(dense, sparse)
	if near(t, "the difference", d.Values, 0.5, -1); d.Skipped != 2 || !d.Interpolated {
		t.Errorf("%+v", d)
	}
	if d := Subtract(dense, Curve{FrequencyHz: []float64{7e9}, Values: []float64{1}}); d.Values != nil {
		t.Errorf("bands apart gave %v", d.Values)
	}
}

func TestOneLineOnTwoGridsDiffersOnlyByItsOffset(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := func(offset float64) Curve {
			startHz := rapid.Float64Range(1e9, 2e9).Draw(t, "start")
			c := Curve{FrequencyHz: floats.Span(make([]float64, rapid.IntRange(5, 40).Draw(t, "points")), startHz, startHz+3e9)}
			for _, f := range c.FrequencyHz {
				c.Values = append(c.Values, f/1e9+offset)
			}
			return c
		}
		offset := rapid.Float64Range(-3, 3).Draw(t, "offset")
		d := Subtract(line(0), line(offset))
		if len(d.Values) < 3 || floats.Max(d.Values)-offset > 1e-5 || offset-floats.Min(d.Values) > 1e-5 {
			t.Fatalf("differences %v", d.Values)
		}
	})
}

func TestAMarginIsToTheNearerLimitThatApplies(t *testing.T) {
	margins := Margins([]float64{1, 5, 0.1 + 0.2, 1, 1}, []float64{0.5, nan, 0, 3, nan}, []float64{3, 4, 0.3, nan, nan})
	if near(t, "margins", margins, 0.5, -1, 0, -2, nan); margins[2] < 0 || Worst(margins) != 3 || Worst([]float64{nan}) != -1 {
		t.Errorf("the worst of %v is at %d", margins, Worst(margins))
	}
}

func TestVSWRAndItsLimits(t *testing.T) {
	near(t, "VSWR", []float64{VSWR(0), VSWR(0.2), VSWR(1.02), Reflection(3)}, 1, 1.5, 1999, 0.5)
	for reflection, want := range map[float64][]float64{0.2: {1.15 / 0.85, 1.25 / 0.75}, 0.03: {nan, 1.08 / 0.92}, 0.97: {1.92 / 0.08, nan}} {
		lower, upper := VSWRLimits(reflection, 0.05)
		near(t, "limits", []float64{lower, upper}, want...)
	}
}

func TestDriftIsTheSlopeOfTheBestLine(t *testing.T) {
	near(t, "drift", []float64{Drift([]float64{0, 1, 2}, []float64{0, 3, 2})}, 1)
}
