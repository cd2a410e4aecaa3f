package room

import (
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
)

const (
	// terms is how many Chebyshev polynomials describe an echo's amplitude over the sweep.
	terms = 5
	// termDecay is the power expected of each against the one before.
	termDecay = 0.15
	// leastVariance keeps a noiseless sweep from being fitted to its last digit.
	leastVariance = 1e-3 * 1e-3
	// mostPoints bounds the work. A longer sweep is fitted on every second point, or every third, and so on.
	mostPoints    = 4001
	mostIntervals = 120
)

// amplitude is an echo's complex size against the direct ray, as Chebyshev coefficients.
type amplitude [terms]complex128

type chebyshev [2*terms - 1]float64

func chebyshevAt(x float64) (t chebyshev) {
	t[0], t[1] = 1, x
	for m := 2; m < len(t); m++ {
		t[m] = 2*x*t[m-1] - t[m-2]
	}
	return t
}

func (a *amplitude) at(t *chebyshev) (value complex128) {
	for m, c := range a {
		value += scale(c, t[m])
	}
	return value
}

// power is about the mean square over the sweep.
func (a *amplitude) power() float64 {
	sum := power(a[0])
	for _, c := range a[1:] {
		sum += power(c) / 2
	}
	return sum
}

// ray is one echo as one pair sees it.
type ray struct {
	amplitude amplitude
	// expected is the variance of each coefficient before the fit, and doubt that after it.
	expected, doubt [terms]float64
	// determined is the share of each that this pair's own data decides.
	determined [terms]float64
	// carrier is exp(−jωτ) at each point, for carrierS.
	carrier  []complex128
	carrierS float64
}

// expect sets what is expected of the coefficients from an echo's power.
func (r *ray) expect(echoPower float64) {
	for m := range r.expected {
		r.expected[m] = max(echoPower, 1e-12)
		echoPower *= termDecay
	}
}

// track is the fit of one pair: log S21 = spline + log(1 + Σ rays).
type track struct {
	frequencyHz []float64
	// s21 has bulkS, its mean delay, taken out.
	s21         []complex128
	bulkS       float64
	polynomials []chebyshev
	places      []place
	smooth      *spline
	rays        []ray
	// The amplitudes' equations have the whitened matrix inverse, the inverse covariance, and the right-hand side right.
	inverse, covariance hermitian
	right               []complex128
	// lowHz and highHz are the ends of the polynomials, which all pairs share.
	lowHz, highHz float64
	// echoes is Σ rays, clean the logarithm of S21 without them, and residual what the spline leaves of that.
	echoes, clean, residual []complex128
	weights                 []float64
	// The rest is working space, kept from step to step.
	columns, slope, target, spectrum []complex128
	moments                          []float64
	leads                            []lead
}

func newTrack(trace Trace, cutoffS, lowHz, highHz float64) *track {
	t := &track{lowHz: lowHz, highHz: highHz}
	last := len(trace.S21) - 1
	for i := 0; i <= last; i += last/mostPoints + 1 {
		t.frequencyHz, t.s21 = append(t.frequencyHz, trace.FrequencyHz[i]), append(t.s21, trace.S21[i])
	}
	n := len(t.s21)
	t.bulkS = bulkDelay(trace)
	t.smooth = newSpline(trace.FrequencyHz[0], trace.FrequencyHz[last], min(n/3, mostIntervals))
	t.polynomials, t.places = make([]chebyshev, n), make([]place, n)
	for i, f := range t.frequencyHz {
		t.s21[i] *= delayed(f, -t.bulkS)
		t.polynomials[i], t.places[i] = t.polynomialsAt(f), t.smooth.place(f)
	}
	t.echoes, t.clean, t.residual = make([]complex128, n), make([]complex128, n), make([]complex128, n)
	t.slope, t.target, t.moments = make([]complex128, n), make([]complex128, n), make([]float64, len(chebyshev{})*n)
	t.takeLogarithm()
	// Until they are found, the echoes count as noise.
	const unexplained = 0.05 * 0.05
	t.weights = curve.Map(scatter(t.clean), func(variance float64) float64 { return 1 / (variance + unexplained) })
	t.smooth.weigh(t.places, t.weights)
	t.smooth.stiffen(cutoffS)
	return t
}

func (t *track) polynomialsAt(frequencyHz float64) chebyshev {
	return chebyshevAt(2*(frequencyHz-t.lowHz)/(t.highHz-t.lowHz) - 1)
}

