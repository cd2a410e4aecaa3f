package room

import "math"

// spline is a cubic B-spline with even knots, whose third differences are
// penalised (Eilers and Marx's P-spline). The penalty varies along it, so it
// can follow a resonance and stay stiff elsewhere.
type spline struct {
	startHz, knotHz float64
	// roughness is the variance expected of each third difference.
	roughness []float64
	// weight is how much data each coefficient has.
	weight []float64
	// factor is the Cholesky factor of the normal equations: factor[j][d] is row j, column j−d.
	factor       [][4]float64
	coefficients []complex128
}

// place is where a frequency lies on a spline.
type place struct {
	first int
	basis [4]float64
}

var thirdDifference = [4]float64{-1, 3, -3, 1}

func newSpline(startHz, stopHz float64, intervals int) *spline {
	n := intervals + 3
	return &spline{
		startHz: startHz, knotHz: (stopHz - startHz) / float64(intervals),
		roughness: make([]float64, intervals), weight: make([]float64, n),
		factor: make([][4]float64, n), coefficients: make([]complex128, n),
	}
}

func (s *spline) place(frequencyHz float64) place {
	position := (frequencyHz - s.startHz) / s.knotHz
	first := min(max(int(position), 0), len(s.roughness)-1)
	u := position - float64(first)
	v := 1 - u
	return place{first, [4]float64{v * v * v / 6, (3*u*u*(u-2) + 4) / 6, (3*v*v*(v-2) + 4) / 6, u * u * u / 6}}
}

func (s *spline) at(p place) (value complex128) {
	for k, b := range p.basis {
		value += scale(s.coefficients[p.first+k], b)
	}
	return value
}

// response returns the squared gain of the third difference for a ripple of that delay.
func (s *spline) response(delayS float64) float64 {
	d := 2 * math.Sin(math.Pi*min(delayS*s.knotHz, 0.5))
	return d * d * d * d * d * d
}

// weigh sums the weights of the points for each coefficient.
func (s *spline) weigh(places []place, weights []float64) {
	clear(s.weight)
	for i, p := range places {
		for a, b := range p.basis {
			s.weight[p.first+a] += weights[i] * b
		}
	}
}

// localWeight is the weight of the data around third difference j.
func (s *spline) localWeight(j int) float64 { return (s.weight[j+1]+s.weight[j+2])/2 + 1e-6 }

// stiffen makes the spline follow ripples of delays below cutoffS only.
func (s *spline) stiffen(cutoffS float64) {
	for j := range s.roughness {
		s.roughness[j] = max(s.response(cutoffS), stiffest) / s.localWeight(j)
	}
}

// stiffest bounds the penalty against the data's weight, which keeps the equations well conditioned.
const stiffest = 1e-10

func (s *spline) factorize(places []place, weights []float64) {
	clear(s.factor)
	add := func(first int, row *[4]float64, weight float64) {
		for a := range 4 {
			for b := range a + 1 {
				s.factor[first+a][a-b] += weight * row[a] * row[b]
			}
		}
	}
	for i := range places {
		add(places[i].first, &places[i].basis, weights[i])
	}
	for j, variance := range s.roughness {
		add(j, &thirdDifference, 1/variance)
	}
	for j := range s.factor {
		row := &s.factor[j]
		for d := min(j, 3); d >= 0; d-- {
			sum := row[d]
			for e := d + 1; e <= min(j, 3); e++ {
				sum -= row[e] * s.factor[j-d][e-d]
			}
			if d > 0 {
				row[d] = sum / s.factor[j-d][0]
			} else {
				row[0] = math.Sqrt(max(sum, 1e-14*row[0]))
			}
		}
	}
}

// forward solves L·x = v in place.
func (s *spline) forward(v []complex128) {
	for j := range v {
		for d := 1; d <= min(j, 3); d++ {
			v[j] -= scale(v[j-d], s.factor[j][d])
		}
		v[j] = scale(v[j], 1/s.factor[j][0])
	}
}

// backward solves Lᵀ·coefficients = v.
func (s *spline) backward(v []complex128) {
	c := s.coefficients
	for j := len(v) - 1; j >= 0; j-- {
		c[j] = v[j]
		for d := 1; d <= 3 && j+d < len(v); d++ {
			c[j] -= scale(c[j+d], s.factor[j+d][d])
		}
		c[j] = scale(c[j], 1/s.factor[j][0])
	}
}

// plainest is the least roughness, per fifth power of the knots' relative spacing. It
// lets a response depart from a parabola by some two decibels over an octave.
const plainest = 100

// adapt sets the expected roughness to what the fit shows nearby, divided by the
// share of each coefficient that the data determines (MacKay's evidence update).
func (s *spline) adapt() {
	const reach = 1.5 // knots
	seen, determined := make([]float64, len(s.roughness)), make([]float64, len(s.roughness))
	for j := range seen {
		var difference complex128
		for k, d := range thirdDifference {
			difference += scale(s.coefficients[j+k], d)
		}
		share := math.Cbrt(math.Sqrt(s.roughness[j]*s.localWeight(j))) / 3
		seen[j], determined[j] = power(difference), share/math.Sqrt(1+share*share)
	}
	seen, determined = blur(seen, reach), blur(determined, reach)
	for j := range seen {
		// No antenna is known to be plainer than this, or a slow echo would be fitted to its shape with false confidence.
		x := s.knotHz / (s.startHz + (float64(j)+0.5)*s.knotHz)
		least := plainest * x * x * x * x * x
		s.roughness[j] = min(max(seen[j]/determined[j], least, stiffest/s.localWeight(j)), 100)
	}
}

// blur returns the mean around each value, with weights that fall by e over reach values.
func blur(values []float64, reach float64) []float64 {
	keep := math.Exp(-1 / reach)
	sums, counts := make([]float64, len(values)), make([]float64, len(values))
	var sum, count float64
	for i, value := range values {
		sum, count = keep*sum+value, keep*count+1
		sums[i], counts[i] = sum, count
	}
	sum, count = 0, 0
	for i := len(values) - 1; i >= 0; i-- {
		sums[i] = (sums[i] + sum) / (counts[i] + count)
		sum, count = keep*(sum+values[i]), keep*(count+1)
	}
	return sums
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// delayed returns exp(−jωτ).
func delayed(frequencyHz, delayS float64) complex128 {
	sin, cos := math.Sincos(-2 * math.Pi * frequencyHz * delayS)
	return complex(cos, sin)
}

// carrier fills values with exp(−jωτ) at each frequency. While the step stays the same, one rotation serves.
func carrier(values []complex128, gridHz []float64, delayS float64) []complex128 {
	const tolerance = 1e-6 // of a turn
	var reachedHz, stepHz float64
	var turn complex128
	for i, f := range gridHz {
		if reachedHz += stepHz; i > 1 && math.Abs((f-reachedHz)*delayS) < tolerance {
			values[i] = values[i-1] * turn
			continue
		}
		values[i], reachedHz = delayed(f, delayS), f
		if i > 0 {
			stepHz, turn = f-gridHz[i-1], values[i]*complex(real(values[i-1]), -imag(values[i-1]))
			turn = scale(turn, 1/math.Sqrt(power(turn)))
		}
	}
	return values
}
