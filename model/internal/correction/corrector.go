package correction

import (
	"slices"

	"antcal/compute/solt"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/finite"
)

// Corrector applies a correction, and keeps its terms for each grid that it meets. One goroutine uses it at a time.
type Corrector struct {
	*Correction
	grids []onGrid
}

type onGrid struct {
	frequencyHz      []float64
	forward, reverse []solt.Terms
}

func (c *Corrector) termsAt(frequencyHz []float64) (onGrid, error) {
	if i := slices.IndexFunc(c.grids, func(g onGrid) bool { return slices.Equal(g.frequencyHz, frequencyHz) }); i >= 0 {
		return c.grids[i], nil
	}
	snapped, _ := c.snap(frequencyHz)
	if err := c.covers(snapped); err != nil {
		return onGrid{}, err
	}
	g := onGrid{frequencyHz: frequencyHz, forward: solt.Interpolate(c.FrequencyHz, c.forward, snapped)}
	if c.reverse != nil {
		g.reverse = solt.Interpolate(c.FrequencyHz, c.reverse, snapped)
	}
	c.grids = append(c.grids, g)
	return g, nil
}

// Apply returns the corrected sweep, and leaves the raw one alone. A parameter that the correction
// cannot serve is left out, so that nothing raw passes for corrected.
func (c *Corrector) Apply(raw instruments.Trace) (instruments.Trace, error) {
	return c.apply(raw, c.Kind)
}

// Preview is Apply for a live trace, which does not drive port 2.
func (c *Corrector) Preview(raw instruments.Trace) (instruments.Trace, error) {
	if c.Kind == Full {
		return c.apply(raw, Enhanced)
	}
	return c.Apply(raw)
}

func (c *Corrector) apply(raw instruments.Trace, kind Kind) (instruments.Trace, error) {
	if err := kind.admits(raw, true); err != nil {
		return raw, err
	}
	terms, err := c.termsAt(raw.FrequencyHz)
	if err != nil {
		return raw, err
	}
	n := len(raw.FrequencyHz)
	t := instruments.Trace{FrequencyHz: raw.FrequencyHz, S21: make([]complex128, n), Correction: instruments.CorrectionOn, Warnings: raw.Warnings}
	if kind != Response {
		t.S11 = make([]complex128, n)
	}
	if kind == Full {
		t.S12, t.S22 = make([]complex128, n), make([]complex128, n)
	}
	for i, forward := range terms.forward {
		switch kind {
		case Response:
			t.S21[i] = forward.Response(raw.S21[i])
		case Enhanced:
			t.S11[i], t.S21[i] = forward.Reflection(raw.S11[i]), forward.EnhancedResponse(raw.S11[i], raw.S21[i])
		case Full:
			s := solt.Full(forward, terms.reverse[i], twoPortAt(raw, i))
			t.S11[i], t.S21[i], t.S12[i], t.S22[i] = s.S11, s.S21, s.S12, s.S22
		}
		if !finite.Complex(t.S21[i]) {
			return raw, refusef("the correction %q gives no value at %v; %s", c.Name, config.Hertz(raw.FrequencyHz[i]), c.again())
		}
	}
	return t, nil
}

// twoPortAt reads a parameter that was not measured as zero.
func twoPortAt(t instruments.Trace, i int) solt.TwoPort {
	at := func(values []complex128) complex128 {
		if values == nil {
			return 0
		}
		return values[i]
	}
	return solt.TwoPort{S11: at(t.S11), S21: at(t.S21), S12: at(t.S12), S22: at(t.S22)}
}
