package screens

import (
	"cmp"
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/model/live"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

func (s *session) nextKey() ui.Binding {
	return s.onceDone(ui.Key("n", "next", "measure the same job for the next antenna", s.askNext).Unless(!s.info.IsRun, "this job is not measured"))
}

// onceDone disables b until the run is finished.
func (s *session) onceDone(b ui.Binding) ui.Binding {
	return b.Unless(s.status.State != live.Done, "the run is not finished")
}

// nextQuestion asks for a serial number. It opens at once, so that none of a quick typist's or a
// barcode reader's keys reach the screen below, and says what will happen as soon as that is known.
type nextQuestion struct {
	run   *session
	text  string
	input *ui.Input
}

func (s *session) askNext() tea.Cmd {
	q := &nextQuestion{run: s, text: "Serial number of the next antenna:", input: ui.NewInput("")}
	return tea.Batch(s.app.Push(q), ui.Async(func() (string, error) {
		antenna, reused, err := s.source.NextAntenna()
		text := fmt.Sprintf("Serial number of the antenna that replaces %s:", strings.TrimSpace(antenna.Name+" "+antenna.Serial))
		if reused > 0 {
			text = fmt.Sprintf("%s of this run can be reused.\n%s", view.Count(reused, "mounting"), text)
		}
		return text, err
	}, func(text string, err error) tea.Cmd {
		if err != nil && s.app.Holds(q) {
			return tea.Batch(s.app.Leave(q), s.app.Fail("Cannot start the next antenna", err))
		}
		q.text = text
		return nil
	}))
}

func (q *nextQuestion) Float()            {}
func (q *nextQuestion) Header() ui.Header { return ui.Header{} }

func (q *nextQuestion) Edit(msg tea.Msg) tea.Cmd {
	q.input.Edit(msg)
	return nil
}

func (q *nextQuestion) View(t look.Theme, width, height int) []string {
	width = min(width-2, 64)
	body := look.Paragraphs(t.Wrap(look.Plain, q.text, width-4), []string{t.Paint(look.Accent, "▸ ") + q.input.View(t, width-6, true)})
	return t.Pane(look.Pane{Title: "Next antenna", Ink: look.Accent, Body: body}, width, min(len(body)+2, height))
}

func (q *nextQuestion) Keys() []ui.Binding {
	serial := strings.TrimSpace(q.input.Value())
	return []ui.Binding{ui.Key("enter", "start", "start measuring", func() tea.Cmd {
		return tea.Batch(q.run.app.Leave(q), q.run.startNext(serial))
	}).Unless(serial == "", "type the serial number first")}
}

func (s *session) startNext(serial string) tea.Cmd {
	return startRun(s.app, s, cmp.Or(serial, s.info.Name), func() (*model.Session, error) {
		return s.source.Next(model.NextOptions{Serial: serial}, nil)
	})
}
