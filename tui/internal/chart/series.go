package chart

import (
	"slices"
	"strings"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// trace is a series with the way it is drawn.
type trace struct {
	view.Series
	pen pen
	// marker tells curves apart without colour. It is zero for the only one of its style.
	marker rune
	// symbol stands for each point of a series that has few.
	symbol rune
}

// Marker returns the painted symbol of a chart's i-th curve.
func Marker(t look.Theme, i int) string { return t.Paint(look.Series(i), string(marker(t, i))) }

func marker(t look.Theme, i int) rune {
	markers := []rune(t.Either("●▲■◆▼○△□", "ox*#+@%&"))
	return markers[i%len(markers)]
}

func isCurve(s view.Series) bool { return s.Style != view.Faint && s.Style != view.Limit }

// tracesOf gives each series its pen. A limit named as a curve is, or not at
// all, belongs to the curve before it and shares its ink.
func tracesOf(t look.Theme, series []view.Series) []trace {
	count := map[view.Style]int{}
	for _, s := range series {
		count[s.Style]++
	}
	curves := count[view.Line] + count[view.Points]
	traces := make([]trace, len(series))
	next, faint, owner := 0, 0, trace{}
	for i, s := range series {
		n := min(len(s.X), len(s.Y))
		s.X, s.Y = s.X[:n], s.Y[:n]
		tr := trace{Series: s}
		switch s.Style {
		case view.Faint:
			tr.pen = pen{ink: look.Muted, layer: layerFaint, ascii: ':'}
			// Of a pair, such as two polarizations, the second is dotted.
			if faint++; count[view.Faint] == 2 && faint == 2 && s.Name != "" && curves < 2 {
				tr.pen.ascii, tr.pen.dash = ',', 1
			}
		case view.Limit:
			tr.pen = pen{ink: look.Series(1), layer: layerLimit, ascii: '=', dash: 2}
			if curves > 1 {
				tr.pen.ink = look.Plain
			}
			if next > 0 && s.Name == owner.Name {
				tr.pen.ink, tr.Name = owner.pen.ink, ""
			}
		default:
			tr.pen = pen{ink: look.Series(next), layer: layerCurve}
			tr.symbol = marker(t, next)
			if s.Style == view.Points {
				tr.pen.ascii = tr.symbol
			}
			if count[s.Style] > 1 {
				tr.marker = tr.symbol
			}
			next, owner = next+1, tr
		}
		traces[i] = tr
	}
	return traces
}

// plot draws the traces through a projection from data to dots.
func (g *grid) plot(traces []trace, project func(x, y float64) point) {
	for i, tr := range traces {
		var visible []point
		var last point
		joined := false
		// Few points are drawn as symbols, since a single dot is hard to see.
		symbols := tr.Style == view.Points && len(tr.X) <= g.width/2 || len(tr.X) == 1 && isCurve(tr.Series)
		for k, x := range tr.X {
			if !drawable(x) || !drawable(tr.Y[k]) {
				joined = false
				continue
			}
			p := project(x, tr.Y[k])
			if !joined {
				last = p
			}
			// Points that share a dot add nothing, so long series cost little, and no null is lost.
			if !joined || !g.holds(p) || !g.holds(last) || p.rounded() != last.rounded() {
				g.line(last, p, tr.pen)
				if g.holds(p) && (tr.marker != 0 || symbols) {
					visible = append(visible, p)
				}
			}
			last, joined = p, tr.Style != view.Points
		}
		g.markCurve(tr, visible, symbols, (float64(i)+0.5)/float64(len(traces)))
	}
}

// markCurve sets a curve's symbol on every point, or on a few that start at phase.
func (g *grid) markCurve(tr trace, points []point, all bool, phase float64) {
	if !all && len(points) > 0 {
		count := max(g.width/30, 2)
		chosen := make([]point, count)
		for k := range chosen {
			chosen[k] = points[int((float64(k)+phase)/float64(count)*float64(len(points)))]
		}
		points = chosen
	}
	for _, p := range points {
		d := p.rounded()
		g.put(d.X/dotsAcross, d.Y/dotsDown, tr.symbol, tr.pen.ink, layerLabel)
	}
}

// legendEntries returns a painted key for each named trace.
func legendEntries(t look.Theme, traces []trace) []string {
	var entries, seen []string
	for _, tr := range traces {
		if tr.Name == "" || !isCurve(tr.Series) && slices.Contains(seen, tr.Name) {
			continue
		}
		seen = append(seen, tr.Name)
		sample := t.Either("─", "-")
		switch {
		case tr.marker != 0:
			sample = string(tr.marker)
		case tr.Style == view.Points:
			sample = string(tr.symbol)
		case tr.Style == view.Faint && tr.pen.dash > 0:
			sample = t.Either("⠂", ",")
		case tr.Style == view.Faint:
			sample = t.Either("⠒", ":")
		case tr.Style == view.Limit:
			sample = t.Either("╌", "=")
		}
		entries = append(entries, t.Paint(tr.pen.ink, sample)+" "+t.Paint(look.Plain, tr.Name))
	}
	return entries
}

// heading sets a painted name on the left and the legend on the right, on at most limit lines.
func heading(t look.Theme, name string, entries []string, width, limit int) []string {
	var lines, line []string
	flush := func() {
		lines = append(lines, t.Spread(name, strings.Join(line, "  "), width))
		name, line = "", nil
	}
	for _, entry := range entries {
		full := look.Width(name+"  "+strings.Join(line, "  ")+"  "+entry) > width+2
		if full && (name != "" || line != nil) && len(lines) < limit-1 {
			flush()
		}
		line = append(line, entry)
	}
	flush()
	return lines
}
