package fixed

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/sweep"
)

// measured is one pair's coupling with what led to it.
type measured struct {
	pairs.Coupling
	setting setting
	scalar  bool
	// wide is the part of the sweep that serves to find echoes, and rows are the band's points within it.
	wide room.Trace
	rows []int
	// blocked holds the band only. It is nil unless absorber removes the echoes.
	blocked []complex128
	// fit is nil if the sweep is too short, or has no phase.
	fit  *room.Fit
	gate room.Gate
	// rawDB and levelDB are |S21| in the band before and after the removal.
	rawDB, levelDB []float64
	// noiseDB is nil if the sweep is too short to tell.
	noiseDB []float64
	// residualDB is how far the echoes that are left move the level. It is nil if none were found.
	residualDB []float64
	advice     []string
}

func couple(in analysis.Input) (pairs.Findings, error) {
	all, err := measure(in)
	if err != nil {
		return pairs.Findings{}, err
	}
	found := pairs.Findings{Couplings: curve.Map(all, func(m *measured) pairs.Coupling { return m.Coupling }), Warnings: warnings(in, all)}
	found.Facts, found.Tables = summary(in.Job, all)
	return found, nil
}

func measure(in analysis.Input) ([]*measured, error) {
	return analysis.Cached(in, fmt.Sprint("fixed ", in.Partial), in.Sweeps, func() ([]*measured, error) {
		all, err := gather(in)
		if err != nil {
			return nil, err
		}
		fitEchoes(all)
		if err := analysis.Each(len(all), func(i int) error { return all[i].finish() }); err != nil {
			return nil, err
		}
		return all, nil
	})
}

// gather checks the sweeps, and gives each measurement its band and its blocked sweep.
func gather(in analysis.Input) ([]*measured, error) {
	bands, err := bandsOf(in.Job)
	if err != nil {
		return nil, err
	}
	var all []*measured
	for i, s := range in.Sweeps {
		if s.Role == sweep.Drift {
			return nil, analysis.DataErrorf("%s is marked as a drift check, which only an extrapolation uses; remove drift to count it as a repeat", s.Source)
		}
		if s.Role != sweep.Measurement {
			continue
		}
		job := in.Job
		if s.Band < len(bands) {
			job = job.InBand(bands[s.Band])
		}
		m, err := prepare(job, s)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(all, func(other *measured) bool { return other.Key == m.Key && math.Abs(other.DistanceM-m.DistanceM) > 1e-9 }) {
			return nil, analysis.DataErrorf("%s: the pair %s has sweeps at several distances; add an [extrapolation] section to fit them, or keep one", s.Source, m.Title())
		}
		if job.Removal() == config.RemoveAbsorber {
			// A blocked sweep follows its measurement, in a plan and among files.
			at := slices.IndexFunc(in.Sweeps[i:], func(b sweep.Sweep) bool { return b.Role == sweep.Blocked && pairs.KeyOf(b.Label) == m.Key })
			if at < 0 && in.Partial {
				continue
			}
			if at < 0 {
				return nil, job.Errorf("reflections.remove", `%s was not measured with the direct ray blocked; choose "gate" or "echo-fit", or measure again`, m.Title())
			}
			if err := m.takeBlocked(s, in.Sweeps[i+at]); err != nil {
				return nil, err
			}
		}
		all = append(all, m)
	}
	return all, nil
}

