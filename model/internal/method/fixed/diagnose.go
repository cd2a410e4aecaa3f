package fixed

import (
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

func diagnose(in analysis.Input, selection view.Selection) view.Page {
	all, err := measure(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page := view.Page{Warnings: warnings(in.Job, all)}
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
