package screens

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// tablePane shows the chosen antenna's rows around the cursor, with as many whole columns as fit from the first on.
func (s *session) tablePane(t look.Theme, hint string, firstColumn, width, height int) []string {
	curve := s.curve()
	inner, rows := look.Inside(width, height)
	if curve == nil || rows < 2 {
		return t.Pane(look.Pane{Title: "Table"}, width, height)
	}
	n := len(curve.FrequencyHz)
	cursor := ui.Nearest(curve.FrequencyHz, s.cursorOn(curve.FrequencyHz))
	top := max(0, min(cursor-(rows-1)/2, n-(rows-1)))
	cells := make([]string, 1+min(rows-1, n))
	add := func(header string, cell func(row int) string) bool {
		column := []string{t.Clean(header)}
		size := max(look.Width(column[0]), 7)
		for row := top; len(column) < len(cells); row++ {
			column = append(column, t.Clean(cell(row)))
			size = max(size, look.Width(column[len(column)-1]))
		}
		if look.Width(cells[0])+2+size > inner {
			return false
		}
		for i, text := range column {
			cells[i] += look.Spaces(size+2-look.Width(text)) + text
		}
		return true
	}
	unit, unitHz, decimals := frequencyFormat(curve.FrequencyHz)
	add(unit, func(row int) string { return look.Number(curve.FrequencyHz[row]/unitHz, decimals) })
	p := look.Pane{Title: curve.Antenna + hint, Note: fmt.Sprintf("row %d of %d", cursor+1, n)}
	if len(s.result.Curves) > 1 {
		p.Title += " · p another antenna"
	}
	var notes []string
	for i := min(firstColumn, len(curve.Columns)); i < len(curve.Columns); i++ {
		column := curve.Columns[i]
		if !add(strings.TrimSpace(column.Label+" "+column.Unit), func(row int) string {
			return valueText(column.Quantity, valueAt(column.Values, row))
		}) {
			notes = append(notes, view.Count(len(curve.Columns)-i, "more column")+" ›")
			break
		}
		if isUnwrapped(column.Quantity, column.Values) {
			notes = []string{"phase is unwrapped"}
		}
	}
	p.Foot = strings.Join(notes, " · ")
	for i, line := range cells {
		switch {
		case i == 0:
			line = t.Paint(look.Muted, line)
		case top+i-1 == cursor:
			line = t.Paint(look.Accent, "▸"+line[1:])
		}
		p.Body = append(p.Body, line)
	}
	return t.Pane(p, width, height)
}

// frequencyFormat returns one unit for a grid, and the decimals that tell its points apart.
func frequencyFormat(gridHz []float64) (unit string, unitHz float64, decimals int) {
	if len(gridHz) == 0 {
		return "Hz", 1, 0
	}
	unit, unitHz = look.FrequencyUnit(gridHz[len(gridHz)/2])
	decimals = 3
	for i, last := 1, 1e-3; i < len(gridHz); i++ {
		for decimals < 9 && (gridHz[i]-gridHz[i-1])/unitHz < 9.9*last && !isWhole(gridHz[i]/unitHz/last) {
			decimals, last = decimals+1, last/10
		}
	}
	return unit, unitHz, decimals
}

func isWhole(v float64) bool { return v-float64(int64(v+1e-3)) < 1e-3 }

// table is the result's table on a screen of its own.
type table struct {
	run               *session
	firstColumn, rows int
}

func (s *session) tableKey() ui.Binding {
	return ui.Key("t", "table", "show the whole table", func() tea.Cmd {
		if c := s.curve(); len(c.FrequencyHz) > 5 || len(c.Columns) <= len(c.FrequencyHz) {
			return s.app.Push(&table{run: s})
		}
		back := ui.Key("t", "", "go back", s.app.Pop).Quietly()
		return s.app.Push(&ui.Reader{Title: "Table", Body: s.turnedTables, Extra: []ui.Binding{back}})
	}).Unless(s.curve() == nil, "there is no table")
}

// turnedTables have a row for each quantity, which suits many quantities at few frequencies.
func (s *session) turnedTables(t look.Theme, width int) []string {
	if s.result == nil {
		return nil
	}
	var tables []view.Table
	for _, curve := range s.result.Curves {
		unit, unitHz, decimals := frequencyFormat(curve.FrequencyHz)
		turned := view.Table{Title: curve.Antenna, Header: []string{"Frequency", unit}}
		for _, hz := range curve.FrequencyHz {
			turned.Header = append(turned.Header, look.Number(hz/unitHz, decimals))
		}
		for _, column := range curve.Columns {
			row := []string{column.Label, column.Unit}
			for _, value := range column.Values {
				row = append(row, valueText(column.Quantity, value))
			}
			turned.Rows = append(turned.Rows, row)
		}
		tables = append(tables, turned)
	}
	return t.Figures(tables, nil, width)
}

func (tb *table) Header() ui.Header { return ui.Header{} }

func (tb *table) View(t look.Theme, width, height int) []string {
	tb.rows = height - 3
	return tb.run.tablePane(t, "", tb.firstColumn, width, height)
}

func (tb *table) Keys() []ui.Binding {
	s, curve := tb.run, tb.run.curve()
	back := ui.Key("t", "", "go back", s.app.Pop).Quietly()
	if curve == nil || len(curve.FrequencyHz) == 0 {
		return []ui.Binding{back}
	}
	grid := curve.FrequencyHz
	keys := ui.Moves("row", "move the cursor by a row", tb.rows, func(by int) tea.Cmd {
		return s.moveCursor(grid[max(0, min(ui.Nearest(grid, s.cursorOn(grid))+by, len(grid)-1))])
	})
	columns := ui.Binding{Keys: []string{"left", "right"}, Label: "←→", Help: "columns", Detail: "scroll the columns", Do: func(key string) tea.Cmd {
		tb.firstColumn = max(0, min(tb.firstColumn+map[string]int{"left": -1, "right": 1}[key], len(curve.Columns)-1))
		return nil
	}}
	return append(keys, columns, s.antennaKey(), back)
}
