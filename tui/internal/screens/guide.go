package screens

import (
	"context"
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// guide takes the operator through the standards of an error correction.
type guide struct {
	app    *ui.App
	guide  *model.Guide
	ctx    context.Context
	cancel context.CancelFunc

	step   int
	sight  *model.Sight
	charts ui.Charts
	stored []string
	// fault is why the last sweep failed. Live traces rest until the next key.
	fault string
	// busy is true while a standard is measured, and refused after one was not taken.
	busy, refused bool
	// round grows with each key that sweeps or steps, which ends the live traces begun before.
	round int
}

// Guide returns the screen of a guided correction, and closes the guide when it is left.
func Guide(app *ui.App, g *model.Guide) ui.Screen {
	s := &guide{app: app, guide: g, charts: ui.Charts{Empty: "waiting for the first trace…"}}
	if !g.Preview {
		s.charts.Empty = "this bench allows no live trace"
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Show starts the live trace.
func (s *guide) Show() tea.Cmd {
	if s.busy {
		return nil
	}
	s.round++
	return s.look(0)
}

// Close cuts a sweep short, turns RF off and frees the bench.
func (s *guide) Close() error {
	s.cancel()
	return s.guide.Close()
}

func (s *guide) look(delay time.Duration) tea.Cmd {
	if !s.guide.Preview || s.stored != nil || s.fault != "" {
		return nil
	}
	round := s.round
	return ui.Async(func() (struct{}, error) {
		time.Sleep(delay)
		return struct{}{}, nil
	}, func(struct{}, error) tea.Cmd {
		if round != s.round || !s.app.Holds(s) {
			return nil
		}
		if s.app.Link().Behind() {
			return s.look(s.rest())
		}
		return ui.Async(func() (model.Sight, error) { return s.guide.Look(s.ctx) }, func(sight model.Sight, err error) tea.Cmd {
			if round != s.round {
				return nil
			}
			s.see(sight, err)
			return s.look(s.rest())
		})
	})
}

func (s *guide) see(sight model.Sight, err error) {
	if err != nil {
		s.fault, s.sight = err.Error(), nil
		s.charts.Empty = "no trace"
		s.charts.Set(nil)
		return
	}
	s.sight = &sight
	s.charts.Set(sight.Charts)
}

func (s *guide) take(anyway bool) tea.Cmd {
	s.round++
	s.busy, s.fault = true, ""
	return ui.Async(func() (model.Sight, error) { return s.guide.Take(s.ctx, anyway) }, func(sight model.Sight, err error) tea.Cmd {
		s.busy, s.refused = false, err == nil && !sight.Taken
		if s.see(sight, err); sight.Taken {
			s.step, s.sight, s.stored = s.step+1, nil, sight.Stored
		}
		if s.stored != nil {
			return ui.Try(s.guide.Close, func(err error) tea.Cmd { return s.app.Fail("The analyser", err) })
		}
		return s.look(s.rest())
	})
}

func (s *guide) back() tea.Cmd {
	s.round++
	s.busy = true
	return ui.Async(func() (int, error) { return s.guide.Back(), nil }, func(step int, _ error) tea.Cmd {
		s.step, s.sight, s.busy, s.refused, s.fault = step, nil, false, false, ""
		return s.look(0)
	})
}

func (s *guide) Header() ui.Header {
	h := ui.Header{Title: "error correction · " + s.guide.Name, State: "● waiting for you", StateInk: look.Warn}
	if s.guide.Simulated {
		h.Badge = "SIMULATED"
	}
	if s.stored != nil {
		h.State, h.StateInk = "✓ stored", look.Good
	} else if s.busy {
		h.State, h.StateInk = "▶ measuring", look.Accent
	}
	return h
}

func (s *guide) View(t look.Theme, width, height int) []string {
	const listWidth = 22
	top := s.prompt(t, width-4)
	topHeight := min(max(len(top.Body), 4)+2, height)
	var steps []string
	for i, step := range s.guide.Steps {
		switch {
		case i < s.step:
			steps = append(steps, t.Paint(look.Good, "✓ "+step.Title))
		case i == s.step:
			steps = append(steps, t.Paint(look.Accent, "▸ "+step.Title))
		default:
			steps = append(steps, t.Paint(look.Muted, "  "+step.Title))
		}
	}
	side := look.Pane{Title: "Standards", Body: look.Paragraphs(steps, t.Wrap(look.Muted, s.guide.About, listWidth-4))}
	return append(t.Pane(top, width, topHeight),
		look.Beside(t.Pane(side, listWidth, height-topHeight), s.charts.Pane(t, 0, width-listWidth, height-topHeight))...)
}

func (s *guide) prompt(t look.Theme, width int) look.Pane {
	if s.stored != nil {
		p := look.Pane{Title: "Done", Ink: look.Good}
		for _, line := range s.stored {
			p.Body = append(p.Body, t.Wrap(look.Plain, line, width)...)
		}
		return p
	}
	var verdict []string
	switch {
	case s.fault != "":
		verdict = t.Warnings([]string{s.fault}, width)
	case s.sight == nil:
	case s.sight.Doubt == "":
		verdict = t.Wrap(look.Good, "✓ this fits: "+s.sight.Level, width)
	case s.refused:
		verdict = t.Warnings([]string{"not taken: " + s.sight.Doubt}, width)
	default:
		verdict = t.Warnings([]string{s.sight.Doubt}, width)
	}
	return look.Pane{
		Title: fmt.Sprintf("Step %d of %d", s.step+1, len(s.guide.Steps)), Ink: look.Accent,
		Body: look.Paragraphs(t.Wrap(look.Strong, s.guide.Steps[s.step].Prompt, width), verdict),
	}
}

func (s *guide) Keys() []ui.Binding {
	if s.stored != nil {
		return []ui.Binding{ui.Key("enter", "finish", "leave the correction", func() tea.Cmd { return s.app.Leave(s) })}
	}
	const measuring = "a standard is being measured"
	return append([]ui.Binding{
		ui.Key("enter", "measure", "measure the standard that is asked for", func() tea.Cmd { return s.take(false) }).Unless(s.busy, measuring),
		ui.Key("a", "take anyway", "take it despite the doubt, which every result will then mention", func() tea.Cmd { return s.take(true) }).
			Unless(s.busy, measuring).Unless(!s.refused, "only a standard that was not taken can be taken anyway"),
		ui.Key("b", "step back", "measure the standard before again", s.back).Unless(s.busy, measuring).Unless(s.step == 0, "this is the first standard"),
	}, s.charts.Keys(nil, 0, nil)...)
}

// rest is the time between live traces, which grows on a link that cannot keep up.
func (s *guide) rest() time.Duration {
	return max(s.app.Link().StatusInterval(), s.app.Link().Debt())
}
