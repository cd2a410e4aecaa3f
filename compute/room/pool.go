package room

import "math/cmplx"

// A reflector sends much the same back to every pair, as far as their patterns are alike. So each
// pair's amplitudes are a common part plus one of its own, whose size is learnt for each echo.
// Where one pair's antennas resonate, the others then tell what is echo and what is antenna.
const (
	// The power of a pair's own part, over the echo's, starts at likelyOwn and stays between the other two.
	leastOwn, likelyOwn, mostOwn = 0.001, 0.02, 2
)

// pool is what the pairs together say of the common amplitudes. Its slices have a value per coefficient.
type pool struct {
	// whole and own are the variances expected of the common part and of a pair's own.
	whole, own []float64
	common     []complex128
	// doubt is the variance of common. Inverse is the whitened matrix of its equations, or nil for a lone pair.
	doubt   []float64
	inverse hermitian
}

// step takes one Gauss-Newton step for all pairs' echoes and splines together.
func (s *search) step() {
	s.pool = s.expect()
	s.each(func(p int) {
		t := s.tracks[p]
		if t.assemble(s.delaysS, s.pool.own); len(s.tracks) > 1 {
			t.covariance = t.inverse.covariance()
		}
	})
	if len(s.tracks) > 1 {
		s.pool.solve(s.tracks)
	}
	s.each(func(p int) {
		s.pool.share(s.tracks[p])
		s.tracks[p].settle()
	})
	s.learnOwn()
}

func (s *search) expect() pool {
	n := terms * len(s.delaysS)
	p := pool{whole: make([]float64, n), own: make([]float64, n), common: make([]complex128, n), doubt: make([]float64, n)}
	for u := range n {
		for _, t := range s.tracks {
			p.whole[u] += t.rays[u/terms].expected[u%terms] / float64(len(s.tracks))
		}
		if p.own[u] = p.whole[u]; len(s.tracks) > 1 {
			p.own[u] *= s.owns[u/terms]
		}
	}
	return p
}

// solve finds the common amplitudes, with each pair's own ones eliminated.
func (p *pool) solve(tracks []*track) {
	p.inverse = newHermitian(len(p.own))
	right := make([]complex128, len(p.own))
	for u, row := range p.inverse {
		row[u] = complex(1/p.whole[u]+float64(len(tracks))/p.own[u], 0)
		for _, t := range tracks {
			for v, c := range t.covariance[u] {
				right[u] += scale(c*t.right[v], 1/p.own[u])
				row[v] -= scale(c, 1/(p.own[u]*p.own[v]))
			}
		}
	}
	p.inverse.whiten()
	p.common, p.doubt = p.inverse.solve(right)
}

// share gives a pair its amplitudes.
func (p *pool) share(t *track) {
	for u, c := range p.common {
		t.right[u] += scale(c, 1/p.own[u])
	}
	solution, doubt := t.inverse.solve(t.right)
	for u, value := range solution {
		r, leaning := &t.rays[u/terms], doubt[u]/p.own[u]
		r.amplitude[u%terms], r.doubt[u%terms], r.determined[u%terms] = value, doubt[u]+leaning*leaning*p.doubt[u], 1-leaning
	}
}

// learnOwn sets how far the pairs differ in each echo to what the fit shows, with likelyOwn as one more observation.
func (s *search) learnOwn() {
	for r := range s.owns {
		seen, count := likelyOwn, 1.0
		for _, t := range s.tracks {
			for m, c := range t.rays[r].amplitude {
				seen += power(c-s.pool.common[r*terms+m]) / s.pool.whole[r*terms+m]
				count += t.rays[r].determined[m] * (1 - 1/float64(len(s.tracks)))
			}
		}
		s.owns[r] = min(max(seen/count, leastOwn), mostOwn)
	}
}

// variance returns that of Σ factors·amplitudes in one pair: its own, and what it takes on from the common part.
func (p *pool) variance(t *track, factors []complex128) float64 {
	if p.inverse == nil {
		return t.inverse.variance(factors)
	}
	taken := make([]complex128, len(factors))
	for v, row := range t.covariance {
		for u, c := range row {
			taken[v] += factors[u] * cmplx.Conj(c)
		}
		taken[v] = scale(taken[v], 1/p.own[v])
	}
	return t.inverse.variance(factors) + p.inverse.variance(taken)
}
