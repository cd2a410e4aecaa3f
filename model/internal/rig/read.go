package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/instruments"
	"antcal/model/internal/finite"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/live"
)

// Request is one reading to take.
type Request struct {
	plan.Step
	Scene plan.Scene
	// Index and Take seed a simulated range's noise. A preview has a negative Index.
	Index, Take int
}

// Measure takes a step's reading, then checks that its axes are still in place and returns their read-backs.
func (r *Rig) Measure(ctx context.Context, request Request) (sweep.Sweep, []plan.Position, error) {
	s, err := r.read(ctx, request)
	if err != nil {
		return s, nil, err
	}
	positions, err := r.readBack(ctx, request.Step)
	return s, positions, err
}

func (r *Rig) read(ctx context.Context, request Request) (sweep.Sweep, error) {
	if r.Stage != nil {
		r.Stage(request)
	}
	s := sweep.Sweep{Label: request.Label}
	var err error
	if request.Reading == plan.Power || request.Reading == plan.Threshold {
		// A carrier left on would be taken for the device's own.
		if err := r.Quiet(); err != nil {
			return s, err
		}
	}
	switch request.Reading {
	case plan.Scalar:
		s.Trace, err = r.scalar(ctx, request.Segments)
	case plan.Network:
		s.Trace, err = r.network(ctx, request.Segments)
	case plan.Power:
		s.FrequencyHz, s.PowerDBm, err = r.power(ctx, request.Segments)
	case plan.Threshold:
		s.FrequencyHz, s.ThresholdDBm, err = eachFrequency(request.Segments, func(frequencyHz float64, _ instruments.Stimulus) (float64, error) {
			return r.Threshold(ctx, request.Step, frequencyHz)
		})
	default:
		err = fmt.Errorf("the plan asks for a reading of %q, which this antcal cannot take; install a newer one", request.Reading)
	}
	return s, err
}

func (r *Rig) network(ctx context.Context, segments []instruments.Stimulus) (instruments.Trace, error) {
	d := r.device(Analyzer)
	d.active = true
	r.changed()
	var whole instruments.Trace
	for i, stimulus := range segments {
		part, err := d.instrument.(instruments.Analyzer).Sweep(ctx, stimulus)
		if err == nil {
			err = checkTrace(part, stimulus)
		}
		if err == nil && i > 0 {
			part, err = join(whole, part)
		}
		if err != nil {
			return whole, r.fault(d, err)
		}
		whole = part
	}
	d.correction = whole.Correction
	return whole, nil
}

func parameters(t *instruments.Trace) [4]*[]complex128 {
	return [4]*[]complex128{&t.S11, &t.S21, &t.S12, &t.S22}
}

// checkTrace is the last guard before the run file, whatever the driver checked.
func checkTrace(t instruments.Trace, s instruments.Stimulus) error {
	if len(t.FrequencyHz) != s.Points || t.S21 == nil && t.S11 == nil {
		return fmt.Errorf("returned %d points of the %d asked for", min(len(t.FrequencyHz), max(len(t.S21), len(t.S11))), s.Points)
	}
	if !slices.IsSorted(t.FrequencyHz) {
		return errors.New("returned frequencies that do not ascend")
	}
	for _, values := range parameters(&t) {
		if *values != nil && len(*values) != s.Points {
			return fmt.Errorf("returned %d points of the %d asked for", len(*values), s.Points)
		}
		if slices.ContainsFunc(*values, func(v complex128) bool { return !finite.Complex(v) }) {
			return errors.New("returned a value that is not a number")
		}
	}
	return nil
}

// join appends a segment. A point that both share is kept once, and a parameter only if both have it.
func join(a, b instruments.Trace) (instruments.Trace, error) {
	skip := 0
	switch last := a.FrequencyHz[len(a.FrequencyHz)-1]; {
	case b.FrequencyHz[0] == last:
		skip = 1
	case b.FrequencyHz[0] < last:
		return a, errors.New("returned segments that overlap")
	}
	a.FrequencyHz = slices.Concat(a.FrequencyHz, b.FrequencyHz[skip:])
	more := parameters(&b)
	for i, values := range parameters(&a) {
		if *values == nil || *more[i] == nil {
			*values = nil
		} else {
			*values = slices.Concat(*values, (*more[i])[skip:])
		}
	}
	a.Scalar = a.Scalar || b.Scalar
	a.Warnings = slices.Compact(slices.Sorted(slices.Values(slices.Concat(a.Warnings, b.Warnings))))
	if a.Correction != instruments.CorrectionOff && b.Correction != instruments.CorrectionOn {
		a.Correction = b.Correction
	}
	return a, nil
}

