package pattern_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	. "antcal/model/internal/method/methodtest"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

const middleHz = 1.9e9

func simulate(t testing.TB, pairs ...string) method.Input {
	t.Helper()
	return Simulate(t, Template(t, "pattern"), set(append([]string{"frequency.points", "3"}, pairs...)...)...)
}

func planOf(t *testing.T, pairs ...string) (plan.Plan, view.Page, error) {
	t.Helper()
	job, err := config.ParseJob("job.toml", []byte(Template(t, "pattern")), set(pairs...)...)
	if err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	return method.Plan(method.Input{Job: job, Files: method.SimFiles(job, nil)})
}

func TestEveryWayToScanFindsTheSameHorn(t *testing.T) {
	first := Must(method.Analyze(simulate(t)))(t)
	if first.Warnings != nil {
		t.Errorf("the template is warned of: %q", first.Warnings)
	}
	want := map[string]float64{"gain_dbi": Value(first, "", middleHz, "simulated_gain_dbi")}
	for _, column := range []string{"efficiency_db", "beamwidth_e_deg", "beamwidth_h_deg", "front_to_back_db", "side_lobe_db"} {
		want[column] = Value(first, "", middleHz, column)
	}
	for _, way := range [][]string{
		{"pattern.scan", `"conical"`, "pattern.polarization", `"pass"`},
		{"pattern.scan", `"conical"`, "pattern.polarization", `"port"`, "pattern.turntable", `"phi"`},
		{"pattern.polarization", `"axis"`, "repeats", "2"},
	} {
		expect(t, Must(method.Analyze(simulate(t, way...)))(t), middleHz, 0.04, want)
	}
	// The simulated horn loses 6 % of what it accepts, and its back is (1 − 0.85) / (1 + 0.85) of its front.
	net := Must(method.Analyze(simulate(t, "pattern.power", `"net"`)))(t)
	expect(t, net, middleHz, 0.01, map[string]float64{"efficiency_db": -0.269, "front_to_back_db": 21.82})
	expect(t, net, middleHz, 0.1, map[string]float64{"cross_polar_db": -33.98, "peak_theta_deg": 90, "peak_phi_deg": 0})

	cut := Must(method.Analyze(simulate(t, "pattern.scan", `"cut"`)))(t)
	expect(t, cut, middleHz, 0.04, map[string]float64{"gain_dbi": want["gain_dbi"], "beamwidth_deg": want["beamwidth_h_deg"]})
	cut = Must(method.Analyze(simulate(t, "pattern.scan", `"cut"`, "pattern.phi", `"0 deg"`, "pattern.polarization", `"theta"`)))(t)
	expect(t, cut, middleHz, 0.04, map[string]float64{"gain_dbi": want["gain_dbi"], "beamwidth_deg": want["beamwidth_e_deg"]})
}

func TestAnActiveDeviceGivesBackItsPowerAndSensitivity(t *testing.T) {
	job := strings.Replace(Template(t, "pattern"), `kind = "horn"`, `kind = "device"`, 1)
	measure := func(pairs ...string) *result.Result {
		return Must(method.Analyze(Simulate(t, job, set(append([]string{"frequency.points", "3", "pattern.step", `"30 deg"`}, pairs...)...)...)))(t)
	}
	efficiencyDB := Value(measure(), "", middleHz, "efficiency_db")
	expect(t, measure("pattern.measure", `"power"`, "pattern.input_power", `"23 dBm"`), middleHz, 0.01, map[string]float64{"trp_dbm": 23 + efficiencyDB, "efficiency_db": efficiencyDB})
	expect(t, measure("pattern.measure", `"sensitivity"`), middleHz, 0.01, map[string]float64{"tis_dbm": -106 - efficiencyDB})
}

func TestScansGoBackAndForthAndMeasureEachDirectionOnce(t *testing.T) {
	for _, scan := range []string{`"conical"`, `"great-circle"`} {
		for _, polarization := range []string{`"pass"`, `"switch"`} {
			p, _, err := planOf(t, "pattern.scan", scan, "pattern.polarization", polarization)
			if err != nil {
				t.Fatal(err)
			}
			steps, seen, longMoves, changes := p.Steps[2:], map[sweep.Place]bool{}, 0, 0
			for i, step := range steps {
				seen[step.Label.Place] = true
				for k, position := range step.Axes {
					moveDeg := math.Abs(position.Value - steps[max(i-1, 0)].Axes[k].Value)
					switch {
					case position.Value < 0 || position.Value >= 360:
						t.Fatalf("%s leaves one turn: %+v", scan, step)
					case position.Axis == plan.Polarization && moveDeg > 0:
						changes++
					case moveDeg > 20:
						longMoves++
					}
				}
			}
			const directions = 17*36 + 2
			wantChanges := map[string]int{`"pass"`: 1, `"switch"`: directions}[polarization]
			if len(steps) != 2*directions || len(seen) != len(steps) || longMoves > 2 || changes != wantChanges {
				t.Errorf("%s, %s: %d steps at %d places, %d long moves, %d changes", scan, polarization, len(steps), len(seen), longMoves, changes)
			}
		}
	}
}

