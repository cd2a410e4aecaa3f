package screens

import (
	"errors"
	"sync"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/model/live"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// Session returns the screen of a session that the caller will close.
func Session(app *ui.App, s *model.Session) ui.Screen { return newSession(app, s, false) }

// opening stands in for a session while it is read or started.
type opening struct {
	title string
	// starts is true if opening sets a run going, which must stop if nobody is left to see it.
	starts  bool
	session func() (*model.Session, error)
	taken   bool
}

// openRun shows a session that exists already: a run, or a job with data files.
func openRun(app *ui.App, path string) tea.Cmd {
	return open(app, nil, &opening{title: path, session: func() (*model.Session, error) { return model.Open(path) }})
}

// startRun starts a run off the update loop, and shows it in place of old, or on top if old is nil.
func startRun(app *ui.App, old ui.Screen, title string, start func() (*model.Session, error)) tea.Cmd {
	return open(app, old, &opening{title: title, starts: true, session: start})
}

func open(app *ui.App, old ui.Screen, o *opening) tea.Cmd {
	o.session = sync.OnceValues(o.session)
	return tea.Batch(app.Push(o), ui.Async(o.session, func(s *model.Session, err error) tea.Cmd {
		switch {
		case !app.Holds(o):
			return nil
		case err != nil:
			return tea.Batch(app.Leave(o), app.Fail("Cannot open "+o.title, err))
		case !app.Holds(old):
			old = o
		}
		o.taken = true
		return app.Replace(old, newSession(app, s, true))
	}))
}

func (o *opening) Header() ui.Header  { return ui.Header{Title: o.title} }
func (o *opening) Keys() []ui.Binding { return nil }

func (o *opening) View(t look.Theme, width, height int) []string {
	return t.Message(look.Muted, "opening…", width, height)
}

// Close lets go of a session that the user did not wait for.
func (o *opening) Close() error {
	if o.taken {
		return nil
	}
	s, err := o.session()
	if err != nil {
		return nil // It was shown, or nobody waits for it.
	}
	if o.starts && !s.Status().State.Ended() {
		err = s.Send(live.Command{Verb: live.Stop})
	}
	return errors.Join(err, s.Close())
}
