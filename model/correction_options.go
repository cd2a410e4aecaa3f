package model

import (
	"cmp"
	"math"
	"slices"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/correction"
	"antcal/model/internal/plan"
	"antcal/model/result"
)

// IdealKit, as CorrectOptions.Kit, stands for ideal standards and a through of no length.
const IdealKit = "ideal"

// CorrectOptions say which error correction to make. What is left out stays
// as the stored correction of that name has it.
type CorrectOptions struct {
	Name string
	// Bench and Trace are as in Options.
	Bench, Trace string
	// Job gives the frequencies and the analyser's settings. Start and Stop have units, and stand in its place.
	Job         string
	Start, Stop string
	Points      int
	// Kind is "response", "enhanced" or "full".
	Kind string
	// Kit is a kit file, or IdealKit.
	Kit string
	// Isolation also measures and removes the leakage between the ports.
	Isolation *bool
}

func (o CorrectOptions) header() (h correction.Header, err error) {
	if err := correction.CheckName(o.Name); err != nil {
		return h, err
	}
	h.Name, h.Kind = o.Name, correction.Enhanced
	if former, err := correction.Load(o.Name); err == nil {
		h.Kind, h.Settings = former.Kind, former.Settings
	}
	if h.Kind = cmp.Or(correction.Kind(o.Kind), h.Kind); !slices.Contains(correction.Kinds, h.Kind) {
		return h, wrongOptionf("there is no kind of correction %.40q; use response, enhanced or full", o.Kind)
	}
	if o.Isolation != nil {
		h.Isolation = *o.Isolation
	}
	if o.Kit == IdealKit {
		h.Kit = nil
	} else if o.Kit != "" {
		text, err := config.ReadFile(o.Kit)
		if err != nil {
			return h, err
		}
		h.Kit = &correction.KitFile{File: o.Kit, Text: string(text)}
	}
	switch stated := o.Start != "" || o.Stop != "" || o.Points != 0; {
	case o.Job != "" && stated:
		err = wrongOptionf("the job gives the frequencies; leave out --start, --stop and --points, or --job")
	case o.Job != "":
		h.Segments, err = sweepOfJob(o.Job)
	case stated || h.Segments == nil:
		h.Segments, err = o.statedSweep(h.Segments)
	}
	return h, err
}

const usualCorrectionPoints = 401

func (o CorrectOptions) statedSweep(former []instruments.Stimulus) ([]instruments.Stimulus, error) {
	s := instruments.Stimulus{Points: usualCorrectionPoints}
	if len(former) > 0 {
		s = former[0]
		if s.StopHz = former[len(former)-1].StopHz; s.Points == 1 {
			s.Points = usualCorrectionPoints
		}
	}
	for _, end := range []struct {
		name, text string
		hz         *float64
	}{{"start", o.Start, &s.StartHz}, {"stop", o.Stop, &s.StopHz}} {
		hz := config.Hertz(*end.hz)
		if end.text == "" && hz == 0 {
			return nil, wrongOptionf(`the correction %q needs a band; give --job JOB, or --start "100 MHz" --stop "1 GHz"`, o.Name)
		} else if end.text != "" {
			if err := hz.UnmarshalText([]byte(end.text)); err != nil {
				return nil, wrongOptionf("%s %.40q %w", end.name, end.text, err)
			}
		}
		*end.hz = float64(hz)
	}
	switch s.Points = cmp.Or(o.Points, s.Points); {
	case s.StartHz < 1 || s.StopHz <= s.StartHz:
		return nil, wrongOptionf("%v to %v is no band; start above zero, and stop above the start", config.Hertz(s.StartHz), config.Hertz(s.StopHz))
	case s.Points < 3 || s.Points > correction.MostPoints:
		return nil, wrongOptionf("a correction cannot have %d points; use 3 to %d", s.Points, correction.MostPoints)
	}
	return []instruments.Stimulus{s}, nil
}

// sweepOfJob returns the job's own sweep. Where it has several, one spans them all as finely as the finest.
func sweepOfJob(path string) ([]instruments.Stimulus, error) {
	d, err := readJob(Options{Job: path})
	if err != nil {
		return nil, err
	}
	if err := d.planAlone(result.Measured); err != nil {
		return nil, err
	}
	var sweeps [][]instruments.Stimulus
	for _, step := range d.plan.Steps {
		if step.Reading == plan.Network && !slices.ContainsFunc(sweeps, func(s []instruments.Stimulus) bool { return slices.Equal(s, step.Segments) }) {
			sweeps = append(sweeps, step.Segments)
		}
	}
	if len(sweeps) == 0 {
		return nil, &config.Error{File: path, Problem: "takes no sweep with an analyser, so it needs no correction; name another job"}
	}
	if len(sweeps) == 1 {
		return sweeps[0], nil
	}
	span, stepHz := sweeps[0][0], math.Inf(1)
	for _, s := range slices.Concat(sweeps...) {
		span.StartHz, span.StopHz = min(span.StartHz, s.StartHz), max(span.StopHz, s.StopHz)
		if s.Points > 1 {
			stepHz = min(stepHz, (s.StopHz-s.StartHz)/float64(s.Points-1))
		}
	}
	const mostSpanPoints = 4001
	span.Points, span.ReceivePort = min(max(int(math.Round((span.StopHz-span.StartHz)/stepHz))+1, usualCorrectionPoints), mostSpanPoints), 0
	if span.StartHz == span.StopHz {
		span.Points = 1
	}
	return []instruments.Stimulus{span}, nil
}
