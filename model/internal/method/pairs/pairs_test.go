package pairs_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/result"
	"antcal/model/view"
)

// friis writes the table that two antennas with this product of gains give at 3 m, at 1, 2 and 3 GHz.
func friis(productDB float64) string {
	table := "frequency_hz,s21_db\n"
	for _, f := range []float64{1e9, 2e9, 3e9} {
		table += fmt.Sprintf("%.0f,%.9f\n", f, productDB+20*math.Log10(299792458/f/(4*math.Pi*3)))
	}
	return table
}

// job lists pairs such as "ab", each in a file of that name.
func job(methodName, more string, pairs ...string) string {
	text := fmt.Sprintf("method = %q\n[geometry]\ndistance = \"3 m\"\n%s\n", methodName, more)
	for _, p := range pairs {
		text += fmt.Sprintf("[[data]]\ntx = \"%c\"\nrx = \"%c\"\nfile = \"%s.csv\"\n", p[0], p[1], p)
	}
	return text
}

// analyze uses antennas a, b, c and d of 10, 12, 7 and 3 dBi. Further files replace or add to theirs.
func analyze(t *testing.T, jobText string, files ...string) (*result.Result, error) {
	t.Helper()
	return mt.Analyze(mt.Folder(t, append([]string{"job.toml", jobText,
		"ab.csv", friis(22), "ac.csv", friis(17), "bc.csv", friis(19), "ad.csv", friis(13), "bd.csv", friis(15), "aa.csv", friis(20)}, files...)...))
}

func expect(t *testing.T, r *result.Result, antenna, column string, want float64) {
	t.Helper()
	if got := mt.Value(r, antenna, 2e9, column); !(math.Abs(got-want) < 1e-3) {
		t.Errorf("%s of %s = %.4f, want %.4f", column, antenna, got, want)
	}
}

