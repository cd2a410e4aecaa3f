package sphere

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Plane is a pattern along one circle, by the angle from its peak.
type Plane struct {
	// Direction returns the direction at an angle from the peak.
	Direction func(angleDeg float64) Direction

	at      func(angleDeg float64, o order) float64
	stepDeg float64
	top     float64
}

// At returns the power at an angle from the peak, or NaN where the grid does not reach.
func (p Plane) At(angleDeg float64) float64 { return p.at(angleDeg, fine) }

// CutPlane returns one of the grid's Cuts, seen from the cut's own peak.
func (g *Grid) CutPlane(power []float64, cut int) Plane {
	c := &g.cuts[cut]
	peakDeg, peak := c.peak(power)
	return Plane{
		Direction: func(angleDeg float64) Direction { return c.Direction(peakDeg + angleDeg) },
		at:        func(angleDeg float64, o order) float64 { return c.loop.at(power, peakDeg+angleDeg, o) },
		stepDeg:   c.loop.finestDeg, top: peak.Power,
	}
}

// Planes returns the two great circles through a surface's peak: the one that also holds
// the given axis, and the one at right angles to it. An axis that points at the peak, to
// within 20°, fixes no plane, and gives way to z or else to x.
func (g *Grid) Planes(power []float64, peak Peak, axis Direction) [2]Plane {
	outward, _, _ := peak.frame()
	wanted, _, _ := axis.frame()
	var along r3.Vec
	for _, v := range []r3.Vec{wanted, {Z: 1}, {X: 1}} {
		if along = r3.Sub(v, r3.Scale(r3.Dot(v, outward), outward)); r3.Norm(along) > math.Sin(20*radPerDeg) {
			break
		}
	}
	along = r3.Unit(along)
	var planes [2]Plane
	for i, towards := range []r3.Vec{along, r3.Cross(outward, along)} {
		direction := func(angleDeg float64) Direction { return directionOf(rotate(outward, towards, angleDeg)) }
		planes[i] = Plane{
			Direction: direction, stepDeg: g.finestDeg, top: peak.Power,
			at: func(angleDeg float64, o order) float64 { return g.at(power, direction(angleDeg), o) },
		}
	}
	return planes
}

// FieldAxis returns the axis of the electric field of a linearly polarized beam, from the powers of
// its θ and φ components in a direction near the peak. Powers leave open to which side the field
// leans. The side is taken whose planes differ most, as they are then the beam's own axes, and
// where that does not decide, the side that makes the E plane the narrower.
func (g *Grid) FieldAxis(power []float64, peak Peak, near Direction, thetaPower, phiPower float64) Direction {
	_, alongTheta, alongPhi := near.frame()
	tiltDeg := math.Atan2(math.Sqrt(phiPower), math.Sqrt(thetaPower)) / radPerDeg
	best, bestScore := directionOf(rotate(alongTheta, alongPhi, tiltDeg)), 0.0
	for _, sign := range []float64{1, -1} {
		axis := directionOf(rotate(alongTheta, alongPhi, sign*tiltDeg))
		planes := g.Planes(power, peak, axis)
		offDeg := min(g.StepDeg, 20)
		score := planes[1].At(offDeg) + planes[1].At(-offDeg) - planes[0].At(offDeg) - planes[0].At(-offDeg)
		if score = max(score, -0.9*score); score > bestScore {
			best, bestScore = axis, score
		}
	}
	return best
}

// Beam is the shape of a pattern in one plane. A figure that the plane does not have is NaN.
type Beam struct {
	// WidthDeg lies between the half-power points.
	WidthDeg float64
	// Round is true if the whole circle was measured, and stays above half power.
	Round bool
	// SideLobe is the top of the highest lobe other than the main one and the one straight behind.
	SideLobe float64
	// Back is the power opposite the peak.
	Back float64
}

const (
	// lobeRise is how far, as a power ratio, a lobe stands above the dips beside it: 1 dB.
	lobeRise = 1.26
	// faintestLobe, against the peak, keeps the noise in a null from counting as a lobe: −60 dB.
	faintestLobe = 1e-6
	// finestScanDeg bounds the work on a grid with a few very close samples.
	finestScanDeg = 0.02
)

// Beam measures the plane.
func (p Plane) Beam() Beam {
	p.stepDeg = max(min(p.stepDeg, 15), finestScanDeg)
	rightDeg := p.halfPower(1)
	if math.IsInf(rightDeg, 1) {
		return Beam{WidthDeg: math.NaN(), Round: true, SideLobe: math.NaN(), Back: p.At(180)}
	}
	b := Beam{WidthDeg: rightDeg + p.halfPower(-1), Back: p.At(180), SideLobe: p.sideLobe()}
	if math.IsInf(b.WidthDeg, 0) {
		b.WidthDeg = math.NaN()
	}
	return b
}

// halfPower returns how far to one side the power first halves: NaN if a gap comes first, and infinite if it never does.
func (p Plane) halfPower(side float64) float64 {
	excess := func(angleDeg float64) float64 { return p.At(side*angleDeg) - p.top/2 }
	inside, above := 0.0, p.top/2
	for outside := p.stepDeg; outside < 360; outside += p.stepDeg {
		below := excess(outside)
		if below > 0 {
			inside, above = outside, below
			continue
		}
		for range 4 {
			middle := inside + (outside-inside)*above/(above-below)
			if math.IsNaN(middle) {
				return middle
			}
			if e := excess(middle); e > 0 {
				inside, above = middle, e
			} else {
				outside, below = middle, e
			}
		}
		return inside + (outside-inside)*above/(above-below)
	}
	return math.Inf(1)
}

// sideLobe walks once round from the peak, and parts the lobes at their dips.
func (p Plane) sideLobe() float64 {
	steps := 2 * int(math.Ceil(180/p.stepDeg))
	highest, highestDeg := faintestLobe*p.top, math.NaN()
	// A lobe is open from its dip until the power has risen and fallen again.
	dip, dipDeg, top, topDeg := p.top, 0.0, 0.0, math.NaN()
	var closed struct{ top, topDeg, fromDeg float64 }
	judge := func(toDeg float64) {
		if behind := closed.fromDeg < 180 && 180 < toDeg && math.Abs(closed.topDeg-180) < 45; closed.top > highest && !behind {
			highest, highestDeg = closed.top, closed.topDeg
		}
		closed.top = 0
	}
	for i := 1; i <= steps; i++ {
		angleDeg := 360 * float64(i) / float64(steps)
		switch level := p.at(angleDeg, linear); {
		case math.IsNaN(level):
			judge(angleDeg)
			dip, top = math.Inf(1), 0
		case top == 0 && level < dip:
			dip, dipDeg = level, angleDeg
		case top == 0 && level > lobeRise*dip:
			judge(dipDeg)
			top, topDeg = level, angleDeg
		case top > 0 && level > top:
			top, topDeg = level, angleDeg
		case top > 0 && level*lobeRise < top:
			closed.top, closed.topDeg, closed.fromDeg = top, topDeg, dipDeg
			dip, dipDeg, top = level, angleDeg, 0
		}
	}
	judge(dipDeg)
	if math.IsNaN(highestDeg) {
		return highestDeg
	}
	// Beside a strong beam the fine interpolation rings, which must not pass for a lobe's top.
	if _, refined, _ := summit(p.At, highestDeg, p.At(highestDeg), p.stepDeg); refined > highest && refined < 2*highest {
		return refined
	}
	return highest
}
