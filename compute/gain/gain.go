// Package gain relates transmission between two antennas to their gains and
// antenna factors, and splits the couplings of pairs into single antennas.
//
// Gain is realized gain into 50 Ω. Time goes as exp(+jωt). The relations are (5) to (10) of
// Joseph and Martens, "An Improved Method to Determine the Antenna Factor", and the phase follows
// Meng and Kong, "Accurate Complex Antenna Factor by Broadband Calculable Dipoles over 10 MHz to 1000 MHz".
//
// The slices of one call hold a value for each frequency. A shorter one, or an
// index that names no antenna or pair, may panic.
package gain

import (
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
)

const (
	// SpeedOfLight is in metres per second.
	SpeedOfLight = 299_792_458.0
	// FreeSpaceOhms is the wave impedance η0.
	FreeSpaceOhms = 376.730313668
	// SystemOhms is the impedance Z0 to which gains and factors refer.
	SystemOhms = 50.0
	// DBPerNeper turns a small relative error of amplitude into decibels.
	DBPerNeper = 20 / math.Ln10
)

// Wavelength returns λ in metres.
func Wavelength(frequencyHz float64) float64 { return SpeedOfLight / frequencyHz }

// Wavenumber returns k = 2π/λ in radians per metre.
func Wavenumber(frequencyHz float64) float64 { return 2 * math.Pi * frequencyHz / SpeedOfLight }

// AmplitudeDB returns 20 log |s|.
func AmplitudeDB(s complex128) float64 { return 20 * math.Log10(cmplx.Abs(s)) }

// SlantDistance returns the length of the direct ray between two heights.
func SlantDistance(distanceM, txHeightM, rxHeightM float64) float64 {
	return math.Hypot(distanceM, txHeightM-rxHeightM)
}

// FarFieldDistance returns 2D²/λ in metres for an antenna of largest dimension D.
func FarFieldDistance(sizeM, frequencyHz float64) float64 {
	return 2 * sizeM * sizeM / Wavelength(frequencyHz)
}

// ProductDB returns 10 log Gt·Gr = 20 log(|S21|·4πd/λ), by Friis's formula for matched polarizations.
func ProductDB(s21 complex128, distanceM, frequencyHz float64) float64 {
	return AmplitudeDB(s21 * complex(4*math.Pi*distanceM/Wavelength(frequencyHz), 0))
}

// ProductPhase returns the unwrapped phase, in radians, of the product of the
// two normalised heights: Ht·Hr = dλ·S21·exp(jkd)/j. This corrects equation (4)
// of Meng and Kong, which has dλ below the line.
func ProductPhase(s21 []complex128, distanceM float64, frequencyHz []float64) []float64 {
	phase := make([]float64, len(s21))
	for i, s := range s21 {
		phase[i] = cmplx.Phase(s * cmplx.Rect(1, Wavenumber(frequencyHz[i])*distanceM-math.Pi/2))
	}
	return curve.Unwrap(phase)
}

// ExcessPath returns by how much the group delay of a ProductPhase exceeds that of its distance, as a length.
// It gives the quartiles over up to sixteen parts of the band, which a resonance, a notch or a noisy end hardly moves.
// They are NaN for under five points, and known only up to c over the step.
func ExcessPath(phaseRad, frequencyHz []float64) (lowerM, upperM float64) {
	last := len(phaseRad) - 1
	if last < 4 {
		return math.NaN(), math.NaN()
	}
	parts := min(last, 16)
	pathsM := make([]float64, parts)
	for p := range pathsM {
		from, to := p*last/parts, (p+1)*last/parts
		pathsM[p] = (phaseRad[from] - phaseRad[to]) / Wavenumber(frequencyHz[to]-frequencyHz[from])
	}
	slices.Sort(pathsM)
	return pathsM[parts/4], pathsM[parts-1-parts/4]
}

// FactorDB returns the antenna factor in dB(1/m): AF² = 4π·η0 / (Z0·λ²·G).
// The relation is its own inverse, so an antenna factor in gives the gain out.
func FactorDB(gainDBi, frequencyHz float64) float64 {
	wavelength := Wavelength(frequencyHz)
	return 10*math.Log10(4*math.Pi*FreeSpaceOhms/(SystemOhms*wavelength*wavelength)) - gainDBi
}

// FactorPhaseDeg turns the unwrapped phase of a normalised height Hn into that
// of the complex antenna factor F = √(η0/Z0)/Hn, with zero at the first frequency.
func FactorPhaseDeg(heightPhaseRad []float64) []float64 {
	phase := make([]float64, len(heightPhaseRad))
	for i, p := range heightPhaseRad {
		phase[i] = (heightPhaseRad[0] - p) * 180 / math.Pi
	}
	return phase
}

// MagneticFactorDB turns an electric antenna factor into the magnetic one, in dB(S/m).
func MagneticFactorDB(factorDBPerM float64) float64 {
	return factorDBPerM - 20*math.Log10(FreeSpaceOhms)
}

// MismatchLossDB returns −10 log(1 − |Γ|²), which added to realized gain gives
// the gain into a matched load. It is NaN unless |Γ| is below 1.
func MismatchLossDB(reflection float64) float64 {
	if !(math.Abs(reflection) < 1) {
		return math.NaN()
	}
	return -10 * math.Log10(1-reflection*reflection)
}

// DistanceErrorDB returns how far an error in the distance moves a pair's product, to first order.
func DistanceErrorDB(errorM, distanceM float64) float64 { return DBPerNeper * errorM / distanceM }

// HeightPhase is the reverse of FactorPhaseDeg, but for a constant. Phases that
// all lie within one turn are taken to be wrapped, and are unwrapped.
func HeightPhase(factorPhaseDeg []float64) []float64 {
	phase := curve.Map(factorPhaseDeg, func(deg float64) float64 { return -deg * math.Pi / 180 })
	if len(phase) > 0 && slices.Max(phase)-slices.Min(phase) > 2*math.Pi {
		return phase
	}
	return curve.Unwrap(phase)
}
