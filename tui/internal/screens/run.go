package screens

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/live"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// runView lays out instruments and progress, a banner if there is one, and chart and fit.
func (s *session) runView(t look.Theme, banner []string, width, height int) []string {
	top := 2 + max(2, min(len(s.status.Instruments), height/4), min(len(s.status.Mountings)+1, (height-16)/4))
	instruments := s.instrumentLines(t, width*3/5-4)
	for _, line := range instruments {
		s.instrumentsWidth = max(s.instrumentsWidth, look.Width(line)+4)
	}
	left := max(width/2, min(s.instrumentsWidth, width*3/5))
	lines := look.Beside(
		t.Pane(look.Pane{Title: "Instruments", Body: instruments}, left, top),
		t.Pane(s.progressPane(t, width-left-4, top-2), width-left, top))
	lines = append(lines, banner...)
	if rest := height - len(lines); rest >= 3 {
		right := sideWidth(width)
		lines = append(lines, look.Beside(s.runCharts.Pane(t, s.cursorHz(), width-right, rest), s.runSide(t, right, rest))...)
	}
	return lines
}

// runSide is the fit pane, with the log below it where there is room.
func (s *session) runSide(t look.Theme, width, height int) []string {
	inner, _ := look.Inside(width, height)
	var log []string
	if height >= 28 {
		rows := height/3 - 2
		lines := logLines(t, s.history[max(len(s.history)-rows, 0):], inner)
		log = t.Pane(look.Pane{Title: "Log", Body: lines[max(len(lines)-rows, 0):]}, width, rows+2)
	}
	p := s.side("Fit", t.Figures(s.page.Tables, s.page.Facts, inner))
	if s.onPreview() {
		// The last pair's fit stays in view, since this is the moment to retake a bad one.
		p.title, p.keys = "Alignment", nil
		if s.status.Done == 0 {
			p.figures = nil
		}
		p.after, p.figures = section(t, "Measured before", p.figures), s.previewFigures(t, inner)
		if p.after == nil && p.figures != nil {
			p.after = t.Wrap(look.Muted, "Aim the antennas for the highest level.", inner)
		}
	}
	return append(p.pane(t, width, height-len(log)), log...)
}

// instrumentLines gives way with the model's name first, since the state matters more.
func (s *session) instrumentLines(t look.Theme, width int) []string {
	if len(s.status.Instruments) == 0 {
		return []string{t.Paint(look.Muted, "none in use")}
	}
	var roles, models, details int
	for _, in := range s.status.Instruments {
		roles = max(roles, look.Width(t.Clean(in.Role)))
		models = max(models, look.Width(t.Clean(in.Model)))
		details = max(details, look.Width(t.Clean(in.Detail)))
	}
	models = min(models, max(width-roles-details-6, 6))
	var lines []string
	for _, in := range s.status.Instruments {
		sign, detail := t.Paint(look.Good, "●"), in.Detail
		if !in.Connected {
			if sign = t.Paint(look.Muted, "○"); detail == "" {
				detail = "not connected"
			}
		}
		lines = append(lines, t.Cut(sign+" "+t.Fit(t.Clean(in.Role), roles)+"  "+
			t.Fit(t.Paint(look.Muted, in.Model), models)+"  "+t.Fit(t.Clean(detail), details), width))
	}
	return lines
}

func (s *session) progressPane(t look.Theme, width, rows int) look.Pane {
	status := s.status
	p := look.Pane{Title: "Progress"}
	if n := len(status.Mountings); n > 0 {
		current := max(0, min(status.Mounting, n-1))
		p.Note = fmt.Sprintf("mounting %d of %d", current+1, n)
		first := max(0, min(current-(rows-1)/2, n-(rows-1)))
		for i := first; i < min(first+rows-1, n); i++ {
			m, sign, ink := status.Mountings[i], t.Paint(look.Muted, "○"), look.Muted
			if m.Done >= m.Steps {
				sign = t.Paint(look.Good, "✓")
			}
			if i == current && status.State != live.Done {
				sign, ink = t.Paint(look.Accent, "▸"), look.Plain
			}
			p.Body = append(p.Body, sign+" "+t.Paint(ink, m.Title))
		}
	}
	count := fmt.Sprintf("%*d/%d", len(fmt.Sprint(status.Steps)), status.Done, status.Steps)
	if status.Remaining > 0 && !status.State.Ended() {
		count += "  " + look.Clock(status.Remaining) + " left"
	}
	// A shorter bar is fewer bytes for each step.
	bar := t.Bar(look.Series(0), float64(status.Done)/float64(max(status.Steps, 1)), min(width-len(count)-2, 40))
	p.Body = append(p.Body, bar+"  "+count)
	return p
}

