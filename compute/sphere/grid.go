package sphere

import (
	"cmp"
	"math"
	"slices"
)

const (
	// sameDeg is the rounding that an angle may have suffered in a file.
	sameDeg = 2e-3
	// fewestInCut samples make a ring or a great circle a cut, and fewestRings such rings a sphere.
	fewestInCut, fewestRings = 5, 3
)

// Grid is the directions in which a pattern was sampled: rings of constant θ,
// each with its own values of φ, or else a few cuts.
type Grid struct {
	// Points ascend in θ, and within a ring in φ.
	Points []Direction
	// Surface is true if the points spread over an area, and do not only lie along cuts.
	Surface bool
	// StepDeg is the widest step between neighbours, leaving out gaps and the poles.
	StepDeg float64

	rings []ring
	// meridian runs down through the rings and up through them again on the far side. Its points are rings.
	meridian loop
	cuts     []Cut
	// finestDeg is the narrowest step of θ, or along a cut.
	finestDeg float64
}

type ring struct {
	loop
	thetaDeg float64
	// first and end delimit the ring's points.
	first, end int
	// even is set at a pole that was not measured all round, whose mean then stands for every φ.
	even bool
}

// NewGrid sorts directions into a grid, and returns the point of each. Directions that
// coincide share a point, and read-backs that scatter about a step are taken as that step.
func NewGrid(directions []Direction) (*Grid, []int) {
	thetas, phis := make([]float64, len(directions)), make([]float64, len(directions))
	for i, d := range directions {
		d = d.Canonical()
		if thetas[i], phis[i] = d.ThetaDeg, d.PhiDeg; d.PhiDeg > 360-widestScatterDeg/2 {
			phis[i] -= 360
		}
	}
	gather(thetas, 0, 180)
	gather(phis, 0)
	gathered := make([]Direction, len(directions))
	for i := range gathered {
		gathered[i] = Direction{thetas[i], turn(phis[i])}
	}
	g := &Grid{Points: slices.Compact(slices.SortedFunc(slices.Values(gathered), compareDirections)), finestDeg: 360}
	index := make([]int, len(directions))
	for i, d := range gathered {
		index[i], _ = slices.BinarySearchFunc(g.Points, d, compareDirections)
	}
	g.findRings()
	if g.Surface {
		g.joinRings()
	} else {
		g.findCuts()
	}
	return g, index
}

func compareDirections(a, b Direction) int {
	if a.ThetaDeg != b.ThetaDeg {
		return cmp.Compare(a.ThetaDeg, b.ThetaDeg)
	}
	return cmp.Compare(a.PhiDeg, b.PhiDeg)
}

const widestScatterDeg = 1.0

// gather replaces each cluster of angles by one value, if the clusters are narrow and well apart.
func gather(angles []float64, exact ...float64) {
	sorted := slices.Compact(slices.Sorted(slices.Values(angles)))
	var starts, centres []float64
	for _, linkDeg := range []float64{widestScatterDeg / 2, 0.2, 0.05, sameDeg} {
		starts, centres = nil, nil
		widest, nearest := 0.0, math.Inf(1)
		for first, end := 0, 1; first < len(sorted); end++ {
			if end < len(sorted) && sorted[end]-sorted[end-1] <= linkDeg {
				continue
			}
			if end < len(sorted) {
				nearest = min(nearest, sorted[end]-sorted[end-1])
			}
			low, high := sorted[first], sorted[end-1]
			centre := sorted[(first+end)/2]
			for _, value := range exact {
				if math.Abs(centre-value) <= high-low+sameDeg {
					centre = value
				}
			}
			starts, centres, widest, first = append(starts, low), append(centres, centre), max(widest, high-low), end
		}
		if widest <= min(widestScatterDeg, nearest/4) {
			break
		}
	}
	for i, angle := range angles {
		at, found := slices.BinarySearch(starts, angle)
		if !found {
			at--
		}
		angles[i] = centres[at]
	}
}

func (g *Grid) findRings() {
	full := 0
	for first, end := 0, 1; first < len(g.Points); end++ {
		if end < len(g.Points) && g.Points[end].ThetaDeg == g.Points[first].ThetaDeg {
			continue
		}
		if end-first >= fewestInCut && !g.Points[first].atPole() {
			full++
		}
		g.rings, first = append(g.rings, ring{thetaDeg: g.Points[first].ThetaDeg, first: first, end: end}), end
	}
	g.Surface = full >= fewestRings && 2*full >= len(g.rings)
}

// node is a point at its angle along a loop.
type node struct {
	angleDeg float64
	point    int
}

// sortNodes keeps the first of the nodes at each angle.
func sortNodes(nodes []node) (angleDeg []float64, points []int) {
	slices.SortStableFunc(nodes, func(a, b node) int { return cmp.Compare(a.angleDeg, b.angleDeg) })
	for i, n := range nodes {
		if i == 0 || n.angleDeg-nodes[i-1].angleDeg > sameDeg/2 {
			angleDeg, points = append(angleDeg, n.angleDeg), append(points, n.point)
		}
	}
	return angleDeg, points
}

func (g *Grid) ringNodes(r ring) []node {
	nodes := make([]node, 0, r.end-r.first)
	for point := r.first; point < r.end; point++ {
		nodes = append(nodes, node{g.Points[point].PhiDeg, point})
	}
	return nodes
}

