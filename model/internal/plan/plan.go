// Package plan holds a measurement as plain data. Methods write plans, and the
// state machine carries them out without knowing which method wrote them.
package plan

import (
	"antcal/instruments"
	"antcal/model/internal/sweep"
)

// Plan is everything that a run will do, in order.
type Plan struct {
	Mountings []Mounting `json:"mountings"`
	// Steps of one mounting follow one another.
	Steps []Step `json:"steps"`
}

// Mounting is a set-up that only the operator can make.
type Mounting struct {
	// Title is short, such as "horn-a → horn-b".
	Title string `json:"title"`
	// Prompt describes the whole set-up, so that it also serves after an interruption.
	Prompt string `json:"prompt"`
	// Change, if not empty, replaces Prompt when the previous mounting is known to be in place.
	Change string `json:"change,omitempty"`
	Scene  Scene  `json:"scene"`
}

// Scene is what stands on the range. A motorised axis overrides its length.
type Scene struct {
	Tx        string  `json:"tx,omitempty"`
	Rx        string  `json:"rx,omitempty"`
	DistanceM float64 `json:"distance_m,omitempty"`
	TxHeightM float64 `json:"tx_height_m,omitempty"`
	RxHeightM float64 `json:"rx_height_m,omitempty"`
	// Blocked means that absorber stands in the direct ray.
	Blocked bool `json:"blocked,omitempty"`
	// Through means that the cables are joined.
	Through bool `json:"through,omitempty"`
}

// The axes that a step can ask for. The first two are in metres, the others in degrees.
const (
	Distance     = "distance"
	Height       = "height"
	Azimuth      = "azimuth"
	Roll         = "roll"
	Polarization = "polarization"
)

// Position is where one axis must stand.
type Position struct {
	Axis  string  `json:"axis"`
	Value float64 `json:"value"`
}

// Reading is what a step measures.
type Reading string

// The kinds of reading.
const (
	// Network fills Sweep.Trace from the analyser.
	Network Reading = ""
	// Power fills Sweep.PowerDBm from the receiver.
	Power Reading = "power"
	// Threshold fills Sweep.ThresholdDBm from the command that the bench file names.
	Threshold Reading = "threshold"
)

// Step is one stored sweep. It states the whole set-up that it needs, not the
// change from the step before, so a run can go on from any step.
type Step struct {
	Mounting int        `json:"mounting"`
	Axes     []Position `json:"axes,omitempty"`
	Reading  Reading    `json:"reading,omitempty"`
	// Segments ascend in frequency, and are joined into one sweep.
	Segments []instruments.Stimulus `json:"segments"`
	Label    sweep.Label            `json:"label"`
}
