package span

import (
	"context"
	"slices"
	"strings"
	"testing"

	"antcal/instruments"
)

// counter measures 1, 2, 3 and so on, and lets a test alter each trace.
type counter struct {
	instruments.Instrument
	sweeps int
	alter  func(sweep int, t *instruments.Trace)
}

func (c *counter) Limits() Limits { return Limits{MinPoints: 2, MaxPoints: 4, Ports: 2} }

func (c *counter) Sweep(_ context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	c.sweeps++
	trace := instruments.Trace{FrequencyHz: s.Frequencies(), S21: slices.Repeat([]complex128{complex(float64(c.sweeps), -1)}, s.Points)}
	c.alter(c.sweeps, &trace)
	return trace, nil
}

func TestTheHostTakesTheComplexMean(t *testing.T) {
	trace, err := Analyzer(&counter{alter: func(int, *instruments.Trace) {}}).Sweep(t.Context(),
		instruments.Stimulus{StartHz: 1e6, StopHz: 2e6, Points: 2, Averages: 4})
	if err != nil || trace.S21[1] != complex(2.5, -1) {
		t.Fatalf("got %v, %v", trace.S21, err)
	}
}

func TestOneBadPartSpoilsAJoinedSweep(t *testing.T) {
	for want, alter := range map[string]func(*instruments.Trace){
		"instead of 6 MHz":      func(t *instruments.Trace) { t.FrequencyHz[1] += 10 },
		"3 frequencies":         func(t *instruments.Trace) { t.FrequencyHz = t.FrequencyHz[1:] },
		"S21 has 5 points":      func(t *instruments.Trace) { t.S21 = append(t.S21, 1) },
		"no value":              func(t *instruments.Trace) { t.S21[0] = 9.91e37 },
		"corrected only a part": func(t *instruments.Trace) { t.Correction = instruments.CorrectionOff },
	} {
		driver := &counter{alter: func(sweep int, t *instruments.Trace) {
			if sweep == 2 {
				alter(t)
			}
		}}
		_, err := Analyzer(driver).Sweep(t.Context(), instruments.Stimulus{StartHz: 1e6, StopHz: 12e6, Points: 12})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