func (r *Rig) power(ctx context.Context, segments []instruments.Stimulus) (frequencyHz, powerDBm []float64, err error) {
	return eachFrequency(segments, func(frequencyHz float64, s instruments.Stimulus) (float64, error) {
		return r.receive(ctx, frequencyHz, s.BandwidthHz)
	})
}

func (r *Rig) receive(ctx context.Context, frequencyHz, bandwidthHz float64) (float64, error) {
	d := r.device(Receiver)
	levelDBm, err := d.instrument.(instruments.Receiver).PowerDBm(ctx, frequencyHz, bandwidthHz)
	if err != nil {
		return 0, r.fault(d, err)
	}
	return levelDBm, nil
}

// scalar finds |S21| as the receiver's level less the generator's.
func (r *Rig) scalar(ctx context.Context, segments []instruments.Stimulus) (instruments.Trace, error) {
	d := r.device(Generator)
	d.active = true
	r.changed()
	tunedHz := math.NaN()
	grid, levelsDB, err := eachFrequency(segments, func(frequencyHz float64, s instruments.Stimulus) (float64, error) {
		if frequencyHz != tunedHz {
			if err := d.instrument.(instruments.Generator).Emit(ctx, frequencyHz, s.PowerDBm); err != nil {
				return 0, r.fault(d, err)
			}
			tunedHz = frequencyHz
		}
		levelDBm, err := r.receive(ctx, frequencyHz, s.BandwidthHz)
		return levelDBm - s.PowerDBm, err
	})
	trace := instruments.Trace{FrequencyHz: grid, Scalar: true}
	for _, levelDB := range levelsDB {
		trace.S21 = append(trace.S21, complex(math.Pow(10, levelDB/20), 0))
	}
	return trace, err
}

// eachFrequency reads a level at every frequency. Repeated readings are averaged as powers.
func eachFrequency(segments []instruments.Stimulus, read func(frequencyHz float64, s instruments.Stimulus) (float64, error)) (grid, levelsDBm []float64, err error) {
	for _, s := range segments {
		for _, frequencyHz := range s.Frequencies() {
			if len(grid) > 0 && frequencyHz == grid[len(grid)-1] {
				continue
			}
			var levelDBm, sumMW float64
			for range max(s.Averages, 1) {
				if levelDBm, err = read(frequencyHz, s); err != nil {
					return nil, nil, err
				}
				if !(math.Abs(levelDBm) <= 300) {
					return nil, nil, fmt.Errorf("a reading of %g dBm at %g Hz is not a possible level; check the instrument", levelDBm, frequencyHz)
				}
				sumMW += math.Pow(10, levelDBm/10)
			}
			if s.Averages > 1 {
				levelDBm = 10 * math.Log10(sumMW/float64(s.Averages))
			}
			grid, levelsDBm = append(grid, frequencyHz), append(levelsDBm, levelDBm)
		}
	}
	return grid, levelsDBm, nil
}

// The sizes of a preview, which must be quick enough to align an antenna by.
const (
	previewPoints      = 201
	previewPowerPoints = 11
	previewFloorDB     = -200
)

// CanPreview reports whether a step's reading is quick and harmless enough to repeat while waiting.
func CanPreview(step plan.Step) bool { return step.Reading != plan.Threshold }

// Preview takes a coarse reading wherever the axes stand.
func (r *Rig) Preview(ctx context.Context, request Request) (*live.Preview, error) {
	most := previewPoints
	if request.Reading != plan.Network {
		most = previewPowerPoints
	}
	// Each segment costs a set-up, so a long list of spot frequencies is thinned.
	all := request.Segments
	request.Segments = nil
	for i := 0; i < len(all); i += (len(all) + previewPowerPoints - 1) / previewPowerPoints {
		s := all[i]
		s.Points, s.Averages, s.Reverse = min(s.Points, max(most/len(all), 2)), 0, false
		request.Segments = append(request.Segments, s)
	}
	s, err := r.read(ctx, request)
	if err == nil {
		s.Trace, err = r.forPreview(s.Trace)
	}
	if err != nil {
		return nil, err
	}
	if request.Reading == plan.Power {
		return &live.Preview{FrequencyHz: s.FrequencyHz, LevelDB: s.PowerDBm, Unit: "dBm"}, nil
	}
	return &live.Preview{FrequencyHz: s.FrequencyHz, LevelDB: decibels(s.S21), ReflectionDB: decibels(s.S11), Unit: "dB"}, nil
}

func decibels(values []complex128) (levelsDB []float64) {
	for _, v := range values {
		levelsDB = append(levelsDB, max(20*math.Log10(cmplx.Abs(v)), previewFloorDB))
	}
	return levelsDB
}
