package heightscan

import (
	"fmt"
	"math"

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
