package extrapolation_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	"antcal/model/internal/method/methodtest"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

func set(keysAndValues ...string) (overrides []config.Override) {
	for pair := range slices.Chunk(keysAndValues, 2) {
		overrides = append(overrides, config.Override{Key: pair[0], Value: pair[1]})
	}
	return overrides
}

var polynomial = set("extrapolation.model", `"polynomial"`, "extrapolation.order", "3")

func open(t *testing.T, job string, overrides ...config.Override) method.Input {
	t.Helper()
	return methodtest.Must(methodtest.Open(methodtest.Range("extrapolation/"+job+".toml"), overrides...))(t)
}

func analyze(t *testing.T, in method.Input) *result.Result {
	t.Helper()
	return methodtest.Must(method.Analyze(in))(t)
}

func says(texts []string, words string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, words) })
}

func medianUncertainty(r *result.Result) float64 {
	var all []float64
	for _, c := range r.Curves {
		all = append(all, c.Values(result.Uncertainty)...)
	}
	slices.Sort(all)
	return all[len(all)/2]
}

func TestComputedRangesMeetTheirLimitsWithAnHonestUncertainty(t *testing.T) {
	for _, c := range []struct {
		job, antenna, warning string
		overrides             []config.Override
		mean, largest         float64
		referenceDB           float64
	}{
		{job: "polynomial", mean: 0.06, largest: 0.25},
		{job: "reference", antenna: "lpda-c", mean: 0.08, largest: 0.2, referenceDB: 0.2},
		{job: "wave", mean: 0.03, largest: 0.1},
		{job: "metal-floor", mean: 0.04, largest: 0.15},
		{job: "ten-points", mean: 0.04, largest: 0.18},
		{job: "metal-floor", overrides: polynomial, warning: "floor ripple", mean: 1, largest: 4},
	} {
		r := analyze(t, open(t, c.job, c.overrides...))
		d := methodtest.Against(t, r, methodtest.Range("extrapolation/truth.csv"), c.antenna, "gain_dbi")
		medianDB := math.Sqrt(math.Pow(medianUncertainty(r), 2) - c.referenceDB*c.referenceDB)
		if d.Mean > c.mean || d.Largest > c.largest || d.Covered < 0.9 || !(medianDB <= 5*d.RMS+0.05) {
			t.Errorf("%s: %+v, with a median uncertainty of %.3f dB", c.job, d, medianDB)
		}
		if c.warning != "" && !says(r.Warnings, c.warning) || c.warning == "" && c.referenceDB == 0 && len(r.Warnings) > 0 {
			t.Errorf("%s warns %q", c.job, r.Warnings)
		}
	}
}

// small is the template with few frequencies.
func small(t *testing.T, overrides ...config.Override) method.Input {
	t.Helper()
	return methodtest.Simulate(t, methodtest.Template(t, "extrapolation"), append(set("frequency.points", "6"), overrides...)...)
}

func worstErrorDB(t *testing.T, r *result.Result) (worstDB float64) {
	t.Helper()
	if len(r.Curves) == 0 {
		t.Fatal("there is no result")
	}
	for _, c := range r.Curves {
		truth := c.Values(result.Quantity{Key: "simulated_gain_dbi"})
		for i, gainDBi := range c.Values(result.Gain) {
			worstDB = max(worstDB, math.Abs(gainDBi-truth[i]))
		}
	}
	return worstDB
}

func TestTemplateFindsTheSimulatedHornsAndTheirMovingPhaseCentres(t *testing.T) {
	r := analyze(t, small(t))
	if worstDB := worstErrorDB(t, r); !(worstDB < 0.02) || len(r.Warnings) > 0 {
		t.Errorf("the gains err by %.3f dB, with warnings %q", worstDB, r.Warnings)
	}
	// The apex of a simulated horn lies its size behind the aperture, within a tenth.
	lowM, highM := methodtest.Value(r, "horn-a", 1e9, "phase_center_m"), methodtest.Value(r, "horn-a", 18e9, "phase_center_m")
	if !(lowM < 0.05 && highM > 0.2 && highM < 0.27) {
		t.Errorf("the phase centre moves from %.3f to %.3f m", lowM, highM)
	}
}

