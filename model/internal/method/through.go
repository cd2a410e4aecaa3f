package method

import (
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
)

// generatorDBm is the level of a generator for which the job sets none. Joined cables bring it to the receiver unharmed.
const generatorDBm = -10

// forScalarBench has a generator and a receiver take the analyser's steps. A through
// for each different sweep comes first, so that every later step can be shown as it arrives.
func forScalarBench(job *config.Job, p plan.Plan) (plan.Plan, error) {
	steps := slices.Clone(p.Steps)
	var throughs []plan.Step
	for i, step := range steps {
		if step.Reading != plan.Network {
			continue
		}
		if step.Segments[0].ReceivePort > 2 {
			return p, job.Errorf("method", "the job uses port %d, but a receiver has one input; use a switch, or a bench with an [analyzer]", step.Segments[0].ReceivePort)
		}
		segments := curve.Map(step.Segments, func(s instruments.Stimulus) instruments.Stimulus {
			if s.Reflection, s.Reverse = false, false; !s.SetPower {
				s.PowerDBm, s.SetPower = generatorDBm, true
			}
			return s
		})
		at := slices.IndexFunc(throughs, func(t plan.Step) bool { return slices.Equal(t.Segments, segments) })
		if at < 0 {
			label := sweep.Label{Role: sweep.Through, Band: step.Label.Band}
			at, throughs = len(throughs), append(throughs, plan.Step{Reading: plan.Scalar, Segments: segments, Label: label})
		}
		steps[i].Reading, steps[i].Segments = plan.Scalar, throughs[at].Segments
	}
	if len(throughs) == 0 || slices.ContainsFunc(steps, func(s plan.Step) bool { return s.Label.Role == sweep.Through }) {
		return plan.Plan{Mountings: p.Mountings, Steps: steps}, nil
	}
	for i := range steps {
		steps[i].Mounting++
	}
	joined := plan.Mounting{
		Title: "through", Scene: plan.Scene{Through: true},
		Prompt: "Join the generator's cable to the receiver's, at the ends where the antennas go. Leave any attenuators in place, and see that the receiver is not overloaded.",
	}
	return plan.Plan{Mountings: slices.Insert(slices.Clone(p.Mountings), 0, joined), Steps: append(throughs, steps...)}, nil
}

// quotients keeps each divided sweep, by where its data and its through's lie, so
// that it is worked out once and later caches know it again.
type quotients map[[2]*complex128]sweep.Sweep

// overThrough divides the sweeps of a generator and a receiver by their through, and leaves the throughs out.
func overThrough(in Input) (Input, error) {
	isThrough := func(s *sweep.Sweep) bool { return s.Role == sweep.Through && s.Scalar && len(s.S21) > 0 }
	var throughs []*sweep.Sweep
	for i := range in.Sweeps {
		if isThrough(&in.Sweeps[i]) {
			throughs = append(throughs, &in.Sweeps[i])
		}
	}
	// While its through is being taken again, a run's sweeps mean nothing.
	if throughs == nil && (in.Job.FromFiles() || !in.Partial || !slices.ContainsFunc(in.Sweeps, func(s sweep.Sweep) bool { return s.Scalar })) {
		return in, nil
	}
	known, _ := analysis.Cached(in, "over through", nil, func() (quotients, error) { return quotients{}, nil })
	divided := make([]sweep.Sweep, 0, len(in.Sweeps))
	for _, s := range in.Sweeps {
		if isThrough(&s) {
			continue
		}
		if !s.Scalar || len(s.S21) == 0 {
			divided = append(divided, s)
			continue
		}
		at := slices.IndexFunc(throughs, func(t *sweep.Sweep) bool { return analysis.SameGrid(t.FrequencyHz, s.FrequencyHz) })
		if at < 0 {
			return in, analysis.DataErrorf("%s has no through on its frequencies yet; measure the through", s.Source)
		}
		key := [2]*complex128{&s.S21[0], &throughs[at].S21[0]}
		quotient, ok := known[key]
		if !ok {
			if err := divide(&s, throughs[at]); err != nil {
				return in, err
			}
			quotient, known[key] = s, s
		}
		divided = append(divided, quotient)
	}
	in.Sweeps = divided
	return in, nil
}

// divideAll divides a file's sweeps by its through, of which there may be one for each polarization.
func divideAll(sweeps, throughs []sweep.Sweep) error {
	for i := range sweeps {
		s := &sweeps[i]
		serving := throughs
		if len(throughs) > 1 {
			serving = slices.DeleteFunc(slices.Clone(throughs), func(t sweep.Sweep) bool { return t.Polarization != s.Polarization })
		}
		if len(serving) != 1 {
			return analysis.DataErrorf("the through file has %d sweeps for %s; give one, or one for each polarization", len(serving), s.Source)
		}
		if err := divide(s, &serving[0]); err != nil {
			return err
		}
	}
	return nil
}

// divide turns a sweep into the transmission between the cables' ends. It gives the sweep new slices.
func divide(s, through *sweep.Sweep) error {
	if err := analysis.RequireSameGrid(s.Source, s.FrequencyHz, through.Source, through.FrequencyHz); err != nil {
		return err
	}
	switch {
	case s.S21 != nil && through.S21 != nil:
		if err := analysis.RequireTransmission(through); err != nil {
			return err
		}
		s.Scalar = s.Scalar || through.Scalar
		back := through.S12
		if back == nil || slices.Contains(back, 0) {
			back = through.S21
		}
		s.S21, s.S12 = over(s.S21, through.S21, s.Scalar), over(s.S12, back, s.Scalar)
	case s.PowerDBm != nil && through.PowerDBm != nil:
		s.S21, s.Scalar = make([]complex128, len(s.PowerDBm)), true
		for i, levelDBm := range s.PowerDBm {
			s.S21[i] = complex(math.Pow(10, (levelDBm-through.PowerDBm[i])/20), 0)
		}
		s.PowerDBm = nil
	default:
		return analysis.DataErrorf("%s cannot be divided by %s; give both as S21, or both as power_dbm", s.Source, through.Source)
	}
	if s.Correction == instruments.CorrectionOff {
		s.Correction = instruments.CorrectionUnknown // the cables' loss is out now
	}
	return nil
}

func over(values, through []complex128, scalar bool) []complex128 {
	quotient := slices.Clone(values)
	for i := range quotient {
		if quotient[i] /= through[i]; scalar {
			quotient[i] = complex(cmplx.Abs(quotient[i]), 0)
		}
	}
	return quotient
}

// beyondScalarBench warns of what a job asks for in vain.
func beyondScalarBench(job *config.Job) []string {
	if !job.Sweep.Reverse && (job.Sweep.Reflection == nil || !*job.Sweep.Reflection) {
		return nil
	}
	return []string{"a generator with a receiver measures S21 alone, so the reflections that [sweep] asks for are left out; use a bench with an [analyzer] to have them"}
}
