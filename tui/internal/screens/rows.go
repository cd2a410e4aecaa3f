package screens

import (
	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// row is a line of a list, with what is said of it and what Enter does.
type row struct {
	ui.Item
	about []string
	verb  string
	do    func() tea.Cmd
}

// chosenRow puts rows in a list, and returns the one under its cursor. There must be one.
func chosenRow(list *ui.List, rows []row) row {
	list.Items = nil
	for _, r := range rows {
		list.Items = append(list.Items, r.Item)
	}
	list.Index = max(0, min(list.Index, len(rows)-1))
	return rows[list.Index]
}

func (r row) key() ui.Binding {
	return ui.Key("enter", r.verb, "act on the chosen line", r.do).Unless(r.do == nil, "this line only informs")
}

// viewRows draws a list beside what is said of its chosen row.
func viewRows(t look.Theme, p look.Pane, list *ui.List, rows []row, width, height int) []string {
	left, chosen := min(width*11/20, 64), chosenRow(list, rows)
	listWidth, listHeight := look.Inside(left, height)
	p.Body = list.View(t, listWidth, listHeight)
	var about [][]string
	for _, text := range chosen.about {
		if text != "" {
			about = append(about, t.Wrap(look.Plain, text, min(width-left-4, 72)))
		}
	}
	return look.Beside(t.Pane(p, left, height), t.Pane(look.Pane{Title: chosen.Text, Body: look.Paragraphs(about...)}, width-left, height))
}
