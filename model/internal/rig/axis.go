package rig

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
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
		open := axisDrivers[axis.Driver]
		if open == nil {
			return nil, b.Errorf("axis."+axis.Name+".driver", "there is no axis driver %q; remove the section to move the axis by hand", axis.Driver)
		}
		o := connectOptions(axis.Name, axis.Instrument, trace)
		devices = append(devices, &Device{
			Role: axis.Name, Link: linkOf(axis.Instrument), Motion: motionOf(axis),
			Open: func(ctx context.Context) (instruments.Instrument, error) { return open(ctx, o) },
		})
	}
	return devices, nil
}

var axisDrivers = map[string]func(context.Context, connect.Options) (instruments.Axis, error){}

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

func motionOf(a config.Axis) *Motion {
	m := DefaultMotion(a.Name)
	m.Min, m.Max, m.Speed, m.Backlash = a.Min, a.Max, a.Speed, a.Backlash
	m.Tolerance = cmp.Or(a.Tolerance, m.Tolerance)
	m.Settle, m.Timeout = seconds(float64(a.Settle)), seconds(float64(a.Timeout))
	m.Stall = cmp.Or(seconds(float64(a.Stall)), m.Stall)
	return m
}
