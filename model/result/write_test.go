package result

import (
	"encoding/json"
	"math"
	"regexp"
	"strings"
	"testing"
)

func written(t *testing.T, format string) string {
	t.Helper()
	r := Result{Method: "m", Origin: Simulated, Curves: []Curve{
		{Antenna: "=cmd,\x1b[2J", FrequencyHz: []float64{1100000000.0000002}, Columns: []Column{{Gain, []float64{-1e-9}}}},
		{Antenna: "b", FrequencyHz: []float64{1.5}, Columns: []Column{{Gain, []float64{math.NaN()}}, {Uncertainty, []float64{0.101}}}},
	}}
	var text strings.Builder
	if err := r.Write(&text, format); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestCSVKeepsNamesAsTextAndLeavesMissingValuesEmpty(t *testing.T) {
	const want = "antenna,frequency_hz,gain_dbi,uncertainty_db,origin\n\"'=cmd,?[2J\",1100000000,0.0000,,simulated\nb,1.5,,0.1010,simulated\n"
	if got := written(t, "csv"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestJSONIsValidWithMissingValues(t *testing.T) {
	if got := written(t, "json"); !json.Valid([]byte(got)) || !strings.Contains(got, `"gain_dbi":[null]`) {
		t.Errorf("got %s", got)
	}
}

func TestEveryUncertaintyColumnIsRoundedUp(t *testing.T) {
	r := Result{Curves: []Curve{{FrequencyHz: []float64{1, 2}, Columns: []Column{{Quantity{Key: "trp_uncertainty_db"}, []float64{0.1000001, 0.07}}}}}}
	for format, want := range map[string]string{"table": `0\.11\n.* 0\.07\n`, "csv": `0\.1001\n.*0\.0700\n`, "json": `0\.100001,0\.07]`} {
		var text strings.Builder
		if err := r.Write(&text, format); err != nil || !regexp.MustCompile(want).MatchString(text.String()) {
			t.Errorf("%s: %v, %s", format, err, &text)
		}
	}
}

func TestTheTableIsMarkedAndRoundsUncertaintyUp(t *testing.T) {
	if got := written(t, "table"); !strings.Contains(got, "SIMULATED") || !strings.Contains(got, "0.11") || strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
}
