package room

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"antcal/compute/curve"
	"antcal/compute/gain"
)

// butterworth returns the magnitude of a tenth-order Butterworth shape, whose corners lie at ±1.
func butterworth(x float64) float64 {
	x2 := x * x
	x10 := x2 * x2 * x2 * x2 * x2
	return 1 / math.Sqrt(1+x10*x10)
}

// Gate is a window in time, with its −3 dB corners BeforeS ahead of the direct pulse and AfterS behind it.
type Gate struct{ BeforeS, AfterS float64 }

// Pass returns the share of amplitude that gets through at a delay from the direct pulse.
func (g Gate) Pass(delayS float64) float64 {
	if delayS < 0 {
		return butterworth(delayS / g.BeforeS)
	}
	return butterworth(delayS / g.AfterS)
}

// UnevenAt returns the index of the first frequency that is off an even grid, or −1.
func UnevenAt(gridHz []float64) int {
	if len(gridHz) < 3 {
		return -1
	}
	stepHz := (gridHz[len(gridHz)-1] - gridHz[0]) / float64(len(gridHz)-1)
	for i, f := range gridHz {
		// Files round their frequencies, and a hundredth of a step does no harm.
		if math.Abs(f-gridHz[0]-float64(i)*stepHz) > stepHz/100 {
			return i
		}
	}
	return -1
}

// bandPass returns the Butterworth shape in frequency, with its corners just inside the ends of the sweep.
func bandPass(points int) []float64 {
	const corner = 0.9
	shape := make([]float64, points)
	for i := range shape {
		shape[i] = butterworth((2*float64(i)/float64(points-1) - 1) / corner)
	}
	return shape
}

// Gating is a trace made ready to be gated in several ways. It is not safe for concurrent use.
type Gating struct {
	fit       Fit
	transform *fourier.CmplxFFT
	periodS   float64
	// rest and unit are the time responses of what the fit leaves, and of a flat response.
	rest, unit []complex128
}

// NewGating prepares a fitted trace, whose grid must be even.
//
// The paper filters S21 in frequency and then in time. Done literally, that cuts
// the antennas' ringing, and at the ends of a sweep it lets echoes through. So
// the smooth response is divided out first, which leaves a sharp pulse; the gate
// acts on each fitted echo by its exact value at that delay; and the rest is
// filtered as in the paper, then divided by a flat response so filtered.
func NewGating(fit Fit) *Gating {
	n := len(fit.S21)
	size := powerOfTwo(1.5 * float64(n))
	g := &Gating{
		fit: fit, transform: fourier.NewCmplxFFT(size), periodS: float64(n-1) / fit.spanHz(),
		rest: make([]complex128, size), unit: make([]complex128, size),
	}
	for i, shape := range bandPass(n) {
		rest := fit.S21[i]/fit.Smooth[i] - 1
		for _, e := range fit.Echoes {
			rest -= e.Share[i]
		}
		// In a deep null of the antennas the ratio is all noise, which must not spread.
		g.rest[i], g.unit[i] = scale(rest, shape/max(1, power(rest))), complex(shape, 0)
	}
	g.transform.Sequence(g.rest, g.rest)
	g.transform.Sequence(g.unit, g.unit)
	return g
}

// Apply returns S21 as it comes through a gate.
func (g *Gating) Apply(gate Gate) []complex128 {
	size := len(g.rest)
	rest, unit := make([]complex128, size), make([]complex128, size)
	for k := range rest {
		pass := gate.Pass(g.fold(float64(k) / float64(size) * g.periodS))
		rest[k], unit[k] = scale(g.rest[k], pass), scale(g.unit[k], pass)
	}
	g.transform.Coefficients(rest, rest)
	g.transform.Coefficients(unit, unit)
	passes := curve.Map(g.fit.Echoes, func(e Echo) float64 { return gate.Pass(g.fold(e.DelayS)) })
	gated := make([]complex128, len(g.fit.S21))
	for i := range gated {
		factor := 1 + rest[i]/unit[i]
		for r, e := range g.fit.Echoes {
			factor += scale(e.Share[i], passes[r])
		}
		gated[i] = g.fit.Smooth[i] * factor
	}
	return gated
}

// PlacementDB bounds, at each frequency, what the choice of a gate does to the level:
// any gate from a fifth shorter to a quarter longer is taken to be as good.
func (g *Gating) PlacementDB(gate Gate) []float64 {
	s21 := g.Apply(gate)
	bounds := make([]float64, len(s21))
	for _, factor := range []float64{0.8, 1.25} {
		for i, other := range g.Apply(Gate{BeforeS: factor * gate.BeforeS, AfterS: factor * gate.AfterS}) {
			bounds[i] = max(bounds[i], math.Abs(gain.AmplitudeDB(other/s21[i])))
		}
	}
	return bounds
}

func (g *Gating) fold(delayS float64) float64 { return delayS - g.periodS*math.Round(delayS/g.periodS) }

// TimeResponse returns the level of s21(t), in dB, at two or more evenly spaced times from startS to stopS.
// A Hann window keeps side lobes from passing for echoes. The grid need not be even.
func TimeResponse(t Trace, startS, stopS float64, points int) (timeS, levelDB []float64) {
	stepS := (stopS - startS) / float64(points-1)
	sums := make([]complex128, points)
	var total float64
	for i := 0; i < len(t.S21); i += len(t.S21)/mostPoints + 1 {
		f := t.FrequencyHz[i]
		window := 1 - math.Cos(2*math.Pi*(f-t.FrequencyHz[0])/t.spanHz())
		value, turn := scale(t.S21[i]*delayed(f, -startS), window), delayed(f, -stepS)
		for k := range sums {
			sums[k] += value
			value *= turn
		}
		total += window
	}
	for k, sum := range sums {
		timeS, levelDB = append(timeS, startS+float64(k)*stepS), append(levelDB, 20*math.Log10(cmplx.Abs(sum)/total))
	}
	return timeS, levelDB
}