func prepare(job *config.Job, s sweep.Sweep) (*measured, error) {
	if s.Has&^sweep.Distance != 0 {
		return nil, analysis.DataErrorf("%s is a scan over height or angle, but %s takes one sweep of each pair; choose the method that the scan was made for", s.Source, job.Method)
	}
	var distanceM float64
	if s.Has&sweep.Distance != 0 {
		distanceM = s.DistanceM
	}
	at, err := settingOf(job, distanceM)
	if err != nil {
		return nil, err
	}
	rows, err := analysis.Rows(&s, job.Frequency)
	if err != nil {
		return nil, err
	}
	band := analysis.Crop(s, rows)
	if err := analysis.RequireTransmission(&band); err != nil {
		return nil, err
	}
	if err := requirePhase(job, s); err != nil {
		return nil, err
	}
	// Points that a list skips, between its ends, serve the fit too.
	between := sweep.Sweep{Source: s.Source}
	between.FrequencyHz, between.S21 = s.FrequencyHz[rows[0]:rows[len(rows)-1]+1], s.S21[rows[0]:rows[len(rows)-1]+1]
	m := &measured{setting: at, scalar: s.Scalar, rawDB: curve.Map(band.S21, gain.AmplitudeDB), Coupling: pairs.Coupling{
		Key: pairs.KeyOf(s.Label), FrequencyHz: band.FrequencyHz, DistanceM: at.DirectM(), Source: s.Source,
		TxReflection: pairs.Reflection(band.S11), RxReflection: pairs.Reflection(band.S22),
	}}
	if err := analysis.RequireTransmission(&between); err != nil {
		s = band
		rows, _ = analysis.Rows(&s, config.Frequency{})
	}
	const marginRipples = 2
	from, end := room.Usable(room.Trace{FrequencyHz: s.FrequencyHz, S21: s.S21}, rows[0], rows[len(rows)-1], marginRipples/at.firstEchoS())
	m.wide = room.Trace{FrequencyHz: s.FrequencyHz[from:end], S21: s.S21[from:end]}
	m.rows = curve.Map(rows, func(i int) int { return i - from })
	m.advice, err = checkSweep(at, m.wide.FrequencyHz, s.Source)
	return m, err
}

func requirePhase(job *config.Job, s sweep.Sweep) error {
	if s.Scalar && job.Removal() != config.RemoveNone {
		return analysis.DataErrorf(`%s has no phase, which remove = %q needs; export S21 with its phase, or set remove = "none"`, s.Source, job.Removal())
	}
	return nil
}

func (m *measured) takeBlocked(open, blocked sweep.Sweep) error {
	if err := requirePhase(m.setting.Job, blocked); err != nil {
		return err
	}
	rows, err := analysis.Rows(&blocked, m.setting.Frequency)
	if err != nil {
		return err
	}
	blocked = analysis.Crop(blocked, rows)
	if err := analysis.RequireSameGrid(open.Source, m.FrequencyHz, blocked.Source, blocked.FrequencyHz); err != nil {
		return err
	}
	if blocked.S21 == nil {
		return analysis.RequireTransmission(&blocked)
	}
	m.blocked = blocked.S21
	return nil
}

// fitEchoes fits together the pairs that stood at one place.
func fitEchoes(all []*measured) {
	waiting := slices.DeleteFunc(slices.Clone(all), func(m *measured) bool { return m.scalar || len(m.wide.S21) < room.FewestPoints })
	for len(waiting) > 0 {
		first := waiting[0]
		together := func(m *measured) bool { return m.Band == first.Band && m.setting.Layout == first.setting.Layout }
		group := slices.DeleteFunc(slices.Clone(waiting), func(m *measured) bool { return !together(m) })
		waiting = slices.DeleteFunc(waiting, together)
		fitTogether(group)
		trimmed := false
		for _, m := range group {
			trimmed = m.trim() || trimmed
		}
		if trimmed {
			fitTogether(group)
		}
	}
}

func fitTogether(group []*measured) {
	for i, fit := range room.FitEchoes(curve.Map(group, func(m *measured) room.Trace { return m.wide }), group[0].setting.prior()) {
		group[i].fit = &fit
	}
}

// trim drops what lies beyond the band where the echoes rival the direct ray, as that misleads the fit within it.
func (m *measured) trim() bool {
	from, end := m.fit.Trusted(m.rows[0], m.rows[len(m.rows)-1])
	if end-from == len(m.wide.S21) || end-from < max(room.FewestPoints, len(m.wide.S21)/2) {
		return false
	}
	m.wide = room.Trace{FrequencyHz: m.wide.FrequencyHz[from:end], S21: m.wide.S21[from:end]}
	m.rows = curve.Map(m.rows, func(i int) int { return i - from })
	return true
}
