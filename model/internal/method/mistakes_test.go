package method_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/method"
	. "antcal/model/internal/method/methodtest"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// mistake is a job of the computed ranges, with keys and values set in turn and each sweep spoiled.
type mistake struct {
	job   string
	keys  []string
	spoil func(all []sweep.Sweep, i int)
}

// said returns the refusal or the warnings.
func (m mistake) said(t *testing.T) string {
	t.Helper()
	var overrides []config.Override
	for pair := range slices.Chunk(m.keys, 2) {
		overrides = append(overrides, config.Override{Key: pair[0], Value: pair[1]})
	}
	in := Must(Open(Range(m.job+".toml"), overrides...))(t)
	for i := 0; m.spoil != nil && i < len(in.Sweeps); i++ {
		m.spoil(in.Sweeps, i)
	}
	r, err := method.Analyze(in)
	if err != nil {
		return "refused: " + err.Error()
	}
	return strings.Join(r.Warnings, "\n")
}

func conjugate(all []sweep.Sweep, i int) { all[i].S21 = curve.Map(all[i].S21, cmplx.Conj) }

// thousandTimesHigher gives the first file a wrong unit.
func thousandTimesHigher(all []sweep.Sweep, i int) {
	if i == 0 {
		all[i].FrequencyHz = curve.Map(all[i].FrequencyHz, func(f float64) float64 { return 1000 * f })
	}
}

func swapAngles(all []sweep.Sweep, i int) {
	all[i].ThetaDeg, all[i].PhiDeg = all[i].PhiDeg, all[i].ThetaDeg
}

func TestEachMistakeIsNamedWhereItIsMadeAndNowhereElse(t *testing.T) {
	const three, twins, yagi, mast = "complex-factor/three-antenna", "complex-factor/identical-pair", "pattern/conical", "quasi-free-space/extrema"
	set := func(job string, keys ...string) mistake { return mistake{job: job, keys: keys} }
	sound := map[string]string{}
	for _, c := range []struct {
		words string
		mistake
	}{
		{"over 33 m, as if by a path of 30.", set(three, "geometry.distance", `"33 m"`)},
		{"delay is that of 30.", set(three, "geometry.distance", `"30 ft"`)},
		{"under half a wavelength", set(three, "geometry.distance", `"30 cm"`)},
		{"sooner than light", set("room/gate", "geometry.distance", `"0.9 m"`)},
		{"sooner than light", mistake{job: "room/echo-fit", spoil: conjugate}},
		{"sooner than light", mistake{job: three, spoil: conjugate}},
		{"correct tx_height, rx_height", set("room/echo-fit", "geometry.tx_height", `"0.9 m"`)},
		{"correct tx_height, rx_height", set("room/gate", "geometry.rx_height", `"0.35 m"`)},
		{"beyond any coaxial connector", mistake{job: twins, spoil: thousandTimesHigher}},
		{"check the unit of the frequencies", mistake{job: three, spoil: thousandTimesHigher}},
		{"theta counts from the pole", mistake{job: "pattern/great-circle", spoil: func(all []sweep.Sweep, i int) { all[i].ThetaDeg = 90 - all[i].ThetaDeg }}},
		{"reflection of b and c changes", set(three, "data.0.file", `"a_c.s2p"`, "data.1.file", `"a_b.s2p"`)},
		{"reflection of", set(three, "data.0.tx", `"b"`, "data.0.rx", `"a"`)},
		{"reflection of a changes", set(twins, "data.0.rx", `"twin"`, "data.0.file", `"a_c.s2p"`)},
		{"very same data", set("extrapolation/wave", "data.1.file", `"anechoic_lpda-a_lpda-b.csv"`)},
		{"refused: ", set(three, "data.0.drift", "true")},
		{"both theta and phi polarization", mistake{job: "extrapolation/wave", spoil: func(all []sweep.Sweep, i int) { all[i].Polarization = []string{"theta", "phi"}[i%2] }}},
		{"does not depend on sweep.averages and frequency.points", set(three, "sweep.averages", "4", "frequency.points", "11")},
		{"does not depend on extrapolation.aperture", set("extrapolation/wave", "extrapolation.aperture", `"20 cm"`)},
		{"does not depend on geometry.polarization_loss_factor", set(mast, "geometry.polarization_loss_factor", "0.5")},
		{"does not depend on quasi_free_space.load_ohms", set(mast, "quasi_free_space.load_ohms", "100")},
		{"the data gives its own", set(twins, "geometry.distance", `"3 m"`, "data.0.distance", `"30 m"`)},
		{"adds nothing", set(three, "uncertainty.name", `"cables"`, "uncertainty.value", `"1 dB"`, "uncertainty.stop", `"1 MHz"`)},
		{"no passive dipole", mistake{job: mast, spoil: func(all []sweep.Sweep, i int) {
			all[i].FieldDBuVPerM, all[i].VoltageDBuV = all[i].VoltageDBuV, all[i].FieldDBuVPerM
		}}},
		{"theta and phi are not swapped", mistake{job: yagi, spoil: swapAngles}},
		{"level at a pole changes", mistake{job: "pattern/radiated-power", spoil: swapAngles}},
		{"one is counted twice", mistake{job: yagi, spoil: func(all []sweep.Sweep, i int) { all[i].S21 = all[i/2*2].S21 }}},
		{"needs a minus sign", mistake{job: yagi, spoil: func(all []sweep.Sweep, i int) {
			if all[i].Tx == "dipole" {
				all[i].S21 = curve.Map(all[i].S21, func(s complex128) complex128 { return 1 / s })
			}
		}}},
	} {
		if said := c.said(t); !strings.Contains(said, c.words) {
			t.Errorf("%s %q: want %q, got %q", c.job, c.keys, c.words, said)
		}
		if _, ok := sound[c.job]; !ok {
			sound[c.job] = set(c.job).said(t)
		}
		if strings.Contains(sound[c.job], c.words) {
			t.Errorf("%s, as it is, says %q", c.job, sound[c.job])
		}
	}
}

