package screens

import (
	"fmt"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// plan shows what a job would do, before anything is touched.
type plan struct {
	app      *ui.App
	options  model.Options
	outline  *model.Outline
	charts   ui.Charts
	steps    ui.Scroll
	cursorHz float64
}

func showPlan(app *ui.App, o model.Options) tea.Cmd {
	p := &plan{app: app, options: o}
	return tea.Batch(app.Push(p), ui.Async(func() (model.Outline, error) { return model.Plan(o) }, func(outline model.Outline, err error) tea.Cmd {
		if err != nil && app.Holds(p) {
			return tea.Batch(app.Leave(p), app.Fail("Cannot plan "+o.Job+o.Template, err))
		}
		p.outline, p.cursorHz = &outline, outline.Page.Selection.FrequencyHz
		p.charts.Set(outline.Page.Charts)
		return nil
	}))
}

func (p *plan) Header() ui.Header {
	h := ui.Header{Title: p.options.Job + p.options.Template, State: "plan", StateInk: look.Muted}
	if p.outline != nil {
		h.Title = titleOf(p.outline.Method, p.outline.Name)
	}
	if p.options.Bench == model.SimBench {
		h.Badge = "SIMULATED"
	}
	return h
}

func (p *plan) View(t look.Theme, width, height int) []string {
	if p.outline == nil {
		return t.Message(look.Muted, "planning…", width, height)
	}
	right := sideWidth(width)
	page, left := p.outline.Page, width-right
	figures := side{title: "Plan", figures: p.figures(t, right-4), warnings: page.Warnings}.pane(t, right, height)
	steps := look.Pane{Title: "Mountings", Body: p.mountings(t, left-4)}
	if len(page.Charts) == 0 {
		return look.Beside(p.steps.Pane(t, steps, left, height), figures)
	}
	rows := min(len(steps.Body)+2, height*2/5)
	return look.Beside(slices.Concat(p.charts.Pane(t, p.cursorHz, left, height-rows), p.steps.Pane(t, steps, left, rows)), figures)
}

func (p *plan) figures(t look.Theme, width int) []string {
	o := p.outline
	return look.Paragraphs(t.Figures(nil, []view.Fact{
		{Name: "bench", Value: benchName(p.options.Bench)},
		{Name: "mountings", Value: strconv.Itoa(len(o.Mountings))},
		{Name: "steps", Value: strconv.Itoa(o.Steps)},
		{Name: "instrument time", Value: look.Clock(o.Duration)},
	}, width), t.Figures(o.Page.Tables, o.Page.Facts, width))
}

func (p *plan) mountings(t look.Theme, width int) []string {
	var blocks [][]string
	for i, m := range p.outline.Mountings {
		title := t.Spread(t.Paint(look.Strong, fmt.Sprintf("%d  %s", i+1, m.Title)), t.Paint(look.Muted, view.Count(m.Steps, "step")), width)
		blocks = append(blocks, append([]string{title}, t.Hang("   ", look.Plain, m.Prompt, width)...))
	}
	return look.Paragraphs(blocks...)
}

func (p *plan) Keys() []ui.Binding {
	if p.outline == nil {
		return nil
	}
	findings := &ui.Reader{Title: "Plan", Body: func(t look.Theme, width int) []string {
		return look.Paragraphs(section(t, "Warnings", t.Warnings(p.outline.Page.Warnings, width)),
			section(t, "Figures", p.figures(t, width)), section(t, "Mountings", p.mountings(t, width)))
	}}
	return slices.Concat(
		[]ui.Binding{ui.Key("enter", "start", "start measuring", func() tea.Cmd { return start(p.app, p, p.options) })},
		p.steps.Keys(),
		p.charts.Keys(p.outline.Page.FrequencyHz, p.cursorHz, func(hz float64) tea.Cmd {
			p.cursorHz = hz
			return nil
		}),
		[]ui.Binding{readerKey(p.app, "f", "findings", "read all warnings and figures in full", findings)})
}
