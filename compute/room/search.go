package room

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"antcal/compute/internal/parallel"
)

const (
	mostEchoes = 24
	mostRounds = 10
	// faintest is the level below which an echo is not worth fitting: 0.03 dB of ripple.
	faintest = 0.003
	// closest is how near two delays may come, in units of 1/span. Nearer echoes are one echo of changing amplitude.
	closest = 1.2
)

// search finds the delays that several pairs share.
type search struct {
	prior   Prior
	tracks  []*track
	delaysS []float64
	// owns says, for each delay, how far the pairs' amplitudes differ.
	owns []float64
	pool pool
	// fixed is 1 if the first delay is the floor's, which is always kept, and else 0.
	fixed  int
	spanHz float64
	// The residuals' spectra have bins of binS, and repeat after periodS.
	transforms    []*fourier.CmplxFFT
	binS, periodS float64
}

func newSearch(traces []Trace, prior Prior) *search {
	s := &search{prior: prior, tracks: make([]*track, len(traces)), transforms: make([]*fourier.CmplxFFT, len(traces)), periodS: math.Inf(1)}
	lowHz, highHz := math.Inf(1), 0.0
	for _, trace := range traces {
		s.spanHz, lowHz, highHz = max(s.spanHz, trace.spanHz()), min(lowHz, trace.FrequencyHz[0]), max(highHz, trace.FrequencyHz[len(trace.S21)-1])
	}
	s.prior.EarliestS = max(prior.EarliestS, 2/s.spanHz)
	s.each(func(p int) { s.tracks[p] = newTrack(traces[p], s.prior.EarliestS, lowHz, highHz) })
	for _, t := range s.tracks {
		s.periodS = min(s.periodS, float64(len(t.s21)-1)/(t.frequencyHz[len(t.s21)-1]-t.frequencyHz[0]))
	}
	s.binS = s.periodS / float64(powerOfTwo(1.75*s.periodS*s.spanHz))
	if prior.FloorS > 0 {
		s.fixed = 1
		s.add(prior.FloorS, prior.FloorLevel)
	}
	return s
}

func powerOfTwo(atLeast float64) int { return 1 << int(math.Ceil(math.Log2(max(atLeast, 2)))) }

// each works on every pair at once. No pair's work depends on another's, so the outcome is the same on any machine.
func (s *search) each(work func(pair int)) { parallel.Each(len(s.tracks), work) }

func (s *search) add(delayS, level float64) {
	s.delaysS, s.owns = append(s.delaysS, delayS), append(s.owns, likelyOwn)
	for _, t := range s.tracks {
		var r ray
		r.expect(level * level)
		t.rays = append(t.rays, r)
	}
}

// learn never lets the fit grow sure that there is no floor echo, where it merely cannot see one.
func (s *search) learn(t *track) {
	t.learn()
	if s.fixed > 0 {
		t.rays[0].expected[0] = max(t.rays[0].expected[0], s.prior.FloorLevel*s.prior.FloorLevel)
	}
}

func (s *search) run() {
	// The spline learns the resonances first, or they would pass for early echoes.
	// Plain echoes are taken on the way, or it would learn them too.
	const warmUp = 3
	strong := 0.015
	if s.prior.Clear {
		strong = 0.05
	}
	evidence := make([][]lead, len(s.tracks))
	for round := range warmUp {
		s.step()
		s.each(func(p int) {
			if round == 1 {
				evidence[p] = s.leads(p)
			}
			s.learn(s.tracks[p])
		})
		if round == 1 {
			s.extend(evidence, strong)
			s.flank()
		}
	}
	for round, quiet := 0, 0; ; round++ {
		if s.step(); round == mostRounds || quiet == 3 {
			return
		}
		looking := round < mostRounds-2 && quiet < 2
		s.each(func(p int) {
			if looking {
				evidence[p] = s.leads(p)
			}
			s.learn(s.tracks[p])
		})
		s.refine()
		s.prune()
		if quiet++; looking && s.extend(evidence, faintest) || round == 0 {
			quiet = 0
		}
	}
}

// lead is the evidence for a further echo at one delay.
type lead struct {
	delayS float64
	// score is the fall in χ² that the echo would bring, and level its size.
	score, level float64
}

// leads scores every delay by the spectrum of a pair's weighted residual,
// allowing for the share of such an echo that the spline has taken up.
func (s *search) leads(pair int) []lead {
	t, bins := s.tracks[pair], int(math.Round(s.periodS/s.binS))
	if s.transforms[pair] == nil {
		s.transforms[pair] = fourier.NewCmplxFFT(bins)
		t.spectrum, t.leads = make([]complex128, bins), make([]lead, bins)
	}
	spectrum, leads := t.spectrum, t.leads
	clear(spectrum)
	var variance, total float64
	for i, f := range t.frequencyHz {
		// An uneven grid is spread on the even one.
		position := (f - t.frequencyHz[0]) * s.periodS
		below := int(position)
		value := scale(t.residual[i], t.weights[i])
		spectrum[below%bins] += scale(value, 1-position+float64(below))
		spectrum[(below+1)%bins] += scale(value, position-float64(below))
		variance, total = variance+power(t.residual[i])*t.weights[i], total+t.weights[i]
	}
	s.transforms[pair].Sequence(spectrum, spectrum)
	misfit := max(variance/float64(len(t.s21)), 1)
	for folded := range bins/2 + 1 {
		visible := total
		if delayS := float64(folded) * s.binS; delayS*t.smooth.knotHz < 0.5 {
			visible = 1e-9 * total
			response := t.smooth.response(delayS)
			for j, roughness := range t.smooth.roughness {
				w := t.smooth.localWeight(j)
				visible += w * response / (response + w*roughness)
			}
		}
		for _, k := range [2]int{folded, (bins - folded) % bins} {
			leads[k] = lead{float64(k) * s.binS, power(spectrum[k]) / visible / misfit, math.Sqrt(power(spectrum[k])) / visible}
		}
	}
	return leads
}

