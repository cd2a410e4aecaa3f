// Package sphere holds the mathematics of radiation patterns: totals over the
// sphere, the peak between the samples, and the shape of the beam. Definitions
// follow M. D. Foegelle, "Antenna Pattern Measurement: Theory and Equations".
//
// A Grid is built once from the directions. Its methods take a power for each
// of its points, in any linear unit, and are safe for concurrent use.
// They may panic on fewer powers than points, or on a grid with no points.
package sphere

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const radPerDeg = math.Pi / 180

// Direction is θ from the z axis, and φ from the x axis towards y.
type Direction struct{ ThetaDeg, PhiDeg float64 }

// Canonical returns the same direction with θ within 0 to 180 and φ within 0 to
// below 360. A great circle's point at negative θ is (−θ, φ + 180°).
func (d Direction) Canonical() Direction {
	if d.ThetaDeg = math.Remainder(d.ThetaDeg, 360); d.ThetaDeg < 0 {
		d.PhiDeg += 180
	}
	return Direction{math.Abs(d.ThetaDeg), turn(d.PhiDeg)}
}

// turn brings an angle within 0 to below 360.
func turn(deg float64) float64 {
	if deg -= 360 * math.Floor(deg/360); deg < 360 {
		return deg
	}
	return 0
}

func (d Direction) atPole() bool { return d.ThetaDeg == 0 || d.ThetaDeg == 180 }

// frame returns the unit vectors along the direction, along θ and along φ.
func (d Direction) frame() (outward, alongTheta, alongPhi r3.Vec) {
	sinTheta, cosTheta := math.Sincos(d.ThetaDeg * radPerDeg)
	sinPhi, cosPhi := math.Sincos(d.PhiDeg * radPerDeg)
	return r3.Vec{X: sinTheta * cosPhi, Y: sinTheta * sinPhi, Z: cosTheta},
		r3.Vec{X: cosTheta * cosPhi, Y: cosTheta * sinPhi, Z: -sinTheta},
		r3.Vec{X: -sinPhi, Y: cosPhi}
}

func directionOf(v r3.Vec) Direction {
	return Direction{math.Atan2(math.Sqrt(v.X*v.X+v.Y*v.Y), v.Z) / radPerDeg, turn(math.Atan2(v.Y, v.X) / radPerDeg)}
}

// rotate turns the unit vector from towards the unit vector at right angles to it.
func rotate(from, towards r3.Vec, angleDeg float64) r3.Vec {
	sin, cos := math.Sincos(angleDeg * radPerDeg)
	return r3.Add(r3.Scale(cos, from), r3.Scale(sin, towards))
}

// CircularPower returns the power that two orthogonal field components carry in one circular
// polarization, |a + jb|²/2. Unlike their own powers it does not depend on how they are turned.
func CircularPower(a, b complex128) float64 {
	sum := a + 1i*b
	return (real(sum)*real(sum) + imag(sum)*imag(sum)) / 2
}

// AxialRatioDB returns the ratio of the axes of the polarization ellipse, (√L + √R) / |√L − √R|,
// from the power in one circular polarization and in both. It is infinite for a linear one.
func AxialRatioDB(circular, total float64) float64 {
	one, other := math.Sqrt(circular), math.Sqrt(max(total-circular, 0))
	return 20 * math.Log10((one+other)/math.Abs(one-other))
}

// ReactiveDistance returns how far the reactive region of an antenna of largest
// dimension D reaches: 0.62 √(D³/λ), and by Foegelle's rule of thumb at least 2λ.
func ReactiveDistance(sizeM, wavelengthM float64) float64 {
	return max(0.62*math.Sqrt(sizeM*sizeM*sizeM/wavelengthM), 2*wavelengthM)
}

// SmallestSize returns the diameter of the evenly lit disc that has a directivity: D = λ √directivity / π.
func SmallestSize(directivityDBi, wavelengthM float64) float64 {
	return wavelengthM * math.Pow(10, directivityDBi/20) / math.Pi
}

// FinestDetailDeg returns the step λ/2D that samples the power pattern of an antenna of largest dimension D in full.
func FinestDetailDeg(sizeM, wavelengthM float64) float64 {
	return wavelengthM / (2 * sizeM) / radPerDeg
}
