package engine

import (
	"path/filepath"
	"testing"
	"time"

	"antcal/model/internal/runfile"
	"antcal/model/live"
)

func runOnDisk(b *testing.B, c Config) time.Duration {
	for i := range c.Plan.Steps {
		c.Plan.Steps[i].Segments[0].Points = 1601
	}
	path := filepath.Join(b.TempDir(), "scan.antcal")
	if err := runfile.Create(path, runfile.Contents{Plan: c.Plan}); err != nil {
		b.Fatal(err)
	}
	file, err := runfile.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	if err := file.BeginRun(); err != nil {
		b.Fatal(err)
	}
	c.Store, c.Unattended = file, true
	began := time.Now()
	if status := New(c).Run(); status.State != live.Done {
		b.Fatalf("%+v", status)
	}
	return time.Since(began)
}

// BenchmarkScanOverhead runs, in real time and onto a real disk, a scan of
// 1,601 points with 100 ms sweeps and 200 ms moves.
func BenchmarkScanOverhead(b *testing.B) {
	const stops = 50
	instrumentTime := stops * (sweepTime + moveTime)
	for b.Loop() {
		l, c := newLab(scan(1, stops))
		l.from, l.to = 1-stepM, 1-stepM
		b.ReportMetric(100*(runOnDisk(b, c).Seconds()/instrumentTime.Seconds()-1), "%overhead")
	}
}
