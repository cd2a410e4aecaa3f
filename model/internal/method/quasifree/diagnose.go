package quasifree

import (
	"fmt"
	"slices"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

var heightAxis = view.Axis{Label: "Height", Unit: "m"}

func diagnose(in analysis.Input, selection view.Selection) (page view.Page) {
	antennas, grid, err := contents(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page = view.Page{Subjects: antennas, FrequencyHz: grid, Warnings: siteWarnings(in.Job, grid)}
	_, i := analysis.Select(&page, selection)
	factor := view.Chart{Title: "Antenna factor against height", X: heightAxis, Y: view.Axis{Label: "AF", Unit: "dB/m"}}
	if i < 0 {
		page.Charts = []view.Chart{factor}
		return page
	}
	antenna := page.Selection.Subject
	std, err := prepare(in, grid)
	var o outcome
	if err == nil {
		o, err = outcomeAt(in, std, antenna, i)
	}
	if err != nil {
		page.Warnings = append(page.Warnings, err.Error())
		return page
	}
	factor.Caption = analysis.Hz(grid[i])
	page.Facts = []view.Fact{{Name: "at", Value: factor.Caption}}
	if page.Charts = []view.Chart{levels(o.scan, antenna, factor.Caption)}; o.profiles == nil {
		page.Facts = append(page.Facts, view.Fact{Name: "standard", Value: fmt.Sprintf("%d heights", len(o.standard))})
	} else {
		for _, p := range o.profiles {
			factor.Series = append(factor.Series, view.Series{Name: antenna, X: p.heightM, Y: p.factorDB, Style: view.Faint})
		}
		showEstimate(in.Job, o, &factor, &page)
		page.Charts = slices.Insert(page.Charts, 0, factor)
	}
	if o.problem != nil && !in.Partial {
		page.Warnings = append(page.Warnings, fmt.Sprintf("%s: at %s, %v", antenna, factor.Caption, o.problem))
	}
	page.Warnings = append(page.Warnings, scanWarnings(in.Job, antenna, grid[i:i+1], []outcome{o})...)
	return page
}

func levels(s scan, antenna, caption string) view.Chart {
	chart := view.Chart{Title: "Readings against height", Caption: caption, X: heightAxis, Y: view.Axis{Label: "Level", Unit: "dB"}}
	for i, readings := range [][]reading{s.standard, s.own} {
		if readings != nil {
			chart.Series = append(chart.Series, view.Series{
				Name: []string{"standard", antenna}[i],
				X:    curve.Map(readings, func(r reading) float64 { return r.heightM }), Y: curve.Map(readings, func(r reading) float64 { return r.levelDB }),
			})
		}
	}
	return chart
}

// showEstimate draws the result, and the extrema or the height of the latest repeat.
func showEstimate(job *config.Job, o outcome, chart *view.Chart, page *view.Page) {
	if o.estimates == nil {
		page.Facts = append(page.Facts, view.Fact{Name: "AF", Value: "not yet"})
		return
	}
	e, heights, factorDB := o.estimates[len(o.estimates)-1], o.profiles[0].heightM, o.factorDB()
	page.Facts = append(page.Facts, view.Fact{Name: "AF", Value: analysis.Number(factorDB, 3) + " dB/m"})
	line := view.Series{Name: "result", X: []float64{heights[0], heights[len(heights)-1]}, Y: []float64{factorDB, factorDB}, Style: view.Limit}
	if options(job).Simple() {
		chart.Series, chart.Marks = append(chart.Series, line), []view.Mark{{X: e.HeightM, Label: "quasi-free"}}
		page.Facts = append(page.Facts,
			view.Fact{Name: "height", Value: analysis.Number(e.HeightM, 3) + " m"}, view.Fact{Name: "slope", Value: analysis.Number(e.SlopeDBPerM/100, 3) + " dB/cm"})
		return
	}
	page.Facts = append(page.Facts, view.Fact{Name: "plain mean", Value: analysis.Number(e.PlainDB, 3)}, view.Fact{Name: "extrema", Value: fmt.Sprint(len(e.Extrema))})
	if e.Ripple != nil {
		page.Facts = append(page.Facts, view.Fact{Name: "scatter", Value: analysis.Number(e.Ripple.NoiseDB, 3) + " dB"})
	}
	marks, table := view.Series{Name: "extrema", Style: view.Points}, view.Table{Title: "Extrema", Header: []string{"", "m", "dB/m"}}
	for _, x := range e.Extrema {
		which := "min"
		if x.Maximum {
			which = "max"
		}
		marks.X, marks.Y = append(marks.X, x.HeightM), append(marks.Y, x.FactorDB)
		table.Rows = append(table.Rows, []string{which, analysis.Number(x.HeightM, 3), analysis.Number(x.FactorDB, 3)})
	}
	chart.Series, page.Tables, page.Controls = append(chart.Series, marks, line), []view.Table{table}, controls(job, len(e.Extrema))
}

func controls(job *config.Job, count int) []view.Control {
	choose := func(key, value string) []view.Choice {
		return []view.Choice{{Key: "quasi_free_space." + key, Value: value}}
	}
	fewer := view.Control{Key: "[", Help: "average fewer extrema", Short: "extrema", Choices: choose("extrema", fmt.Sprint(count-2))}
	if count <= 3 {
		fewer.Disabled = "three are the fewest"
	}
	more := view.Control{Key: "]", Help: "average more extrema", Short: "extrema", Choices: choose("extrema", fmt.Sprint(count+2))}
	if options(job).Extrema == 0 {
		more.Disabled = "all are in use"
	}
	plain := view.Control{Key: "m", Help: "change to the paper's plain mean, or back", Short: "mean", Choices: choose("plain", fmt.Sprint(!options(job).Plain))}
	if options(job).Plain {
		plain.Help = "remove bias"
	}
	return []view.Control{fewer, more, plain, {Key: "0", Help: "go back to the job's own choices", Short: "reset", Choices: append(choose("extrema", ""), choose("plain", "")...)}}
}
