package correction

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"testing"

	"antcal/instruments"
)

const python = "/usr/bin/python3"

func TestTwelveTermsWithAKitMatchScikitRF(t *testing.T) {
	t.Parallel()
	if exec.CommandContext(t.Context(), python, "-c", "import importlib.util as u; assert u.find_spec('skrf')").Run() != nil {
		t.Skip("python3-scikit-rf is not installed")
	}
	kit, err := os.ReadFile("testdata/kit.toml")
	must(t, err)
	flush, _, _ := bytes.Cut(kit, []byte("[through]"))
	t.Run("flush through", func(t *testing.T) { matchScikitRF(t, "SOLT", flush) })
	t.Run("defined through", func(t *testing.T) { matchScikitRF(t, "TwelveTerm", kit) })
}

func matchScikitRF(t *testing.T, class string, kit []byte) {
	t.Parallel()
	out, err := exec.CommandContext(t.Context(), python, "-W", "ignore", "testdata/solt.py", class).CombinedOutput()
	var sweeps map[string][][4][2]float64
	if err != nil || json.Unmarshal(out[bytes.LastIndexByte(bytes.TrimSpace(out), '\n')+1:], &sweeps) != nil {
		t.Fatalf("%v\n%.2000s", err, out)
	}
	sweep := instruments.Stimulus{StartHz: 1e8, StopHz: 9e9, Points: 31}
	trace := func(name string) instruments.Trace {
		trace := instruments.Trace{FrequencyHz: sweep.Frequencies()}
		for _, point := range sweeps[name] {
			for i, values := range []*[]complex128{&trace.S11, &trace.S12, &trace.S21, &trace.S22} {
				*values = append(*values, complex(point[i][0], point[i][1]))
			}
		}
		return trace
	}
	p, err := NewProcedure(Header{Kind: Full, Settings: Settings{Segments: []instruments.Stimulus{sweep}, Kit: &KitFile{"kit.toml", string(kit)}, Isolation: true}})
	must(t, err)
	for _, step := range p.Steps {
		must(t, p.Take(trace(step.standard.String()), false))
	}
	c, err := p.Solve(instruments.Trace{})
	must(t, err)
	got, err := (&Corrector{Correction: c}).Apply(trace("raw"))
	must(t, err)
	want := trace("corrected")
	worst := max(farthest(got.S11, want.S11), farthest(got.S21, want.S21), farthest(got.S12, want.S12), farthest(got.S22, want.S22))
	if t.Logf("largest difference %.1e", worst); !(worst < 1e-9) {
		t.Error("want less than 1e-9")
	}
}
