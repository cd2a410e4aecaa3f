package ui

import (
	"cmp"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"antcal/tui/internal/look"
)

// Input is one line of text that the user edits. Its cursor does not blink, so an idle screen sends nothing.
type Input struct {
	// Placeholder shows while the line is empty.
	Placeholder string
	field       textinput.Model
}

// NewInput returns a line that holds text, with the cursor at its end.
func NewInput(text string) *Input {
	field := textinput.New()
	field.Cursor.SetMode(cursor.CursorStatic)
	field.KeyMap.Paste.SetEnabled(false) // It would run a clipboard program; the terminal's own paste works.
	field.Focus()
	field.SetValue(text)
	return &Input{field: field}
}

// Value returns the text.
func (in *Input) Value() string { return in.field.Value() }

// SetValue replaces the text, and moves the cursor to its end.
func (in *Input) SetValue(text string) {
	in.field.SetValue(text)
	in.field.CursorEnd()
}

// Edit takes a message that an Editor was given.
func (in *Input) Edit(msg tea.Msg) { in.field, _ = in.field.Update(msg) }

// View paints the line within width, scrolled to its cursor if it has the focus.
func (in *Input) View(t look.Theme, width int, focused bool) string {
	text, ink := []rune(in.Value()), look.Plain
	if len(text) == 0 {
		text, ink = []rune(in.Placeholder), look.Muted
	}
	if !focused {
		return t.Cut(t.Paint(ink, string(text)), width)
	}
	text = append(text, ' ')
	at := min(in.field.Position(), len(text)-1)
	before := t.Clean(string(text[:at]))
	if excess := look.Width(before) + 2 - width; excess > 0 {
		before = ansi.TruncateLeft(before, excess, "")
	}
	return t.Cut(before+t.Paint(look.Selected, string(text[at]))+t.Paint(ink, string(text[at+1:])), width)
}

// Question asks for one line of text in a floating box.
type Question struct {
	Title, Text string
	// Value is the answer offered.
	Value string
	// Verb words Enter in the footer, in place of "accept".
	Verb string
	// Check, if set, is asked as the user types. Enter works only while it returns nil.
	Check func(answer string) error
	// Do runs after the box has closed.
	Do func(answer string) tea.Cmd
}

// Prompt is the box that asks a Question. Its Text may change while it is open.
type Prompt struct {
	Question
	app   *App
	input *Input
}

// AskText floats q over the screen.
func (a *App) AskText(q Question) tea.Cmd { return a.Push(a.NewPrompt(q)) }

// NewPrompt returns the box for q, yet to be pushed.
func (a *App) NewPrompt(q Question) *Prompt { return &Prompt{q, a, NewInput(q.Value)} }

// Float implements Floater.
func (q *Prompt) Float() {}

// Header implements Screen.
func (q *Prompt) Header() Header { return Header{} }

// Edit implements Editor.
func (q *Prompt) Edit(msg tea.Msg) tea.Cmd {
	q.input.Edit(msg)
	return nil
}

func (q *Prompt) problem() string {
	if q.Check != nil {
		if err := q.Check(q.input.Value()); err != nil {
			return err.Error()
		}
	}
	return ""
}

// View implements Screen.
func (q *Prompt) View(t look.Theme, width, height int) []string {
	width = min(width-2, 64)
	body := look.Paragraphs(t.Wrap(look.Plain, q.Text, width-4), []string{t.Paint(look.Accent, "▸ ") + q.input.View(t, width-6, true)})
	if problem := q.problem(); problem != "" && q.input.Value() != "" {
		body = append(body, t.Warnings([]string{problem}, width-4)...)
	}
	return t.Pane(look.Pane{Title: q.Title, Ink: look.Accent, Body: body}, width, min(len(body)+2, height))
}

// Keys implements Screen.
func (q *Prompt) Keys() []Binding {
	accept := Key("enter", cmp.Or(q.Verb, "accept"), "accept the answer", func() tea.Cmd { return tea.Batch(q.app.Pop(), q.Do(q.input.Value())) })
	accept.Disabled = q.problem()
	return []Binding{accept}
}
