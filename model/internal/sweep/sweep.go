// Package sweep is where live data and file data meet: every analysis starts from sweeps.
package sweep

import "antcal/instruments"

// Role tells sweeps of the same antennas apart.
type Role string

// The roles of a sweep.
const (
	Measurement Role = ""
	// Blocked is taken with absorber in the direct ray.
	Blocked Role = "blocked"
	// Through is taken with the cables joined.
	Through Role = "through"
	// Drift repeats an earlier position at the end of a scan.
	Drift Role = "drift"
)

// Coordinate names one way in which the sweeps of a scan differ.
type Coordinate uint8

// The coordinates of a scan. They are bits, so several form a set.
const (
	Distance Coordinate = 1 << iota
	Height
	Theta
	Phi
)

// Place is where in a scan a sweep was taken.
type Place struct {
	// Has is the set of coordinates that are known.
	Has       Coordinate `json:"has,omitempty"`
	DistanceM float64    `json:"distance_m,omitempty"`
	HeightM   float64    `json:"height_m,omitempty"`
	ThetaDeg  float64    `json:"theta_deg,omitempty"`
	PhiDeg    float64    `json:"phi_deg,omitempty"`
	// Polarization is "theta", "phi", "horizontal", "vertical" or empty.
	Polarization string `json:"polarization,omitempty"`
}

// Label says what a sweep is of.
type Label struct {
	Role Role   `json:"role,omitempty"`
	Tx   string `json:"tx,omitempty"`
	Rx   string `json:"rx,omitempty"`
	// Band and Repeat count from zero.
	Band   int `json:"band,omitempty"`
	Repeat int `json:"repeat,omitempty"`
	Place
}

// Sweep is the data of one step, or of one place in a data file. Its slices
// are nil or as long as FrequencyHz, which ascends. Sweeps may share slices,
// so nothing writes to them.
type Sweep struct {
	Label
	instruments.Trace
	PowerDBm      []float64
	ThresholdDBm  []float64
	GainDBi       []float64
	FieldDBuVPerM []float64
	// OpenCircuitDBuV is a standard dipole's open-circuit voltage.
	OpenCircuitDBuV []float64
	VoltageDBuV     []float64
	// Source names the file or the step, for messages.
	Source string
	// Declared is "computed" or "simulated" if the file says so of itself.
	Declared string
	// Partial is true if the file was exported from a run that had steps left.
	Partial bool
}

// Certificate is an antenna's stated gain or antenna factor. Its slices are
// nil or as long as FrequencyHz, which ascends.
type Certificate struct {
	FrequencyHz  []float64
	GainDBi      []float64
	FactorDBPerM []float64
	PhaseDeg     []float64
	// UncertaintyDB is expanded, with a coverage factor of 2.
	UncertaintyDB []float64
	VSWR          []float64
	Source        string
	// Declared is "computed" or "simulated" if the file says so of itself.
	Declared string
}