func TestEverySolverWorksFromFewDistances(t *testing.T) {
	const job = `
[frequency]
start = "2 GHz"
stop = "12 GHz"
points = 5
[extrapolation]
model = "wave"
start = "0.6 m"
stop = "4 m"
points = 12
[[antenna]]
name = "a"
kind = "horn"
size = "20 cm"
`
	const second = "[[antenna]]\nname = \"b\"\nkind = \"log-periodic\"\n"
	for solver, rest := range map[string]string{
		"identical-pair":    "",
		"reference-antenna": second + "[reference]\nantenna = \"a\"\nfile = \"sim:certificate\"\n",
		"three-antenna":     second + "[[antenna]]\nname = \"c\"\nkind = \"horn\"\n",
	} {
		r := analyze(t, methodtest.Simulate(t, fmt.Sprintf("method = %q\n", solver)+job+rest))
		if worstDB := worstErrorDB(t, r); !(worstDB < 0.05) {
			t.Errorf("%s errs by %.3f dB", solver, worstDB)
		}
	}
}

// alter returns the input with each reading changed.
func alter(in method.Input, change func(s *sweep.Sweep, i int) complex128) method.Input {
	in.Sweeps = slices.Clone(in.Sweeps)
	for n := range in.Sweeps {
		s := &in.Sweeps[n]
		changed := make([]complex128, len(s.S21))
		for i := range changed {
			changed[i] = change(s, i)
		}
		s.S21 = changed
	}
	return in
}

func withoutPhase(s *sweep.Sweep, i int) complex128 {
	s.Scalar = true
	return complex(cmplx.Abs(s.S21[i]), 0)
}

func TestMagnitudesServeThePolynomialAndAreRefusedByTheWaveModel(t *testing.T) {
	in := open(t, "polynomial")
	with, without := analyze(t, in), analyze(t, alter(in, withoutPhase))
	if a, b := methodtest.Value(with, "lpda-a", 2e9, "gain_dbi"), methodtest.Value(without, "lpda-a", 2e9, "gain_dbi"); !(math.Abs(a-b) < 1e-9) {
		t.Errorf("the gain is %g with phase and %g without", a, b)
	}
	if _, err := method.Analyze(alter(open(t, "wave"), withoutPhase)); err == nil || !strings.Contains(err.Error(), `needs phase; use model = "polynomial"`) {
		t.Errorf("the wave model said %v", err)
	}
}

func TestEachFaultHasItsWarning(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for words, in := range map[string]method.Input{
		"scan is too short:":         open(t, "polynomial", set("extrapolation.fit_stop", `"0.38 m"`)...),
		"too short for the aperture": open(t, "polynomial", set("extrapolation.aperture", `"40 cm"`)...),
		"a floor or a wall reflects": open(t, "metal-floor", set("geometry.ground", `"none"`)...),
		"order is too high":          open(t, "ten-points", set("extrapolation.model", `"polynomial"`, "extrapolation.order", "7")...),
		"less certain than not":      open(t, "polynomial", set("extrapolation.fit_start", `"2.5 m"`)...),
		"under two periods":          small(t, set("geometry.tx_height", `"0.4 m"`, "geometry.rx_height", `"0.4 m"`)...),
		"phase is spoiled": alter(open(t, "wave"), func(s *sweep.Sweep, i int) complex128 {
			return s.S21[i] * cmplx.Rect(1, 0.1*random.NormFloat64())
		}),
		"drifted by up to 0.2": alter(small(t), func(s *sweep.Sweep, i int) complex128 {
			if s.Role == sweep.Drift {
				return s.S21[i] * 1.03
			}
			return s.S21[i]
		}),
	} {
		if r := analyze(t, in); !says(r.Warnings, words) || !says(method.Diagnose(in, view.Selection{}).Warnings, words) {
			t.Errorf("no warning says %q: %q", words, r.Warnings)
		}
	}
}

func TestASeriesCutShortIsNotCalledFloorRipple(t *testing.T) {
	r := analyze(t, small(t, append(set("geometry.ground", `"none"`, "extrapolation.start", `"0.06 m"`, "extrapolation.span", `"all"`), polynomial...)...))
	if says(r.Warnings, "floor") {
		t.Errorf("free space warns %q", r.Warnings)
	}
}

