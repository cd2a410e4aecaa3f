package screens

import (
	"cmp"
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/model/live"
	"antcal/model/view"
	"antcal/tui/internal/ui"
)

func (s *session) nextKey() ui.Binding {
	return s.onceDone(ui.Key("n", "next", "measure the same job for the next antenna", s.askNext).Unless(!s.info.IsRun, "this job is not measured"))
}

// onceDone disables b until the run is finished.
func (s *session) onceDone(b ui.Binding) ui.Binding {
	return b.Unless(s.status.State != live.Done, "the run is not finished")
}

// askNext opens its box at once, so that none of a quick typist's or a barcode reader's
// keys reach the screen below, and says what will happen as soon as that is known.
func (s *session) askNext() tea.Cmd {
	q := s.app.NewPrompt(ui.Question{
		Title: "Next antenna", Text: "Serial number of the next antenna:", Verb: "start", Check: needed("the serial number"),
		Do: func(serial string) tea.Cmd { return s.startNext(strings.TrimSpace(serial)) },
	})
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
		q.Text = text
		return nil
	}))
}

func (s *session) startNext(serial string) tea.Cmd {
	return startRun(s.app, s, cmp.Or(serial, s.info.Name), func() (*model.Session, error) {
		return s.source.Next(model.NextOptions{Serial: serial}, nil)
	})
}