// bulkDelay returns the mean group delay, weighted by power. On an even grid it is known only up to 1/step.
func bulkDelay(trace Trace) (delayS float64) {
	f, s := trace.FrequencyHz, trace.S21
	// The closest points give a first value, which lets the others be unwrapped.
	closestHz := math.Inf(1)
	for i := 1; i < len(f); i++ {
		closestHz = min(closestHz, f[i]-f[i-1])
	}
	for pass, widestHz := range []float64{1.5 * closestHz, math.Inf(1)} {
		if pass > 0 && UnevenAt(f) < 0 {
			break
		}
		var turn complex128
		var stepHz, weight float64
		for i := 1; i < len(f); i++ {
			if step := f[i] - f[i-1]; step <= widestHz {
				product := s[i] * cmplx.Conj(s[i-1]) * delayed(step, -delayS)
				size := math.Sqrt(power(product))
				turn, stepHz, weight = turn+product, stepHz+size*step, weight+size
			}
		}
		if weight > 0 {
			delayS -= cmplx.Phase(turn) / (2 * math.Pi * stepHz / weight)
		}
	}
	return delayS
}

// scatter returns the variance from point to point around each value, from fourth differences.
func scatter(values []complex128) []float64 {
	squares := make([]float64, len(values))
	for i := range squares {
		v := values[min(max(i-2, 0), len(values)-5):]
		squares[i] = power(v[0]+v[4]-scale(v[1]+v[3], 4)+scale(v[2], 6)) / 70
	}
	return blur(squares, 5)
}

func (t *track) takeLogarithm() {
	var phase float64
	for i, s := range t.s21 {
		factor := 1 + t.echoes[i]
		direct := s * cmplx.Conj(factor)
		step := math.Atan2(imag(direct), real(direct)) - phase
		phase += step - 2*math.Pi*math.RoundToEven(step/(2*math.Pi))
		t.clean[i] = complex(math.Log(power(s)/max(power(factor), 1e-6))/2, phase)
	}
}

// assemble makes the equations of a Gauss-Newton step for the echoes' amplitudes, of which those variances are expected.
func (t *track) assemble(delaysS, expected []float64) {
	knots, unknowns := len(t.smooth.coefficients), terms*len(t.rays)
	t.smooth.factorize(t.places, t.weights)
	// About the present echoes E₀, log(1+E) is log(1+E₀) + (E − E₀)/(1+E₀).
	slope, target := t.slope, t.target
	if need := (unknowns + 1) * knots; cap(t.columns) < need {
		t.columns = make([]complex128, need, 2*need)
	} else {
		t.columns = t.columns[:need]
		clear(t.columns)
	}
	column := func(u int) []complex128 { return t.columns[u*knots : (u+1)*knots] }
	seen := column(unknowns)
	for i, e := range t.echoes {
		slope[i] = scale(cmplx.Conj(1+e), 1/max(power(1+e), 1e-2))
		target[i] = t.clean[i] + e*slope[i]
		for k, b := range t.places[i].basis {
			seen[t.places[i].first+k] += scale(target[i], b*t.weights[i])
		}
	}
	t.smooth.forward(seen)
	right := make([]complex128, unknowns)
	for r := range t.rays {
		t.tune(&t.rays[r], delaysS[r])
		t.project(t.rays[r].carrier, slope, target, t.columns[r*terms*knots:], right[r*terms:])
	}
	// The spline is eliminated, which leaves a small dense system for the echoes.
	t.inverse = t.gram(slope)
	for u, row := range t.inverse {
		t.smooth.forward(column(u))
		for v := range u + 1 {
			row[v] -= dot(column(u), column(v))
		}
		row[u] += complex(1/expected[u], 0)
		right[u] -= dot(column(u), seen)
	}
	t.inverse.whiten()
	t.right = right
}

func (t *track) tune(r *ray, delayS float64) {
	if r.carrier == nil {
		r.carrier = make([]complex128, len(t.s21))
	} else if r.carrierS == delayS {
		return
	}
	r.carrierS = delayS
	carrier(r.carrier, t.frequencyHz, delayS)
}

// project adds one echo's columns, as the spline's basis sees them, and their products with the target.
func (t *track) project(carrier, slope, target, columns, right []complex128) {
	knots := len(t.smooth.coefficients)
	for i, c := range carrier {
		weighted := scale(c*slope[i], t.weights[i])
		product, p := cmplx.Conj(weighted)*target[i], &t.places[i]
		for m, polynomial := range t.polynomials[i][:terms] {
			right[m] += scale(product, polynomial)
			value, cells := scale(weighted, polynomial), (*[4]complex128)(columns[m*knots+p.first:])
			cells[0] += scale(value, p.basis[0])
			cells[1] += scale(value, p.basis[1])
			cells[2] += scale(value, p.basis[2])
			cells[3] += scale(value, p.basis[3])
		}
	}
}

