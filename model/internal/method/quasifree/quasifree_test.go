package quasifree_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/view"
)

var (
	givenJob   = mt.Range("quasi-free-space/extrema.toml")
	givenTruth = mt.Range("quasi-free-space/truth.csv")
)

func set(key, value string) config.Override { return config.Override{Key: key, Value: value} }

func TestEachProcedureMeetsTheComputedRange(t *testing.T) {
	for _, c := range []struct {
		key, value string
		limitDB    float64
	}{{"procedure", `"accurate"`, 0.02}, {"extrema", "3", 0.02}, {"plain", "true", 0.1}, {"procedure", `"simple"`, 0.1}} {
		r := mt.Must(mt.Analyze(givenJob, set("quasi_free_space."+c.key, c.value)))(t)
		d := mt.Against(t, r, givenTruth, "", "af_db_per_m")
		if t.Logf("%s = %s: %+v", c.key, c.value, d); d.Largest > c.limitDB || len(r.Warnings) > 0 {
			t.Error(r.Warnings)
		}
	}
}

func TestAnOpenCircuitVoltageNeedsAnEffectiveLength(t *testing.T) {
	// A tuned dipole has about 0.99 of the λ/π of a thin half-wave one.
	table, lengths := "frequency_hz,height_m,open_circuit_dbuv,voltage_dbuv\n", []string{}
	for _, line := range strings.Fields(string(mt.Must(os.ReadFile(mt.Range("quasi-free-space/scan.csv")))(t)))[1:] {
		var f, h, field, voltage float64
		mt.Must(fmt.Sscanf(line, "%g,%g,%g,%g", &f, &h, &field, &voltage))(t)
		lengthM := 0.99 * gain.Wavelength(f) / math.Pi
		table += fmt.Sprintf("%.0f,%g,%g,%g\n", f, h, field+20*math.Log10(lengthM), voltage)
		if h == 1 {
			lengths = append(lengths, fmt.Sprintf("'%.5f m'", lengthM))
		}
	}
	job := string(mt.Must(os.ReadFile(givenJob))(t))
	for section, limitDB := range map[string]float64{
		"[quasi_free_space]\neffective_length = [" + strings.Join(lengths, ",") + "]": 0.02, "[dipole]\ntuned = true\nradius = '1 mm'": 0.1,
	} {
		r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", job+section, "scan.csv", table)))(t)
		if d := mt.Against(t, r, givenTruth, "", "af_db_per_m"); d.Largest > limitDB {
			t.Errorf("%s: %+v", section, d)
		}
	}
	if _, err := mt.Analyze(mt.Folder(t, "job.toml", job, "scan.csv", table)); err == nil || !strings.Contains(err.Error(), "effective_length") {
		t.Errorf("got %v", err)
	}
}

func TestALoadedStandardGivesTheFactorOnAScanComputedByNEC(t *testing.T) {
	const frequencyHz = 400e6
	source, tables := mt.Wire{LengthM: 0.35, RadiusM: 0.001, HeightM: 1}, []string{}
	for _, rx := range []mt.Wire{{LengthM: 0.4, RadiusM: 0.001}, {LengthM: 0.352, RadiusM: 0.0015}} {
		table := "frequency_hz,height_m,s21_db\n"
		for i := range 17 {
			rx.AlongM, rx.HeightM = 10, 1.5+0.06*float64(i)
			table += fmt.Sprintf("%.0f,%.2f,%g\n", frequencyHz, rx.HeightM, gain.AmplitudeDB(mt.NEC(t, source, rx, true, 41, frequencyHz, 0, 1)[0]))
		}
		tables = append(tables, table)
	}
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", `method = "quasi-free-space"
reference.antenna = "standard"
dipole = {length = "0.4 m", radius = "1 mm"}
data = [{rx = "standard", file = "0.csv"}, {rx = "other", file = "1.csv"}]`, "0.csv", tables[0], "1.csv", tables[1])))(t)
	truth := strings.Split(string(mt.Must(os.ReadFile(mt.Range("calculable-dipole/free-space_truth.csv")))(t)), "\n")
	d := mt.Against(t, r, mt.Folder(t, "truth.csv", truth[0]+"\n"+truth[40]), "", "af_db_per_m")
	if t.Logf("%+v", d); d.Largest > 0.05 {
		t.Fail()
	}
}

func TestEveryKindOfStandardWorksOnTheSimulatedMast(t *testing.T) {
	template := strings.Replace(mt.Template(t, "quasi-free-space"), "points = 11", "points = 3", 1)
	before, after, _ := strings.Cut(template, "[dipole]")
	_, after, _ = strings.Cut(after, "[[antenna]]")
	noDipole := before + "[[antenna]]" + after
	for name, in := range map[string]method.Input{
		"loaded":    mt.Simulate(t, template, set("repeats", "2")),
		"simple":    mt.Simulate(t, template, set("quasi_free_space.procedure", `"simple"`)),
		"open":      mt.Simulate(t, strings.Replace(template, "balun = ", "# ", 1), set("quasi_free_space.open_circuit", "true")),
		"stated":    mt.Simulate(t, noDipole, set("quasi_free_space.effective_length", `"10 cm"`)),
		"certified": mt.Simulate(t, noDipole, set("reference.file", `"sim:certificate"`)),
	} {
		r, limitDB := mt.Must(method.Analyze(in))(t), 0.15
		if name == "open" {
			limitDB = 0.25 // off resonance, an open dipole feels its gap, which the simulated one lacks
		}
		for _, f := range []float64{250e6, 300e6, 350e6} {
			if miss := mt.Value(r, "dipole", f, "gain_dbi") - mt.Value(r, "dipole", f, "simulated_gain_dbi"); !(math.Abs(miss) < limitDB) {
				t.Errorf("%s: off by %g dB at %g Hz", name, miss, f)
			}
		}
		in.Partial = true
		for count, all := 0, in.Sweeps; count <= len(all); count += 1 + len(all)/16 {
			in.Sweeps = all[:count]
			mt.Must(method.Analyze(in))(t)
			if page := method.Diagnose(in, view.Selection{}); len(page.Charts) == 0 {
				t.Errorf("%s: no chart after %d sweeps: %v", name, count, page.Warnings)
			}
		}
	}
}

func TestThePlanSaysWhatSpoilsAScan(t *testing.T) {
	for want, change := range map[string]config.Override{
		"": set("name", `"x"`), "too short for three extrema": set("height_scan.stop", `"1.5 m"`), "under 5λ": set("geometry.distance", `"5 m"`),
		"polarization is vertical": set("geometry.polarization", `"vertical"`), "step is too long": set("height_scan.step", `"20 cm"`),
	} {
		job := mt.Must(config.ParseJob("job.toml", []byte(mt.Template(t, "quasi-free-space")), change, set("frequency.points", "3")))(t)
		_, page, err := method.Plan(method.Input{Job: job, Files: method.SimFiles(job, nil)})
		if said := strings.Join(page.Warnings, "\n"); err != nil || !strings.Contains(said, want) || want == "" && said != "" || len(page.Tables) != 1 {
			t.Errorf("want %q, got %q, %v", want, said, err)
		}
	}
}
