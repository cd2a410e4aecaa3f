// Package chart draws a view.Chart as text: in Braille dots, or in pure ASCII.
// Any data is safe to pass: points that are not finite, or far off, are dropped or clipped.
package chart

import (
	"math"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// Options is how a chart is looked at.
type Options struct {
	// Width and Height are in cells, and include the axes and the legend.
	Width, Height int
	// CursorHz places the cursor on a frequency axis. Zero draws none.
	CursorHz float64
	// Turn and Tilt move the eye round a solid, in degrees from its first position.
	TurnDeg, TiltDeg float64
}

const minWidth, minHeight = 20, 5

// Draw returns the chart as a block within o.Width by o.Height.
func Draw(t look.Theme, c view.Chart, o Options) []string {
	if o.Width < minWidth || o.Height < minHeight {
		return t.Message(look.Muted, "no room for the chart", o.Width, o.Height)
	}
	var block []string
	switch c.Kind {
	case view.Polar:
		block = drawPolar(t, c, o)
	case view.Map:
		block = drawMap(t, c, o)
	case view.Solid:
		block = drawSolid(t, c, o)
	default:
		block = drawXY(t, c, o)
	}
	if block == nil {
		return t.Message(look.Muted, "nothing to draw yet", o.Width, o.Height)
	}
	return block
}

// drawable rejects NaN, infinities and the 9.91e37 with which instruments say "no value".
func drawable(v float64) bool { return math.Abs(v) < 1e30 }

// axisName words an axis as "Gain, dBi".
func axisName(label, unit string) string {
	if label == "" || unit == "" {
		return label + unit
	}
	return label + ", " + unit
}
