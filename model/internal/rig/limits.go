package rig

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"antcal/model/internal/plan"
)

// Motion is how an axis is driven. Lengths are in metres and angles in degrees.
type Motion struct {
	// Min and Max are the soft limits, and may be infinite.
	Min, Max  float64
	Tolerance float64
	// Zero is the position at which the controller reads zero.
	Zero float64
	// Speed is per second, and zero if unknown. It serves estimates and the time limit.
	Speed float64
	// Backlash is the run-up to every position: positive if it is approached
	// in the increasing direction, negative for the other, zero for either.
	Backlash float64
	// Settle is waited after arrival.
	Settle time.Duration
	// Steady is how long the read-back must stand to prove arrival without a busy flag.
	Steady time.Duration
	// StartLag is how long the controller may take to get going.
	StartLag time.Duration
	// Stall is how long the axis may stand short of its target.
	Stall time.Duration
	// Timeout bounds a move. Zero derives it from Speed.
	Timeout time.Duration
	// Poll is the least time between two read-backs, except as a repeated move ends.
	Poll time.Duration
}

// Unit returns "m" or "deg".
func Unit(axis string) string {
	if axis == plan.Distance || axis == plan.Height {
		return "m"
	}
	return "deg"
}

// Word writes a position with its unit, to a tenth of a millimetre or a hundredth of a degree.
func Word(axis string, value float64) string {
	scale, decimals := 100.0, -1
	if Unit(axis) == "m" {
		scale, decimals = 1e4, 3
		if math.Mod(math.Round(value*scale), 10) != 0 {
			decimals = 4
		}
	}
	rounded := math.Round(value*scale)/scale + 0 // adding zero turns -0 into 0
	return strconv.FormatFloat(rounded, 'f', decimals, 64) + " " + Unit(axis)
}

// LimitError is a position that the soft limits forbid.
type LimitError struct {
	Axis string
	// Key is the limit that is broken, "min" or "max".
	Key     string
	Problem string
}

func (e *LimitError) Error() string { return e.Problem }

// BadInput marks the error as the user's to mend.
func (e *LimitError) BadInput() {}

// limitSlack forgives the rounding in a position that a method computed.
const limitSlack = 1e-9

func (m *Motion) within(axis string, value float64, what string) error {
	key, limit := "min", m.Min
	switch {
	case value >= m.Min-limitSlack && value <= m.Max+limitSlack:
		return nil
	case value > m.Max:
		key, limit = "max", m.Max
	}
	return &LimitError{axis, key, fmt.Sprintf("%s %s%s is beyond the soft limit %s = %q", axis, Word(axis, value), what, key, Word(axis, limit))}
}

// allows checks a target and its run-up.
func (m *Motion) allows(axis string, target float64) error {
	if err := m.within(axis, target, ""); err != nil {
		return err
	}
	return m.within(axis, target-m.Backlash, ", the run-up to "+Word(axis, target)+",")
}

// fit returns the target for a planned position: itself, or for an angle
// beyond the limits the same direction a turn away.
func (m *Motion) fit(axis string, value float64) (float64, error) {
	err := m.allows(axis, value)
	if err != nil && Unit(axis) == "deg" {
		for _, turn := range []float64{-360, 360} {
			if m.allows(axis, value+turn) == nil {
				return value + turn, nil
			}
		}
	}
	return value, err
}

// CheckLimits checks every position of a plan against the soft limits.
func (r *Rig) CheckLimits(p plan.Plan) error {
	for i, step := range p.Steps {
		for _, position := range step.Axes {
			if !r.Motorised(position.Axis) {
				continue
			}
			if _, err := r.device(position.Axis).Motion.fit(position.Axis, position.Value); err != nil {
				return fmt.Errorf("step %d: %w; change the job's scan, or the limit if the axis can go so far", i+1, err)
			}
		}
	}
	return nil
}

// Allows checks one target of a motorised axis against the soft limits.
func (r *Rig) Allows(axis string, target float64) error {
	return r.device(axis).Motion.allows(axis, target)
}
