package screens

import (
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/live"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// jog is the run screen with keys that move the axes, so the live trace stays in view.
type jog struct {
	run        *session
	axis, step int
	sentAt     time.Time
}

func (s *session) axes() []live.Instrument {
	return slices.DeleteFunc(slices.Clone(s.status.Instruments), func(in live.Instrument) bool { return in.JogUnit == "" })
}

// unlessJoggable disables b if no axis may be moved now.
func (s *session) unlessJoggable(b ui.Binding) ui.Binding {
	state := s.status.State
	return b.Unless(len(s.axes()) == 0, "no axis has a motor").Unless(state != live.Waiting && state != live.Paused, "only while the run waits or is paused")
}

func (s *session) jogKey() ui.Binding {
	return s.unlessJoggable(ui.Key("j", "jog", "move or home an axis by keys", func() tea.Cmd {
		return s.app.Push(&jog{run: s, step: 1})
	}))
}

func (j *jog) Header() ui.Header { return ui.Header{} }

var jogSteps = map[string][]float64{"m": {0.001, 0.01, 0.1}, "deg": {0.1, 1, 10}}

// chosen returns the axis that the keys move, and by how much.
func (j *jog) chosen() (live.Instrument, float64) {
	axes := j.run.axes()
	if len(axes) == 0 {
		return live.Instrument{}, 0
	}
	axis := axes[j.axis%len(axes)]
	if steps := jogSteps[axis.JogUnit]; steps != nil {
		return axis, steps[j.step]
	}
	return axis, 0
}

func (j *jog) View(t look.Theme, width, height int) []string {
	axis, step := j.chosen()
	size := fmt.Sprintf("%g %s", step, axis.JogUnit)
	if axis.JogUnit == "m" {
		size = fmt.Sprintf("%g mm", step*1000)
	}
	line := t.Spread(t.Paint(look.Strong, axis.Role)+"  "+t.Clean(axis.Detail), t.Paint(look.Muted, "step ")+t.Paint(look.Strong, size), width-4)
	body := []string{line}
	if events := j.run.history; len(events) > 0 && events[len(events)-1].Kind == "refused" {
		body = append(body, t.Warnings([]string{events[len(events)-1].Text}, width-4)...)
	} else if cause := j.run.status.Cause; cause != "" {
		body = append(body, t.Warnings([]string{cause}, width-4)...)
	}
	return j.run.runView(t, t.Pane(look.Pane{Title: "Jog", Ink: look.Warn, Body: body}, width, len(body)+2), width, height)
}

func (j *jog) Keys() []ui.Binding {
	axis, step := j.chosen()
	move := ui.Binding{Keys: []string{"left", "right"}, Label: "←→", Help: "move", Detail: "move the axis back or forward by one step", Do: func(key string) tea.Cmd {
		return j.drive(live.Command{Verb: live.Jog, Axis: axis.Role, Offset: map[string]float64{"left": -step, "right": step}[key]})
	}}
	size := ui.Binding{Keys: []string{"up", "down"}, Label: "↑↓", Help: "step", Detail: "make the step larger or smaller", Do: func(key string) tea.Cmd {
		j.step = max(0, min(j.step+map[string]int{"up": 1, "down": -1}[key], 2))
		return nil
	}}
	next := ui.Key("tab", "axis", "choose the next axis", func() tea.Cmd {
		j.axis++
		return nil
	})
	home := ui.Key("H", "home", "drive the axis to its reference", func() tea.Cmd {
		return j.run.app.Ask("Home "+axis.Role, "The axis may travel its whole length. Is its way clear?", 0,
			ui.Option{Text: "Not now", Do: func() tea.Cmd { return nil }},
			ui.Option{Text: "Home it", Do: func() tea.Cmd { return j.drive(live.Command{Verb: live.Home, Axis: axis.Role}) }})
	})
	return []ui.Binding{
		j.run.unlessJoggable(move), size, next.Unless(len(j.run.axes()) < 2, "there is no other axis"), j.run.unlessJoggable(home),
		{Keys: []string{"j", "enter"}, Detail: "go back", Quiet: true, Do: func(string) tea.Cmd { return j.run.app.Pop() }},
	}
}

// drive sends one move at a time. Queued ones would carry the axis on after a held key is let go.
func (j *jog) drive(c live.Command) tea.Cmd {
	const untilSeenMoving = 200 * time.Millisecond
	if slices.ContainsFunc(j.run.source.Status().Instruments, func(in live.Instrument) bool { return strings.HasSuffix(in.Detail, "moving") }) {
		j.run.app.Say("An axis is still moving; s stops it.")
		return nil
	}
	if time.Since(j.sentAt) < untilSeenMoving {
		return nil
	}
	j.sentAt = time.Now()
	return j.run.send(c)
}
