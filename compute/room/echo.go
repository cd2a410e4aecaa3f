package room

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
)

// FewestPoints is the shortest sweep in which echoes are looked for.
const FewestPoints = 24

// Trace is a pair's transmission. Its frequencies ascend, and no value is zero or infinite.
type Trace struct {
	FrequencyHz []float64
	S21         []complex128
}

func (t Trace) spanHz() float64 { return t.FrequencyHz[len(t.FrequencyHz)-1] - t.FrequencyHz[0] }

// Prior is what is known of a room before its data is seen. Delays count from the direct ray.
type Prior struct {
	// FloorS is the floor echo's delay, or zero, and FloorLevel its likely amplitude.
	FloorS, FloorLevel float64
	// EarliestS is the delay below which a ripple is taken to be the antennas' own.
	EarliestS float64
	// Clear says that no echo is expected, so that it takes more evidence to find any.
	Clear bool
}

// Echo is a ray that arrives after the direct one.
type Echo struct {
	DelayS float64
	// Floor marks the echo that the Prior foretold.
	Floor bool
	// Sure is false for a floor echo that the data does not confirm.
	Sure bool
	// Share is the echo over the direct ray, at each frequency.
	Share []complex128
}

// Fit splits a trace into a smooth response and echoes. Its slices have a value per frequency.
type Fit struct {
	Trace
	// Smooth is the fitted direct ray, and Direct the trace with the echoes divided out, which keeps its noise and detail.
	Smooth, Direct []complex128
	// Steady is Direct less what is plainly noise. Kept is the share of its departure from Smooth that is left.
	Steady []complex128
	Kept   []float64
	// Echoes ascend in delay.
	Echoes []Echo
	// PulseS is when the direct pulse arrives.
	PulseS float64
	// DoubtDB is the standard uncertainty of Direct that comes from the fitted echoes.
	DoubtDB []float64
	// RippleDB is the rms of what Direct holds besides Smooth and the noise.
	RippleDB []float64
}

// FitEchoes models each trace as a smooth response times 1 + Σ gᵢ(f)·exp(−jωτᵢ).
// The traces were taken at one place in one room, so they share the delays τᵢ,
// and as much of the slowly changing amplitudes gᵢ as their data bears out. Each has FewestPoints or more.
//
// Delays are found in the rough part of log S21 and refined together. The
// response is a spline that learns where the antennas resonate, and the fit
// leans on the rest of the sweep there.
func FitEchoes(traces []Trace, prior Prior) []Fit {
	if len(traces) == 0 {
		return nil
	}
	s := newSearch(traces, prior)
	if s.run(); prior.Clear {
		s.dismiss()
	}
	fits := make([]Fit, len(traces))
	s.each(func(p int) { fits[p] = s.outcome(s.tracks[p], traces[p]) })
	return fits
}

func (s *search) outcome(t *track, trace Trace) Fit {
	n := len(trace.S21)
	fit := Fit{Trace: trace, Smooth: make([]complex128, n), Direct: make([]complex128, n)}
	for r, delayS := range s.delaysS {
		fit.Echoes = append(fit.Echoes, Echo{DelayS: delayS, Floor: r < s.fixed, Sure: r >= s.fixed || s.score(r) > s.significant(), Share: carrier(make([]complex128, n), trace.FrequencyHz, delayS)})
	}
	for i, f := range trace.FrequencyHz {
		polynomials, factor := t.polynomialsAt(f), complex(1, 0)
		for r, e := range fit.Echoes {
			e.Share[i] *= t.rays[r].amplitude.at(&polynomials)
			factor += e.Share[i]
		}
		fit.Direct[i] = trace.S21[i] / factor
		fit.Smooth[i] = cmplx.Exp(t.smooth.at(t.smooth.place(f))) * delayed(f, t.bulkS)
	}
	slices.SortFunc(fit.Echoes, func(a, b Echo) int { return cmp.Compare(a.DelayS, b.DelayS) })
	fit.PulseS = bulkDelay(Trace{trace.FrequencyHz, fit.Smooth})
	fit.DoubtDB = onto(trace.FrequencyHz, t.frequencyHz, t.doubtDB(&s.pool, s.hidden(t)))
	whole := t.residualVariance()
	noise := blur(scatter(t.residual), max(6, float64(len(whole))/60))
	fit.steady(onto(trace.FrequencyHz, t.frequencyHz, whole), onto(trace.FrequencyHz, t.frequencyHz, noise))
	if fit.Strongest(0, n) > Rival {
		// The fit may have taken an echo for the direct ray anywhere, so none of its correction is sure.
		echoes := make([]float64, n)
		for i := range echoes {
			echoes[i] = power(fit.S21[i]/fit.Direct[i] - 1)
		}
		for i, variance := range blur(echoes, float64(n)/20) {
			fit.DoubtDB[i] = max(fit.DoubtDB[i], levelDB(variance))
		}
	}
	return fit
}