func TestLostPhaseStillLeavesTheTruthWithinTheUncertainty(t *testing.T) {
	for name, change := range map[string]func(*sweep.Sweep, int) complex128{
		"all zero": func(s *sweep.Sweep, i int) complex128 { return complex(cmplx.Abs(s.S21[i]), 0) },
		"cable bends": func(s *sweep.Sweep, i int) complex128 {
			return s.S21[i] * cmplx.Rect(1, s.FrequencyHz[i]/2e10*math.Sin(3*s.DistanceM))
		},
	} {
		r := analyze(t, alter(open(t, "wave"), change))
		if d := methodtest.Against(t, r, methodtest.Range("extrapolation/truth.csv"), "", "gain_dbi"); d.Covered < 0.9 || !says(r.Warnings, "phase is spoiled") {
			t.Errorf("%s: %+v, with warnings %q", name, d, r.Warnings)
		}
	}
}

func TestAPhaseOfTheOtherSignStillGivesTheTrueGain(t *testing.T) {
	for _, job := range []string{"wave", "metal-floor", "ten-points"} {
		r := analyze(t, alter(open(t, job), func(s *sweep.Sweep, i int) complex128 { return cmplx.Conj(s.S21[i]) }))
		if d := methodtest.Against(t, r, methodtest.Range("extrapolation/truth.csv"), "", "gain_dbi"); d.Mean > 0.04 || !says(r.Warnings, "sign reversed") {
			t.Errorf("%s: %+v, with warnings %q", job, d, r.Warnings)
		}
	}
}

func TestDistancesThatThePhaseContradictsAreRefused(t *testing.T) {
	for words, stated := range map[string]func(float64) float64{
		"0.01 times as far":   func(d float64) float64 { return 100 * d },
		"0.3048 times as far": func(d float64) float64 { return d / 0.3048 },
		"1000 times as far":   func(d float64) float64 { return d / 1000 },
		"come closer":         func(d float64) float64 { return 5 - d },
	} {
		for _, job := range []string{"polynomial", "metal-floor", "ten-points"} {
			in := open(t, job)
			for i := range in.Sweeps {
				in.Sweeps[i].DistanceM = stated(in.Sweeps[i].DistanceM)
			}
			if _, err := method.Analyze(in); err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("%s: want %q, got %v", job, words, err)
			}
		}
	}
}

func TestALiveScanHasAPageAtEveryStepAndAResultOnlyOfWholePairs(t *testing.T) {
	for _, model := range []string{`"wave"`, `"polynomial"`} {
		whole := small(t, set("extrapolation.model", model, "extrapolation.step", `"12 cm"`, "frequency.stop", `"3 GHz"`, "frequency.points", "2")...)
		in := whole
		in.Partial, in.Memo = true, method.NewMemo()
		perPair := len(whole.Sweeps) / 3
		for n := range perPair + 3 {
			in.Sweeps = whole.Sweeps[:n]
			if page := method.Diagnose(in, view.Selection{}); len(page.Charts) < 4 || n > 0 && len(page.Charts[0].Series[0].X) == 0 || n == 20 && len(page.Tables) == 0 {
				t.Fatalf("%s after %d sweeps: %+v", model, n, page)
			}
			if r := analyze(t, in); len(r.Curves) != n/perPair {
				t.Fatalf("%s after %d sweeps has %d curves", model, n, len(r.Curves))
			}
		}
	}
}

func TestEveryKeyMakesAValidJobAndMovesTheResult(t *testing.T) {
	for _, job := range []string{"polynomial", "wave"} {
		base := set("extrapolation.fit_start", `"0.4 m"`, "extrapolation.fit_stop", `"3 m"`)
		in := open(t, job, base...)
		before := analyze(t, in).Curves[0].Values(result.Gain)
		var pressed string
		for _, control := range method.Diagnose(in, view.Selection{}).Controls {
			if control.Disabled != "" {
				continue
			}
			if pressed += control.Key; control.Select != nil {
				if page := method.Diagnose(in, *control.Select); page.Selection != *control.Select {
					t.Errorf("%s: %s selects %v, not %v", job, control.Key, page.Selection, *control.Select)
				}
				continue
			}
			overrides := slices.Clone(base)
			for _, c := range control.Choices {
				if overrides = slices.DeleteFunc(overrides, func(o config.Override) bool { return o.Key == c.Key }); c.Value != "" {
					overrides = append(overrides, set(c.Key, c.Value)...)
				}
			}
			if slices.Equal(before, analyze(t, open(t, job, overrides...)).Curves[0].Values(result.Gain)) {
				t.Errorf("%s: %s changes nothing", job, control.Key)
			}
		}
		if want := map[string]string{"polynomial": "woO[]{}am0", "wave": "woO[]{}m0"}[job]; pressed != want {
			t.Errorf("%s has the keys %q, want %q", job, pressed, want)
		}
	}
}

