package fieldcheck_test

import (
	"math"
	"testing"

	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
)

func FuzzBaseline(f *testing.F) {
	f.Add([]byte(sound))
	f.Add([]byte("# Baseline format: 1\n# Antenna: a\n# Recorded: 2026-01-01T00:00:00Z\n# Set-up: facing b at 3 m\nfrequency_hz,s11_db,s21_db\n1e9,-14,-30\n3e9,-14,-30\n"))
	in, err := mt.Open(mt.Folder(f, "job.toml", pairJob, "now.csv", sound))
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, baseline []byte) {
		in.Files, in.Memo = func(string) ([]byte, error) { return baseline, nil }, method.NewMemo()
		if r, err := method.Analyze(in); err == nil && r.Verdict != nil && r.Verdict.Pass && (math.IsNaN(r.Verdict.Margin) || r.Verdict.Margin < 0) {
			t.Errorf("passes with %+v", r.Verdict)
		}
	})
}
