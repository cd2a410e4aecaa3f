package pattern_test

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	. "antcal/model/internal/method/methodtest"
	"antcal/model/result"
	"antcal/model/view"
)

const rad = math.Pi / 180

// table writes the given columns for each direction and polarization, at 1 GHz.
func table(columns string, stepDeg, lastThetaDeg float64, cells func(theta, phi float64, polarization string) string) string {
	text := []byte("frequency_hz,theta_deg,phi_deg,polarization," + columns + "\n")
	for thetaDeg := 0.0; thetaDeg <= lastThetaDeg; thetaDeg += stepDeg {
		for phiDeg := 0.0; phiDeg < 360; phiDeg += stepDeg {
			for _, polarization := range []string{"theta", "phi"} {
				text = fmt.Appendf(text, "1e9,%g,%g,%s,%s\n", thetaDeg, phiDeg, polarization, cells(thetaDeg*rad, phiDeg*rad, polarization))
			}
		}
	}
	return string(text)
}

func level(power float64) string { return fmt.Sprintf("%.5f", 10*math.Log10(max(power, 1e-30))) }

// dipoleAlongX is the gain of a short dipole.
func dipoleAlongX(theta, phi float64, polarization string) float64 {
	if polarization == "theta" {
		return 1.5 * math.Pow(math.Cos(theta)*math.Cos(phi), 2)
	}
	return 1.5 * math.Pow(math.Sin(phi), 2)
}

// dipoleTable holds that dipole's gain plus an offset.
func dipoleTable(column string, offsetDB, lastThetaDeg float64) string {
	return table(column, 15, lastThetaDeg, func(theta, phi float64, polarization string) string {
		return level(dipoleAlongX(theta, phi, polarization) * math.Pow(10, offsetDB/10))
	})
}

const (
	oneFile       = "method = \"pattern\"\n[[data]]\ntx = \"aut\"\nfile = \"aut.csv\"\n"
	withReference = "[reference]\nantenna = \"ref\"\nfile = \"ref.csv\"\n[[data]]\ntx = \"ref\"\nfile = \"range.csv\"\n"
	certificate   = "frequency_hz,gain_dbi,uncertainty_db\n0.9e9,2,0.4\n1.1e9,2,0.4\n"
	rangeOf42dB   = "frequency_hz,polarization,s21_db\n1e9,theta,-40\n1e9,phi,-40\n"
)

func expect(t *testing.T, r *result.Result, frequencyHz, tolerance float64, want map[string]float64) {
	t.Helper()
	for column, value := range want {
		if got := Value(r, "", frequencyHz, column); !(math.Abs(got-value) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(value)) {
			t.Errorf("%s is %.4f, want %.4f", column, got, value)
		}
	}
}

func says(t *testing.T, r *result.Result, words ...string) {
	t.Helper()
	for _, want := range words {
		if text := fmt.Sprint(r.Warnings, r.Facts); !strings.Contains(text, want) {
			t.Errorf("%q is not in %s", want, text)
		}
	}
}

func chart(t *testing.T, page view.Page, title string) view.Chart {
	t.Helper()
	at := slices.IndexFunc(page.Charts, func(c view.Chart) bool { return c.Title == title })
	if at < 0 {
		t.Fatalf("no chart %q; warnings %q", title, page.Warnings)
	}
	return page.Charts[at]
}

func TestTheComputedYagiIsFoundInEveryKindOfFile(t *testing.T) {
	for job, columns := range map[string]string{
		"conical": "gain_dbi directivity_dbi efficiency_db", "great-circle": "gain_dbi directivity_dbi efficiency_db",
		"radiated-power": "trp_dbm nhprp_45_dbm nhprp_22_5_dbm directivity_dbi", "sensitivity": "tis_dbm nhpis_45_dbm directivity_dbi",
	} {
		r := Must(Analyze(Range("pattern/" + job + ".toml")))(t)
		for column := range strings.FieldsSeq(columns) {
			if d := Against(t, r, Range("pattern/truth.csv"), "", column); d.Largest > 0.005 {
				t.Errorf("%s, %s: %+v", job, column, d)
			}
		}
	}
}

