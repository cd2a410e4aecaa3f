package fieldcheck_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"antcal/model/internal/method"
	"antcal/model/internal/method/fieldcheck"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

const (
	pairJob  = "method = 'field-check'\ngeometry.distance = '3 m'\ndata = [{tx = 'a', rx = 'b', file = 'now.csv'}]\n"
	aloneJob = "method = 'field-check'\ndata = [{tx = 'a', file = 'now.csv'}]\n"
)

// table is a sweep at 1, 2 and 3 GHz with a VSWR of 1.5 and an S21 of -30 dB, except in the middle.
func table(reflection, levelDB float64) string {
	return fmt.Sprintf("frequency_hz,s11_re,s11_im,s21_db\n1e9,0.2,0,-30\n2e9,0,%v,%v\n3e9,0.2,0,-30\n", reflection, levelDB)
}

var sound = table(0.2, -30)

func check(t *testing.T, job, now string, files ...string) (*result.Result, error) {
	return mt.Analyze(mt.Folder(t, append([]string{"job.toml", job, "now.csv", now}, files...)...))
}

func recorded(t *testing.T, origin result.Origin) string {
	in := mt.Must(mt.Open(mt.Folder(t, "job.toml", pairJob, "now.csv", sound)))(t)
	in.Origin = origin
	return string(mt.Must(method.Baseline(in, time.Now()))(t))
}

func expectVerdict(t *testing.T, r *result.Result, margin float64, unit string) {
	t.Helper()
	if v := r.Verdict; v == nil || v.Pass != (margin >= 0) || math.Abs(v.Margin-margin) > 1e-3 || v.Unit != unit || v.FrequencyHz != 2e9 {
		t.Errorf("got %+v, want a margin of %.3f %s at 2 GHz", v, margin, unit)
	}
}

func TestTheVerdictHasTheWorstMarginAndItsFrequency(t *testing.T) {
	baseline := recorded(t, result.Measured)
	for _, c := range []struct {
		job, now string
		margin   float64
		unit     string
	}{
		{pairJob, table(0.2, -30.75), 0.25, "dB"},
		{pairJob, table(0.2, -28.5), -0.5, "dB"},
		{pairJob, table(0.3, -30.9), 1.25/0.75 - 1.3/0.7, "VSWR"},
		// A lossy cable makes the match look better.
		{aloneJob, table(0.1, -90), 1.1/0.9 - 1.15/0.85, "VSWR"},
		{aloneJob + "check.max_vswr = 1.55", table(0.24, -30), 1.55 - 1.24/0.76, "VSWR"},
		{aloneJob + "check = {baseline = 'none', max_vswr = 4}", table(0.5, -30), 1, "VSWR"},
		{aloneJob, table(1.01, -30), 1.25/0.75 - 1999, "VSWR"},
	} {
		expectVerdict(t, mt.Must(check(t, c.job, c.now, "a.baseline.csv", baseline))(t), c.margin, c.unit)
	}
}

func TestGainIsHeldAgainstTheCertificateByFriis(t *testing.T) {
	levelDB := func(frequencyHz, gainDBi float64) float64 {
		return gainDBi + 10 + 20*math.Log10(299792458/frequencyHz/(4*math.Pi*3))
	}
	now := fmt.Sprintf("frequency_hz,s21_db\n1e9,%v\n2e9,%v\n3e9,%v\n", levelDB(1e9, 6), levelDB(2e9, 5.6), levelDB(3e9, 8))
	r := mt.Must(check(t, pairJob+"check.certificate = 'a.csv'\nreference = {antenna = 'b', file = 'b.csv'}", now,
		"a.csv", "frequency_hz,gain_dbi\n1e9,6\n3e9,8\n", "b.csv", "frequency_hz,gain_dbi\n1e9,10\n3e9,10\n"))(t)
	if expectVerdict(t, r, -0.4, "dB"); math.Abs(mt.Value(r, "a", 2e9, "gain_dbi")-5.6) > 1e-6 {
		t.Errorf("gain %v", r.Curves[0].Values(result.Gain))
	}
	r = mt.Must(check(t, aloneJob+"check.certificate = 'a.csv'", table(0.22, -30), "a.csv", "frequency_hz,gain_dbi,vswr\n1e9,6,1.5\n3e9,8,1.5\n"))(t)
	expectVerdict(t, r, 1.25/0.75-1.22/0.78, "VSWR")
}

func TestWithNoBaselineAnAntennaCanFailButNotPass(t *testing.T) {
	job := pairJob + "check.max_vswr = 2"
	if r := mt.Must(check(t, job, sound))(t); r.Verdict != nil || !slices.Contains(r.Facts, view.Fact{Name: "verdict", Value: "NOT JUDGED"}) {
		t.Errorf("%+v, %v", r.Verdict, r.Facts)
	}
	expectVerdict(t, mt.Must(check(t, job, table(0.5, -30)))(t), -1, "VSWR")
}

