package dipole

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/network"
)

// TwoPort holds S-parameters at one frequency, referred to 50 Ω.
type TwoPort = network.TwoPort

// Through returns a direct connection, which stands for no balun.
func Through() TwoPort { return TwoPort{S12: 1, S21: 1} }

// Cascade returns S21 from one balun's connector to the other's, by Meng and Kong's (5).
// Port 1 of both baluns is the connector, so the receiving one is turned round here.
func Cascade(tx, pair, rx TwoPort) complex128 {
	return tx.S21 * pair.S21 * rx.S12 / ((1-pair.S22*rx.S22)*(1-tx.S22*pair.S11) - tx.S22*pair.S12*pair.S21*rx.S22)
}

// Balun turns a balun's S matrix, in row order, into a two-port from its connector (port 1) to the elements.
//
// Of a three-port, ports 2 and 3 each feed one element. Their difference is a port
// of 100 Ω, and their common mode is left open, as no net current flows into a dipole.
func Balun(s []complex128) (TwoPort, error) {
	switch len(s) {
	case 4:
		return TwoPort{S11: s[0], S12: s[1], S21: s[2], S22: s[3]}, nil
	case 9:
	default:
		return TwoPort{}, fmt.Errorf("a balun has two or three ports, not %.0f", math.Sqrt(float64(len(s))))
	}
	const h = 1 / math.Sqrt2
	modes := [3][3]complex128{{1, 0, 0}, {0, h, -h}, {0, h, h}}
	var mixed [3][3]complex128
	for i := range 9 {
		for k, value := range s {
			mixed[i/3][i%3] += modes[i/3][k/3] * value * modes[i%3][k%3]
		}
	}
	reduced := make([]complex128, 4)
	for i := range reduced {
		reduced[i] = mixed[i/2][i%2]
		// A floating winding is itself open to the common mode, and then nothing couples to it.
		if loop := 1 - mixed[2][2]; cmplx.Abs(loop) > 1e-9 {
			reduced[i] += mixed[i/2][2] * mixed[2][i%2] / loop
		}
	}
	reduced, err := network.Renormalize(reduced, []complex128{gain.SystemOhms, 2 * gain.SystemOhms}, gain.SystemOhms)
	if err != nil {
		return TwoPort{}, err
	}
	return Balun(reduced)
}

// Interpolate returns a two-port at other frequencies. It never extrapolates: outside the
// ascending frequencyHz it gives NaN. Each parameter's mean delay is taken out first,
// as a straight line between two points of a turning phasor cuts the corner.
// It may panic unless known holds a two-port for each of frequencyHz.
func Interpolate(frequencyHz []float64, known []TwoPort, atHz []float64) []TwoPort {
	found := make([]TwoPort, len(atHz))
	for _, parameter := range []func(*TwoPort) *complex128{
		func(p *TwoPort) *complex128 { return &p.S11 }, func(p *TwoPort) *complex128 { return &p.S12 },
		func(p *TwoPort) *complex128 { return &p.S21 }, func(p *TwoPort) *complex128 { return &p.S22 },
	} {
		values := make([]complex128, len(known))
		for i := range known {
			values[i] = *parameter(&known[i])
		}
		slope := phaseSlope(frequencyHz, values)
		re, im := make([]float64, len(values)), make([]float64, len(values))
		for i, value := range values {
			value *= cmplx.Rect(1, -slope*frequencyHz[i])
			re[i], im[i] = real(value), imag(value)
		}
		re, im = curve.Interpolate(frequencyHz, re, atHz), curve.Interpolate(frequencyHz, im, atHz)
		for i, f := range atHz {
			*parameter(&found[i]) = complex(re[i], im[i]) * cmplx.Rect(1, slope*f)
		}
	}
	return found
}

// phaseSlope returns the median turn in radians per hertz, which the jump at a null does not move.
func phaseSlope(frequencyHz []float64, values []complex128) float64 {
	if len(values) < 2 {
		return 0
	}
	slopes := make([]float64, len(values)-1)
	for i := range slopes {
		slopes[i] = cmplx.Phase(values[i+1]*cmplx.Conj(values[i])) / (frequencyHz[i+1] - frequencyHz[i])
	}
	slices.Sort(slopes)
	return slopes[len(slopes)/2]
}
