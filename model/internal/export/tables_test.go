package export

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/result"
)

func TestOurReadersGetBackWhatATableWasMadeOf(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.OneOf(rapid.StringMatching(`[=+@a-zΩé"'][a-z;,"' ]{0,80}[a-z]`), rapid.SampledFrom([]string{"DATA", "Frequency Unit,GHz", "NoOfPoints;1"})).Draw(t, "name")
		c, hz := result.Curve{Antenna: name}, 0
		var factorDB, uDB []float64
		for range rapid.IntRange(1, 30).Draw(t, "points") {
			hz += rapid.IntRange(1e4, 1e9).Draw(t, "step")
			c.FrequencyHz = append(c.FrequencyHz, float64(hz))
			factorDB, uDB = append(factorDB, rapid.Float64Range(-50, 120).Draw(t, "factor")), append(uDB, rapid.Float64Range(0, 9).Draw(t, "u"))
		}
		c.Add(result.AntennaFactor, factorDB)
		c.Add(result.Uncertainty, uDB)
		origin := rapid.SampledFrom([]result.Origin{result.Measured, result.Simulated}).Draw(t, "origin")
		source := Source{Input: analysis.Input{Job: &config.Job{}}, Result: &result.Result{Origin: origin, Curves: []result.Curve{c}}, RawHash: strings.Repeat("0", 64)}
		for _, name := range []string{"csv", "keysight", "rs"} {
			format, _ := FindFormat(name)
			files, _, err := format.Write(source, Options{})
			if err != nil {
				t.Fatal(err)
			}
			got, err := datafile.Certificate(name, files[0].Content, datafile.Options{})
			if err != nil || !slices.Equal(got.FrequencyHz, c.FrequencyHz) || !slices.EqualFunc(got.FactorDBPerM, factorDB, func(a, b float64) bool { return math.Abs(a-b) < 0.51e-4 }) {
				t.Fatalf("%s: %v, %v from\n%s", name, err, got, files[0].Content)
			}
			if (got.Declared == "simulated") != (origin == result.Simulated) {
				t.Fatalf("%s: %s data is read as %q", name, origin, got.Declared)
			}
			if name == "csv" && !slices.EqualFunc(got.UncertaintyDB, uDB, func(a, b float64) bool { return a > b-1e-10 && a < b+1.01e-4 }) {
				t.Fatalf("got %v for %v", got.UncertaintyDB, uDB)
			}
		}
	})
}

func TestACertificateNeverUnderstatesAndKeepsTwoDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u := rapid.Float64Range(1e-6, 99).Draw(t, "u")
		text := figure(result.Uncertainty, u, decimalsFor(u))
		shown, err := strconv.ParseFloat(text, 64)
		if digits := strings.TrimLeft(strings.Replace(text, ".", "", 1), "0"); err != nil || shown < u-1e-9 || shown > 1.1*u+0.01 || len(digits) > 2 {
			t.Fatalf("%v is shown as %s", u, text)
		}
	})
}

func TestOnARoundGridTheUncertaintyCoversTheInterpolation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		startHz, spacingHz := rapid.Float64Range(1e8, 1e9).Draw(t, "start"), rapid.Float64Range(2e7, 1e8).Draw(t, "spacing")
		periodHz, stepHz := spacingHz*rapid.Float64Range(8, 40).Draw(t, "period"), rapid.SampledFrom([]float64{5e6, 25e6, 1e8}).Draw(t, "step")
		truth := func(hz float64) float64 { return 3 * math.Sin(2*math.Pi*hz/periodHz) }
		c := result.Curve{Antenna: "a"}
		var ownDB []float64
		for i := range 20 {
			c.FrequencyHz, ownDB = append(c.FrequencyHz, startHz+float64(i)*spacingHz), append(ownDB, 0.001*float64(1+i%3))
		}
		c.Add(result.Gain, curve.Map(c.FrequencyHz, truth))
		analysis.AddBudget(&config.Job{}, &c, analysis.Weigh(1, analysis.Term{Name: "own", StandardDB: ownDB}))
		r := &result.Result{Curves: []result.Curve{c}}
		if _, err := regrid(r, stepHz); err != nil {
			t.Fatal(err)
		}
		got := r.Curves[0]
		leastDB := curve.Interpolate(c.FrequencyHz, c.Budget.ExpandedDB, got.FrequencyHz)
		for i, hz := range got.FrequencyHz {
			u, combinedDB := got.Values(result.Uncertainty)[i], 0.0
			for _, term := range got.Budget.Terms {
				combinedDB = math.Hypot(combinedDB, term.Sensitivity[i]*term.StandardDB[i])
			}
			errorDB := math.Abs(got.Values(result.Gain)[i] - truth(hz))
			if math.Mod(hz, stepHz) != 0 || !(u >= leastDB[i]-1e-6) || errorDB > u || math.Abs(u-got.Budget.Coverage[i]*combinedDB) > 1e-9 {
				t.Fatalf("at %v Hz: U is %v, the error %v, the samples' U %v, and the terms add up to %v", hz, u, errorDB, leastDB[i], combinedDB)
			}
		}
	})
}

func TestAChangedResultIsNoticed(t *testing.T) {
	of := func(gainDBi float64) *result.Result {
		return &result.Result{Curves: []result.Curve{{FrequencyHz: []float64{1e9}, Columns: []result.Column{{Quantity: result.Gain, Values: []float64{gainDBi}}}}}}
	}
	s := Source{Result: of(1)}
	if s.Difference(of(1)) != "" || s.Difference(of(1.001)) == "" || s.Difference(of(math.NaN())) == "" || s.Difference(&result.Result{}) == "" {
		t.Error("a difference is missed, or one is made up")
	}
}
