package pattern

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/view"
)

// The titles of the charts.
const (
	cutTitle    = "Polar cut"
	planesTitle = "Principal planes"
	mapTitle    = "Sphere map"
	solidTitle  = "Solid view"
	rangeTitle  = "Range loss"
)

// floorDB is how far below the peak a null is drawn.
const floorDB = -100

func diagnose(in analysis.Input, selection view.Selection) view.Page {
	var page view.Page
	st, err := newStudy(in)
	if err != nil {
		return view.Page{Warnings: []string{err.Error()}}
	}
	if len(st.subjects) == 0 {
		if page.Charts = st.rangeChart(in); page.Charts != nil {
			page.FrequencyHz = page.Charts[0].Series[0].X
		}
		analysis.Select(&page, selection)
		// The cut keeps the first place, so that the screen shows it once it begins.
		if len(in.Job.Antennas) > 1 || in.Job.Reference == nil {
			page.Charts = slices.Insert(page.Charts, 0, view.Chart{Title: cutTitle, Kind: view.Polar})
		}
		return page
	}
	page.Subjects = curve.Map(st.subjects, func(s *subject) string { return s.title(st) })
	chosen, _ := analysis.Select(&page, selection)
	s := st.subjects[chosen]
	page.FrequencyHz = s.gridHz
	_, i := analysis.Select(&page, selection)

	fields := s.newFields(1)
	s.load(fields, i, s.offsetDB)
	d := drawing{subject: s, field: fields[0], caption: analysis.Hz(s.gridHz[i])}
	d.figures, d.planes = s.measure(d.field, i)
	d.modelled, _ = s.modelPower(i, d.peak)
	page.Charts = append(d.charts(), st.rangeChart(in)...)
	page.Facts, page.Controls = d.facts(i), s.controls()
	switch {
	case st.uncalibrated != nil:
		page.Warnings = []string{st.uncalibrated.Error()}
	case in.Partial:
		page.Warnings = rangeLength(s.name, s.distanceM, s.gridHz, func(int) float64 { return float64(in.Job.Antenna(s.name).Size) })
	default:
		for _, s := range st.subjects {
			if err := s.solve(); err != nil {
				page.Warnings = []string{err.Error()}
				return page
			}
		}
		page.Warnings = st.warnings(in)
	}
	return page
}

func (st *study) rangeChart(in analysis.Input) []view.Chart {
	loss, s, err := st.ownRange(in)
	if err != nil {
		return nil // there is none yet, or the subjects report the fault
	}
	c := view.Chart{Title: rangeTitle, X: analysis.FrequencyAxis, Y: view.Axis{Label: "Gain less S21", Unit: "dB"}}
	for _, column := range rangeLosses {
		if lossDB := loss.lossDB[column.polarization]; lossDB != nil {
			c.Series = append(c.Series, view.Series{Name: column.Label, X: s.gridHz, Y: lossDB})
		}
	}
	return []view.Chart{c}
}

func (s *subject) controls() []view.Control {
	if !s.grid.Surface {
		return nil
	}
	next := map[string]string{"": "x", "auto": "x", "x": "y", "y": "z", "z": "auto"}[s.job.Pattern.Copolar]
	help := "take the E plane through the " + next + " axis"
	if next == "auto" {
		help = "find the E plane from the two polarizations"
	}
	return []view.Control{{Key: "x", Help: help, Short: "E plane", Choices: []view.Choice{{Key: "pattern.copolar", Value: fmt.Sprintf("%q", next)}}}}
}

// drawing is a subject at one frequency.
type drawing struct {
	*subject
	figures
	field    field
	planes   []sphere.Plane
	modelled []float64
	caption  string
}

// axis says what the levels are. A sensitivity is drawn as its negative, so that a good direction stands out.
func (d *drawing) axis() view.Axis {
	switch {
	case !d.absolute:
		return view.Axis{Label: "Raw level", Unit: "dB"}
	case d.kind == radiatedPower:
		return view.Axis{Label: "EIRP", Unit: "dBm"}
	case d.kind == sensitivity:
		return view.Axis{Label: "−EIS", Unit: "dB"}
	}
	return view.Axis{Label: "Gain", Unit: "dBi"}
}

func (d *drawing) levelDB(power float64) float64 { return max(toDB(power), toDB(d.peak.Power)+floorDB) }

func (d *drawing) polar(title, caption string) view.Chart {
	c := view.Chart{Title: title, Caption: d.caption + caption, Kind: view.Polar, X: view.Axis{Label: "Angle", Unit: "deg"}, Y: d.axis()}
	// While cuts follow one another they share a scale, so that a weak one looks weak.
	if rimDB := 5 * math.Ceil(toDB(d.peak.Power)/5); d.unfinished && finite.Real(rimDB) {
		c.Y.Min, c.Y.Max = rimDB-40, rimDB
	}
	return c
}

func (d *drawing) charts() []view.Chart {
	planned := d.job.Pattern.Scan
	if planned == "cut" || planned == "" && !d.grid.Surface {
		cuts := d.grid.Cuts()
		if len(cuts) < 2 {
			return []view.Chart{d.cutChart(cutTitle, d.currentCut())}
		}
		var charts []view.Chart
		for _, cut := range cuts[:min(len(cuts), 8)] {
			charts = append(charts, d.cutChart("Cut at "+cutName(cut), cut))
		}
		return charts
	}
	levels := d.sphereLevels()
	return []view.Chart{
		d.cutChart(cutTitle, d.currentCut()),
		{Title: mapTitle, Caption: d.caption, Kind: view.Map, Y: d.axis(), Sphere: levels},
		{Title: solidTitle, Caption: d.caption, Kind: view.Solid, Y: d.axis(), Sphere: levels},
		d.planesChart(),
	}
}