// gram returns the products of the echoes' columns. As Tm·Tn = (T(m+n) + T|m−n|)/2, two echoes need only a few sums.
func (t *track) gram(slope []complex128) hermitian {
	h, n := newHermitian(terms*len(t.rays)), len(slope)
	weighted := t.moments
	for i, s := range slope {
		for m, polynomial := range &t.polynomials[i] {
			weighted[m*n+i] = t.weights[i] * power(s) * polynomial
		}
	}
	beat := t.target // which the step has done with
	for a := range t.rays {
		for b := range a + 1 {
			for i, c := range t.rays[a].carrier {
				beat[i] = cmplx.Conj(c) * t.rays[b].carrier[i]
			}
			var sums [len(chebyshev{})]complex128
			for m := 0; m < len(sums); m += 3 {
				sums[m], sums[m+1], sums[m+2] = threeSums(beat, weighted[m*n:], weighted[(m+1)*n:], weighted[(m+2)*n:])
			}
			for m := range terms {
				for k := range terms {
					h[a*terms+m][b*terms+k] = scale(sums[m+k]+sums[max(m-k, k-m)], 0.5)
				}
			}
		}
	}
	return h
}

// threeSums returns three weighted sums in one pass, which is where a fit spends its time.
func threeSums(values []complex128, a, b, c []float64) (sumA, sumB, sumC complex128) {
	a, b, c = a[:len(values)], b[:len(values)], c[:len(values)]
	for i, value := range values {
		sumA, sumB, sumC = sumA+scale(value, a[i]), sumB+scale(value, b[i]), sumC+scale(value, c[i])
	}
	return sumA, sumB, sumC
}

// settle divides the echoes out and fits the spline to what is left.
func (t *track) settle() {
	clear(t.echoes)
	for r := range t.rays {
		for i, c := range t.rays[r].carrier {
			t.echoes[i] += c * t.rays[r].amplitude.at(&t.polynomials[i])
		}
	}
	t.takeLogarithm()
	seen := make([]complex128, len(t.smooth.coefficients))
	for i, p := range t.places {
		for k, b := range p.basis {
			seen[p.first+k] += scale(t.clean[i], b*t.weights[i])
		}
	}
	t.smooth.forward(seen)
	t.smooth.backward(seen)
	for i, p := range t.places {
		t.residual[i] = t.clean[i] - t.smooth.at(p)
	}
}

// residualVariance returns the mean square of the residual around each point.
func (t *track) residualVariance() []float64 {
	return blur(curve.Map(t.residual, power), max(6, float64(len(t.residual))/60))
}

// learn lets the noise, the spline's freedom and the echoes' sizes follow the fit.
func (t *track) learn() {
	t.smooth.adapt()
	variances, noise := t.residualVariance(), scatter(t.residual)
	// The variances change slowly, so every fourth serves for their median.
	sample := make([]float64, len(variances)/4)
	for i := range sample {
		sample[i] = variances[4*i]
	}
	slices.Sort(sample)
	usual, redundancy := sample[len(sample)/2], t.redundancy()
	for i, variance := range variances {
		// A misfit in one place is not noise but a resonance, which the spline must learn to follow.
		variance = min(variance, usual+noise[i]) + (redundancy-1)*min(variance, usual) + leastVariance
		// Where strong echoes all but cancel the direct ray, the logarithm magnifies any fault of theirs.
		const faulty = 0.03
		echoes := power(t.echoes[i])
		t.weights[i] = 1 / (variance + faulty*faulty*echoes*echoes/max(power(1+t.echoes[i]), 1e-3))
	}
	t.smooth.weigh(t.places, t.weights)
	for r := range t.rays {
		t.rays[r].expect(t.rays[r].amplitude.power() + t.rays[r].doubt[0])
	}
}

// drift returns how fast an echo's amplitude turns with frequency, as a delay times its weight, and that weight.
func (t *track) drift(r *ray) (weightedS, weight float64) {
	stride := len(t.s21)/40 + 1
	for i := stride; i < len(t.s21); i += stride {
		turn := r.amplitude.at(&t.polynomials[i]) * cmplx.Conj(r.amplitude.at(&t.polynomials[i-stride]))
		weightedS -= t.weights[i] * imag(turn) / (2 * math.Pi * (t.frequencyHz[i] - t.frequencyHz[i-stride]))
		weight += t.weights[i] * math.Sqrt(power(turn))
	}
	return weightedS, weight
}
