package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/internal/sweep"
	"antcal/model/live"
)

const (
	sweepTime, moveTime = 100 * time.Millisecond, 200 * time.Millisecond
	// railSpeed makes a step of the scan take moveTime.
	railSpeed, stepM = 0.5, 0.1
)

// lab is an analyser, a rail and a disk. Its sweeps hold where the rail really stood.
type lab struct {
	mu sync.Mutex
	// hook sees every call first, with the lab locked, and may fail it.
	hook  func(call string) error
	calls []string
	rfOn  bool

	from, to float64
	began    time.Time
	// jammedAt, if not zero, is as far as the rail can go.
	jammedAt float64
	// lag passes before a move begins, with the controller not yet busy.
	lag        time.Duration
	noBusyFlag bool
	// lostStops counts the stops that the controller will take without acting on them.
	lostStops int
	targets   []float64

	commitTime time.Duration
	records    []runfile.Record
	takes      map[int]int
	events     []live.Event
}

func (l *lab) do(call string, work func()) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.calls = append(l.calls, call)
	if l.hook != nil {
		if err := l.hook(call); err != nil {
			return err
		}
	}
	work()
	return nil
}

func (l *lab) with(work func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	work()
}

func (l *lab) count(call string) (n int) {
	l.with(func() {
		n = len(l.calls) - len(slices.DeleteFunc(slices.Clone(l.calls), func(c string) bool { return c == call }))
	})
	return n
}

func (l *lab) position() float64 {
	gone := max(time.Since(l.began)-l.lag, 0).Seconds() * railSpeed
	at := l.to
	if gone < math.Abs(l.to-l.from) {
		at = l.from + math.Copysign(gone, l.to-l.from)
	}
	if l.jammedAt != 0 {
		return min(at, l.jammedAt)
	}
	return at
}

type fake struct{ *lab }

func (fake) Identity() instruments.Identity { return instruments.Identity{Driver: "fake"} }
func (fake) Close() error                   { return nil }

type analyzer struct{ fake }

func (a analyzer) Halt(context.Context) error { return a.do("rf off", func() { a.rfOn = false }) }

func (a analyzer) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	var before, after float64
	if err := a.do("sweep", func() { a.rfOn, before = true, a.position() }); err != nil {
		return instruments.Trace{}, err
	}
	err := rig.Sleep(ctx, sweepTime)
	a.with(func() { after = a.position() })
	return instruments.Trace{FrequencyHz: s.Frequencies(), S21: slices.Repeat([]complex128{complex(before, after)}, s.Points)}, err
}

type rail struct{ fake }

func (r rail) Halt(context.Context) error {
	return r.do("halt", func() {
		if r.lostStops--; r.lostStops < 0 {
			r.to = r.position()
			r.from = r.to
		}
	})
}

func (r rail) Start(_ context.Context, target float64) error {
	return r.do("start", func() { r.from, r.to, r.began, r.targets = r.position(), target, time.Now(), append(r.targets, target) })
}

func (r rail) State(context.Context) (s instruments.AxisState, err error) {
	err = r.do("state", func() {
		s.Position = r.position()
		s.Busy = s.Position != r.to && time.Since(r.began) >= r.lag && !r.noBusyFlag
	})
	return s, err
}

func (r rail) Home(context.Context) error { return r.do("home", func() { r.from, r.to = 0, 0 }) }

func (l *lab) Commit(r runfile.Record) error {
	time.Sleep(l.commitTime)
	return l.do("commit", func() { l.records = append(l.records, r) })
}

func (l *lab) Retake(mounting int) error { return l.do("retake", func() { l.takes[mounting]++ }) }

func (l *lab) Log(_ live.State, _ string, events []live.Event) error {
	return l.do("log", func() { l.events = append(l.events, events...) })
}

func (l *lab) Identify(string, instruments.Identity) error { return l.do("identify", func() {}) }

// scan has mountings that each visit 1.0 m, 1.1 m and so on.
func scan(mountings, stops int) plan.Plan {
	var p plan.Plan
	for m := range mountings {
		p.Mountings = append(p.Mountings, plan.Mounting{Title: fmt.Sprint("pair ", m), Prompt: fmt.Sprintf("Mount %d.", m), Change: fmt.Sprintf("Change to %d.", m)})
		for i := range stops {
			distanceM := 1 + stepM*float64(i)
			p.Steps = append(p.Steps, plan.Step{
				Mounting: m, Axes: []plan.Position{{Axis: plan.Distance, Value: distanceM}},
				Segments: []instruments.Stimulus{{StartHz: 1e9, StopHz: 2e9, Points: 2}},
				Label:    sweep.Label{Place: sweep.Place{DistanceM: distanceM}},
			})
		}
	}
	return p
}

