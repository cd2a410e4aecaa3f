package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"antcal/compute/curve"
	"antcal/instruments"
	"antcal/model/internal/correction"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/view"
)

// Guide takes an operator through the standards of an error correction. It holds
// the bench until it is closed. It is safe for concurrent use: calls take turns.
type Guide struct {
	Name string
	// About says what is being made, and with which analyser.
	About string
	Steps []GuideStep
	// Simulated and Preview are the bench's.
	Simulated, Preview bool

	mu        sync.Mutex
	bench     rig.Bench
	rig       *rig.Rig
	procedure *correction.Procedure
	release   func()
	stored    []string
}

// GuideStep is one standard to connect.
type GuideStep struct{ Title, Prompt string }

// Sight is what the analyser showed of a standard.
type Sight struct {
	// Charts show the raw level, then the raw phase.
	Charts []view.Chart
	// Level words the range of the level.
	Level string
	// Doubt says why this does not look like the standard asked for. It is empty if it does.
	Doubt string
	// Taken is true if the guide has gone on to the next step.
	Taken bool
	// Stored, after the last step, says what was stored and how to use it.
	Stored []string
}

var errGuideOver = errors.New("the correction is finished or closed")

// Correct connects to the bench's analyser, and sweeps nothing yet.
func Correct(ctx context.Context, o CorrectOptions) (_ *Guide, err error) {
	header, err := o.header()
	if err != nil {
		return nil, err
	}
	g := &Guide{}
	if g.procedure, err = correction.NewProcedure(header); err != nil {
		return nil, err
	}
	if g.bench, err = realBench(o.Bench, filepath.Dir(o.Job)); err != nil {
		return nil, err
	}
	if g.bench.Analyzer == nil {
		return nil, g.bench.Errorf("analyzer", "has no [analyzer] to correct; add the section, with its address")
	}
	if err := correction.CheckReplaceable(o.Name, g.bench.Simulated); err != nil {
		return nil, err
	}
	if err := g.connect(ctx, o.Trace); err != nil {
		return nil, err
	}
	p := g.procedure
	p.Analyzer, p.Simulated = g.rig.Devices[0].Identity(), g.bench.Simulated
	g.Name, g.Simulated, g.Preview = p.Name, g.bench.Simulated, g.bench.Preview
	g.About = fmt.Sprintf("%s on %s, %s, %s kit", p.Kind.Words(), correction.Named(p.Analyzer), p.Settings.Band(), kitName(p.Kit))
	g.Steps = curve.Map(p.Steps, func(s correction.Step) GuideStep { return GuideStep{s.Title, s.Prompt} })
	return g, nil
}

func (g *Guide) connect(ctx context.Context, tracePath string) error {
	unlock, err := g.bench.Lock()
	if err != nil {
		return err
	}
	trace, closeTrace, err := rig.OpenTrace(tracePath)
	if err != nil {
		unlock()
		return err
	}
	g.release = func() { closeTrace(); unlock() }
	if g.rig, err = g.bench.Rig(nil, plan.Plan{Steps: []plan.Step{{Reading: plan.Network}}}, trace); err == nil {
		err = g.rig.Connect(ctx)
	}
	if err != nil {
		g.release()
	}
	return err
}

// sweep mends a link that was lost, and leaves RF off after a fault.
func (g *Guide) sweep(ctx context.Context, segments []instruments.Stimulus) (instruments.Trace, error) {
	if g.release == nil || g.procedure.Done() == len(g.Steps) {
		return instruments.Trace{}, errGuideOver
	}
	if err := g.rig.Connect(ctx); err != nil {
		return instruments.Trace{}, err
	}
	if err := g.procedure.AdmitAnalyzer(g.rig.Devices[0].Identity()); err != nil {
		return instruments.Trace{}, err
	}
	s, _, err := g.rig.Measure(ctx, rig.Request{Step: plan.Step{Segments: segments}})
	if err == nil {
		err = g.procedure.Admit(s.Trace)
	}
	if err != nil {
		return s.Trace, errors.Join(err, g.rig.Halt())
	}
	return s.Trace, nil
}