// steady shrinks Direct towards Smooth by Wiener's rule, from the variance of their ratio and the noise in that.
func (f *Fit) steady(whole, noise []float64) {
	// A point that lies so many times the noise's variance off is the antennas' own, though its neighbours are not.
	const standsOut = 9
	for i, smooth := range f.Smooth {
		ripple := max(whole[i]-noise[i], 0)
		kept := max(ripple/(whole[i]+1e-30), 1-standsOut*noise[i]/(power(f.Direct[i]/smooth-1)+1e-30))
		f.Steady, f.Kept, f.RippleDB = append(f.Steady, smooth+scale(f.Direct[i]-smooth, kept)), append(f.Kept, kept), append(f.RippleDB, levelDB(ripple))
	}
}

// Rival is the amplitude, against the direct ray, from which the fit cannot tell whether the echoes came first.
const Rival = 0.9

// Strongest returns the largest amplitude of all echoes together, from row first to before end.
func (f *Fit) Strongest(first, end int) float64 {
	var largest float64
	for i := first; i < end; i++ {
		largest = max(largest, power(f.S21[i]/f.Direct[i]-1))
	}
	return math.Sqrt(largest)
}

// Trusted returns the part of the trace, from from to before end, that reaches out from
// its rows first to last as far as the echoes stay well below the direct ray.
func (f *Fit) Trusted(first, last int) (from, end int) {
	const strong = 0.75
	from, end = first, last+1
	for from > 0 && f.Strongest(from-1, from) < strong {
		from--
	}
	for end < len(f.S21) && f.Strongest(end, end+1) < strong {
		end++
	}
	return from, end
}

// levelDB returns the standard deviation of the level that a complex relative variance makes: half of it is phase.
func levelDB(variance float64) float64 { return gain.DBPerNeper * math.Sqrt(variance/2) }

// onto carries values from the fitted points to all. The last fitted point may lie a few steps short of the end.
func onto(allHz, fittedHz, values []float64) []float64 {
	if len(allHz) == len(fittedHz) {
		return values
	}
	return curve.Interpolate(append(slices.Clip(fittedHz), allHz[len(allHz)-1]+1), append(values, values[len(values)-1]), allHz)
}

// hidden returns the power of the faint echoes that arrive too early to be told
// from the antennas' ringing. They are taken to be as dense as those found later.
func (s *search) hidden(t *track) float64 {
	const faint, ringing = 0.02, 3 // amplitude, and multiples of the earliest delay
	var sum, lastS float64
	for r := s.fixed; r < len(t.rays); r++ {
		if p := t.rays[r].amplitude.power(); s.level(r) < faint {
			sum, lastS = sum+p, max(lastS, s.delaysS[r])
		}
	}
	return sum * min(ringing*s.prior.EarliestS/lastS, 1)
}