// currentCut is the cut that is coming in, or else the one through the strongest sample.
func (d *drawing) currentCut() sphere.Cut {
	p := d.job.Pattern
	if cuts := d.grid.Cuts(); len(cuts) == 1 && !d.unfinished {
		return cuts[0]
	}
	if !d.unfinished {
		return d.grid.CutThrough(d.grid.Points[d.peak.Sample], false)
	}
	return d.grid.CutThrough(directionOf(d.sweeps[len(d.sweeps)-1]), p.Scan == "conical" || p.Theta != nil)
}

func (d *drawing) cutChart(title string, cut sphere.Cut) view.Chart {
	c := d.polar(title, ", "+cutName(cut))
	// The line begins after the widest gap, and breaks at any other that is wider than a missed sample.
	n, first, stepDeg := len(cut.AngleDeg), 0, max(d.grid.StepDeg, float64(d.job.Pattern.ThetaStep), float64(d.job.Pattern.PhiStep))
	before := func(k int) float64 { return math.Mod(cut.AngleDeg[k]-cut.AngleDeg[(k+n-1)%n]+360, 360) }
	for k := range n {
		if before(k) > 1.5*before(first) {
			first = k
		}
	}
	add := func(name string, style view.Style, level func(k int) float64) {
		s := view.Series{Name: name, Style: style}
		for step := range n {
			k := (first + step) % n
			angleDeg := cut.AngleDeg[k]
			if k < first {
				angleDeg += 360
			}
			if step > 0 && before(k) > 2.5*stepDeg && !cut.Conical {
				s.X, s.Y = append(s.X, angleDeg-before(k)/2), append(s.Y, math.NaN())
			}
			s.X, s.Y = append(s.X, angleDeg), append(s.Y, d.levelDB(level(k)))
		}
		c.Series = append(c.Series, s)
	}
	name := d.polarizations[0]
	if len(d.polarizations) == 2 || name == "" {
		name = "total"
	}
	add(name, view.Line, func(k int) float64 { return d.field.total[cut.Points[k]] })
	for channel, polarization := range d.polarizations {
		if len(d.polarizations) == 2 {
			add(polarization, view.Faint, func(k int) float64 {
				// A pole that was measured once has the components of another cut.
				at := d.grid.Points[cut.Points[k]]
				if d.firsts[channel][cut.Points[k]] == nil || !cut.Conical && math.Abs(math.Remainder(at.PhiDeg-cut.FixedDeg, 180)) > 1 {
					return math.NaN()
				}
				return d.field.channels[channel][cut.Points[k]]
			})
		}
	}
	if d.modelled != nil {
		add("model", view.Limit, func(k int) float64 { return d.model.grid.At(d.modelled, cut.Direction(cut.AngleDeg[k])) })
	}
	return c
}

func (d *drawing) planesChart() view.Chart {
	c := d.polar(planesTitle, ", from the peak")
	if !d.grid.Surface {
		return c
	}
	names := [2]string{"plane 1", "plane 2"}
	if d.knowsField() {
		names = [2]string{"E plane", "H plane"}
	}
	angles := fullTurn(config.Degrees(360 / math.Ceil(360/max(min(d.grid.StepDeg/2, 2), 0.25))))
	for k, plane := range d.planes {
		c.Series = append(c.Series, view.Series{Name: names[k], X: angles, Y: curve.Map(angles, func(angleDeg float64) float64 { return d.levelDB(plane.At(angleDeg)) })})
	}
	for k, plane := range d.planes {
		if d.modelled != nil {
			c.Series = append(c.Series, view.Series{Name: "model, " + names[k], Style: view.Limit, X: angles, Y: curve.Map(angles, func(angleDeg float64) float64 {
				return d.levelDB(d.model.grid.At(d.modelled, plane.Direction(angleDeg)))
			})})
		}
	}
	return c
}

// sphereLevels holds the samples, on the planned grid if there is one. A finished scan's missing samples are interpolated.
func (d *drawing) sphereLevels() *view.Sphere {
	var s view.Sphere
	if p := d.job.Pattern; p.Scan != "" {
		s.ThetaDeg, s.PhiDeg = multiples(p.ThetaStep, 0, float64(p.ThetaMax)), fullTurn(p.PhiStep)
	} else {
		s.ThetaDeg, s.PhiDeg = d.grid.Angles()
	}
	for _, thetaDeg := range s.ThetaDeg {
		s.LevelDB = append(s.LevelDB, curve.Map(s.PhiDeg, func(phiDeg float64) float64 {
			direction := sphere.Direction{ThetaDeg: thetaDeg, PhiDeg: phiDeg}
			switch point := d.grid.Sample(direction); {
			case point >= 0:
				return d.levelDB(d.field.total[point])
			case d.unfinished:
				return math.NaN()
			}
			return d.levelDB(d.grid.At(d.field.total, direction))
		}))
	}
	return &s
}

// facts lists the figures at frequency i.
func (d *drawing) facts(i int) []view.Fact {
	var facts []view.Fact
	for _, r := range d.readings() {
		value, decimals := r.value(&d.figures, i), 2
		if r.Unit == "deg" {
			decimals = 1
		}
		switch {
		case finite.Real(value):
			facts = append(facts, view.Fact{Name: r.Label, Value: analysis.Number(math.Round(value*100)/100+0, decimals) + " " + r.Unit})
		case r.why != nil && !d.unfinished:
			facts = append(facts, view.Fact{Name: r.Label, Value: "none"})
		}
	}
	if d.unfinished {
		facts = slices.Insert(facts, 0, view.Fact{Name: "So far", Value: fmt.Sprintf("%d points", len(d.grid.Points))})
	}
	return facts
}