func TestATableOfGainNeedsNoReferenceAndSaysWhatHasNoMeaning(t *testing.T) {
	r := Must(Analyze(Folder(t, "job.toml", oneFile+"[pattern]\ninput_power = \"10 dBm\"\n", "aut.csv", dipoleTable("gain_dbi", -1, 180))))(t)
	expect(t, r, 1e9, 0.005, map[string]float64{
		"gain_dbi": 0.761, "directivity_dbi": 1.761, "efficiency_db": -1, "average_gain_dbi": -1, "trp_dbm": 9, "eirp_dbm": 10.761,
		"beamwidth_e_deg": 90, "beamwidth_h_deg": math.NaN(), "front_to_back_db": math.NaN(), "side_lobe_db": math.NaN(),
	})
	says(t, r, "within 3 dB all round", "has no back", "no side lobe")

	r = Must(Analyze(Folder(t, "job.toml", oneFile, "aut.csv", table("gain_dbi", 30, 180, func(_, _ float64, _ string) string { return level(0.5) }))))(t)
	expect(t, r, 1e9, 1e-4, map[string]float64{"gain_dbi": 0, "directivity_dbi": 0, "nhpg_30_db": -3.0103, "peak_theta_deg": math.NaN(), "peak_phi_deg": math.NaN()})
}

func TestACutGivesNoSphereTotals(t *testing.T) {
	cut := "frequency_hz,phi_deg,gain_dbi\n"
	for deg := -180.0; deg <= 180; deg += 10 {
		cut += fmt.Sprintf("1e9,%g,%s\n", deg, level(math.Pow(1+0.5*math.Cos((deg-33)*rad), 2)))
	}
	r := Must(Analyze(Folder(t, "job.toml", oneFile, "aut.csv", cut)))(t)
	expect(t, r, 1e9, 0.01, map[string]float64{
		"gain_dbi": 3.522, "peak_phi_deg": 33, "front_to_back_db": 9.542, "average_gain_dbi": 0.5115, "beamwidth_deg": 2 * math.Acos(3/math.Sqrt2-2) / rad,
		"efficiency_db": math.NaN(), "directivity_dbi": math.NaN(),
	})
	says(t, r, "cuts do not cover the sphere")
}

func TestAFolderOfTouchstoneFilesIsACut(t *testing.T) {
	files := []string{"job.toml", strings.Replace(oneFile, "aut.csv", "cut", 1) + "[geometry]\ndistance = \"3 m\"\n[range]\nprobe_gain = \"10 dBi\"\n"}
	job := Folder(t, files...)
	dir := filepath.Join(filepath.Dir(job), "cut")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	for deg := 0; deg < 360; deg += 15 {
		text := fmt.Sprintf("# GHz S MA R 50\n1 0 0 %[1]g 0 %[1]g 0 0 0\n", 0.01*math.Abs(math.Cos(float64(deg)*rad)))
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("phi_%d.s2p", deg)), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// Free space loses 41.990 dB over 3 m at 1 GHz.
	expect(t, Must(Analyze(job))(t), 1e9, 0.01, map[string]float64{"gain_dbi": -40 + 41.990 - 10, "beamwidth_deg": 90})
}

func TestCableAndAmplifierTermsStandInForAReference(t *testing.T) {
	const terms = `[geometry]
distance = "3 m"
[range]
probe_gain = "probe.csv"
tx_cable_loss = "1 dB"
amplifier_gain = "30 dB"
rx_cable_loss = "cable.s2p"
preamplifier_gain = "20 dB"
`
	analyze := func(aut string) *result.Result {
		return Must(Analyze(Folder(t, "job.toml", oneFile+terms, "aut.csv", aut, "probe.csv", certificate,
			"cable.s2p", "# GHz S DB R 50\n0.5 -30 0 -2 0 -2 0 -30 0\n1.5 -30 0 -4 0 -4 0 -30 0\n")))(t)
	}
	const receivedDB = -41.990 + 2 - 3 + 20
	expect(t, analyze(dipoleTable("s21_db", receivedDB+29, 180)), 1e9, 0.005, map[string]float64{"gain_dbi": 1.761, "efficiency_db": 0})
	expect(t, analyze(dipoleTable("power_dbm", receivedDB+23, 180)), 1e9, 0.005, map[string]float64{"trp_dbm": 23, "eirp_dbm": 24.761})
}

