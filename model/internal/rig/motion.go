package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"antcal/instruments"
	"antcal/model/internal/finite"
	"antcal/model/internal/plan"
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
	pace        pace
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
		advice := "home it first"
		if _, homes := d.instrument.(instruments.Homer); !homes {
			advice = "check its reference at the controller, then home it to confirm that, which moves nothing"
		}
		err = fmt.Errorf("%w; %s", err, advice)
	}
	return r.fault(d, err)
}

func (r *Rig) readAxis(ctx context.Context, d *Device) (instruments.AxisState, error) {
	state, err := d.instrument.(instruments.Axis).State(ctx)
	if err == nil && !finite.Real(state.Position) {
		err = errors.New("its position is not a number")
	}
	if err == nil {
		err = d.checkCount(state.Position)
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
			d.doubtCount(trip.from)
			return r.axisFault(d, err)
		}
		if arrived {
			d.active, d.axis.moving, d.axis.pace = false, false, trip.pace(now)
			r.changed()
			return nil
		}
		if err := Sleep(ctx, trip.nextPoll(state, now)); err != nil {
			return err
		}
	}
}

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
		strayed := math.Abs(state.Position-d.axis.target) > d.Motion.Tolerance && !d.Motion.aTurnFrom(p.Axis, state.Position, d.axis.target)
		if state.Busy || strayed {
			d.active = true
			d.doubtCount(d.axis.target)
			return nil, r.axisFault(d, fmt.Errorf("did not stay at %s during the sweep (it reads %s), so the sweep was dropped; check its brake and its settle time",
				Word(p.Axis, d.axis.target), Word(p.Axis, state.Position)))
		}
		positions = append(positions, plan.Position{Axis: p.Axis, Value: state.Position})
	}
	return positions, nil
}
