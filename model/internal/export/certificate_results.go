package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/export/paper"
	"antcal/model/internal/export/plot"
	"antcal/model/internal/finite"
	"antcal/model/result"
	"antcal/model/view"
)

const (
	// mostColumns fit across a page beside the frequency.
	mostColumns = 9
	// mostSubjects bounds the pairs whose diagnostics are drawn.
	mostSubjects = 6
)

func (t *task) resultBlocks() (blocks []paper.Block) {
	for _, c := range t.shown.Curves {
		if len(c.FrequencyHz) > manyPoints {
			t.note("%s has %d frequencies, and each gets a row; --step makes a shorter certificate", c.Antenna, len(c.FrequencyHz))
		}
		blocks = append(blocks, paper.Block{Heading: "Results: " + t.item(c.Antenna), Text: uncertaintyStatement(c), Figures: mainFigures(c)})
		if c.Budget != nil && len(c.Budget.Terms) > 0 {
			blocks = append(blocks, budgetBlock(c))
		}
		for _, columns := range tableColumns(c) {
			table := valueTable(c, columns)
			table.Caption = "Results of " + t.item(c.Antenna)
			blocks = append(blocks, folded(table)...)
		}
	}
	return blocks
}

func mainFigures(c result.Curve) (figures []plot.Figure) {
	for i, column := range c.Columns {
		f := columnFigure([]result.Curve{c}, column.Quantity)
		if (i == 0 || c.UncertaintyOf(column.Quantity).Values != nil) && len(figures) < 2 && len(c.FrequencyHz) > 1 && plot.Drawable(f.Chart) {
			f.Series[0].Name = ""
			figures = append(figures, f)
		}
	}
	return figures
}

func uncertaintyStatement(c result.Curve) string {
	if !slices.ContainsFunc(c.Values(result.Uncertainty), finite.Real) {
		return "No uncertainty has been evaluated for these figures."
	}
	var served []string
	others := ""
	for _, column := range c.Columns {
		switch u := c.UncertaintyOf(column.Quantity); {
		case u.Key == result.Uncertainty.Key:
			served = append(served, "“"+column.Label+"”")
		case u.Values != nil && !isAside(column):
			others = " Each further U belongs to the figures before it, and has its own budget and the same probability."
		}
	}
	factor := "k in the table"
	if factors := coverageFactors(c); len(factors) == 1 {
		factor = "k\u00a0=\u00a0" + factors[0]
	}
	return fmt.Sprintf("U is the expanded uncertainty of %s: the combined standard uncertainty times the coverage factor %s, "+
		"for a coverage probability of about 95\u00a0%%. It is rounded up.%s Figures without a U are for information.", analysis.List(served), factor, others)
}

// isAside knows a range's own calibration and a simulation's truth, which are not results of the item.
func isAside(c result.Column) bool {
	return strings.HasPrefix(c.Key, "range_") || strings.HasPrefix(c.Key, "simulated_")
}

func coverageFactors(c result.Curve) []string {
	if c.Budget == nil {
		return []string{"2"}
	}
	return distinct(curve.Map(c.Budget.Coverage, func(k float64) string { return figure(result.Quantity{}, k, 2) }))
}

var coverage = result.Quantity{Key: "coverage_factor", Label: "k"}

// tableColumns sets each uncertainty after the figures that it serves, and splits what is too wide for a page.
func tableColumns(c result.Curve) (tables [][]result.Column) {
	var groups, plain [][]result.Column
	for _, column := range c.Columns {
		u := c.UncertaintyOf(column.Quantity)
		at := slices.IndexFunc(groups, func(g []result.Column) bool { return g[len(g)-1].Key == u.Key })
		switch {
		case isAside(column) && !isAside(c.Columns[0]) || column.IsUncertainty() || !slices.ContainsFunc(column.Values, finite.Real):
		case !slices.ContainsFunc(u.Values, finite.Real):
			plain = append(plain, []result.Column{column})
		case at < 0:
			groups = append(groups, []result.Column{column, u})
		default:
			groups[at] = slices.Insert(groups[at], len(groups[at])-1, column)
		}
	}
	if len(groups) > 0 && len(coverageFactors(c)) > 1 {
		groups[0] = append(groups[0], result.Column{Quantity: coverage, Values: c.Budget.Coverage})
	}
	for _, g := range append(groups, plain...) {
		if last := len(tables) - 1; last >= 0 && len(tables[last])+len(g) <= mostColumns {
			tables[last] = append(tables[last], g...)
		} else {
			tables = append(tables, g)
		}
	}
	return tables
}

