package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"antcal/instruments"
	"antcal/model/internal/plan"
)

// Recall tells a rig that is not yet connected where the steps already done left its axes.
func (r *Rig) Recall(steps []plan.Step, done []bool) {
	for i, step := range steps {
		for _, p := range step.Axes {
			if done[i] && r.Motorised(p.Axis) {
				r.device(p.Axis).recalled = &p.Value
			}
		}
	}
}

// doubtCount follows a spell in which the controller may have restarted unseen.
func (d *Device) doubtCount(lastSeen float64) {
	if d.countedTo == nil && math.Abs(lastSeen-d.Motion.Zero) > d.Motion.Tolerance {
		d.countedTo = &lastSeen
	}
}

// checkCount refuses a doubted position that is the controller's zero, where a restart leaves its count.
func (d *Device) checkCount(position float64) error {
	if d.countedTo == nil || math.Abs(position-d.Motion.Zero) > limitSlack {
		d.countedTo = nil
		return nil
	}
	return fmt.Errorf("%w: it was last seen at %s and now reads its controller's zero, as after a restart",
		instruments.ErrUnreferenced, Word(d.Role, *d.countedTo))
}

// Referenced reports whether every axis was last seen to know where it is.
func (r *Rig) Referenced() bool {
	return !slices.ContainsFunc(r.Devices, func(d *Device) bool { return d.axis.unreferenced })
}

// ErrCannotHome marks an axis whose controller has no way to find its reference.
var ErrCannotHome = errors.New("its controller cannot home; reference it at the controller")

// Home references an axis, and returns its read-back. Where the controller
// cannot home, it only takes the operator's word for a doubted position.
func (r *Rig) Home(ctx context.Context, axis string) (float64, error) {
	d, err := r.axis(axis)
	if err != nil {
		return 0, err
	}
	homer, homes := d.instrument.(instruments.Homer)
	if !homes && d.countedTo == nil {
		return 0, fmt.Errorf("%s: %w", axis, ErrCannotHome)
	}
	// Some controllers home all their axes together.
	r.Forget()
	if homes {
		d.active, d.axis.moving, d.axis.unreferenced = true, true, false
		r.changed()
		limited, cancel := context.WithTimeout(ctx, max(d.Motion.Timeout, defaultMoveTimeout))
		defer cancel()
		if err := homer.Home(limited); err != nil {
			return 0, r.axisFault(d, err)
		}
	}
	d.active, d.axis.moving, d.countedTo = false, false, nil
	for _, other := range r.Devices {
		if other != d && other.Motion != nil && other.instrument != nil && other.Link == d.Link {
			_, _ = r.readAxis(ctx, other) // only for the screen: it is read again before it moves
		}
	}
	state, err := r.readAxis(ctx, d)
	return state.Position, err
}
