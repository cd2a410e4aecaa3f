// Package rig turns a bench into connected instruments, and does with them
// what a step needs: move, read, halt. It decides nothing about a run.
package rig

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/model/internal/correction"
	"antcal/model/internal/plan"
	"antcal/model/live"
)

// The roles of the instruments that are not axes.
const (
	Analyzer  = "analyzer"
	Receiver  = "receiver"
	Generator = "generator"
)

// Device is an instrument of a rig, connected or not.
type Device struct {
	// Role is Analyzer, Receiver, Generator or the name of an axis.
	Role string
	// Link is the same for devices that share a connection. It may be empty.
	Link string
	Open func(ctx context.Context) (instruments.Instrument, error)
	// Motion is set for an axis.
	Motion *Motion

	instrument instruments.Instrument
	identity   instruments.Identity
	// active means that the device may be moving or radiating.
	active     bool
	lost       bool
	correction instruments.Correction
	axis       axisState
	// countedTo is where an axis was last seen before its controller may have restarted. It outlives the connection.
	countedTo *float64
	// recalled is where an earlier process left the axis, until it is first connected.
	recalled *float64
	// corrector is the host's correction of an analyser, if it has one.
	corrector *correction.Corrector
}

// Rig is the instruments of one run. One goroutine uses it at a time.
type Rig struct {
	Devices []*Device
	// Threshold finds a sensitivity threshold. It is nil if the bench cannot.
	Threshold func(ctx context.Context, step plan.Step, frequencyHz float64) (dBm float64, err error)
	// Stage, if set, tells a simulated range what the operator has set up before a reading.
	Stage func(r Request)
	// SimulatedTime is how long a simulated range takes over its plan, at its own pace. It is zero for any other.
	SimulatedTime time.Duration
	// Changed, if set, is called when Lines may have changed.
	Changed func()
}

func (r *Rig) device(role string) *Device {
	for _, d := range r.Devices {
		if d.Role == role {
			return d
		}
	}
	return nil
}

func (r *Rig) changed() {
	if r.Changed != nil {
		r.Changed()
	}
}

// Motorised reports whether the rig moves the axis itself.
func (r *Rig) Motorised(axis string) bool {
	d := r.device(axis)
	return d != nil && d.Motion != nil
}

// Connected reports whether every device can be used.
func (r *Rig) Connected() bool {
	return !slices.ContainsFunc(r.Devices, func(d *Device) bool { return d.instrument == nil || d.lost })
}

// Connect opens the devices that are not connected, and leaves the others
// alone: opening a serial port resets some controllers. It moves nothing.
func (r *Rig) Connect(ctx context.Context) error {
	defer r.changed()
	for _, d := range r.Devices {
		if d.lost {
			d.close()
		}
	}
	for _, d := range r.Devices {
		if d.instrument != nil {
			continue
		}
		if err := d.open(ctx); err != nil {
			return d.named(err)
		}
		if d.Motion != nil {
			state, err := r.readAxis(ctx, d)
			if err != nil && !errors.Is(err, instruments.ErrUnreferenced) {
				return err
			}
			d.active = d.active || state.Busy
		}
		// What was left running when a link broke, or a run was killed, stops now.
		if d.active {
			if err := d.halt(); err != nil {
				return r.fault(d, err)
			}
		}
		r.changed()
	}
	return nil
}

func (d *Device) open(ctx context.Context) error {
	instrument, err := d.Open(ctx)
	if err == nil {
		d.instrument, d.identity = instrument, instrument.Identity()
		// Between two processes an axis may well be parked at zero, so only one that can be homed is doubted.
		if _, homes := instrument.(instruments.Homer); homes && d.recalled != nil {
			d.doubtCount(*d.recalled)
		}
		d.recalled = nil
	}
	return err
}

func (d *Device) close() {
	if d.instrument != nil {
		_ = guard(d.instrument.Close)
	}
	if d.axis.read {
		d.doubtCount(d.axis.position)
	}
	d.instrument, d.lost, d.axis = nil, false, axisState{}
}

// fault names the device in an error, and notes a broken link for the next Connect.
func (r *Rig) fault(d *Device, err error) error {
	if errors.Is(err, instruments.ErrLinkLost) {
		for _, other := range r.Devices {
			other.lost = other.lost || other == d || d.Link != "" && other.Link == d.Link
		}
	}
	r.changed()
	return d.named(err)
}

func (d *Device) named(err error) error {
	if strings.HasPrefix(err.Error(), d.Role+": ") {
		return err
	}
	return fmt.Errorf("%s: %w", d.Role, err)
}

// Close lets go of every instrument.
func (r *Rig) Close() {
	for _, d := range r.Devices {
		d.close()
	}
	r.changed()
}

// Identity returns what the device said of itself when it was last connected.
func (d *Device) Identity() instruments.Identity { return d.identity }

// Lines describes the devices for the instrument pane.
func (r *Rig) Lines() []live.Instrument {
	lines := make([]live.Instrument, len(r.Devices))
	for i, d := range r.Devices {
		line := live.Instrument{Role: d.Role, Model: d.identity.Model, Connected: d.instrument != nil && !d.lost}
		if line.Model == "" {
			line.Model = d.identity.Driver
		}
		if d.Motion != nil {
			line.JogUnit = Unit(d.Role)
		}
		if line.Connected {
			line.Detail = d.detail()
		}
		lines[i] = line
	}
	return lines
}

func (d *Device) detail() string {
	switch {
	case d.Motion != nil:
		return d.axis.detail(d.Role)
	case d.Role == Receiver:
		return "ready"
	}
	var words []string
	if d.corrector != nil {
		words = append(words, "cal host")
	} else if d.correction != instruments.CorrectionUnknown {
		words = append(words, "cal "+string(d.correction))
	}
	if d.active {
		words = append(words, "RF on")
	} else {
		words = append(words, "idle")
	}
	return strings.Join(words, "  ")
}

// Sleep waits, unless the context ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return ctx.Err()
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
	return ctx.Err()
}
