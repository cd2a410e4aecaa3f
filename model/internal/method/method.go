// Package method is the one door to the calibration methods. Each lives in a
// package below, and a small file here enters it under its name.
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

// methods gives, for each job.Method, the method as that job uses it.
var methods = map[string]func(*config.Job) analysis.Method{}

func find(job *config.Job) (analysis.Method, error) {
	build, ok := methods[job.Method]
	if !ok {
		return analysis.Method{}, job.Errorf("method", "this build has no method %q; choose another", job.Method)
	}
	return build(job), nil
}

// Plan returns the steps of a job, and what to know before it starts. A job with data files has no steps.
func Plan(in Input) (plan.Plan, view.Page, error) {
	m, err := find(in.Job)
	if err != nil || in.Job.FromFiles() {
		return plan.Plan{}, view.Page{}, err
	}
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
	m, err := find(in.Job)
	if err != nil {
		return nil, err
	}
	key := "result"
	if in.Partial {
		key = "partial result"
	}
	return analysis.Cached(in, key, in.Sweeps, func() (*result.Result, error) {
		in, err := overThrough(in)
		if err != nil {
			return nil, err
		}
		r, err := m.Analyze(in)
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
		r.Warnings = slices.Concat(r.Warnings, uncorrected(in), unused(in, r))
		return r, nil
	})
}

// Diagnose returns the charts and figures that show how well the measurement went, so far.
func Diagnose(in Input, selection view.Selection) view.Page {
	m, err := find(in.Job)
	if err == nil {
		in, err = overThrough(in)
	}
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page := m.Diagnose(in, selection)
	page.Warnings = append(uncorrected(in), page.Warnings...)
	return page
}

// Attachments names the files that an analysis needs besides the sweeps. A run keeps a copy of each.
func Attachments(job *config.Job) []string {
	var names []string
	if job.Reference != nil && job.Reference.File != "" {
		names = append(names, job.Reference.File)
	}
	if m, err := find(job); err == nil && m.Attachments != nil {
		names = append(names, m.Attachments(job)...)
	}
	return names
}
