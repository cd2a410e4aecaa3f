package rig

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/model/internal/plan"
	"antcal/model/internal/safefile"
)

// The names of the built-in simulated bench.
const (
	Sim        = "sim"
	SimInstant = "sim:instant"
	// SimScalar is instant, and has a generator and a receiver in place of the analyser.
	SimScalar = "sim:scalar"
)

const benchFileName = "bench.toml"

// Bench is a bench file, or the built-in simulated bench.
type Bench struct {
	// Name is that of a simulated bench, or an absolute path.
	Name string
	Text []byte
	*config.Bench
}

// IsSim reports whether a name is that of the built-in simulated bench.
func IsSim(name string) bool { return name == Sim || name == SimInstant || name == SimScalar }

// Scalar reports whether a generator and a receiver stand in for an analyser.
func (b Bench) Scalar() bool {
	return b.Name == SimScalar || b.Bench != nil && b.Analyzer == nil && b.Generator != nil && b.Receiver != nil
}

// InPlace lists the bench files that need no naming, in the order of
// precedence: in dir, in the current folder, in the user's configuration folder.
func InPlace(dir string) []string {
	var found []string
	for _, folder := range safefile.SettingsFolders(dir) {
		path, err := filepath.Abs(filepath.Join(folder, benchFileName))
		if _, missing := os.Stat(path); err == nil && missing == nil && !slices.Contains(found, path) {
			found = append(found, path)
		}
	}
	return found
}

type noBenchError struct{}

func (noBenchError) Error() string {
	return "no bench.toml beside the job, here, or in your configuration folder; name a bench file with --bench, or try --bench sim"
}

func (noBenchError) BadInput() {}

// ErrNoBench means that no bench was named and none is in place.
var ErrNoBench error = noBenchError{}

// Load reads the named bench, or with no name the first that is in place for dir.
func Load(name, dir string) (Bench, error) {
	if IsSim(name) {
		return Bench{Name: name, Bench: &config.Bench{Simulated: true, Preview: true}}, nil
	}
	if strings.HasPrefix(name, Sim+":") {
		return Bench{}, &config.Error{File: name, Problem: "no such simulated bench; use " + Sim + ", " + SimInstant + " or " + SimScalar}
	}
	if name == "" {
		found := InPlace(dir)
		if len(found) == 0 {
			return Bench{}, ErrNoBench
		}
		name = found[0]
	}
	text, err := config.ReadFile(name)
	if err != nil {
		return Bench{}, err
	}
	b := Bench{Text: text}
	if b.Bench, err = config.ParseBench(name, text); err != nil {
		return Bench{}, err
	}
	b.Simulated = b.Simulated || b.emulated()
	b.Name, err = filepath.Abs(name)
	return b, err
}

// needs is what a plan asks of a bench.
type needs struct {
	readings map[plan.Reading]bool
	axes     []string
}

func needsOf(p plan.Plan) needs {
	n := needs{readings: map[plan.Reading]bool{}}
	for _, step := range p.Steps {
		n.readings[step.Reading] = true
		for _, position := range step.Axes {
			if !slices.Contains(n.axes, position.Axis) {
				n.axes = append(n.axes, position.Axis)
			}
		}
	}
	return n
}

// Rig returns the instruments that a plan needs, not yet connected, having
// checked the plan against the soft limits. Trace may be nil.
func (b Bench) Rig(job *config.Job, p plan.Plan, trace io.Writer) (*Rig, error) {
	if IsSim(b.Name) {
		return simulatedRig(job, p, b.Name == Sim, trace)
	}
	r, n := &Rig{}, needsOf(p)
	if n.readings[plan.Network] {
		d, err := measuring(b, Analyzer, b.Analyzer, trace, connect.CheckAnalyzer, connect.Analyzer)
		if err != nil {
			return nil, err
		}
		r.Devices = append(r.Devices, d)
	}
	if n.readings[plan.Scalar] {
		d, err := measuring(b, Generator, b.Generator, trace, connect.CheckGenerator, connect.Generator)
		if err != nil {
			return nil, err
		}
		r.Devices = append(r.Devices, d)
	}
	if n.readings[plan.Power] || n.readings[plan.Scalar] {
		d, err := measuring(b, Receiver, b.Receiver, trace, connect.CheckReceiver, connect.Receiver)
		if err != nil {
			return nil, err
		}
		r.Devices = append(r.Devices, d)
	}
	if n.readings[plan.Threshold] {
		if b.Threshold == nil {
			return nil, b.Errorf("threshold", "the job measures sensitivity, which needs a [threshold] section; add it, with its command")
		}
		r.Threshold = thresholdCommand{*b.Threshold, filepath.Dir(b.Name)}.read
	}
	axes, err := b.axisDevices(n.axes, trace)
	if err != nil {
		return nil, err
	}
	r.Devices = append(r.Devices, axes...)
	err = r.CheckLimits(p)
	if limit, ok := errors.AsType[*LimitError](err); ok {
		return nil, b.Errorf("axis."+limit.Axis+"."+limit.Key, "%v", err)
	}
	return r, err
}

// AxisRig returns one axis alone, not yet connected.
func (b Bench) AxisRig(axis string, trace io.Writer) (*Rig, error) {
	if IsSim(b.Name) {
		return nil, &config.Error{File: b.Name, Problem: "has axes only during a run; antcal simulate prints a bench file with axes to move"}
	}
	devices, err := b.axisDevices([]string{axis}, trace)
	if err == nil && len(devices) == 0 {
		err = b.Errorf("axis."+axis, "has no [axis.%s] section; add one, or move the axis by hand", axis)
	}
	return &Rig{Devices: devices}, err
}

func connectOptions(role string, i config.Instrument, trace io.Writer) connect.Options {
	return connect.Options{
		Driver: i.Driver, Address: i.Address, Adapter: i.Adapter, Baud: i.Baud,
		Timeout: seconds(float64(i.ReplyTimeout)), Trace: trace, Name: role,
	}
}

func measuring[T instruments.Instrument](b Bench, role string, section *config.Instrument, trace io.Writer,
	check func(connect.Options) error, open func(context.Context, connect.Options) (T, error)) (*Device, error) {
	if section == nil {
		return nil, b.Errorf(role, "the job needs the section [%s]; add it, with the instrument's address", role)
	}
	o := connectOptions(role, *section, trace)
	if err := check(o); err != nil {
		return nil, b.Errorf(role, "[%s]: %v", role, err)
	}
	return &Device{
		Role: role, Link: linkOf(*section),
		Open: func(ctx context.Context) (instruments.Instrument, error) { return open(ctx, o) },
	}, nil
}
