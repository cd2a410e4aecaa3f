package chart

import (
	"math"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"antcal/tui/internal/look"
)

// A cell holds 2 by 4 dots, which makes a dot about square.
const dotsAcross, dotsDown = 2, 4

// Layers decide who keeps a cell that two things cross.
const (
	layerGrid = iota + 1
	layerFaint
	layerLimit
	layerCurve
	layerLabel
)

// pen says how dots are drawn.
type pen struct {
	ink   look.Ink
	layer int
	// ascii stands for the dots in ASCII. Zero picks a character by their shape.
	ascii rune
	// dash, if not zero, is the length in dots of the dashes and of their gaps.
	dash int
}

type cell struct {
	dots  runes.PatternDots
	glyph rune
	pen   pen
}

// grid is the one surface on which all of a chart is drawn.
type grid struct {
	theme         look.Theme
	width, height int
	cells         []cell
}

func newGrid(t look.Theme, width, height int) *grid {
	return &grid{t, width, height, make([]cell, width*height)}
}

func (g *grid) at(column, row int) *cell {
	if column < 0 || row < 0 || column >= g.width || row >= g.height {
		return nil
	}
	return &g.cells[row*g.width+column]
}

// dot sets one dot. Curves share a cell with each other, and clear it of the background.
func (g *grid) dot(x, y int, p pen) {
	c := g.at(x/dotsAcross, y/dotsDown)
	if x < 0 || y < 0 || c == nil || c.pen.layer > p.layer {
		return
	}
	if c.pen.layer < p.layer || c.glyph != 0 || g.theme.ASCII && c.pen != p {
		*c = cell{}
	}
	c.pen = p
	// Braille numbers its dots down the left, down the right, then along the bottom.
	number := [dotsDown][dotsAcross]int{{0, 3}, {1, 4}, {2, 5}, {6, 7}}
	c.dots[number[y%dotsDown][x%dotsAcross]] = true
}

// point is a place on the grid, in dots from the top left.
type point struct{ x, y float64 }

func (p point) rounded() canvas.Point {
	return canvas.Point{X: int(math.Round(p.x)), Y: int(math.Round(p.y))}
}

func (g *grid) holds(p point) bool {
	return p.x > -0.5 && p.y > -0.5 && p.x < float64(g.width*dotsAcross)-0.5 && p.y < float64(g.height*dotsDown)-0.5
}

// line joins two points. It costs no more than the part that is on the grid.
func (g *grid) line(from, to point, p pen) {
	from, to, visible := g.clip(from, to)
	if !visible {
		return
	}
	a, b := from.rounded(), to.rounded()
	dots := []canvas.Point{a}
	if a != b {
		dots = graph.GetLinePoints(a, b)
	}
	steep := math.Abs(to.y-from.y) > 2*math.Abs(to.x-from.x)
	for _, d := range dots {
		along := d.X
		if steep {
			along = d.Y
		}
		if p.dash == 0 || along/p.dash%2 == 0 {
			g.dot(d.X, d.Y, p)
		}
	}
}

// clip is the Liang-Barsky algorithm.
func (g *grid) clip(from, to point) (a, b point, visible bool) {
	dx, dy := to.x-from.x, to.y-from.y
	right, bottom := float64(g.width*dotsAcross)-0.51, float64(g.height*dotsDown)-0.51
	enter, leave := 0.0, 1.0
	for _, edge := range [4][2]float64{{-dx, from.x + 0.49}, {dx, right - from.x}, {-dy, from.y + 0.49}, {dy, bottom - from.y}} {
		switch toward, room := edge[0], edge[1]; {
		case toward < 0:
			enter = max(enter, room/toward)
		case toward > 0:
			leave = min(leave, room/toward)
		case room < 0:
			return a, b, false
		}
	}
	a, b = point{from.x + enter*dx, from.y + enter*dy}, point{from.x + leave*dx, from.y + leave*dy}
	return a, b, enter <= leave && g.holds(a) && g.holds(b)
}

// put fills a cell with one character.
func (g *grid) put(column, row int, glyph rune, ink look.Ink, layer int) {
	if c := g.at(column, row); c != nil && c.pen.layer <= layer {
		*c = cell{glyph: glyph, pen: pen{ink: ink, layer: layer}}
	}
}

// write sets plain text over everything else.
func (g *grid) write(column, row int, text string, ink look.Ink) {
	for _, r := range g.theme.Clean(text) {
		if look.Width(string(r)) != 1 {
			r = '?'
		}
		g.put(column, row, r, ink, layerLabel)
		column++
	}
}

// vacant reports whether no label lies on or next to a run of cells.
func (g *grid) vacant(column, row, length int) bool {
	for i := -1; i <= length; i++ {
		if c := g.at(column+i, row); c != nil && c.pen.layer == layerLabel {
			return false
		}
	}
	return true
}

func (g *grid) pick(unicode, ascii rune) rune {
	if g.theme.ASCII {
		return ascii
	}
	return unicode
}

func (g *grid) glyph(c *cell) rune {
	switch {
	case c.glyph != 0:
		return c.glyph
	case c.pen.layer == 0:
		return ' '
	case !g.theme.ASCII:
		return runes.BraillePatternFromPatternDots(c.dots)
	case c.pen.ascii != 0:
		return c.pen.ascii
	}
	return stroke(c.dots)
}

// stroke returns the ASCII character that looks most like the dots.
func stroke(dots runes.PatternDots) rune {
	var sum, count [dotsAcross]float64
	top, bottom := dotsDown, -1
	for i, set := range dots {
		if set {
			x, y := [8]int{0, 0, 0, 1, 1, 1, 0, 1}[i], [8]int{0, 1, 2, 0, 1, 2, 3, 3}[i]
			sum[x] += float64(y)
			count[x]++
			top, bottom = min(top, y), max(bottom, y)
		}
	}
	if bottom-top < 2 {
		return rune("''--.._"[top+bottom])
	}
	switch slope := sum[1]/count[1] - sum[0]/count[0]; {
	case slope > 0.5:
		return '\\'
	case slope < -0.5:
		return '/'
	}
	return '|'
}

// lines paints the grid. An ink is sent only where it changes, and blanks keep the one before.
func (g *grid) lines() []string {
	block := make([]string, g.height)
	for row := range block {
		var line strings.Builder
		current := ""
		for column := range g.width {
			c := g.at(column, row)
			glyph := g.glyph(c)
			if code := g.theme.Code(c.pen.ink); glyph != ' ' && code != current {
				if current != "" && (!onlyColour(current) || !onlyColour(code)) {
					line.WriteString(look.Reset)
				}
				line.WriteString(code)
				current = code
			}
			line.WriteRune(glyph)
		}
		if current != "" {
			line.WriteString(look.Reset)
		}
		block[row] = line.String()
	}
	return block
}

func onlyColour(code string) bool { return strings.HasPrefix(code, "\x1b[3") }
