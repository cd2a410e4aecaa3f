package screens

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// session shows one calibration: as the run screen while it is measured, and
// as the result screen afterwards.
type session struct {
	app    *ui.App
	source source
	// owned is true if the screen opened the source, and so closes it.
	owned  bool
	closed chan struct{}
	feed   feed
	// leaving is true once the user has asked to stop and leave, and interrupted after Ctrl-C.
	leaving, interrupted bool

	// What the source last said. The result is nil until it has been worked out.
	info      live.Info
	status    live.Status
	preview   *live.Preview
	page      view.Page
	history   []live.Event
	result    *result.Result
	resultErr error

	// What the user looks at.
	showResult              bool
	selection               view.Selection
	antenna                 int
	runCharts, resultCharts ui.Charts
	// columns holds the quantity of each of the result's charts, with a zero one for a diagnostic.
	columns []result.Quantity
	// bestPreviewDB is the highest mean level seen at this prompt, for aligning the antennas.
	bestPreviewDB float64
	// instrumentsWidth only grows, so that the panes stand still while an axis starts and stops.
	instrumentsWidth int
}

func newSession(app *ui.App, src source, owned bool) *session {
	s := &session{app: app, source: src, owned: owned, closed: make(chan struct{}), info: src.Info()}
	s.showResult, s.resultCharts.HasMenu = !s.info.IsRun, true
	s.runCharts.Empty = "The chart comes with the first sweep."
	return s
}

// isLive reports whether the run holds instruments.
func (s *session) isLive() bool { return s.info.IsRun && !s.status.State.Ended() }

func (s *session) Header() ui.Header {
	h := ui.Header{Title: titleOf(s.info.Method, s.info.Name), Badge: s.info.Badge}
	if s.info.IsRun {
		h.State, h.StateInk = stateLabel(s.status.State)
	}
	if s.showResult && !s.isLive() && s.resultPending() {
		h.State, h.StateInk = "analysing…", look.Muted
	} else if s.showResult && s.result != nil && s.result.Partial {
		h.State = "PARTIAL  " + h.State
	}
	return h
}

func (s *session) View(t look.Theme, width, height int) []string {
	if s.showResult {
		return s.resultView(t, width, height)
	}
	return s.runView(t, s.banner(t, width), width, height)
}

func (s *session) Keys() []ui.Binding {
	if s.showResult {
		return append(s.resultBindings(), s.leaveKeys()...)
	}
	return append(s.runBindings(), s.leaveKeys()...)
}

// Interrupt stops a live run, whatever the screen last heard of it.
func (s *session) Interrupt() error {
	if !s.info.IsRun || s.source.Status().State.Ended() {
		return nil
	}
	s.interrupted = true
	return s.source.Send(live.Command{Verb: live.Stop})
}

func (s *session) Close() error {
	close(s.closed)
	if !s.owned {
		return nil
	}
	err := s.source.Close()
	// Nobody is left to read the screen, and the cause may be an axis that could not be halted.
	if cause := s.source.Status().Cause; s.interrupted && cause != "" {
		err = errors.Join(err, fmt.Errorf("%s: %s", s.info.Path, cause))
	}
	return err
}

// send passes a command to the run off the update loop, and says so if it is refused.
func (s *session) send(c live.Command) tea.Cmd {
	return ui.Try(func() error { return s.source.Send(c) }, func(err error) tea.Cmd {
		if err != nil {
			s.app.Say(err.Error())
		}
		return nil
	})
}

