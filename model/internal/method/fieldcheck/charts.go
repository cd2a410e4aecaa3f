package fieldcheck

import (
	"math"
	"slices"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/live"
	"antcal/model/view"
)

const (
	couplingTitle = "Coupling check"
	gainTitle     = "Gain check"
	vswrTitle     = "VSWR check"
	traceName     = "now"
)

// diagnose draws the limit lines from the start, and the sweep between them once there is one.
func diagnose(in analysis.Input, selection view.Selection) (page view.Page) {
	got, err := measured(in)
	if err == nil && got.gridHz == nil {
		segments, _ := analysis.Segments(in.Job, in.Job.Frequency, true) // the plan has refused a job with no band
		got.gridHz = analysis.Grid(segments)
	}
	if err != nil || got.gridHz == nil {
		return view.Page{Warnings: faultAsWarning(err)}
	}
	page.FrequencyHz = got.gridHz
	j, err := judge(in, got)
	if err != nil {
		j = judgement{vswr: limited{values: curve.Map(got.reflection, agreement.VSWR)}, level: limited{values: got.levelDB}}
		j.warnings = faultAsWarning(err)
	}
	page.Verdict, page.Facts, page.Warnings = j.verdict(), j.facts(), j.warnings
	if page.Verdict != nil && selection.FrequencyHz == 0 {
		selection.FrequencyHz = page.Verdict.FrequencyHz
	}
	analysis.Select(&page, selection)
	if j.pathDB != nil {
		asGain := j.level
		for _, values := range []*[]float64{&asGain.values, &asGain.nominal, &asGain.lower, &asGain.upper} {
			*values = combine(*values, -1, j.pathDB)
		}
		page.Charts = append(page.Charts, asGain.chart(gainTitle, view.Axis{Label: "Gain", Unit: "dBi"}, got.gridHz, j.against))
	}
	if _, companion := in.Job.Checked(); companion.Name != "" {
		page.Charts = append(page.Charts, j.level.chart(couplingTitle, view.Axis{Label: "S21", Unit: "dB"}, got.gridHz, j.against))
	}
	// The chart that decided the verdict comes first.
	at := len(page.Charts)
	if page.Verdict != nil && page.Verdict.Unit == j.vswr.unit {
		at = 0
	}
	page.Charts = slices.Insert(page.Charts, at, j.vswr.chart(vswrTitle, view.Axis{Label: "VSWR"}, got.gridHz, j.against))
	return page
}

func faultAsWarning(err error) []string {
	if err == nil {
		return nil
	}
	return []string{err.Error()}
}

func (l limited) chart(title string, y view.Axis, gridHz []float64, against string) view.Chart {
	c := view.Chart{Title: title, X: analysis.FrequencyAxis, Y: y}
	for _, s := range []view.Series{
		{Name: traceName, Y: l.values}, {Name: against, Y: l.nominal, Style: view.Faint},
		{Name: "limit", Y: l.upper, Style: view.Limit}, {Name: "limit", Y: l.lower, Style: view.Limit},
	} {
		if s.X = gridHz; s.Y != nil {
			c.Series = append(c.Series, s)
		}
	}
	return c
}

// Live returns the charts of a field check's page with a live trace in place of the sweep. For any other page it returns nil.
func Live(page view.Page, p *live.Preview) (charts []view.Chart) {
	for _, each := range []struct {
		title, live string
		values      []float64
	}{
		{couplingTitle, "Live trace", p.LevelDB},
		{vswrTitle, "Live reflection", curve.Map(p.ReflectionDB, func(dB float64) float64 { return agreement.VSWR(math.Pow(10, dB/20)) })},
	} {
		at := slices.IndexFunc(page.Charts, func(c view.Chart) bool { return c.Title == each.title })
		if at < 0 || len(each.values) == 0 {
			continue
		}
		c := page.Charts[at]
		lines := slices.DeleteFunc(slices.Clone(c.Series), func(s view.Series) bool { return s.Style == view.Line })
		c.Title, c.Caption = each.live, "not stored"
		c.Series = slices.Insert(lines, 0, view.Series{Name: traceName, X: p.FrequencyHz, Y: each.values})
		charts = append(charts, c)
	}
	return charts
}
