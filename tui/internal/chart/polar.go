package chart

import (
	"math"
	"strconv"
	"strings"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// levelRange returns the range in dB of a pattern: the axis's own, or from a
// round level above the peak down to at most 40 dB below it.
func levelRange(axis view.Axis, levels span) span {
	if s, ok := fixed(axis); ok {
		return s
	}
	top := math.Ceil(levels.high/5-1e-9) * 5
	depth := 40.0
	if top-levels.low <= 20 {
		depth = 20
	}
	return span{top - depth, top, true}.widened(0)
}

func levelText(levelDB float64) string { return strings.TrimSuffix(look.Number(levelDB, 1), ".0") }

// drawPolar has 0° at the top, and angles that grow clockwise.
func drawPolar(t look.Theme, c view.Chart, o Options) []string {
	traces := tracesOf(t, c.Series)
	var levels span
	for _, tr := range traces {
		for _, level := range tr.Y {
			levels.add(level)
		}
	}
	if !levels.filled {
		return nil
	}
	levels = levelRange(c.Y, levels)
	legend := append([]string{t.Paint(look.Muted, axisName(c.Y.Label, c.Y.Unit))}, legendEntries(t, traces)...)
	legend = append(legend, "", t.Paint(look.Muted, "rim "+levelText(levels.high)), t.Paint(look.Muted, "centre "+levelText(levels.low)))
	const sideLabel = 6
	legendWidth := 0
	for _, entry := range legend {
		legendWidth = min(max(legendWidth, look.Width(entry)), o.Width/3)
	}
	width := min(o.Width-legendWidth, 2*o.Height+2*sideLabel)
	g := newGrid(t, width, o.Height)
	centre := point{float64(width*dotsAcross-1) / 2, float64(o.Height*dotsDown-1) / 2}
	radius := max(min(centre.y-dotsDown, centre.x-sideLabel*dotsAcross), 2)
	at := func(angleDeg, fraction float64) point {
		sin, cos := math.Sincos(angleDeg * math.Pi / 180)
		return point{centre.x + fraction*radius*sin, centre.y - fraction*radius*cos}
	}

	rings := []float64{1, 0.5}
	if o.Height >= 22 {
		rings = append(rings, 0.75, 0.25)
	}
	faint := pen{ink: look.Muted, layer: layerGrid, ascii: '.'}
	for _, fraction := range rings {
		for i, n := 0.0, 4*math.Ceil(fraction*radius/3); i < n; i++ {
			p := at(360*i/n, fraction)
			g.line(p, p, faint)
		}
	}
	g.put(int(centre.x)/dotsAcross, int(centre.y)/dotsDown, '+', look.Muted, layerGrid)
	for i := range traces {
		traces[i].Series = alongArcs(traces[i].Series)
	}
	g.plot(traces, func(angleDeg, level float64) point { return at(angleDeg, max(0, min(levels.fraction(level), 1.1))) })

	for angle := 0; angle < 360; angle += 90 {
		label := strconv.Itoa(angle) + t.Either("°", "")
		d := at(float64(angle), 1).rounded()
		column, row := d.X/dotsAcross, d.Y/dotsDown
		switch angle {
		case 90:
			column += 2
		case 270:
			column -= look.Width(label) + 1
		default:
			column -= look.Width(label) / 2
			row += angle/90 - 1
		}
		g.label(column, max(0, min(row, o.Height-1)), label)
	}
	for _, fraction := range rings {
		d := at(135, fraction).rounded()
		level := levels.low + fraction*(levels.high-levels.low)
		label := levelText(level)
		if level > 0 {
			label = "+" + label // A dot of the ring before it could pass for a minus sign.
		}
		g.label(d.X/dotsAcross, d.Y/dotsDown, label)
	}
	indent := (o.Width - legendWidth - width) / 2
	return look.Beside(t.Block(nil, indent, o.Height), g.lines(), t.Block(legend, o.Width-width-indent, o.Height))
}

// label writes on the background, unless that would hide a curve.
func (g *grid) label(column, row int, text string) {
	length := look.Width(text)
	for _, shift := range []int{0, 1, -1, 2, -2, 3} {
		free := true
		for i := range length {
			c := g.at(column+shift+i, row)
			free = free && c != nil && c.pen.layer <= layerGrid
		}
		if free && g.vacant(column+shift, row, length) {
			g.write(column+shift, row, text, look.Muted)
			return
		}
	}
}

// alongArcs adds points between coarse angles, so that a constant level is a
// circle and not a polygon, and closes a cut that has come full circle.
func alongArcs(s view.Series) view.Series {
	n := len(s.X)
	if s.Style == view.Points || n < 2 {
		return s
	}
	angles, levels := s.X, s.Y
	if gap := 360 - math.Abs(s.X[n-1]-s.X[0]); gap > 0 && gap <= 1.01*math.Abs(s.X[1]-s.X[0]) && n > 2 {
		angles = append(s.X[:n:n], s.X[0]+math.Copysign(360, s.X[n-1]-s.X[0]))
		levels = append(s.Y[:n:n], s.Y[0])
	}
	s.X, s.Y = []float64{angles[0]}, []float64{levels[0]}
	for i := 1; i < len(angles); i++ {
		turn := math.Remainder(angles[i]-angles[i-1], 360)
		for k, parts := 1.0, math.Ceil(math.Abs(turn)/5); k < parts; k++ {
			s.X = append(s.X, angles[i-1]+turn*k/parts)
			s.Y = append(s.Y, levels[i-1]+(levels[i]-levels[i-1])*k/parts)
		}
		s.X, s.Y = append(s.X, angles[i]), append(s.Y, levels[i])
	}
	return s
}
