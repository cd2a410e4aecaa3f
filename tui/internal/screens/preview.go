package screens

import (
	"math"

	"antcal/model"
	"antcal/model/view"
	"antcal/tui/internal/look"
)

const previewTitle, reflectionTitle = "Live trace", "Live reflection"

// takePreview puts the latest live trace on the screen.
func (s *session) takePreview() {
	if s.preview = s.status.Preview; s.preview != nil {
		if level := meanLevel(s.preview.LevelDB); level > s.bestPreviewDB {
			s.bestPreviewDB = level
		}
	}
	s.setRunCharts()
}

func (s *session) setRunCharts() {
	var charts []view.Chart
	trace := func(title string, y view.Axis, values []float64) {
		if len(values) > 0 {
			charts = append(charts, view.Chart{
				Title: title, Caption: "not stored", X: view.Axis{Unit: view.Hertz}, Y: y,
				Series: []view.Series{{X: s.preview.FrequencyHz, Y: values}},
			})
		}
	}
	if p := s.preview; p != nil {
		if charts = model.LiveCharts(s.page, p); charts == nil {
			trace(previewTitle, view.Axis{Label: "Level", Unit: p.Unit}, p.LevelDB)
			trace(reflectionTitle, view.Axis{Label: "|S11|", Unit: "dB"}, p.ReflectionDB)
		}
	}
	s.runCharts.Set(append(charts, s.page.Charts...))
}

// onPreview reports whether the chart on view is a live one.
func (s *session) onPreview() bool {
	c, _ := s.runCharts.Current()
	return !s.showResult && s.preview != nil && (c.Title == previewTitle || c.Title == reflectionTitle)
}

// previewFigures help to aim an antenna: turn it until the level is the best so far.
func (s *session) previewFigures(t look.Theme, width int) []string {
	level, unit := meanLevel(s.preview.LevelDB), " "+s.preview.Unit
	if math.IsNaN(level) {
		return nil
	}
	const barRangeDB = 6
	return append(t.Figures(nil, []view.Fact{
		{Name: "mean level", Value: look.Number(level, 2) + unit},
		{Name: "best so far", Value: look.Number(s.bestPreviewDB, 2) + unit},
	}, width), t.Bar(look.Series(0), 1+(level-s.bestPreviewDB+0.05)/barRangeDB, width))
}

// meanLevel is the average height of a trace, or NaN if it has no finite point.
func meanLevel(levels []float64) float64 {
	var sum, n float64
	for _, level := range levels {
		if math.Abs(level) < 1e3 {
			sum, n = sum+level, n+1
		}
	}
	return sum / n
}