// call returns what the run wants of the operator, as a pane without a body, and its text.
func (s *session) call() (look.Pane, string) {
	cause := s.status.Cause
	switch s.status.State {
	case live.Waiting:
		return look.Pane{Title: "Your turn", Ink: look.Accent, Foot: "press enter when ready"}, strings.TrimSpace(cause + "\n" + s.status.Prompt)
	case live.Paused:
		if cause == "" {
			cause = "The axes are still and RF is off."
		}
		return look.Pane{Title: "Paused", Ink: look.Warn, Foot: "space goes on"}, cause
	case live.Stopped:
		return look.Pane{Title: "Stopped", Ink: look.Warn, Foot: "space goes on"}, strings.TrimSpace(cause + "\nAll that was measured is in " + s.info.Path)
	case live.Failed:
		return look.Pane{Title: "Failed", Ink: look.Bad, Foot: "space tries again"}, strings.TrimSpace(cause + "\nAll that was measured is in " + s.info.Path)
	case live.Done:
		if cause != "" {
			return look.Pane{Title: "Attention", Ink: look.Bad}, cause
		}
	}
	return look.Pane{}, ""
}

func (s *session) banner(t look.Theme, width int) []string {
	p, text := s.call()
	if p.Title == "" {
		return nil
	}
	const mostLines = 7
	if p.Body = t.Wrap(look.Strong, text, width-4); len(p.Body) > mostLines {
		p.Body, p.Foot = p.Body[:mostLines], "there is more: press f"
	}
	return t.Pane(p, width, len(p.Body)+2)
}

func (s *session) runBindings() []ui.Binding {
	waiting := s.status.State == live.Waiting
	confirm := live.Command{Verb: live.Confirm, Prompt: s.status.PromptID}
	pause := s.pauseKey()
	pause.Quiet = waiting
	keys := []ui.Binding{
		ui.Key("enter", "ready", "confirm that the prompt is done", func() tea.Cmd { return s.send(confirm) }).Unless(!waiting, "nothing is asked of you now"),
		pause, s.stopKey(), s.retakeKey(), s.jogKey(),
	}
	result := ui.Key("v", "result", "show the result as far as it goes", s.toggleResult)
	result.Quiet = s.isLive()
	return slices.Concat(keys, []ui.Binding{result}, s.chartKeys(), s.controlKeys(), []ui.Binding{s.subjectKey(), s.findingsKey(), s.logKey()})
}

func (s *session) toggleResult() tea.Cmd {
	s.showResult = !s.showResult
	return s.work()
}

func (s *session) pauseKey() ui.Binding {
	state := s.status.State
	if state == live.Paused || state.Ended() {
		resume := func() tea.Cmd { return s.send(live.Command{Verb: live.Resume}) }
		return ui.Key("space", "resume", "go on with the run", resume).Unless(state == live.Done, "the run is finished")
	}
	return ui.Key("space", "pause", "pause, with the axes still and RF off", func() tea.Cmd { return s.send(live.Command{Verb: live.Pause}) })
}

// stopKey asks no question: a motor must halt at once, and a stopped run can be resumed.
func (s *session) stopKey() ui.Binding {
	b := ui.Key("s", "stop", "stop at once; the run can be resumed", func() tea.Cmd { return s.send(live.Command{Verb: live.Stop}) })
	b.Everywhere = s.isLive()
	return b.Unless(!s.isLive(), "the run is not live")
}

func (s *session) retakeKey() ui.Binding {
	measured := slices.ContainsFunc(s.status.Mountings, func(m live.Mounting) bool { return m.Done > 0 })
	return ui.Key("r", "retake", "measure a mounting again", func() tea.Cmd {
		var options []ui.Option
		chosen := 0
		for i, m := range s.status.Mountings {
			if m.Done == 0 {
				continue
			}
			if i <= s.status.Mounting {
				chosen = len(options)
			}
			options = append(options, ui.Option{Text: m.Title, Note: fmt.Sprintf("%d/%d steps", m.Done, m.Steps), Do: func() tea.Cmd {
				return s.send(live.Command{Verb: live.Retake, Mounting: i})
			}})
		}
		return s.app.Ask("Retake", "Measure which again? The old sweeps stay in the run file.", chosen, options...)
	}).Unless(!measured, "nothing is measured yet")
}
