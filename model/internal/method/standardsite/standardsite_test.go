package standardsite_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/view"
)

const (
	startHz, stepHz, points = 200e6, 20e6, 11
	segments                = 11
)

// necSite returns a job and its files: three dipoles scanned by NEC-2, and their true factors from twins 2 km apart.
func necSite(t *testing.T, polarization string) (job string, files []string) {
	wires := map[string]mt.Wire{}
	truth := "antenna,frequency_hz,af_db_per_m\n"
	for i, name := range []string{"a", "b", "c"} {
		w := mt.Wire{LengthM: 0.42 + 0.05*float64(i), RadiusM: 0.001, Vertical: polarization == "vertical"}
		twin := w
		twin.AlongM, wires[name] = 2000, w
		for n, s := range mt.NEC(t, w, twin, false, segments, startHz, stepHz, points) {
			f := startHz + stepHz*float64(n)
			truth += fmt.Sprintf("%s,%.0f,%g\n", name, f, gain.FactorDB(gain.ProductDB(s, twin.AlongM, f)/2, f))
		}
	}
	job = fmt.Sprintf("method = 'standard-site'\ngeometry = {distance = '10 m', tx_height = '2 m', polarization = %q}\n", polarization)
	job += "nsa = {tx_file = 'truth.csv', rx_file = 'truth.csv'}\n"
	for _, pair := range []string{"ab", "ac", "bc"} {
		tx, rx, table := wires[pair[:1]], wires[pair[1:]], "frequency_hz,height_m,s21_db\n"
		for step := range 16 {
			tx.HeightM, rx.AlongM, rx.HeightM = 2, 10, 1+0.2*float64(step)
			for n, s := range mt.NEC(t, tx, rx, true, segments, startHz, stepHz, points) {
				table += fmt.Sprintf("%.0f,%.1f,%g\n", startHz+stepHz*float64(n), rx.HeightM, gain.AmplitudeDB(s))
			}
		}
		job += fmt.Sprintf("[[data]]\ntx = %q\nrx = %q\nfile = '%s.csv'\n", pair[:1], pair[1:], pair)
		files = append(files, pair+".csv", table)
	}
	return job, append(files, "truth.csv", truth)
}

func TestAScanComputedByNECGivesFreeSpaceFactors(t *testing.T) {
	for _, polarization := range []string{"horizontal", "vertical"} {
		job, files := necSite(t, polarization)
		path := mt.Folder(t, append([]string{"job.toml", job}, files...)...)
		r := mt.Must(mt.Analyze(path))(t)
		d := mt.Against(t, r, strings.Replace(path, "job.toml", "truth.csv", 1), "", "af_db_per_m")
		t.Logf("%s: %+v; site within %.2f dB", polarization, d, 4-r.Verdict.Margin)
		if d.Mean > 0.2 || d.Largest > 0.6 || r.Verdict.Margin < 3 || d.Covered < 0.8 {
			t.Errorf("%s: %+v", polarization, r.Verdict)
		}
	}
}

func TestASiteThatLosesFiveDecibelsFails(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "standard-site"), config.Override{Key: "frequency.points", Value: "6"})
	if r := mt.Must(method.Analyze(in))(t); r.Verdict.Margin < 3 || len(r.Warnings) > 0 || len(r.Curves) != 3 {
		t.Errorf("%+v, %v", r.Verdict, r.Warnings)
	}
	for i := range in.Sweeps {
		in.Sweeps[i].S21[2] *= complex(math.Pow(10, -5.0/20), 0)
	}
	r := mt.Must(method.Analyze(in))(t)
	if r.Verdict.Pass || r.Verdict.FrequencyHz != 300e6 || !(math.Abs(mt.Value(r, "bicone-b", 300e6, "nsa_deviation_db")-5) < 0.5) {
		t.Errorf("%+v", r.Verdict)
	}
	in.Partial = true
	for count, all := 0, in.Sweeps; count < len(all); count += 10 {
		in.Sweeps = all[:count]
		r := mt.Must(method.Analyze(in))(t)
		if page := method.Diagnose(in, view.Selection{}); len(page.Charts) == 0 || (r.Verdict != nil) != (count > len(all)/3) {
			t.Errorf("after %d sweeps: %+v, %v", count, r.Verdict, page.Warnings)
		}
	}
}

// Site standards tabulate 29.8 dB at 30 MHz for this geometry.
func TestOnePairOnMaximumHoldChecksTheSite(t *testing.T) {
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", `method = "standard-site"
geometry = {distance = "10 m", tx_height = "1 m"}
height_scan = {start = "1 m", stop = "4 m"}
nsa = {tx_file = "af.csv", rx_file = "af.csv"}
data = [{tx = "a", rx = "b", file = "held.csv"}]`,
		"af.csv", "frequency_hz,af_db_per_m\n20000000,12\n40000000,12\n", "held.csv", "frequency_hz,s21_db\n30000000,-55\n")))(t)
	if nsa := mt.Value(r, "", 30e6, "nsa_db"); !(math.Abs(nsa-31) < 1e-9) || math.Abs(r.Verdict.Margin-2.8) > 0.1 {
		t.Errorf("NSA %g dB, %+v", nsa, r.Verdict)
	}
}

func TestAnySolverTakesAHeightScanAndAWrongHeightShows(t *testing.T) {
	const job = `method = "identical-pair"
frequency = {start = "400 MHz", stop = "800 MHz", points = 3}
geometry = {distance = "10 m", tx_height = "2 m", ground = "metal"}
height_scan = {start = "1 m", stop = "4 m"}
antenna = [{name = "a", kind = "biconical"}]`
	in := mt.Simulate(t, job)
	r := mt.Must(method.Analyze(in))(t)
	if miss := mt.Value(r, "a", 600e6, "gain_dbi") - mt.Value(r, "a", 600e6, "simulated_gain_dbi"); !(math.Abs(miss) < 0.2) || len(r.Warnings) > 0 {
		t.Errorf("off by %g dB; %v", miss, r.Warnings)
	}
	in.Job.Geometry.TxHeight = 1
	if r = mt.Must(method.Analyze(in))(t); !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "two-ray") }) {
		t.Errorf("got %v", r.Warnings)
	}
}
