package model

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"antcal/model/result"
)

func compareTables(t *testing.T, a, b string, o CompareOptions) (*result.Result, error) {
	t.Chdir(t.TempDir())
	writeText(t, "a.csv", a)
	writeText(t, "b.csv", b)
	return Compare("a.csv", "b.csv", o)
}

func TestAGainIsComparedWithAnAntennaFactorOnAnotherGrid(t *testing.T) {
	// In 50 Ω, AF = 20 lg(f/MHz) − G − 29.774 dB. The gains are 0.1 and 0.75 dB below those of A.
	factors := fmt.Sprintf("frequency_mhz,af_db_per_m,uncertainty_db\n1000,%v,0.4\n2000,%v,0.4\n9000,40,0.4\n", 60-5.9-29.774, 66.0206-6.25-29.774)
	gains := "frequency_ghz,gain_dbi,uncertainty_db\n0.5,5.5,0.3\n1,6,0.3\n1.5,6.5,0.3\n2,7,0.3\n2.5,7.5,0.3\n"
	for quantity, sign := range map[string]float64{"": 1, "gain_dbi": -1} {
		r, err := compareTables(t, gains, factors, CompareOptions{Quantity: quantity})
		must(t, err)
		en, v := r.Curves[0].Values(result.Quantity{Key: "en"}), r.Verdict
		if len(en) != 2 || math.Abs(en[0]-sign*0.2) > 0.01 || math.Abs(en[1]-sign*1.5) > 0.01 || v.Pass || v.FrequencyHz != 2e9 || math.Abs(v.Margin+0.25) > 0.005 {
			t.Errorf("E_n %v, %+v", en, v)
		}
		mentions(t, r.Warnings, "nothing is extrapolated")
	}
}

func TestWithoutUncertaintiesOnlyAToleranceGivesAPass(t *testing.T) {
	const a, b = "frequency_hz,gain_dbi\n1e9,6\n2e9,7\n", "frequency_hz,gain_dbi\n1e9,6.1\n2e9,6.7\n"
	r, err := compareTables(t, a, b, CompareOptions{})
	if must(t, err); r.Verdict != nil || strings.Join(r.Tables[0].Rows[0][2:], " ") != "2 -0.100 0.200 -0.300 2 GHz -" {
		t.Errorf("%+v, %v", r.Verdict, r.Tables)
	}
	r, err = compareTables(t, a, b, CompareOptions{Tolerance: 0.3})
	if must(t, err); !r.Verdict.Pass || r.Verdict.Margin != 0 {
		t.Errorf("%+v", r.Verdict)
	}
	r, err = compareTables(t, a, "frequency_hz,gain_dbi,uncertainty_db\n1e9,6.1,0.5\n2e9,6.7,0.5\n", CompareOptions{})
	if must(t, err); !r.Verdict.Pass {
		t.Errorf("%+v", r.Verdict)
	}
	mentions(t, r.Warnings, "a.csv states no uncertainty at 2 of 2 points")
}

func TestAComparisonThatMeansNothingIsRefused(t *testing.T) {
	const two = "antenna,frequency_hz,gain_dbi\nx,1e9,6\nx,2e9,7\ny,1e9,8\ny,2e9,9\n"
	for _, c := range []struct {
		b    string
		o    CompareOptions
		says string
	}{
		{"frequency_hz,gain_dbi\n3e9,6\n4e9,7\n", CompareOptions{AntennaA: "x"}, "no common frequency"},
		{"frequency_hz,gain_dbi\n1e9,6\n", CompareOptions{}, "--antenna"},
		{two, CompareOptions{AntennaA: "z"}, `no antenna "z"`},
		{two, CompareOptions{Quantity: "trp_dbm"}, "use one of: gain_dbi"},
		{"frequency_hz,theta_deg,phi_deg,gain_dbi\n1e9,0,0,6\n1e9,90,0,1\n", CompareOptions{}, `model = "b.csv" under [pattern]`},
	} {
		_, err := compareTables(t, two, c.b, c.o)
		refused(t, err, c.says)
	}
}

func TestAJobOfComputedDataAgreesWithItsTruth(t *testing.T) {
	const dir = "../docs/examples/ranges/extrapolation/"
	r, err := Compare(dir+"truth.csv", dir+"wave.toml", CompareOptions{Tolerance: 0.2})
	if must(t, err); len(r.Curves) != 3 || !r.Verdict.Pass {
		t.Errorf("%d antennas, %+v", len(r.Curves), r.Verdict)
	}
}
