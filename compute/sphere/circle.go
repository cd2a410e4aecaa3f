package sphere

import (
	"math"
	"slices"
	"sort"
)

// order is how many samples an interpolation rests on.
type order int

// Power is smooth even in a null, where its level in dB is not, so power is what is interpolated.
const (
	fine order = iota
	// rough serves to judge fine: twice their difference bounds its error, down to two steps in a beam's width.
	rough
	// linear cannot ring, so a lobe that it shows is in the data.
	linear
)

const widestStencil = 12

var stencilWidths = [...]int{fine: widestStencil, rough: 6, linear: 2}

const (
	// gapRatio is how much wider than both its neighbours an interval must be to
	// count as not measured. One missing sample, such as a pole, makes no gap.
	gapRatio     = 2.5
	widestDeg    = 120
	mostLebesgue = 4
)

// stencil holds the nodes of one Lagrange polynomial.
type stencil struct {
	nodes []int
	// angleDeg runs on past 360, and scale is 1 / Π (its angle − the others).
	angleDeg, scale []float64
}

// circle interpolates between angles that repeat every turn. Interval i runs from node i to the next.
type circle struct {
	angleDeg []float64
	gap      []bool
	stencils [len(stencilWidths)][]stencil
	// stepDeg is the widest interval that is no gap, and finestDeg the narrowest.
	stepDeg, finestDeg float64
	closed             bool
	// shares weigh the nodes in the mean. On even steps they are equal, which is exact for a periodic pattern.
	shares []float64
}

// newCircle takes angles that ascend within 0 to below 360.
func newCircle(angleDeg []float64) *circle {
	n := len(angleDeg)
	c := &circle{angleDeg: angleDeg, gap: make([]bool, n), closed: true, finestDeg: 360}
	for i := range n {
		width := c.width(i)
		c.gap[i] = width > widestDeg || width > gapRatio*max(c.width(i-1), c.width(i+1))
		if c.closed = c.closed && !c.gap[i]; !c.gap[i] {
			c.stepDeg, c.finestDeg = max(c.stepDeg, width), min(c.finestDeg, width)
		}
	}
	for o, width := range stencilWidths {
		c.stencils[o] = make([]stencil, n)
		for i := range n {
			if !c.gap[i] {
				c.stencils[o][i] = c.steadiest(i, width/2)
			}
		}
	}
	c.shares = c.integrate(0, 360, fine, func(float64) float64 { return 1.0 / 360 })
	return c
}

// integrate returns each node's weight in the integral of the interpolation times a
// density per degree, by Gauss's rule in each interval. Gaps count nothing.
func (c *circle) integrate(fromDeg, toDeg float64, o order, density func(angleDeg float64) float64) []float64 {
	gauss := [...][2]float64{
		{-0.8611363115940526, 0.3478548451374538}, {-0.3399810435848563, 0.6521451548625461},
		{0.3399810435848563, 0.6521451548625461}, {0.8611363115940526, 0.3478548451374538},
	}
	weights := make([]float64, len(c.angleDeg))
	var room [widestStencil]float64
	for i := -1; i < len(c.angleDeg); i++ {
		low, high := max(c.unrolled(i), fromDeg), min(c.unrolled(i+1), toDeg)
		if high <= low || c.gap[c.node(i)] {
			continue
		}
		for _, point := range gauss {
			angleDeg := (low + high + point[0]*(high-low)) / 2
			share := point[1] * (high - low) / 2 * density(angleDeg)
			nodes, parts := c.weigh(angleDeg, o, &room)
			for k, node := range nodes {
				weights[node] += share * parts[k]
			}
		}
	}
	return weights
}

func (c *circle) node(i int) int { return (i%len(c.angleDeg) + len(c.angleDeg)) % len(c.angleDeg) }

// unrolled returns the angle of node i, counted on around the circle.
func (c *circle) unrolled(i int) float64 {
	node := c.node(i)
	return c.angleDeg[node] + 360*float64((i-node)/len(c.angleDeg))
}

func (c *circle) width(i int) float64 { return c.unrolled(i+1) - c.unrolled(i) }

// steadiest returns the widest stencil for an interval that crosses no gap and does not magnify noise.
func (c *circle) steadiest(interval, reach int) stencil {
	first, last := interval, interval+1
	for first > interval+1-reach && !c.gap[c.node(first-1)] {
		first--
	}
	for last < interval+reach && !c.gap[c.node(last)] {
		last++
	}
	for {
		s := c.stencil(first, last)
		var weights [widestStencil]float64
		lebesgue := 0.0
		for _, w := range s.weigh(c.unrolled(interval)+c.width(interval)/2, &weights) {
			lebesgue += math.Abs(w)
		}
		switch {
		case lebesgue <= mostLebesgue:
			return s
		case interval-first > last-interval-1:
			first++
		default:
			last--
		}
	}
}

func (c *circle) stencil(first, last int) stencil {
	n := last - first + 1
	s := stencil{make([]int, n), make([]float64, n), make([]float64, n)}
	for k := range n {
		s.nodes[k], s.angleDeg[k] = c.node(first+k), c.unrolled(first+k)
	}
	for k, own := range s.angleDeg {
		product := 1.0
		for m, other := range s.angleDeg {
			if m != k {
				product *= own - other
			}
		}
		s.scale[k] = 1 / product
	}
	return s
}

func (s *stencil) weigh(angleDeg float64, room *[widestStencil]float64) []float64 {
	weights := room[:len(s.angleDeg)]
	before, after := 1.0, 1.0
	for k, node := range s.angleDeg {
		weights[k], before = before*s.scale[k], before*(angleDeg-node)
	}
	for k, node := range slices.Backward(s.angleDeg) {
		weights[k], after = weights[k]*after, after*(angleDeg-node)
	}
	return weights
}

// weigh returns the nodes and weights that interpolate at an angle. In a gap there are none.
func (c *circle) weigh(angleDeg float64, o order, room *[widestStencil]float64) (nodes []int, weights []float64) {
	n := len(c.angleDeg)
	if angleDeg = turn(angleDeg); angleDeg < c.angleDeg[0] {
		angleDeg += 360
	}
	i := max(sort.Search(n, func(i int) bool { return c.angleDeg[i] > angleDeg })-1, 0)
	if c.gap[i] {
		// A gap's ends belong to the intervals beside it.
		switch {
		case angleDeg-c.angleDeg[i] < sameDeg:
			i = c.node(i - 1)
			angleDeg = c.unrolled(i + 1)
		case c.unrolled(i+1)-angleDeg < sameDeg:
			i = c.node(i + 1)
			angleDeg = c.angleDeg[i]
		}
	}
	s := &c.stencils[o][i]
	return s.nodes, s.weigh(angleDeg, room)
}

// loop is a circle of samples: a ring of the sphere, or a cut.
type loop struct {
	*circle
	// points gives the grid's point at each node.
	points []int
}

func (l *loop) at(power []float64, angleDeg float64, o order) float64 {
	var room [widestStencil]float64
	nodes, weights := l.weigh(angleDeg, o, &room)
	return max(l.sum(power, nodes, weights), 0)
}

func (l *loop) sum(power []float64, nodes []int, weights []float64) float64 {
	if len(nodes) == 0 {
		return math.NaN()
	}
	sum := 0.0
	for k, node := range nodes {
		sum += weights[k] * power[l.points[node]]
	}
	return sum
}
