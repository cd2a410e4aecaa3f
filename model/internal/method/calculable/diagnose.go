package calculable

import (
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
	"antcal/model/result"
	"antcal/model/view"
)

func diagnose(in analysis.Input, selection view.Selection) view.Page {
	r, err := analyze(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	c := r.Curves[0]
	page := view.Page{FrequencyHz: c.FrequencyHz, Charts: charts(c, in.Job), Warnings: r.Warnings, Verdict: r.Verdict}
	_, i := analysis.Select(&page, selection)
	page.Facts = []view.Fact{{Name: "at", Value: analysis.Hz(c.FrequencyHz[i])}}
	for _, shown := range []struct {
		name string
		q    result.Quantity
	}{
		{"measured", measuredLevel}, {"calculated", result.Transmission}, {"off by", deviation}, {"phase off", phaseDeviation},
		{"AF", result.AntennaFactor}, {"AF phase", result.FactorPhase}, {"R", resistance}, {"X", reactance},
	} {
		if values := c.Values(shown.q); values != nil {
			page.Facts = append(page.Facts, view.Fact{Name: shown.name, Value: analysis.Number(values[i], 2) + " " + shown.q.Unit})
		}
	}
	page.Facts = append(page.Facts, r.Facts...)
	return page
}

func charts(c result.Curve, job *config.Job) (all []view.Chart) {
	var joints []view.Mark
	for i, d := range job.Dipoles[:len(job.Dipoles)-1] {
		joints = append(joints, view.Mark{X: float64(d.Stop), Label: wires.Name(job, i+1)})
	}
	line := func(name string, q result.Quantity, style view.Style) view.Series {
		return view.Series{Name: name, X: c.FrequencyHz, Y: c.Values(q), Style: style}
	}
	// A chart is left out if its first line is.
	add := func(title, unit string, tolerance float64, lines ...view.Series) {
		chart := view.Chart{Title: title, X: analysis.FrequencyAxis, Y: view.Axis{Label: title, Unit: unit}, Marks: joints}
		for _, s := range lines {
			if s.Y != nil {
				chart.Series = append(chart.Series, s)
			}
		}
		if ends := []float64{c.FrequencyHz[0], c.FrequencyHz[len(c.FrequencyHz)-1]}; tolerance > 0 {
			chart.Series = append(chart.Series,
				view.Series{Name: "tolerance", X: ends, Y: []float64{tolerance, tolerance}, Style: view.Limit},
				view.Series{X: ends, Y: []float64{-tolerance, -tolerance}, Style: view.Limit})
		}
		if lines[0].Y != nil {
			all = append(all, chart)
		}
	}
	toleranceDB, toleranceDeg := tolerances(job)
	add("|S21|", "dB", 0, line("calculated", result.Transmission, view.Line), line("measured", measuredLevel, view.Points))
	add("Level deviation", "dB", toleranceDB, line("measured − calculated", deviation, view.Line))
	add("S21 phase", "deg", 0, line("calculated", result.Phase, view.Line), line("measured", measuredPhase, view.Points))
	add("Phase deviation", "deg", toleranceDeg, line("measured − calculated", phaseDeviation, view.Line))
	add("Antenna factor", "dB/m", 0, line("at the connector", result.AntennaFactor, view.Line), line("without balun", bareFactor, view.Faint))
	add("Transfer function", "dB(m)", 0, line("|Hn|", transfer, view.Line))
	add("Factor's phase", "deg", 0, line("phase", result.FactorPhase, view.Line))
	return all
}
