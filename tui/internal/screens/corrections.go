package screens

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

func (h *home) correctKey() ui.Binding {
	return ui.Key("c", "correct", "correct the analyser's errors with short, open, load and through", func() tea.Cmd {
		return h.app.Push(newCorrections(h, h.bench()))
	}).Unless(h.bench() == model.SimBench, "the simulated bench needs no correction; d sets up a real one")
}

// corrections sets up a new error correction, and lists the stored ones.
type corrections struct {
	app     *ui.App
	options model.CorrectOptions
	jobs    []string
	stored  []model.StoredCorrection
	list    ui.List
	// connecting is true while the analyser is being reached.
	connecting bool
}

func newCorrections(h *home, bench string) *corrections {
	c := &corrections{app: h.app, options: model.CorrectOptions{Bench: bench}}
	for _, job := range h.listing.Jobs {
		if job.Problem == "" && !job.FromFiles {
			c.jobs = append(c.jobs, job.Path)
		}
	}
	if job := h.chosen().job; job != nil && slices.Contains(c.jobs, job.Path) {
		c.options.Job = job.Path
	} else if len(c.jobs) > 0 {
		c.options.Job = c.jobs[0]
	}
	return c
}

// Show reads the stored corrections again.
func (c *corrections) Show() tea.Cmd {
	var named string
	bench := c.options.Bench
	return ui.Async(func() ([]model.StoredCorrection, error) {
		named = model.BenchCorrection(bench)
		return model.Corrections()
	}, func(stored []model.StoredCorrection, err error) tea.Cmd {
		c.stored, c.options.Name = stored, cmp.Or(c.options.Name, named, "field")
		if err != nil {
			c.app.Say(err.Error())
		}
		return nil
	})
}

// former returns the stored correction that a new one would replace, and takes its settings from.
func (c *corrections) former() model.StoredCorrection {
	if i := slices.IndexFunc(c.stored, func(s model.StoredCorrection) bool { return s.Name == c.options.Name }); i >= 0 {
		return c.stored[i]
	}
	return model.StoredCorrection{}
}

func (c *corrections) band() string {
	switch o := c.options; {
	case o.Job != "":
		return "as " + filepath.Base(o.Job)
	case o.Start != "":
		return o.Start + " to " + o.Stop
	}
	return c.former().Band
}

func (c *corrections) rows() []row {
	o, former := &c.options, c.former()
	setting := func(name, value, about string, do func() tea.Cmd) row {
		return row{ui.Item{Section: "New correction", Text: name, Note: value}, []string{about}, "change", do}
	}
	isolation := former.Isolation
	if o.Isolation != nil {
		isolation = *o.Isolation
	}
	rows := []row{
		{ui.Item{Section: "New correction", Text: "begin"}, []string{"Asks for each standard in turn, with a live trace. Have the cables in place as you will measure with them."}, "begin", c.begin},
		setting("name", o.Name, "A bench or a job names the correction that it uses.", c.askName),
		setting("band", cmp.Or(c.band(), "not set"), "A job's own frequencies are best, as nothing is then interpolated.", c.askBand),
		setting("kind", cmp.Or(o.Kind, former.Kind, "enhanced"), "How much is removed, and so how many standards it takes.", c.askKind),
		setting("kit", cmp.Or(o.Kit, former.Kit, model.IdealKit), "A file with the standards' definitions.", c.askKit),
		setting("isolation", map[bool]string{false: "no", true: "yes"}[isolation], "Also removes the leakage between the ports. It takes two loads.", func() tea.Cmd {
			o.Isolation = new(!isolation)
			return nil
		}),
	}
	if former.Name != "" {
		rows[0].about = append(rows[0].about, fmt.Sprintf("Once finished, it replaces the stored %q.", o.Name))
	}
	for _, s := range c.stored {
		r := row{ui.Item{Section: "Stored", Text: s.Name, Note: s.Age + " old"},
			[]string{fmt.Sprintf("%s, %s kit", s.Kind, s.Kit), fmt.Sprintf("%s, %d points", s.Band, s.Points), s.Analyzer}, "make again",
			func() tea.Cmd { return c.connect(model.CorrectOptions{Name: s.Name, Bench: o.Bench}) }}
		if s.Simulated {
			r.about = append(r.about, "SIMULATED")
		}
		if s.Problem != "" {
			r.Note, r.NoteInk, r.about = "! damaged", look.Warn, []string{s.Problem}
		} else if s.Stale {
			r.Note, r.NoteInk = "! stale, "+s.Age, look.Warn
		}
		rows = append(rows, r)
	}
	return rows
}