func (g *Grid) joinRings() {
	var down []node
	circles := map[int]*circle{}
	for i := range g.rings {
		r := &g.rings[i]
		nodes, pole := g.ringNodes(*r), g.Points[r.first].atPole()
		down = append(down, node{r.thetaDeg, i}, node{turn(-r.thetaDeg), i})
		if pole {
			// Half a turn about a pole only changes the field's sign.
			for _, n := range nodes {
				nodes = append(nodes, node{turn(n.angleDeg + 180), n.point})
			}
		}
		angleDeg, points := sortNodes(nodes)
		if known := circles[len(angleDeg)]; known == nil || !slices.Equal(known.angleDeg, angleDeg) {
			circles[len(angleDeg)] = newCircle(angleDeg)
		}
		r.loop = loop{circles[len(angleDeg)], points}
		if r.even = pole && !r.closed; !pole {
			g.StepDeg = max(g.StepDeg, r.stepDeg*math.Sin(r.thetaDeg*radPerDeg))
		}
	}
	angleDeg, rings := sortNodes(down)
	g.meridian = loop{newCircle(angleDeg), rings}
	for i := range len(g.rings) - 1 {
		if !g.meridian.gap[i] {
			g.StepDeg, g.finestDeg = max(g.StepDeg, g.meridian.width(i)), min(g.finestDeg, g.meridian.width(i))
		}
	}
}

// At returns the power in a direction, or NaN if the grid does not reach it.
func (g *Grid) At(power []float64, d Direction) float64 { return g.at(power, d.Canonical(), fine) }

func (g *Grid) at(power []float64, d Direction, o order) float64 {
	if !g.Surface {
		return g.onCuts(power, d, o)
	}
	var downRoom, aroundRoom [widestStencil]float64
	nodes, weights := g.meridian.weigh(d.ThetaDeg, o, &downRoom)
	if len(nodes) == 0 {
		return math.NaN()
	}
	var (
		sum, weighedDeg float64
		weighed         *circle
		around          []int
		aroundWeights   []float64
	)
	for k, node := range nodes {
		r, phiDeg := &g.rings[g.meridian.points[node]], d.PhiDeg
		if g.meridian.angleDeg[node] > 180 {
			phiDeg += 180
		}
		if r.even {
			mean, _ := r.mean(power)
			sum += weights[k] * mean
			continue
		}
		// Most rings share a circle, and so their weights.
		if r.circle != weighed || phiDeg != weighedDeg {
			weighed, weighedDeg = r.circle, phiDeg
			around, aroundWeights = r.weigh(phiDeg, o, &aroundRoom)
		}
		sum += weights[k] * r.sum(power, around, aroundWeights)
	}
	if math.IsNaN(sum) && o != linear {
		return g.at(power, d, o+1) // a narrower stencil may keep clear of the gap
	}
	return max(sum, 0)
}

// Around returns every point on which At may rest for a direction, so that a costly quantity need not be known elsewhere.
func (g *Grid) Around(d Direction) (points []int) {
	for _, c := range g.cuts {
		points = append(points, c.Points...)
	}
	if !g.Surface {
		return points
	}
	d = d.Canonical()
	var room [widestStencil]float64
	nodes, _ := g.meridian.weigh(d.ThetaDeg, fine, &room)
	for _, node := range nodes {
		r, phiDeg := &g.rings[g.meridian.points[node]], d.PhiDeg
		if g.meridian.angleDeg[node] > 180 {
			phiDeg += 180
		}
		if r.even {
			points = append(points, r.points...)
			continue
		}
		around, _ := r.weigh(phiDeg, fine, &room)
		for _, k := range around {
			points = append(points, r.points[k])
		}
	}
	return points
}

// Sample returns the point that lies in a direction, whatever its φ at a pole, or −1.
func (g *Grid) Sample(d Direction) int {
	d = d.Canonical()
	at, _ := slices.BinarySearchFunc(g.rings, d.ThetaDeg-sameDeg, func(r ring, thetaDeg float64) int { return cmp.Compare(r.thetaDeg, thetaDeg) })
	if at == len(g.rings) || g.rings[at].thetaDeg > d.ThetaDeg+sameDeg {
		return -1
	}
	r := g.rings[at]
	find := func(phiDeg float64) int {
		k, _ := slices.BinarySearchFunc(g.Points[r.first:r.end], Direction{r.thetaDeg, phiDeg - sameDeg}, compareDirections)
		if r.first+k < r.end && g.Points[r.first+k].PhiDeg <= phiDeg+sameDeg {
			return r.first + k
		}
		return -1
	}
	point := find(d.PhiDeg)
	if point < 0 && g.Points[r.first].atPole() {
		return max(find(turn(d.PhiDeg+180)), r.first)
	}
	return point
}

// Angles returns the θ of each ring, and the φ of the fullest.
func (g *Grid) Angles() (thetaDeg, phiDeg []float64) {
	var fullest ring
	for _, r := range g.rings {
		if thetaDeg = append(thetaDeg, r.thetaDeg); r.end-r.first > fullest.end-fullest.first {
			fullest = r
		}
	}
	for _, d := range g.Points[fullest.first:fullest.end] {
		phiDeg = append(phiDeg, d.PhiDeg)
	}
	return thetaDeg, phiDeg
}

// StepNear returns the widest step from a point to its neighbours, as a scan may be finer in the beam than elsewhere.
func (g *Grid) StepNear(point int) float64 {
	stepDeg := 0.0
	beside := func(l loop, member int, scale float64) {
		if node := slices.Index(l.points, member); node >= 0 {
			for _, interval := range []int{l.node(node - 1), node} {
				if !l.gap[interval] {
					stepDeg = max(stepDeg, scale*l.width(interval))
				}
			}
		}
	}
	for _, c := range g.cuts {
		beside(c.loop, point, 1)
	}
	for i, r := range g.rings {
		if g.Surface && r.first <= point && point < r.end {
			beside(g.meridian, i, 1)
			beside(r.loop, point, math.Sin(r.thetaDeg*radPerDeg))
		}
	}
	return min(stepDeg, g.StepDeg)
}
