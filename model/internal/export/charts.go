package export

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/export/plot"
	"antcal/model/internal/export/typeface"
	"antcal/model/internal/finite"
	"antcal/model/result"
	"antcal/model/view"
)

// columnFigure draws one quantity of some curves, each within its band of uncertainty.
func columnFigure(curves []result.Curve, q result.Quantity) plot.Figure {
	f := plot.Figure{Chart: view.Chart{Title: q.Label, X: analysis.FrequencyAxis, Y: view.Axis{Label: q.Label, Unit: q.Unit}}}
	for _, c := range curves {
		values, u := c.Values(q), c.UncertaintyOf(q).Values
		if values == nil {
			continue
		}
		f.Series, f.Spread = append(f.Series, view.Series{Name: c.Antenna, X: c.FrequencyHz, Y: values}), append(f.Spread, u)
		if slices.ContainsFunc(u, finite.Real) {
			f.Caption = "shaded: expanded uncertainty, about 95 %"
		}
	}
	return f
}

// subjects returns the pairs or scans in which the chosen antenna took part.
func (t *task) subjects() []string {
	all := t.Page(view.Selection{}).Subjects
	own := slices.DeleteFunc(slices.Clone(all), func(subject string) bool {
		words := " " + strings.ReplaceAll(subject, ", ", " , ") + " "
		return t.Antenna != "" && !strings.Contains(words, " "+t.Antenna+" ")
	})
	switch {
	case slices.Contains(all, t.Antenna):
		return []string{t.Antenna}
	case len(own) == 0:
		return []string{""}
	}
	return own
}

// page returns a subject's diagnostics at the chosen frequency, or at the nearest that has data.
func (t *task) page(subject string) (view.Page, error) {
	page := t.Page(view.Selection{Subject: subject, FrequencyHz: t.FrequencyHz})
	gridHz := page.FrequencyHz
	if t.FrequencyHz == 0 || len(gridHz) == 0 || curve.Same(page.Selection.FrequencyHz, t.FrequencyHz) {
		return page, nil
	}
	if !curve.Covers(gridHz, t.FrequencyHz) {
		return page, refuse("the data has %s; give a --frequency within that", analysis.Points(gridHz))
	}
	t.note("there is no data at %s, so the nearest frequency is used: %s", analysis.Hz(t.FrequencyHz), analysis.Hz(page.Selection.FrequencyHz))
	return page, nil
}

func diagnostics(page view.Page) (figures []plot.Figure) {
	for _, c := range page.Charts {
		if !plot.Drawable(c) {
			continue
		}
		if subject := page.Selection.Subject; !strings.Contains(c.Caption, subject) && (c.X.Unit != view.Hertz || len(page.Subjects) == 1) {
			c.Caption = strings.Join(distinct([]string{subject, c.Caption}), ", ")
		}
		figures = append(figures, plot.Figure{Chart: c})
	}
	return figures
}

// chosenFigure is the chart that the options name, or else the one that shows the result best.
func (t *task) chosenFigure() (plot.Figure, error) {
	var figures []plot.Figure
	var keys []string
	for _, c := range t.shown.Curves {
		for _, column := range c.Columns {
			if f := columnFigure(t.shown.Curves, column.Quantity); !slices.Contains(keys, column.Key) && plot.Drawable(f.Chart) {
				figures, keys = append(figures, f), append(keys, column.Key)
			}
		}
	}
	page, err := t.page(cmp.Or(t.Subject, t.subjects()[0]))
	if err != nil {
		return plot.Figure{}, err
	}
	figures = append(figures, diagnostics(page)...)
	for _, f := range figures[len(keys):] {
		keys = append(keys, f.Title+" (diagnostic)")
	}
	if len(figures) == 0 {
		return plot.Figure{}, refuse("the result has nothing to plot; export it as json or pdf")
	}
	if t.Chart == "" {
		at := slices.IndexFunc(figures, func(f plot.Figure) bool { return f.Kind == view.Polar })
		if t.shown.Method == config.FieldCheck {
			at = len(figures) - len(diagnostics(page)) // it has the limits
		}
		return figures[min(max(at, 0), len(figures)-1)], nil
	}
	for i, f := range figures {
		if strings.EqualFold(f.Title, t.Chart) || strings.EqualFold(keys[i], t.Chart) {
			return f, nil
		}
	}
	titles := distinct(curve.Map(figures, func(f plot.Figure) string { return f.Title }))
	return plot.Figure{}, refuse("the result has no chart %q; give --chart one of: %s", t.Chart, strings.Join(titles, "; "))
}

func (t *task) drawing(spell func(string) string) (*plot.Drawing, error) {
	f, err := t.chosenFigure()
	if err != nil {
		return nil, err
	}
	f.Title, f.Stamp = f.Title+": "+t.Name, strings.Join(t.shown.Caveats(), "; ")
	return plot.Draw(f, 480, 320, spell), nil
}

func writeSVG(t *task) ([]File, error) {
	d, err := t.drawing(view.Clean)
	if err != nil {
		return nil, err
	}
	return []File{{Content: []byte(d.SVG())}}, nil
}

func writePNG(t *task) ([]File, error) {
	var speller typeface.Speller
	d, err := t.drawing(speller.Spell)
	if err != nil {
		return nil, err
	}
	t.notes = append(t.notes, speller.Warnings()...)
	var content bytes.Buffer
	err = d.WritePNG(&content)
	return []File{{Content: content.Bytes()}}, err
}
