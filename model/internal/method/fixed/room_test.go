package fixed_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/internal/plan"
	"antcal/model/result"
	"antcal/model/view"
)

var trueGain = result.Quantity{Key: "simulated_gain_dbi"}

func set(key, text string) config.Override {
	return config.Override{Key: key, Value: strconv.Quote(text)}
}

func warns(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

// roomJob has antennas named by the letters given.
func roomJob(methodName, antennas, more string) string {
	text := fmt.Sprintf("method = %q\n[frequency]\nstart = \"800 MHz\"\nstop = \"1.6 GHz\"\nstep = \"10 MHz\"\n"+
		"[geometry]\ndistance = \"0.7 m\"\ntx_height = \"0.6 m\"\nrx_height = \"0.5 m\"\n[reflections]\nremove = \"gate\"\n%s\n", methodName, more)
	for _, name := range antennas {
		text += fmt.Sprintf("[[antenna]]\nname = \"%c\"\nkind = \"biconical\"\n", name)
	}
	return text
}

func planOf(text string, overrides ...config.Override) (plan.Plan, view.Page, error) {
	job, err := config.ParseJob("job.toml", []byte(text), overrides...)
	if err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	return method.Plan(method.Input{Job: job})
}

// offTruth returns the largest error of a simulated result, and fails if the uncertainty does not cover it.
func offTruth(t *testing.T, r *result.Result) (worstDB float64) {
	t.Helper()
	if len(r.Curves) == 0 {
		t.Fatal("no curves")
	}
	for _, c := range r.Curves {
		for i, want := range c.Values(trueGain) {
			errorDB := math.Abs(c.Values(result.Gain)[i] - want)
			if worstDB = max(worstDB, errorDB); !(errorDB <= c.Values(result.Uncertainty)[i]) {
				t.Fatalf("%s at %g Hz: %.3f dB off, against an uncertainty of %.3f dB", c.Antenna, c.FrequencyHz[i], errorDB, c.Values(result.Uncertainty)[i])
			}
		}
	}
	return worstDB
}

func TestEveryRemovalWorksWithEverySolver(t *testing.T) {
	for solver, text := range map[string]string{
		"three":     roomJob(config.ThreeAntenna, "abc", ""),
		"identical": roomJob(config.IdenticalPair, "a", ""),
		"reference": roomJob(config.ReferenceAntenna, "ab", "[reference]\nantenna = \"a\"\nfile = \"sim:certificate\""),
	} {
		for _, removal := range removals {
			r := mt.Must(method.Analyze(mt.Simulate(t, text, set("reflections.remove", removal))))(t)
			worstDB, leftIn := offTruth(t, r), removal == config.RemoveNone
			if leftIn != (worstDB > 0.2) || leftIn != warns(r.Warnings, "reflections move S21") || !leftIn && r.Warnings != nil {
				t.Errorf("%s, %s: %.3f dB off, warnings %q", solver, removal, worstDB, r.Warnings)
			}
		}
	}
}

func TestAMetalFloorIsRemovedInBothPolarizations(t *testing.T) {
	for _, polarization := range []string{"horizontal", "vertical"} {
		in := mt.Simulate(t, roomJob(config.ThreeAntenna, "abc", ""), set("geometry.ground", "metal"), set("geometry.polarization", polarization))
		if r := mt.Must(method.Analyze(in))(t); offTruth(t, r) > 0.1 || r.Warnings != nil {
			t.Errorf("%s: %.3f dB off, warnings %q", polarization, offTruth(t, r), r.Warnings)
		}
	}
}

func TestTheTemplatesBandsJoinIntoOneCurve(t *testing.T) {
	r := mt.Must(method.Analyze(mt.Simulate(t, mt.Template(t, "room"))))(t)
	points := map[string]int{}
	for _, c := range r.Curves {
		points[c.Antenna] = len(c.FrequencyHz)
		if phase := c.Values(result.FactorPhase); phase == nil || math.Abs(phase[100]-phase[99]) > 10 {
			t.Errorf("%s has no phase, or a step in it", c.Antenna)
		}
	}
	if offTruth(t, r) > 0.1 || r.Warnings != nil || points["cone"] != 281 || points["loop"] != 281 || points["long"] != 161 || points["short"] != 181 {
		t.Errorf("%.3f dB off, points %v, warnings %q", offTruth(t, r), points, r.Warnings)
	}
	if math.IsNaN(mt.Value(r, "loop", 1e9, "af_h_db_s_per_m")) {
		t.Error("the loop has no magnetic antenna factor")
	}
}

func TestBandsThatDisagreeAreFadedReportedAndCounted(t *testing.T) {
	table := func(productDB float64, gridHz ...float64) string {
		text := "frequency_hz,s21_db\n"
		for _, f := range gridHz {
			text += fmt.Sprintf("%.0f,%.9f\n", f, productDB+20*math.Log10(lightSpeed/f/(4*math.Pi*3)))
		}
		return text
	}
	const job = `method = "identical-pair"
band = [{start = "1 GHz", stop = "4 GHz", distance = "3 m"}, {start = "2 GHz", stop = "5 GHz", distance = "6 m"}]
data = [{tx = "a", rx = "a", file = "low.csv", band = 1}, {tx = "a", rx = "a", file = "high.csv", band = 2}]
uncertainty = [{name = "cables", value = "0.2 dB"}]`
	r := mt.Must(mt.Analyze(mt.Folder(t, "job.toml", job, "low.csv", table(20, 1e9, 2e9, 3e9, 4e9), "high.csv", table(22-6.0206, 2e9, 3.5e9, 5e9))))(t)
	for _, c := range []struct {
		frequencyHz float64
		column      string
		want        float64
	}{
		{1e9, "gain_dbi", 10}, {2e9, "gain_dbi", 10}, {3e9, "gain_dbi", 10.5}, {5e9, "gain_dbi", 11}, {3e9, "overlap_db", 1},
		{1e9, "uncertainty_db", 0.2}, {3e9, "uncertainty_db", 2 * math.Hypot(0.1, 0.5)},
	} {
		if got := mt.Value(r, "a", c.frequencyHz, c.column); !(math.Abs(got-c.want) < 1e-3) {
			t.Errorf("%s at %g Hz is %.4f, want %.4f", c.column, c.frequencyHz, got, c.want)
		}
	}
	if cables := r.Curves[0].Budget.Terms[0]; !warns(r.Warnings, "bands 1 and 2 disagree by up to 1.00 dB at 2–3.5 GHz") || math.Abs(cables.Sensitivity[0]-0.5) > 1e-9 {
		t.Errorf("warnings %q, sensitivity %v", r.Warnings, cables.Sensitivity)
	}
}

func TestEachPairIsMountedOnceAndOneAntennaChangesAtATime(t *testing.T) {
	p, page, err := planOf(mt.Template(t, "room"))
	if err != nil || page.Warnings != nil || len(p.Mountings) != 6 {
		t.Fatalf("%d mountings, warnings %q, %v", len(p.Mountings), page.Warnings, err)
	}
	var swaps, moves int
	for i, m := range p.Mountings[1:] {
		before := p.Mountings[i].Scene
		if m.Scene.Tx != before.Tx {
			swaps++
		}
		if m.Scene.Rx != before.Rx {
			swaps++
		}
		if m.Scene.DistanceM != before.DistanceM {
			moves++
		}
	}
	if text := page.Text(); swaps != 4 || moves != 1 || !strings.Contains(text, "2.17–3.94") || !strings.Contains(text, "Proposed bands") {
		t.Errorf("%d swaps and %d moves\n%s", swaps, moves, text)
	}
}

func TestAJobWithNoDistanceMeasuresTheProposedBands(t *testing.T) {
	text := strings.Replace(roomJob(config.ThreeAntenna, "abc", "[band_plan]\nmin_distance = \"0.6 m\"\nmax_distance = \"1.5 m\""), "distance = \"0.7 m\"\n", "", 1)
	in := mt.Simulate(t, text, set("reflections.remove", "none"))
	r := mt.Must(method.Analyze(in))(t)
	if offTruth(t, r); len(in.Sweeps) < 6 || len(r.Curves[0].FrequencyHz) != 81 || warns(r.Warnings, "opposes") {
		t.Errorf("%d sweeps, %d points, warnings %q", len(in.Sweeps), len(r.Curves[0].FrequencyHz), r.Warnings)
	}
}

func TestALiveSweepIsWidenedInItsOwnSteps(t *testing.T) {
	text := roomJob(config.IdenticalPair, "a", "")
	for _, c := range []struct {
		override        config.Override
		startHz, stopHz float64
	}{{set("reflections.remove", "gate"), 270e6, 2.77e9}, {set("reflections.sweep_stop", "2 GHz"), 270e6, 2e9}, {set("reflections.remove", "absorber"), 800e6, 1.6e9}} {
		p, _, err := planOf(text, c.override)
		if err != nil {
			t.Fatal(err)
		}
		if grid := analysis.Grid(p.Steps[0].Segments); grid[0] != c.startHz || grid[len(grid)-1] != c.stopHz || grid[1]-grid[0] != 10e6 {
			t.Errorf("%v: %s", c.override, analysis.Points(grid))
		}
	}
}

func TestAPartialRoomRunCanAlwaysBeShown(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "room"), set("reflections.remove", "absorber"), set("frequency.step", "20 MHz"))
	all := in.Sweeps
	for done := range all {
		in.Sweeps, in.Partial = all[:done], true
		mt.Must(method.Analyze(in))(t)
		if page := method.Diagnose(in, view.Selection{}); len(page.Subjects) != done/2 {
			t.Errorf("after %d sweeps the page shows %q: %q", done, page.Subjects, page.Warnings)
		}
	}
}

