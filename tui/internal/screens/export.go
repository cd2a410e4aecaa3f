package screens

import (
	"errors"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/tui/internal/ui"
)

func (s *session) exportKey() ui.Binding {
	return ui.Key("e", "export", "write a certificate, a table, the plot or the sweeps", func() tea.Cmd {
		return s.askFormat(model.ExportOptions{}, 0)
	}).Unless(s.result == nil, "there is no result yet")
}

// askFormat lists the formats, and below them what can be set for any of them.
func (s *session) askFormat(o model.ExportOptions, chosen int) tea.Cmd {
	if s.resultIsGone() {
		return nil
	}
	var options []ui.Option
	for _, f := range model.ExportFormats() {
		options = append(options, ui.Option{Text: f.Name, Note: f.Summary, Do: func() tea.Cmd {
			if s.resultIsGone() {
				return nil
			}
			return s.askExportPath(s.exportOptions(o, f))
		}})
	}
	if c := s.curve(); len(s.result.Curves) > 1 {
		at, other, note := len(options), o, "all that a format holds"
		if other.Antenna = c.Antenna; o.Antenna != "" {
			other.Antenna, note = s.antennaAfter(o.Antenna), o.Antenna
		}
		options = append(options, ui.Option{Text: "Antenna…", Note: note, Do: func() tea.Cmd { return s.askFormat(other, at) }})
	}
	grid := "the data's own"
	if o.StepHz > 0 {
		grid = "every " + config.Hertz(o.StepHz).String()
	}
	options = append(options, ui.Option{Text: "Frequencies…", Note: grid, Do: func() tea.Cmd { return s.askStep(o) }})
	return s.app.Ask("Export", "Choose a format.", chosen, options...)
}

// resultIsGone says so if the run has finished, or begun again, while a box was open.
func (s *session) resultIsGone() bool {
	if s.result == nil {
		s.app.Say("the run has moved on; export again once its result is shown")
	}
	return s.result == nil
}

// antennaAfter goes round the antennas from the one on view, and then gives "".
func (s *session) antennaAfter(name string) string {
	var names []string
	for i := range s.result.Curves {
		if next := s.result.Curves[(s.antenna+i)%len(s.result.Curves)].Antenna; !slices.Contains(names, next) {
			names = append(names, next)
		}
	}
	return append(names, "")[slices.Index(names, name)+1]
}

func (s *session) askStep(o model.ExportOptions) tea.Cmd {
	var step config.Hertz
	read := func(text string) error {
		if step = 0; strings.TrimSpace(text) == "" {
			return nil
		}
		return step.UnmarshalText([]byte(text))
	}
	return s.app.AskText(ui.Question{
		Title: "Round frequencies", Text: "Step, such as 100 MHz. Leave it empty for the data's own frequencies.", Check: read,
		Do: func(text string) tea.Cmd {
			if read(text) == nil {
				o.StepHz = float64(step)
			}
			return s.askFormat(o, 0)
		},
	})
}

// exportOptions takes the antenna, the chart and the frequency from what is on view, where the format has a use for them.
func (s *session) exportOptions(o model.ExportOptions, f model.ExportFormat) model.ExportOptions {
	if o.Format = f.Name; f.OneAntenna && o.Antenna == "" && len(s.result.Curves) > 1 {
		o.Antenna = s.curve().Antenna
	}
	chart, _ := s.resultCharts.Current()
	switch f.Name {
	case "svg", "png":
		if o.Chart = s.column().Key; o.Chart == "" {
			o.Chart, o.Subject, o.FrequencyHz = chart.Title, s.page.Selection.Subject, s.page.Selection.FrequencyHz
		}
	case "pdf", "html":
		if s.info.Method == config.Pattern {
			o.FrequencyHz = s.page.Selection.FrequencyHz
		}
	case "msi":
		o.StepHz, o.FrequencyHz = 0, s.page.Selection.FrequencyHz
	case "touchstone":
		o.StepHz, o.Antenna = 0, ""
	}
	return o
}

func (s *session) askExportPath(o model.ExportOptions) tea.Cmd {
	if o.Out == "" {
		o.Out = s.source.ExportName(o.Format, o.Antenna)
	}
	return s.app.AskText(ui.Question{
		Title: "Export as " + o.Format, Text: "Write to:", Value: o.Out,
		Check: needed("a name"),
		Do: func(path string) tea.Cmd {
			o.Out = strings.TrimSpace(path)
			return s.export(o)
		},
	})
}

func (s *session) export(o model.ExportOptions) tea.Cmd {
	s.app.Say("writing " + o.Out + "…")
	return ui.Async(func() (model.Exported, error) { return s.source.Export(o) }, func(done model.Exported, err error) tea.Cmd {
		s.app.Say("")
		var exists *model.ExistsError
		switch {
		case errors.As(err, &exists):
			forced := o
			forced.Force = true
			return s.app.Ask("Export", exists.Error()+".", 0,
				ui.Option{Text: "Choose another name", Do: func() tea.Cmd { return s.askExportPath(o) }},
				ui.Option{Text: "Replace it", Do: func() tea.Cmd { return s.export(forced) }})
		case err != nil:
			return s.app.Fail("Cannot export", err)
		case len(done.Notes) > 0:
			return s.app.Ask("Exported", "Wrote "+o.Out+".\nNote: "+strings.Join(done.Notes, ".\nNote: ")+".", 0, ui.Option{Text: "Close", Do: func() tea.Cmd { return nil }})
		}
		s.app.Say("wrote " + o.Out)
		return nil
	})
}
