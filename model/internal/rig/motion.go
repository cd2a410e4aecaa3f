package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"antcal/instruments"
	"antcal/model/internal/plan"
)

const (
	longestPoll = 200 * time.Millisecond
	// defaultMoveTimeout serves where the speed is not known.
	defaultMoveTimeout = 10 * time.Minute
)

// axisState is what the rig knows of an axis.
type axisState struct {
	position     float64
	read, moving bool
	unreferenced bool
	// placed means that the axis arrived at target by a proper approach, and was not halted since.
	placed bool
	target float64
	// hasBusyFlag is set once the controller has been seen to say that it is busy.
	hasBusyFlag bool
}

func (s axisState) detail(axis string) string {
	switch {
	case s.unreferenced:
		return "not referenced"
	case !s.read:
		return ""
	case s.moving:
		return Word(axis, s.position) + "  moving"
	}
	return Word(axis, s.position)
}

func (r *Rig) axis(name string) (*Device, error) {
	if !r.Motorised(name) {
		return nil, fmt.Errorf("%.40q is not a motorised axis of this run", name)
	}
	d := r.device(name)
	if d.instrument == nil {
		return nil, fmt.Errorf("%s: %w", name, instruments.ErrLinkLost)
	}
	return d, nil
}

func (r *Rig) axisFault(d *Device, err error) error {
	d.axis.placed = false
	if errors.Is(err, instruments.ErrUnreferenced) {
		d.axis.unreferenced = true
		err = fmt.Errorf("%w; home it first", err)
	}
	return r.fault(d, err)
}

func (r *Rig) readAxis(ctx context.Context, d *Device) (instruments.AxisState, error) {
	state, err := d.instrument.(instruments.Axis).State(ctx)
	if err == nil && (math.IsNaN(state.Position) || math.IsInf(state.Position, 0)) {
		err = errors.New("its position is not a number")
	}
	if err != nil {
		return state, r.axisFault(d, err)
	}
	d.axis.position, d.axis.read, d.axis.unreferenced = state.Position, true, false
	d.axis.hasBusyFlag = d.axis.hasBusyFlag || state.Busy
	r.changed()
	return state, nil
}

// InPlace reports whether the motorised axes already stand where a step needs them.
func (r *Rig) InPlace(step plan.Step) bool {
	for _, p := range step.Axes {
		if r.Motorised(p.Axis) && !r.device(p.Axis).standsAt(p.Value) {
			return false
		}
	}
	return true
}

func (d *Device) standsAt(value float64) bool {
	target, err := d.Motion.fit(d.Role, value)
	return err == nil && d.axis.placed && d.axis.target == target
}

// Place brings the motorised axes to a step's positions, one after another, and lets them settle.
func (r *Rig) Place(ctx context.Context, step plan.Step) error {
	var settled time.Time
	for _, p := range step.Axes {
		if !r.Motorised(p.Axis) || r.device(p.Axis).standsAt(p.Value) {
			continue
		}
		d, err := r.axis(p.Axis)
		if err != nil {
			return err
		}
		target, err := d.Motion.fit(p.Axis, p.Value)
		if err != nil {
			return err
		}
		if err := r.approach(ctx, d, target); err != nil {
			return err
		}
		if at := time.Now().Add(d.Motion.Settle); at.After(settled) {
			settled = at
		}
	}
	return Sleep(ctx, time.Until(settled))
}

// Move takes one axis to a position, lets it settle, and returns its read-back.
func (r *Rig) Move(ctx context.Context, axis string, target float64) (float64, error) {
	d, err := r.axis(axis)
	if err != nil {
		return 0, err
	}
	if err := d.Motion.allows(axis, target); err != nil {
		return 0, err
	}
	if err := r.approach(ctx, d, target); err != nil {
		return 0, err
	}
	return d.axis.position, Sleep(ctx, d.Motion.Settle)
}