// significant is a score that noise alone all but never reaches, at any of some thousand delays.
func (s *search) significant() float64 { return 12 + 2.5*float64(len(s.tracks)) }

// extend adds the clearest new echoes, and reports whether there were any.
func (s *search) extend(evidence [][]lead, leastLevel float64) (added bool) {
	all := evidence[0]
	for _, leads := range evidence[1:] {
		for k, l := range leads {
			all[k].score, all[k].level = all[k].score+l.score, max(all[k].level, l.level)
		}
	}
	var peaks []lead
	for k := 1; k < len(all)-1; k++ {
		l, before, after := all[k], all[k-1].score, all[k+1].score
		if l.score > max(before, after, s.significant()) && l.level > leastLevel && l.delayS >= s.prior.EarliestS && l.delayS <= s.periodS-2*s.prior.EarliestS {
			l.delayS += s.binS * (after - before) / (2 * (2*l.score - before - after))
			peaks = append(peaks, l)
		}
	}
	slices.SortStableFunc(peaks, func(a, b lead) int { return cmp.Compare(b.score, a.score) })
	// Weaker peaks may be side lobes or products of the stronger ones, so they wait for a later round.
	const lobe = 0.1
	var best float64
	for _, l := range peaks {
		if l.score > lobe*best && s.hasRoomAt(l.delayS) {
			s.add(l.delayS, l.level)
			added, best = true, max(best, l.score)
		}
	}
	return added
}

// flank tries an echo on either side of the floor's, such as a ceiling's. The floor's changing
// amplitude takes up too much of one there for the spectrum to show it, and the spline would learn the rest.
func (s *search) flank() {
	const apart, level = 2, 0.05 // in units of 1/span, and against the direct ray
	if s.fixed == 0 {
		return
	}
	for _, delayS := range []float64{s.delaysS[0] + apart/s.spanHz, s.delaysS[0] - apart/s.spanHz} {
		if delayS >= s.prior.EarliestS && s.hasRoomAt(delayS) {
			s.add(delayS, level)
		}
	}
}

func (s *search) hasRoomAt(delayS float64) bool {
	return len(s.delaysS) < s.capacity() && !slices.ContainsFunc(s.delaysS, func(other float64) bool { return math.Abs(other-delayS)*s.spanHz < closest })
}

// capacity leaves most of the points to check the fit.
func (s *search) capacity() int { return min(mostEchoes, int(s.periodS*s.spanHz)/(2*terms)) }

// refine moves each delay to where its amplitudes turn least with frequency, over all pairs.
func (s *search) refine() {
	const (
		longestStep = 0.3  // of 1/span
		floorSlack  = 0.15 // for heights that are a little off
	)
	for r, delayS := range s.delaysS {
		var sumS, total float64
		for _, t := range s.tracks {
			weightedS, weight := t.drift(&t.rays[r])
			sumS, total = sumS+weightedS, total+weight
		}
		if stepS := sumS / total; math.Abs(stepS)*s.spanHz > 0.01 && s.score(r) > s.significant() {
			delayS += min(max(stepS, -longestStep/s.spanHz), longestStep/s.spanHz)
		}
		if r < s.fixed {
			s.delaysS[r] = min(max(delayS, (1-floorSlack)*s.prior.FloorS), (1+floorSlack)*s.prior.FloorS)
		} else {
			s.delaysS[r] = max(delayS, s.prior.EarliestS)
		}
	}
}

// score says how surely echo r is there.
func (s *search) score(r int) (score float64) {
	for _, t := range s.tracks {
		for m, c := range t.rays[r].amplitude {
			score += power(c) / t.rays[r].doubt[m]
		}
	}
	return score
}

func (s *search) level(r int) (level float64) {
	for _, t := range s.tracks {
		level = max(level, math.Sqrt(t.rays[r].amplitude.power()))
	}
	return level
}

// dismiss drops every echo unless one of them is beyond doubt. On a coarse or noiseless sweep,
// what the spline misses of a resonance scores up to fifteen times what noise can.
func (s *search) dismiss() {
	const beyondDoubt = 20
	for r := range s.delaysS {
		if r < s.fixed || s.score(r) > beyondDoubt*s.significant() {
			return
		}
	}
	if len(s.delaysS) == 0 {
		return
	}
	s.delaysS, s.owns = nil, nil
	for _, t := range s.tracks {
		t.rays = nil
	}
	s.step()
}

// prune drops the echoes that the fit no longer needs, and the later found of two that have met.
func (s *search) prune() {
	for r := len(s.delaysS) - 1; r >= s.fixed; r-- {
		met := slices.ContainsFunc(s.delaysS[:r], func(delayS float64) bool { return math.Abs(delayS-s.delaysS[r])*s.spanHz < closest/2 })
		if met || s.level(r) < faintest/2 || s.score(r) < s.significant()/3 {
			s.delaysS, s.owns = slices.Delete(s.delaysS, r, r+1), slices.Delete(s.owns, r, r+1)
			for _, t := range s.tracks {
				t.rays = slices.Delete(t.rays, r, r+1)
			}
		}
	}
}
