package fixed

import (
	"fmt"
	"slices"
	"strconv"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// bandsOf returns the bands to be measured: the job's own, or the proposed ones if it states no distance. It may return none.
func bandsOf(job *config.Job) ([]config.Band, error) {
	if len(job.Bands) > 0 || job.BandPlan == nil || job.Geometry.Distance > 0 {
		return job.Bands, nil
	}
	if _, err := analysis.Segments(job, job.Frequency, false); err != nil {
		return nil, err
	}
	proposed, shortfall := propose(job, job.Geometry, limitsOf(job, 0))
	if shortfall != "" {
		return nil, job.Errorf("band_plan", "%s", shortfall)
	}
	bands := curve.Map(proposed, func(b room.Band) config.Band {
		return config.Band{Frequency: config.Frequency{Start: config.Hertz(b.StartHz), Stop: config.Hertz(b.StopHz)}, Distance: config.Metres(b.DistanceM)}
	})
	return slices.DeleteFunc(bands, func(b config.Band) bool { return job.InBand(b).Frequency.Points == 0 }), nil
}

// limitsOf takes half to twice the given distance as usable, unless the job says.
func limitsOf(job *config.Job, distanceM float64) room.Limits {
	l := room.Limits{StartHz: float64(job.Frequency.Start), StopHz: float64(job.Frequency.Stop), NearestM: distanceM / 2, FarthestM: 2 * distanceM}
	if p := job.BandPlan; p != nil {
		l.NearestM, l.FarthestM = float64(p.MinDistance), float64(p.MaxDistance)
	}
	for _, a := range job.Antennas {
		l.SizeM = max(l.SizeM, float64(a.Size))
	}
	return l
}

// propose also words why the bands end short of the range, if they do.
func propose(job *config.Job, g config.Geometry, limits room.Limits) (bands []room.Band, shortfall string) {
	bands = room.ProposeBands(room.Layout{TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight), Vertical: job.Geometry.Vertical()}, limits)
	reachedHz := limits.StartHz
	if len(bands) > 0 {
		if reachedHz = bands[len(bands)-1].StopHz; reachedHz >= limits.StopHz {
			return bands, ""
		}
	}
	return bands, fmt.Sprintf("the band plan ends at %s: beyond it, no distance from %s to %s clears the floor's nulls in the far field, or over 32 bands are needed; allow more distances, or change the heights",
		analysis.Hz(reachedHz), analysis.Metres(limits.NearestM), analysis.Metres(limits.FarthestM))
}

// planBands shows where the floor's nulls fall in each band, and proposes bands that clear them.
func planBands(job *config.Job, settings []setting, page *view.Page) {
	settings = slices.DeleteFunc(slices.Clone(settings), func(s setting) bool { return !s.hasFloor() })
	if len(settings) == 0 {
		return
	}
	const header = "Δ/λ"
	own := view.Table{Title: "Path difference Δ over wavelength", Header: []string{"band", "distance", "Δ", header, "nulls"}}
	chart := view.Chart{Title: "Path difference", Caption: "nulls are marked", X: analysis.FrequencyAxis, Y: view.Axis{Label: header}}
	for _, s := range settings {
		startHz, stopHz := float64(s.Frequency.Start), float64(s.Frequency.Stop)
		own.Rows = append(own.Rows, append(bandRow(s.Layout, startHz, stopHz), nullsIn(s.Layout, startHz, stopHz)))
		drawPath(&chart, s.Layout, startHz, stopHz)
		page.Warnings = analysis.AppendNew(page.Warnings, floorNulls(s, startHz, stopHz)...)
	}
	page.Tables, page.Charts = append(page.Tables, own), append(page.Charts, chart)

	limits := limitsOf(job, settings[0].DistanceM)
	bands, shortfall := propose(job, settings[0].Geometry, limits)
	proposed := view.Table{
		Title:  fmt.Sprintf("Proposed bands, at %s to %s", analysis.Metres(limits.NearestM), analysis.Metres(limits.FarthestM)),
		Header: []string{"band", "distance", "Δ", header},
	}
	chart = view.Chart{Title: "Proposed bands", Caption: "each lies between two nulls", X: chart.X, Y: chart.Y}
	for _, b := range bands {
		layout := settings[0].Layout
		layout.DistanceM = b.DistanceM
		proposed.Rows = append(proposed.Rows, bandRow(layout, b.StartHz, b.StopHz))
		drawPath(&chart, layout, b.StartHz, b.StopHz)
	}
	if len(bands) > 0 {
		page.Tables, page.Charts = append(page.Tables, proposed), append(page.Charts, chart)
	}
	if shortfall != "" && job.BandPlan != nil {
		page.Warnings = append(page.Warnings, shortfall)
	}
}

func bandRow(l room.Layout, startHz, stopHz float64) []string {
	pathM := l.PathDifferenceM()
	return []string{
		analysis.Span(startHz, stopHz), analysis.Metres(l.DistanceM), analysis.Number(pathM, 3) + " m",
		fmt.Sprintf("%.2f–%.2f", pathM/gain.Wavelength(startHz), pathM/gain.Wavelength(stopHz)),
	}
}

// mostNulls is as many as a table cell or a chart can show.
const mostNulls = 6

func nullsIn(l room.Layout, startHz, stopHz float64) string {
	nulls := curve.Map(l.NullsHz(startHz, stopHz, mostNulls+1), roughHz)
	switch {
	case len(nulls) == 0:
		return "none"
	case len(nulls) > mostNulls:
		return nulls[0] + " and every " + roughHz(gain.SpeedOfLight/l.PathDifferenceM()) + " on"
	}
	return analysis.List(nulls)
}

// roughHz words a frequency to three digits.
func roughHz(frequencyHz float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(frequencyHz, 'e', 2, 64), 64)
	return analysis.Hz(rounded)
}

func drawPath(chart *view.Chart, l room.Layout, gridHz ...float64) {
	chart.Series = append(chart.Series, view.Series{
		Name: analysis.Metres(l.DistanceM), X: gridHz,
		Y: curve.Map(gridHz, func(f float64) float64 { return l.PathDifferenceM() / gain.Wavelength(f) }),
	})
	for _, f := range l.NullsHz(gridHz[0], gridHz[len(gridHz)-1], 2*mostNulls) {
		chart.Marks = append(chart.Marks, view.Mark{X: f, Label: "null"})
	}
}

// floorNulls warns where a null falls in a band of a room job that leaves the floor's echo in.
func floorNulls(s setting, startHz, stopHz float64) []string {
	if !s.hasFloor() || s.Removal() != config.RemoveNone || len(s.NullsHz(startHz, stopHz, 1)) == 0 || !inRoom(s.Job) && len(s.Bands) == 0 {
		return nil
	}
	return []string{fmt.Sprintf(`at %s the floor ray opposes the direct one at %s; measure in the bands that antcal plan proposes, or set remove = "echo-fit" under [reflections]`,
		analysis.Metres(s.DistanceM), nullsIn(s.Layout, startHz, stopHz))}
}

// MeasuredBands returns the job's own bands, or those that its [band_plan] led to.
func MeasuredBands(job *config.Job) []config.Band {
	bands, _ := bandsOf(job) // a plan that fails has measured none
	return bands
}
