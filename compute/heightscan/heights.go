package heightscan

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/compute/gain"
)

// Probe is a dipole with its load, whose antenna factor over metal can be computed.
type Probe struct {
	dipole      dipole.Dipole
	loadOhm     complex128
	frequencyHz float64
	vertical    bool
	free        complex128
}

// NewProbe solves the dipole in free space.
func NewProbe(d dipole.Dipole, loadOhm float64, vertical bool, frequencyHz float64) (Probe, error) {
	r, err := dipole.Alone(d, frequencyHz)
	p := Probe{dipole: d, loadOhm: complex(loadOhm, 0), frequencyHz: frequencyHz, vertical: vertical}
	p.free = (r.ImpedanceOhm + p.loadOhm) / r.EffectiveLengthM
	return p, err
}

// ExcessDB returns the antenna factor at a height less that in free space: the paper's Figure 4.
func (p Probe) ExcessDB(heightM float64) (float64, error) {
	r, err := dipole.OverMetal(p.dipole, heightM, p.vertical, p.frequencyHz)
	return gain.AmplitudeDB((r.ImpedanceOhm + p.loadOhm) / r.EffectiveLengthM / p.free), err
}

// Crossing is a quasi-free-space height, at which the antenna factor has its free-space value.
type Crossing struct{ HeightM, SlopeDBPerM float64 }

// mostCrossings bounds the search.
const mostCrossings = 2000

// Crossings returns the quasi-free-space heights within a span, from the lowest up: the paper's Figure 3.
func (p Probe) Crossings(lowM, highM float64) ([]Crossing, error) {
	wavelength := gain.Wavelength(p.frequencyHz)
	if !(highM-lowM < mostCrossings*wavelength/4) {
		return nil, fmt.Errorf("the heights span %.3g wavelengths, which is too many to search; scan less, or check the units", (highM-lowM)/wavelength)
	}
	steps := max(1, math.Ceil((highM-lowM)/(wavelength/10)))
	var found []Crossing
	var before, beforeM float64
	for i := range int(steps) + 1 {
		heightM := lowM + (highM-lowM)*float64(i)/steps
		excess, err := p.ExcessDB(heightM)
		if err != nil {
			return nil, err
		}
		if i > 0 && (before < 0) != (excess < 0) {
			found = append(found, p.refine(beforeM, before, heightM, excess))
		}
		before, beforeM = excess, heightM
	}
	return found, nil
}

// refine closes in on a bracketed crossing by false position, which is quick as a ripple is straightest there.
func (p Probe) refine(lowM, low, highM, high float64) Crossing {
	// Both ends of the bracket were solved, so no height between them is refused.
	excess := func(heightM float64) float64 {
		dB, _ := p.ExcessDB(heightM)
		return dB
	}
	var heightM, middle float64
	for range 3 {
		heightM = lowM - low*(highM-lowM)/(high-low)
		if middle = excess(heightM); (middle < 0) == (low < 0) {
			lowM, low = heightM, middle
		} else {
			highM, high = heightM, middle
		}
	}
	stepM := gain.Wavelength(p.frequencyHz) / 1000
	return Crossing{heightM, (excess(heightM+stepM) - middle) / stepM}
}

// ReadAt returns the factor at a height from readings at ascending heights: between two
// that are within λ/8 of each other, or else from one within λ/50, which is then offM away.
func ReadAt(heightM, factorDB []float64, atM, frequencyHz float64) (dB, offM float64, ok bool) {
	wavelength := gain.Wavelength(frequencyHz)
	if i, _ := slices.BinarySearch(heightM, atM); i > 0 && i < len(heightM) && heightM[i]-heightM[i-1] <= wavelength/8 {
		return factorDB[i-1] + (factorDB[i]-factorDB[i-1])*(atM-heightM[i-1])/(heightM[i]-heightM[i-1]), 0, true
	}
	i := curve.Nearest(heightM, atM)
	offM = math.Abs(heightM[i] - atM)
	return factorDB[i], offM, offM <= wavelength/50
}

// Profile returns ExcessDB over a span that Crossings accepts, and the heights of its extrema.
func (p Probe) Profile(lowM, highM float64) (heightM, excessDB, extremaM []float64) {
	steps := math.Ceil(max(30, 24*(highM-lowM)/gain.Wavelength(p.frequencyHz)))
	stepM := (highM - lowM) / steps
	for i := range int(steps) + 1 {
		h := lowM + stepM*float64(i)
		dB, _ := p.ExcessDB(h)
		heightM, excessDB = append(heightM, h), append(excessDB, dB)
		if i < 2 {
			continue
		}
		if before, after := excessDB[i-1]-excessDB[i-2], dB-excessDB[i-1]; (before < 0) != (after < 0) {
			extremaM = append(extremaM, h-stepM*(1.5-before/(before-after)))
		}
	}
	return heightM, excessDB, extremaM
}
