package screens

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/live"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// readerKey opens a screen of text, which the same key closes.
func readerKey(app *ui.App, key, help, detail string, r *ui.Reader) ui.Binding {
	return ui.Key(key, help, detail, func() tea.Cmd {
		r.Extra = append(r.Extra, ui.Key(key, "", "go back", app.Pop).Quietly())
		return app.Push(r)
	})
}

// section puts a heading over a block that is not empty.
func section(t look.Theme, heading string, block []string) []string {
	if len(block) == 0 {
		return nil
	}
	return append([]string{t.Paint(look.Accent, heading)}, block...)
}

func (s *session) findingsKey() ui.Binding {
	return readerKey(s.app, "f", "findings", "read all warnings and figures in full", &ui.Reader{Title: "Findings", Body: s.findings})
}

// findings is everything that a pane might have cut short.
func (s *session) findings(t look.Theme, width int) []string {
	var blocks [][]string
	if p, text := s.call(); text != "" {
		blocks = append(blocks, section(t, p.Title, t.Wrap(look.Plain, text, width)))
	}
	if s.showResult && s.resultErr != nil {
		blocks = append(blocks, section(t, "No result", t.Wrap(look.Plain, s.resultErr.Error(), width)))
	}
	if v := s.verdict(); v != nil {
		blocks = append(blocks, append(t.Verdict(*v, min(width, 30)), t.Wrap(look.Plain, v.Rule, width)...))
	}
	blocks = append(blocks, section(t, "Warnings", t.Warnings(s.warnings(), width)))
	if s.showResult && s.result != nil {
		blocks = append(blocks, section(t, "Result", t.Figures(s.result.Tables, s.result.Facts, width)))
	}
	blocks = append(blocks, section(t, fitHeading(s.page.Selection), t.Figures(s.page.Tables, s.page.Facts, width)))
	return look.Paragraphs(append(blocks, section(t, "File", t.Wrap(look.Plain, s.info.Path, width)))...)
}

func fitHeading(selection view.Selection) string {
	heading := titleOf("Fit", selection.Subject)
	if selection.FrequencyHz > 0 {
		heading += " · " + look.Frequency(selection.FrequencyHz)
	}
	return heading
}

func (s *session) logKey() ui.Binding {
	const mostEvents = 1000
	var lines []string
	var events, linesWidth int
	r := &ui.Reader{Title: "Log", Body: func(t look.Theme, width int) []string {
		if events != len(s.history) || linesWidth != width {
			events, linesWidth = len(s.history), width
			lines = logLines(t, s.history[max(events-mostEvents, 0):], width)
		}
		return lines
	}}
	r.ToEnd()
	return readerKey(s.app, "l", "log", "read what happened during the run", r)
}

func logLines(t look.Theme, events []live.Event, width int) []string {
	var lines []string
	for _, e := range events {
		text := e.Kind
		if e.Text != "" {
			text += ": " + e.Text
		}
		lines = append(lines, t.Hang(t.Paint(look.Muted, e.Time.Local().Format(time.TimeOnly))+" ", look.Plain, text, width)...)
	}
	return lines
}
