// Package engine is the state machine, which alone drives the instruments. It
// knows no method: what it asks and what it moves follow from the difference
// between the set-up that it knows and the one that the next step needs.
package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"antcal/instruments"
	"antcal/model/internal/finite"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// ErrEnded answers a command that came once the run was ending.
var ErrEnded = errors.New("the run has ended")

// Store is the run file. Each call returns once its data is on the disk.
type Store interface {
	Commit(runfile.Record) error
	Retake(mounting int) error
	Log(state live.State, cause string, events []live.Event) error
	Identify(role string, id instruments.Identity) error
}

// Config is what an engine works with.
type Config struct {
	Plan     plan.Plan
	Progress runfile.Progress
	Rig      *rig.Rig
	Store    Store
	// Estimate is the instruments' time for the whole plan.
	Estimate time.Duration
	// Retries holds the wait before each try to mend a lost link.
	Retries []time.Duration
	// Unattended confirms every prompt at once.
	Unattended bool
	// Publish is told each new status, and must not block.
	Publish func(live.Status)
}

// Engine carries out a plan once, from wherever the run file has come to.
type Engine struct {
	Config
	previews atomic.Bool
	// wake tells the loop of a new command, or that previews were switched.
	wake chan struct{}

	mu        sync.Mutex
	published live.Status
	queue     []request
	interrupt context.CancelFunc
	closed    bool

	// The rest belongs to the goroutine in Run.
	status   live.Status
	progress progress
	known    setup
	asked    setup
	journal  journal
	pace     pace
	// recorded holds the identities that the run file has, by role.
	recorded map[string]instruments.Identity
	// retries counts the tries since the last good step.
	retries       int
	everConnected bool
	previewSerial int
	previewFailed bool
}

// request is a command with the reason for it, where no operator gave it.
type request struct {
	live.Command
	reason string
}

// New returns an engine that has touched nothing yet.
func New(c Config) *Engine {
	e := &Engine{Config: c, wake: make(chan struct{}, 1), interrupt: func() {}, known: nothingKnown, asked: nothingKnown}
	e.recorded = map[string]instruments.Identity{}
	e.progress = newProgress(c.Plan, c.Progress)
	e.status.State = live.Connecting
	// Prompts of an earlier engine on the same run have other numbers.
	e.status.PromptID = int(time.Now().UnixMilli() % (1 << 30))
	e.Rig.Changed = e.publish
	e.publish()
	return e
}

// SetPreviews says whether live traces are wanted while the run waits.
func (e *Engine) SetPreviews(wanted bool) {
	e.previews.Store(wanted)
	e.nudge()
}

func (e *Engine) nudge() {
	select {
	case e.wake <- struct{}{}:
	default:
	}
}

// Send queues a command, or says why the run cannot take it. It never waits.
func (e *Engine) Send(c live.Command) error { return e.SendBecause(c, "") }

// SendBecause is Send with a reason, which becomes the cause of a pause or a stop.
func (e *Engine) SendBecause(c live.Command, reason string) error {
	const longestQueue = 4
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case e.closed && c.Verb == live.Stop:
		return nil
	case e.closed:
		return ErrEnded
	}
	// A resume may follow a pause that has not taken hold yet.
	pausing := slices.ContainsFunc(e.queue, func(r request) bool { return r.Verb == live.Pause })
	if err := Check(e.published, c); err != nil && (c.Verb != live.Resume || !pausing) {
		return err
	}
	if interrupts(c.Verb) {
		// Nothing that was asked before may still set an axis going.
		e.queue = slices.DeleteFunc(e.queue, func(r request) bool { return !interrupts(r.Verb) })
		e.interrupt()
	} else if len(e.queue) >= longestQueue {
		return errors.New("the run is still busy with earlier commands")
	}
	e.queue, e.closed = append(e.queue, request{c, reason}), c.Verb == live.Stop
	e.nudge()
	return nil
}

// Check says why a run in this status cannot take a command, or returns nil.
func Check(s live.Status, c live.Command) error {
	movable := func(i live.Instrument) bool { return i.Role == c.Axis && i.JogUnit != "" }
	switch {
	case !Allows(s.State, c.Verb):
		return fmt.Errorf("cannot %s while the run's state is %q", c.Verb, s.State)
	case c.Verb == live.Confirm && c.Prompt != s.PromptID:
		return errors.New("that prompt has passed; read the present one and confirm again")
	case c.Verb == live.Retake && (c.Mounting < 0 || c.Mounting >= len(s.Mountings)):
		return fmt.Errorf("there is no mounting %d; the run has 1 to %d", c.Mounting+1, len(s.Mountings))
	case (c.Verb == live.Jog || c.Verb == live.Home) && !slices.ContainsFunc(s.Instruments, movable):
		return fmt.Errorf("%.40q is not a motorised axis of this run", c.Axis)
	case !finite.Real(c.Offset):
		return errors.New("the jog's offset is not a number")
	}
	return nil
}

