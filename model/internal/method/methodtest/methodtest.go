// Package methodtest lets tests put a job through a method without a run.
package methodtest

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/instruments/emulator"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// Must returns the value, or ends the test: Must(f())(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Range returns the path of a file of the computed ranges, such as "room/gate.toml".
func Range(name string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "../../../../docs/examples/ranges", name)
}

// Open reads a job and its data files.
func Open(path string, overrides ...config.Override) (method.Input, error) {
	text, err := config.ReadFile(path)
	if err != nil {
		return method.Input{}, err
	}
	job, err := config.ParseJob(path, text, overrides...)
	if err != nil {
		return method.Input{}, err
	}
	in := method.Input{Job: job, Files: method.DiskFiles(filepath.Dir(path))}
	in.Sweeps, in.Origin, err = method.Load(job, filepath.Dir(path))
	return in, err
}

// Analyze returns the result of a job file.
func Analyze(path string, overrides ...config.Override) (*result.Result, error) {
	in, err := Open(path, overrides...)
	if err != nil {
		return nil, err
	}
	return method.Analyze(in)
}

// Folder writes files, given as name and content in turn, and returns the path of the first.
func Folder(t testing.TB, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(dir, files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, files[0])
}

// Template returns the text of a built-in job.
func Template(t testing.TB, name string) string {
	t.Helper()
	return Must(config.FindTemplate(name))(t).Text
}

// Simulate takes every step of a job on the simulated range.
func Simulate(t testing.TB, text string, overrides ...config.Override) method.Input {
	t.Helper()
	job := Must(config.ParseJob("job.toml", []byte(text), overrides...))(t)
	in := method.Input{Job: job, Files: method.SimFiles(job, method.DiskFiles(".")), Origin: result.Simulated}
	p, _, err := method.Plan(in)
	if err != nil {
		t.Fatal(err)
	}
	bench := Must(sim.New(method.SimSetup(job), false))(t)
	for index, step := range p.Steps {
		bench.Mount(sim.Scene(p.Mountings[step.Mounting].Scene))
		for _, position := range step.Axes {
			bench.Place(position.Axis, position.Value)
		}
		bench.Seed(index, 0)
		in.Sweeps = append(in.Sweeps, read(bench, step))
		in.Sweeps[index].Source = "step " + strconv.Itoa(index+1)
	}
	return in
}

func read(bench *sim.Range, step plan.Step) sweep.Sweep {
	s := sweep.Sweep{Label: step.Label}
	s.FrequencyHz = analysis.Grid(step.Segments)
	switch stimulus := step.Segments[0]; step.Reading {
	case plan.Power:
		s.PowerDBm = curve.Map(s.FrequencyHz, bench.ReceivedDBm)
	case plan.Threshold:
		s.ThresholdDBm = curve.Map(s.FrequencyHz, bench.ThresholdDBm)
	default:
		s.Trace = bench.Measure(s.FrequencyHz, emulator.Settings{
			BandwidthHz: stimulus.BandwidthHz, PowerDBm: stimulus.PowerDBm, Averages: stimulus.Averages, ReceivePort: stimulus.ReceivePort,
		})
		if !stimulus.Reflection {
			s.S11 = nil
		}
		if !stimulus.Reverse {
			s.S12, s.S22 = nil, nil
		}
	}
	return s
}

// Deviations says how a result's column lies to the truth.
type Deviations struct {
	Points             int
	Mean, RMS, Largest float64
	// Covered is the share of points at which the truth lies within uncertainty_db.
	Covered float64
}

// Against compares a result with a table of true values. An empty antenna means all.
func Against(t testing.TB, r *result.Result, truthPath, antenna, column string) Deviations {
	t.Helper()
	rows := Must(csv.NewReader(bytes.NewReader(Must(os.ReadFile(truthPath))(t))).ReadAll())(t)
	var d Deviations
	for _, cells := range rows[1:] {
		row := map[string]string{}
		for i, name := range rows[0] {
			row[name] = cells[i]
		}
		if antenna != "" && row["antenna"] != antenna {
			continue
		}
		frequencyHz, want := Must(strconv.ParseFloat(row["frequency_hz"], 64))(t), Must(strconv.ParseFloat(row[column], 64))(t)
		miss := Value(r, row["antenna"], frequencyHz, column) - want
		if column == result.Phase.Key {
			miss = math.Remainder(miss, 360)
		}
		if math.IsNaN(miss) {
			t.Fatalf("no %s for %q at %g Hz", column, row["antenna"], frequencyHz)
		}
		d.Points, d.Mean, d.RMS, d.Largest = d.Points+1, d.Mean+math.Abs(miss), d.RMS+miss*miss, max(d.Largest, math.Abs(miss))
		if math.Abs(miss) <= Value(r, row["antenna"], frequencyHz, result.Uncertainty.Key) {
			d.Covered++
		}
	}
	if d.Points == 0 {
		t.Fatalf("%s has no rows for %q", truthPath, antenna)
	}
	n := float64(d.Points)
	d.Mean, d.RMS, d.Covered = d.Mean/n, math.Sqrt(d.RMS/n), d.Covered/n
	return d
}

// Value returns one cell of a result, or NaN. An empty antenna means any.
func Value(r *result.Result, antenna string, frequencyHz float64, column string) float64 {
	for _, c := range r.Curves {
		values := c.Values(result.Quantity{Key: column})
		if values == nil || antenna != "" && c.Antenna != antenna {
			continue
		}
		if i := curve.Nearest(c.FrequencyHz, frequencyHz); curve.Same(c.FrequencyHz[i], frequencyHz) {
			return values[i]
		}
	}
	return math.NaN()
}
