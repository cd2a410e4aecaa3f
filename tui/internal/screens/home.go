package screens

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/model/live"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// home lists live runs, the jobs here, recent runs and the templates.
type home struct {
	app          *ui.App
	dir, version string
	listing      model.Listing
	entries      []entry
	list         ui.List
	// benchIndex counts through the listing's benches, then the simulated one.
	benchIndex int
	// visits grows each time the screen comes to the top, which ends the polling of the visit before.
	visits int
}

// entry is one line of the home screen. One of its fields is set.
type entry struct {
	job      *model.JobEntry
	run      *model.RunEntry
	template *config.Template
}

// Home returns the home screen for a folder.
func Home(app *ui.App, dir, version string) ui.Screen {
	return &home{app: app, dir: dir, version: version}
}

// Show reads the folder again.
func (h *home) Show() tea.Cmd {
	h.visits++
	return h.browse(0)
}

// browse reads the folder after a delay, and goes on doing so while a run is live.
func (h *home) browse(delay time.Duration) tea.Cmd {
	visit := h.visits
	return ui.Async(func() (model.Listing, error) {
		time.Sleep(delay)
		return model.Browse(h.dir), nil
	}, func(listing model.Listing, _ error) tea.Cmd {
		if visit != h.visits {
			return nil
		}
		h.take(listing)
		if h.app.Top() == ui.Screen(h) && slices.ContainsFunc(listing.Runs, func(r model.RunEntry) bool { return r.Live }) {
			return h.browse(2 * time.Second)
		}
		return nil
	})
}

func (e entry) id() string {
	switch {
	case e.job != nil:
		return e.job.Path
	case e.run != nil:
		return e.run.Path
	case e.template != nil:
		return e.template.Name
	}
	return ""
}

// take lists what was found. The choice stays where it was, or falls on the first thing that can be run.
func (h *home) take(listing model.Listing) {
	before := h.chosen().id()
	h.listing, h.entries, h.list.Items = listing, nil, nil
	add := func(e entry, item ui.Item) {
		h.entries, h.list.Items = append(h.entries, e), append(h.list.Items, item)
	}
	addRuns := func(section string, isLive bool) {
		for _, r := range listing.Runs {
			if r.Live == isLive {
				note, ink := runNote(r)
				add(entry{run: &r}, ui.Item{Section: section, Text: strings.TrimSuffix(filepath.Base(r.Path), ".antcal"), Note: note, NoteInk: ink})
			}
		}
	}
	addRuns("Live runs", true)
	for _, j := range listing.Jobs {
		item := ui.Item{Section: "Jobs here", Text: filepath.Base(j.Path), Note: j.Method}
		if j.Problem != "" {
			item.Note, item.NoteInk = "! faulty", look.Warn
		}
		add(entry{job: &j}, item)
	}
	addRuns("Recent runs", false)
	for _, template := range config.Templates() {
		add(entry{template: &template}, ui.Item{Section: "Try on the simulated bench", Text: template.Name})
	}
	if h.list.Index = slices.IndexFunc(h.entries, func(e entry) bool { return e.id() == before }); h.list.Index < 0 {
		h.list.Index = slices.IndexFunc(h.entries, func(e entry) bool {
			return e.template != nil || e.job != nil && e.job.Problem == "" || e.run != nil && e.run.Live
		})
	}
}

func runNote(r model.RunEntry) (string, look.Ink) {
	if r.Problem != "" {
		return "! damaged", look.Warn
	}
	if r.Live || r.State.Ended() {
		return stateLabel(r.State)
	}
	return "■ interrupted", look.Warn
}

// chosen returns the entry under the cursor. It is zero until the folder has been read.
func (h *home) chosen() entry {
	if h.list.Index < 0 || h.list.Index >= len(h.entries) {
		return entry{}
	}
	return h.entries[h.list.Index]
}

// bench returns the bench that jobs run on, as model.Options names it.
func (h *home) bench() string {
	if i := h.benchIndex % (len(h.listing.Benches) + 1); i < len(h.listing.Benches) {
		return h.listing.Benches[i]
	}
	return model.SimBench
}

func benchName(bench string) string {
	if bench == model.SimBench {
		return "simulated"
	}
	return filepath.Base(bench)
}

// options returns how to measure the chosen entry, if it is one that is measured.
func (h *home) options() (model.Options, bool) {
	switch e := h.chosen(); {
	case e.template != nil:
		return model.Options{Template: e.template.Name, Bench: model.SimBench}, true
	case e.job != nil && !e.job.FromFiles:
		return model.Options{Job: e.job.Path, Bench: h.bench()}, true
	}
	return model.Options{}, false
}

