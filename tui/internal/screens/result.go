package screens

import (
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/chart"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// curve returns the chosen antenna's curve, or nil if the result has none.
func (s *session) curve() *result.Curve {
	if s.result == nil || len(s.result.Curves) == 0 {
		return nil
	}
	return &s.result.Curves[s.antenna%len(s.result.Curves)]
}

// column returns the quantity of the result's chart on view. It is zero on a diagnostic.
func (s *session) column() result.Quantity {
	if _, i := s.resultCharts.Current(); i >= 0 {
		return s.columns[i]
	}
	return result.Quantity{}
}

func (s *session) onColumn() bool { return s.column().Key != "" }

// setResultCharts puts the two leading columns first, then the diagnostics, then the other columns.
func (s *session) setResultCharts() {
	s.columns, s.resultCharts.Empty = nil, "This result has no chart."
	var charts []view.Chart
	if s.result != nil {
		for _, curve := range s.result.Curves {
			for _, column := range curve.Columns {
				if len(curve.FrequencyHz) > 1 && !slices.Contains(s.columns, column.Quantity) && slices.ContainsFunc(column.Values, isNumber) {
					s.columns, charts = append(s.columns, column.Quantity), append(charts, s.columnChart(column.Quantity))
				}
			}
		}
	}
	leading := min(len(charts), 2)
	if leading == 2 && s.columns[1] == result.Uncertainty {
		leading = 1 // The first chart shows it as a band.
	}
	if s.info.Method == config.FieldCheck {
		leading = 0 // Its verdict is read from the limit lines.
	}
	s.columns = slices.Insert(s.columns, leading, make([]result.Quantity, len(s.page.Charts))...)
	diagnostics := slices.Clone(s.page.Charts)
	for i, d := range diagnostics {
		if slices.ContainsFunc(charts, func(c view.Chart) bool { return c.Title == d.Title }) {
			diagnostics[i].Title += " (diagnostic)"
		}
	}
	s.resultCharts.Set(slices.Insert(charts, leading, diagnostics...))
}

func isNumber(v float64) bool { return !math.IsNaN(v) }

// isUnwrapped reports whether values are a phase that runs on beyond ±180°, which needs saying.
func isUnwrapped(q result.Quantity, values []float64) bool {
	return q.Unit == "deg" && strings.Contains(strings.ToLower(q.Label), "phase") &&
		slices.ContainsFunc(values, func(deg float64) bool { return math.Abs(deg) > 180 })
}

// columnChart draws one quantity of all antennas, with the chosen one's uncertainty as a band.
func (s *session) columnChart(q result.Quantity) view.Chart {
	c := view.Chart{Title: q.Label, X: view.Axis{Unit: view.Hertz}, Y: view.Axis{Unit: q.Unit}}
	if q.IsUncertainty() {
		c.Y.Label = ui.UncertaintyLabel
	}
	for i := range s.result.Curves {
		curve := &s.result.Curves[i]
		values := curve.Values(q)
		// An antenna without this quantity keeps its place, and so its colour and symbol.
		c.Series = append(c.Series, view.Series{Name: curve.Antenna, X: curve.FrequencyHz, Y: values})
		if isUnwrapped(q, values) {
			c.Caption = "unwrapped"
		}
		u := curve.UncertaintyOf(q).Values
		if curve != s.curve() || len(u) != len(values) || !slices.ContainsFunc(u, isNumber) {
			continue
		}
		c.Caption = "dashed: ±U of " + curve.Antenna
		for _, sign := range []float64{1, -1} {
			bound := make([]float64, len(values))
			for k := range bound {
				bound[k] = values[k] + sign*u[k]
			}
			c.Series = append(c.Series, view.Series{Name: curve.Antenna, X: curve.FrequencyHz, Y: bound, Style: view.Limit})
		}
	}
	return c
}

func (s *session) resultView(t look.Theme, width, height int) []string {
	if s.result == nil && s.resultErr == nil {
		return t.Message(look.Muted, "analysing…", width, height)
	}
	lines := []string{s.resultCharts.Tabs(t, width)}
	if s.resultErr != nil {
		body := t.Wrap(look.Plain, s.resultErr.Error(), width-4)
		lines = append(t.Pane(look.Pane{Title: "No result", Ink: look.Bad, Body: body}, width, min(len(body)+2, height)), lines...)
	}
	if s.status.Cause != "" {
		lines = append(s.banner(t, width), lines...)
	}
	var table []string
	if s.onColumn() && height-len(lines) >= 19 {
		table = s.tablePane(t, " · t whole table", 0, width, max(6, height/4))
	}
	rest, right := height-len(lines)-len(table), sideWidth(width)
	lines = append(lines, look.Beside(s.resultCharts.Pane(t, s.cursorHz(), width-right, rest), s.resultSide(t, right, rest))...)
	return append(lines, table...)
}

// resultSide reads out the cursor beside a result's chart, and shows the fit beside a diagnostic.
func (s *session) resultSide(t look.Theme, width, height int) []string {
	inner, _ := look.Inside(width, height)
	if s.onColumn() {
		p := s.side("At "+look.Frequency(s.cursorHz()), s.readOut(t, s.column(), inner))
		p.after = t.Figures(nil, s.result.Facts, inner)
		return p.pane(t, width, height)
	}
	p := s.side("Fit", t.Figures(s.page.Tables, s.page.Facts, inner))
	hasCursor := func(c result.Curve) bool { return len(c.Columns) > 0 && ui.At(c.FrequencyHz, s.cursorHz()) >= 0 }
	if c := s.curve(); c != nil && len(c.Columns) > 0 && slices.ContainsFunc(s.result.Curves, hasCursor) {
		// The result stays in view, since it follows the keys that move a gate or change an order.
		p.pinned = append([]string{t.Paint(look.Strong, "At "+look.Frequency(s.cursorHz()))}, s.readOut(t, c.Columns[0].Quantity, inner)...)
	} else if s.result != nil && c == nil {
		p.figures = look.Paragraphs(p.figures, t.Figures(s.result.Tables, s.result.Facts, inner))
	}
	return p.pane(t, width, height)
}

// readOut lists a quantity at the cursor for each antenna.
func (s *session) readOut(t look.Theme, q result.Quantity, width int) []string {
	width = min(width, 48)
	lines := []string{t.Spread(t.Paint(look.Muted, q.Label), t.Paint(look.Muted, q.Unit), width)}
	for i := range s.result.Curves {
		curve := &s.result.Curves[i]
		at := ui.At(curve.FrequencyHz, s.cursorHz())
		value := t.Paint(look.Strong, valueText(q, valueAt(curve.Values(q), at)))
		if u := valueAt(curve.UncertaintyOf(q).Values, at); isNumber(u) {
			value += t.Clean(" ±" + look.Uncertainty(u, 2))
		}
		name := chart.Marker(t, i) + " " + t.Clean(curve.Antenna)
		if look.Width(name+value) >= width {
			lines, name = append(lines, name), ""
		}
		lines = append(lines, t.Spread(name, value, width))
	}
	return lines
}

// valueText words a value of a quantity.
func valueText(q result.Quantity, value float64) string {
	if q.IsUncertainty() {
		return look.Uncertainty(value, 2)
	}
	return look.Number(value, 2)
}

// valueAt is NaN where values has none.
func valueAt(values []float64, i int) float64 {
	if i < 0 || i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

func (s *session) antennaKey() ui.Binding {
	return ui.Key("p", "antenna", "choose the antenna for band, table and budget", func() tea.Cmd {
		s.antenna++
		s.setResultCharts()
		return nil
	}).Unless(s.result == nil || len(s.result.Curves) < 2, "there is no other antenna")
}

func (s *session) resultBindings() []ui.Binding {
	onward := slices.Concat(s.checkKeys(), []ui.Binding{s.nextKey(), s.historyKey(), s.exportKey()})
	controls, table, budget := s.controlKeys(), s.tableKey(), s.budgetKey()
	keys := s.chartKeys()
	if s.isLive() {
		keys = append([]ui.Binding{s.stopKey()}, keys...)
	}
	// The footer is short, so the keys that belong to the chart on view come first. The table's pane names its own.
	if s.onColumn() {
		keys = slices.Concat(keys, []ui.Binding{budget}, onward, []ui.Binding{table, s.antennaKey()}, controls)
	} else {
		keys = slices.Concat(keys, []ui.Binding{s.subjectKey()}, controls, []ui.Binding{table, budget}, onward)
	}
	if s.info.IsRun {
		keys = append(keys, s.retakeKey(), s.pauseKey(), ui.Key("v", "run", "show the run screen", s.toggleResult), s.logKey())
	}
	return append(keys, s.findingsKey())
}