// doubtDB carries the covariance of the echoes' amplitudes to each point. It changes slowly, so neighbours share a value.
func (t *track) doubtDB(p *pool, hidden float64) []float64 {
	// The covariance takes the delays, the weights and the spline's freedom as known.
	// In closed-form rooms, that makes the errors about this much larger than it says.
	const allowance = 1.5
	doubt, factors := make([]float64, len(t.s21)), make([]complex128, len(t.inverse))
	stride := len(doubt)/100 + 1
	var variance float64
	for i := range doubt {
		if i%stride == 0 {
			for u := range factors {
				factors[u] = scale(t.rays[u/terms].carrier[i], t.polynomials[i][u%terms])
			}
			variance = p.variance(t, factors)
		}
		doubt[i] = levelDB(hidden + allowance*allowance*variance/max(power(1+t.echoes[i]), 1e-2))
	}
	return doubt
}

// redundancy returns how many points make one independent one. It is 1 for noise,
// and more where faint echoes leave a residual that is smooth from point to point.
func (t *track) redundancy() float64 {
	block := max(len(t.residual)/len(t.smooth.roughness), 2)
	var blocks, points float64
	for part := 0; part+block <= len(t.residual); part += block {
		var sum complex128
		for i := part; i < part+block; i++ {
			white := scale(t.residual[i], math.Sqrt(t.weights[i]))
			sum, points = sum+white, points+power(white)
		}
		blocks += power(sum)
	}
	return max(blocks/(points+1e-12), 1)
}

// Level returns an echo's rms amplitude against the direct ray, at some rows of its trace.
func (e Echo) Level(rows []int) float64 {
	var sum float64
	for _, i := range rows {
		sum += power(e.Share[i])
	}
	return math.Sqrt(sum / float64(len(rows)))
}

// Usable returns the part of a sweep, from first to before end, that serves to
// find the echoes in its rows first to last: up to marginHz beyond them, as far
// as the signal stays clear of the noise.
func Usable(t Trace, first, last int, marginHz float64) (from, end int) {
	f, s := t.FrequencyHz, t.S21
	valid := func(i int) bool { return f[i] > 0 && power(s[i]) > 0 && !math.IsInf(power(s[i]), 0) }
	from, end = first, last+1
	for from > 0 && f[from-1] >= f[first]-marginHz && valid(from-1) {
		from--
	}
	for end < len(f) && f[end] <= f[last]+marginHz && valid(end) {
		end++
	}
	if end-from < FewestPoints || end-from == last+1-first {
		return from, end
	}
	const noisiest = 0.1 * 0.1
	noise := scatter(curve.Map(s[from:end], func(value complex128) complex128 { return complex(math.Log(power(value))/2, 0) }))
	low, high := first, last+1
	for low > from && noise[low-1-from] < noisiest {
		low--
	}
	for high < end && noise[high-from] < noisiest {
		high++
	}
	return low, high
}

// RippleDB serves a trace without phase, whose echoes cannot be fitted. It returns
// the rms, around each point, of the ripples in the level whose delays exceed earliestS, less the noise.
func RippleDB(t Trace, earliestS float64) []float64 {
	earliestS = max(earliestS, 2/t.spanHz())
	magnitudes := curve.Map(t.S21, func(s complex128) complex128 { return complex(cmplx.Abs(s), 0) })
	k := newTrack(Trace{t.FrequencyHz, magnitudes}, earliestS/1.5, t.FrequencyHz[0], t.FrequencyHz[len(t.S21)-1])
	k.assemble(nil, nil)
	k.settle()
	reach := max(6, float64(len(k.s21))/t.spanHz()/earliestS/2)
	ripple := blur(curve.Map(k.residual, power), reach)
	for i, noise := range blur(scatter(k.residual), reach) {
		ripple[i] = gain.DBPerNeper * math.Sqrt(max(ripple[i]-noise, 0))
	}
	return onto(t.FrequencyHz, k.frequencyHz, ripple)
}