func figure(q result.Quantity, value float64, decimals int) string {
	if !finite.Real(value) {
		return "–"
	}
	return strings.Replace(strconv.FormatFloat(q.Round(value, decimals), 'f', decimals, 64), "-", "−", 1)
}

// decimalsFor gives an uncertainty two significant digits at most, as ILAC P14 asks. Its figures follow it.
func decimalsFor(uDB float64) int {
	switch rounded := result.Uncertainty.Round(uDB, 2); {
	case rounded > 9.9:
		return 0
	case rounded > 0.99:
		return 1
	}
	return 2
}

// megahertz words frequencies with the decimals that show them all, down to 1 Hz.
func megahertz(gridHz []float64) []string {
	decimals := 0
	for _, hz := range gridHz {
		for decimals < 6 && math.Mod(math.Round(hz), math.Pow10(6-decimals)) != 0 {
			decimals++
		}
	}
	return curve.Map(gridHz, func(hz float64) string { return strconv.FormatFloat(hz/1e6, 'f', decimals, 64) })
}

func valueTable(c result.Curve, columns []result.Column) *paper.Table {
	table := &paper.Table{Columns: []paper.Column{{Title: "Frequency", Unit: "MHz"}}}
	table.Rows = curve.Map(megahertz(c.FrequencyHz), func(text string) []string { return []string{text} })
	for _, column := range columns {
		title, u := column.Label, c.UncertaintyOf(column.Quantity).Values
		if column.IsUncertainty() {
			title, u = "U", column.Values
		}
		table.Columns = append(table.Columns, paper.Column{Title: title, Unit: column.Unit})
		for i, value := range column.Values {
			decimals := 2
			switch {
			case u != nil:
				decimals = decimalsFor(u[i])
			case column.Unit == "deg":
				decimals = 1
			case column.Unit == "m":
				decimals = 3
			case column.Key == "extrema":
				decimals = 0
			}
			table.Rows[i] = append(table.Rows[i], figure(column.Quantity, value, decimals))
		}
	}
	return table
}

// folded cuts a long, narrow table into pieces of half a page, each with its second half beside its first.
func folded(t *paper.Table) (blocks []paper.Block) {
	const lines = 25
	width := len(t.Columns)
	if width > 6 || len(t.Rows) <= lines {
		return []paper.Block{{Table: t}}
	}
	columns := slices.Repeat(t.Columns, 2)
	columns[width].Opens = true
	pieces := (len(t.Rows) + 2*lines + 1) / (2*lines + 2)
	for rows := range slices.Chunk(t.Rows, ((len(t.Rows)+pieces-1)/pieces+1)/2*2) {
		piece, half := &paper.Table{Caption: t.Caption, Columns: columns}, (len(rows)+1)/2
		rows = append(rows, make([]string, width))
		for i := range half {
			piece.Rows = append(piece.Rows, slices.Concat(rows[i], rows[half+i]))
		}
		blocks = append(blocks, paper.Block{Table: piece})
	}
	return blocks
}

