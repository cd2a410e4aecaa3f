package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/result"
	"antcal/model/view"
)

// widestGapDeg is the most that a cut may lack and still be filled in.
const widestGapDeg = 60

// radiation is a pattern at one frequency, as its charts show it.
type radiation struct {
	grid  *sphere.Grid
	power []float64
	// unit is dBi for a gain, dBm for a radiated power, and dB for a level that is only relative.
	unit string
}

func radiationOf(page view.Page) (r radiation) {
	var directions []sphere.Direction
	var levelsDB []float64
	add := func(d sphere.Direction, levelDB float64) {
		if finite.Real(levelDB) {
			directions, levelsDB = append(directions, d), append(levelsDB, levelDB)
		}
	}
	whole := slices.IndexFunc(page.Charts, func(c view.Chart) bool { return c.Kind == view.Map })
	for i, c := range page.Charts {
		switch {
		case i == whole:
			r.unit = c.Y.Unit
			for row, thetaDeg := range c.Sphere.ThetaDeg {
				for column, phiDeg := range c.Sphere.PhiDeg {
					add(sphere.Direction{ThetaDeg: thetaDeg, PhiDeg: phiDeg}, c.Sphere.LevelDB[row][column])
				}
			}
		case whole < 0 && c.Kind == view.Polar && len(c.Series) > 0:
			r.unit = c.Y.Unit
			cut, named := cutOf(c)
			for k := 0; named && k < len(c.Series[0].X); k++ {
				add(cut.Direction(c.Series[0].X[k]), c.Series[0].Y[k])
			}
		}
	}
	if directions == nil {
		return r
	}
	var points []int
	r.grid, points = sphere.NewGrid(directions)
	r.power = make([]float64, len(r.grid.Points))
	for i, point := range points {
		r.power[point] = math.Pow(10, levelsDB[i]/10)
	}
	return r
}

// cutOf reads from a chart's caption, which ends like "θ = 90°", the cut that it shows.
func cutOf(c view.Chart) (cut sphere.Cut, named bool) {
	var angle rune
	_, err := fmt.Sscanf(c.Caption[strings.LastIndex(c.Caption, ", ")+1:], " %c = %f°", &angle, &cut.FixedDeg)
	cut.Conical = angle == 'θ'
	return cut, err == nil
}

// planes are the two cuts of an MSI file. Each gives the direction of an angle.
type planes struct {
	horizontal, vertical func(angleDeg float64) sphere.Direction
	words                string
}

// upright has z upward. The horizontal angle runs clockwise from above, and the vertical one down from the horizon.
func upright(thetaDeg, phiDeg float64) planes {
	return planes{
		func(a float64) sphere.Direction { return sphere.Direction{ThetaDeg: thetaDeg, PhiDeg: phiDeg - a} },
		func(a float64) sphere.Direction { return sphere.Direction{ThetaDeg: 90 + a, PhiDeg: phiDeg} },
		fmt.Sprintf("horizontal is theta %g deg with 0 at phi %g deg", thetaDeg, phiDeg),
	}
}

// axial lays a beam along z on the horizon, with the side phiDeg down. The turn keeps left and right.
func axial(poleDeg, phiDeg float64) planes {
	sense := 1 - poleDeg/90
	return planes{
		func(a float64) sphere.Direction {
			return sphere.Direction{ThetaDeg: poleDeg + sense*a, PhiDeg: phiDeg - sense*90}
		},
		func(a float64) sphere.Direction { return sphere.Direction{ThetaDeg: poleDeg + sense*a, PhiDeg: phiDeg} },
		fmt.Sprintf("0 is theta %g deg and down is phi %g deg", poleDeg, phiDeg),
	}
}

// planes returns the cuts through the peak, and the widest stretch of them that has no samples.
func (r radiation) planes(peak sphere.Direction) (p planes, gapDeg float64, err error) {
	poleDeg := 180 * math.Round(peak.ThetaDeg/180)
	if r.grid.Surface {
		thetaDeg, _ := r.grid.Angles()
		gapDeg = 2 * max(thetaDeg[0], 180-thetaDeg[len(thetaDeg)-1])
		if math.Abs(peak.ThetaDeg-poleDeg) < 30 {
			return axial(poleDeg, 0), gapDeg, nil
		}
		return upright(math.Round(peak.ThetaDeg), math.Mod(math.Round(peak.PhiDeg), 360)), gapDeg, nil
	}
	gap := func(c sphere.Cut) float64 {
		stepDeg, _ := curve.LargestStep(append(slices.Clone(c.AngleDeg), c.AngleDeg[0]+360))
		return stepDeg
	}
	for _, v := range r.grid.Cuts() {
		for _, h := range r.grid.Cuts() {
			switch gapDeg = max(gap(v), gap(h)); {
			case v.Conical:
			case h.Conical && math.Abs(math.Remainder(peak.PhiDeg-v.FixedDeg, 360)) > 90:
				return upright(h.FixedDeg, math.Mod(v.FixedDeg+180, 360)), gapDeg, nil
			case h.Conical:
				return upright(h.FixedDeg, v.FixedDeg), gapDeg, nil
			case math.Abs(math.Abs(h.FixedDeg-v.FixedDeg)-90) < 1 && math.Abs(peak.ThetaDeg-poleDeg) < 30:
				return axial(poleDeg, v.FixedDeg), gapDeg, nil
			}
		}
	}
	return p, 0, refuse("an MSI file needs a horizontal and a vertical cut, and this pattern lacks one; measure a sphere, or export the cut as svg")
}

