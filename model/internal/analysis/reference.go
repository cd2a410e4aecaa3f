package analysis

import (
	"math"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/datafile"
	"antcal/model/internal/sweep"
)

// Known is a reference antenna on the grid of a measurement.
type Known struct {
	GainDBi []float64
	// PhaseRad is the unwrapped phase of the normalised height, or nil.
	PhaseRad []float64
	Terms    []Term
	Warnings []string
}

// Layout hands a job's word on a file to the reader.
func Layout(l config.Layout) datafile.Options {
	return datafile.Options{
		FrequencyUnit: l.FrequencyUnit, LengthUnit: l.LengthUnit, Columns: l.Columns,
		Ports: l.Ports, Sheet: l.Sheet, Decimal: l.Decimal,
	}
}

// Certificate reads the table that the job's [reference] names.
func Certificate(in Input) (sweep.Certificate, error) {
	return certificateOf(in, "reference.file", *in.Job.Reference)
}

func certificateOf(in Input, key string, reference config.Reference) (sweep.Certificate, error) {
	return Cached(in, "certificate "+key, nil, func() (sweep.Certificate, error) {
		data, err := in.Files(reference.File)
		if err != nil {
			return sweep.Certificate{}, in.Job.Errorf(key, "%v", err)
		}
		options := Layout(reference.Layout)
		options.Antenna = reference.Antenna
		return datafile.Certificate(reference.File, data, options)
	})
}

// Certified returns the job's reference on a grid, from its table. It interpolates, and never extrapolates.
func Certified(in Input, gridHz []float64) (Known, error) {
	return CertifiedBy(in, "reference.file", *in.Job.Reference, gridHz)
}

// CertifiedBy is Certified for any antenna whose table the job names under key.
func CertifiedBy(in Input, key string, reference config.Reference, gridHz []float64) (Known, error) {
	c, err := certificateOf(in, key, reference)
	if err != nil {
		return Known{}, err
	}
	start, stop := gridHz[0], gridHz[len(gridHz)-1]
	if !curve.Covers(c.FrequencyHz, start) || !curve.Covers(c.FrequencyHz, stop) {
		return Known{}, in.Job.Errorf(key,
			"%s covers %s, but the measurement spans %s, and a reference is never extrapolated; set start and stop under [frequency] within the table, or use a wider one",
			c.Source, Span(c.FrequencyHz[0], c.FrequencyHz[len(c.FrequencyHz)-1]), Span(start, stop))
	}
	stated := c.GainDBi
	if stated == nil {
		stated = c.FactorDBPerM
	}
	k := Known{GainDBi: curve.Interpolate(c.FrequencyHz, stated, gridHz)}
	if c.GainDBi == nil {
		for i, f := range gridHz {
			k.GainDBi[i] = gain.FactorDB(k.GainDBi[i], f)
		}
	}
	if c.PhaseDeg != nil {
		k.PhaseRad = curve.Interpolate(c.FrequencyHz, gain.HeightPhase(c.PhaseDeg), gridHz)
	}
	if c.UncertaintyDB == nil {
		k.Warnings = append(k.Warnings, c.Source+" states no uncertainty, so the budget lacks the reference's; add an uncertainty_db column")
	} else {
		standardDB := curve.Map(curve.Interpolate(c.FrequencyHz, c.UncertaintyDB, gridHz), func(expanded float64) float64 { return math.Abs(expanded) / 2 })
		k.Terms = append(k.Terms, Term{Name: "reference", Source: FromCertificate, StandardDB: standardDB})
	}
	if errorDB := curve.InterpolationError(c.FrequencyHz, stated, gridHz); Where(gridHz, func(i int) bool { return errorDB[i] > 1e-6 }) != "" {
		k.Terms = append(k.Terms, Term{Name: "reference interpolation", Source: FromCertificate, Distribution: uncertainty.Normal, StandardDB: errorDB})
	}
	return k, nil
}
