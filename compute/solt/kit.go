package solt

import (
	"cmp"
	"math"
	"math/cmplx"
)

const systemOhm = 50

// Offset is a length of coaxial line, as kit makers state it.
type Offset struct {
	// DelayS is one way.
	DelayS float64
	// LossOhmPerS is stated at 1 GHz, and grows with the root of frequency.
	LossOhmPerS float64
	// ImpedanceOhm is that of the line without loss. Zero means 50.
	ImpedanceOhm float64
}

// Kit defines the standards, in a 50 Ω system. Its zero value is an ideal kit with a flush through.
type Kit struct {
	ShortOffset, OpenOffset, LoadOffset, ThroughOffset Offset
	// ShortH and OpenF are polynomials in hertz, the constant first.
	ShortH, OpenF [4]float64
	// LoadOhm is zero for 50.
	LoadOhm float64
}

// line returns the offset's S-parameters. With delay τ, loss L and s = √(f/1 GHz),
//
//	αl = L·τ·s/(2·Z0),  βl = ω·τ + αl,  Zc = Z0 + (1 − j)·L·s/(2ω)
func (o Offset) line(frequencyHz float64) TwoPort {
	omega, ohm := 2*math.Pi*frequencyHz, cmp.Or(o.ImpedanceOhm, systemOhm)
	loss := o.LossOhmPerS * math.Sqrt(frequencyHz/1e9)
	nepers := loss * o.DelayS / (2 * ohm)
	pass := cmplx.Exp(-complex(nepers, omega*o.DelayS+nepers))
	step := reflectionOf(complex(ohm, 0) + complex(1, -1)*complex(loss/(2*omega), 0))
	loop := 1 - step*step*pass*pass
	s11, s21 := step*(1-pass*pass)/loop, pass*(1-step*step)/loop
	return TwoPort{S11: s11, S21: s21, S12: s21, S22: s11}
}

func (o Offset) endingIn(reflection complex128, frequencyHz float64) complex128 {
	s := o.line(frequencyHz)
	return s.S11 + s.S21*s.S12*reflection/(1-s.S22*reflection)
}

func reflectionOf(ohm complex128) complex128 { return (ohm - systemOhm) / (ohm + systemOhm) }

// reactive returns jω times the polynomial.
func reactive(c [4]float64, f float64) complex128 {
	return complex(0, 2*math.Pi*f*(c[0]+f*(c[1]+f*(c[2]+f*c[3]))))
}

// Reflections returns those of the short, the open and the load, at a frequency above zero.
func (k Kit) Reflections(frequencyHz float64) [3]complex128 {
	admittance := systemOhm * reactive(k.OpenF, frequencyHz)
	return [3]complex128{
		k.ShortOffset.endingIn(reflectionOf(reactive(k.ShortH, frequencyHz)), frequencyHz),
		k.OpenOffset.endingIn((1-admittance)/(1+admittance), frequencyHz),
		k.LoadOffset.endingIn(reflectionOf(complex(cmp.Or(k.LoadOhm, systemOhm), 0)), frequencyHz),
	}
}

// Through returns the through's S-parameters, at a frequency above zero.
func (k Kit) Through(frequencyHz float64) TwoPort { return k.ThroughOffset.line(frequencyHz) }
