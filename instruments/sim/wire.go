package sim

import (
	"math"
	"math/cmplx"
)

const freeSpaceOhms = 376.730313668

// radiator is an antenna at one frequency, as a few short currents along a line.
type radiator struct {
	impedance complex128
	// moments are in metres for a feed current of 1 A, at offsetsM from the middle.
	moments  []complex128
	offsetsM []float64
}

// solveWire finds a dipole's current from Hallén's equation, matched at the nodes of a piecewise-linear current:
//
//	∫ I(z')·exp(−jkR)/(4πR) dz' + C·cos kz = −j/(2η)·sin k|z|
func solveWire(lengthM, radiusM, frequencyHz float64) radiator {
	const half = 17 // segments on each arm
	k := 2 * math.Pi * frequencyHz / lightSpeed
	step := (lengthM + radiusM) / (2 * half) // the ends hold the charge of half a radius more
	var potential [2*half + 1]complex128
	for n := range potential {
		potential[n] = hatPotential(float64(n)*step, step, radiusM, k)
	}
	rows := make([][]complex128, half+1)
	for m := range rows {
		rows[m] = make([]complex128, half+2)
		for n := 1 - half; n < half; n++ {
			rows[m][max(n, -n)] += potential[max(m-n, n-m)]
		}
		sin, cos := math.Sincos(k * step * float64(m))
		rows[m][half], rows[m][half+1] = complex(cos, 0), complex(0, -sin/(2*freeSpaceOhms))
	}
	current := gaussJordan(rows)
	r := radiator{impedance: 1 / current[0]}
	// Three nodes make one short current.
	for middle := 2 - half; middle < half; middle += 3 {
		var moment complex128
		for n := middle - 1; n <= middle+1; n++ {
			moment += current[max(n, -n)] / current[0] * complex(step, 0)
		}
		r.moments, r.offsetsM = append(r.moments, moment), append(r.offsetsM, step*float64(middle))
	}
	return r
}

// hatPotential integrates exp(−jkR)/(4πR) over a triangle of current whose peak is z away: 1/R exactly, and the rest by midpoints.
func hatPotential(z, step, radiusM, k float64) complex128 {
	twice := func(x float64) float64 { return x*math.Asinh(x/radiusM) - math.Hypot(x, radiusM) }
	sum := complex((twice(z+step)-2*twice(z)+twice(z-step))/step, 0)
	const points = 8
	for i := range points {
		u := (2*float64(i)+1)/points - 1
		r := math.Hypot(z+u*step, radiusM)
		sum += (cmplx.Rect(1, -k*r) - 1) * complex((1-math.Abs(u))*2*step/(points*r), 0)
	}
	return sum / (4 * math.Pi)
}

// gaussJordan solves equations whose right-hand side is the last column.
func gaussJordan(rows [][]complex128) []complex128 {
	for i := range rows {
		for j := i + 1; j < len(rows); j++ {
			if cmplx.Abs(rows[j][i]) > cmplx.Abs(rows[i][i]) {
				rows[i], rows[j] = rows[j], rows[i]
			}
		}
		for j, row := range rows {
			if j == i {
				continue
			}
			factor := row[i] / rows[i][i]
			for n := i; n < len(row); n++ {
				row[n] -= factor * rows[i][n]
			}
		}
	}
	solution := make([]complex128, len(rows))
	for i, row := range rows {
		solution[i] = row[len(rows)] / row[i]
	}
	return solution
}

// mutual returns the impedance between two parallel radiators whose middles are acrossM and alongM apart.
// It sums the whole field of each short current, near terms included.
func mutual(a, b radiator, acrossM, alongM, frequencyHz float64) (ohms complex128) {
	k := 2 * math.Pi * frequencyHz / lightSpeed
	for i, first := range a.moments {
		for j, second := range b.moments {
			z := alongM + b.offsetsM[j] - a.offsetsM[i]
			r := math.Sqrt(acrossM*acrossM + z*z)
			axial, u := z*z/(r*r), 1/(k*r)
			ohms += first * second * cmplx.Rect(1/r, -k*r) * complex(1-axial-(1-3*axial)*u*u, -(1-3*axial)*u)
		}
	}
	return ohms * complex(0, k*freeSpaceOhms/(4*math.Pi))
}
