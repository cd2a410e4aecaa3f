// Package view describes what the screen and the certificates draw, as plain
// data. Methods fill it in, so whatever draws it needs to know no method.
package view

// Kind is the form of a chart.
type Kind int

// The forms of chart.
const (
	// XY draws Series against two axes.
	XY Kind = iota
	// Polar draws Series with X as the angle in degrees and Y as the radius in dB.
	Polar
	// Map draws Sphere flat, with phi across and theta down.
	Map
	// Solid draws Sphere as a surface that the user can turn.
	Solid
)

// Style is how a series is drawn.
type Style int

// The styles of series.
const (
	// Line joins the points. NaN leaves a gap.
	Line Style = iota
	// Points draws each point alone.
	Points
	// Faint is a line in the background, such as raw data under corrected data.
	Faint
	// Limit is a dashed line: a tolerance, an uncertainty bound or a gate.
	Limit
)

// Hertz is the unit of a frequency axis. Such an axis is labelled in kHz, MHz
// or GHz as fits, and carries the frequency cursor.
const Hertz = "Hz"

// Axis is one axis of a chart.
type Axis struct {
	Label string
	Unit  string
	// Min and Max fix the range. If they are equal, the data sets it.
	Min, Max float64
}

// Series is one curve. X and Y have the same length.
type Series struct {
	Name  string
	X, Y  []float64
	Style Style
}

// Mark is a labelled vertical line.
type Mark struct {
	X     float64
	Label string
}

// Sphere holds a level for each direction.
type Sphere struct {
	// ThetaDeg ascends within 0 to 180, and PhiDeg within 0 to below 360.
	ThetaDeg, PhiDeg []float64
	// LevelDB is indexed by theta, then phi. NaN is a direction not measured.
	LevelDB [][]float64
}

// Chart is one picture. For Polar, Map and Solid, Y describes the level.
type Chart struct {
	// Title names the chart and stays the same as the data and the selection change.
	Title string
	// Caption says which part of the data is drawn, such as "6.000 GHz".
	Caption string
	Kind    Kind
	X, Y    Axis
	Series  []Series
	Marks   []Mark
	Sphere  *Sphere
}