func TestAPlanRefusesOrWarnsBeforeMeasuring(t *testing.T) {
	for want, pairs := range map[string][]string{
		"more than a run can hold": {"pattern.step", `"0.01 deg"`},
		"does not divide 180":      {"pattern.step", `"7 deg"`},
		"need both polarizations":  {"pattern.polarization", `"theta"`},
		"needs a network analyser": {"pattern.polarization", `"port"`, "pattern.measure", `"power"`},
		"too coarse":               {"pattern.step", `"30 deg"`},
		"Fresnel region of horn":   {"geometry.distance", `"1 m"`},
		"misses a cap of 30 deg":   {"pattern.theta_max", `"155 deg"`},
		"rx_cable_loss":            {"pattern.measure", `"power"`},
	} {
		_, page, err := planOf(t, pairs...)
		if err != nil {
			page.Warnings = []string{err.Error()}
		}
		if !strings.Contains(strings.Join(page.Warnings, "\n"), want) {
			t.Errorf("%q: got %q, want %q", pairs, page.Warnings, want)
		}
	}
}

func TestTheChartsGrowWithTheScanAndAnUnfinishedOneHasNoTotals(t *testing.T) {
	for _, way := range [][]string{{"pattern.scan", `"conical"`, "pattern.polarization", `"pass"`}, {}} {
		in := simulate(t, append(way, "pattern.step", `"30 deg"`)...)
		all, drawn := in.Sweeps, 0
		in.Memo = method.NewMemo()
		for n := range len(all) + 1 {
			in.Sweeps, in.Partial = all[:n], n < len(all)
			page := method.Diagnose(in, view.Selection{})
			if n <= 2 {
				continue
			}
			levels := slices.DeleteFunc(slices.Concat(chart(t, page, "Sphere map").Sphere.LevelDB...), math.IsNaN)
			if len(levels) < drawn || len(chart(t, page, "Polar cut").Series[0].X) == 0 {
				t.Fatalf("after %d sweeps the map has %d levels, and had %d", n, len(levels), drawn)
			}
			drawn = len(levels)
			r := Must(method.Analyze(in))(t)
			if math.IsNaN(Value(r, "", middleHz, "efficiency_db")) != in.Partial {
				t.Fatalf("after %d of %d sweeps: %+v", n, len(all), r.Curves[0])
			}
			if !in.Partial && (drawn != 7*12 || math.Abs(slices.Max(levels)-Value(r, "", middleHz, "simulated_gain_dbi")) > 0.02) {
				t.Errorf("the map has %d levels, up to %.2f dBi", drawn, slices.Max(levels))
			}
		}
	}
}

func TestResultsDoNotDependOnTheNumberOfCores(t *testing.T) {
	in := simulate(t, "frequency.points", "21", "pattern.step", `"15 deg"`)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := Must(method.Analyze(in))(t)
	runtime.GOMAXPROCS(3)
	if three := Must(method.Analyze(in))(t); !reflect.DeepEqual(one.Curves[0].Columns[:6], three.Curves[0].Columns[:6]) {
		t.Error("the results differ")
	}
}

// largeSphere is laid out as a file's sweeps are, which share their frequencies.
func largeSphere(b *testing.B) method.Input {
	in := simulate(b, "frequency.points", "201", "pattern.step", `"5 deg"`)
	for i := range in.Sweeps {
		in.Sweeps[i].FrequencyHz = in.Sweeps[0].FrequencyHz
	}
	certificate := Must(in.Files(in.Job.Reference.File))(b)
	in.Origin, in.Files = result.Files, func(string) ([]byte, error) { return certificate, nil }
	return in
}

func BenchmarkSphereOf5DegreesAnd201Frequencies(b *testing.B) {
	in := largeSphere(b)
	for b.Loop() {
		Must(method.Analyze(in))(b)
	}
}

func BenchmarkDiagnoseSphereOf5Degrees(b *testing.B) {
	in := largeSphere(b)
	in.Partial = true
	for b.Loop() {
		method.Diagnose(in, view.Selection{})
	}
}
