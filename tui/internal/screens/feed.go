package screens

import (
	"math"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/ui"
)

// feed is the state of a session's background work. Pages, results and choices
// are slow, so one runs at a time, and what was asked for meanwhile runs once after it.
type feed struct {
	started, busy, resting bool
	pageStale, resultStale bool
	// analysing is true while the result is being worked out.
	analysing bool
	choices   []view.Choice
	// refitting is true from a choice until the page that follows from it, which can take seconds.
	refitting bool
	// controls holds the method's keys that were pressed while the page was out of date.
	controls []string
	// revision is the one last asked for, and effort how long the source worked on it.
	revision int64
	effort   time.Duration
}

// leastRest is the least time between two charts that the run, and not a key, brings about.
const leastRest = 150 * time.Millisecond

// Show starts following the source.
func (s *session) Show() tea.Cmd {
	if s.feed.started {
		return nil
	}
	s.feed.started = true
	status := s.source.Status()
	s.feed.revision, s.feed.pageStale, s.feed.resultStale = status.Revision, true, true
	return tea.Batch(s.takeStatus(status), s.work())
}

// isNews reports whether a change must show at once, and cannot wait for the link's pace.
func isNews(old, now live.Status) bool {
	working := func(s live.State) bool { return s == live.Moving || s == live.Measuring }
	return old.State != now.State && (!working(old.State) || !working(now.State)) || old.PromptID != now.PromptID || old.Cause != now.Cause
}

// watch waits for the next status worth drawing.
func (s *session) watch() tea.Cmd {
	old, link := s.status, s.app.Link()
	return ui.Async(func() (*live.Status, error) {
		pace, changed := time.After(link.StatusInterval()), false
		for pace != nil || !changed {
			select {
			case <-s.closed:
				return nil, nil
			case <-pace:
				pace = nil
			case _, open := <-s.source.Changed():
				now := s.source.Status()
				if isNews(old, now) {
					return &now, nil
				}
				if changed = true; !open {
					return nil, nil
				}
			}
		}
		select {
		case <-s.closed:
			return nil, nil
		case <-link.Drained():
		}
		now := s.source.Status()
		return &now, nil
	}, func(status *live.Status, _ error) tea.Cmd {
		if status == nil || !s.app.Holds(s) {
			return nil
		}
		return s.takeStatus(*status)
	})
}

func (s *session) takeStatus(now live.Status) tea.Cmd {
	old := s.status
	s.status, s.info = now, s.source.Info()
	if !s.info.IsRun || !isNews(old, now) {
		if s.preview == nil && now.Preview != nil {
			s.takePreview()
		}
		return tea.Batch(s.watch(), s.rest())
	}
	if s.leaving && now.State.Ended() {
		// A cause may be an axis that could not be halted, which the user must see.
		if s.leaving = false; now.Cause == "" {
			return s.app.Leave(s)
		}
	}
	if now.State == live.Waiting || old.State != "" && (now.State == live.Done || now.Cause != "") {
		s.app.Link().Bell()
	}
	if now.State == live.Done || old.State == live.Done {
		// A result from before a retake, or from part of the run, must never pass for this one.
		s.result, s.resultErr, s.feed.resultStale = nil, nil, true
	}
	if now.State != live.Stopped && (now.State != live.Paused || now.Cause != "") {
		s.showResult = now.State == live.Done
	}
	if now.State == live.Waiting && old.PromptID != now.PromptID {
		s.selection.Subject, s.bestPreviewDB = "", math.Inf(-1)
		s.runCharts.Show(previewTitle)
	}
	s.takePreview()
	return tea.Batch(s.watch(), s.catchUp())
}

// steadyDB is the change within which a live trace counts as still. It is then
// not drawn again, so a run that waits for its operator sends nothing.
const steadyDB = 0.05

func (s *session) previewIsStale() bool {
	shown, latest := s.preview, s.status.Preview
	if shown == nil || latest == nil {
		return shown != latest
	}
	steady := func(a, b float64) bool { return a == b || math.Abs(a-b) < steadyDB || !isNumber(a) && !isNumber(b) }
	if c, _ := s.runCharts.Current(); c.Title == reflectionTitle && !slices.EqualFunc(shown.ReflectionDB, latest.ReflectionDB, steady) {
		return true
	}
	return !slices.Equal(shown.FrequencyHz, latest.FrequencyHz) || !slices.EqualFunc(shown.LevelDB, latest.LevelDB, steady)
}

