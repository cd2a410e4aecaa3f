package correction

import (
	"fmt"
	"math"
	"math/cmplx"

	"antcal/compute/solt"
	"antcal/instruments"
)

// Bounds on raw readings, typical over the band. They leave room for a few metres of thin cable.
const (
	leastTransmission = 0.03 // −30 dB
	leastReflection   = 0.15 // −16 dB
	// worstMatch bounds a port's own mismatch, as it shows in the load and in the through.
	worstMatch = 0.35
)

// Doubt says why a sweep does not look like the next step's standard. It is empty if it does.
func (p *Procedure) Doubt(t instruments.Trace) string {
	step := p.Steps[p.Done()]
	j := judge{p, t, step.port}
	transmission := j.typical(func(s solt.TwoPort, _ float64) complex128 { return s.S21 })
	switch {
	case step.Through() && transmission < leastTransmission:
		return fmt.Sprintf("only %.0f dB gets through, so the cables do not seem to be joined", 20*math.Log10(max(transmission, 1e-10)))
	case step.Through():
		return j.through()
	case transmission > leastTransmission:
		return "the signal reaches the other port, so the cables seem to be joined"
	case step.standard == short:
		return j.short()
	case step.standard == open:
		return j.open()
	case p.Kind == Response:
		return ""
	}
	return j.load()
}

// judge compares a sweep with the standards already taken.
type judge struct {
	*Procedure
	trace instruments.Trace
	port  int
}

func (j judge) typical(of func(s solt.TwoPort, frequencyHz float64) complex128) float64 {
	return solt.Typical(len(j.trace.FrequencyHz), func(i int) float64 {
		return cmplx.Abs(of(asSeenBy(j.port, j.trace, i), j.trace.FrequencyHz[i]))
	})
}

func (j judge) short() string {
	if j.typical(func(s solt.TwoPort, _ float64) complex128 { return s.S11 }) < leastReflection {
		return "little is reflected, so this looks like a load or an antenna, or the other port's cable"
	}
	_, reflection := j.Steps[j.Done()].Shown(j.trace)
	if phase, ok := solt.PhaseAtZero(j.trace.FrequencyHz, reflection); ok && math.Abs(phase) < math.Pi/4 {
		return "the phase is that of an open, so this is the open, or nothing is connected"
	}
	return ""
}

func (j judge) open() string {
	// Over the short's reading, scaled by the kit's definitions, a true open gives about 1.
	ratio := func(s solt.TwoPort, f float64) complex128 {
		defined := j.kit.Reflections(f)
		return s.S11 / j.seen(short, j.port, f).S11 * defined[short] / defined[open]
	}
	switch size := j.typical(ratio); {
	case size < 0.5:
		return "much less is reflected than by the short, so this looks like a load or an antenna"
	case size > 2:
		return "much more is reflected than by the short, so that was no short; go back to it"
	case j.typical(func(s solt.TwoPort, f float64) complex128 { return ratio(s, f) - 1 }) > 1.2:
		return "this reads like the short, so either that is still on, or it never was"
	}
	return ""
}

func (j judge) load() string {
	mismatch := j.typical(func(s solt.TwoPort, f float64) complex128 {
		terms, err := solt.OnePort([3]complex128{j.seen(short, j.port, f).S11, j.seen(open, j.port, f).S11, s.S11}, j.kit.Reflections(f))
		if err != nil {
			return cmplx.Inf()
		}
		return terms.SourceMatch
	})
	if mismatch > worstMatch {
		return "too much is reflected for a load, so this is another standard, or nothing is connected"
	}
	return ""
}

func (j judge) through() string {
	mismatch := j.typical(func(s solt.TwoPort, f float64) complex128 {
		if terms, err := j.onePort(0, f); err == nil {
			return terms.Reflection(s.S11)
		}
		return s.S11
	})
	if mismatch > worstMatch {
		return "too much is reflected for a through; tighten it, or go back if an earlier standard was wrong"
	}
	if j.Kind == Full && j.typical(func(s solt.TwoPort, f float64) complex128 { return j.trackingRatio(s, f) + 1 }) < 0.5 {
		return "the two ports disagree in sign, so the open and the short were swapped on one; go back to the first short"
	}
	return ""
}

func (j judge) trackingRatio(s solt.TwoPort, f float64) complex128 {
	first, _ := j.onePort(0, f) // terms that cannot be found are zero, and raise no doubt here
	second, _ := j.onePort(1, f)
	return solt.TrackingRatio(s, j.kit.Through(f), first, second)
}
