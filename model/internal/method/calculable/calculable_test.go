package calculable_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/result"
)

func given(t testing.TB, name string) string {
	return string(mt.Must(os.ReadFile(mt.Range("calculable-dipole/" + name)))(t))
}

// withBaluns writes a job beside the computed range's baluns and any further files.
func withBaluns(t testing.TB, job string, files ...string) string {
	return mt.Folder(t, append([]string{"job.toml", job, "balun_tx.s2p", given(t, "balun_tx.s2p"), "balun_rx.s2p", given(t, "balun_rx.s2p")}, files...)...)
}

func TestTheComputedRangesAreMet(t *testing.T) {
	for job, columns := range map[string][2]string{"site": {"s21_db", "s21_deg"}, "free-space": {"af_db_per_m", "af_phase_deg"}} {
		r := mt.Must(mt.Analyze(mt.Range("calculable-dipole/" + job + ".toml")))(t)
		truth := mt.Range("calculable-dipole/" + job + "_truth.csv")
		level, phase := mt.Against(t, r, truth, "", columns[0]), mt.Against(t, r, truth, "", columns[1])
		if level.Mean > 0.04 || level.Largest > 0.1 || phase.Mean > 0.5 || phase.Largest > 1 || r.Origin != result.Computed || r.Verdict != nil {
			t.Errorf("%s, %s: level %+v, phase %+v", job, r.Origin, level, phase)
		}
	}
}

func TestAMeasurementIsHeldToTheTolerance(t *testing.T) {
	job := given(t, "site.toml") + "[[data]]\nfile = 'measured.csv'\n[site_check]\n"
	truth := given(t, "site_truth.csv")
	line := strings.Split(truth, "\n")[40]
	cells := strings.Split(line, ",")
	var levelDB, phaseDeg float64
	mt.Must(fmt.Sscan(cells[1]+" "+cells[2], &levelDB, &phaseDeg))(t)
	for _, c := range []struct {
		keys          string
		offDB, offDeg float64
		pass          bool
		marginAbout   float64
	}{
		{"", 0.6, 0, true, 0.4}, {"", -1.5, 0, false, -0.5}, {"tolerance = '2 dB'", 1.5, 30, true, 0.5}, {"phase_tolerance = '10 deg'", 0, 30, false, -20},
	} {
		measured := strings.Replace(truth, line, fmt.Sprintf("%s,%g,%g", cells[0], levelDB+c.offDB, phaseDeg+c.offDeg), 1)
		v := mt.Must(mt.Analyze(withBaluns(t, job+c.keys, "measured.csv", measured)))(t).Verdict
		if v.Pass != c.pass || v.FrequencyHz != 400e6 || math.Abs(v.Margin/c.marginAbout-1) > 0.1 {
			t.Errorf("%+v: got %+v", c, v)
		}
	}
}

const joined = `method = "calculable-dipole"
[frequency]
start = "20 MHz"
stop = "1 GHz"
step = "20 MHz"
[[dipole]]
resonance = "60 MHz"
radius = "3 mm"
stop = "100 MHz"
[[dipole]]
length = "0.352 m"
radius = "1.5 mm"
start = "80 MHz"
`

func TestAJoinedDipoleGoesOnFromThePhaseOfTheOneBefore(t *testing.T) {
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", joined)))(t)
	alone := mt.Must(mt.Analyze(mt.Range("calculable-dipole/free-space.toml")))(t)
	for _, f := range []float64{120e6, 1e9} {
		since := func(r *result.Result) float64 {
			return mt.Value(r, "", f, "af_phase_deg") - mt.Value(r, "", 100e6, "af_phase_deg")
		}
		if !(math.Abs(since(r)-since(alone)) < 1e-6) || mt.Value(r, "", f, "af_db_per_m") != mt.Value(alone, "", f, "af_db_per_m") {
			t.Errorf("up to %g Hz the phase grows by %g°, want %g°", f, since(r), since(alone))
		}
	}
	if x := mt.Value(r, "", 60e6, "reactance_ohm"); !(math.Abs(x) < 0.01) || mt.Value(r, "", 100e6, "af_phase_deg") < 90 || len(r.Tables[0].Rows) != 2 {
		t.Errorf("the first dipole has %g Ω at its resonance; %v", x, r.Tables)
	}
}

