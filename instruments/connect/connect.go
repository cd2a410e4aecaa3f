// Package connect opens instruments by the name of their driver and their address.
// Connecting moves nothing and sweeps nothing, and only the given address is contacted.
package connect

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// Options say which instrument to open.
type Options struct {
	// Driver is a name from Drivers. "auto" or no name identifies the instrument.
	Driver string
	// Address is a VISA resource string, tcp://host:port or a serial device.
	Address string
	// Adapter is the Prologix adapter behind a GPIB address.
	Adapter string
	// Baud is the speed of a serial port. Zero means the driver's usual one.
	Baud int
	// Conn is used instead of Address. It is closed with the instrument, or if opening fails.
	Conn net.Conn
	// Trace gets a line for everything sent and received. Instruments may share one writer.
	Trace io.Writer
	// Name is the instrument's role, for messages and the trace.
	Name string
	// Timeout bounds an ordinary reply; a sweep gets its own duration on top. Zero means 10 s.
	Timeout time.Duration
}

// Kind is what an instrument does.
type Kind string

// The kinds of measuring instrument.
const (
	KindAnalyzer  Kind = "analyzer"
	KindReceiver  Kind = "receiver"
	KindGenerator Kind = "generator"
)

const auto = "auto"

// Analyzer opens a network analyser.
func Analyzer(ctx context.Context, o Options) (instruments.Analyzer, error) {
	return openAs[instruments.Analyzer](ctx, o, KindAnalyzer)
}

// Receiver opens a spectrum analyser.
func Receiver(ctx context.Context, o Options) (instruments.Receiver, error) {
	return openAs[instruments.Receiver](ctx, o, KindReceiver)
}

// Generator opens a signal generator.
func Generator(ctx context.Context, o Options) (instruments.Generator, error) {
	return openAs[instruments.Generator](ctx, o, KindGenerator)
}

// CheckAnalyzer validates the driver's name and the address, touching nothing.
func CheckAnalyzer(o Options) error { return o.check(KindAnalyzer) }

// CheckReceiver validates the driver's name and the address, touching nothing.
func CheckReceiver(o Options) error { return o.check(KindReceiver) }

// CheckGenerator validates the driver's name and the address, touching nothing.
func CheckGenerator(o Options) error { return o.check(KindGenerator) }

// Probe identifies the measuring instrument at an address, whatever o.Driver
// says, and closes it again. It changes no setting.
func Probe(ctx context.Context, o Options) (instruments.Identity, Kind, error) {
	o.Driver = auto
	instrument, kind, err := o.open(ctx, "")
	if err != nil {
		return instruments.Identity{}, "", o.named(err)
	}
	return instrument.Identity(), kind, instrument.Close()
}

// driverNames lists the names of the drivers for a kind of instrument.
func driverNames(kind Kind) []string {
	var names []string
	for _, d := range drivers() {
		if d.kind == kind {
			names = append(names, d.name)
		}
	}
	return names
}

func openAs[T instruments.Instrument](ctx context.Context, o Options, kind Kind) (none T, err error) {
	instrument, _, err := o.open(ctx, kind)
	if err != nil {
		return none, o.named(err)
	}
	return instrument.(T), nil
}

// open connects to an instrument of the wanted kind, or of any if that is empty.
func (o Options) open(ctx context.Context, want Kind) (instruments.Instrument, Kind, error) {
	if err := o.check(want); err != nil {
		if o.Conn != nil {
			o.Conn.Close()
		}
		return nil, "", err
	}
	l, err := o.dial(ctx)
	if err != nil {
		return nil, "", err
	}
	instrument, kind, err := attach(ctx, l, o, want)
	if err != nil {
		l.Close()
	}
	return instrument, kind, err
}

func (o Options) automatic() bool { return o.Driver == "" || o.Driver == auto }

func (o Options) check(kind Kind) error {
	if names := driverNames(kind); !o.automatic() && !slices.Contains(names, o.Driver) {
		return fmt.Errorf("there is no %s driver %s; use auto or one of %s", kind, link.Quote(o.Driver), strings.Join(names, ", "))
	}
	return o.checkLink()
}

// checkLink validates everything but the driver's name.
func (o Options) checkLink() error {
	if o.Baud < 0 {
		return fmt.Errorf("a baud rate of %d is impossible; write one such as 9600, or leave it out", o.Baud)
	}
	if o.Timeout < 0 {
		return fmt.Errorf("a time-out of %v is impossible; write one such as 10 s, or leave it out", o.Timeout)
	}
	if o.Conn != nil {
		return nil
	}
	_, err := link.ParseAddress(o.Address, o.Adapter)
	return err
}

// dial opens the link, and sends nothing to the instrument.
func (o Options) dial(ctx context.Context) (*link.Link, error) {
	return link.Open(ctx, link.Options{
		Address: o.Address, Adapter: o.Adapter, Baud: o.Baud, Conn: o.Conn,
		Trace: o.Trace, Name: o.Name, Timeout: o.Timeout,
	})
}

// named puts the instrument's role before an error.
func (o Options) named(err error) error {
	if o.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", link.Printable(o.Name), err)
}
