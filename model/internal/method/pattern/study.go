package pattern

import (
	"cmp"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/sphere"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// study is the sweeps of a job, sorted and calibrated.
type study struct {
	reference []*sweep.Sweep
	subjects  []*subject
	// uncalibrated is why a subject's levels are relative although the job has a calibration.
	uncalibrated error
}

func newStudy(in analysis.Input) (*study, error) {
	key := "pattern"
	if in.Partial {
		key = "partial pattern"
	}
	return analysis.Cached(in, key, in.Sweeps, func() (*study, error) {
		reference, scans, err := sortSweeps(in)
		if err != nil {
			return nil, err
		}
		model, err := namedModel(in)
		if err == nil {
			scans, err = pairModels(scans, model)
		}
		if err == nil && len(scans) > 0 {
			err = checkKeys(in.Job, curve.Map(scans, func(s *scan) kind { return s.kind }))
		}
		if err != nil {
			return nil, err
		}
		st, planned := &study{reference: reference}, 0
		if in.Partial {
			planned = len(route(in.Job.Pattern)) * len(plannedPolarizations(in.Job.Pattern))
		}
		for _, s := range scans {
			s.unfinished = len(s.sweeps) < planned
			if err := s.arrange(in.Job.Frequency, float64(in.Job.Geometry.Distance)); err != nil {
				return nil, err
			}
			c, err := calibrate(in, reference, s)
			if err != nil {
				c, st.uncalibrated = calibration{}, cmp.Or(st.uncalibrated, err)
			}
			st.subjects = append(st.subjects, &subject{scan: s, calibration: c, job: in.Job, integrator: sphere.NewIntegrator(s.grid, halfWidthsDeg...)})
		}
		return st, nil
	})
}

func analyze(in analysis.Input) (*result.Result, error) {
	st, err := newStudy(in)
	switch {
	case err != nil:
		return nil, err
	case st.uncalibrated != nil:
		return nil, st.uncalibrated
	case len(st.subjects) == 0:
		return st.rangeAlone(in)
	}
	r := &result.Result{}
	declared := declaredOrigin(st.reference)
	for _, s := range st.subjects {
		if err := s.solve(); err != nil {
			return nil, err
		}
		c, err := s.curve()
		if err != nil {
			return nil, err
		}
		addCurve(r, c)
		for _, fact := range s.facts() {
			if len(st.subjects) > 1 {
				fact.Name = s.title(st) + ", " + fact.Name
			}
			r.Facts = append(r.Facts, fact)
		}
		declared = max(declared, declaredOrigin(s.sweeps), string(s.origin))
	}
	// A computed model beside measured data does not make the result a computed one.
	if in.Job.FromFiles() {
		if r.Origin = result.Origin(declared); r.Origin != result.Simulated && r.Origin != result.Computed {
			r.Origin = result.Files
		}
	}
	r.Warnings = st.warnings(in)
	return r, nil
}

// addCurve gives an antenna one row for each frequency, also where it has both power and sensitivity.
// The columns that both have, and the budget, are those of the first.
func addCurve(r *result.Result, c result.Curve) {
	at := slices.IndexFunc(r.Curves, func(other result.Curve) bool {
		return other.Antenna == c.Antenna && analysis.SameGrid(other.FrequencyHz, c.FrequencyHz) && other.Values(c.Columns[0].Quantity) == nil
	})
	if at < 0 {
		r.Curves = append(r.Curves, c)
		return
	}
	for _, column := range c.Columns {
		if column.Quantity == result.Uncertainty {
			column.Quantity = uncertaintyOf(c.Columns[0].Quantity)
		}
		if r.Curves[at].Values(column.Quantity) == nil {
			r.Curves[at].Add(column.Quantity, column.Values)
		}
	}
}

// title tells apart the subjects of one antenna.
func (s *subject) title(st *study) string {
	if !slices.ContainsFunc(st.subjects, func(other *subject) bool { return other != s && other.name == s.name }) {
		return s.name
	}
	return s.name + " " + [...]string{transmission: "gain", gainTable: "table", radiatedPower: "power", sensitivity: "sensitivity"}[s.kind]
}

// ownRange returns the range calibration on its own frequencies.
func (st *study) ownRange(in analysis.Input) (rangeLoss, *scan, error) {
	if len(st.reference) == 0 {
		return rangeLoss{}, nil, analysis.DataErrorf("there are no sweeps yet")
	}
	first := st.reference[0]
	rows, err := analysis.Rows(first, in.Job.Frequency)
	if err != nil {
		return rangeLoss{}, nil, err
	}
	s := &scan{gridHz: analysis.Pick(first.FrequencyHz, rows), distanceM: cmp.Or(float64(in.Job.Geometry.Distance), first.DistanceM)}
	loss, err := measuredLoss(in, st.reference, s)
	return loss, s, err
}

// rangeAlone is the result of a job that only calibrates the range.
func (st *study) rangeAlone(in analysis.Input) (*result.Result, error) {
	loss, s, err := st.ownRange(in)
	if err == nil && in.Job.FromFiles() {
		err = checkKeys(in.Job, []kind{transmission})
	}
	if err != nil {
		return nil, err
	}
	declared, err := analysis.Declared(in.Job, s.gridHz, s.distanceM)
	if err != nil {
		return nil, err
	}
	c, terms := result.Curve{Antenna: in.Job.Reference.Antenna, FrequencyHz: s.gridHz}, slices.Concat(loss.terms, declared)
	loss.store(&c, terms, s.distanceM)
	analysis.AddBudget(in.Job, &c, analysis.Weigh(1, terms...))
	return &result.Result{
		Curves: []result.Curve{c}, Warnings: slices.Concat(loss.warnings, referenceLength(in.Job, s)),
		Facts: []view.Fact{{Name: "range calibration", Value: "name this run, or this result as CSV, as calibration under [range]"}},
	}, nil
}
