package sphere

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// rivalShare is how strong, against the strongest sample, a lobe's best sample must be for its top to be sought too.
	rivalShare = 0.6
	mostRivals = 6
	// climbRounds each halve the reach of the search, from half a step.
	climbRounds = 5
)

// Peak is the top of a pattern, found between the samples.
type Peak struct {
	Direction
	Power float64
	// Error bounds what the grid's coarseness does to Power.
	Error float64
	// Sample is the strongest point of the peak's lobe.
	Sample int
	// AtEdge is true if the grid ends beside the peak, so the pattern may rise further.
	AtEdge bool
}

// Peak returns the highest point of the interpolated pattern.
func (g *Grid) Peak(power []float64) Peak {
	strongest := floats.MaxIdx(power)
	best := Peak{Direction: g.Points[strongest], Power: power[strongest], Sample: strongest, AtEdge: true}
	climbed := false
	consider := func(p Peak) {
		if p.Power > best.Power*(1+1e-9) || !climbed && p.Power >= best.Power*(1-1e-9) {
			best, climbed = p, true
		}
	}
	if g.Surface {
		for _, start := range g.lobes(power, strongest) {
			consider(g.climb(power, start))
		}
	}
	for i := range g.cuts {
		_, peak := g.cuts[i].peak(power)
		consider(peak)
	}
	return best
}

// lobes returns the best sample of each lobe that may hold the peak, the strongest first.
func (g *Grid) lobes(power []float64, strongest int) []int {
	var rivals []int
	for _, r := range g.rings {
		ring := power[r.first:r.end]
		for k, p := range ring {
			if p >= rivalShare*power[strongest] && p > ring[(k+1)%len(ring)] && p >= ring[(k+len(ring)-1)%len(ring)] || len(ring) == 1 {
				rivals = append(rivals, r.first+k)
			}
		}
	}
	rivals = slices.DeleteFunc(rivals, func(point int) bool {
		d := g.Points[point]
		beside := func(byDeg float64) float64 {
			return g.at(power, Direction{d.ThetaDeg + byDeg, d.PhiDeg}.Canonical(), linear)
		}
		return point == strongest || power[point] < rivalShare*power[strongest] || beside(g.finestDeg) > power[point] || beside(-g.finestDeg) > power[point]
	})
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(power[b], power[a]) })
	return append([]int{strongest}, rivals[:min(len(rivals), mostRivals)]...)
}

// climb searches along four lines in turn, in the plane that touches the sphere at the start.
func (g *Grid) climb(power []float64, start int) Peak {
	outward, alongTheta, alongPhi := g.Points[start].frame()
	lines := [...]r3.Vec{alongTheta, alongPhi, rotate(alongTheta, alongPhi, 45), rotate(alongTheta, alongPhi, -45)}
	p := Peak{Direction: g.Points[start], Power: power[start], Sample: start}
	at, reach := outward, g.StepDeg/2*radPerDeg
	for range climbRounds {
		for _, line := range lines {
			offset, top, edge := stepUp(func(x float64) float64 { return g.at(power, directionOf(r3.Add(at, r3.Scale(x, line))), fine) }, 0, p.Power, reach)
			if p.AtEdge = edge || p.AtEdge && line != lines[0]; offset != 0 {
				at = r3.Add(at, r3.Scale(offset, line))
				p.Direction, p.Power = directionOf(at), top
			}
		}
		reach /= 2
	}
	if p.Power > power[start] {
		p.Error = 2 * math.Abs(p.Power-g.at(power, p.Direction, rough))
	}
	return p
}

// stepUp moves x, where f is height, towards the top of the parabola through f at x and x ± reach.
func stepUp(f func(float64) float64, x, height, reach float64) (_, _ float64, edge bool) {
	left, right := f(x-reach), f(x+reach)
	tries := [3][2]float64{{x - reach, left}, {x + reach, right}, {x, height}}
	if bend := 2*height - left - right; bend > 0 {
		vertex := x + reach*max(-2, min((right-left)/(2*bend), 2))
		tries[2] = [2]float64{vertex, f(vertex)}
	}
	for _, try := range tries {
		// The margin keeps rounding from moving the peak along a level ridge.
		if try[1] > height*(1+1e-9) {
			x, height = try[0], try[1]
		}
	}
	return x, height, math.IsNaN(left + right)
}

// summit returns the top of f near x.
func summit(f func(float64) float64, x, height, stepDeg float64) (_, _ float64, edge bool) {
	for range climbRounds {
		stepDeg /= 2
		x, height, edge = stepUp(f, x, height, stepDeg)
	}
	return x, height, edge
}

func (c *Cut) peak(power []float64) (angleDeg float64, best Peak) {
	strongest, n := 0.0, len(c.Points)
	for _, point := range c.Points {
		strongest = max(strongest, power[point])
	}
	best.Power = -1
	for k, point := range c.Points {
		p := power[point]
		rises := func(interval, other int) bool { return !c.loop.gap[interval] && power[c.Points[other]] > p }
		if p < rivalShare*strongest || rises(k, (k+1)%n) || rises((k+n-1)%n, (k+n-1)%n) {
			continue
		}
		at, top, edge := summit(func(x float64) float64 { return c.loop.at(power, x, fine) }, c.AngleDeg[k], p, c.loop.stepDeg)
		if top > best.Power*(1+1e-9) {
			angleDeg, best = at, Peak{Direction: c.Direction(at), Power: top, Sample: point, AtEdge: edge}
			if top > p {
				best.Error = 2 * math.Abs(top-c.loop.at(power, at, rough))
			}
		}
	}
	return angleDeg, best
}
