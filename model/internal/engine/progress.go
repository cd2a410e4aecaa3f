package engine

import (
	"slices"
	"time"

	"antcal/model/internal/plan"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// progress keeps running counts, so that a late step costs what an early one does.
type progress struct {
	runfile.Progress
	steps     []plan.Step
	mountings []live.Mounting
	done      int
	// cursor is at or before the first step that is left.
	cursor int
	// measured is a step whose sweep is on its way to the disk, or -1.
	measured int
}

func newProgress(p plan.Plan, stored runfile.Progress) progress {
	g := progress{steps: p.Steps, mountings: make([]live.Mounting, len(p.Mountings)), measured: -1}
	g.Done, g.Takes = make([]bool, len(p.Steps)), make([]int, len(p.Mountings))
	copy(g.Takes, stored.Takes)
	for i, mounting := range p.Mountings {
		g.mountings[i].Title = mounting.Title
	}
	for _, step := range p.Steps {
		g.mountings[step.Mounting].Steps++
	}
	for index, done := range stored.Done {
		if done {
			g.commit(index)
		}
	}
	return g
}

// next returns the first step that is left.
func (g *progress) next() (index int, left bool) {
	for g.cursor < len(g.Done) && g.Done[g.cursor] {
		g.cursor++
	}
	index = g.cursor
	for index < len(g.Done) && (g.Done[index] || index == g.measured) {
		index++
	}
	return index, index < len(g.Done)
}

func (g *progress) commit(index int) {
	g.Done[index] = true
	g.mountings[g.steps[index].Mounting].Done++
	g.done++
}

func (g *progress) retake(mounting int) {
	for index, step := range g.steps {
		g.Done[index] = g.Done[index] && step.Mounting != mounting
	}
	g.done -= g.mountings[mounting].Done
	g.mountings[mounting].Done, g.cursor = 0, 0
	g.Takes[mounting]++
}

func (g *progress) describe(s *live.Status) {
	s.Mountings, s.Done, s.Steps = slices.Clone(g.mountings), g.done, len(g.steps)
	if index, _ := g.next(); len(g.steps) > 0 {
		s.Mounting = g.steps[min(index, len(g.steps)-1)].Mounting
	}
}

// StatusAtRest describes a run that no engine holds.
func StatusAtRest(p plan.Plan, stored runfile.Progress, summary runfile.Summary) live.Status {
	s := live.Status{State: summary.State, Cause: summary.Cause}
	g := newProgress(p, stored)
	g.describe(&s)
	summary.Done = s.Done
	s.State, s.Cause = StateAtRest(summary)
	return s
}

// StateAtRest is the state of a run that no engine holds, whatever was last recorded.
func StateAtRest(s runfile.Summary) (state live.State, cause string) {
	switch {
	case s.Done == s.Steps && s.State == live.Done:
		return live.Done, s.Cause
	case s.Done == s.Steps:
		return live.Done, ""
	case s.State == live.Stopped || s.State == live.Failed:
		return s.State, s.Cause
	}
	return live.Stopped, "the run was cut off; resume goes on from its last stored step"
}

// pace is the instruments' time so far.
type pace struct {
	spent time.Duration
	steps int
}

func (p *pace) spend(since time.Time) { p.spent += time.Since(since) }

// remaining counts the estimate as one step more, so it gives way as real steps come in.
func (p *pace) remaining(left, all int, estimate time.Duration) time.Duration {
	perStep := (p.spent + estimate/time.Duration(max(all, 1))) / time.Duration(p.steps+1)
	return perStep * time.Duration(left)
}
