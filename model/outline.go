package model

import (
	"errors"
	"time"

	"antcal/model/internal/rig"
	"antcal/model/view"
)

// Outline is what a job will do.
type Outline struct {
	Name, Method string
	Mountings    []OutlineMounting
	Steps        int
	// Duration estimates the instruments' time, without the operator's.
	Duration time.Duration
	// Page holds what the method can say before measuring, with its warnings.
	Page view.Page
}

// OutlineMounting is one set-up that the operator will be asked for.
type OutlineMounting struct {
	Title, Prompt string
	Steps         int
}

// Plan outlines a job, touching nothing. If there is a bench, the job must fit its instruments and its soft limits.
func Plan(o Options) (Outline, error) {
	d, err := newDraft(o)
	if err != nil {
		return Outline{}, err
	}
	var r *rig.Rig
	if len(d.plan.Steps) > 0 && !errors.Is(d.benchErr, rig.ErrNoBench) {
		if d.benchErr != nil {
			return Outline{}, d.benchErr
		}
		if r, err = d.bench.Rig(d.job, d.plan, nil); err != nil {
			return Outline{}, err
		}
	}
	outline := Outline{Name: d.name, Method: d.job.Method, Steps: len(d.plan.Steps), Duration: rig.Estimate(r, d.plan), Page: d.page}
	for _, mounting := range d.plan.Mountings {
		outline.Mountings = append(outline.Mountings, OutlineMounting{Title: mounting.Title, Prompt: mounting.Prompt})
	}
	for _, step := range d.plan.Steps {
		outline.Mountings[step.Mounting].Steps++
	}
	return outline, nil
}