// leaveKeys never let a run go on unseen, or end, without the user having said which.
func (s *session) leaveKeys() []ui.Binding {
	if !s.isLive() {
		return nil
	}
	detach := func() tea.Cmd {
		return ui.Try(s.source.Detach, func(err error) tea.Cmd {
			if err != nil {
				return s.app.Fail("Cannot detach", err)
			}
			return s.app.Leave(s)
		})
	}
	stop := func() tea.Cmd {
		if s.leaving = s.isLive(); !s.leaving {
			return s.app.Leave(s)
		}
		return s.send(live.Command{Verb: live.Stop})
	}
	ask := func() tea.Cmd {
		return s.app.Ask("Leave", "The run is not finished.", 0,
			ui.Option{Text: "Stop the run and leave", Note: "it can be resumed", Do: stop},
			ui.Option{Text: "Leave it running", Note: "attach to come back", Do: detach},
			ui.Option{Text: "Stay", Do: func() tea.Cmd { return nil }})
	}
	return []ui.Binding{
		ui.Key("d", "detach", "leave the screen, and let the run go on", detach),
		{Keys: []string{"q", "esc"}, Detail: "leave, after asking what becomes of the run", Quiet: true, Do: func(string) tea.Cmd { return ask() }},
	}
}

// charts returns the charts on view.
func (s *session) charts() *ui.Charts {
	if s.showResult {
		return &s.resultCharts
	}
	return &s.runCharts
}

// gridHz returns the frequencies that the cursor stops at on the chart on view.
func (s *session) gridHz() []float64 {
	switch {
	case s.onPreview():
		return s.preview.FrequencyHz
	case s.showResult && s.curve() != nil && (s.onColumn() || len(s.page.FrequencyHz) == 0):
		return s.curve().FrequencyHz
	}
	return s.page.FrequencyHz
}

// cursorOn returns the frequency of a grid that the cursor is nearest to, or 0 for an empty grid.
func (s *session) cursorOn(gridHz []float64) float64 {
	hz := s.selection.FrequencyHz
	if hz == 0 {
		hz = s.page.Selection.FrequencyHz
	}
	switch {
	case len(gridHz) == 0:
		return 0
	case hz == 0:
		return gridHz[len(gridHz)/2]
	}
	return gridHz[max(ui.Nearest(gridHz, hz), 0)]
}

func (s *session) cursorHz() float64 { return s.cursorOn(s.gridHz()) }

func (s *session) moveCursor(hz float64) tea.Cmd {
	s.selection.FrequencyHz = hz
	return s.reloadPage()
}

func (s *session) chartKeys() []ui.Binding {
	return append(s.charts().Keys(s.gridHz(), s.cursorHz(), s.moveCursor), s.charts().MenuKey(s.app))
}

// subjectKey goes through the page's pairs or antennas.
func (s *session) subjectKey() ui.Binding {
	subjects := s.page.Subjects
	return ui.Key("p", "pair", "show the next pair or antenna", func() tea.Cmd {
		current := s.selection.Subject
		if current == "" {
			current = s.page.Selection.Subject
		}
		s.selection.Subject = subjects[(slices.Index(subjects, current)+1)%len(subjects)]
		return s.reloadPage()
	}).Unless(len(subjects) < 2, "there is no other")
}

// controlKeys are the method's own.
func (s *session) controlKeys() []ui.Binding {
	var keys []ui.Binding
	for _, c := range s.page.Controls {
		b := ui.Key(c.Key, cmp.Or(c.Short, c.Help), c.Help, func() tea.Cmd { return s.pressControl(c.Key) })
		keys = append(keys, b.Unless(c.Disabled != "", c.Disabled))
	}
	return keys
}

// warnings returns all that bear on what is shown, each once.
func (s *session) warnings() []string {
	var all []string
	if s.showResult && s.result != nil {
		all = slices.Clone(s.result.Warnings)
	}
	for _, w := range s.page.Warnings {
		if !slices.Contains(all, w) {
			all = append(all, w)
		}
	}
	return all
}

// verdict returns the result's verdict where the result is shown, and else the page's.
func (s *session) verdict() *view.Verdict {
	if s.showResult && s.result != nil && s.result.Verdict != nil {
		return s.result.Verdict
	}
	return s.page.Verdict
}
