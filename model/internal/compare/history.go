package compare

import (
	"fmt"
	"slices"
	"time"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/result"
	"antcal/model/view"
)

// Dated is one antenna's curve from one run.
type Dated struct {
	result.Curve
	Name string
	Time time.Time
	// Taken is as in Side.
	Taken []time.Time
}

// A drift per year is stated only over a span that can bear it.
const shortestDriftDays = 30

// History draws an antenna's other results, given newest first, against its present one.
func History(now Dated, others []Dated) view.Page {
	page := view.Page{FrequencyHz: now.FrequencyHz}
	analysis.Select(&page, view.Selection{})
	q := now.Columns[0].Quantity
	change := differenceOf(q)
	overlay := view.Chart{Title: q.Label, X: analysis.FrequencyAxis, Y: view.Axis{Unit: q.Unit}}
	overlay.Series = []view.Series{{Name: "this", X: now.FrequencyHz, Y: now.Columns[0].Values}}
	changes := view.Chart{Title: "Change", Caption: "this less each", X: analysis.FrequencyAxis, Y: view.Axis{Unit: change.Unit}}
	normalised := view.Chart{Title: "E_n", X: analysis.FrequencyAxis}
	table := view.Table{Title: "This less each", Header: []string{"run", "mean", "max", "E_n"}}
	days, levels := []float64{0}, []float64{0}
	for _, other := range others {
		if extract(other.Curve, q).Values == nil {
			page.Warnings = append(page.Warnings, fmt.Sprintf("%s is left out, as it has no %s", other.Name, q.Key))
			continue
		}
		d, err := subtract(other.Curve, now.Curve, q)
		if err != nil {
			page.Warnings = append(page.Warnings, fmt.Sprintf("%s is left out: %v", other.Name, err))
			continue
		}
		label := fmt.Sprintf("%d %s", len(table.Rows)+1, other.Time.Local().Format("06-01-02"))
		overlay.Series = append(overlay.Series, view.Series{Name: label, X: other.FrequencyHz, Y: extract(other.Curve, q).Values})
		changes.Series = append(changes.Series, view.Series{Name: label, X: d.FrequencyHz, Y: d.Values})
		normalised.Series = append(normalised.Series, view.Series{Name: label, X: d.FrequencyHz, Y: d.En})
		mean, _ := d.Mean()
		table.Rows = append(table.Rows, []string{label, analysis.Number(mean, 2), analysis.Number(d.Values[agreement.Largest(d.Values)], 2), largestEn(d)})
		page.Facts = append(page.Facts, view.Fact{Name: fmt.Sprint(len(table.Rows)), Value: other.Name})
		days, levels = append(days, other.Time.Sub(now.Time).Hours()/24), append(levels, -mean)
		if v, _ := verdict(d, 0); v != nil && !v.Pass {
			page.Warnings = append(page.Warnings, fmt.Sprintf("this result and %s differ by more than their uncertainties, most at %s", other.Name, analysis.Hz(v.FrequencyHz)))
		}
		page.Warnings = slices.Concat(page.Warnings, sharing(other.Name, "this result", other.Taken, now.Taken), gaps(d, other.Name, "this result"))
	}
	if page.Charts = []view.Chart{overlay}; table.Rows == nil {
		page.Facts = []view.Fact{{Name: "other results", Value: "none"}}
		return page
	}
	for _, limit := range []float64{1, -1} {
		normalised.Series = append(normalised.Series, view.Series{Name: "limit", X: now.FrequencyHz, Y: curve.Constant(len(now.FrequencyHz), limit), Style: view.Limit})
	}
	drift := view.Fact{Name: "drift", Value: fmt.Sprintf("needs %d days", shortestDriftDays)}
	if slices.Max(days)-slices.Min(days) >= shortestDriftDays {
		drift.Value = fmt.Sprintf("%+.3f %s/year", 365.25*agreement.Drift(days, levels), change.Unit)
	}
	page.Tables, page.Facts = []view.Table{table}, slices.Insert(page.Facts, 0, drift)
	page.Charts = append(page.Charts, changes, normalised, view.Chart{
		Title: "Drift", Caption: "mean of each less this", X: view.Axis{Label: "Time from this run", Unit: "days"}, Y: view.Axis{Unit: change.Unit},
		Series: []view.Series{{X: days, Y: levels, Style: view.Points}},
	})
	return page
}