func writeMSI(t *task) ([]File, error) {
	names := antennasOf(t.shown.Curves)
	switch {
	case t.shown.Method != config.Pattern:
		return nil, refuse("an MSI file holds a pattern, and this is a %s result; export it as csv", t.shown.Method)
	case len(names) > 1:
		return nil, refuse("an MSI file holds one antenna; give --antenna one of: %s", strings.Join(names, ", "))
	case t.shown.Partial:
		return nil, refuse("an MSI file needs whole cuts, and the run has steps left; finish it with antcal resume")
	}
	page, err := t.page(t.subjects()[0])
	if err != nil {
		return nil, err
	}
	r, c := radiationOf(page), t.shown.Curves[0]
	if r.grid == nil {
		return nil, refuse("this job calibrates the range and has no pattern; export it as csv")
	}
	at := func(key string) float64 {
		values, i := c.Values(result.Quantity{Key: key}), curve.Nearest(c.FrequencyHz, page.Selection.FrequencyHz)
		if values == nil || !curve.Same(c.FrequencyHz[i], page.Selection.FrequencyHz) {
			return math.NaN()
		}
		return values[i]
	}
	peak := r.grid.Points[slices.Index(r.power, slices.Max(r.power))]
	if finite.Real(at("peak_theta_deg")) {
		peak.ThetaDeg = at("peak_theta_deg")
	}
	if finite.Real(at("peak_phi_deg")) {
		peak.PhiDeg = at("peak_phi_deg")
	}
	p, gapDeg, err := r.planes(peak)
	switch {
	case err != nil:
		return nil, err
	case gapDeg > widestGapDeg:
		return nil, refuse("an MSI file needs whole circles, and %.0f° of one were not measured; widen the scan, or export it as svg", gapDeg)
	case gapDeg > 1.5*r.grid.StepDeg:
		t.note("%.0f° of a cut were not measured, and are filled in from their edges", gapDeg)
		p.words += fmt.Sprintf(". %.0f deg are filled in", gapDeg)
	}
	header := []string{"NAME " + headerText(t.marked(t.item(c.Antenna)), 80)}
	if maker := headerText(t.Input.Job.Antenna(c.Antenna).Maker, 80); maker != "" {
		header = append(header, "MAKE "+maker)
	}
	header = append(header, "FREQUENCY "+megahertz([]float64{page.Selection.FrequencyHz})[0])
	// A level in dB or dBm is no gain. Beside a power, the result may know the gain from the input power.
	if gainDBi := at(result.Gain.Key); finite.Real(gainDBi) && r.unit != "dB" {
		header = append(header, fmt.Sprintf("GAIN %.2f dBi", result.Gain.Round(gainDBi, 2)))
	} else {
		t.note("the pattern is in %s and gives no gain, so the file has no GAIN line; enter the gain in the program that reads it", r.unit)
		p.words = "RELATIVE pattern with no gain. " + p.words
	}
	header = append(header, "COMMENT "+headerText(t.marked(p.words+". antcal data "+t.RawHash[:12]), 200))
	if t.FrequencyHz == 0 && len(page.FrequencyHz) > 1 {
		t.note("the pattern is that at %s; --frequency picks another", analysis.Hz(page.Selection.FrequencyHz))
	}
	return crlf(header, r.losses(p, peak)), nil
}

// losses lists both cuts in dB below the peak.
func (r radiation) losses(p planes, peak sphere.Direction) (lines []string) {
	const deepest = 1e-10
	var powers []float64
	for _, cut := range []func(float64) sphere.Direction{p.horizontal, p.vertical} {
		for angleDeg := range 360 {
			powers = append(powers, r.grid.At(r.power, cut(float64(angleDeg))))
		}
	}
	top := max(slices.Max(powers), slices.Max(r.power))
	if r.grid.Surface {
		top = max(top, r.grid.At(r.power, peak))
	}
	for i, power := range powers {
		if i%360 == 0 {
			lines = append(lines, []string{"HORIZONTAL 360", "VERTICAL 360"}[i/360])
		}
		lines = append(lines, fmt.Sprintf("%d %.2f", i%360, 10*math.Log10(1/max(power/top, deepest))))
	}
	return lines
}
