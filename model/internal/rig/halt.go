package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"antcal/instruments"
)

// haltTimeout bounds the wait for one instrument to stop. Some analysers listen only after their sweep.
const haltTimeout = 20 * time.Second

// brakingTime is how long an axis may go on after a stop.
const brakingTime = 8 * time.Second

// guard keeps a driver's panic from cutting short the halting of the others.
func guard(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the driver crashed: %v", p)
		}
	}()
	return call()
}

func (d *Device) halt() error {
	ctx, cancel := context.WithTimeout(context.Background(), haltTimeout)
	defer cancel()
	d.axis.placed, d.axis.moving = false, false
	err := guard(func() error {
		if err := d.instrument.Halt(ctx); err != nil || d.Motion == nil || !d.active {
			return err
		}
		return d.awaitRest(ctx)
	})
	if d.Motion != nil && errors.Is(err, instruments.ErrUnreferenced) {
		d.axis.unreferenced, err = true, nil
	}
	d.active = d.active && err != nil
	return err
}

// awaitRest reads where a halted axis has come to. Without a busy flag only a
// read-back that stands proves the stop, which is repeated while it does not.
func (d *Device) awaitRest(ctx context.Context) error {
	axis := d.instrument.(instruments.Axis)
	var fine, coarse mark
	for began := time.Now(); time.Since(began) < brakingTime; {
		state, err := axis.State(ctx)
		if err == nil && d.countedTo == nil {
			d.axis.position, d.axis.read = state.Position, true
		}
		if d.axis.hasBusyFlag {
			return nil
		} else if err != nil {
			return err
		}
		now := time.Now()
		if fine.since.IsZero() {
			fine, coarse = mark{state.Position, now}, mark{state.Position, now}
		}
		fine.follow(state.Position, d.Motion.Tolerance/10, now)
		coarse.follow(state.Position, d.Motion.Tolerance, now)
		// A read-back that jitters takes longer to tell from a slow move.
		if now.Sub(fine.since) >= 2*d.Motion.Steady || now.Sub(coarse.since) >= 8*d.Motion.Steady {
			return nil
		}
		if err := cmp.Or(Sleep(ctx, d.Motion.Steady), axis.Halt(ctx)); err != nil {
			return err
		}
	}
	return errors.New("it goes on moving after the stop")
}

// urgency orders the halts on a shared link: the axis that travels, then the other axes, then RF.
func (d *Device) urgency() int {
	switch {
	case d.Motion == nil:
		return 0
	case d.active:
		return 2
	}
	return 1
}

// Halt stops every axis and turns RF off. Each link is served at once, so that
// a dead one delays no other. The error names what may still be running.
func (r *Rig) Halt() error {
	links := map[string][]*Device{}
	for _, d := range r.Devices {
		key := d.Link
		if key == "" {
			key = d.Role
		}
		links[key] = append(links[key], d)
	}
	var wait sync.WaitGroup
	for _, devices := range links {
		wait.Go(func() { haltLink(devices) })
	}
	wait.Wait()
	r.changed()
	var problems []string
	for _, d := range r.Devices {
		switch {
		case d.active && d.Motion != nil:
			problems = append(problems, d.Role+" could not be halted and MAY STILL BE MOVING: stop it at its controller")
		case d.active && d.Role != Receiver:
			problems = append(problems, d.Role+" could not be reached, so its RF may still be on")
		}
	}
	if problems == nil {
		return nil
	}
	return errors.New(strings.Join(problems, "; "))
}

// haltLink halts the devices of one link, through a new connection if the old one fails.
func haltLink(devices []*Device) {
	slices.SortStableFunc(devices, func(a, b *Device) int { return b.urgency() - a.urgency() })
	broken := false
	for _, d := range devices {
		if d.instrument != nil && errors.Is(d.halt(), instruments.ErrLinkLost) {
			broken = true
		}
	}
	for _, d := range devices {
		d.lost = d.lost || broken
	}
	if !slices.ContainsFunc(devices, func(d *Device) bool { return d.active }) {
		return
	}
	for _, d := range devices {
		if d.lost {
			d.close()
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), haltTimeout)
	defer cancel()
	for _, d := range devices {
		if d.instrument == nil && guard(func() error { return d.open(ctx) }) == nil {
			d.lost = errors.Is(d.halt(), instruments.ErrLinkLost)
		}
	}
}

// Quiet turns RF off and leaves the axes alone.
func (r *Rig) Quiet() error {
	defer r.changed()
	for _, d := range r.Devices {
		if d.Motion == nil && d.active && d.instrument != nil {
			if err := d.halt(); err != nil {
				return r.fault(d, err)
			}
		}
	}
	return nil
}
