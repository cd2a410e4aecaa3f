//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/instruments/emulator"
)

// BenchmarkPaceThroughTheDrivers has the built program scan with emulators of a PNA, on a loopback
// socket, and of GRBL, on a pseudo-terminal. It times the steps from one sweep to the next.
func BenchmarkPaceThroughTheDrivers(b *testing.B) {
	const sweepTime, moveTime, stepM = 100 * time.Millisecond, 200 * time.Millisecond, 0.02
	const job = `method = "identical-pair"
frequency = {start = "1 GHz", stop = "2 GHz", points = 1601}
extrapolation = {model = "polynomial", start = "1 m", stop = "3 m", step = "2 cm", drift_check = false}
antenna = [{name = "a"}]`
	for b.Loop() {
		swept := make(chan time.Time, 1000)
		pna := emulator.NewPNA(emulator.Options{SweepTime: sweepTime, Device: func(gridHz []float64, _ emulator.Settings) instruments.Trace {
			swept <- time.Now()
			level := slices.Repeat([]complex128{0.01}, len(gridHz))
			return instruments.Trace{FrequencyHz: gridHz, S11: level, S21: level, S12: level, S22: level}
		}})
		rail := &emulator.Motor{Speed: stepM / moveTime.Seconds()}
		rail.Put(1)
		grbl := emulator.Positioners()[0]
		bench := fmt.Sprintf("simulated = true\npreview = false\n[analyzer]\naddress = %q\n[axis.distance]\ndriver = %q\naddress = %q\n",
			serve(b, pna, emulator.Socket), grbl.Name, serve(b, grbl.New(rail, &emulator.Motor{}, &emulator.Motor{}), grbl.Transport))
		dir := b.TempDir()
		for name, text := range map[string]string{"job.toml": job, "bench.toml": bench} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				b.Fatal(err)
			}
		}
		if out, err := programIn(b, dir, strings.Fields("run job.toml --yes")...).CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, out)
		}
		steps, first := len(swept)-1, <-swept
		var last time.Time
		for range steps {
			last = <-swept
		}
		b.ReportMetric(float64(steps), "steps")
		b.ReportMetric(100*(last.Sub(first).Seconds()/float64(steps)/(sweepTime+moveTime).Seconds()-1), "%overhead")
	}
}

func serve(b *testing.B, server emulator.Server, transport emulator.Transport) (address string) {
	options, listener, err := emulator.Listen(server, transport)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = listener.Close() })
	return options.Address
}
