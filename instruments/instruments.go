// Package instruments says what a driver must do. The drivers themselves are
// opened by name through package connect.
package instruments

import (
	"context"
	"errors"
	"io"
)

var (
	// ErrLinkLost marks a fault after which the link cannot be trusted: it was
	// cut, a reply timed out, or replies are out of step. Reconnecting may cure it.
	ErrLinkLost = errors.New("link lost")

	// ErrUnreferenced marks an axis that no longer knows where it is.
	ErrUnreferenced = errors.New("axis is not referenced")
)

// Identity is what an instrument says about itself. Fields it does not report are empty.
type Identity struct {
	Driver   string
	Maker    string
	Model    string
	Serial   string
	Firmware string
}

// Instrument is the part that every driver shares. Connecting to an instrument
// moves nothing and sweeps nothing. Calls are made one at a time, and each
// returns promptly once its context is cancelled.
type Instrument interface {
	Identity() Identity
	// Halt stops all motion, and turns RF off where the instrument can. It
	// works after a call that was cancelled or that failed.
	Halt(ctx context.Context) error
	io.Closer
}

// Stimulus is a linear sweep. With one point, StartHz equals StopHz.
type Stimulus struct {
	StartHz float64 `json:"start_hz"`
	StopHz  float64 `json:"stop_hz"`
	Points  int     `json:"points"`
	// BandwidthHz is the IF or resolution bandwidth. Zero keeps the instrument's setting.
	BandwidthHz float64 `json:"bandwidth_hz,omitempty"`
	// PowerDBm is the source level. It is applied only if SetPower is true.
	PowerDBm float64 `json:"power_dbm,omitempty"`
	SetPower bool    `json:"set_power,omitempty"`
	// Averages is the number of sweeps averaged. Zero means one.
	Averages int `json:"averages,omitempty"`
	// Reflection asks for S11 besides S21.
	Reflection bool `json:"reflection,omitempty"`
	// Reverse asks for S12 and S22 too. An analyser that cannot drive port 2 leaves them out.
	Reverse bool `json:"reverse,omitempty"`
	// ReceivePort is the port whose transmission from port 1 fills Trace.S21. Zero means port 2.
	ReceivePort int `json:"receive_port,omitempty"`
	// Raw asks for data without the instrument's own correction, where the driver
	// can get it without altering the user's calibration. Trace.Correction tells the outcome.
	Raw bool `json:"raw,omitempty"`
}

// Frequencies returns the nominal grid of the sweep.
func (s Stimulus) Frequencies() []float64 {
	grid := make([]float64, s.Points)
	for i := range grid {
		grid[i] = s.StartHz
		if i > 0 {
			grid[i] += (s.StopHz - s.StartHz) * float64(i) / float64(s.Points-1)
		}
	}
	return grid
}

// Correction tells whether an instrument applied its own error correction.
type Correction string

// The states of an instrument's error correction.
const (
	CorrectionUnknown Correction = ""
	CorrectionOn      Correction = "on"
	CorrectionOff     Correction = "off"
)

// Trace is one sweep. A parameter that was not measured is nil.
type Trace struct {
	// FrequencyHz holds the frequencies that the instrument really used.
	FrequencyHz        []float64
	S11, S21, S12, S22 []complex128
	// Scalar is true if only magnitudes were measured.
	Scalar     bool
	Correction Correction
	// Warnings name what the analyser could not do as asked, such as a power that it cannot set.
	Warnings []string
}

// Analyzer is a network analyser.
type Analyzer interface {
	Instrument
	// Sweep turns RF on, triggers a sweep that starts after the call, and
	// returns exactly s.Points finite points, or an error.
	Sweep(ctx context.Context, s Stimulus) (Trace, error)
}

// Receiver reads power: a spectrum analyser or a test receiver.
type Receiver interface {
	Instrument
	// PowerDBm takes a fresh reading. A bandwidth of zero keeps the instrument's setting.
	PowerDBm(ctx context.Context, frequencyHz, bandwidthHz float64) (float64, error)
}

// Generator is a signal generator.
type Generator interface {
	Instrument
	// Emit turns a carrier on, and returns once it has settled.
	Emit(ctx context.Context, frequencyHz, powerDBm float64) error
}

// AxisState is one reading of an axis.
type AxisState struct {
	// Position is in metres for a linear axis and in degrees for a rotary one.
	Position float64
	// Busy may still be false just after Start, and is never true on a
	// controller with no such flag. Arrival is judged by Position too.
	Busy bool
}

// Axis is one axis of a positioner. A polarization switch is an axis with the
// positions 0 and 90 degrees.
type Axis interface {
	Instrument
	// Start begins a move and returns without waiting for it.
	Start(ctx context.Context, target float64) error
	State(ctx context.Context) (AxisState, error)
}

// Homer is an axis that can find its reference position.
type Homer interface {
	// Home returns once the axis is referenced.
	Home(ctx context.Context) error
}
