package plot

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/model/view"
)

// depthDB is how far below the rim a pattern is shown.
const depthDB = 40

func levelScale(a view.Axis, levelsDB []float64) scale {
	if a.Min < a.Max {
		return newScale(a, nil, 4)
	}
	rimDB := 5 * math.Ceil(slices.Max(slices.DeleteFunc(levelsDB, func(v float64) bool { return !finite(v) }))/5)
	return scale{rimDB - depthDB, rimDB, 10}
}

func (d *Drawing) polar(f Figure, pens []Path, room Box) {
	var levels []float64
	for _, s := range f.Series {
		levels = append(levels, s.Y...)
	}
	level := levelScale(f.Y, levels)
	centre, radius := Point{room.Left + room.Width()/2, room.Top + room.Height()/2}, min(room.Width()/2-24, room.Height()/2-11)
	for angleDeg := 0.0; angleDeg < 360; angleDeg += 30 {
		d.rule(pale, centre, around(centre, radius, angleDeg))
		at := around(centre, radius+6, angleDeg)
		d.label(Point{at.X, at.Y + 2.7}, fmt.Sprintf("%.0f°", angleDeg), 0.5-0.5*math.Sin(angleDeg*math.Pi/180))
	}
	for ringDB := level.high; ringDB > level.low+1e-9; ringDB -= level.step {
		d.rule(pale, circle(centre, radius*level.share(ringDB), 90)...)
		at := around(centre, radius*level.share(ringDB)-6, 105)
		d.label(Point{at.X, at.Y + 2.7}, level.text(ringDB), centred)
	}
	d.rule(grey, circle(centre, radius, 120)...)
	d.upward(Point{max(room.Left+7, centre.X-radius-30), centre.Y}, axisTitle(f.Y))
	for i, s := range slices.Backward(f.Series) { // the first lies on top
		points := make([]Point, min(len(s.X), len(s.Y)))
		for k := range points {
			points[k] = around(centre, radius*level.share(s.Y[k]), s.X[k])
		}
		if n := len(points); n > 2 && s.X[0]+360-s.X[n-1] < 1.5*(s.X[1]-s.X[0]) {
			points = append(points, points[0])
		}
		d.trace(pens[i], points)
	}
}

// shade runs from dark blue to yellow, and grows steadily lighter.
func shade(share float64) color.RGBA {
	if math.IsNaN(share) {
		return color.RGBA{0xff, 0xff, 0xff, 0xff}
	}
	stops := []float64{0, 0.25, 0.5, 0.75, 1}
	channel := func(values ...float64) uint8 { return uint8(curve.Interpolate(stops, values, []float64{share})[0]) }
	return color.RGBA{channel(40, 52, 33, 110, 250), channel(16, 84, 145, 200, 232), channel(80, 142, 140, 95, 50), 0xff}
}

// nearestSample returns the sample whose cell holds an angle, or -1. With a period, the angles go round.
func nearestSample(anglesDeg []float64, atDeg, periodDeg float64) int {
	i := curve.Nearest(anglesDeg, atDeg)
	offDeg := math.Abs(anglesDeg[i] - atDeg)
	if wrappedDeg := anglesDeg[0] + periodDeg - atDeg; periodDeg > 0 && wrappedDeg < offDeg {
		i, offDeg = 0, wrappedDeg
	}
	if stepDeg, _ := curve.LargestStep(anglesDeg); offDeg > max(stepDeg/2, 1) {
		return -1
	}
	return i
}

// sphere shows each sample as a cell, so that the map claims no more detail than was measured.
func (d *Drawing) sphere(f Figure, room Box) {
	const perDegree = 2
	s := f.Sphere
	level := levelScale(f.Y, slices.Concat(s.LevelDB...))
	shades := curve.Map(s.LevelDB, func(row []float64) []color.RGBA {
		return curve.Map(row, func(levelDB float64) color.RGBA { return shade(level.share(levelDB)) })
	})
	cells := image.NewRGBA(image.Rect(0, 0, 360*perDegree, 180*perDegree))
	columns := make([]int, 360*perDegree)
	for x := range columns {
		columns[x] = nearestSample(s.PhiDeg, (float64(x)+0.5)/perDegree, 360)
	}
	for y := range 180 * perDegree {
		row := nearestSample(s.ThetaDeg, (float64(y)+0.5)/perDegree, 0)
		for x, column := range columns {
			if cells.SetRGBA(x, y, shade(math.NaN())); row >= 0 && column >= 0 {
				cells.SetRGBA(x, y, shades[row][column])
			}
		}
	}
	box := Box{room.Left + 28, room.Top, room.Right - 40, room.Bottom - 21}
	box.Bottom = min(box.Bottom, box.Top+0.75*box.Width())
	d.axes(frame{box, scale{0, 360, 60}, scale{180, 0, 30}}, room, "φ in deg", "θ in deg")
	for thetaDeg := 0.0; thetaDeg <= 180; thetaDeg += 30 {
		d.label(Point{box.Left - 3, box.Top + thetaDeg/180*box.Height() + 2.5}, fmt.Sprint(thetaDeg), fromRight)
	}
	key, bar := Box{box.Right + 8, box.Top, box.Right + 15, box.Bottom}, image.NewRGBA(image.Rect(0, 0, 1, 128))
	for y := range 128 {
		bar.SetRGBA(0, y, shade(1-float64(y)/127))
	}
	for _, tickDB := range level.ticks() {
		d.label(Point{key.Right + 2, key.Bottom - level.share(tickDB)*key.Height() + 2.5}, level.text(tickDB), fromLeft)
	}
	d.upward(Point{room.Right + 2, key.Top + key.Height()/2}, axisTitle(f.Y))
	d.Rasters = append(d.Rasters, Raster{box, cells}, Raster{key, bar})
	d.rule(grey, box.outline()...)
	d.rule(grey, key.outline()...)
}
