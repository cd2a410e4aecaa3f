package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
)

// Item is one line of a list. Its text is plain.
type Item struct {
	// Section heads the items that share it.
	Section string
	Text    string
	// Note stands at the right.
	Note    string
	NoteInk look.Ink
}

// List is a column of items of which one is chosen.
type List struct {
	Items []Item
	// Index is the chosen item.
	Index     int
	top, rows int
}

// View draws the part of the list that holds the chosen item.
func (l *List) View(t look.Theme, width, height int) []string {
	l.move(0)
	var lines []string
	chosen, section := 0, ""
	for i, item := range l.Items {
		if item.Section != section {
			if i > 0 {
				lines = append(lines, "")
			}
			section = item.Section
			lines = append(lines, t.Paint(look.Strong, section))
		}
		note := t.Cut(t.Clean(item.Note), max(width/3, width-look.Width(t.Clean(item.Text))-5))
		if i == l.Index {
			chosen = len(lines)
			lines = append(lines, t.Paint(look.Selected, t.Spread(t.Clean("▸ "+item.Text), note+" ", width)))
			continue
		}
		if item.NoteInk == look.Plain {
			item.NoteInk = look.Muted
		}
		lines = append(lines, t.Spread(t.Clean("  "+item.Text), t.Paint(item.NoteInk, note)+" ", width))
	}
	// A line of context stays in view on either side of the choice.
	l.rows = height
	l.top = max(0, min(max(min(l.top, chosen-1), chosen+min(2, height)-height), len(lines)-height, chosen))
	return lines[l.top:min(l.top+max(height, 0), len(lines))]
}

func (l *List) move(by int) tea.Cmd {
	l.Index = max(0, min(l.Index+by, len(l.Items)-1))
	return nil
}

// Keys returns the keys that choose an item.
func (l *List) Keys() []Binding { return Moves("choose", "choose a line", l.rows-1, l.move) }

// Option is one line of a menu.
type Option struct {
	Text, Note string
	// Do runs after the menu has closed.
	Do func() tea.Cmd
}

type menu struct {
	app             *App
	title, question string
	options         []Option
	list            List
}

// Ask floats a menu over the screen, with one option chosen already.
func (a *App) Ask(title, question string, chosen int, options ...Option) tea.Cmd {
	m := &menu{app: a, title: title, question: question, options: options, list: List{Index: chosen}}
	for _, o := range options {
		m.list.Items = append(m.list.Items, Item{Text: o.Text, Note: o.Note})
	}
	return a.Push(m)
}

func (m *menu) Float()         {}
func (m *menu) Header() Header { return Header{} }

func (m *menu) View(t look.Theme, width, height int) []string {
	width = min(width-2, 64)
	question := t.Wrap(look.Plain, m.question, width-4)
	body := look.Paragraphs(question, m.list.View(t, width-4, height-len(question)-3))
	return t.Pane(look.Pane{Title: m.title, Ink: look.Accent, Body: body}, width, len(body)+2)
}

func (m *menu) Keys() []Binding {
	accept := Key("enter", "accept", "take the chosen line", func() tea.Cmd {
		m.list.move(0)
		return tea.Batch(m.app.Pop(), m.options[m.list.Index].Do())
	})
	return append([]Binding{accept.Unless(len(m.options) == 0, "there is nothing to choose")}, m.list.Keys()...)
}