func TestATouchstoneFilePerDistanceGivesFriissGain(t *testing.T) {
	job, files := "method = \"identical-pair\"\n[extrapolation]\n", []string(nil)
	for i, d := range []float64{3, 1, 1.5, 2, 2.5, 1.2, 1} {
		// Two antennas of 10 dBi at 3 GHz, with their phase centres 2 cm behind in all.
		s21 := 10 * (299792458 / 3e9) / (4 * math.Pi * (d + 0.02))
		files = append(files, fmt.Sprint(i, ".s2p"), fmt.Sprintf("# GHz S MA R 50\n3 0 0 %.9g 10 %.9[1]g 10 0 0\n", s21))
		job += fmt.Sprintf("[[data]]\ntx = \"a\"\nrx = \"b\"\nfile = \"%d.s2p\"\ndistance = \"%g m\"\n", i, d)
	}
	r := methodtest.Must(methodtest.Analyze(methodtest.Folder(t, append([]string{"job.toml", job}, files...)...)))(t)
	if got := methodtest.Value(r, "a", 3e9, "gain_dbi"); !(math.Abs(got-10) < 0.001) {
		t.Errorf("the gain is %g dBi", got)
	}
	if !slices.ContainsFunc(r.Curves[0].Budget.Terms, func(term result.Term) bool { return term.Name == "drift" }) {
		t.Error("the position that came twice gave no drift term")
	}
}

func TestATablesRepeatOfOnePositionIsItsDriftCheck(t *testing.T) {
	const job = "method = \"identical-pair\"\n[extrapolation]\n[[data]]\ntx = \"a\"\nrx = \"b\"\nfile = \"scan.csv\"\n"
	const table = "repeat,distance_m,frequency_hz,s21_db\n1,1,1e9,-20\n1,2,1e9,-26.02\n1,4,1e9,-32.04\n1,5,1e9,-33.98\n1,10,1e9,-40\n2,1,1e9,-20.3\n"
	r := methodtest.Must(methodtest.Analyze(methodtest.Folder(t, "job.toml", job, "scan.csv", table)))(t)
	if !says(r.Warnings, "drifted by up to 0.30 dB") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestBadJobsAreRefusedBeforeAnythingMoves(t *testing.T) {
	for words, overrides := range map[string][]config.Override{
		"is not an order":          set("extrapolation.order", "9"),
		"of the polynomial only":   set("extrapolation.order", `"aic"`),
		"has many distances":       set("geometry.distance", `"3 m"`),
		"keep one of them":         set("extrapolation.points", "10"),
		"use a larger step":        set("extrapolation.step", `"0.1 mm"`),
		"does not end on":          set("extrapolation.step", `"7 cm"`),
		"is not beyond start":      set("extrapolation.stop", `"0.2 m"`),
		"widen fit_start":          set("extrapolation.fit_start", `"3.9 m"`),
		"needs 16 or more":         set("extrapolation.step", `"60 cm"`),
		"use fewer of either":      set("extrapolation.step", `"1 mm"`, "frequency.points", "100001"),
		"and the most is 100000; ": set("extrapolation.step", `"1 mm"`, "repeats", "100"),
	} {
		job, err := config.ParseJob("job.toml", []byte(methodtest.Template(t, "extrapolation")), overrides...)
		if err == nil {
			_, _, err = method.Plan(method.Input{Job: job})
		}
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}

func TestBadDataIsRefusedWithItsPlace(t *testing.T) {
	for words, spoil := range map[string]func(*sweep.Sweep){
		"at 3 m: S21 is 0 at 1 GHz": func(s *sweep.Sweep) { s.S21[0] = 0 },
		"at what distance":          func(s *sweep.Sweep) { s.Has = 0 },
		"above zero":                func(s *sweep.Sweep) { s.DistanceM = 0 },
		"no sweep at that distance": func(s *sweep.Sweep) { s.Role = sweep.Drift },
		"grids differ":              func(s *sweep.Sweep) { s.FrequencyHz, s.S21 = s.FrequencyHz[1:], s.S21[1:] },
	} {
		in := open(t, "ten-points")
		spoil(&in.Sweeps[9])
		if _, err := method.Analyze(in); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}
