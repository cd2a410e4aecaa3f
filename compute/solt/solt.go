// Package solt removes a network analyser's systematic errors by the
// twelve-term model, found from a short, an open, a load and a through.
//
// With port 1 driven, an analyser reads a device S, whose determinant is Δ, as
//
//	M11 = Ed + Er·(S11 − El·Δ)/D
//	M21 = Ex + Et·S21/D,    D = 1 − Es·S11 − El·S22 + Es·El·Δ
//
// and likewise, with six terms of its own, with port 2 driven. The model is
// that of Rytting, "Network Analyzer Error Models and Calibration Methods".
//
// The slices of one call hold a value for each frequency. A shorter one may panic.
package solt

import (
	"errors"
	"math"
	"math/cmplx"

	"antcal/compute/gain"
	"antcal/compute/network"
)

// TwoPort holds S-parameters at one frequency.
type TwoPort = network.TwoPort

// Terms are the errors with one port driven, at one frequency: Ed, Es, Er, El, Et and Ex.
type Terms struct {
	Directivity, SourceMatch, ReflectionTracking complex128
	LoadMatch, TransmissionTracking, Isolation   complex128
}

// ErrSingular means that the standards' readings do not determine the terms.
var ErrSingular = errors.New("the standards cannot be told apart")

func usable(v complex128) bool { return v != 0 && !cmplx.IsNaN(v) && !cmplx.IsInf(v) }

// OnePort finds Ed, Es and Er from the readings M of three known reflections Γ.
// Each gives one linear equation, M = Ed + Γ·M·Es + Γ·(Er − Ed·Es).
func OnePort(measured, actual [3]complex128) (Terms, error) {
	m, g := measured, actual
	// Taking the third equation from the other two leaves out Ed.
	a0, a1 := g[0]*m[0]-g[2]*m[2], g[1]*m[1]-g[2]*m[2]
	b0, b1 := g[0]-g[2], g[1]-g[2]
	c0, c1 := m[0]-m[2], m[1]-m[2]
	determinant := a0*b1 - a1*b0
	match, rest := (c0*b1-c1*b0)/determinant, (a0*c1-a1*c0)/determinant
	directivity := m[2] - g[2]*m[2]*match - g[2]*rest
	t := Terms{Directivity: directivity, SourceMatch: match, ReflectionTracking: rest + directivity*match}
	if !usable(c0*c1*(c0-c1)) || !usable(b0*b1*(b0-b1)) || !usable(t.ReflectionTracking) {
		return Terms{}, ErrSingular
	}
	return t, nil
}

// WithThrough adds El, Et and Ex to the terms of OnePort. Of the through's reading it takes S11 and S21.
func (t Terms) WithThrough(measured, actual TwoPort, isolation complex128) (Terms, error) {
	input := t.Reflection(measured.S11)
	beyond := input - actual.S11
	t.LoadMatch = beyond / (actual.S21*actual.S12 + actual.S22*beyond)
	t.TransmissionTracking = (measured.S21 - isolation) * (1 - t.SourceMatch*input) * (1 - t.LoadMatch*actual.S22) / actual.S21
	t.Isolation = isolation
	if !usable(t.TransmissionTracking) {
		return Terms{}, ErrSingular
	}
	return t, nil
}

// ThroughResponse finds Et from a through alone, and takes the ports to be matched.
func ThroughResponse(measuredS21, actualS21, isolation complex128) (Terms, error) {
	t := Terms{ReflectionTracking: 1, TransmissionTracking: (measuredS21 - isolation) / actualS21, Isolation: isolation}
	if !usable(t.TransmissionTracking) {
		return Terms{}, ErrSingular
	}
	return t, nil
}

// Reflection returns what the driven port looks into, Γ = (M − Ed)/(Er + Es·(M − Ed)).
func (t Terms) Reflection(measured complex128) complex128 {
	net := measured - t.Directivity
	return net / (t.ReflectionTracking + t.SourceMatch*net)
}

// Response corrects a transmission for tracking and isolation only, (M21 − Ex)/Et.
func (t Terms) Response(measured complex128) complex128 {
	return (measured - t.Isolation) / t.TransmissionTracking
}

// EnhancedResponse also removes the source's mismatch. The load's stays, as it
// takes S22 to remove: the result is S21/(1 − El·S22).
func (t Terms) EnhancedResponse(measuredS11, measuredS21 complex128) complex128 {
	return t.Response(measuredS21) * (1 - t.SourceMatch*t.Reflection(measuredS11))
}

// LoadMismatchDB bounds what EnhancedResponse leaves in the level of a device whose S22 has this size.
func (t Terms) LoadMismatchDB(reflection float64) float64 {
	return -20 * math.Log10(max(1-cmplx.Abs(t.LoadMatch)*reflection, 0))
}

// LoadMismatchStandardDB is the standard uncertainty of the same, for a passive device of which nothing is known.
// Its S22 is taken as uniform over the unit disk, where the real part has a standard deviation of one half.
func (t Terms) LoadMismatchStandardDB() float64 { return gain.DBPerNeper * cmplx.Abs(t.LoadMatch) / 2 }

// Full corrects all four parameters with all twelve terms.
func Full(forward, reverse Terms, measured TwoPort) TwoPort {
	f, r := forward, reverse
	n11, n22 := (measured.S11-f.Directivity)/f.ReflectionTracking, (measured.S22-r.Directivity)/r.ReflectionTracking
	n21, n12 := f.Response(measured.S21), r.Response(measured.S12)
	d := (1+n11*f.SourceMatch)*(1+n22*r.SourceMatch) - n21*n12*f.LoadMatch*r.LoadMatch
	return TwoPort{
		S11: (n11*(1+n22*r.SourceMatch) - f.LoadMatch*n21*n12) / d,
		S21: n21 * (1 + n22*(r.SourceMatch-f.LoadMatch)) / d,
		S12: n12 * (1 + n11*(f.SourceMatch-r.LoadMatch)) / d,
		S22: (n22*(1+n11*f.SourceMatch) - r.LoadMatch*n21*n12) / d,
	}
}
