package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// previewGap leaves the instrument and a slow link some rest between live traces.
const previewGap = 250 * time.Millisecond

// plannedState compares what is known of the set-up with what the next step needs.
func (e *Engine) plannedState() (live.State, error) {
	state := e.stateForNextStep()
	if state == live.Moving {
		return state, nil // the last sweep is stored while the axis travels
	}
	if err := e.awaitCommit(); err != nil {
		return "", err
	}
	return state, nil
}

func (e *Engine) stateForNextStep() live.State {
	index, left := e.progress.next()
	switch {
	case !left:
		return live.Done
	case !e.Rig.Connected() || slices.ContainsFunc(e.Rig.Devices, e.stranger):
		return live.Connecting
	case !e.known.serves(e.needs(index)):
		return live.Waiting
	case !e.Rig.InPlace(e.Plan.Steps[index]):
		return live.Moving
	}
	return live.Measuring
}

// stranger reports whether the run file has yet to accept the instrument that now answers.
func (e *Engine) stranger(d *rig.Device) bool {
	id, known := e.recorded[d.Role]
	return !known || id != d.Identity()
}

func (e *Engine) work(ctx context.Context) error {
	index, left := e.progress.next()
	var err error
	switch state := e.status.State; {
	case state == live.Paused:
		e.idle(ctx, nil)
		return nil
	case !left:
	case state == live.Connecting:
		err = e.connect(ctx)
	case state == live.Waiting && e.Unattended:
		return e.obey(ctx, request{Command: live.Command{Verb: live.Confirm, Prompt: e.status.PromptID}})
	case state == live.Waiting:
		return e.wait(ctx, index)
	case state == live.Moving:
		err = e.move(ctx, index)
	case state == live.Measuring:
		err = e.measure(ctx, index)
	}
	if err == nil {
		e.fire(succeeded, "")
	}
	return err
}

func (e *Engine) connect(ctx context.Context) error {
	if e.retries > 0 {
		if err := rig.Sleep(ctx, e.Retries[e.retries-1]); err != nil {
			return err
		}
	}
	if err := e.Rig.Connect(ctx); err != nil {
		return err
	}
	e.everConnected = true
	for _, d := range e.Rig.Devices {
		id := d.Identity()
		if err := e.Store.Identify(d.Role, id); err != nil {
			return err
		}
		e.recorded[d.Role] = id
		name := strings.Join(strings.Fields(strings.Join([]string{id.Maker, id.Model, id.Serial}, " ")), " ")
		e.note("connected", strings.TrimSpace(fmt.Sprintf("%s: %s (%s)", d.Role, name, id.Driver)))
	}
	return nil
}

func (e *Engine) request(index int) rig.Request {
	step := e.Plan.Steps[index]
	return rig.Request{Step: step, Scene: e.Plan.Mountings[step.Mounting].Scene, Index: index, Take: e.progress.Takes[step.Mounting]}
}

// wait takes one live trace if anyone looks, and otherwise waits with RF off.
func (e *Engine) wait(ctx context.Context, index int) error {
	request := e.request(index)
	if !e.previews.Load() || e.previewFailed || !rig.CanPreview(request.Step) || !e.Rig.Connected() {
		if err := e.Rig.Quiet(); err != nil {
			return err
		}
		e.idle(ctx, nil)
		return nil
	}
	e.previewSerial++
	request.Index = -e.previewSerial
	brief, cancel := e.untilCommanded(ctx)
	defer cancel()
	preview, err := e.Rig.Preview(brief, request)
	switch {
	case err == nil:
	case brief.Err() != nil:
		_ = e.Rig.Halt() // a link that the cut has spoiled is mended before the next step
		return nil
	case !e.Rig.Connected():
		e.previewFailed = true
		return err
	default:
		// An analyser that cannot do the coarse sweep may still do the real one.
		e.previewFailed = true
		e.note("note", "no live trace: "+e.secure(err.Error()))
		e.flush()
		e.publish()
		return nil
	}
	preview.Serial = e.previewSerial
	e.status.Preview = preview
	e.publish()
	e.idle(ctx, time.After(previewGap))
	return nil
}

// untilCommanded returns a context that ends soon after any command arrives. The
// grace lets a quick sweep finish, which is kinder to its link than a cut.
func (e *Engine) untilCommanded(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 200 * time.Millisecond
	brief, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for commanded := false; rig.Sleep(brief, grace/2) == nil && !commanded; {
			e.mu.Lock()
			commanded = len(e.queue) > 0
			e.mu.Unlock()
		}
	}()
	return brief, cancel
}

func (e *Engine) idle(ctx context.Context, until <-chan time.Time) {
	select {
	case <-ctx.Done():
	case <-e.wake:
	case <-until:
	}
}

func (e *Engine) move(ctx context.Context, index int) error {
	defer e.pace.spend(time.Now())
	return e.Rig.Place(ctx, e.Plan.Steps[index])
}

func (e *Engine) measure(ctx context.Context, index int) error {
	defer e.pace.spend(time.Now())
	request := e.request(index)
	data, positions, err := e.Rig.Measure(ctx, request)
	if err != nil {
		return err
	}
	e.retries = 0
	e.pace.steps++
	e.beginCommit(runfile.Record{Step: index, Mounting: request.Mounting, Take: request.Take, Time: time.Now(), Positions: positions, Sweep: data})
	return nil
}

// obey carries out a command, unless the run has moved on since it was accepted.
func (e *Engine) obey(ctx context.Context, r request) error {
	if Check(e.snapshot(), r.Command) != nil {
		return nil
	}
	switch r.Verb {
	case live.Confirm:
		e.known, e.retries = e.asked, 0
		e.note(string(r.Verb), e.Plan.Mountings[e.known.mounting].Title)
	case live.Resume:
		e.retries = 0
		e.note(string(r.Verb), "")
	case live.Retake:
		if err := e.retake(r.Mounting); err != nil {
			return err
		}
	case live.Jog, live.Home:
		if err := e.steer(ctx, r.Command); err != nil {
			return err
		}
	}
	e.fire(trigger(r.Verb), r.reason)
	return nil
}

func (e *Engine) retake(mounting int) error {
	if err := errors.Join(e.Rig.Halt(), e.awaitCommit()); err != nil {
		return err
	}
	if err := e.Store.Retake(mounting); err != nil {
		return err
	}
	e.progress.retake(mounting)
	e.status.Revision++
	e.known, e.retries = nothingKnown, 0
	e.note(string(live.Retake), e.Plan.Mountings[mounting].Title)
	return nil
}

// steer jogs or homes an axis. A move that is refused before it begins is only noted.
func (e *Engine) steer(ctx context.Context, c live.Command) error {
	err := e.Rig.Connect(ctx)
	if err != nil {
		return err
	}
	text := c.Axis
	if c.Verb == live.Jog {
		text += " by " + rig.Word(c.Axis, c.Offset)
		err = e.Rig.Jog(ctx, c.Axis, c.Offset)
	} else {
		referenced := e.Rig.Referenced()
		if _, err = e.Rig.Home(ctx, c.Axis); err == nil && !referenced && e.Rig.Referenced() {
			e.status.Cause = ""
		}
	}
	_, beyondLimit := errors.AsType[*rig.LimitError](err)
	switch {
	case beyondLimit || errors.Is(err, rig.ErrCannotHome):
		e.note("refused", err.Error())
	case err != nil:
		return err
	default:
		e.note(string(c.Verb), text)
	}
	e.flush()
	return nil
}
