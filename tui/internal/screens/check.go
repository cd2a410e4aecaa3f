package screens

import (
	"errors"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/tui/internal/ui"
)

// checkKeys are those of a field check's result.
func (s *session) checkKeys() []ui.Binding {
	if s.info.Method != config.FieldCheck {
		return nil
	}
	keys := []ui.Binding{s.onceDone(ui.Key("B", "baseline", "record this sweep as the baseline", func() tea.Cmd { return s.recordBaseline(false) }))}
	if s.info.IsRun {
		keys = append(keys, s.onceDone(ui.Key("R", "again", "check this antenna again, in a new run", func() tea.Cmd { return s.startNext("") })))
	}
	return keys
}

func (s *session) recordBaseline(replace bool) tea.Cmd {
	return ui.Async(func() (string, error) { return s.source.RecordBaseline(replace) }, func(path string, err error) tea.Cmd {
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