// Run returns the last status, which it does not publish, once the run has
// ended with the instruments halted and closed.
func (e *Engine) Run() live.Status {
	defer e.Rig.Close()
	for !e.status.State.Ended() {
		e.turn()
	}
	e.Rig.Close()
	return e.snapshot()
}

// turn obeys one command, or else does the present state's work.
func (e *Engine) turn() {
	defer func() {
		if p := recover(); p != nil {
			e.fire(fatal, fmt.Sprintf("antcal crashed: %v; the stored sweeps are safe, and the run can be resumed", p))
		}
	}()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	r, commanded := e.take(cancel)
	var err error
	if commanded {
		err = e.obey(ctx, r)
	} else {
		err = e.work(ctx)
	}
	switch {
	case err == nil:
	case ctx.Err() != nil:
		// The command that interrupted comes next, but a motor does not wait for that.
		_ = e.Rig.Halt()
	default:
		e.trouble(err)
	}
}

func (e *Engine) take(cancel context.CancelFunc) (r request, ok bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.interrupt = cancel
	if len(e.queue) == 0 {
		return r, false
	}
	r, e.queue = e.queue[0], e.queue[1:]
	return r, true
}

// trouble turns an error into the trigger that it deserves.
func (e *Engine) trouble(err error) {
	connecting := e.status.State == live.Connecting
	switch {
	case connecting && !e.everConnected:
		e.fire(fatal, err.Error())
	case (connecting && !e.Rig.Connected() || errors.Is(err, instruments.ErrLinkLost)) && e.retries < len(e.Retries):
		e.retries++
		e.fire(linkLost, err.Error())
	default:
		e.fire(fault, err.Error())
	}
}

// fire makes a transition, and does what entering the new state takes.
func (e *Engine) fire(t trigger, cause string) {
	next := transitions[e.status.State][t]
	if next == "" {
		return
	}
	if next == planned {
		var err error
		if next, err = e.plannedState(); err != nil {
			e.fire(fault, err.Error())
			return
		}
	}
	if next == live.Done && !e.closeUnlessAsked() {
		return
	}
	if next == live.Paused || next.Ended() || t == linkLost {
		cause = e.secure(cause)
	}
	e.enter(next, t, cause)
}

// closeUnlessAsked ends the taking of commands, unless a retake has slipped in.
func (e *Engine) closeUnlessAsked() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	asked := slices.ContainsFunc(e.queue, func(r request) bool { return r.Verb == live.Retake })
	e.closed = e.closed || !asked
	return !asked
}

// secure halts everything, and only then waits for the disk. It adds to the cause whatever went wrong.
func (e *Engine) secure(cause string) string {
	for _, err := range []error{e.Rig.Halt(), e.awaitCommit()} {
		if err != nil && cause != "" {
			cause += ". " + err.Error()
		} else if err != nil {
			cause = err.Error()
		}
	}
	return cause
}

func (e *Engine) enter(state live.State, t trigger, cause string) {
	previous := e.status.State
	e.status.State = state
	if t == jog || t == home {
		e.publish()
		return
	}
	e.status.Cause, e.status.Prompt, e.status.Preview = cause, "", nil
	switch {
	case state == live.Waiting:
		e.ask()
	case state == live.Connecting && t == linkLost:
		e.note(string(state), fmt.Sprintf("%s; trying again (%d of %d)", cause, e.retries, len(e.Retries)))
	case state == live.Paused && (previous != state || cause != ""):
		e.note(string(state), cause)
	case state.Ended():
		e.mu.Lock()
		e.closed = true
		e.mu.Unlock()
		e.note(string(state), cause)
	}
	e.flush()
	e.publish()
}

func (e *Engine) snapshot() live.Status {
	s := e.status
	s.Instruments = e.Rig.Lines()
	e.progress.describe(&s)
	s.Remaining = e.pace.remaining(s.Steps-s.Done, s.Steps, e.Estimate)
	return s
}

// publish leaves an ended state to the caller of Run, who first frees the bench.
func (e *Engine) publish() {
	if e.status.State.Ended() {
		return
	}
	s := e.snapshot()
	e.mu.Lock()
	e.published = s
	e.mu.Unlock()
	e.Publish(s)
}