// Jog moves an axis straight by an offset. From beyond a limit it may move back towards it.
func (r *Rig) Jog(ctx context.Context, axis string, offset float64) error {
	d, err := r.axis(axis)
	if err != nil {
		return err
	}
	state, err := r.readAxis(ctx, d)
	if err != nil {
		return err
	}
	target := state.Position + offset
	returning := target < d.Motion.Min && offset > 0 || target > d.Motion.Max && offset < 0
	if err := d.Motion.within(axis, target, ""); err != nil && !returning {
		return err
	}
	return r.travel(ctx, d, target)
}

// ErrCannotHome marks an axis whose controller has no way to find its reference.
var ErrCannotHome = errors.New("its controller cannot home; reference it at the controller")

// Home references an axis, and returns its read-back.
func (r *Rig) Home(ctx context.Context, axis string) (float64, error) {
	d, err := r.axis(axis)
	if err != nil {
		return 0, err
	}
	homer, ok := d.instrument.(instruments.Homer)
	if !ok {
		return 0, fmt.Errorf("%s: %w", axis, ErrCannotHome)
	}
	// Some controllers home all their axes together.
	r.Forget()
	d.active, d.axis.moving, d.axis.unreferenced = true, true, false
	r.changed()
	limited, cancel := context.WithTimeout(ctx, max(d.Motion.Timeout, defaultMoveTimeout))
	defer cancel()
	if err := homer.Home(limited); err != nil {
		return 0, r.axisFault(d, err)
	}
	d.active, d.axis.moving = false, false
	state, err := r.readAxis(ctx, d)
	return state.Position, err
}

// Forget makes the next step approach its positions afresh, as after hands have been on the range.
func (r *Rig) Forget() {
	for _, d := range r.Devices {
		d.axis.placed = false
	}
}

func (r *Rig) approach(ctx context.Context, d *Device, target float64) error {
	if !d.axis.placed {
		if _, err := r.readAxis(ctx, d); err != nil {
			return err
		}
	}
	if backlash := d.Motion.Backlash; backlash != 0 {
		// The slack is taken up already if the axis goes on the way it came, or has far enough to go.
		onward := d.axis.placed && (target-d.axis.target)/backlash > 0
		if !onward && (target-d.axis.position)/backlash < 1 {
			if err := r.travel(ctx, d, target-backlash); err != nil {
				return err
			}
		}
	}
	if err := r.travel(ctx, d, target); err != nil {
		return err
	}
	d.axis.placed, d.axis.target = true, target
	return nil
}

// travel makes one move, and returns once the read-back shows that it is over.
func (r *Rig) travel(ctx context.Context, d *Device, target float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	d.active, d.axis.moving, d.axis.placed = true, true, false
	trip := newTrip(d, target)
	if err := d.instrument.(instruments.Axis).Start(ctx, target); err != nil {
		return r.axisFault(d, err)
	}
	trip.begin(time.Now())
	for {
		state, err := r.readAxis(ctx, d)
		if err != nil {
			return err
		}
		now := time.Now()
		arrived, err := trip.observe(state, now)
		if err != nil {
			return r.axisFault(d, err)
		}
		if arrived {
			d.active, d.axis.moving = false, false
			r.changed()
			return nil
		}
		if err := Sleep(ctx, trip.nextPoll(state, now)); err != nil {
			return err
		}
	}
}

// trip judges one move from its read-backs.
type trip struct {
	*Motion
	axis         string
	from, target float64
	hasBusyFlag  bool
	started      time.Time
	// underWay is set once the controller has shown that it took the command.
	underWay bool
	// progress follows the axis in steps of the tolerance, and rest in finer ones.
	progress, rest mark
}

type mark struct {
	position float64
	since    time.Time
}

func (m *mark) follow(position, step float64, now time.Time) {
	if math.Abs(position-m.position) > step {
		*m = mark{position, now}
	}
}

func newTrip(d *Device, target float64) *trip {
	return &trip{Motion: d.Motion, axis: d.Role, from: d.axis.position, target: target, hasBusyFlag: d.axis.hasBusyFlag}
}

