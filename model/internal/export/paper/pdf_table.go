package paper

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"antcal/compute/curve"
	"antcal/model/internal/export/plot"
)

const (
	cellSize  = 8
	rowHeight = 11
	padding   = 4
)

// grid is a table with its text spelt and its columns measured.
type grid struct {
	caption string
	columns []Column
	header  []string
	rows    [][]string
	widths  []float64
	size    float64
}

// measure fills the page's width. Where that is too little, titles wrap, then words, and then the type shrinks.
func (s *setter) measure(t *Table) grid {
	g := grid{caption: wrap(s.Spell(t.Caption), small, textWidth)[0], columns: t.Columns, size: cellSize}
	g.header = curve.Map(t.Columns, func(c Column) string { return s.Spell(c.Title) })
	g.rows = curve.Map(t.Rows, func(row []string) []string { return curve.Map(row, s.Spell) })
	bold := style{size: cellSize, bold: true}
	least, wanted := make([]float64, len(t.Columns)), make([]float64, len(t.Columns))
	for i, c := range t.Columns {
		for _, word := range append(strings.Fields(g.header[i]), c.Unit) {
			least[i] = max(least[i], bold.width(word))
		}
		cells := 0.0
		for _, row := range g.rows {
			cells = max(cells, bold.width(row[i]))
		}
		wanted[i] = min(max(least[i], cells, bold.width(g.header[i])), textWidth/2) + 2*padding
		if c.Words {
			cells = min(cells, 60)
		}
		least[i] = min(max(least[i], cells)+2*padding, wanted[i])
	}
	switch leastSum, wantedSum := floats.Sum(least), floats.Sum(wanted); {
	case wantedSum <= textWidth:
		floats.AddConst((textWidth-wantedSum)/float64(len(wanted)), wanted)
		g.widths = wanted
	case leastSum <= textWidth:
		floats.Sub(wanted, least)
		floats.AddScaled(least, (textWidth-leastSum)/(wantedSum-leastSum), wanted)
		g.widths = least
	default:
		floats.Scale(textWidth/leastSum, least)
		g.widths, g.size = least, cellSize*textWidth/leastSum
	}
	return g
}

// lines wraps each cell of a row.
func (g grid) lines(cells []string, st style) (all [][]string, count int) {
	for i, cell := range cells {
		all = append(all, wrap(cell, st, g.widths[i]-2*padding*g.size/cellSize))
		count = max(count, len(all[i]))
	}
	return all, count
}

// line sets the line of that number from each cell.
func (s *setter) line(g grid, cells [][]string, number int, st style, ground color.RGBA) {
	if ground.A != 0 {
		s.fill(plot.Box{Left: left, Top: s.y, Right: right, Bottom: s.y + rowHeight + 0.2}, ground)
	}
	x, pad := float64(left), padding*g.size/cellSize
	for i, lines := range cells {
		if g.columns[i].Opens {
			s.fill(plot.Box{Left: x, Top: s.y, Right: x + 0.5, Bottom: s.y + rowHeight}, grey)
		}
		switch {
		case number >= len(lines):
		case g.columns[i].Words:
			s.put(lines[number], st, x+pad, s.y)
		default:
			s.put(lines[number], st, x+g.widths[i]-pad-st.width(lines[number]), s.y)
		}
		x += g.widths[i]
	}
	s.y += rowHeight
}

func (s *setter) tableHeader(g grid) {
	ground, bold := color.RGBA{0xe3, 0xea, 0xf1, 0xff}, style{g.size, true, black}
	titles, count := g.lines(g.header, bold)
	s.need(rowHeight * float64(count+5))
	if g.caption != "" {
		s.put(g.caption, small, left, s.y)
		s.y += rowHeight
	}
	for i, lines := range titles {
		titles[i] = append(make([]string, count-len(lines)), lines...)
	}
	for n := range count {
		s.line(g, titles, n, bold, ground)
	}
	if slices.ContainsFunc(g.columns, func(c Column) bool { return c.Unit != "" }) {
		s.line(g, curve.Map(g.columns, func(c Column) []string { return []string{s.Spell(c.Unit)} }), 0, style{g.size, false, grey}, ground)
	}
}

// table repeats its header on each page.
func (s *setter) table(t *Table) {
	g := s.measure(t)
	if slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Opens }) {
		s.need(rowHeight * float64(len(t.Rows)+4)) // it is read down one half and then the other
	}
	s.tableHeader(g)
	for r, row := range g.rows {
		st, ground := style{g.size, r >= len(g.rows)-t.Totals, black}, color.RGBA{}
		if r%2 == 1 {
			ground = color.RGBA{0xf4, 0xf6, 0xf8, 0xff}
		}
		cells, count := g.lines(row, st)
		for n := range count {
			if s.y+rowHeight > bottom {
				s.newPage()
				s.tableHeader(g)
			}
			s.line(g, cells, n, st, ground)
		}
	}
	s.rule(left, right, s.y, silver)
	s.y += 5
}
