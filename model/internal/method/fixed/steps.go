package fixed

import (
	"cmp"
	"fmt"
	"math"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

func steps(in analysis.Input, keys []pairs.Key) (p plan.Plan, page view.Page, err error) {
	job := in.Job
	if in.ScalarBench && job.Removal() != config.RemoveNone {
		return p, page, job.Errorf("reflections.remove", `remove = %q needs phase, which a generator and a receiver do not give; use a network analyser, or "none" with bands`, job.Removal())
	}
	settings, err := settingsOf(job)
	if err != nil {
		return p, page, err
	}
	if len(job.Bands) == 0 && len(settings) > 1 {
		if keys, err = pairs.Tour(job, make([]config.Band, len(settings))); err != nil {
			return p, page, err
		}
	}
	sweeps := make([][]instruments.Stimulus, len(settings))
	for b, s := range settings {
		if sweeps[b], err = segmentsOf(s); err != nil {
			return p, page, err
		}
		grid, suffix := analysis.Grid(sweeps[b]), ""
		if len(settings) > 1 {
			suffix = fmt.Sprintf(" %d", b+1)
		}
		advice, err := checkSweep(s, grid, "the sweep"+suffix)
		if err != nil {
			return p, page, err
		}
		path := "distance"
		if s.DirectM() != s.DistanceM {
			path = "direct ray"
		}
		page.Facts = append(page.Facts, view.Fact{Name: "sweep" + suffix, Value: analysis.Points(grid)}, view.Fact{Name: path + suffix, Value: analysis.Metres(s.DirectM())})
		wanted, _ := analysis.Segments(job, s.Frequency, true)
		page.Warnings = analysis.AppendNew(page.Warnings, append(advice, nearField(job, antennasIn(keys, b), analysis.Grid(wanted), s.DirectM())...)...)
	}
	for i, key := range keys {
		m := mounting(settings, keys[:i+1])
		p.Steps = append(p.Steps, plan.Step{Mounting: len(p.Mountings), Segments: sweeps[key.Band], Label: key.Label()})
		p.Mountings = append(p.Mountings, m)
		if job.Removal() == config.RemoveAbsorber {
			label := key.Label()
			label.Role = sweep.Blocked
			p.Steps = append(p.Steps, plan.Step{Mounting: len(p.Mountings), Segments: sweeps[key.Band], Label: label})
			p.Mountings = append(p.Mountings, blocked(m))
		}
	}
	planBands(job, settings, &page)
	page.Warnings = append(page.Warnings, metalGround(job)...)
	return p, page, nil
}

// settingsOf returns the setting of each band of a measured job.
func settingsOf(job *config.Job) ([]setting, error) {
	bands, err := bandsOf(job)
	if err != nil {
		return nil, err
	}
	if len(bands) == 0 {
		s, err := settingOf(job, 0)
		return []setting{s}, err
	}
	settings := make([]setting, len(bands))
	for b, band := range bands {
		if settings[b], err = settingOf(job.InBand(band), 0); err != nil {
			return nil, err
		}
		if settings[b].Frequency.Points == 0 {
			return nil, job.Errorf(analysis.Key("band", b, "start"), "no point of [frequency] lies in this band; widen it, or give it points of its own")
		}
	}
	return settings, nil
}

func antennasIn(keys []pairs.Key, band int) (names []string) {
	for _, key := range keys {
		if key.Band == band {
			names = analysis.AppendNew(names, key.Tx, key.Rx)
		}
	}
	return names
}

// mounting asks for the last of the keys.
func mounting(settings []setting, keys []pairs.Key) plan.Mounting {
	key := keys[len(keys)-1]
	s := settings[key.Band]
	where := fmt.Sprintf(", %v apart", s.Geometry.Distance)
	if s.TxHeightM > 0 {
		where += fmt.Sprintf(" at heights of %v and %v", s.Geometry.TxHeight, s.Geometry.RxHeight)
	}
	if len(keys) == 1 {
		return pairs.Mounting(s.Job, key, nil, where)
	}
	previous := keys[len(keys)-2]
	moved := settings[previous.Band].Layout != s.Layout
	previous.Band = key.Band
	m := pairs.Mounting(s.Job, key, &previous, where)
	switch {
	case previous == key && moved:
		m.Change = fmt.Sprintf("Leave both antennas mounted, and move the stands%s.", " to be"+where[1:])
	case previous == key:
		m.Change = "Leave everything as it is for the next band."
	case moved && m.Change != "":
		m.Change = "Move the stands, as the distance or a height changes. " + m.Change
	}
	if s.Removal() == config.RemoveAbsorber {
		if previous == key && !moved {
			m.Change = "Move nothing else."
		}
		m.Change = "Take the absorber out from between the antennas. " + cmp.Or(m.Change, m.Prompt)
	}
	return m
}

func blocked(open plan.Mounting) plan.Mounting {
	const insert = "Stand the absorber midway between the antennas, so that it blocks the direct ray and leaves the floor's free."
	m := plan.Mounting{Title: open.Title + ", blocked", Prompt: open.Prompt + " " + insert, Change: insert + " Move nothing else.", Scene: open.Scene}
	m.Scene.Blocked = true
	return m
}

// segmentsOf returns a band's sweep, widened in its own steps until it spans several ripples of the first echo.
func segmentsOf(s setting) ([]instruments.Stimulus, error) {
	const ripples, mostPoints = 5, 100_001
	segments, err := analysis.Segments(s.Job, s.Frequency, true)
	r := s.Reflections
	if err != nil || r == nil || !needsPulse(s.Job) && r.SweepStart == 0 && r.SweepStop == 0 {
		return segments, err
	}
	if len(s.Frequency.List) > 0 || s.Frequency.Points < 2 {
		return nil, s.Errorf("frequency", "this way of removing reflections needs a sweep in even steps, not single frequencies; give start, stop and step")
	}
	wide := &segments[0]
	startHz, stopHz := wide.StartHz, wide.StopHz
	if needsPulse(s.Job) {
		// Antennas give little far below their band, and analysers end somewhere above it.
		missingHz := max(ripples/s.firstEchoS()-(stopHz-startHz), 0)
		startHz = max(startHz-missingHz/2, startHz/3)
		stopHz = min(stopHz+missingHz-(wide.StartHz-startHz), 2*stopHz)
	}
	startHz, stopHz = cmp.Or(float64(r.SweepStart), startHz), cmp.Or(float64(r.SweepStop), stopHz)
	if startHz > wide.StartHz || stopHz < wide.StopHz {
		return nil, s.Errorf("reflections", "sweep_start and sweep_stop must enclose the band, %s; widen them", analysis.Span(wide.StartHz, wide.StopHz))
	}
	stepHz := (wide.StopHz - wide.StartHz) / float64(wide.Points-1)
	below, above := math.Floor((wide.StartHz-startHz)/stepHz+1e-9), math.Floor((stopHz-wide.StopHz)/stepHz+1e-9)
	if points := float64(wide.Points) + below + above; points > mostPoints {
		return nil, s.Errorf("frequency", "widened to %s, the sweep has %.0f points, and the most is %d; use a larger step", analysis.Span(startHz, stopHz), points, mostPoints)
	}
	wide.StartHz, wide.StopHz, wide.Points = wide.StartHz-below*stepHz, wide.StopHz+above*stepHz, wide.Points+int(below+above)
	return segments, nil
}
