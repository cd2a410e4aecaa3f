// Package network converts between descriptions of a linear network at one frequency.
//
// A matrix of n ports is a slice of n² elements in row order, so S21 of a two-port is s[2].
// Reference impedances are in ohms, one for each port.
package network

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// TwoPort holds the S-parameters of a two-port at one frequency.
type TwoPort struct{ S11, S21, S12, S22 complex128 }

// Flipped returns the device as port 2 sees it.
func (s TwoPort) Flipped() TwoPort { return TwoPort{S11: s.S22, S21: s.S12, S12: s.S21, S22: s.S11} }

// ErrSingular means that the network has no S-parameters for the wanted reference impedance.
var ErrSingular = errors.New("the network has no finite S-parameters at this reference impedance")

// Renormalize refers S-parameters to the resistance toOhm at every port.
//
// The waves at a port of impedance Z are a, b = (V ± Z·I)/(2√Z), as on a line of that
// characteristic impedance. So V = √Z(1+S)a and I = (1−S)a/√Z, from which the new waves follow.
// No Z matrix is formed, so a through or an open is no special case.
func Renormalize(s []complex128, fromOhm []complex128, toOhm float64) ([]complex128, error) {
	n := len(fromOhm)
	if len(s) != n*n {
		return nil, fmt.Errorf("%d elements do not make a matrix of %d ports", len(s), n)
	}
	voltage, current := identity(n), identity(n)
	for i, z := range fromOhm {
		if !(real(z) > 0) {
			return nil, fmt.Errorf("the reference impedance of port %d has no positive resistance", i+1)
		}
		root := cmplx.Sqrt(z)
		for k := i * n; k < (i+1)*n; k++ {
			voltage[k] = (voltage[k] + s[k]) * root
			current[k] = (current[k] - s[k]) / root
		}
	}
	return scattering(voltage, current, toOhm)
}

// FromImpedance gives S = (Z − R)(Z + R)⁻¹ for an impedance matrix in ohms.
func FromImpedance(z []complex128, referenceOhm float64) ([]complex128, error) {
	return scattering(z, identity(portsOf(z)), referenceOhm)
}

// FromAdmittance gives S = (1 − R·Y)(1 + R·Y)⁻¹ for an admittance matrix in siemens.
func FromAdmittance(y []complex128, referenceOhm float64) ([]complex128, error) {
	return scattering(identity(portsOf(y)), y, referenceOhm)
}

// Reduce keeps the given ports, counted from 1, in the given order.
// The other ports are taken to end in their reference impedance.
func Reduce(s []complex128, ports []int) ([]complex128, error) {
	n := portsOf(s)
	if len(s) != n*n {
		return nil, fmt.Errorf("%d elements do not make a square matrix", len(s))
	}
	for i, port := range ports {
		if port < 1 || port > n {
			return nil, fmt.Errorf("there is no port %d among %d", port, n)
		}
		if slices.Contains(ports[:i], port) {
			return nil, fmt.Errorf("port %d is named twice", port)
		}
	}
	kept := make([]complex128, 0, len(ports)*len(ports))
	for _, to := range ports {
		for _, from := range ports {
			kept = append(kept, s[(to-1)*n+from-1])
		}
	}
	return kept, nil
}

// scattering gives S = (V − R·I)(V + R·I)⁻¹. Each column of V and I is one state of the network.
func scattering(voltage, current []complex128, ohm float64) ([]complex128, error) {
	if len(voltage) != len(current) {
		return nil, errors.New("the matrix is not square")
	}
	if !(ohm > 0) {
		return nil, errors.New("the reference resistance is not positive")
	}
	incident, reflected := make([]complex128, len(voltage)), make([]complex128, len(voltage))
	for k, v := range voltage {
		drop := complex(ohm, 0) * current[k]
		incident[k], reflected[k] = v+drop, v-drop
	}
	divide(reflected, incident)
	for _, v := range reflected {
		if cmplx.IsNaN(v) || cmplx.IsInf(v) {
			return nil, ErrSingular
		}
	}
	return reflected, nil
}

// divide turns b into b·a⁻¹ by pivoted column operations that turn a into the identity.
func divide(b, a []complex128) {
	n := portsOf(a)
	for i := range n {
		pivot := i
		for j := i + 1; j < n; j++ {
			if cmplx.Abs(a[i*n+j]) > cmplx.Abs(a[i*n+pivot]) {
				pivot = j
			}
		}
		factors := slices.Clone(a[i*n : (i+1)*n])
		factors[i], factors[pivot] = factors[pivot], factors[i]
		for _, m := range [][]complex128{a, b} {
			for row := range slices.Chunk(m, n) {
				row[i], row[pivot] = row[pivot], row[i]
				row[i] /= factors[i]
				for j := range row {
					if j != i {
						row[j] -= factors[j] * row[i]
					}
				}
			}
		}
	}
}

func portsOf(m []complex128) int { return int(math.Sqrt(float64(len(m)))) }

func identity(n int) []complex128 {
	m := make([]complex128, n*n)
	for i := range n {
		m[i*n+i] = 1
	}
	return m
}
