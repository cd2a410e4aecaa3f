// Package plot lays out a chart as lines and words, which SVG, PNG and PDF then draw alike.
// gonum/plot is not used, as it parses its fonts whenever the program starts.
package plot

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"antcal/model/internal/export/typeface"
	"antcal/model/view"
)

// Figure is a chart with what paper adds to it.
type Figure struct {
	view.Chart
	// Spread holds, for each series or for none, the half-width of a band about it. An entry may be nil.
	Spread [][]float64
	// Stamp marks data that is simulated, computed or partial.
	Stamp string
}

// Point is in typographic points, from the top left.
type Point struct{ X, Y float64 }

// Path is a line, or a filled shape if Width is zero.
type Path struct {
	Points []Point
	Ink    color.RGBA
	Width  float64
	Dash   []float64
}

// Text is one line, whose baseline starts at its point.
type Text struct {
	Point
	Words string
	Size  float64
	Ink   color.RGBA
	Bold  bool
	// Upward text reads from the bottom to the top.
	Upward bool
}

// Raster is an image stretched over a box.
type Raster struct {
	Box
	Image *image.RGBA
}

// Box is a rectangle.
type Box struct{ Left, Top, Right, Bottom float64 }

// Width returns the box's width.
func (b Box) Width() float64 { return b.Right - b.Left }

// Height returns the box's height.
func (b Box) Height() float64 { return b.Bottom - b.Top }

func (b Box) outline() []Point {
	return []Point{{b.Left, b.Top}, {b.Right, b.Top}, {b.Right, b.Bottom}, {b.Left, b.Bottom}, {b.Left, b.Top}}
}

// Drawing is a figure laid out. Its rasters are drawn first and its texts last.
type Drawing struct {
	Title         string
	Width, Height float64
	Rasters       []Raster
	Paths         []Path
	Texts         []Text

	spell func(string) string
}

const (
	labelSize = 7.5
	titleSize = 9
	lineStep  = 10
)

// The share of a text's width that lies before its point.
const (
	fromLeft  = 0
	centred   = 0.5
	fromRight = 1
)

var (
	black = color.RGBA{0x1b, 0x1f, 0x24, 0xff}
	grey  = color.RGBA{0x59, 0x63, 0x6e, 0xff}
	pale  = color.RGBA{0xdd, 0xe1, 0xe6, 0xff}
	red   = color.RGBA{0xb4, 0x23, 0x18, 0xff}
	// inks stay apart for colour-blind readers.
	inks = []color.RGBA{{0x00, 0x5a, 0x9c, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x8a, 0x63, 0xff}, {0xa8, 0x4a, 0x8c, 0xff}, {0xb8, 0x86, 0x00, 0xff}, {0x44, 0x44, 0x44, 0xff}}
	// dashes tell lines apart in a grey copy.
	dashes = [][]float64{nil, {7, 1.5}, {5, 1.5, 1, 1.5}, {1.2, 1.2}}
)

func tint(c color.RGBA, strength float64) color.RGBA {
	mix := func(v uint8) uint8 { return uint8(255 - strength*float64(255-v)) }
	return color.RGBA{mix(c.R), mix(c.G), mix(c.B), 0xff}
}

func finite(v float64) bool { return math.Abs(v) < 1e30 }

// Drawable reports whether a chart has anything that Draw can show.
func Drawable(c view.Chart) bool {
	if c.Kind == view.Map {
		return c.Sphere != nil && slices.ContainsFunc(slices.Concat(c.Sphere.LevelDB...), finite)
	}
	return c.Kind != view.Solid && slices.ContainsFunc(c.Series, func(s view.Series) bool { return slices.ContainsFunc(s.Y, finite) })
}

// Draw lays out a drawable figure. All its words pass through spell.
func Draw(f Figure, width, height float64, spell func(string) string) *Drawing {
	d := &Drawing{Title: view.Clean(f.Title), Width: width, Height: height, spell: func(s string) string { return spell(view.Clean(s)) }}
	room := Box{2, 11, width - 8, height - 3}
	d.Texts = append(d.Texts, Text{Point: Point{room.Left, room.Top}, Words: d.fit(f.Title, titleSize, true, room.Width()), Size: titleSize, Ink: black, Bold: true})
	for _, line := range []Text{{Words: f.Caption, Ink: grey}, {Words: f.Stamp, Ink: red, Bold: true}} {
		if line.Words != "" {
			room.Top += lineStep
			line.Point, line.Size, line.Words = Point{room.Left, room.Top}, labelSize, d.fit(line.Words, labelSize, line.Bold, room.Width())
			d.Texts = append(d.Texts, line)
		}
	}
	room.Top += 8
	pens := pensOf(f.Series)
	room.Bottom -= d.legend(f.Series, pens, room)
	switch f.Kind {
	case view.Polar:
		d.polar(f, pens, room)
	case view.Map:
		d.sphere(f, room)
	default:
		d.xy(f, pens, room)
	}
	return d
}

