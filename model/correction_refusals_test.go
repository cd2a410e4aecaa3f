package model

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/model/internal/correction"
	"antcal/model/internal/runfile"
	"antcal/model/internal/sweep"
	"antcal/model/live"
)

// realCorrection changes nothing from 1 to 2 GHz.
const realCorrection = `{"format":1,"name":"c","kind":"response","created":"2026-01-01T00:00:00Z","between":{},
"segments":[{"start_hz":1e9,"stop_hz":2e9,"points":2}],"frequency_hz":[1e9,2e9],
"forward":[[0,0,0,0,1,0,0,0,1,0,0,0],[0,0,0,0,1,0,0,0,1,0,0,0]]}`

func TestASimulatedBenchCannotReplaceARealCorrection(t *testing.T) {
	atDesk(t)
	data := t.TempDir()
	t.Setenv("XDG_DATA_HOME", data)
	path := filepath.Join(data, "antcal", "corrections", "c.json")
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(realCorrection), 0o600))
	writeBench(t, "bench.toml", "simulated = true")
	_, err := Correct(t.Context(), CorrectOptions{Name: "c"})
	refused(t, err, "must not replace it")
}

func TestAnAnalyserThatDoesNotTellWhetherItCorrectsDrawsAWarning(t *testing.T) {
	for state, want := range map[instruments.Correction]bool{instruments.CorrectionUnknown: true, instruments.CorrectionOff: false} {
		atDesk(t)
		s := startSimulated(t, "r.antcal", false)
		awaitState(t, s, live.Waiting)
		must(t, s.Close())
		file, err := runfile.Open("r.antcal")
		must(t, err)
		must(t, file.AddDocument(runfile.Attachment, runfile.Document{Name: correction.AttachmentName, Content: []byte(realCorrection)}))
		for step := range 3 {
			trace := instruments.Trace{FrequencyHz: []float64{1e9, 2e9}, S21: []complex128{0.01, 0.01i}, Correction: state}
			must(t, file.Commit(runfile.Record{Step: step, Mounting: step, Time: time.Now(), Sweep: sweep.Sweep{Trace: trace}}))
		}
		must(t, file.Close())
		r, err := opened(t)(Open("r.antcal")).Result()
		must(t, err)
		if slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "does not tell") }) != want {
			t.Errorf("with the state %q: %q", state, r.Warnings)
		}
	}
}