func warns(r *result.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestTheComputedDipolesComeBackInAmplitudeAndPhase(t *testing.T) {
	for name, antenna := range map[string]string{"three-antenna": "", "identical-pair": "a"} {
		r := mt.Must(mt.Analyze(mt.Range("complex-factor/" + name + ".toml")))(t)
		truth := mt.Range("complex-factor/truth.csv")
		level, phase := mt.Against(t, r, truth, antenna, "af_db_per_m"), mt.Against(t, r, truth, antenna, "af_phase_deg")
		if level.Mean > 0.01 || level.Largest > 0.03 || phase.Mean > 0.6 || phase.Largest > 1 || r.Origin != result.Computed {
			t.Errorf("%s: level %+v, phase %+v, origin %s", name, level, phase, r.Origin)
		}
	}
}

func TestEachSolversTemplateRecoversTheSimulatedGains(t *testing.T) {
	for _, name := range []string{config.ThreeAntenna, config.IdenticalPair, config.ReferenceAntenna} {
		r := mt.Must(method.Analyze(mt.Simulate(t, mt.Template(t, name))))(t)
		if len(r.Curves) == 0 || len(r.Warnings) > 0 {
			t.Errorf("%s: %d curves, warnings %q", name, len(r.Curves), r.Warnings)
		}
		for _, c := range r.Curves {
			for i, truth := range c.Values(result.Quantity{Key: "simulated_gain_dbi"})[:201] {
				if got := c.Values(result.Gain)[i]; math.Abs(got-truth) > 0.05 {
					t.Fatalf("%s: %s has %.3f dBi at point %d, want %.3f", name, c.Antenna, got, i, truth)
				}
			}
		}
	}
}

func TestPolarizationLossAndUnequalHeightsAreTakenOut(t *testing.T) {
	r := mt.Must(analyze(t, job("identical-pair", "polarization_loss_factor = 0.5\ntx_height = \"1 m\"\nrx_height = \"5 m\"", "aa")))(t)
	expect(t, r, "a", "gain_dbi", 10+3.0103/2+10*math.Log10(5.0/3))
}

func TestALoopGetsItsMagneticFactor(t *testing.T) {
	r := mt.Must(analyze(t, job("three-antenna", "[[antenna]]\nname = \"c\"\nkind = \"loop\"", "ab", "ac", "bc")))(t)
	expect(t, r, "c", "af_h_db_s_per_m", 20*math.Log10(2000)-29.7737-7-51.5206)
	if !math.IsNaN(mt.Value(r, "a", 2e9, "af_h_db_s_per_m")) || !math.IsNaN(mt.Value(r, "a", 2e9, "af_phase_deg")) {
		t.Error("a has a magnetic factor or a phase, with no loop and no phase in the data")
	}
}

func TestMismatchIsTakenOutOfTheAntennaThatShowedIt(t *testing.T) {
	s21 := math.Pow(10, 22.0/20) * 299792458 / 2e9 / (4 * math.Pi * 3)
	touchstone := fmt.Sprintf("# GHz S RI R 50\n2 0.6 0 %[1]g 0 %[1]g 0 0 0.8\n", s21)
	text := strings.Replace(job("three-antenna", "[frequency]\nlist = [\"2 GHz\"]", "ab", "ac", "bc"), "ab.csv", "ab.s2p", 1)
	r := mt.Must(analyze(t, text, "ab.s2p", touchstone))(t)
	expect(t, r, "a", "gain_matched_dbi", 10-10*math.Log10(0.64))
	expect(t, r, "b", "gain_matched_dbi", 12-10*math.Log10(0.36))
}

func TestSparePairsShowAnErrorAsClosure(t *testing.T) {
	r := mt.Must(analyze(t, job("three-antenna", "", "ab", "ac", "bc", "ad", "bd"), "bd.csv", friis(17)))(t)
	// The ring a-c-b-d misses by 2 dB, a quarter in each side.
	expect(t, r, "a", "closure_db", 1)
	if !warns(r, "spare pairs disagree by up to 0.50 dB") {
		t.Errorf("warnings: %q", r.Warnings)
	}
}

func TestAReferenceIsInterpolatedFromGainOrFactor(t *testing.T) {
	text := job("reference-antenna", "[reference]\nantenna = \"b\"\nfile = \"b.csv\"", "ab", "ac")
	factor := 20*math.Log10(2000) - 29.7737 - 12
	for _, table := range []string{
		"frequency_hz,gain_dbi,uncertainty_db\n5e8,9,0.4\n3.5e9,15,0.4\n",
		fmt.Sprintf("frequency_hz,af_db_per_m,uncertainty_db\n1e9,%f,0.4\n3e9,%f,0.4\n", factor-4, factor+4),
	} {
		r := mt.Must(analyze(t, text, "b.csv", table))(t)
		expect(t, r, "a", "gain_dbi", 10)
		expect(t, r, "c", "gain_dbi", 7)
		expect(t, r, "c", "uncertainty_db", 0.4)
	}
}

func TestSharedErrorsEnterByAHalfAndIndependentOnesByRootThreeOverTwo(t *testing.T) {
	const term = "[[uncertainty]]\nname = \"cables\"\nvalue = \"0.2 dB\"\nshared = %v"
	for shared, sensitivity := range map[bool]float64{true: 0.5, false: math.Sqrt(3) / 2} {
		r := mt.Must(analyze(t, job("three-antenna", fmt.Sprintf(term, shared), "ab", "ac", "bc")))(t)
		expect(t, r, "a", "uncertainty_db", 2*0.2*sensitivity)
		b := r.Curves[0].Budget
		if got := b.Terms[0].Sensitivity[1]; math.Abs(got-sensitivity) > 1e-9 || slices.Contains(b.Undeclared, "cables") || !slices.Contains(b.Undeclared, "mismatch") {
			t.Errorf("shared %v: sensitivity %v, undeclared %v", shared, got, b.Undeclared)
		}
	}
}

func TestRepeatsAreAveragedAndTheirScatterEntersTheBudget(t *testing.T) {
	r := mt.Must(analyze(t, job("identical-pair", "", "aa", "aa2", "aa3"), "aa2.csv", friis(20.2), "aa3.csv", friis(20.4)))(t)
	expect(t, r, "a", "gain_dbi", 10.1)
	expect(t, r, "a", "uncertainty_db", 4.5266*0.5*0.2/math.Sqrt(3))
}

func TestDoubtfulDataNeverBecomesASilentNumber(t *testing.T) {
	three := job("three-antenna", "", "ab", "ac", "bc")
	reference := job("reference-antenna", "[reference]\nantenna = \"b\"\nfile = \"b.csv\"", "ab")
	for _, c := range []struct{ job, file, content, want string }{
		{job("three-antenna", "", "ab", "ac"), "x", "", "the pair b → c is missing"},
		{job("three-antenna", "", "aa"), "x", "", `use method = "identical-pair"`},
		{three, "bc.csv", strings.Replace(friis(19), "2000000000", "2100000000", 1), "point 2 is 2 GHz in"},
		{three, "bc.csv", friis(19) + "4e9,-40\n", "4 points over 1–4 GHz"},
		{three, "bc.csv", "frequency_hz,s21_re,s21_im\n1e9,1,0\n2e9,0,0\n3e9,1,0\n", "S21 is 0 at 2 GHz"},
		{three, "bc.csv", "frequency_hz,s21_db\n1e9,-40\n2e9,nan\n3e9,-40\n", "bc.csv:3"},
		{three, "bc.csv", "distance_m,frequency_hz,s21_db\n1,1e9,-40\n2,1e9,-46\n", "add an [extrapolation] section"},
		{job("three-antenna", "[frequency]\nstop = \"8 GHz\"", "ab", "ac", "bc"), "x", "", "covers 1–3 GHz, but the job asks for 1–8 GHz; lower frequency.stop"},
		{strings.Replace(three, `distance = "3 m"`, "", 1), "x", "", "the distance between the antennas is missing"},
		{strings.Replace(three, "ac.csv", "gone.csv", 1), "x", "", "job.toml:12: there is no file"},
		{reference, "b.csv", "frequency_hz,gain_dbi\n1e9,12\n2.9e9,12\n", "never extrapolated"},
	} {
		_, err := analyze(t, c.job, c.file, c.content)
		var bad interface{ BadInput() }
		if !errors.As(err, &bad) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v\nwant %s", err, c.want)
		}
	}
}

