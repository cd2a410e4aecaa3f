// Package span makes an instruments.Analyzer of a driver that does one sweep
// within its instrument's limits. It checks the request, splits and joins long
// sweeps, averages where the instrument cannot, and checks every count,
// frequency and value that comes back.
package span

import (
	"context"
	"fmt"
	"math"
	"slices"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

const (
	mostPoints   = 1_000_001
	mostAverages = 65536
)

// Limits say what an instrument can do in one sweep.
type Limits struct {
	MinPoints, MaxPoints int
	// Counts lists the allowed numbers of points, rising to MaxPoints. Nil allows any.
	Counts []int
	// MinHz and MaxHz are zero if the driver learns the range by reading its settings back.
	MinHz, MaxHz float64
	// RoundingHz is how far the instrument may put a point from its place, beyond whole hertz.
	RoundingHz float64
	// Ports is the highest port that can receive.
	Ports    int
	Reverses bool
	Averages bool
	// WildFirstPoint makes each later piece of a split sweep start on a point that is already measured.
	WildFirstPoint bool
}

// Sweeper is a driver. Its Sweep is asked only for what its Limits allow, with
// Averages and ReceivePort filled in.
type Sweeper interface {
	instruments.Analyzer
	Limits() Limits
}

// Analyzer wraps a driver.
func Analyzer(driver Sweeper) instruments.Analyzer { return analyzer{driver} }

type analyzer struct{ Sweeper }

func (a analyzer) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	limits := a.Limits()
	if err := checkStimulus(s, limits); err != nil {
		return instruments.Trace{}, err
	}
	s.Averages = max(s.Averages, 1)
	s.ReceivePort = max(s.ReceivePort, 2)
	s.Reverse = s.Reverse && limits.Reverses

	var joined instruments.Trace
	for i, p := range plan(s.Frequencies(), limits) {
		s.StartHz, s.StopHz, s.Points = p.startHz, p.stopHz, p.points
		part, err := a.average(ctx, s, limits)
		if err != nil {
			return instruments.Trace{}, err
		}
		if i > 0 && part.Correction != joined.Correction {
			return instruments.Trace{}, errCorrectionChanged(s)
		}
		joined.Correction = part.Correction
		for _, warning := range part.Warnings {
			if !slices.Contains(joined.Warnings, warning) {
				joined.Warnings = append(joined.Warnings, warning)
			}
		}
		joined.FrequencyHz = appendWanted(joined.FrequencyHz, part.FrequencyHz, p)
		for k, values := range parameters(&joined) {
			*values = appendWanted(*values, *parameters(&part)[k], p)
		}
	}
	for i := 1; i < len(joined.FrequencyHz); i++ {
		if joined.FrequencyHz[i] <= joined.FrequencyHz[i-1] {
			return instruments.Trace{}, fmt.Errorf("the points near %s are closer than the analyser can tune; use fewer", Hertz(joined.FrequencyHz[i]))
		}
	}
	return joined, nil
}

func errCorrectionChanged(s instruments.Stimulus) error {
	return fmt.Errorf("the analyser corrected only a part of the sweep, changing near %s; calibrate it over the whole band", Hertz(s.StartHz))
}

func appendWanted[T any](joined, values []T, p piece) []T {
	if values == nil {
		return joined
	}
	joined = slices.Grow(joined, p.keep)
	for i := range p.keep {
		joined = append(joined, values[p.first+i*p.stride])
	}
	return joined
}

// average takes the complex mean of repeated sweeps, unless the instrument does that itself.
func (a analyzer) average(ctx context.Context, s instruments.Stimulus, limits Limits) (instruments.Trace, error) {
	repeats := 1
	if !limits.Averages {
		repeats, s.Averages = s.Averages, 1
	}
	var mean instruments.Trace
	for done := range repeats {
		trace, err := a.Sweeper.Sweep(ctx, s)
		if err == nil {
			err = checkTrace(&trace, s, limits)
		}
		if err != nil {
			return instruments.Trace{}, err
		}
		if done == 0 {
			mean = trace
			continue
		}
		if trace.Correction != mean.Correction {
			return instruments.Trace{}, errCorrectionChanged(s)
		}
		for k, values := range parameters(&mean) {
			for i, value := range *parameters(&trace)[k] {
				(*values)[i] += (value - (*values)[i]) / complex(float64(done+1), 0)
			}
		}
	}
	return mean, nil
}

func parameters(t *instruments.Trace) [4]*[]complex128 {
	return [4]*[]complex128{&t.S21, &t.S11, &t.S12, &t.S22}
}

// Parameter is an S-parameter to measure, and the place for its values.
type Parameter struct {
	Name   string
	Values *[]complex128
}