func TestNetPowerLeavesOutTheMismatch(t *testing.T) {
	// A VSWR of 3 reflects a quarter of the power: 1.249 dB.
	aut := table("s21_db,s11_db", 15, 180, func(theta, phi float64, polarization string) string {
		return level(dipoleAlongX(theta, phi, polarization)*0.75*math.Pow(10, -4.2)) + ",-6.0206"
	})
	for keys, wantDB := range map[string]float64{
		"":                                       -1.249,
		"[pattern]\npower = \"net\"\n":           0,
		"[pattern]\npower = \"net\"\nvswr = 2\n": -1.249 + 0.512,
		"[range]\nreference_gain = \"net\"\nreference_vswr = 3\n": -2.499,
	} {
		r := Must(Analyze(Folder(t, "job.toml", oneFile+withReference+keys, "aut.csv", aut, "ref.csv", certificate, "range.csv", rangeOf42dB)))(t)
		expect(t, r, 1e9, 0.002, map[string]float64{"efficiency_db": wantDB, "directivity_dbi": 1.761})
		expect(t, r, 1e9, 0.02, map[string]float64{"uncertainty_db": 0.4, "efficiency_uncertainty_db": 0.4, "directivity_uncertainty_db": 0})
	}
}

func TestTheRangesPhaseIsTakenOutOfTheAxialRatio(t *testing.T) {
	// Crossed dipoles along x and y, the second in quadrature and 1.5 dB weaker, before a reflector.
	weaker, lead := complex(0, math.Pow(10, -1.5/20)), cmplx.Rect(0.5, 1)
	aut := table("s21_re,s21_im", 15, 180, func(theta, phi float64, polarization string) string {
		sin, cos := complex(math.Sin(phi), 0), complex(math.Cos(phi), 0)
		field := (cos + weaker*sin) * complex(math.Cos(theta), 0)
		if polarization == "phi" {
			field = (weaker*cos - sin) * lead
		}
		field *= complex(0.003*(1.2+math.Cos(theta)), 0)
		return fmt.Sprintf("%g,%g", real(field), imag(field))
	})
	calibration := fmt.Sprintf("frequency_hz,polarization,s21_re,s21_im\n1e9,theta,0.01,0\n1e9,phi,%g,%g\n", -0.01*real(lead), -0.01*imag(lead))
	r := Must(Analyze(Folder(t, "job.toml", oneFile+withReference, "aut.csv", aut, "ref.csv", certificate, "range.csv", calibration)))(t)
	expect(t, r, 1e9, 0.01, map[string]float64{"axial_ratio_db": 1.5, "cross_polar_db": -1.5, "peak_theta_deg": 0, "front_to_back_db": 20.828})
}

func TestPolarizationIsReadAtThePeakAndNotAtASample(t *testing.T) {
	// The field is circular at θ = 68° alone, where the beam points.
	aut := table("s21_re,s21_im", 15, 180, func(theta, phi float64, polarization string) string {
		off := theta - 68*rad
		beam, angle := 0.001*math.Pow(1+math.Sin(theta)*math.Sin(68*rad)*math.Cos(phi)+math.Cos(theta)*math.Cos(68*rad), 4), 45*rad+0.5*math.Sin(off)
		if polarization == "phi" {
			return fmt.Sprintf("0,%g", beam*math.Sin(angle))
		}
		return fmt.Sprintf("%g,0", beam*math.Cos(angle))
	})
	r := Must(Analyze(Folder(t, "job.toml", oneFile, "aut.csv", aut)))(t)
	// The nearest sample has 1.06 dB of each. Near 0 dB the axial ratio goes with the root of any error.
	expect(t, r, 1e9, 0.2, map[string]float64{"peak_theta_deg": 68, "axial_ratio_db": 0, "cross_polar_db": 0})
}