// Meng and Kong give 0.0029 dB for this dipole, band and pair of separations.
func TestTheFactorHardlyChangesWithSeparation(t *testing.T) {
	r := mt.Must(mt.Analyze(mt.Range("calculable-dipole/free-space.toml"), config.Override{Key: "frequency.start", Value: `"80 MHz"`}))(t)
	if row := r.Tables[0].Rows[0]; row[2] != "30, 40 m" || row[3] > "0.0029" || row[3] == "0.0000" {
		t.Errorf("got %v", row)
	}
}

func TestAThreePortBalunIsReduced(t *testing.T) {
	// An ideal 180° splitter offers 100 Ω, and passes all its power to the difference of its arms.
	const splitter = "0 0 0.70710678 0 -0.70710678 0\n0.70710678 0 0 0 0 0\n-0.70710678 0 0 0 0 0\n"
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", given(t, "free-space.toml")+"balun = 'b.s3p'", "b.s3p", "# MHz S RI R 50\n1 "+splitter+"2000 "+splitter)))(t)
	at := func(column string) float64 { return mt.Value(r, "", 400e6, column) }
	want := gain.AmplitudeDB(complex(at("resistance_ohm")+100, at("reactance_ohm"))) - 20*math.Log10(at("effective_length_m")*100/math.Sqrt2)
	if !(math.Abs(at("af_db_per_m")-want) < 1e-4) {
		t.Errorf("got %g dB/m, want %g", at("af_db_per_m"), want)
	}
}

func TestBadJobsAreRefusedWithTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`stop = "1 GHz"`, `stop = "1.1 GHz"`, "never extrapolated"}, {`"1.5 mm"`, `"15 mm"`, "too thick"}, {`"0.21 m"`, `"5 mm"`, "move them apart"},
		{`tx_height = "1.704 m"`, "", "height is missing"}, {"balun_rx.s2p", "none.s2p", "none.s2p"}, {"[dipole]", "[dipole]\ntuned = true", "in one way"},
		{"[dipole]", "[dipole]\nstop = '500 MHz'", "no dipole serves 510 MHz"},
	} {
		if _, err := mt.Analyze(withBaluns(t, strings.Replace(given(t, "site.toml"), c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

func TestTheSimulatedSitePassesAndAnotherSiteFails(t *testing.T) {
	template := mt.Template(t, "calculable-dipole")
	for _, polarization := range []string{`"horizontal"`, `"vertical"`} {
		in := mt.Simulate(t, strings.Replace(template, `"horizontal"`, polarization, 1))
		if r := mt.Must(method.Analyze(in))(t); !r.Verdict.Pass || len(r.Warnings) > 0 || r.Origin != result.Simulated {
			t.Errorf("%s: %+v, %v", polarization, r.Verdict, r.Warnings)
		}
		in.Job = mt.Must(config.ParseJob("job.toml", []byte(strings.Replace(template, `"metal"`, `"none"`, 1))))(t)
		if r := mt.Must(method.Analyze(in))(t); r.Verdict.Pass && polarization == `"horizontal"` {
			t.Errorf("a metal ground passes as free space: %+v", r.Verdict)
		}
	}
}

func TestJoinedDipolesAreMeasuredInTurn(t *testing.T) {
	in := mt.Simulate(t, "repeats = 2\n"+joined+"[geometry]\ndistance = '5 m'\n[site_check]\ntolerance = '1.5 dB'\n")
	r := mt.Must(method.Analyze(in))(t)
	repeated := slices.ContainsFunc(r.Curves[0].Budget.Terms, func(t result.Term) bool { return t.Name == "repeatability" })
	if len(in.Sweeps) != 4 || len(r.Curves[0].FrequencyHz) != 50 || !r.Verdict.Pass || !repeated {
		t.Errorf("%d sweeps give %d rows and %+v", len(in.Sweeps), len(r.Curves[0].FrequencyHz), r.Verdict)
	}
}

func TestACalculableReferenceGivesAnotherAntennaItsComplexFactor(t *testing.T) {
	const points, distanceM = 19, 100
	known, other := mt.Wire{LengthM: 0.6, RadiusM: 0.001}, mt.Wire{LengthM: 0.352, RadiusM: 0.0015, AlongM: distanceM}
	table := "frequency_hz,s21_re,s21_im\n"
	for i, s := range mt.NEC(t, known, other, false, 41, 10e6, 40e6, points) {
		f := 10e6 + 40e6*float64(i)
		// NEC-2 rounds the speed of light, which shows over 100 m.
		s *= cmplx.Rect(1, 2*math.Pi*f*distanceM*(1/299.8e6-1/gain.SpeedOfLight))
		table += fmt.Sprintf("%.0f,%g,%g\n", f, real(s), imag(s))
	}
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", `method = "reference-antenna"
geometry.distance = "100 m"
reference.antenna = "known"
dipole = {length = "0.6 m", radius = "1 mm"}
data = [{tx = "known", rx = "other", file = "pair.csv"}]`, "pair.csv", table)))(t)
	truth := strings.Split(given(t, "free-space_truth.csv"), "\n")
	rows := truth[:1:1]
	for i := range points {
		rows = append(rows, truth[1+4*i])
	}
	path := mt.Folder(t, "truth.csv", strings.Join(rows, "\n"))
	r.Curves = slices.DeleteFunc(r.Curves, func(c result.Curve) bool { return c.Antenna != "other" })
	level, phase := mt.Against(t, r, path, "", "af_db_per_m"), mt.Against(t, r, path, "", "af_phase_deg")
	// At 10 MHz the pair is 3.3 wavelengths apart, and its near field turns the phase that counts as zero by about 2.5°.
	if t.Logf("level %+v, phase %+v", level, phase); level.Largest > 0.05 || phase.Largest > 3.5 {
		t.Fail()
	}
}

func TestACalculableReferenceWorksOnTheSimulatedBench(t *testing.T) {
	in := mt.Simulate(t, `method = "reference-antenna"
frequency = {start = "300 MHz", stop = "900 MHz", points = 31}
band = [{start = "300 MHz", stop = "600 MHz"}, {start = "600 MHz", stop = "900 MHz"}]
geometry.distance = "10 m"
reference.antenna = "known"
dipole = [{resonance = "400 MHz", radius = "1.5 mm", balun = "sim:balun-1.s2p", stop = "600 MHz"}, {resonance = "800 MHz", radius = "1 mm"}]
antenna = [{name = "known"}, {name = "lpda"}]`)
	r := mt.Must(method.Analyze(in))(t)
	for _, f := range []float64{400e6, 800e6} {
		miss := mt.Value(r, "lpda", f, "gain_dbi") - mt.Value(r, "lpda", f, "simulated_gain_dbi")
		if !(math.Abs(miss) < 0.15) || math.IsNaN(mt.Value(r, "lpda", f, "af_phase_deg")) || !slices.Contains(method.Attachments(in.Job), "sim:balun-1.s2p") {
			t.Errorf("at %g Hz the gain is off by %g dB; attachments %v", f, miss, method.Attachments(in.Job))
		}
	}
}

// BenchmarkSite times the whole analysis of 1,000 frequencies, from the job's files, against nec2c.
// That solves the same pair at the same frequencies, once, with 41 segments and one port driven.
func BenchmarkSite(b *testing.B) {
	tx, rx := mt.Wire{LengthM: 0.352, RadiusM: 0.0015, HeightM: 1.704}, mt.Wire{LengthM: 0.352, RadiusM: 0.0015, AlongM: 0.21, HeightM: 1.707}
	start := time.Now()
	mt.NEC(b, tx, rx, true, 41, 10e6, 990e6/999, 1000)
	nec := time.Since(start)
	for b.Loop() {
		mt.Must(mt.Analyze(mt.Range("calculable-dipole/site.toml"), config.Override{Key: "frequency.points", Value: "1000"}))(b)
	}
	b.ReportMetric(nec.Seconds(), "nec2c-s")
	b.ReportMetric(nec.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "times-faster")
}
