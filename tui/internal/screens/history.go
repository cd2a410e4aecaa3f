package screens

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// antennaHistory shows one antenna's result against those of its other runs.
type antennaHistory struct {
	run     *session
	antenna string
	// page is nil while the runs are read.
	page     *view.Page
	charts   ui.Charts
	cursorHz float64
}

func (s *session) historyKey() ui.Binding {
	return ui.Key("h", "history", "compare the chosen antenna with its other runs", s.showHistory).Unless(s.curve() == nil, "there is no result")
}

func (s *session) showHistory() tea.Cmd {
	h := &antennaHistory{run: s}
	return tea.Batch(s.app.Push(h), h.load())
}

func (h *antennaHistory) load() tea.Cmd {
	app, source, antenna := h.run.app, h.run.source, h.run.curve().Antenna
	h.antenna, h.page = antenna, nil
	return ui.Async(func() (view.Page, error) { return source.AntennaHistory(antenna) }, func(page view.Page, err error) tea.Cmd {
		switch {
		case !app.Holds(h) || h.antenna != antenna:
		case err != nil:
			return tea.Batch(app.Leave(h), app.Fail("Cannot show the history", err))
		default:
			h.page, h.cursorHz = &page, page.Selection.FrequencyHz
			h.charts.Set(page.Charts)
		}
		return nil
	})
}

func (h *antennaHistory) Header() ui.Header {
	return ui.Header{Title: "history · " + h.antenna, Badge: h.run.info.Badge}
}

func (h *antennaHistory) View(t look.Theme, width, height int) []string {
	if h.page == nil {
		return t.Message(look.Muted, "reading this antenna's runs…", width, height)
	}
	right := max(sideWidth(width), min(35, width/2))
	figures := side{title: "History", figures: t.Figures(h.page.Tables, h.page.Facts, right-4), warnings: h.page.Warnings}
	return append([]string{h.charts.Tabs(t, width)}, look.Beside(h.charts.Pane(t, h.cursorHz, width-right, height-1), figures.pane(t, right, height-1))...)
}

func (h *antennaHistory) Keys() []ui.Binding {
	back := ui.Key("h", "", "go back", h.run.app.Pop).Quietly()
	page := h.page
	if page == nil {
		return []ui.Binding{back}
	}
	findings := &ui.Reader{Title: "History", Body: func(t look.Theme, width int) []string {
		return look.Paragraphs(section(t, "Warnings", t.Warnings(page.Warnings, width)), t.Figures(page.Tables, page.Facts, width))
	}}
	next := h.run.antennaKey()
	choose := next.Do
	next.Detail, next.Do = "show the next antenna's history", func(key string) tea.Cmd { return tea.Batch(choose(key), h.load()) }
	return slices.Concat(h.charts.Keys(page.FrequencyHz, h.cursorHz, func(hz float64) tea.Cmd {
		h.cursorHz = hz
		return nil
	}), []ui.Binding{next, readerKey(h.run.app, "f", "findings", "read all warnings and figures in full", findings), back})
}
