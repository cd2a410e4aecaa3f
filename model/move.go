package model

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"antcal/config"
	"antcal/model/internal/rig"
)

// MoveOptions say which axis to move where.
type MoveOptions struct {
	// Bench and Trace are as in Options.
	Bench, Trace string
	Axis         string
	// Position has a unit, as in "12 deg". The word "home" only references the axis.
	Position string
	// Home references the axis before it moves.
	Home bool
}

// Move takes one axis to a position and returns its read-back, worded. The
// axis is halted on any fault, and when the context ends.
func Move(ctx context.Context, o MoveOptions) (position string, err error) {
	homeOnly := strings.EqualFold(o.Position, "home")
	if homeOnly {
		o.Position = "0 " + rig.Unit(o.Axis)
	}
	target, err := config.ParsePosition(o.Axis, o.Position)
	if err != nil {
		return "", err
	}
	bench, err := realBench(o.Bench, ".")
	if err != nil {
		return "", err
	}
	trace, closeTrace, err := rig.OpenTrace(o.Trace)
	if err != nil {
		return "", err
	}
	defer closeTrace()
	r, err := bench.AxisRig(o.Axis, trace)
	if err != nil {
		return "", err
	}
	if err := r.Allows(o.Axis, target); err != nil && !homeOnly {
		return "", bench.Errorf("axis."+o.Axis, "%v; choose a position within the limits", err)
	}
	unlock, err := bench.Lock()
	if err != nil {
		return "", err
	}
	defer unlock()
	defer r.Close()
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("antcal crashed: %v", p)
		}
		if err != nil && ctx.Err() != nil {
			err = errors.New(o.Axis + ": the move was interrupted")
		}
		if err != nil {
			err = errors.Join(err, r.Halt())
		}
	}()
	var reached float64
	if err = r.Connect(ctx); err == nil && (o.Home || homeOnly) {
		reached, err = r.Home(ctx, o.Axis)
	}
	if err == nil && !homeOnly {
		reached, err = r.Move(ctx, o.Axis, target)
	}
	return rig.Word(o.Axis, reached), err
}
