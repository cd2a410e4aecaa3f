// Package dipole solves straight, centre-fed, lossless wire dipoles by the
// method of moments: one or two, in free space or over metal.
//
// The current is piecewise sinusoidal and is tested with the same functions
// (Galerkin's method), with the thin-wire kernel. A metal ground is the wires'
// images. Time goes as exp(+jωt). A geometry for which the model does not hold is an error.
//
// Equation numbers are those of Meng and Kong, "Accurate Complex Antenna Factor by
// Broadband Calculable Dipoles over 10 MHz to 1000 MHz".
package dipole

import (
	"fmt"
	"math"
	"math/cmplx"

	"antcal/compute/gain"
)

// Dipole is a wire fed at its middle.
type Dipole struct {
	// LengthM is from tip to tip.
	LengthM, RadiusM float64
	// GapM is the width over which the feed's voltage acts. Zero means 2.5 % of the length.
	GapM float64
	// Segments is even. Zero means 60, or down to 20 so that each is five radii long.
	Segments int
}

// Site places two parallel dipoles broadside to each other. Heights are those of their middles.
type Site struct {
	// DistanceM is measured along the ground.
	DistanceM, TxHeightM, RxHeightM float64
	Metal, Vertical                 bool
}

// Response is what one dipole shows at its feed.
type Response struct {
	ImpedanceOhm complex128
	// EffectiveLengthM is the open-circuit voltage for a field of 1 V/m along the whole wire.
	EffectiveLengthM complex128
}

// Alone solves a dipole in free space.
func Alone(d Dipole, frequencyHz float64) (Response, error) {
	return single(d, Site{}, frequencyHz)
}

// OverMetal solves a dipole whose middle is heightM above a conducting plane.
func OverMetal(d Dipole, heightM float64, vertical bool, frequencyHz float64) (Response, error) {
	return single(d, Site{TxHeightM: heightM, Metal: true, Vertical: vertical}, frequencyHz)
}

func single(d Dipole, site Site, frequencyHz float64) (Response, error) {
	if err := d.Check(frequencyHz); err != nil {
		return Response{}, err
	}
	if err := site.checkHeight(d, site.TxHeightM); err != nil {
		return Response{}, err
	}
	w := newWire(d, site, 0, site.TxHeightM, frequencyHz)
	y := react(site, []wire{w}, []drive{{0, w.feed()}, {0, w.uniformField()}})
	return Response{ImpedanceOhm: 1 / y[0][0], EffectiveLengthM: y[1][0] / y[0][0]}, nil
}

// Pair returns the S-parameters between two dipoles' feeds. Port 1 is tx.
func Pair(tx, rx Dipole, site Site, frequencyHz float64) (TwoPort, error) {
	for _, d := range []Dipole{tx, rx} {
		if err := d.Check(frequencyHz); err != nil {
			return TwoPort{}, err
		}
	}
	if err := site.Check(tx, rx); err != nil {
		return TwoPort{}, err
	}
	a, b := newWire(tx, site, 0, site.TxHeightM, frequencyHz), newWire(rx, site, site.DistanceM, site.RxHeightM, frequencyHz)
	y := react(site, []wire{a, b}, []drive{{0, a.feed()}, {1, b.feed()}})
	// S = (1 − Z0·Y)(1 + Z0·Y)⁻¹.
	y11, y21, y22 := gain.SystemOhms*y[0][0], gain.SystemOhms*y[1][0], gain.SystemOhms*y[1][1]
	det := (1+y11)*(1+y22) - y21*y21
	return TwoPort{
		S11: ((1-y11)*(1+y22) + y21*y21) / det, S12: -2 * y21 / det,
		S21: -2 * y21 / det, S22: ((1+y11)*(1-y22) + y21*y21) / det,
	}, nil
}

// ResonantLength returns the shortest length at which a dipole like d has no reactance in free space.
func ResonantLength(d Dipole, frequencyHz float64) (float64, error) {
	wavelength := gain.Wavelength(frequencyHz)
	// The count must not jump while the length is sought.
	d.LengthM = 0.42 * wavelength
	d.Segments = d.segments()
	var lengths, reactances [2]float64
	next := 0.48 * wavelength
	for step := range 30 {
		d.LengthM = next
		r, err := Alone(d, frequencyHz)
		if err != nil {
			return 0, err
		}
		lengths, reactances = [2]float64{lengths[1], next}, [2]float64{reactances[1], imag(r.ImpedanceOhm)}
		switch {
		case math.Abs(reactances[1]) < 1e-6:
			return next, nil
		case step == 0:
			next = 0.47 * wavelength
		default:
			next -= reactances[1] * (lengths[1] - lengths[0]) / (reactances[1] - reactances[0])
		}
	}
	return 0, fmt.Errorf("a wire of radius %.3g m has no resonance near half a wavelength; use a thinner one", d.RadiusM)
}

// GainDBi returns the broadside gain into a matched load, π·η0·|he|² / (λ²·R), of a dipole in free space.
func (r Response) GainDBi(frequencyHz float64) float64 {
	wavelengths := cmplx.Abs(r.EffectiveLengthM) / gain.Wavelength(frequencyHz)
	return 10 * math.Log10(math.Pi*gain.FreeSpaceOhms*wavelengths*wavelengths/real(r.ImpedanceOhm))
}

// Factor returns the complex antenna factor E/V, in 1/m, at the 50 Ω port 1 of a balun whose port 2 holds the dipole.
func (r Response) Factor(balun TwoPort) complex128 {
	sum := r.ImpedanceOhm + gain.SystemOhms
	reflection := (r.ImpedanceOhm - gain.SystemOhms) / sum
	return sum * (1 - balun.S22*reflection) / (gain.SystemOhms * r.EffectiveLengthM * balun.S12)
}

// Transfer returns the normalised transfer function Hn = √(η0/Z0) / F in metres: Meng and Kong's (3).
func Transfer(factor complex128) complex128 {
	return complex(math.Sqrt(gain.FreeSpaceOhms/gain.SystemOhms), 0) / factor
}

// SeparationChange returns the ratio of the antenna factors that two identical dipoles in free space
// give at two separations, by Hn² = r·λ·S21·exp(jkr)/j. That is Meng and Kong's (4) with r·λ put above the line.
func SeparationChange(d Dipole, nearM, farM, frequencyHz float64) (complex128, error) {
	var squares [2]complex128
	for i, r := range []float64{nearM, farM} {
		s, err := Pair(d, d, Site{DistanceM: r}, frequencyHz)
		if err != nil {
			return 0, err
		}
		squares[i] = s.S21 * cmplx.Rect(r, gain.Wavenumber(frequencyHz)*r)
	}
	return cmplx.Sqrt(squares[1] / squares[0]), nil
}
