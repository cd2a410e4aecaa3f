package rig

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/connect"
)

// axisDevices returns those of the named axes that the bench has a controller for.
func (b Bench) axisDevices(names []string, trace io.Writer) ([]*Device, error) {
	var devices []*Device
	for _, axis := range b.Axes() {
		if !slices.Contains(names, axis.Name) {
			continue
		}
		o := axisOptions(axis, trace)
		traits, err := connect.CheckAxis(o)
		if err != nil {
			return nil, b.Errorf("axis."+axis.Name, "[axis.%s]: %v", axis.Name, err)
		}
		devices = append(devices, &Device{
			Role: axis.Name, Link: linkOf(axis.Instrument), Motion: motionOf(axis, traits),
			Open: func(ctx context.Context) (instruments.Instrument, error) { return connect.Axis(ctx, o) },
		})
	}
	return devices, nil
}

func axisOptions(a config.Axis, trace io.Writer) connect.AxisOptions {
	o := connect.AxisOptions{
		Options: connectOptions(a.Name, a.Instrument, trace), Channel: a.Channel, Linear: Unit(a.Name) == "m",
		Unit: a.Unit, Offset: a.Offset, Reversed: a.Reversed, Speed: a.Speed,
	}
	if c := a.Commands; c != nil {
		o.Commands = connect.Commands{
			Move: c.Move, Decimals: 3, Position: c.Position, PositionReply: c.PositionReply,
			Busy: c.Busy, BusyReply: c.BusyReply, BusyValue: c.BusyValue, Stop: c.Stop, Home: c.Home,
			Acknowledgement: c.Acknowledgement, LineEnd: strings.NewReplacer("CR", "\r", "LF", "\n").Replace(c.LineEnd),
		}
		if c.Decimals != nil {
			o.Commands.Decimals = *c.Decimals
		}
	}
	return o
}

// DefaultMotion is how an axis is driven where its bench says nothing.
func DefaultMotion(axis string) *Motion {
	m := &Motion{
		Min: math.Inf(-1), Max: math.Inf(1), Tolerance: 0.5,
		Steady: 300 * time.Millisecond, StartLag: time.Second, Stall: 5 * time.Second, Poll: 2 * time.Millisecond,
	}
	if Unit(axis) == "m" {
		m.Tolerance = 0.001
	}
	return m
}

func motionOf(a config.Axis, traits connect.AxisTraits) *Motion {
	m := DefaultMotion(a.Name)
	// A target can lie half a step from any position that the controller knows.
	m.Tolerance, m.Poll = max(m.Tolerance, 0.6*traits.Resolution), traits.Poll
	m.Min, m.Max = max(a.Min, traits.Min), min(a.Max, traits.Max)
	m.Zero, m.Speed, m.Backlash = a.Offset, a.Speed, a.Backlash
	m.Tolerance = cmp.Or(a.Tolerance, m.Tolerance)
	m.Settle, m.Timeout = seconds(float64(a.Settle)), seconds(float64(a.Timeout))
	m.Stall = cmp.Or(seconds(float64(a.Stall)), m.Stall)
	return m
}
