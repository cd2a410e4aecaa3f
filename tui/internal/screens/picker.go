package screens

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// picker is a menu that typing narrows down.
type picker struct {
	app   *ui.App
	title string
	// about stands above the list.
	about          string
	options, shown []ui.Option
	filter         *ui.Input
	list           ui.List
}

func pick(app *ui.App, title, about string, options []ui.Option) tea.Cmd {
	p := &picker{app: app, title: title, about: about, options: options, filter: ui.NewInput("")}
	p.filter.Placeholder = "type to filter"
	p.narrow()
	return app.Push(p)
}

// narrow keeps the options that hold every word typed: first those that begin with
// what was typed, then those that hold the words in their text, then those that need their note.
func (p *picker) narrow() {
	typed := strings.ToLower(strings.TrimSpace(p.filter.Value()))
	holds := func(text string) bool {
		return !slices.ContainsFunc(strings.Fields(typed), func(word string) bool { return !strings.Contains(strings.ToLower(text), word) })
	}
	var beginning, inText, inNote []ui.Option
	for _, o := range p.options {
		switch {
		case strings.HasPrefix(strings.ToLower(o.Text), typed):
			beginning = append(beginning, o)
		case holds(o.Text):
			inText = append(inText, o)
		case holds(o.Text + " " + o.Note):
			inNote = append(inNote, o)
		}
	}
	p.shown = slices.Concat(beginning, inText, inNote)
	p.list = ui.List{}
	for _, o := range p.shown {
		p.list.Items = append(p.list.Items, ui.Item{Text: o.Text, Note: o.Note})
	}
}

func (p *picker) Float()            {}
func (p *picker) Header() ui.Header { return ui.Header{} }

func (p *picker) Edit(msg tea.Msg) tea.Cmd {
	before := p.filter.Value()
	if p.filter.Edit(msg); p.filter.Value() != before {
		p.narrow()
	}
	return nil
}

func (p *picker) View(t look.Theme, width, height int) []string {
	width = min(width-2, 110)
	head := []string{t.Paint(look.Accent, "/ ") + p.filter.View(t, width-6, true), ""}
	if p.about != "" {
		head = look.Paragraphs(t.Wrap(look.Plain, p.about, width-4), head)
	}
	rows := max(min(len(p.options), height-len(head)-2), 1)
	body := p.list.View(t, width-4, rows)
	if len(p.shown) == 0 {
		body = []string{t.Paint(look.Muted, "nothing matches")}
	}
	return t.Pane(look.Pane{Title: p.title, Ink: look.Accent, Body: append(head, body...)}, width, min(len(head)+rows+2, height))
}

func (p *picker) Keys() []ui.Binding {
	accept := ui.Key("enter", "accept", "take the chosen line", func() tea.Cmd { return tea.Batch(p.app.Leave(p), p.shown[p.list.Index].Do()) })
	return append([]ui.Binding{accept.Unless(len(p.shown) == 0, "nothing matches")}, p.list.Keys()...)
}