func (c *corrections) askName() tea.Cmd {
	return c.app.AskText(ui.Question{Title: "Name", Text: "Letters, digits and dashes.", Value: c.options.Name, Check: needed("a name"), Do: func(name string) tea.Cmd {
		c.options.Name = strings.TrimSpace(name)
		return nil
	}})
}

func (c *corrections) askBand() tea.Cmd {
	typed := func() tea.Cmd {
		return c.app.AskText(ui.Question{Title: "Band", Text: "Such as: 100 MHz to 1 GHz", Check: func(answer string) error {
			if !strings.Contains(answer, " to ") {
				return errors.New(`write two frequencies with "to" between them`)
			}
			return nil
		}, Do: func(answer string) tea.Cmd {
			c.options.Job = ""
			c.options.Start, c.options.Stop, _ = strings.Cut(answer, " to ")
			return nil
		}})
	}
	if len(c.jobs) == 0 {
		return typed()
	}
	var options []ui.Option
	for _, job := range c.jobs {
		options = append(options, ui.Option{Text: filepath.Base(job), Do: func() tea.Cmd {
			c.options.Job, c.options.Start, c.options.Stop = job, "", ""
			return nil
		}})
	}
	return c.app.Ask("Band", "Whose frequencies?", 0, append(options, ui.Option{Text: "type a band", Do: typed})...)
}

func (c *corrections) askKind() tea.Cmd {
	kind := func(name, note string) ui.Option {
		return ui.Option{Text: name, Note: note, Do: func() tea.Cmd {
			c.options.Kind = name
			return nil
		}}
	}
	return c.app.Ask("Kind", "Which errors are removed?", 1, kind("response", "the cables' loss: a through alone"),
		kind("enhanced", "port 1's too: four standards"), kind("full", "all twelve: the analyser must drive port 2"))
}

func (c *corrections) askKit() tea.Cmd {
	return c.app.AskText(ui.Question{Title: "Kit", Text: "The kit's file, or the word ideal.", Value: c.options.Kit, Do: func(kit string) tea.Cmd {
		c.options.Kit = strings.TrimSpace(kit)
		return nil
	}})
}

func (c *corrections) begin() tea.Cmd {
	if c.band() == "" {
		return c.askBand()
	}
	return c.connect(c.options)
}

func (c *corrections) connect(o model.CorrectOptions) tea.Cmd {
	c.connecting = true
	return ui.Async(func() (*model.Guide, error) { return model.Correct(context.Background(), o) }, func(g *model.Guide, err error) tea.Cmd {
		c.connecting = false
		switch {
		case !c.app.Holds(c) && err == nil:
			return ui.Try(g.Close, func(error) tea.Cmd { return nil })
		case !c.app.Holds(c):
			return nil
		case err != nil:
			return c.app.Fail("Cannot begin the correction", err)
		}
		return c.app.Replace(c, Guide(c.app, g))
	})
}

func (c *corrections) Header() ui.Header {
	if c.connecting {
		return ui.Header{Title: "error correction", State: "▶ connecting", StateInk: look.Accent}
	}
	return ui.Header{Title: "error correction"}
}

func (c *corrections) View(t look.Theme, width, height int) []string {
	return viewRows(t, look.Pane{Title: "Corrections", Note: "bench: " + benchName(c.options.Bench)}, &c.list, c.rows(), width, height)
}

func (c *corrections) Keys() []ui.Binding {
	enter := chosenRow(&c.list, c.rows()).key().Unless(c.connecting, "the analyser is being reached")
	return append([]ui.Binding{enter.Unless(c.options.Name == "", "the corrections are still being read")}, c.list.Keys()...)
}