func TestWhatCannotBeJudgedIsRefused(t *testing.T) {
	measured, simulated := recorded(t, result.Measured), recorded(t, result.Simulated)
	for _, c := range []struct{ job, baseline, says string }{
		{pairJob, "frequency_hz,s11_db,s21_db\n4e9,-14,-30\n5e9,-14,-30\n", "never extrapolated"},
		{pairJob, measured[:strings.Index(measured, "3000000000")], "never extrapolated"},
		{pairJob, "", "a.baseline.csv"},
		{pairJob, "frequency_hz,s11_db\n1e9,-14\n3e9,-14\n", "no S21"},
		{aloneJob, "frequency_hz,s21_db\n1e9,-30\n3e9,-30\n", "no S11"},
		{pairJob, simulated, "is simulated"},
		{pairJob, simulated[strings.Index(simulated, "frequency_hz"):], "is simulated"},
		{pairJob, strings.Replace(measured, "format: 1", "format: 2", 1), "newer antcal"},
		{strings.Replace(pairJob, "3 m", "2 m", 1), measured, "3 m apart"},
		{strings.Replace(pairJob, "3 m", "2 m", 1), mt.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(measured))(t), "3 m apart"},
		{pairJob + "check.baseline = 'other.csv'", measured, "not found"},
		{aloneJob + "check.certificate = 'a.baseline.csv'", "frequency_hz,gain_dbi\n1e9,6\n3e9,8\n", "no vswr"},
		{aloneJob + "check.certificate = 'a.baseline.csv'", "frequency_hz,gain_dbi,vswr\n1e9,6,1.5\n2e9,8,1.5\n", "never extrapolated"},
		{aloneJob + "check.certificate = 'a.baseline.csv'", "# simulated\nfrequency_hz,gain_dbi,vswr\n1e9,6,1.5\n3e9,8,1.5\n", "is simulated"},
		{aloneJob + "check.certificate = 'a.baseline.csv'", "frequency_hz,gain_dbi,vswr\n1e9,6,0.2\n3e9,8,0.2\n", "VSWR"},
	} {
		if r, err := check(t, c.job, sound, "a.baseline.csv", c.baseline); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q gave %+v and %v, want %q", c.baseline, r, err, c.says)
		}
	}
}

func TestABaselineOutlivesASpreadsheetAndNamesItsAntenna(t *testing.T) {
	saved := "\ufeff" + strings.NewReplacer("# Set-up: facing b, 3 m apart", `"# Set-up: facing b, 3 m apart",,`, "Antenna: a", "Antenna: c,,", "\n", "\r\n").Replace(recorded(t, result.Measured))
	r := mt.Must(check(t, pairJob, table(0.2, -30.5), "a.baseline.csv", saved))(t)
	if expectVerdict(t, r, 0.5, "dB"); !slices.Contains(r.Warnings, "a.baseline.csv is the baseline of c, and not of a") {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestAnAccentedNameFindsItsBaselineHoweverItIsEncoded(t *testing.T) {
	baseline := strings.Replace(recorded(t, result.Measured), "Antenna: a", "Antenna: \xfc", 1)
	r := mt.Must(check(t, strings.Replace(pairJob, "'a'", "'u\u0308'", 1), table(0.2, -30.5), "ü.baseline.csv", baseline))(t)
	if expectVerdict(t, r, 0.5, "dB"); r.Warnings != nil {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestTheLiveTraceLiesBetweenTheLimitLinesBeforeAnySweep(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "field-check"))
	baseline := mt.Must(method.Baseline(in, time.Now()))(t)
	in.Files, in.Sweeps, in.Partial = func(string) ([]byte, error) { return baseline, nil }, nil, true
	page := method.Diagnose(in, view.Selection{})
	charts := fieldcheck.Live(page, &live.Preview{FrequencyHz: []float64{5e8}, LevelDB: []float64{-20}, ReflectionDB: []float64{20 * math.Log10(0.2)}})
	if page.Verdict != nil || len(charts) != 2 {
		t.Fatalf("%+v with %d charts", page.Verdict, len(charts))
	}
	if s := charts[0].Series; len(s) != 4 || s[0].Y[0] != -20 || math.Abs(s[2].Y[0]-s[3].Y[0]-2) > 1e-9 || math.Abs(charts[1].Series[0].Y[0]-1.5) > 1e-9 {
		t.Errorf("%+v", charts)
	}
}