// rest brings the charts up to date once the link and the processor can afford it.
func (s *session) rest() tea.Cmd {
	if s.feed.resting || s.feed.busy || s.feed.revision == s.status.Revision && !s.previewIsStale() {
		return nil
	}
	s.feed.resting = true
	link, pause := s.app.Link(), max(leastRest, s.feed.effort)
	return ui.Try(func() error {
		// The status line draws on the link too, so the wait has a limit.
		for deadline := time.Now().Add(20 * time.Second); pause > 0 && time.Now().Before(deadline); pause = link.Debt() {
			select {
			case <-s.closed:
				return nil
			case <-time.After(pause):
			}
		}
		return nil
	}, func(error) tea.Cmd {
		s.feed.resting = false
		return s.catchUp()
	})
}

func (s *session) catchUp() tea.Cmd {
	if s.previewIsStale() {
		s.takePreview()
	}
	if s.feed.revision != s.status.Revision {
		s.feed.revision, s.feed.effort = s.status.Revision, 0
		s.feed.pageStale, s.feed.resultStale = true, true
	}
	return s.work()
}

func (s *session) reloadPage() tea.Cmd {
	s.feed.pageStale = true
	return s.work()
}

// resultPending reports whether the result on view is missing or about to be replaced.
func (s *session) resultPending() bool {
	return s.feed.resultStale || s.feed.analysing || s.feed.choices != nil
}

// pressControl waits its turn, since what a control does depends on the page that the one before brings.
func (s *session) pressControl(key string) tea.Cmd {
	const mostWaiting = 4 // A held key must not run on for long after it is let go.
	if len(s.feed.controls) < mostWaiting {
		s.feed.controls = append(s.feed.controls, key)
	}
	return s.work()
}

func (s *session) applyControl() {
	key := s.feed.controls[0]
	s.feed.controls = s.feed.controls[1:]
	i := slices.IndexFunc(s.page.Controls, func(c view.Control) bool { return c.Key == key && c.Disabled == "" })
	if i < 0 {
		return
	}
	if c := s.page.Controls[i]; c.Select != nil {
		s.selection = *c.Select
	}
	s.feed.choices, s.feed.pageStale = s.page.Controls[i].Choices, true
	s.feed.refitting = len(s.feed.choices) > 0
}

// work starts the most pressing piece of background work, unless one is running.
func (s *session) work() tea.Cmd {
	f := &s.feed
	if f.busy || !s.app.Holds(s) {
		return nil
	}
	for len(f.controls) > 0 && !f.pageStale {
		s.applyControl()
	}
	switch {
	case len(f.choices) > 0:
		choices := f.choices
		return background(s, func() error { return s.source.Choose(choices) }, func(err error) {
			f.choices, f.pageStale, f.resultStale = nil, true, true
			if err != nil {
				s.app.Say(err.Error())
			}
		})
	case f.resultStale && s.showResult && (!f.pageStale || s.result == nil):
		f.resultStale, f.analysing = false, true
		return s.loadResult()
	case f.pageStale:
		f.choices, f.pageStale = nil, false
		return s.loadPage()
	}
	return s.rest()
}

func (s *session) loadPage() tea.Cmd {
	selection := s.selection
	var history []live.Event
	return background(s, func() view.Page {
		history = s.source.History()
		return s.source.Page(selection)
	}, func(page view.Page) {
		s.page, s.history, s.feed.refitting = page, history, false
		s.setRunCharts()
		s.setResultCharts()
	})
}

func (s *session) loadResult() tea.Cmd {
	var r *result.Result
	wasDone := s.status.State == live.Done
	return background(s, func() (err error) {
		r, err = s.source.Result()
		return err
	}, func(err error) {
		s.feed.analysing = false
		if wasDone != (s.status.State == live.Done) {
			return // It is of a run that has since finished, or begun again.
		}
		if s.result, s.resultErr = r, err; err != nil {
			s.result = nil
		}
		s.setResultCharts()
	})
}

// background runs one piece of work, and then the next.
func background[T any](s *session, work func() T, then func(T)) tea.Cmd {
	s.feed.busy = true
	began := time.Now()
	return ui.Async(func() (T, error) { return work(), nil }, func(value T, _ error) tea.Cmd {
		s.feed.busy, s.feed.effort = false, min(s.feed.effort+time.Since(began), 3*time.Second)
		then(value)
		return s.work()
	})
}
