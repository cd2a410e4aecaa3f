package plot

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"antcal/model/internal/export/typeface"
	"antcal/model/view"
)

// scale is the range of an axis, with round ticks.
type scale struct{ low, high, step float64 }

// roundStep returns the least of 1, 2 and 5 times a power of ten that is not below least.
func roundStep(least float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*decade >= least*(1-1e-9) {
			return multiple * decade
		}
	}
	return 10 * decade
}

// newScale spans the values, unless the axis fixes its range.
func newScale(a view.Axis, values []float64, ticks float64) scale {
	low, high := a.Min, a.Max
	if low >= high {
		low, high = math.Inf(1), math.Inf(-1)
		for _, v := range values {
			if finite(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		low, high = 0, 1
	}
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size || high-low < 1e-30 {
		margin := cmp.Or(size/20, 1)
		low, high = low-margin, high+margin
	}
	return scale{low, high, roundStep((high - low) / max(ticks, 2))}
}

func (s scale) widened() scale {
	return scale{math.Floor(s.low/s.step+1e-9) * s.step, math.Ceil(s.high/s.step-1e-9) * s.step, s.step}
}

func (s scale) ticks() (all []float64) {
	for n := math.Ceil(s.low/s.step - 1e-6); n*s.step <= s.high+1e-6*s.step; n++ {
		all = append(all, n*s.step+0)
	}
	return all
}

// share places a value from 0 to 1, and holds it within the range.
func (s scale) share(v float64) float64 {
	if !finite(v) {
		return math.NaN()
	}
	return min(max((v-s.low)/(s.high-s.low), 0), 1)
}

func (s scale) text(v float64) string {
	decimals := max(0, -int(math.Floor(math.Log10(s.step)+1e-9)))
	text := strconv.FormatFloat(v, 'f', decimals, 64)
	if decimals > 5 && math.Abs(v) < 1e-3 || math.Abs(v) >= 1e7 {
		text = strconv.FormatFloat(v, 'g', 6, 64)
	}
	return strings.ReplaceAll(text, "-", "−")
}

// frame maps data to a box.
type frame struct {
	Box
	x, y scale
}

func (f frame) at(x, y float64) Point {
	if slack := 1e-9 * (f.x.high - f.x.low); x < f.x.low-slack || x > f.x.high+slack {
		x = math.NaN()
	}
	return Point{f.Left + f.x.share(x)*f.Width(), f.Bottom - f.y.share(y)*f.Height()}
}

// axes labels a frame, inside room. It returns the grid's lines.
func (d *Drawing) axes(f frame, room Box, xTitle, yTitle string) (grid [][]Point) {
	for _, x := range f.x.ticks() {
		at := f.Left + f.x.share(x)*f.Width()
		grid = append(grid, []Point{{at, f.Top}, {at, f.Bottom}})
		d.label(Point{at, f.Bottom + 9}, f.x.text(x), centred)
	}
	for _, y := range f.y.ticks() {
		at := f.Bottom - f.y.share(y)*f.Height()
		grid = append(grid, []Point{{f.Left, at}, {f.Right, at}})
		d.label(Point{f.Left - 3, at + 2.5}, f.y.text(y), fromRight)
	}
	d.label(Point{f.Left + f.Width()/2, f.Bottom + 19}, xTitle, centred)
	d.upward(Point{room.Left + 7, f.Top + f.Height()/2}, yTitle)
	return grid
}

// inFrequencyUnit returns the factor and the axis with which frequencies read well.
func inFrequencyUnit(a view.Axis, values []float64) (float64, view.Axis) {
	if a.Unit != view.Hertz {
		return 1, a
	}
	factor, highest := 1.0, newScale(a, values, 2).high
	for _, unit := range []string{"kHz", "MHz", "GHz"} {
		if highest*factor >= 2000 {
			factor, a.Unit = factor/1000, unit
		}
	}
	a.Label, a.Min, a.Max = cmp.Or(a.Label, "Frequency"), a.Min*factor, a.Max*factor
	return factor, a
}

func (f Figure) spread(series int) []float64 {
	if series < len(f.Spread) {
		return f.Spread[series]
	}
	return nil
}

func (d *Drawing) xy(f Figure, pens []Path, room Box) {
	var xs, ys []float64
	for i, s := range f.Series {
		xs, ys = append(xs, s.X...), append(ys, s.Y...)
		for k, half := range f.spread(i) {
			ys = append(ys, s.Y[k]-half, s.Y[k]+half)
		}
	}
	factor, xAxis := inFrequencyUnit(f.X, xs)
	for i := range xs {
		xs[i] *= factor
	}
	fr := frame{Box: Box{Top: room.Top, Right: room.Right - 4, Bottom: room.Bottom - 21}}
	if fr.y = newScale(f.Y, ys, fr.Height()/18); f.Y.Min >= f.Y.Max {
		fr.y = fr.y.widened()
	}
	for _, y := range fr.y.ticks() {
		fr.Left = max(fr.Left, room.Left+15+typeface.Width(fr.y.text(y), labelSize, false))
	}
	fr.x = newScale(xAxis, xs, fr.Width()/28)
	for i, s := range f.Series {
		d.band(fr, s, f.spread(i), factor, pens[i])
	}
	for _, line := range d.axes(fr, room, axisTitle(xAxis), axisTitle(f.Y)) {
		d.rule(pale, line...)
	}
	d.rule(grey, fr.outline()...)
	for i, mark := range f.Marks {
		if at := fr.at(mark.X*factor, fr.y.low); finite(at.X) {
			d.Paths = append(d.Paths, Path{Points: []Point{at, {at.X, fr.Top}}, Ink: grey, Width: 0.6, Dash: []float64{1, 1.5}})
			side := math.Round(fr.x.share(mark.X * factor))
			d.label(Point{at.X + 2 - 4*side, fr.Top + 9 + 9*float64(i%3)}, mark.Label, side)
		}
	}
	// Faint lines lie under the others.
	for _, faint := range []bool{true, false} {
		for i, s := range f.Series {
			if (s.Style == view.Faint) != faint {
				continue
			}
			points := make([]Point, min(len(s.X), len(s.Y)))
			for k := range points {
				points[k] = fr.at(s.X[k]*factor, s.Y[k])
			}
			d.trace(pens[i], points)
		}
	}
}

func (d *Drawing) band(fr frame, s view.Series, spread []float64, factor float64, pen Path) {
	upper, lower := make([]Point, len(spread)), make([]Point, len(spread))
	for k, half := range spread {
		upper[k], lower[k] = fr.at(s.X[k]*factor, s.Y[k]+half), fr.at(s.X[k]*factor, s.Y[k]-half)
	}
	lowers := pieces(lower)
	for k, piece := range pieces(upper) {
		slices.Reverse(lowers[k])
		shape := Path{Points: slices.Concat(piece, lowers[k]), Ink: tint(pen.Ink, 0.22)}
		if len(piece) == 1 {
			shape.Width = 3
		}
		d.Paths = append(d.Paths, shape)
	}
}
