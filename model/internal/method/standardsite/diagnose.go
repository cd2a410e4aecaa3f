package standardsite

import (
	"cmp"
	"math"

	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// nullDepthDB keeps a perfect null of the theory from taking the whole chart.
const nullDepthDB = 30

func diagnose(in analysis.Input, selection view.Selection) (page view.Page) {
	scans, err := scansOf(in)
	var all []coupled
	if err == nil {
		all, page.Warnings, err = coupleAll(in)
	}
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	page.Subjects = curve.Map(scans, scan.Title)
	level := view.Chart{Title: "|S21| against height", X: view.Axis{Label: "Height", Unit: "m"}, Y: view.Axis{Label: "|S21|", Unit: "dB"}}
	subject, _ := analysis.Select(&page, selection)
	if subject < 0 {
		page.Charts = []view.Chart{level}
		return page
	}
	s := scans[subject]
	page.FrequencyHz = s.gridHz
	_, i := analysis.Select(&page, selection)
	p := s.peakAt(in.Job, i)
	page.Facts = []view.Fact{
		{Name: "pair", Value: s.Title()},
		{Name: "at", Value: analysis.Hz(s.gridHz[i])},
		{Name: "peak", Value: analysis.Number(p.topDB, 2) + " dB"},
		{Name: "Gt·Gr", Value: analysis.Number(p.topDB-p.bestDB, 2) + " dB"},
	}
	if s.heightM != nil {
		theory := curve.Map(p.pathDB, func(dB float64) float64 { return p.topDB + math.Max(dB-p.bestDB, -nullDepthDB) })
		level.Caption, level.Marks = analysis.Hz(s.gridHz[i]), []view.Mark{{X: s.heightM[p.at], Label: "peak"}}
		level.Series = []view.Series{{Name: "two rays", X: s.heightM, Y: theory, Style: view.Faint}, {Name: "measured", X: s.heightM, Y: p.levelDB}}
		page.Charts = append(page.Charts, level)
		page.Facts = append(page.Facts,
			view.Fact{Name: "peak at", Value: analysis.Metres(s.heightM[p.at])}, view.Fact{Name: "off theory", Value: analysis.Number(p.departureDB, 2) + " dB"})
	}
	product := view.Chart{Title: "Gain product", X: analysis.FrequencyAxis, Y: view.Axis{Label: "Gt·Gr", Unit: "dB"}}
	for _, c := range all {
		product.Series = append(product.Series, view.Series{Name: c.Title(), X: c.FrequencyHz, Y: c.ProductDB})
	}
	page.Charts = append(page.Charts, product)
	if in.Job.NSA != nil {
		showSite(in, all, &page)
	}
	return page
}

func showSite(in analysis.Input, all []coupled, page *view.Page) {
	s, err := checkSite(in, all)
	if err != nil {
		page.Warnings = append(page.Warnings, err.Error())
	}
	if s == nil {
		return
	}
	grid, toleranceDB := s.curve.FrequencyHz, cmp.Or(float64(in.Job.NSA.Tolerance), defaultToleranceDB)
	page.Verdict = s.verdict
	page.Charts = append(page.Charts,
		view.Chart{Title: "NSA deviation", Caption: s.curve.Antenna, X: analysis.FrequencyAxis, Y: view.Axis{Label: "NSA − theory", Unit: "dB"}, Series: []view.Series{
			{Name: "deviation", X: grid, Y: s.curve.Values(nsaDeviation)},
			{Name: "tolerance", X: grid, Y: curve.Constant(len(grid), toleranceDB), Style: view.Limit},
			{X: grid, Y: curve.Constant(len(grid), -toleranceDB), Style: view.Limit},
		}},
		view.Chart{Title: "Normalized site attenuation", Caption: s.curve.Antenna, X: analysis.FrequencyAxis, Y: view.Axis{Label: "NSA", Unit: "dB"}, Series: []view.Series{
			{Name: "theory", X: grid, Y: s.curve.Values(nsaTheory), Style: view.Faint}, {Name: "measured", X: grid, Y: s.curve.Values(nsaMeasured)},
		}})
}
