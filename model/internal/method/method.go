// Package method is the one door to the calibration methods. Each lives in a
// package below, and choose picks it for a job.
package method

import (
	"slices"

	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
	"antcal/model/result"
	"antcal/model/view"
)

// What a method is given.
type (
	Input        = analysis.Input
	Files        = analysis.Files
	Memo         = analysis.Memo
	LoadMismatch = analysis.LoadMismatch
)

// NewMemo returns an empty memo. Calls that share it are made one at a time.
func NewMemo() *Memo { return &Memo{} }

// Plan returns the steps of a job, and what to know before it starts. A job with data files has no steps.
func Plan(in Input) (plan.Plan, view.Page, error) {
	if in.Job.FromFiles() {
		return plan.Plan{}, view.Page{}, nil
	}
	m := choose(in.Job)
	if in.ScalarBench && m.NeedsPhase != "" {
		return plan.Plan{}, view.Page{}, in.Job.Errorf("method",
			"%s needs phase, which a generator with a receiver does not give; change that part of the job, or use a bench with an [analyzer]", m.NeedsPhase)
	}
	p, page, err := m.Plan(in)
	if err == nil && in.ScalarBench {
		p, err = forScalarBench(in.Job, p)
		page.Warnings = append(page.Warnings, beyondScalarBench(in.Job)...)
	}
	return p, page, err
}

// Analyze returns the result of the sweeps there are.
func Analyze(in Input) (*result.Result, error) {
	key := "result"
	if in.Partial {
		key = "partial result"
	}
	return analysis.Cached(in, key, in.Sweeps, func() (*result.Result, error) {
		in, err := overThrough(in)
		if err != nil {
			return nil, err
		}
		r, err := choose(in.Job).Analyze(in)
		if err != nil {
			return nil, err
		}
		r.Method, r.Partial = in.Job.Method, in.Partial
		if r.Origin == "" {
			r.Origin = in.Origin
		}
		if r.Origin == result.Simulated && !in.Job.FromFiles() && !in.ForeignRange {
			addSimulatedTruth(in.Job, r)
		}
		r.Warnings = slices.Concat(r.Warnings, uncorrected(in), wrongFrequencyUnit(in), unused(in, r))
		return r, nil
	})
}

// Diagnose returns the charts and figures that show how well the measurement went, so far.
func Diagnose(in Input, selection view.Selection) view.Page {
	in, err := overThrough(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page := choose(in.Job).Diagnose(in, selection)
	page.Warnings = append(uncorrected(in), page.Warnings...)
	return page
}

// Attachments names the files that an analysis needs besides the sweeps. A run keeps a copy of each.
func Attachments(job *config.Job) []string {
	var names []string
	if job.Reference != nil && job.Reference.File != "" {
		names = append(names, job.Reference.File)
	}
	if m := choose(job); m.Attachments != nil {
		names = append(names, m.Attachments(job)...)
	}
	return names
}