// Wanted lists the parameters that a stimulus asks for, as the instrument names them.
func Wanted(s instruments.Stimulus, t *instruments.Trace) []Parameter {
	port := string(rune('0' + s.ReceivePort))
	wanted := []Parameter{{"S" + port + "1", &t.S21}}
	if s.Reflection {
		wanted = append(wanted, Parameter{"S11", &t.S11})
	}
	if s.Reverse {
		wanted = append(wanted, Parameter{"S1" + port, &t.S12}, Parameter{"S" + port + port, &t.S22})
	}
	return wanted
}

// Complex pairs up numbers that alternate between real and imaginary parts.
func Complex(numbers []float64) ([]complex128, error) {
	if len(numbers)%2 != 0 {
		return nil, link.OutOfStep("got %d numbers, which are not pairs", len(numbers))
	}
	values := make([]complex128, len(numbers)/2)
	for i := range values {
		values[i] = complex(numbers[2*i], numbers[2*i+1])
	}
	return values, nil
}

// Hertz writes a frequency for a message.
func Hertz(hz float64) string { return fmt.Sprintf("%.12g MHz", hz/1e6) }

// CheckTuning refuses a frequency or a bandwidth that no instrument can take.
func CheckTuning(frequencyHz, bandwidthHz float64) error {
	if !(frequencyHz > 0 && frequencyHz < 1e13) {
		return fmt.Errorf("cannot tune to %g Hz; give a frequency above zero and below 10 THz", frequencyHz)
	}
	if !(bandwidthHz >= 0 && bandwidthHz < 1e10) {
		return fmt.Errorf("cannot set a bandwidth of %g Hz; give one above zero and below 10 GHz", bandwidthHz)
	}
	return nil
}

// CheckBandwidth accepts the nearest step of an instrument, but not the end of its range.
// The widest gap between two steps is a factor of 10.
func CheckBandwidth(askedHz, gotHz float64) error {
	if gotHz > askedHz*4.01 || gotHz < askedHz/4.01 {
		return fmt.Errorf("the instrument has no bandwidth near %g Hz and chose %g Hz; ask for that, or leave the bandwidth out", askedHz, gotHz)
	}
	return nil
}

func checkStimulus(s instruments.Stimulus, limits Limits) error {
	for _, hz := range []float64{s.StartHz, s.StopHz} {
		if err := CheckTuning(hz, s.BandwidthHz); err != nil {
			return err
		}
	}
	switch {
	case s.Points < 1 || s.Points > mostPoints:
		return fmt.Errorf("cannot sweep %d points; ask for 1 to %d", s.Points, mostPoints)
	case s.StopHz < s.StartHz || (s.Points == 1) != (s.StartHz == s.StopHz):
		return fmt.Errorf("cannot sweep %d points from %s to %s; the stop must be above the start, or equal to it for one point",
			s.Points, Hertz(s.StartHz), Hertz(s.StopHz))
	case limits.MaxHz > 0 && (s.StartHz < limits.MinHz || s.StopHz > limits.MaxHz):
		return fmt.Errorf("the analyser covers %s to %s, but the sweep is %s to %s; narrow the sweep",
			Hertz(limits.MinHz), Hertz(limits.MaxHz), Hertz(s.StartHz), Hertz(s.StopHz))
	case s.Averages < 0 || s.Averages > mostAverages:
		return fmt.Errorf("cannot average %d sweeps; ask for 1 to %d", s.Averages, mostAverages)
	case s.SetPower && !(math.Abs(s.PowerDBm) < 200):
		return fmt.Errorf("cannot set a power of %g dBm; give one within the analyser's range", s.PowerDBm)
	case s.ReceivePort != 0 && (s.ReceivePort < 2 || s.ReceivePort > limits.Ports):
		return fmt.Errorf("the analyser cannot receive on port %d; use port 2", s.ReceivePort)
	}
	return nil
}

// checkTrace also drops the parameters that were not asked for.
func checkTrace(t *instruments.Trace, s instruments.Stimulus, limits Limits) error {
	if !s.Reflection {
		t.S11 = nil
	}
	if len(t.FrequencyHz) != s.Points {
		return link.OutOfStep("the sweep has %d frequencies instead of %d", len(t.FrequencyHz), s.Points)
	}
	for i, wantHz := range s.Frequencies() {
		if !(math.Abs(t.FrequencyHz[i]-wantHz) <= 1.5+limits.RoundingHz+1e-9*wantHz) {
			return fmt.Errorf("the analyser measured point %d at %s instead of %s; check that the sweep is linear and within its range",
				i+1, Hertz(t.FrequencyHz[i]), Hertz(wantHz))
		}
	}
	for _, p := range Wanted(s, t) {
		if len(*p.Values) != s.Points {
			return link.OutOfStep("%s has %d points instead of %d", p.Name, len(*p.Values), s.Points)
		}
		for i, value := range *p.Values {
			if !link.IsValue(real(value)) || !link.IsValue(imag(value)) {
				return fmt.Errorf("the analyser has no value for %s at %s; check it for an overload, and sweep again", p.Name, Hertz(t.FrequencyHz[i]))
			}
		}
	}
	return nil
}