// budgetBlock shows the budget at the ends and the middle of the band, and where the uncertainty is largest.
func budgetBlock(c result.Curve) paper.Block {
	b, last, worst := c.Budget, len(c.FrequencyHz)-1, 0
	for i, u := range b.ExpandedDB {
		if u > b.ExpandedDB[worst] || math.IsNaN(b.ExpandedDB[worst]) {
			worst = i
		}
	}
	points := slices.Compact(slices.Sorted(slices.Values([]int{0, last / 2, last, worst})))
	table := &paper.Table{Columns: append(wordColumns("Term", "From", "Distribution"), paper.Column{Title: "Sensitivity"})}
	for _, i := range points {
		table.Columns = append(table.Columns, paper.Column{Title: analysis.Hz(c.FrequencyHz[i])})
	}
	for _, term := range b.Terms {
		sensitivities := distinct(curve.Map(points, func(i int) string { return figure(coverage, term.Sensitivity[i], 2) }))
		if len(sensitivities) > 1 {
			sensitivities[0] = "varies"
		}
		table.Rows = append(table.Rows, append([]string{term.Name, term.Source, term.Distribution, sensitivities[0]},
			curve.Map(points, func(i int) string {
				return figure(result.Uncertainty, math.Abs(term.Sensitivity[i]*term.StandardDB[i]), 3)
			})...))
	}
	total := func(name string, values []float64, word func(float64) string) {
		if values != nil {
			table.Rows = append(table.Rows, append([]string{name, "", "", ""}, curve.Map(points, func(i int) string { return word(values[i]) })...))
			table.Totals++
		}
	}
	expanded := func(u float64) string { return figure(result.Uncertainty, u, decimalsFor(u)) }
	total("Combined standard uncertainty", b.CombinedDB, func(u float64) string { return figure(result.Uncertainty, u, 3) })
	total("Effective degrees of freedom", b.Dof, func(dof float64) string {
		if dof > 9999 {
			return "> 9999"
		}
		return figure(coverage, math.Floor(dof), 0)
	})
	total("Coverage factor k", b.Coverage, func(k float64) string { return figure(coverage, k, 2) })
	total("Expanded uncertainty U", b.ExpandedDB, expanded)
	total("Monte Carlo check, 95 %", b.MonteCarloDB, expanded)
	return paper.Block{
		Subheading: "Uncertainty budget: " + c.Antenna, Table: table,
		Note: "Each term's standard uncertainty times its sensitivity, in dB, rounded up. The frequencies include that of the largest U.",
	}
}

// diagnosticBlocks show a pattern itself, or else how well each pair was measured, and the tables of the analysis.
func (t *task) diagnosticBlocks() (blocks []paper.Block, err error) {
	subjects, heading := t.subjects(), "Diagnostics"
	var figures []plot.Figure
	drawn := map[string]bool{}
	for _, subject := range subjects[:min(len(subjects), mostSubjects)] {
		page, outside := t.page(subject)
		// A pair of another band is drawn at its nearest frequency.
		if outside != nil && !slices.ContainsFunc(subjects, func(other string) bool {
			return curve.Covers(t.Page(view.Selection{Subject: other}).FrequencyHz, t.FrequencyHz)
		}) {
			return nil, outside
		}
		own := diagnostics(page)
		if t.shown.Method == config.Pattern {
			heading, own = "Patterns", t.patternFigures(page)
		} else {
			own = own[:min(len(own), 2)]
		}
		// A chart of all the pairs is on each pair's page.
		for _, f := range own {
			if content := fmt.Sprint(f.Chart); !drawn[content] {
				figures, drawn[content] = append(figures, f), true
			}
		}
	}
	for pair := range slices.Chunk(figures, 2) {
		blocks = append(blocks, paper.Block{Figures: pair})
	}
	if len(subjects) > mostSubjects {
		blocks = append(blocks, paper.Block{Note: fmt.Sprintf("The first %d of %d mountings are drawn.", mostSubjects, len(subjects))})
	}
	for _, table := range t.shown.Tables {
		blocks = append(blocks, paper.Block{Subheading: table.Title, Table: wordedTable(table)})
	}
	if len(blocks) > 0 {
		blocks[0].Heading = heading
	}
	return blocks, nil
}

// patternFigures are all that show directions at the page's frequency, and the last cut at each end of the band.
func (t *task) patternFigures(page view.Page) []plot.Figure {
	directional := func(p view.Page) []plot.Figure {
		return slices.DeleteFunc(diagnostics(p), func(f plot.Figure) bool { return f.Kind == view.XY })
	}
	figures, gridHz := directional(page), page.FrequencyHz
	if len(gridHz) == 0 {
		return figures
	}
	if slices.ContainsFunc(figures, func(f plot.Figure) bool { return f.Kind == view.Map }) && len(gridHz) > 2 {
		figures = figures[1:] // the principal planes say more than the first cut
	}
	for _, hz := range slices.Compact([]float64{gridHz[0], gridHz[len(gridHz)-1]}) {
		if own := directional(t.Page(view.Selection{Subject: page.Selection.Subject, FrequencyHz: hz})); len(own) > 0 && hz != page.Selection.FrequencyHz {
			figures = append(figures, own[len(own)-1])
		}
	}
	return figures
}

func wordedTable(t view.Table) *paper.Table {
	out := &paper.Table{Columns: wordColumns(t.Header...)}
	for _, row := range t.Rows {
		cells := make([]string, len(t.Header))
		copy(cells, row)
		out.Rows = append(out.Rows, cells)
	}
	return out
}
