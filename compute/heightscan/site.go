// Package heightscan holds the mathematics of scanning an antenna's height over a metal
// ground: the standard site (Smith) and quasi-free space (Maeda et al.).
//
// The slices of one call hold a value for each height. A shorter one may panic.
package heightscan

import (
	"math"
	"math/cmplx"

	"antcal/compute/gain"
)

// Site is a source above a conducting plane, and a mast DistanceM away.
type Site struct {
	DistanceM, TxHeightM float64
	Vertical             bool
}

// Field returns the direct and the reflected ray together, in 1/m: it would be 1/distance in free space.
//
// Horizontal: |exp(−jkd₁)/d₁ − exp(−jkd₂)/d₂|. Vertical: the rays add, each weighted
// by (R/d)² for the patterns of two short dipoles.
func (s Site) Field(rxHeightM, frequencyHz float64) float64 {
	return s.field(rxHeightM, frequencyHz, func(cos float64) float64 { return cos })
}

// PatternDB returns how far the field moves if the antennas have the narrower pattern of half-wave dipoles.
// It is zero in horizontal polarization, where both rays leave a dipole broadside.
func (s Site) PatternDB(rxHeightM, frequencyHz float64) float64 {
	halfWave := func(cos float64) float64 { return math.Cos(math.Pi/2*math.Sqrt(1-cos*cos)) / cos }
	return 20 * math.Log10(s.field(rxHeightM, frequencyHz, halfWave)/s.Field(rxHeightM, frequencyHz))
}

// field takes each antenna's pattern as a function of the cosine of the elevation.
func (s Site) field(rxHeightM, frequencyHz float64, pattern func(cos float64) float64) float64 {
	direct, reflected := math.Hypot(s.DistanceM, rxHeightM-s.TxHeightM), math.Hypot(s.DistanceM, rxHeightM+s.TxHeightM)
	a, b := 1/direct, -1/reflected
	if s.Vertical {
		a, b = math.Pow(pattern(s.DistanceM/direct), 2)/direct, math.Pow(pattern(s.DistanceM/reflected), 2)/reflected
	}
	return cmplx.Abs(complex(a, 0) + cmplx.Rect(b, gain.Wavenumber(frequencyHz)*(direct-reflected)))
}

// PathDB returns S21 between two antennas of 0 dBi: 20 log(λ·field/4π).
func (s Site) PathDB(rxHeightM, frequencyHz float64) float64 {
	return 20 * math.Log10(gain.Wavelength(frequencyHz)*s.Field(rxHeightM, frequencyHz)/(4*math.Pi))
}

// LobeM returns the height of the narrowest lobe of the field, which is that next to the ground.
func (s Site) LobeM(frequencyHz float64) float64 {
	return gain.Wavelength(frequencyHz) / 2 * math.Hypot(s.DistanceM, s.TxHeightM) / s.TxHeightM
}

// BestPathDB returns the largest PathDB of a continuous scan.
func (s Site) BestPathDB(lowM, highM, frequencyHz float64) float64 {
	steps := math.Ceil(min(max(60*(highM-lowM)/s.LobeM(frequencyHz), 60), 4000))
	best, bestM := 0.0, lowM
	for i := range int(steps) + 1 {
		heightM := lowM + (highM-lowM)*float64(i)/steps
		if field := s.Field(heightM, frequencyHz); field > best {
			best, bestM = field, heightM
		}
	}
	return s.PathDB(bestM, frequencyHz)
}

// NormalizedAttenuationDB turns a pair's S21 into normalized site attenuation, in dB(m²),
// by taking both antenna factors from the loss. The gains are the antennas' own, added.
func NormalizedAttenuationDB(s21DB, gainsDB, frequencyHz float64) float64 {
	return -s21DB - gain.FactorDB(gainsDB, frequencyHz) - gain.FactorDB(0, frequencyHz)
}

// Departure returns the rms by which a scan's levels depart from the shape of the theory, within
// 6 dB of its peak, and the mean height there. Both curves are in dB, and are matched at their peaks.
func Departure(heightM, levelDB, pathDB []float64, peakLevelDB, peakPathDB float64) (rmsDB, meanHeightM float64) {
	var count float64
	for i, path := range pathDB {
		if path >= peakPathDB-6 {
			miss := levelDB[i] - peakLevelDB - (path - peakPathDB)
			rmsDB, meanHeightM, count = rmsDB+miss*miss, meanHeightM+heightM[i], count+1
		}
	}
	return math.Sqrt(rmsDB / count), meanHeightM / count
}