func (t *trip) begin(now time.Time) {
	t.started, t.progress, t.rest = now, mark{t.from, now}, mark{t.from, now}
}

func (t *trip) observe(s instruments.AxisState, now time.Time) (arrived bool, err error) {
	t.progress.follow(s.Position, t.Tolerance, now)
	t.rest.follow(s.Position, t.Tolerance/10, now)
	miss := math.Abs(s.Position - t.target)
	t.hasBusyFlag = t.hasBusyFlag || s.Busy
	t.underWay = t.underWay || s.Busy || miss <= math.Abs(t.from-t.target)/2 || math.Abs(t.from-t.target) <= t.Tolerance/100
	standing := now.Sub(t.progress.since)
	if !s.Busy && miss <= t.Tolerance {
		// "Not busy" may only mean "not yet", when the move is shorter than the tolerance.
		begun := t.underWay || now.Sub(t.started) >= t.StartLag
		// A read-back that jitters never rests, but is accepted once it would count as a stall.
		if begun && (t.hasBusyFlag || now.Sub(t.rest.since) >= t.Steady) || standing >= t.Stall {
			return true, nil
		}
		if now.Sub(t.started) <= t.timeout() {
			return false, nil
		}
	}
	at, to := Word(t.axis, s.Position), Word(t.axis, t.target)
	switch {
	case s.Position < min(t.Min, t.from)-t.Tolerance || s.Position > max(t.Max, t.from)+t.Tolerance:
		return false, fmt.Errorf("ran past its soft limit to %s on the way to %s; check its direction and scale", at, to)
	case standing >= t.Stall:
		return false, fmt.Errorf("stalled at %s on the way to %s; clear its way, or raise its tolerance or stall time in the bench file", at, to)
	case now.Sub(t.started) > t.timeout():
		return false, fmt.Errorf("is at %s and has not reached %s in %s; check it, or raise its timeout in the bench file", at, to, t.timeout().Round(time.Second))
	}
	return false, nil
}

func (t *trip) timeout() time.Duration {
	switch {
	case t.Timeout > 0:
		return t.Timeout
	case t.Speed > 0:
		return seconds(3*math.Abs(t.target-t.from)/t.Speed) + 30*time.Second
	}
	return defaultMoveTimeout
}

// nextPoll halves the time that seems to be left, so arrival is seen soon with few read-backs.
func (t *trip) nextPoll(s instruments.AxisState, now time.Time) time.Duration {
	elapsed := now.Sub(t.started)
	wait := elapsed / 100
	if gone, left := math.Abs(s.Position-t.from), math.Abs(t.target-s.Position); gone > 0 {
		// Early speeds say little, as the axis is still gathering pace.
		wait = max(wait, min(elapsed, seconds(elapsed.Seconds()*left/gone/2)))
	}
	return max(t.Poll, min(wait, longestPoll))
}

// seconds converts, and saturates at about thirty years.
func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }

// readBack returns where a step's motorised axes stand, and fails if one has left its place.
func (r *Rig) readBack(ctx context.Context, step plan.Step) ([]plan.Position, error) {
	var positions []plan.Position
	for _, p := range step.Axes {
		if !r.Motorised(p.Axis) {
			continue
		}
		d := r.device(p.Axis)
		state, err := r.readAxis(ctx, d)
		if err != nil {
			return nil, err
		}
		if state.Busy || math.Abs(state.Position-d.axis.target) > d.Motion.Tolerance {
			d.active = true
			return nil, r.axisFault(d, fmt.Errorf("did not stay at %s during the sweep (it reads %s), so the sweep was dropped; check its brake and its settle time",
				Word(p.Axis, d.axis.target), Word(p.Axis, state.Position)))
		}
		positions = append(positions, plan.Position{Axis: p.Axis, Value: state.Position})
	}
	return positions, nil
}
