package chart

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// The eye's first position, from which all three axes are seen.
const firstEyeThetaDeg, firstEyePhiDeg = 60, 30

// vertex is a point of the surface as the eye sees it: X and Y in dots, Z toward the eye.
type vertex struct {
	r3.Vec
	level float64
}

// fragment is the nearest surface at one dot.
type fragment struct {
	depth, level, light float64
	covered             bool
}

// raster is a depth buffer with a fragment for each dot of a grid.
type raster struct {
	width, height int
	fragments     []fragment
}

func direction(thetaDeg, phiDeg float64) r3.Vec {
	sinTheta, cosTheta := math.Sincos(thetaDeg * math.Pi / 180)
	sinPhi, cosPhi := math.Sincos(phiDeg * math.Pi / 180)
	return r3.Vec{X: sinTheta * cosPhi, Y: sinTheta * sinPhi, Z: cosTheta}
}

// drawSolid shows the level as the distance from the centre, and as colour. Light gives the shape.
func drawSolid(t look.Theme, c view.Chart, o Options) []string {
	levels := sphereLevels(c.Sphere)
	if !levels.filled {
		return nil
	}
	levels = levelRange(c.Y, levels)
	g := newGrid(t, o.Width, o.Height-1)
	r := raster{g.width * dotsAcross, g.height * dotsDown, make([]fragment, len(g.cells)*dotsAcross*dotsDown)}
	eyeTheta, eyePhi := firstEyeThetaDeg+o.TiltDeg, math.Mod(math.Mod(firstEyePhiDeg+o.TurnDeg, 360)+360, 360)
	toward, down, right := direction(eyeTheta, eyePhi), direction(eyeTheta+90, eyePhi), direction(90, eyePhi+90)
	radius := float64(min(r.width, r.height)-1) / 2
	see := func(v r3.Vec) r3.Vec {
		v = r3.Scale(radius, v)
		return r3.Vec{X: float64(r.width-1)/2 + r3.Dot(v, right), Y: float64(r.height-1)/2 + r3.Dot(v, down), Z: r3.Dot(v, toward)}
	}
	r.surface(c.Sphere, levels, see)
	r.paint(g, levels)
	for i, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		r.axis(g, see(r3.Vec{}), see(r3.Scale(1.1, axis)), "xyz"[i:i+1])
	}
	eye := "from θ " + look.Number(eyeTheta, 0) + t.Either("°", "") + " φ " + look.Number(eyePhi, 0) + t.Either("°", "")
	scale := t.Paint(look.Muted, "radius "+levelText(levels.low)+" to "+levelText(levels.high)+" "+c.Y.Unit)
	return append([]string{t.Spread(t.Paint(look.Muted, eye), scale, o.Width)}, g.lines()...)
}

// surface draws two triangles between each four neighbouring directions that were measured.
func (r *raster) surface(s *view.Sphere, levels span, see func(r3.Vec) r3.Vec) {
	phis := len(s.PhiDeg)
	vertices := make([]vertex, 0, len(s.ThetaDeg)*phis)
	for i, theta := range s.ThetaDeg {
		for k, phi := range s.PhiDeg {
			level := levelAt(s, i, k)
			vertices = append(vertices, vertex{see(r3.Scale(max(0, min(levels.fraction(level), 1)), direction(theta, phi))), level})
		}
	}
	columns := phis - 1
	if phis > 2 && s.PhiDeg[0]+360-s.PhiDeg[phis-1] <= 1.5*(s.PhiDeg[phis-1]-s.PhiDeg[phis-2]) {
		columns++ // The last column meets the first.
	}
	for i := range len(s.ThetaDeg) - 1 {
		upper, lower := vertices[i*phis:], vertices[(i+1)*phis:]
		for k := range columns {
			next := (k + 1) % phis
			r.triangle(upper[k], upper[next], lower[k])
			r.triangle(lower[k], upper[next], lower[next])
		}
	}
}

func (r *raster) triangle(a, b, c vertex) {
	normal := r3.Cross(r3.Sub(b.Vec, a.Vec), r3.Sub(c.Vec, a.Vec))
	area := normal.Z
	if !drawable(a.level+b.level+c.level) || !(math.Abs(area) > 1e-9) {
		return
	}
	lamp := r3.Vec{X: -0.45, Y: -0.55, Z: 0.70} // above the viewer's left shoulder
	light := max(0, r3.Dot(r3.Unit(normal), lamp)*math.Copysign(1, area))
	for y := max(int(math.Ceil(min(a.Y, b.Y, c.Y))), 0); y <= min(int(max(a.Y, b.Y, c.Y)), r.height-1); y++ {
		for x := max(int(math.Ceil(min(a.X, b.X, c.X))), 0); x <= min(int(max(a.X, b.X, c.X)), r.width-1); x++ {
			px, py := float64(x)-a.X, float64(y)-a.Y
			wb, wc := (px*(c.Y-a.Y)-py*(c.X-a.X))/area, (py*(b.X-a.X)-px*(b.Y-a.Y))/area
			wa := 1 - wb - wc
			depth := wa*a.Z + wb*b.Z + wc*c.Z
			if f := &r.fragments[y*r.width+x]; min(wa, wb, wc) > -1e-9 && (!f.covered || depth > f.depth) {
				*f = fragment{depth, wa*a.level + wb*b.level + wc*c.level, light, true}
			}
		}
	}
}

func (r *raster) at(x, y int) fragment {
	if x < 0 || y < 0 || x >= r.width || y >= r.height {
		return fragment{}
	}
	return r.fragments[y*r.width+x]
}

// paint turns light into the density of dots, by ordered dithering, or of ASCII characters.
func (r *raster) paint(g *grid, levels span) {
	bayer := [4][4]float64{{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}}
	for i := range g.cells {
		column, row := i%g.width, i/g.width
		var covered, level, light float64
		for k := range dotsAcross * dotsDown {
			x, y := column*dotsAcross+k%dotsAcross, row*dotsDown+k/dotsAcross
			f := r.at(x, y)
			if !f.covered {
				continue
			}
			covered, level, light = covered+1, level+f.level, light+f.light
			outline := !r.at(x-1, y).covered || !r.at(x+1, y).covered || !r.at(x, y-1).covered || !r.at(x, y+1).covered
			if !g.theme.ASCII && (outline || 1.5+14*f.light*f.light > bayer[y%4][x%4]) {
				g.dot(x, y, pen{layer: layerCurve})
			}
		}
		if covered == 0 {
			continue
		}
		if g.theme.ASCII && covered >= 3 {
			g.put(column, row, shadeGlyph(g.theme, shade(span{0, 1, true}, light/(dotsAcross*dotsDown))), 0, layerCurve)
		}
		g.cells[i].pen.ink = look.Heat(shade(levels, level/covered))
	}
}

// axis draws the part of an axis that lies clear of the surface, and names its end.
func (r *raster) axis(g *grid, origin, end r3.Vec, name string) {
	var last point
	steps := float64(r.height)
	for i := 0.0; i <= steps; i++ {
		v := r3.Add(origin, r3.Scale(i/steps, r3.Sub(end, origin)))
		if p := (point{v.X, v.Y}); g.holds(p) {
			if d := p.rounded(); !r.at(d.X, d.Y).covered {
				g.dot(d.X, d.Y, pen{ink: look.Muted, layer: layerGrid})
			}
			last = p
		}
	}
	if d := last.rounded(); !r.at(d.X, d.Y).covered || r.at(d.X, d.Y).depth < end.Z {
		g.write(d.X/dotsAcross, d.Y/dotsDown, name, look.Strong)
	}
}