func TestAPhaseOfZeroThroughoutIsNoPhase(t *testing.T) {
	// Two antennas of 10 dBi, 3 m apart.
	file := "# GHz S MA R 50\n"
	for f := 1.0; f <= 3; f += 0.5 {
		file += fmt.Sprintf("%g 0 0 %.9g 0 %.9[2]g 0 0 0\n", f, 10*0.299792458/f/(4*math.Pi*3))
	}
	const job = "method = \"identical-pair\"\n[geometry]\ndistance = \"3 m\"\n[[data]]\ntx = \"a\"\nrx = \"b\"\nfile = \"a.s2p\"\n"
	r := Must(Analyze(Folder(t, "job.toml", job, "a.s2p", file)))(t)
	if got := Value(r, "a", 2e9, "gain_dbi"); !(math.Abs(got-10) < 1e-6) || r.Curves[0].Values(result.Quantity{Key: "af_phase_deg"}) != nil || len(r.Warnings) > 0 {
		t.Errorf("the gain is %g dBi, with %d columns and the warnings %q", got, len(r.Curves[0].Columns), r.Warnings)
	}
}

func TestABalunWhosePhaseCannotBeRightIsReported(t *testing.T) {
	job := string(Must(os.ReadFile(Range("calculable-dipole/free-space.toml")))(t)) + "balun = \"b.s2p\"\n"
	for words, degPerPoint := range map[string]int{"rises with frequency": 30, "one phase throughout": 0, "": -30} {
		file := "# GHz S MA R 50\n"
		for i := range 11 {
			file += fmt.Sprintf("%g 0.1 0 0.6 %d 0.6 %[2]d 0.2 0\n", 0.001+0.1*float64(i), i*degPerPoint)
		}
		path := Folder(t, "job.toml", job, "b.s2p", file)
		if said := strings.Join(Must(Analyze(path))(t).Warnings, "\n"); !strings.Contains(said, words) || words == "" && said != "" {
			t.Errorf("%s with %d° a point says %q", filepath.Base(path), degPerPoint, said)
		}
	}
}
