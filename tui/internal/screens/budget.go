package screens

import (
	"math"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// budget shows the chosen antenna's uncertainty budget at the cursor.
type budget struct {
	run    *session
	scroll ui.Scroll
}

func (s *session) budgetKey() ui.Binding {
	found := false
	if s.result != nil {
		for _, c := range s.result.Curves {
			found = found || c.Budget != nil
		}
	}
	return ui.Key("b", "budget", "show the uncertainty budget at the cursor", func() tea.Cmd {
		for s.curve().Budget == nil {
			s.antenna++
		}
		s.setResultCharts()
		return s.app.Push(&budget{run: s})
	}).Unless(!found, "this result has no budget")
}

func (b *budget) Header() ui.Header { return ui.Header{} }

func (b *budget) View(t look.Theme, width, height int) []string {
	curve := b.run.curve()
	inner, rows := look.Inside(width, height)
	if curve == nil || curve.Budget == nil {
		return t.Pane(look.Pane{Title: "Uncertainty budget", Body: t.Message(look.Muted, "This antenna has no budget.", inner, rows)}, width, height)
	}
	hz := b.run.cursorOn(curve.FrequencyHz)
	p := look.Pane{
		Title: "Uncertainty budget · " + curve.Antenna + " · " + look.Frequency(hz),
		Body:  budgetLines(t, curve.Budget, ui.Nearest(curve.FrequencyHz, hz), inner),
	}
	var charts ui.Charts
	if spare := height - len(p.Body) - 2; spare >= 9 && len(curve.FrequencyHz) > 1 {
		charts.Set([]view.Chart{{
			Title: "Expanded uncertainty", X: view.Axis{Unit: view.Hertz}, Y: view.Axis{Label: ui.UncertaintyLabel, Unit: "dB"},
			Series: []view.Series{{X: curve.FrequencyHz, Y: curve.Budget.ExpandedDB}},
		}})
		return append(b.scroll.Pane(t, p, width, height-spare), charts.Pane(t, hz, width, spare)...)
	}
	return b.scroll.Pane(t, p, width, height)
}

func budgetLines(t look.Theme, b *result.Budget, at, width int) []string {
	table := view.Table{Header: []string{"term", "from", "shape", "u dB", "c", "|c|u dB", "dof"}}
	var parts []float64
	for _, term := range b.Terms {
		u, c := valueAt(term.StandardDB, at), valueAt(term.Sensitivity, at)
		parts = append(parts, math.Abs(c*u))
		table.Rows = append(table.Rows, []string{
			term.Name, term.Source, term.Distribution,
			look.Number(u, 3), look.Number(c, 2), look.Number(math.Abs(c*u), 3), dofText(valueAt(term.Dof, at)),
		})
	}
	lines, combined := t.Table(table, width), valueAt(b.CombinedDB, at)
	used := 0
	for _, line := range lines {
		used = max(used, look.Width(line))
	}
	if room := min(width-used-2, 30); room >= 6 && len(lines) == len(parts)+1 {
		for i, part := range parts {
			lines[i+1] = t.Fit(lines[i+1], used+2) + t.Bar(look.Series(0), part/combined, room)
		}
	}
	facts := []view.Fact{
		{Name: "combined standard uncertainty", Value: look.Uncertainty(combined, 3) + " dB"},
		{Name: "effective degrees of freedom", Value: dofText(valueAt(b.Dof, at))},
		{Name: "coverage factor", Value: look.Number(valueAt(b.Coverage, at), 2)},
		{Name: "expanded uncertainty, about 95 %", Value: look.Uncertainty(valueAt(b.ExpandedDB, at), 3) + " dB"},
	}
	if b.MonteCarloDB != nil {
		facts = append(facts, view.Fact{Name: "Monte Carlo check, 95 %", Value: look.Uncertainty(valueAt(b.MonteCarloDB, at), 3) + " dB"})
	}
	var missing []string
	if len(b.Undeclared) > 0 {
		missing = t.Warnings([]string{"Not in this budget: " + strings.Join(b.Undeclared, ", ") + ". Add [[uncertainty]] entries to the job."}, width)
	}
	legend := t.Wrap(look.Muted, "u standard uncertainty · c sensitivity · dof degrees of freedom", width)
	return look.Paragraphs(lines, t.Figures(nil, facts, width), missing, legend)
}

func dofText(dof float64) string {
	if dof > 9999 && !math.IsInf(dof, 1) {
		return ">9999"
	}
	return look.Number(dof, 0)
}

func (b *budget) Keys() []ui.Binding {
	s := b.run
	var keys []ui.Binding
	if curve := s.curve(); curve != nil {
		keys = ui.CursorKeys(curve.FrequencyHz, s.cursorOn(curve.FrequencyHz), s.moveCursor)[:1]
	}
	return append(append(keys, b.scroll.Keys()...), s.antennaKey(), ui.Key("b", "", "go back", s.app.Pop).Quietly())
}
