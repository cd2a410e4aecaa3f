package extrapolation

import (
	"math"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// charts always returns the same ones, so the chart on show stays as the data comes in.
func charts(job *config.Job, at focus, all []fitted) []view.Chart {
	fit := view.Chart{Title: "|S21·d|² against 1/d", X: view.Axis{Label: "1/d", Unit: "1/m"}, Y: view.Axis{Label: "|S21·d|²", Unit: "m²"}}
	residuals := view.Chart{Title: "Residuals", X: view.Axis{Label: "Distance", Unit: "m"}, Y: view.Axis{Label: "Residual", Unit: "dB"}}
	orders := view.Chart{Title: "A0 against order", X: view.Axis{Label: "Order"}, Y: view.Axis{Label: "A0", Unit: "dB"}}
	if at.scan != nil {
		caption := analysis.Hz(at.FrequencyHz[at.row]) + " · " + at.Title()
		fit.Caption, residuals.Caption, orders.Caption = caption, caption, caption
		fit.Series = at.fitSeries()
	}
	if at.detail != nil {
		if isWave(job) { // The readings ripple about this curve, by much more than the residuals.
			fit.Series[1].Name = "fit without ripple"
		}
		residuals.Series, orders.Series = at.residualSeries(), at.orderSeries()
		orders.Marks = []view.Mark{{X: float64(at.detail.Order), Label: "in use"}}
		fit.Marks = []view.Mark{{X: 0, Label: "A0 " + analysis.Number(at.detail.LevelDB, 2) + " dB"}}
	}
	certainty := view.Chart{Title: "Uncertainty of A0", X: analysis.FrequencyAxis, Y: view.Axis{Label: "U(A0)", Unit: "dB"}}
	centres := view.Chart{Title: "Phase centres", Caption: "both of a pair", X: analysis.FrequencyAxis, Y: view.Axis{Label: "Behind", Unit: "m"}}
	for _, f := range all {
		expandedDB := make([]float64, len(f.fits))
		for i := range f.fits {
			expandedDB[i] = f.expandedDB(f.fits[i], f.rows[i])
		}
		certainty.Series = append(certainty.Series, view.Series{Name: f.Title(), X: f.gridHz, Y: expandedDB})
		centres.Series = append(centres.Series, view.Series{Name: f.Title(), X: f.gridHz, Y: f.column(centresM)})
	}
	if !isWave(job) {
		return []view.Chart{fit, residuals, orders, certainty}
	}
	return []view.Chart{fit, residuals, orders, certainty, centres}
}

// fitSeries draws the readings of the span, and the curve on to its intercept.
// Nearer readings are left out, as on a scale of 1/d they would crowd the rest into a corner.
func (at focus) fitSeries() []view.Series {
	first, end := 0, len(at.DistanceM)
	if at.detail != nil {
		first, end = at.detail.First, at.detail.End
	}
	readings := func(name string, style view.Style, from, to int) view.Series {
		s := view.Series{Name: name, Style: style}
		for i := to - 1; i >= from; i-- {
			s.X, s.Y = append(s.X, 1/at.DistanceM[i]), append(s.Y, at.Power(i, at.row))
		}
		return s
	}
	series := []view.Series{readings("readings", view.Points, first, end)}
	if at.detail == nil {
		return series
	}
	const points = 121
	smooth := view.Series{Name: "fit", X: make([]float64, points)}
	for i := range smooth.X {
		smooth.X[i] = float64(i) / (points - 1) / at.DistanceM[first]
	}
	smooth.Y = curve.Map(smooth.X, at.detail.Smooth)
	if series = append(series, smooth); end < len(at.DistanceM) {
		series = append(series, readings("not fitted", view.Faint, end, len(at.DistanceM)))
	}
	return series
}

func (at focus) residualSeries() []view.Series {
	s := view.Series{Name: "residual", Style: view.Points}
	for i, power := range at.detail.Fitted {
		i += at.detail.First
		s.X, s.Y = append(s.X, at.sweeps[i].DistanceM), append(s.Y, 10*math.Log10(at.Power(i, at.row)/power))
	}
	return []view.Series{s}
}

func (at focus) orderSeries() []view.Series {
	series := []view.Series{{Name: "A0"}, {Name: "+U", Style: view.Limit}, {Name: "-U", Style: view.Limit}}
	for _, t := range at.detail.Trials {
		for i, sign := range []float64{0, 1, -1} {
			series[i].X, series[i].Y = append(series[i].X, float64(t.Order)), append(series[i].Y, t.LevelDB+sign*at.expandedOf(t))
		}
	}
	return series
}