// fit spells text, and ends it with an ellipsis if it is too long.
func (d *Drawing) fit(text string, size float64, bold bool, width float64) string {
	letters := []rune(d.spell(text))
	if typeface.Width(string(letters), size, bold) <= width {
		return string(letters)
	}
	letters = letters[:min(len(letters), int(width))]
	for len(letters) > 0 && typeface.Width(string(letters)+"…", size, bold) > width {
		letters = letters[:len(letters)-1]
	}
	return string(letters) + "…"
}

func (d *Drawing) label(at Point, text string, anchor float64) {
	text = d.spell(text)
	at.X -= anchor * typeface.Width(text, labelSize, false)
	d.Texts = append(d.Texts, Text{Point: at, Words: text, Size: labelSize, Ink: black})
}

func (d *Drawing) upward(middle Point, text string) {
	text = d.spell(text)
	middle.Y += typeface.Width(text, labelSize, false) / 2
	d.Texts = append(d.Texts, Text{Point: middle, Words: text, Size: labelSize, Ink: black, Upward: true})
}

func (d *Drawing) rule(ink color.RGBA, points ...Point) {
	d.Paths = append(d.Paths, Path{Points: points, Ink: ink, Width: 0.5})
}

// pensOf gives each name its own ink, so that a curve and its bounds match.
func pensOf(all []view.Series) []Path {
	var names []string
	pens, lines := make([]Path, len(all)), 0
	for i, s := range all {
		if !slices.Contains(names, s.Name) {
			names = append(names, s.Name)
		}
		pen := Path{Ink: inks[slices.Index(names, s.Name)%len(inks)], Width: 1.1}
		switch s.Style {
		case view.Faint:
			pen.Ink, pen.Width = tint(pen.Ink, 0.55), 0.6
		case view.Limit:
			pen.Width, pen.Dash = 0.7, []float64{2.5, 2}
		case view.Points:
			pen.Width = 0
		case view.Line:
			pen.Dash = dashes[lines%len(dashes)]
			lines++
		}
		pens[i] = pen
	}
	return pens
}

// trace draws a series. A point with a NaN leaves a gap, and one that stands alone becomes a dot.
func (d *Drawing) trace(pen Path, points []Point) {
	for _, piece := range pieces(points) {
		if pen.Width > 0 && len(piece) > 1 {
			pen.Points = piece
			d.Paths = append(d.Paths, pen)
			continue
		}
		for _, p := range piece {
			d.Paths = append(d.Paths, Path{Points: circle(p, 1.2, 8), Ink: pen.Ink})
		}
	}
}

func pieces(points []Point) (all [][]Point) {
	start := 0
	for i := 0; i <= len(points); i++ {
		if i < len(points) && finite(points[i].X) && finite(points[i].Y) {
			continue
		}
		if i > start {
			all = append(all, points[start:i])
		}
		start = i + 1
	}
	return all
}

// around returns the point at an angle clockwise from the top.
func around(centre Point, radius, angleDeg float64) Point {
	sin, cos := math.Sincos(angleDeg * math.Pi / 180)
	return Point{centre.X + radius*sin, centre.Y - radius*cos}
}

func circle(centre Point, radius float64, corners int) []Point {
	points := make([]Point, corners+1)
	for i := range points {
		points[i] = around(centre, radius, 360*float64(i)/float64(corners))
	}
	return points
}

// legend names the series along the bottom of room, and returns the height that it took.
func (d *Drawing) legend(all []view.Series, pens []Path, room Box) float64 {
	const sample, mostRows = 16, 4
	type entry struct {
		pen  Path
		name string
		x    float64
		row  int
	}
	var entries []entry
	var seen []string
	x, row := room.Left, 0
	for i, s := range all {
		if s.Name == "" || slices.Contains(seen, s.Name) || !slices.ContainsFunc(s.Y, finite) {
			continue
		}
		seen = append(seen, s.Name)
		name := d.fit(s.Name, labelSize, false, room.Width()-sample-3)
		width := sample + 3 + typeface.Width(name, labelSize, false)
		if x+width > room.Right && x > room.Left {
			x, row = room.Left, row+1
		}
		if row == mostRows {
			entries[len(entries)-1].name, row = "…", row-1
			break
		}
		entries, x = append(entries, entry{pens[i], name, x, row}), x+width+10
	}
	if len(entries) == 0 {
		return 0
	}
	for _, e := range entries {
		y := room.Bottom - float64(row-e.row)*lineStep
		d.trace(e.pen, []Point{{e.x + 1, y - 2.5}, {e.x + sample/2, y - 2.5}, {e.x + sample - 1, y - 2.5}})
		d.label(Point{e.x + sample + 3, y}, e.name, fromLeft)
	}
	return float64(row+1)*lineStep + 2
}

func axisTitle(a view.Axis) string {
	if a.Label == "" || a.Unit == "" {
		return a.Label + a.Unit
	}
	return strings.TrimSpace(a.Label) + " in " + a.Unit
}
