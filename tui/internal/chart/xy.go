package chart

import (
	"math"
	"strings"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

func drawXY(t look.Theme, c view.Chart, o Options) []string {
	traces := tracesOf(t, c.Series)
	xs, ys := extent(c, traces)
	if !xs.filled || !ys.filled {
		return nil
	}
	block := heading(t, t.Paint(look.Muted, axisName(c.Y.Label, c.Y.Unit)), legendEntries(t, traces), o.Width, 1+o.Height/5)
	rows := o.Height - len(block) - 2
	yStep := ys.tickStep(max(min(rows/2, 3+rows/5), 2), c.Y.Unit)
	if _, isFixed := fixed(c.Y); !isFixed {
		ys, yStep = ys.fitted(yStep, rows, c.Y.Unit)
	}
	yTicks := ys.ticks(yStep, 1)
	margin := 0
	for _, tk := range yTicks {
		margin = max(margin, len(tk.label))
	}
	margin = min(margin, o.Width/2)

	g := newGrid(t, o.Width-margin-1, rows)
	// The ends of the vertical scale lie in the middle of their cells, level with their labels.
	project := func(x, y float64) point {
		return point{xs.fraction(x) * float64(g.width*dotsAcross-1), 1.5 + (1-ys.fraction(y))*float64((rows-1)*dotsDown)}
	}
	column := func(x float64) int {
		if p := project(x, ys.low); g.holds(p) {
			return p.rounded().X / dotsAcross
		}
		return -1
	}
	cursor := -1
	if c.X.Unit == view.Hertz && o.CursorHz > 0 {
		cursor = column(o.CursorHz)
	}
	for _, mark := range c.Marks {
		g.mark(column(mark.X), mark.Label)
	}
	// A line through every row has the whole chart sent again whenever it moves.
	for row := 0; row < rows && !t.Thrifty; row++ {
		g.put(cursor, row, g.pick('│', '|'), look.Muted, layerGrid)
	}
	g.plot(traces, project)

	labels := make([]string, rows)
	for _, tk := range yTicks {
		labels[max(0, min(project(xs.low, tk.value).rounded().Y/dotsDown, rows-1))] = tk.label
	}
	block = append(block, look.Beside(verticalAxis(t, labels, margin), g.lines())...)
	return append(block, horizontalAxis(t, c.X, xs, column, cursor, margin, o.Width)...)
}

// extent returns the ranges to draw. Only points within a fixed horizontal range set the vertical one.
func extent(c view.Chart, traces []trace) (xs, ys span) {
	window, windowed := fixed(c.X)
	for _, tr := range traces {
		for i, x := range tr.X {
			if drawable(x) && drawable(tr.Y[i]) && (!windowed || x >= window.low && x <= window.high) {
				xs.add(x)
				ys.add(tr.Y[i])
			}
		}
	}
	if !xs.filled {
		return xs, ys
	}
	xs, ys = xs.widened(0), ys.widened(leastRange(c.Y.Unit))
	if windowed {
		xs = window
	}
	if s, ok := fixed(c.Y); ok {
		ys = s
	}
	return xs, ys
}

// mark draws a labelled vertical line, with its label on the first row that has room.
func (g *grid) mark(column int, label string) {
	if column < 0 {
		return
	}
	for row := range g.height {
		g.put(column, row, g.pick('┊', '!'), look.Muted, layerGrid)
	}
	length := look.Width(g.theme.Clean(label))
	start := column + 1
	if start+length > g.width {
		start = max(column-length, 0)
	}
	for row := range g.height {
		if g.vacant(start, row, length) {
			g.write(start, row, label, look.Muted)
			return
		}
	}
}

// verticalAxis draws a label, which may be empty, and the axis for each row.
func verticalAxis(t look.Theme, labels []string, margin int) []string {
	block := make([]string, len(labels))
	for row, label := range labels {
		axis := t.Either("│", "|")
		if label != "" {
			axis = t.Either("┤", "+")
		}
		label = t.Cut(t.Clean(label), margin)
		block[row] = t.Paint(look.Muted, look.Spaces(margin-look.Width(label))+label+axis)
	}
	return block
}

// horizontalAxis draws the axis and, below it, its labels and its name.
func horizontalAxis(t look.Theme, axis view.Axis, xs span, column func(float64) int, cursor, margin, width int) []string {
	name, unitSize := axisName(axis.Label, axis.Unit), 1.0
	if axis.Unit == view.Hertz {
		name, unitSize = look.FrequencyUnit((math.Abs(xs.low) + math.Abs(xs.high)) / 2)
	}
	g := newGrid(t, width, 2)
	g.write(margin, 0, t.Either("└", "+")+strings.Repeat("─", width-margin-1), look.Muted)
	ticks := xs.ticks(xs.tickStep(max((width-margin)/8, 3), axis.Unit), unitSize)
	label := func(tk tick) (start int) {
		start = max(0, min(margin+1+column(tk.value)-len(tk.label)/2, width-len(tk.label)))
		if !g.vacant(start, 1, len(tk.label)) {
			return -1
		}
		g.write(start, 1, tk.label, look.Muted)
		return start
	}
	// The name follows the last label, or stands before it if that is at the end, as on an engineer's chart.
	if name = t.Clean(name); look.Width(name) > width/3 && axis.Unit != "" {
		name = t.Clean(axis.Unit)
	}
	name = t.Cut(name, width/3)
	start := width - look.Width(name)
	if n := len(ticks); n > 0 {
		if last := label(ticks[n-1]); !g.vacant(start-1, 1, look.Width(name)+1) {
			start = last - 2 - look.Width(name)
		}
	}
	g.write(start, 1, name, look.Muted)
	for _, tk := range ticks {
		g.put(margin+1+column(tk.value), 0, g.pick('┬', '+'), look.Muted, layerLabel)
		label(tk)
	}
	if cursor >= 0 {
		g.put(margin+1+cursor, 0, g.pick('▲', '^'), look.Strong, layerLabel)
	}
	return g.lines()
}