func TestKeysMoveTheGateAndTheResultFollows(t *testing.T) {
	path := mt.Range("room/gate.toml")
	var overrides []config.Override
	for range 7 {
		page := method.Diagnose(mt.Must(mt.Open(path, overrides...))(t), view.Selection{})
		// The floor's ray is 1.209 m long, and 1.97 ns late.
		if mark := page.Charts[0].Marks[0]; page.Tables[0].Rows[0][0] != "1.21" || mark.Label != "floor" || mark.X < 4 || len(page.Charts[1].Series) != 2 {
			t.Fatalf("echoes %v, mark %v", page.Tables[0].Rows, mark)
		}
		choice := page.Controls[slices.IndexFunc(page.Controls, func(c view.Control) bool { return c.Key == "]" })].Choices[0]
		overrides = []config.Override{{Key: choice.Key, Value: choice.Value}}
	}
	r := mt.Must(mt.Analyze(path, overrides...))(t)
	if d := mt.Against(t, r, mt.Range("room/truth.csv"), "", "af_db_per_m"); d.Largest < 0.6 || d.Covered < 0.9 || !warns(r.Warnings, "the gate lets the echo at 1.9") {
		t.Errorf("with %v: %+v, warnings %q", overrides, d, r.Warnings)
	}
}

func TestAnUnusedBlockedFileIsAWarning(t *testing.T) {
	if r := mt.Must(mt.Analyze(mt.Range("room/absorber.toml"), set("reflections.remove", "echo-fit")))(t); !warns(r.Warnings, "the blocked sweeps are not used") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func requireRefusal(t *testing.T, err error, want string) {
	t.Helper()
	var bad interface{ BadInput() }
	if !errors.As(err, &bad) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestASweepThatCannotBeGatedSaysWhatToChange(t *testing.T) {
	for want, spoil := range map[string]func(in *method.Input){
		"too little to resolve the floor's echo": func(in *method.Input) { in.Job.Geometry.Distance = 6 },
		"alias; use steps of":                    func(in *method.Input) { in.Job.Geometry.TxHeight, in.Job.Geometry.RxHeight = 5, 5 },
		"needs even steps":                       func(in *method.Input) { in.Sweeps[0].FrequencyHz[70] += 2e6 },
		"has no phase":                           func(in *method.Input) { in.Sweeps[0].Scalar = true },
		"wider than this gate":                   func(in *method.Input) { in.Job.Reflections.GateAfter = 1e-11 },
		"this gate would alias":                  func(in *method.Input) { in.Job.Reflections.GateAfter = 1e-7 },
	} {
		in := mt.Simulate(t, roomJob(config.IdenticalPair, "a", ""))
		spoil(&in)
		_, err := method.Analyze(in)
		requireRefusal(t, err, want)
	}
}

func TestAJobThatCannotWorkIsRefusedBeforeItIsMeasured(t *testing.T) {
	const band = "[[band]]\nstart = \"1 GHz\"\nstop = \"1.2 GHz\"\n"
	for more, want := range map[string]string{
		band + `antennas = ["a", "b"]` + "\n" + band:       "job.toml:15: in band 1, three-antenna needs 3 or more",
		band + `antennas = ["a", "b", "x"]`:                `no [[antenna]] is named "x"`,
		band + `antennas = ["a", "b", "a"]`:                "listed twice",
		"[[band]]\nstart = \"1 GHz\"":                      "needs both its ends",
		"[[band]]\nstart = \"1 GHz\"\nstop = \"2 GHz\"":    "reaches beyond [frequency]",
		"[[band]]\nstart = \"801 MHz\"\nstop = \"802MHz\"": "no point of [frequency] lies in this band",
		`sweep_stop = "1 GHz"`:                             "must enclose the band",
		`sweep_stop = "2000 GHz"`:                          "use a larger step",
	} {
		_, _, err := planOf(roomJob(config.ThreeAntenna, "abc", more))
		requireRefusal(t, err, want)
	}
	_, _, err := planOf(roomJob(config.ThreeAntenna, "abc", `gate_after = "1 ns"`), set("reflections.remove", "echo-fit"))
	requireRefusal(t, err, `gate_after belongs to remove = "gate"`)
	_, err = mt.Analyze(mt.Range("room/gate.toml"), set("reflections.remove", "absorber"))
	requireRefusal(t, err, "taken again with the direct ray blocked")
}
