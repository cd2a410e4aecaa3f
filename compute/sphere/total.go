package sphere

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// WidestCapDeg is the largest cap about a pole that a total may guess: 15 % of the sphere.
const WidestCapDeg = 45

// mostSpectralRings bounds the system that is solved. Finer grids lose nothing by local polynomials.
const mostSpectralRings = 200

// mean returns a closed loop's mean, and on even steps how far the mean of every second sample lies from it.
func (l *loop) mean(power []float64) (mean, alternating float64) {
	for i, point := range l.points {
		part := power[point] * l.shares[i]
		mean, alternating = mean+part, part-alternating
	}
	if len(l.points)%2 == 1 || l.stepDeg > 1.05*l.finestDeg {
		alternating = 0
	}
	return mean, alternating
}

func (r *ring) mean(power []float64) (mean, alternating float64) {
	if r.even {
		return floats.Sum(power[r.first:r.end]) / float64(r.end-r.first), 0
	}
	return r.loop.mean(power)
}

// Integrator sums patterns over the sphere and over bands about the horizon, with weights worked out once.
type Integrator struct {
	// CapDeg is how far from θ = 0 and from θ = 180° the grid stays, where that is more than a step.
	CapDeg [2]float64
	// Holed is true if the grid has a gap other than those caps.
	Holed bool

	grid *Grid
	// Each has a weight per ring, or is nil where the grid does not cover it.
	whole, check, caps []float64
	bands              [][]float64
}

// Totals are integrals over 4π, as in Foegelle's (14): of gain they give efficiency, of EIRP
// they give TRP, and of 1/EIS they give 1/TIS. One that the grid does not cover is NaN.
type Totals struct {
	Sphere float64
	// Bands holds the part of Sphere within each half-width of the horizon.
	Bands []float64
	// Error bounds what the grid's coarseness does to Sphere.
	Error float64
	// Guessed is the part of Sphere in the missing caps, which count at the mean of their rims.
	Guessed float64
}

// NewIntegrator prepares the totals of a grid, with bands of the given half-widths about θ = 90°.
func NewIntegrator(g *Grid, halfWidthsDeg ...float64) *Integrator {
	in := &Integrator{grid: g, bands: make([][]float64, len(halfWidthsDeg))}
	if !g.Surface {
		return in
	}
	n := len(g.rings)
	in.Holed = slices.Contains(g.meridian.gap[:n-1], true) || slices.ContainsFunc(g.rings, func(r ring) bool { return !r.closed && !r.even })
	in.caps = make([]float64, n)
	for pole, rim := range []struct {
		ring, interval int
		capDeg         float64
	}{{0, len(g.meridian.gap) - 1, g.rings[0].thetaDeg}, {n - 1, n - 1, 180 - g.rings[n-1].thetaDeg}} {
		if g.meridian.gap[rim.interval] && rim.capDeg > 0 {
			in.CapDeg[pole], in.caps[rim.ring] = rim.capDeg, (1-math.Cos(rim.capDeg*radPerDeg))/2
		}
	}
	if in.Holed {
		return in
	}
	weigh := func(fromDeg, toDeg float64) []float64 { return g.localWeights(fromDeg, toDeg, fine) }
	if spectral := g.spectralWeights(); spectral != nil {
		weigh = spectral
	}
	if max(in.CapDeg[0], in.CapDeg[1]) <= WidestCapDeg {
		in.whole, in.check = weigh(0, 180), g.localWeights(0, 180, rough)
		floats.Add(in.whole, in.caps)
		floats.Add(in.check, in.caps)
	}
	for i, halfDeg := range halfWidthsDeg {
		if max(in.CapDeg[0], in.CapDeg[1]) <= 90-halfDeg {
			in.bands[i] = weigh(90-halfDeg, 90+halfDeg)
		}
	}
	return in
}

// spectralWeights integrates the polynomial in cos θ through the ring means: Clenshaw and
// Curtis's rule with the poles, Fejér's without. It is nil unless even steps span the sphere,
// as the polynomial swings wildly otherwise.
func (g *Grid) spectralWeights() func(fromDeg, toDeg float64) []float64 {
	n := len(g.rings)
	if n > mostSpectralRings || !g.meridian.closed {
		return nil
	}
	stepDeg := (g.rings[n-1].thetaDeg - g.rings[0].thetaDeg) / float64(n-1)
	if max(g.rings[0].thetaDeg, 180-g.rings[n-1].thetaDeg) > 1.05*stepDeg {
		return nil
	}
	cosines := mat.NewDense(n, n, nil)
	for i, r := range g.rings {
		if math.Abs(r.thetaDeg-g.rings[0].thetaDeg-float64(i)*stepDeg) > 0.05*stepDeg {
			return nil
		}
		for k := range n {
			cosines.Set(k, i, math.Cos(float64(k)*r.thetaDeg*radPerDeg))
		}
	}
	var factors mat.LU
	factors.Factorize(cosines)
	return func(fromDeg, toDeg float64) []float64 {
		// ∫ sin mθ dθ, of which ∫ cos kθ sin θ dθ is half the difference for m = k + 1 and k − 1.
		ofSine := func(m float64) float64 {
			if m == 0 {
				return 0
			}
			return (math.Cos(m*fromDeg*radPerDeg) - math.Cos(m*toDeg*radPerDeg)) / m
		}
		moments, weights := mat.NewVecDense(n, nil), make([]float64, n)
		for k := range n {
			moments.SetVec(k, (ofSine(float64(k+1))-ofSine(float64(k-1)))/4)
		}
		if factors.SolveVecTo(mat.NewVecDense(n, weights), false, moments) != nil {
			return g.localWeights(fromDeg, toDeg, fine)
		}
		return weights
	}
}

// localWeights integrates the interpolation along the meridian.
func (g *Grid) localWeights(fromDeg, toDeg float64, o order) []float64 {
	weights := make([]float64, len(g.rings))
	area := func(thetaDeg float64) float64 { return radPerDeg * math.Sin(thetaDeg*radPerDeg) / 2 }
	for node, weight := range g.meridian.integrate(fromDeg, toDeg, o, area) {
		weights[g.meridian.points[node]] += weight
	}
	return weights
}

// Totals sums one pattern.
func (in *Integrator) Totals(power []float64) Totals {
	n := len(in.grid.rings)
	means, alternating := make([]float64, n), make([]float64, n)
	if in.grid.Surface {
		for i := range in.grid.rings {
			means[i], alternating[i] = in.grid.rings[i].mean(power)
		}
	}
	sum := func(weights, values []float64) float64 {
		if weights == nil {
			return math.NaN()
		}
		return floats.Dot(weights, values)
	}
	t := Totals{Sphere: sum(in.whole, means), Guessed: sum(in.caps, means), Bands: make([]float64, len(in.bands))}
	t.Error = math.Abs(t.Sphere-sum(in.check, means)) + math.Abs(sum(in.whole, alternating))
	for i, weights := range in.bands {
		t.Bands[i] = sum(weights, means)
	}
	return t
}
