package sphere

import (
	"math"
	"slices"
)

// Cut is the samples along one circle of the sphere.
type Cut struct {
	// Conical cuts hold θ at FixedDeg and run along φ. The others hold φ at
	// FixedDeg and run along θ, on past 180° and up the far side.
	Conical  bool
	FixedDeg float64
	// AngleDeg ascends within 0 to below 360, and Points gives the grid's point at each.
	AngleDeg []float64
	Points   []int

	loop loop
}

// Direction returns the direction at an angle along the cut.
func (c *Cut) Direction(angleDeg float64) Direction {
	if c.Conical {
		return Direction{c.FixedDeg, turn(angleDeg)}
	}
	return Direction{angleDeg, c.FixedDeg}.Canonical()
}

// angleOf returns where a direction lies along the cut, if it does.
func (c *Cut) angleOf(d Direction) (angleDeg float64, on bool) {
	off := math.Abs(math.Remainder(d.PhiDeg-c.FixedDeg, 360))
	switch {
	case c.Conical:
		return d.PhiDeg, math.Abs(d.ThetaDeg-c.FixedDeg) <= sameDeg
	case off > 90:
		return turn(-d.ThetaDeg), off >= 180-sameDeg || d.atPole()
	}
	return d.ThetaDeg, off <= sameDeg || d.atPole()
}

// CutThrough returns the samples of the cone or of the great circle through a direction.
func (g *Grid) CutThrough(d Direction, conical bool) Cut {
	c := Cut{Conical: conical, FixedDeg: d.ThetaDeg}
	if !conical {
		c.FixedDeg = math.Mod(d.PhiDeg, 180)
	}
	var nodes []node
	for _, r := range g.rings {
		switch {
		case !conical:
			for _, angleDeg := range []float64{r.thetaDeg, turn(-r.thetaDeg)} {
				if point := g.Sample(Direction{angleDeg, c.FixedDeg}); point >= 0 {
					nodes = append(nodes, node{angleDeg, point})
				}
			}
		case math.Abs(r.thetaDeg-d.ThetaDeg) <= sameDeg:
			nodes = g.ringNodes(r)
		}
	}
	c.AngleDeg, c.Points = sortNodes(nodes)
	return c
}

// Cuts returns the cuts of a grid that is no surface: great circles first.
func (g *Grid) Cuts() []Cut { return g.cuts }

func (g *Grid) findCuts() {
	var planesDeg []float64
	for _, d := range g.Points {
		if !d.atPole() {
			planesDeg = append(planesDeg, math.Mod(d.PhiDeg, 180))
		}
	}
	slices.Sort(planesDeg)
	for first, end := 0, 1; first < len(planesDeg); end++ {
		if end < len(planesDeg) && planesDeg[end]-planesDeg[first] <= sameDeg {
			continue
		}
		// Two rings cross every great circle four times, which makes no cut of it.
		if end-first >= fewestInCut {
			g.cuts = append(g.cuts, g.CutThrough(Direction{90, planesDeg[first]}, false))
		}
		first = end
	}
	for _, r := range g.rings {
		if r.end-r.first >= fewestInCut && !g.Points[r.first].atPole() {
			g.cuts = append(g.cuts, g.CutThrough(g.Points[r.first], true))
		}
	}
	for i := range g.cuts {
		c := &g.cuts[i]
		c.loop = loop{newCircle(c.AngleDeg), c.Points}
		g.StepDeg, g.finestDeg = max(g.StepDeg, c.loop.stepDeg), min(g.finestDeg, c.loop.finestDeg)
	}
}

func (g *Grid) onCuts(power []float64, d Direction, o order) float64 {
	for i := range g.cuts {
		if angleDeg, on := g.cuts[i].angleOf(d); on {
			return g.cuts[i].loop.at(power, angleDeg, o)
		}
	}
	return math.NaN()
}

// CutMean returns the mean power around a grid that is one whole cut, and otherwise NaN.
func (g *Grid) CutMean(power []float64) float64 {
	if len(g.cuts) != 1 || !g.cuts[0].loop.closed {
		return math.NaN()
	}
	mean, _ := g.cuts[0].loop.mean(power)
	return mean
}
