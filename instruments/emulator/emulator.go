// Package emulator plays the instrument's side of each wire protocol. The
// emulators are written from the same sources as the drivers, not from hardware.
package emulator

import (
	"io"
	"math"
	"math/cmplx"
	"time"

	"antcal/instruments"
)

// Settings are the analyser's settings at the moment of a sweep.
type Settings struct {
	BandwidthHz, PowerDBm float64
	Averages              int
	// ReceivePort is the port whose transmission from port 1 is wanted as S21.
	ReceivePort int
}

// Device is what is connected to an analyser. It is called exactly once for each
// triggered sweep, and a parameter that it leaves nil reads as zero.
//
// A device can also play a fault. If its S21 is too short, the analyser sends a
// short sweep. If it is nil, the analyser misses the trigger and keeps its old data.
type Device func(frequencyHz []float64, s Settings) instruments.Trace

// Options describe an emulated analyser.
type Options struct {
	// Device is a 20 dB attenuator with 1 ns of delay if it is nil.
	Device Device
	// SweepTime is how long a triggered sweep takes. Until then the old data is served.
	SweepTime time.Duration
	// Uncorrected makes the analyser report that its error correction is off.
	Uncorrected bool
}

// Server is an emulated instrument. It keeps its settings from one connection to the next.
type Server interface {
	// Serve answers on conn until that is closed, and then closes its own end.
	Serve(conn io.ReadWriteCloser) error
}

// measure calls the device, and gives all four parameters the length of S21.
func (o Options) measure(frequencyHz []float64, s Settings) instruments.Trace {
	device := o.Device
	if device == nil {
		device = attenuator
	}
	trace := device(frequencyHz, s)
	trace.FrequencyHz = frequencyHz
	for _, values := range []*[]complex128{&trace.S11, &trace.S12, &trace.S22} {
		if len(*values) != len(trace.S21) {
			fitted := make([]complex128, len(trace.S21))
			copy(fitted, *values)
			*values = fitted
		}
	}
	return trace
}

func attenuator(frequencyHz []float64, _ Settings) instruments.Trace {
	through := make([]complex128, len(frequencyHz))
	for i, hz := range frequencyHz {
		through[i] = cmplx.Rect(0.1, -2*math.Pi*hz*1e-9)
	}
	return instruments.Trace{S21: through, S12: through}
}

func grid(startHz, stopHz float64, points int) []float64 {
	return instruments.Stimulus{StartHz: startHz, StopHz: stopHz, Points: points}.Frequencies()
}

// memory holds the last sweep, and the one under way.
type memory struct {
	shown, pending instruments.Trace
	doneAt         time.Time
}

// start begins a sweep, and returns false if the trigger was missed.
func (m *memory) start(o Options, frequencyHz []float64, s Settings) bool {
	m.latest()
	trace := o.measure(frequencyHz, s)
	if trace.S21 == nil {
		return false
	}
	m.pending, m.doneAt = trace, time.Now().Add(o.SweepTime)
	return true
}

func (m *memory) busy() bool { return time.Now().Before(m.doneAt) }

// latest returns the last sweep that has ended.
func (m *memory) latest() instruments.Trace {
	if !m.busy() {
		m.shown = m.pending
	}
	return m.shown
}

// parameter returns the values for a name such as S21 or S13. Any port but 1 is the device's port 2.
func (m *memory) parameter(name string) []complex128 {
	trace := m.latest()
	switch to, from := name[1] == '1', name[2] == '1'; {
	case to && from:
		return trace.S11
	case from:
		return trace.S21
	case to:
		return trace.S12
	}
	return trace.S22
}

// unlit is what an analyser sees with its source off.
func unlit(frequencyHz []float64, _ Settings) instruments.Trace {
	return instruments.Trace{S21: make([]complex128, len(frequencyHz))}
}
