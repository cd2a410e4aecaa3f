package rig

import (
	"context"
	"errors"
	"io"
	"strings"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/connect"
)

// Finding is what one instrument of a bench answered.
type Finding struct {
	Role, Address string
	Identity      instruments.Identity
	// Detail words an axis's state.
	Detail string
	Err    error
}

// Check connects to every instrument of a bench file, and reads each axis. It moves, halts and sweeps nothing.
func (b Bench) Check(ctx context.Context, trace io.Writer) ([]Finding, error) {
	unlock, err := b.Lock()
	if err != nil {
		return nil, err
	}
	defer unlock()
	var findings []Finding
	// All stay open to the end, as opening a shared port anew restarts some controllers.
	r := &Rig{}
	defer r.Close()
	try := func(role, address string, d *Device, err error) {
		f := Finding{Role: role, Address: address, Err: err}
		if err == nil {
			r.Devices = append(r.Devices, d)
			f.Err = d.open(ctx)
			f.Identity = d.identity
		}
		if f.Err == nil && d.Motion != nil {
			f.Detail, f.Err = d.glance(ctx)
		}
		findings = append(findings, f)
	}
	if b.Analyzer != nil {
		d, err := measuring(b, Analyzer, b.Analyzer, trace, connect.CheckAnalyzer, connect.Analyzer)
		try(Analyzer, b.Analyzer.Address, d, err)
	}
	if b.Receiver != nil {
		d, err := measuring(b, Receiver, b.Receiver, trace, connect.CheckReceiver, connect.Receiver)
		try(Receiver, b.Receiver.Address, d, err)
	}
	if b.Generator != nil {
		d, err := measuring(b, Generator, b.Generator, trace, connect.CheckGenerator, connect.Generator)
		try(Generator, b.Generator.Address, d, err)
	}
	for _, axis := range b.Axes() {
		devices, err := b.axisDevices([]string{axis.Name}, trace)
		try(axis.Name, axis.Address, append(devices, nil)[0], err)
	}
	return findings, ctx.Err()
}

func (d *Device) glance(ctx context.Context) (string, error) {
	state, err := d.instrument.(instruments.Axis).State(ctx)
	switch {
	case errors.Is(err, instruments.ErrUnreferenced):
		return "not referenced: antcal move " + d.Role + " home", nil
	case err != nil:
		return "", err
	}
	words := []string{"at " + Word(d.Role, state.Position)}
	if state.Busy {
		words = append(words, "MOVING")
	}
	if m := d.Motion; state.Position < m.Min-m.Tolerance || state.Position > m.Max+m.Tolerance {
		words = append(words, "outside its limits")
	}
	return strings.Join(words, ", "), nil
}

// Probe identifies the measuring instrument at an address, unless a run is using it.
func Probe(ctx context.Context, at config.Instrument, trace io.Writer) (instruments.Identity, connect.Kind, error) {
	o := connectOptions("", at, trace)
	if err := connect.CheckAnalyzer(o); err != nil {
		return instruments.Identity{}, "", &config.Error{File: "the instrument", Problem: err.Error()}
	}
	lock, err := lockLink(linkOf(at))
	if err != nil {
		return instruments.Identity{}, "", err
	}
	defer func() { _ = lock.Unlock() }()
	return connect.Probe(ctx, o)
}
