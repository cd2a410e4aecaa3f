package fixed

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

func diagnose(in analysis.Input, selection view.Selection) view.Page {
	all, err := measure(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page := view.Page{Warnings: warnings(in, all)}
	level := view.Chart{Title: "|S21|", X: analysis.FrequencyAxis, Y: view.Axis{Label: "|S21|", Unit: "dB"}}
	product := view.Chart{Title: "Gain product", X: analysis.FrequencyAxis, Y: view.Axis{Label: "Gt·Gr", Unit: "dB"}}
	for _, m := range all {
		page.Subjects = append(page.Subjects, m.Title())
		level.Series = append(level.Series, view.Series{Name: m.Title(), X: m.FrequencyHz, Y: m.levelDB})
		product.Series = append(product.Series, view.Series{Name: m.Title(), X: m.FrequencyHz, Y: m.ProductDB})
	}
	page.Charts = []view.Chart{level, product}
	subject, _ := analysis.Select(&page, selection)
	if subject < 0 {
		return page
	}
	m := all[subject]
	page.FrequencyHz = m.FrequencyHz
	_, i := analysis.Select(&page, selection)
	noiseDB := math.NaN()
	if m.noiseDB != nil {
		noiseDB = m.noiseDB[i]
	}
	page.Facts = []view.Fact{
		{Name: "pair", Value: m.Title()},
		{Name: "at", Value: analysis.Hz(m.FrequencyHz[i])},
		{Name: "|S21|", Value: analysis.Number(m.levelDB[i], 2) + " dB"},
		{Name: "Gt·Gr", Value: analysis.Number(m.ProductDB[i], 2) + " dB"},
		{Name: "noise", Value: analysis.Number(noiseDB, 3) + " dB"},
		{Name: "weakest", Value: analysis.Number(slices.Min(m.levelDB), 1) + " dB"},
	}
	if m.fit != nil && (inRoom(in.Job) || len(m.echoes()) > 0) {
		addRoom(in, m, &page)
	}
	if m.setting.hasFloor() {
		chart := view.Chart{Title: "Path difference", Caption: m.Title(), X: analysis.FrequencyAxis, Y: view.Axis{Label: "Δ/λ"}}
		drawPath(&chart, m.setting.Layout, m.FrequencyHz...)
		page.Charts = append(page.Charts, chart)
	}
	match := view.Chart{Title: "Reflection", Caption: m.Title(), X: analysis.FrequencyAxis, Y: view.Axis{Label: "Reflection", Unit: "dB"}}
	for _, side := range []view.Series{{Name: "S11 " + m.Tx, Y: m.TxReflection}, {Name: "S22 " + m.Rx, Y: m.RxReflection}} {
		if side.Y != nil {
			side.X, side.Y = m.FrequencyHz, curve.Map(side.Y, func(r float64) float64 { return 20 * math.Log10(r) })
			match.Series = append(match.Series, side)
		}
	}
	if match.Series != nil {
		page.Charts = append(page.Charts, match)
	}
	return page
}

// addRoom puts the echoes of one pair, and their removal, ahead of the other charts.
func addRoom(in analysis.Input, m *measured, page *view.Page) {
	response, _ := analysis.Cached(in, fmt.Sprint("time response ", in.Partial, slices.Index(page.Subjects, m.Title())), in.Sweeps,
		func() (view.Chart, error) { return m.timeChart(), nil })
	corrected := view.Series{Name: in.Job.Removal(), X: m.FrequencyHz, Y: m.levelDB}
	if in.Job.Removal() == config.RemoveNone {
		corrected.Name, corrected.Y = "if removed", curve.Map(analysis.Pick(m.fit.Direct, m.rows), gain.AmplitudeDB)
	}
	page.Charts = slices.Insert(page.Charts, 0, response, view.Chart{
		Title: "Corrected over raw", Caption: m.Title(), X: analysis.FrequencyAxis, Y: view.Axis{Label: "|S21|", Unit: "dB"},
		Series: []view.Series{{Name: "raw", X: m.FrequencyHz, Y: m.rawDB, Style: view.Faint}, corrected},
	})
	facts := []view.Fact{{Name: "remove", Value: in.Job.Removal()}}
	if in.Job.Removal() == config.RemoveGate {
		facts[0] = view.Fact{Name: "gate", Value: m.gateText()}
	}
	page.Facts = slices.Concat(facts, []view.Fact{{Name: "pulse", Value: analysis.Number(m.pulseS()*1e9, 2) + " ns"}}, page.Facts)
	if table := m.echoTable("Echoes"); table.Rows != nil {
		page.Tables = append(page.Tables, table)
	}
	page.Controls = m.controls(slices.ContainsFunc(in.Sweeps, func(s sweep.Sweep) bool { return s.Role == sweep.Blocked }))
}
