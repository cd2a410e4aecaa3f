package screens

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/model/live"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

func init() { resultKeys = append(resultKeys, (*session).dailyKeys) }

func (s *session) dailyKeys() (keys []ui.Binding) {
	if s.model() == nil {
		return nil
	}
	const unfinished = "the run is not finished"
	done := s.status.State == live.Done
	if s.info.Method == config.FieldCheck {
		keys = append(keys, ui.Key("B", "baseline", "record this sweep as the baseline", func() tea.Cmd { return s.recordBaseline(false) }).Unless(!done, unfinished))
		if s.info.IsRun {
			keys = append(keys, ui.Key("R", "again", "check this antenna again, in a new run", func() tea.Cmd { return s.startNext("") }).Unless(!done, unfinished))
		}
	}
	return append(keys,
		ui.Key("n", "next", "measure the same job for the next antenna", s.askNext).Unless(!s.info.IsRun, "this job is not measured").Unless(!done, unfinished),
		ui.Key("h", "history", "compare the chosen antenna with its other runs", s.showHistory).Unless(s.curve() == nil, "there is no result"))
}

func (s *session) recordBaseline(replace bool) tea.Cmd {
	return ui.Async(func() (string, error) { return s.model().RecordBaseline(replace) }, func(path string, err error) tea.Cmd {
		var exists *model.ExistsError
		switch {
		case errors.As(err, &exists):
			return s.app.Ask("Baseline", exists.Error()+". Later checks will be judged by this sweep if you replace it.", 0,
				ui.Option{Text: "Keep the old baseline", Do: func() tea.Cmd { return nil }},
				ui.Option{Text: "Replace it", Note: "the old one is kept", Do: func() tea.Cmd { return s.recordBaseline(true) }})
		case err == nil && s.info.IsRun:
			s.app.Say("baseline recorded, R checks again: " + path)
		case err == nil:
			s.app.Say("baseline recorded: " + path)
		}
		return s.app.Fail("Cannot record the baseline", err)
	})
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
		antenna, reused, err := s.model().NextAntenna()
		text := fmt.Sprintf("Serial number of the antenna that replaces %s:", strings.TrimSpace(antenna.Name+" "+antenna.Serial))
		if reused > 0 {
			text = fmt.Sprintf("%s of this run can be reused.\n%s", look.Count(reused, "mounting"), text)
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
		return s.model().Next(model.NextOptions{Serial: serial}, nil)
	})
}