func TestNearFieldWeakSignalAndNoCorrectionAreWarnedAbout(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "three-antenna"), config.Override{Key: "geometry.distance", Value: `"2 m"`}, config.Override{Key: "sweep.power", Value: `"-60 dBm"`})
	in.Sweeps[1].Correction = instruments.CorrectionOff
	r := mt.Must(method.Analyze(in))(t)
	for _, want := range []string{"near field of horn-a at 5.225–6 GHz", "weak or noisy", "correction was off"} {
		if !warns(r, want) {
			t.Errorf("no warning of %q in %q", want, r.Warnings)
		}
	}
}

func TestAPartialRunGivesWhatItHasAndSaysSo(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "three-antenna"))
	all := in.Sweeps
	for done := range 3 {
		in.Sweeps, in.Partial = all[:done], true
		r := mt.Must(method.Analyze(in))(t)
		var text bytes.Buffer
		if err := r.Write(&text, "csv"); err != nil || len(r.Curves) != done || strings.Contains(text.String(), "gain_dbi") || !r.Partial {
			t.Errorf("after %d pairs: %d curves, %v, %.80s", done, len(r.Curves), err, &text)
		}
		if page := method.Diagnose(in, view.Selection{}); len(page.Subjects) != done {
			t.Errorf("after %d pairs the page shows %v", done, page.Subjects)
		}
	}
}

func TestOnlyOneAntennaChangesFromPairToPair(t *testing.T) {
	in := mt.Simulate(t, mt.Template(t, "three-antenna")+"[[antenna]]\nname = \"d\"\n[[antenna]]\nname = \"e\"\n")
	if len(in.Sweeps) != 10 {
		t.Fatalf("five antennas make %d pairs", len(in.Sweeps))
	}
	for i, s := range in.Sweeps[1:] {
		if before := in.Sweeps[i]; s.Tx != before.Tx && s.Rx != before.Rx {
			t.Errorf("%s → %s follows %s → %s", s.Tx, s.Rx, before.Tx, before.Rx)
		}
	}
}
