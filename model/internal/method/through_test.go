package method_test

import (
	"math"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	. "antcal/model/internal/method/methodtest"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
)

const pairOfFiles = `method = "identical-pair"
[geometry]
distance = "3 m"
[[data]]
tx = "a"
rx = "b"
file = "pair.csv"
through = "through.csv"
`

func TestAFileIsDividedByItsThrough(t *testing.T) {
	// Two antennas of 10 dBi, 3 m apart at 1 GHz, lose 21.990 dB. The cables lose 4 dB more.
	for column, levels := range map[string][2]string{"s21_db": {"-25.990", "-4"}, "power_dbm": {"-35.990", "-14"}} {
		header := "frequency_hz," + column + "\n1e9,"
		r := Must(Analyze(Folder(t, "job.toml", pairOfFiles, "pair.csv", header+levels[0]+"\n", "through.csv", header+levels[1]+"\n")))(t)
		if gainDBi := Value(r, "a", 1e9, "gain_dbi"); !(math.Abs(gainDBi-10) < 0.001) {
			t.Errorf("%s: gain %.4f dBi, want 10", column, gainDBi)
		}
	}
}

func TestAThroughThatDoesNotFitIsRefused(t *testing.T) {
	for through, want := range map[string]string{
		"frequency_hz,s21_db\n2e9,-4\n":         "grids differ",
		"frequency_hz,power_dbm\n1e9,-4\n":      "cannot be divided",
		"frequency_hz,s21_re,s21_im\n1e9,0,0\n": "S21 is 0",
	} {
		_, err := Analyze(Folder(t, "job.toml", pairOfFiles, "pair.csv", "frequency_hz,s21_db\n1e9,-26\n", "through.csv", through))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func planForScalarBench(t *testing.T, template string, overrides ...config.Override) (plan.Plan, error) {
	t.Helper()
	job := Must(config.ParseJob("job.toml", []byte(Template(t, template)), overrides...))(t)
	p, _, err := method.Plan(method.Input{Job: job, Files: method.SimFiles(job, nil), ScalarBench: true})
	return p, err
}

func TestAScalarBenchBeginsWithItsThrough(t *testing.T) {
	p := Must(planForScalarBench(t, "three-antenna"))(t)
	if len(p.Steps) != 4 || !p.Mountings[0].Scene.Through || p.Steps[0].Label.Role != sweep.Through {
		t.Fatalf("%+v", p)
	}
	for i, step := range p.Steps {
		if step.Reading != plan.Scalar || step.Mounting != i || step.Segments[0] != p.Steps[0].Segments[0] {
			t.Errorf("step %d: %+v", i, step)
		}
	}
}

func TestAScalarBenchIsRefusedForWhatItCannotMeasure(t *testing.T) {
	for _, c := range []struct{ template, key, value, want string }{
		{"pattern", "pattern.polarization", `"port"`, "one input"},
		{"pattern", "pattern.power", `"net"`, "vswr"},
		{"extrapolation", "extrapolation.model", `"wave"`, "needs phase"},
	} {
		if _, err := planForScalarBench(t, c.template, config.Override{Key: c.key, Value: c.value}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %s: got %v, want %q", c.key, c.value, err, c.want)
		}
	}
}
