package quasifree

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"antcal/compute/dipole"
	"antcal/compute/gain"
	"antcal/compute/heightscan"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/mast"
)

// estimate is the free-space factor from one profile.
type estimate struct {
	factorDB float64
	// leftDB is the half-width of what may be left of the ripple.
	leftDB float64
	// The simple procedure has no extrema, and the accurate one no Crossing.
	heightscan.Average
	heightscan.Crossing
}

func estimateOf(job *config.Job, antenna string, p profile, frequencyHz float64) (estimate, error) {
	if options(job).Simple() {
		return atOneHeight(job, antenna, p, frequencyHz)
	}
	if len(p.heightM) == 1 {
		return estimate{}, errors.New(`one height shows no extrema; scan the height, or write procedure = "simple" under [quasi_free_space]`)
	}
	a, err := heightscan.AverageExtrema(p.heightM, p.factorDB, frequencyHz, options(job).Extrema)
	if a.Ripple == nil || options(job).Plain {
		return estimate{factorDB: a.PlainDB, leftDB: math.Abs(a.BiasDB) * uncertainty.Rectangular.Divisor(), Average: a}, err
	}
	return estimate{factorDB: a.PlainDB - a.BiasDB, leftDB: a.ModelDB * uncertainty.Rectangular.Divisor(), Average: a}, err
}

// slenderness is the length over the radius of an antenna whose radius the job leaves out. The heights hardly depend on it.
const slenderness = 300

// probeOf models the antenna under calibration: as the job's element says, or at its stated size, or tuned.
func probeOf(job *config.Job, antenna string, frequencyHz float64) (p heightscan.Probe, err error) {
	o, a := options(job), job.Antenna(antenna)
	d := dipole.Dipole{LengthM: gain.Wavelength(frequencyHz) / 2}
	sized := o.Element == "" && a.Size > 0
	if sized {
		d.LengthM = float64(a.Size)
	}
	d.RadiusM = cmp.Or(float64(o.ElementRadius), d.LengthM/slenderness)
	if !sized && o.Element != "half-wave" {
		if d.LengthM, err = dipole.ResonantLength(d, frequencyHz); err != nil {
			return p, err
		}
	}
	return heightscan.NewProbe(d, cmp.Or(o.LoadOhms, gain.SystemOhms), job.Geometry.Vertical(), frequencyHz)
}

// best picks the crossing nearest to the job's height. Failing that it picks a high
// one, where the slope is gentle, at which the source's two rays do not cancel.
func best(job *config.Job, crossings []heightscan.Crossing, frequencyHz float64) heightscan.Crossing {
	site := mast.Site(job)
	merit := func(c heightscan.Crossing) float64 {
		switch wanted := float64(options(job).Height); {
		case wanted > 0:
			return -math.Abs(c.HeightM - wanted)
		case site.DistanceM > 0 && site.TxHeightM > 0:
			return c.HeightM * site.Field(c.HeightM, frequencyHz)
		}
		return c.HeightM
	}
	return slices.MaxFunc(crossings, func(a, b heightscan.Crossing) int { return cmp.Compare(merit(a), merit(b)) })
}

// atOneHeight is the paper's simple procedure.
func atOneHeight(job *config.Job, antenna string, p profile, frequencyHz float64) (estimate, error) {
	probe, err := probeOf(job, antenna, frequencyHz)
	if err != nil {
		return estimate{}, err
	}
	wavelength, lowM, highM := gain.Wavelength(frequencyHz), p.heightM[0], p.heightM[len(p.heightM)-1]
	near, err := probe.Crossings(max(lowM-wavelength/4, lowM/2), highM+wavelength/4)
	if err != nil {
		return estimate{}, err
	}
	served := slices.DeleteFunc(slices.Clone(near), func(c heightscan.Crossing) bool {
		_, _, ok := heightscan.ReadAt(p.heightM, p.factorDB, c.HeightM, frequencyHz)
		return !ok
	})
	if len(served) == 0 {
		return estimate{}, fmt.Errorf("no reading lies at a quasi-free-space height; measure at one of these: %s", heightList(near))
	}
	e := estimate{Crossing: best(job, served, frequencyHz)}
	var offM float64
	e.factorDB, offM, _ = heightscan.ReadAt(p.heightM, p.factorDB, e.HeightM, frequencyHz)
	e.leftDB = math.Abs(e.SlopeDBPerM) * offM * uncertainty.Rectangular.Divisor()
	// Where there is a whole scan, it shows the noise of a reading.
	if a, _ := heightscan.AverageExtrema(p.heightM, p.factorDB, frequencyHz, 0); a.Ripple != nil {
		e.Ripple, e.NoiseDB = a.Ripple, a.Ripple.NoiseDB
	}
	return e, nil
}

// heightList words the highest few crossings.
func heightList(crossings []heightscan.Crossing) string {
	var heights []float64
	for _, c := range crossings {
		heights = append(heights, c.HeightM)
	}
	return wordHeights(heights)
}

func wordHeights(heightM []float64) string {
	const shown = 5
	text := ""
	if len(heightM) > shown {
		heightM, text = heightM[len(heightM)-shown:], "… "
	}
	for _, h := range heightM {
		text += analysis.Number(h, 3) + " "
	}
	if text == "" {
		return "none"
	}
	return text + "m"
}