// story is a run in a lab, on a clock that only moves when everything waits.
type story struct {
	*testing.T
	*lab
	motion *rig.Motion
	config Config
	engine *Engine

	statusMu sync.Mutex
	latest   live.Status
	changed  chan struct{}
	ended    chan struct{}
}

func newLab(p plan.Plan) (*lab, Config) {
	l := &lab{from: 1, to: 1, takes: map[int]int{}}
	open := func(call string, i instruments.Instrument) func(context.Context) (instruments.Instrument, error) {
		return func(context.Context) (instruments.Instrument, error) { return i, l.do(call, func() {}) }
	}
	return l, Config{Plan: p, Store: l, Retries: []time.Duration{time.Second, time.Second}, Publish: func(live.Status) {}, Rig: &rig.Rig{Devices: []*rig.Device{
		{Role: rig.Analyzer, Open: open("open analyzer", analyzer{fake{l}})},
		{Role: plan.Distance, Open: open("open rail", rail{fake{l}}), Motion: rig.DefaultMotion(plan.Distance)},
	}}}
}

func tell(t *testing.T, p plan.Plan, script func(*story)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &story{T: t, changed: make(chan struct{}, 1), ended: make(chan struct{})}
		s.lab, s.config = newLab(p)
		s.motion, s.config.Publish = s.config.Rig.Devices[1].Motion, s.publish
		defer func() {
			_ = s.engine.Send(live.Command{Verb: live.Stop})
			<-s.ended
		}()
		script(s)
	})
}

func (s *story) publish(status live.Status) {
	s.statusMu.Lock()
	defer s.statusMu.Unlock()
	s.latest = status
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func (s *story) status() live.Status {
	synctest.Wait()
	s.statusMu.Lock()
	defer s.statusMu.Unlock()
	return s.latest
}

func (s *story) begin() {
	s.engine = New(s.config)
	go func() {
		defer close(s.ended)
		s.publish(s.engine.Run())
	}()
}

func (s *story) until(states ...live.State) live.Status {
	s.Helper()
	for deadline := time.After(time.Hour); ; {
		if status := s.status(); slices.Contains(states, status.State) {
			return status
		}
		select {
		case <-s.changed:
		case <-deadline:
			s.Fatalf("never came to %v: %+v", states, s.status())
		}
	}
}

func (s *story) send(c live.Command) {
	s.Helper()
	if err := s.engine.Send(c); err != nil {
		s.Fatal(err)
	}
}

func (s *story) confirm(prompt string) {
	s.Helper()
	status := s.until(live.Waiting)
	if status.Prompt != prompt {
		s.Fatalf("asked %q, want %q", status.Prompt, prompt)
	}
	s.send(live.Command{Verb: live.Confirm, Prompt: status.PromptID})
}

func (s *story) pausesSaying(cause string) {
	s.Helper()
	if status := s.until(live.Paused, live.Done, live.Failed); status.State != live.Paused || !strings.Contains(status.Cause, cause) {
		s.Fatalf("%s with %q, want a pause with %q", status.State, status.Cause, cause)
	}
}

func (s *story) isStillAndQuiet() {
	s.Helper()
	s.with(func() {
		if s.rfOn || s.position() != s.to {
			s.Errorf("RF on: %v; the rail is at %v, bound for %v", s.rfOn, s.position(), s.to)
		}
	})
}

// endsWell checks that each step has one sweep in force, taken at rest in the right place.
func (s *story) endsWell() {
	s.Helper()
	status := s.until(live.Done)
	s.isStillAndQuiet()
	var steps []int
	for _, r := range s.records {
		if real(r.S21[0]) != imag(r.S21[0]) || math.Abs(real(r.S21[0])-r.DistanceM) > 1e-12 {
			s.Errorf("step %d, for %v m, was swept from %v to %v", r.Step, r.DistanceM, real(r.S21[0]), imag(r.S21[0]))
		}
		if r.Take == s.takes[r.Mounting] {
			steps = append(steps, r.Step)
		}
	}
	for step, done := range s.config.Progress.Done {
		if done {
			steps = append(steps, step)
		}
	}
	slices.Sort(steps)
	if all := len(s.config.Plan.Steps); status.Done != all || len(steps) != all || len(slices.Compact(steps)) != all {
		s.Errorf("%d steps counted, and these in force: %v", status.Done, steps)
	}
}

// failing fails one kind of call until the lab's hook is changed.
func failing(call string, err error) func(string) error {
	return func(c string) error {
		if c == call {
			return err
		}
		return nil
	}
}

var errBroken = errors.New("broken")