func (g *Guide) sight(t instruments.Trace) Sight {
	p := g.procedure
	name, values := p.Steps[p.Done()].Shown(t)
	levelDB := curve.Map(values, func(v complex128) float64 { return 20 * math.Log10(max(cmplx.Abs(v), 1e-10)) })
	phaseDeg := curve.Map(values, func(v complex128) float64 { return cmplx.Phase(v) * 180 / math.Pi })
	lowest, highest := slices.Min(levelDB), slices.Max(levelDB)
	chart := func(title string, y view.Axis, values []float64) view.Chart {
		return view.Chart{Title: title, Caption: "raw " + name, X: view.Axis{Unit: view.Hertz}, Y: y, Series: []view.Series{{X: t.FrequencyHz, Y: values}}}
	}
	return Sight{
		Doubt: p.Doubt(t), Level: fmt.Sprintf("raw |%s| %.1f to %.1f dB", name, lowest, highest),
		Charts: []view.Chart{
			// A steady scale lets the eye tell one standard from the next.
			chart("Level", view.Axis{Unit: "dB", Min: min(-40, 20*math.Floor(lowest/20)), Max: max(10, 10*math.Ceil(highest/10))}, levelDB),
			chart("Phase", view.Axis{Unit: "deg", Min: -180, Max: 180}, phaseDeg),
		},
	}
}

// Look takes a quick live trace, which is not kept.
func (g *Guide) Look(ctx context.Context) (Sight, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	t, err := g.sweep(ctx, g.procedure.QuickSweep())
	if err != nil {
		return Sight{}, err
	}
	return g.sight(t), nil
}

// Take measures the standard that is asked for, and keeps it unless it is in doubt and
// anyway is false. With the last one the correction is stored. RF is off afterwards.
func (g *Guide) Take(ctx context.Context, anyway bool) (Sight, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	p := g.procedure
	t, err := g.sweep(ctx, p.Sweep())
	if err != nil {
		return Sight{}, err
	}
	sight, last := g.sight(t), p.Done() == len(g.Steps)-1
	if sight.Doubt != "" && !anyway {
		return sight, g.rig.Quiet()
	}
	var between instruments.Trace
	if segments := p.SweepBetween(); last && segments != nil {
		if between, err = g.sweep(ctx, segments); err != nil {
			return Sight{}, err
		}
	}
	if err := g.rig.Quiet(); err != nil {
		return Sight{}, err
	}
	if err := p.Take(t, sight.Doubt != ""); err != nil {
		return Sight{}, err
	}
	if last {
		if sight.Stored, err = g.store(between); err != nil {
			p.Back()
			return Sight{}, err
		}
	}
	sight.Taken, g.stored = true, sight.Stored
	return sight, nil
}

func (g *Guide) store(between instruments.Trace) ([]string, error) {
	g.procedure.Created = time.Now()
	c, err := g.procedure.Solve(between)
	if err != nil {
		return nil, err
	}
	if err := c.Save(); err != nil {
		return nil, err
	}
	lines := []string{fmt.Sprintf("Stored %q: %s.", c.Name, g.About)}
	switch {
	case c.Between == nil:
	case c.Coarse():
		lines = append(lines, "Its points lie too far apart for these cables, so it serves only sweeps on its own frequencies.")
	default:
		lines = append(lines, fmt.Sprintf("Between its points, the through reads within %.3f dB.", c.Between.WorstDB()))
	}
	if g.bench.Correction == c.Name {
		return append(lines, "Runs on this bench use it."), nil
	}
	return append(lines, fmt.Sprintf("To use it, put correction = %q at the top of %s, or under [sweep] in a job.", c.Name, filepath.Base(g.bench.Name))), nil
}

// Stored returns the last step's Sight.Stored, or nil before that is taken.
func (g *Guide) Stored() []string {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.stored
}

// Back forgets the last standard taken, and returns the step that is now asked for.
func (g *Guide) Back() (step int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.procedure.Back()
	return g.procedure.Done()
}

// Close turns RF off and frees the bench. A correction that is not finished leaves nothing behind.
func (g *Guide) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.release == nil {
		return nil
	}
	err := g.rig.Halt()
	g.rig.Close()
	g.release()
	g.release = nil
	return err
}