func (h *home) Header() ui.Header {
	return ui.Header{Title: "antenna calibration", State: h.version, StateInk: look.Muted}
}

func (h *home) View(t look.Theme, width, height int) []string {
	left := min(width*11/20, 64)
	listWidth, rows := look.Inside(left, height)
	title, body := h.describe(t, min(width-left-4, 72))
	return look.Beside(
		t.Pane(look.Pane{Title: "Home", Note: "bench: " + benchName(h.bench()), Body: h.list.View(t, listWidth, rows)}, left, height),
		t.Pane(look.Pane{Title: title, Body: body}, width-left, height))
}

// describe says what the chosen entry is, and what Enter does with it.
func (h *home) describe(t look.Theme, width int) (title string, body []string) {
	var facts []view.Fact
	var about, problem, action, hint string
	e := h.chosen()
	switch {
	case e.template != nil:
		about, action = e.template.Summary, "runs it on the simulated bench. No instrument is needed, and its data is marked as simulated."
		hint = "To measure your own antennas, start from this job:\n  antcal init " + e.template.Name
	case e.job != nil && e.job.FromFiles:
		facts = []view.Fact{{Name: "method", Value: e.job.Method}, {Name: "data", Value: "from files"}}
		problem, action = e.job.Problem, "analyses it and shows the result."
	case e.job != nil:
		facts = []view.Fact{{Name: "method", Value: e.job.Method}, {Name: "bench", Value: benchName(h.bench())}}
		problem, action = e.job.Problem, "starts measuring."
		if len(h.listing.Benches) == 0 {
			action, hint = "runs it on the simulated bench.", "To use your instruments, describe them in bench.toml."
		}
	case e.run != nil:
		facts, problem, action, hint = runFacts(*e.run), e.run.Problem, "opens it; space then goes on with it.", e.run.Path
		if e.run.Live {
			action = "joins it."
		} else if e.run.State == live.Done {
			action = "shows the result."
		}
	default:
		return "", nil
	}
	title = filepath.Base(e.id())
	if problem != "" {
		return title, t.Warnings([]string{problem}, width)
	}
	if about != "" {
		body = t.Wrap(look.Plain, about, width)
	}
	return title, look.Paragraphs(body, t.Figures(nil, facts, width),
		t.Hang(t.Paint(look.Accent, "enter "), look.Plain, action, width), t.Wrap(look.Muted, hint, width))
}

func runFacts(r model.RunEntry) []view.Fact {
	facts := []view.Fact{
		{Name: "name", Value: r.Name},
		{Name: "method", Value: r.Method},
		{Name: "begun", Value: r.Created.Local().Format("2006-01-02 15:04")},
		{Name: "steps done", Value: fmt.Sprintf("%d of %d", r.Done, r.Steps)},
	}
	if r.Simulated {
		facts = append(facts, view.Fact{Name: "data", Value: "SIMULATED"})
	}
	return facts
}

func (h *home) Keys() []ui.Binding {
	e := h.chosen()
	o, measured := h.options()
	enter := ui.Key("enter", "open", "start the chosen job, or open the chosen run", func() tea.Cmd { return openRun(h.app, e.id()) })
	if measured {
		enter.Help, enter.Do = "start", func(string) tea.Cmd { return start(h.app, nil, o) }
	}
	keys := append([]ui.Binding{enter.Unless(e.id() == "", "the folder is still being read")}, h.list.Keys()...)
	keys = append(keys,
		ui.Key("p", "plan", "show the steps, time and warnings, touching nothing", func() tea.Cmd { return showPlan(h.app, o) }).
			Unless(!measured, "only a job that is measured has a plan"),
		ui.Key("b", "bench", "choose the bench that jobs run on", func() tea.Cmd {
			h.benchIndex++
			return nil
		}).Unless(len(h.listing.Benches) == 0, "there is no bench file, so jobs are simulated"))
	keys = slices.Concat(keys, []ui.Binding{h.correctKey(), h.devicesKey()}, h.formKeys())
	return append(keys, ui.Key("tab", "section", "go to the next section", h.nextSection).Quietly(),
		ui.Key("r", "", "read the folder again", h.Show).Quietly())
}

func (h *home) nextSection() tea.Cmd {
	items, from := h.list.Items, max(h.list.Index, 0)
	for step := range items {
		if i := (from + step) % len(items); items[i].Section != items[from].Section {
			h.list.Index = i
			break
		}
	}
	return nil
}

// start measures a job or a template, and shows it in place of old, or on top if old is nil.
func start(app *ui.App, old ui.Screen, o model.Options) tea.Cmd {
	return startRun(app, old, o.Job+o.Template, func() (*model.Session, error) { return model.Start(o) })
}
