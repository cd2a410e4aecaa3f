package fixed

import (
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/sweep"
)

// measured is one pair's coupling with what led to it.
type measured struct {
	pairs.Coupling
	levelDB []float64
	// noiseDB is nil if the sweep is too short to tell.
	noiseDB []float64
}

func couple(in analysis.Input) (pairs.Findings, error) {
	all, err := measure(in)
	if err != nil {
		return pairs.Findings{}, err
	}
	return pairs.Findings{Couplings: curve.Map(all, func(m measured) pairs.Coupling { return m.Coupling }), Warnings: warnings(in.Job, all)}, nil
}

func measure(in analysis.Input) ([]measured, error) {
	return analysis.Cached(in, "fixed", in.Sweeps, func() ([]measured, error) {
		var all []measured
		for _, s := range in.Sweeps {
			if s.Role != sweep.Measurement {
				continue
			}
			m, err := measurePair(in, s)
			if err != nil {
				return nil, err
			}
			if slices.ContainsFunc(all, func(other measured) bool { return other.Key == m.Key && math.Abs(other.DistanceM-m.DistanceM) > 1e-9 }) {
				return nil, analysis.DataErrorf("%s: the pair %s has sweeps at several distances; add an [extrapolation] section to fit them, or keep one", s.Source, m.Title())
			}
			all = append(all, m)
		}
		return all, nil
	})
}

func measurePair(in analysis.Input, s sweep.Sweep) (measured, error) {
	if s.Has&^sweep.Distance != 0 {
		return measured{}, analysis.DataErrorf("%s is a scan over height or angle, but %s takes one sweep of each pair; choose the method that the scan was made for", s.Source, in.Job.Method)
	}
	distanceM := float64(in.Job.Geometry.Distance)
	if s.Has&sweep.Distance != 0 {
		distanceM = s.DistanceM
	}
	distanceM, err := slantDistance(in.Job, distanceM)
	if err != nil {
		return measured{}, err
	}
	rows, err := analysis.Rows(&s, in.Job.Frequency)
	if err != nil {
		return measured{}, err
	}
	s = analysis.Crop(s, rows)
	if err := analysis.RequireTransmission(&s); err != nil {
		return measured{}, err
	}
	m := measured{levelDB: curve.Map(s.S21, gain.AmplitudeDB), Coupling: pairs.Coupling{
		Key: pairs.KeyOf(s.Label), FrequencyHz: s.FrequencyHz, DistanceM: distanceM, Source: s.Source,
		TxReflection: pairs.Reflection(s.S11), RxReflection: pairs.Reflection(s.S22),
	}}
	for i, f := range s.FrequencyHz {
		m.ProductDB = append(m.ProductDB, gain.ProductDB(s.S21[i], distanceM, f))
	}
	if !s.Scalar {
		m.PhaseRad = gain.ProductPhase(s.S21, distanceM, s.FrequencyHz)
	}
	var dof float64
	if m.noiseDB, dof = uncertainty.TraceNoise(s.S21); m.noiseDB != nil {
		m.Terms = append(m.Terms, analysis.Term{Name: "noise", StandardDB: m.noiseDB, Dof: curve.Constant(len(rows), dof)})
	}
	return m, nil
}
