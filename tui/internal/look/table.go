package look

import (
	"slices"
	"strings"

	"antcal/model/view"
)

// Table draws a table's header and rows, a line each, without its title. Figures
// align right and words left. If it is too wide, the words are cut, and if that
// is not enough it is folded: a figure is never cut.
func (t Theme) Table(table view.Table, width int) []string {
	rows := append([][]string{table.Header}, table.Rows...)
	var widths []int
	var words []bool
	var floors []int // how far a column may be narrowed
	for r, row := range rows {
		for c, cell := range row {
			if c == len(widths) {
				widths, words, floors = append(widths, 0), append(words, false), append(floors, 6)
			}
			widths[c] = max(widths[c], Width(t.Clean(cell)))
			words[c] = words[c] || r > 0 && !isFigure(cell)
			if isFigure(cell) {
				floors[c] = max(floors[c], Width(t.Clean(cell)))
			}
		}
	}
	margin := ""
	if table.Marked > 0 {
		margin = " "
	}
	gap := squeeze(widths, floors, words, width-len(margin))
	if gap == 0 && len(widths) > 1 {
		return t.folded(table, widths, width)
	}
	var block []string
	for r, row := range rows {
		if r == 0 && len(row) == 0 {
			continue
		}
		cells := make([]string, len(row))
		for c, cell := range row {
			if cell = t.Cut(t.Clean(cell), widths[c]); words[c] {
				cells[c] = t.Fit(cell, widths[c])
			} else {
				cells[c] = Spaces(widths[c]-Width(cell)) + cell
			}
		}
		ink, lead := Plain, margin
		switch r {
		case 0:
			ink = Muted
		case table.Marked:
			ink, lead = Accent, "▸"
		}
		block = append(block, t.Cut(t.Paint(ink, lead+strings.TrimRight(strings.Join(cells, Spaces(gap)), " ")), width))
	}
	return block
}

// folded draws a wide table in parts that each repeat its first column, or, if
// that leaves no room, as a list of named figures under each row's first cell.
func (t Theme) folded(table view.Table, widths []int, width int) []string {
	cell := func(row []string, c int) string {
		if c < len(row) {
			return row[c]
		}
		return ""
	}
	room := width - widths[0] - max(0, min(table.Marked, 1))
	var block []string
	if slices.Max(widths[1:]) >= room {
		for r, row := range table.Rows {
			ink, lead := Plain, ""
			if r+1 == table.Marked {
				ink, lead = Accent, "▸"
			}
			block = append(block, t.Wrap(ink, lead+cell(row, 0), width)...)
			for c := 1; c < len(row); c++ {
				block = append(block, t.Pair(" "+cell(table.Header, c), row[c], width)...)
			}
		}
		return block
	}
	for from, to := 1, 1; from < len(widths); from = to {
		for used := 0; to < len(widths) && used+1+widths[to] <= room; to++ {
			used += 1 + widths[to]
		}
		part := func(row []string) []string {
			return append([]string{cell(row, 0)}, row[min(from, len(row)):min(to, len(row))]...)
		}
		narrow := view.Table{Header: part(table.Header), Marked: table.Marked}
		for _, row := range table.Rows {
			narrow.Rows = append(narrow.Rows, part(row))
		}
		block = append(block, t.Table(narrow, width)...)
	}
	return block
}

// squeeze narrows the columns of words until the table fits, and returns the gap
// between columns, or 0 if it cannot fit.
func squeeze(widths, floors []int, words []bool, room int) int {
	for _, w := range widths {
		room -= w
	}
	gaps := max(len(widths)-1, 1)
	for ; room < gaps; room++ {
		widest := -1
		for c, w := range widths {
			if words[c] && w > floors[c] && (widest < 0 || w > widths[widest]) {
				widest = c
			}
		}
		if widest < 0 {
			return 0
		}
		widths[widest]--
	}
	return min(room/gaps, 3)
}

func isFigure(cell string) bool {
	rest := strings.TrimLeft(cell, "+-−–±<>≈∞. ")
	return rest == "" || rest[0] >= '0' && rest[0] <= '9' || slices.Contains([]string{"inf", "NaN"}, rest)
}

// Figures draws titled tables, then facts, for a pane of the given width.
func (t Theme) Figures(tables []view.Table, facts []view.Fact, width int) []string {
	var blocks [][]string
	for _, table := range tables {
		var block []string
		if table.Title != "" {
			block = t.Wrap(Strong, table.Title, width)
		}
		blocks = append(blocks, append(block, t.Table(table, width)...))
	}
	needed, names := 0, 0
	for _, fact := range facts {
		names = max(names, Width(t.Clean(fact.Name))+2)
		needed = max(needed, Width(t.Clean(fact.Name+fact.Value))+3)
	}
	var named []string
	for _, fact := range facts {
		if needed > 56 && names < width-30 { // Sentences read better from the left.
			named = append(named, t.Hang(t.Fit(t.Paint(Muted, fact.Name), names), Plain, fact.Value, width)...)
		} else {
			named = append(named, t.Pair(fact.Name, fact.Value, min(width, max(needed, 48)))...)
		}
	}
	return Paragraphs(append(blocks, named)...)
}