func TestAStoredCalibrationServesLaterJobsOrSaysWhyNot(t *testing.T) {
	const lengthOf3m = "[geometry]\ndistance = \"3 m\"\n"
	store := func(rows string) string {
		var stored bytes.Buffer
		r := Must(Analyze(Folder(t, "job.toml", "method = \"pattern\"\n"+withReference+lengthOf3m,
			"ref.csv", "frequency_hz,gain_dbi,uncertainty_db\n1e8,2,0.4\n3e9,2,0.4\n", "range.csv", "frequency_hz,polarization,s21_db\n"+rows)))(t)
		if err := r.Write(&stored, "csv"); err != nil {
			t.Fatal(err)
		}
		return stored.String()
	}
	reuse := func(stored, keys string) (*result.Result, error) {
		return Analyze(Folder(t, "job.toml", oneFile+keys+"[range]\ncalibration = \"stored.csv\"\n", "aut.csv", dipoleTable("s21_db", -42, 180), "stored.csv", stored))
	}
	both := func(lowHz, highHz string) string {
		return store(fmt.Sprintf("%s,theta,-39\n%[1]s,phi,-39\n%s,theta,-41\n%[2]s,phi,-41\n", lowHz, highHz))
	}
	good := both("0.95e9", "1.05e9")
	expect(t, Must(reuse(good, lengthOf3m))(t), 1e9, 0.015, map[string]float64{"gain_dbi": 1.761, "uncertainty_db": 0.4})
	for _, c := range []struct{ stored, keys, want string }{
		{both("1.1e9", "1.2e9"), "", "covers 1.1–1.2 GHz, but the job spans 1 GHz"},
		{both("0.5e9", "2e9"), "", "nothing between 500 MHz and 2 GHz"},
		{store("1e9,theta,-40\n"), "", "only the theta polarization"},
		{good, "[geometry]\ndistance = \"5 m\"\n", "a range of 3 m, but this one is 5 m"},
		{certificate, "", "holds no range calibration"},
		{strings.Replace(good, "43.0000", "NaN", 1), "", "row 3"},
	} {
		if _, err := reuse(c.stored, c.keys); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestACapACoarseGridAndAShortRangeAreReported(t *testing.T) {
	narrow := table("gain_dbi", 15, 180, func(theta, phi float64, _ string) string {
		return level(100 * math.Pow((1+math.Sin(theta)*math.Cos(phi-0.1))/2, 200))
	})
	const large = "[[antenna]]\nname = \"aut\"\nsize = \"60 cm\"\n[geometry]\ndistance = "
	for _, c := range []struct{ keys, aut, want string }{
		{"", dipoleTable("gain_dbi", 0, 150), "misses a cap of 30 deg about theta = 180 deg"},
		{"", dipoleTable("gain_dbi", 0, 90), "no totals over the sphere"},
		{"", narrow, "too coarse"},
		{"", dipoleTable("gain_dbi", 3, 180), "above 100 %"},
		{"", dipoleTable("s21_db", 0, 180), "not calibrated"},
		{"", strings.Replace(dipoleTable("gain_dbi", 0, 180), "1e9,90,0,phi", "#", 1), "one polarization only"},
		{large + `"2 m"`, dipoleTable("s21_db", 0, 180), "Fresnel region of aut"},
		{large + `"0.5 m"`, dipoleTable("s21_db", 0, 180), "reactive region of aut"},
	} {
		says(t, Must(Analyze(Folder(t, "job.toml", oneFile+c.keys, "aut.csv", c.aut)))(t), c.want)
	}
	if r := Must(Analyze(Folder(t, "job.toml", oneFile, "aut.csv", dipoleTable("gain_dbi", 0, 165))))(t); r.Warnings != nil {
		t.Errorf("a sound scan is warned of: %q", r.Warnings)
	}
}

func TestTheBudgetCoversAMissingCap(t *testing.T) {
	r := Must(Analyze(Folder(t, "job.toml", oneFile, "aut.csv", dipoleTable("gain_dbi", 0, 135))))(t)
	if errorDB, expandedDB := Value(r, "", 1e9, "efficiency_db"), Value(r, "", 1e9, "efficiency_uncertainty_db"); !(math.Abs(errorDB) < expandedDB && expandedDB < 1) {
		t.Errorf("error %.3f dB, U %.3f dB", errorDB, expandedDB)
	}
}

func TestPowerAndSensitivityOfOneDeviceShareARow(t *testing.T) {
	thresholds := table("threshold_dbm", 15, 180, func(theta, phi float64, polarization string) string {
		return level(math.Pow(10, -6.4) / max(dipoleAlongX(theta, phi, polarization), 1e-9))
	})
	r := Must(Analyze(Folder(t, "job.toml", oneFile+withReference+"[[data]]\ntx = \"aut\"\nfile = \"rx.csv\"\n",
		"aut.csv", dipoleTable("power_dbm", 20-42, 180), "rx.csv", thresholds, "ref.csv", certificate, "range.csv", rangeOf42dB)))(t)
	if expect(t, r, 1e9, 0.015, map[string]float64{"trp_dbm": 20, "tis_dbm": -106, "eis_dbm": -107.761, "tis_uncertainty_db": 0.4}); len(r.Curves) != 1 {
		t.Errorf("%d curves", len(r.Curves))
	}
}

func TestNECOutputIsLaidOverAMeasurement(t *testing.T) {
	if _, err := exec.LookPath("nec2c"); err != nil {
		t.Skip("nec2c is not installed")
	}
	const deck = "CE\nGW 1 11 -0.005 0 0 0.005 0 0 0.00001\nGE 0\nEX 0 1 6 0 1 0\nFR 0 1 0 0 1000 0\nRP 0 19 36 1000 0 0 10 10\nEN\n"
	for _, keys := range []string{"[pattern]\nmodel = \"dipole.out\"\n", "[[data]]\ntx = \"aut\"\nfile = \"dipole.out\"\n"} {
		job := Folder(t, "job.toml", oneFile+keys, "aut.csv", dipoleTable("gain_dbi", -0.5, 180), "dipole.nec", deck)
		command := exec.CommandContext(t.Context(), "nec2c", "-i", "dipole.nec", "-o", "dipole.out")
		command.Dir = filepath.Dir(job)
		Must(command.CombinedOutput())(t)
		in := Must(Open(job))(t)
		r := Must(method.Analyze(in))(t)
		expect(t, r, 1e9, 0.05, map[string]float64{"gain_dbi": 1.261, "model_gain_dbi": 1.761, "model_rms_db": 0.5, "model_max_db": 0.5})
		series := chart(t, method.Diagnose(in, view.Selection{}), "Polar cut").Series
		if model := series[len(series)-1]; len(r.Curves) != 1 || r.Origin != result.Files || model.Name != "model" || !(math.Abs(slices.Max(model.Y)-1.761) < 0.05) {
			t.Errorf("%d curves from %s; overlay %+v", len(r.Curves), r.Origin, model)
		}
	}
}

func TestKeysThatWouldBeIgnoredAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"[pattern]\nstep = \"5 deg\"\n":                       "has [[data]]",
		"[pattern]\nvswr = 2\n":                               `power = "net"`,
		"[pattern]\npower = \"net\"\n":                        "yields neither",
		"[range]\nrx_cable_loss = \"2 dB\"\n":                 "no absolute level",
		"[range]\nprobe_gain = \"8\"\n":                       "neither a level nor a file",
		"[range]\nprobe_gain = \"8 dBi\"\n":                   "range's length",
		withReference + "[range]\nrx_cable_loss = \"2 dB\"\n": "cancel",
		withReference + "[pattern]\npower = \"net\"\n":        "holds no S11",
	} {
		_, err := Analyze(Folder(t, "job.toml", oneFile+keys, "aut.csv", dipoleTable("s21_db", -42, 180), "ref.csv", certificate, "range.csv", rangeOf42dB))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", keys, err, want)
		}
	}
}

func set(pairs ...string) (overrides []config.Override) {
	for i := 0; i < len(pairs); i += 2 {
		overrides = append(overrides, config.Override{Key: pairs[i], Value: pairs[i+1]})
	}
	return overrides
}
