package chart

import (
	"math"
	"strconv"
	"strings"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// span is a range of values. Its zero value holds none.
type span struct {
	low, high float64
	filled    bool
}

func (s *span) add(v float64) {
	switch {
	case !drawable(v):
	case !s.filled:
		*s = span{v, v, true}
	case v < s.low:
		s.low = v
	case v > s.high:
		s.high = v
	}
}

// fraction places v in the span, from 0 to 1.
func (s span) fraction(v float64) float64 { return (v - s.low) / (s.high - s.low) }

// fixed returns the range that the axis asks for, if it asks for one.
func fixed(axis view.Axis) (span, bool) {
	s := span{min(axis.Min, axis.Max), max(axis.Min, axis.Max), true}
	return s.widened(0), axis.Min != axis.Max && drawable(axis.Min) && drawable(axis.Max)
}

// widened returns a span at least as wide as least, and wide enough to divide by.
func (s span) widened(least float64) span {
	size := max(math.Abs(s.low), math.Abs(s.high))
	switch {
	case size < 1e-200:
		least = max(least, 2)
	case s.high-s.low < size*1e-9:
		least = max(least, size/10)
	}
	if short := least - (s.high - s.low); short > 0 {
		s.low, s.high = s.low-short/2, s.high+short/2
	}
	return s
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is no less than v.
func roundStep(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= v*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// tickStep returns a round step that divides the span into at most n parts.
// Angles step by parts of a circle.
func (s span) tickStep(n int, unit string) float64 {
	least := (s.high - s.low) / float64(max(n, 1))
	if (unit == "deg" || unit == "°") && least > 10 {
		for _, step := range []float64{15, 30, 45, 90, 180, 360} {
			if step >= least {
				return step
			}
		}
	}
	return roundStep(least)
}

// outward extends the span to whole steps.
func (s span) outward(step float64) span {
	return span{math.Floor(s.low/step+1e-9) * step, math.Ceil(s.high/step-1e-9) * step, true}
}

// fitted puts the span on rows, with ticks a step apart, or the next round step if that
// leaves the data clearly more of the height.
func (s span) fitted(step float64, rows int, unit string) (span, float64) {
	at := func(step float64) span {
		if len(s.ticks(step, 1)) < 2 {
			return s.outward(step).onRows(step, rows)
		}
		return s.onRows(step, rows)
	}
	next := span{0, step * 1.01, true}.tickStep(1, unit)
	if fine, coarse := at(step), at(next); coarse.high-coarse.low < 0.85*(fine.high-fine.low) {
		return coarse, next
	}
	return at(step), step
}

// onRows extends the span so that each step is a whole number of rows. Its
// ticks are then evenly spaced, and each is exactly level with its label.
func (s span) onRows(step float64, rows int) span {
	for perStep := math.Ceil(float64(rows) * step / (s.high - s.low)); perStep >= 1; perStep-- {
		perRow := step / perStep
		// The data may reach a third of a row beyond the middle of the outer rows.
		low, high := math.Floor(s.low/perRow+1.0/3), math.Ceil(s.high/perRow-1.0/3)
		if spare := float64(rows-1) - (high - low); spare >= 0 && rows > 1 {
			// Spare rows do not take a quantity that is never negative below zero.
			if low -= math.Floor(spare / 2); s.low >= 0 {
				low = max(low, 0)
			}
			return span{low * perRow, (low + float64(rows-1)) * perRow, true}
		}
	}
	return s
}

type tick struct {
	value float64
	label string
}

// ticks lists the multiples of step in the span, labelled in multiples of unitSize.
func (s span) ticks(step, unitSize float64) []tick {
	var ticks []tick
	first := math.Ceil(s.low/step - 1e-9)
	largest := max(math.Abs(s.low), math.Abs(s.high)) / unitSize
	for i := range int(math.Floor(s.high/step+1e-9)-first) + 1 {
		value := (first + float64(i)) * step
		ticks = append(ticks, tick{value, tickLabel(value/unitSize, step/unitSize, largest)})
	}
	return ticks
}

// tickLabel shows just the digits that tell one tick from the next.
func tickLabel(value, step, largest float64) string {
	lastDigit := int(math.Floor(math.Log10(step) + 1e-9))
	if (largest >= 0.01 || lastDigit >= -3) && largest < 1e6 {
		return look.Number(value, max(-lastDigit, 0))
	}
	if value == 0 {
		return "0"
	}
	exponent := int(math.Floor(math.Log10(largest) + 1e-9))
	mantissa := strconv.FormatFloat(value/math.Pow10(exponent), 'f', max(exponent-lastDigit, 0), 64)
	return mantissa + "e" + strconv.Itoa(exponent)
}

// leastRange keeps rounding noise on a flat curve from filling the chart.
func leastRange(unit string) float64 {
	if strings.HasPrefix(unit, "dB") || unit == "deg" {
		return 0.01
	}
	return 0
}
