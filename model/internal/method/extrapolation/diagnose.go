package extrapolation

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/extrapolate"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// focus is the fit that the user looks at. Its detail is nil until the scan can be fitted.
type focus struct {
	*scan
	row    int
	detail *extrapolate.Detail
}

func diagnose(in analysis.Input, selection view.Selection) view.Page {
	var page view.Page
	var scans []*scan
	var all []fitted
	for _, g := range groups(in) {
		s, err := newScan(in, g)
		if err != nil {
			page.Warnings = append(page.Warnings, err.Error())
			continue
		}
		scans, page.Subjects = append(scans, s), append(page.Subjects, s.Title())
		switch f, err := s.fit(in, g, s.rowsToWatch(in)); {
		case err == nil:
			all = append(all, f)
		case s.complete || s.refusal == nil || s.scalar && isWave(in.Job):
			page.Warnings = append(page.Warnings, err.Error())
		}
	}
	page.Warnings = append(page.Warnings, warnings(in.Job, slices.DeleteFunc(slices.Clone(all), fitted.tooYoung))...)
	var at focus
	if subject, _ := analysis.Select(&page, selection); subject >= 0 {
		at.scan, page.FrequencyHz = scans[subject], scans[subject].FrequencyHz
		if _, at.row = analysis.Select(&page, selection); at.model != nil {
			detail := at.model.Detail(at.row)
			at.detail = &detail
			page.Tables = []view.Table{orderTable(in.Job, at)}
		}
		page.Facts = facts(in.Job, at)
	}
	page.Charts = charts(in.Job, at, all)
	page.Controls = controls(in.Job, at, all)
	return page
}

// rowsToWatch returns how many frequencies the warnings and the search for the worst fit rest on.
// While a run goes on, the wave model takes a sample, as all of a long sweep would hold up the screen.
func (s *scan) rowsToWatch(in analysis.Input) int {
	const whileScanning, onceScanned = 16, 101
	switch {
	case !in.Partial || !isWave(in.Job):
		return len(s.FrequencyHz)
	case s.complete:
		return onceScanned
	}
	return whileScanning
}

// tooYoung holds while a live scan is so short that its fit would only raise false alarms.
func (f fitted) tooYoung() bool {
	const leastDistances = 24
	n := len(f.DistanceM)
	return !f.complete && (n < leastDistances || f.DistanceM[n-1] < 2*leastRatio*f.DistanceM[0])
}

// expandedOf returns the uncertainty that A0 would have at another order.
func (at focus) expandedOf(t extrapolate.Trial) float64 {
	fit := at.detail.Fit
	fit.Trial = t
	return at.expandedDB(fit, at.row)
}

// orderTable has the orders around the one in use. Its last column is what the job's rule goes by.
func orderTable(job *config.Job, at focus) view.Table {
	const rows = 4
	d, rule := at.detail, job.Extrapolation.Order.Rule
	table := view.Table{Title: "Order", Header: []string{"n", "A0 dB", "U dB"}}
	last := func(t extrapolate.Trial) string { return analysis.Number(at.expandedOf(t), 2) }
	switch rule {
	case config.AIC:
		table.Header[2], last = "AIC", func(t extrapolate.Trial) string { return analysis.Number(t.AIC, 0) }
	case config.FTest:
		table.Header[2], last = "p(F)", func(t extrapolate.Trial) string { return analysis.Number(t.Chance, 3) }
	}
	first := max(0, min(d.Order-rows/2, len(d.Trials)-rows))
	for i, t := range d.Trials[first:min(first+rows, len(d.Trials))] {
		table.Rows = append(table.Rows, []string{fmt.Sprint(t.Order), analysis.Number(t.LevelDB, 2), last(t)})
		if t.Order == d.Order {
			table.Marked = i + 1
		}
	}
	return table
}

func facts(job *config.Job, at focus) []view.Fact {
	e := job.Extrapolation
	if at.detail == nil {
		return []view.Fact{{Name: "model", Value: e.Model}, {Name: "distances", Value: fmt.Sprint(len(at.DistanceM))}, {Name: "fit", Value: "none yet"}}
	}
	d, dB := at.detail, func(value float64) string { return analysis.Number(value, 3) + " dB" }
	list := []view.Fact{
		{Name: "U(A0)", Value: dB(at.expandedDB(d.Fit, at.row))},
		{Name: "residual", Value: dB(d.ResidualDB)},
		{Name: "span", Value: fmt.Sprintf("%.3g–%.3g m", at.sweeps[d.First].DistanceM, at.sweeps[d.End-1].DistanceM)},
		{Name: "condition", Value: fmt.Sprintf("%.3g", d.Condition)},
		{Name: "model", Value: e.Model},
	}
	if e.Order.Fixed == 0 {
		list = append(list, view.Fact{Name: "rule", Value: e.Order.Rule})
	}
	if isWave(job) {
		list = append(list,
			view.Fact{Name: "centres", Value: analysis.Number(d.CentresM, 3) + " m"},
			view.Fact{Name: "phase", Value: analysis.Number(d.PhaseRad*180/math.Pi, 2) + "° rms"})
		if job.Geometry.Metal() {
			list = append(list, view.Fact{Name: "floor ray", Value: analysis.Number(20*math.Log10(d.FloorRatio), 1) + " dB"})
		}
	}
	if at.driftDB != nil {
		list = append(list, view.Fact{Name: "drift", Value: dB(at.driftDB[at.row])})
	}
	return append(list,
		view.Fact{Name: "distances", Value: fmt.Sprintf("%d of %d", d.End-d.First, len(at.DistanceM))},
		view.Fact{Name: "A0 - far", Value: dB(d.LevelDB - d.FarDB)},
		view.Fact{Name: "Gt·Gr", Value: dB(extrapolate.ProductDB(d.LevelDB, at.FrequencyHz[at.row]))})
}
