package ui

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
)

// far is a move that reaches the end of anything.
const far = 1 << 30

// Moves binds the keys that move through rows: by one, by a page, and to either end.
func Moves(help, detail string, page int, move func(by int) tea.Cmd) []Binding {
	steps := map[string]int{"up": -1, "down": 1, "pgup": -max(page, 1), "pgdown": max(page, 1), "home": -far, "end": far}
	do := func(key string) tea.Cmd { return move(steps[key]) }
	return []Binding{
		{Keys: []string{"up", "down"}, Label: "↑↓", Help: help, Detail: detail, Do: do},
		{Keys: []string{"pgup", "pgdown"}, Label: "pgup pgdn", Detail: "move by a page", Quiet: true, Do: do},
		{Keys: []string{"home", "end"}, Label: "home end", Detail: "go to either end", Quiet: true, Do: do},
	}
}

// Scroll is a window on lines that may not fit their pane. Its zero value shows the top.
type Scroll struct{ top, rows, lines int }

// ToEnd shows the last lines.
func (s *Scroll) ToEnd() { s.top = far }

// Pane draws p with its body scrolled, and says in its foot which lines show.
func (s *Scroll) Pane(t look.Theme, p look.Pane, width, height int) []string {
	_, s.rows = look.Inside(width, height)
	s.lines = len(p.Body)
	s.top = max(0, min(s.top, s.lines-s.rows))
	if s.lines > s.rows {
		p.Foot = fmt.Sprintf("lines %d-%d of %d", s.top+1, s.top+s.rows, s.lines)
	}
	p.Body = p.Body[s.top:]
	return t.Pane(p, width, height)
}

// Keys returns the scrolling keys, which the footer shows only if there is more to see.
func (s *Scroll) Keys() []Binding {
	keys := Moves("scroll", "scroll", s.rows-1, func(by int) tea.Cmd {
		s.top = max(0, min(s.top+by, s.lines-s.rows))
		return nil
	})
	keys[0].Quiet = s.lines <= s.rows
	return keys
}

// Reader is a screen of text in one pane, under the header of the screen below.
type Reader struct {
	Title string
	// Body returns painted lines. It is called for every frame, so it may follow changing data.
	Body func(t look.Theme, width int) []string
	// Extra holds keys besides those that scroll.
	Extra []Binding
	Scroll
}

// Header implements Screen.
func (r *Reader) Header() Header { return Header{} }

// View implements Screen.
func (r *Reader) View(t look.Theme, width, height int) []string {
	inner, _ := look.Inside(width, height)
	return r.Pane(t, look.Pane{Title: r.Title, Body: r.Body(t, inner)}, width, height)
}

// Keys implements Screen.
func (r *Reader) Keys() []Binding { return append(r.Scroll.Keys(), r.Extra...) }

// box is text that floats over the screen: the help, or an error.
type box struct {
	app    *App
	title  string
	ink    look.Ink
	body   func(t look.Theme, width int) []string
	scroll Scroll
}

func (b *box) Float()         {}
func (b *box) Header() Header { return Header{} }

func (b *box) View(t look.Theme, width, height int) []string {
	width = min(width-2, 84)
	body := b.body(t, width-4)
	return b.scroll.Pane(t, look.Pane{Title: b.title, Ink: b.ink, Body: body}, width, min(len(body)+2, height))
}

func (b *box) Keys() []Binding {
	return append(b.scroll.Keys(), Key("enter", "close", "close this box", b.app.Pop).Quietly())
}
