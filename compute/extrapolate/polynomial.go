package extrapolate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"antcal/compute/curve"
	"antcal/compute/fit"
	"antcal/compute/internal/parallel"
)

const (
	// A rule chooses between these orders. Any offset of the phase centres already makes a term in 1/d².
	lowestChosen, highestChosen = 2, 6
	// blockRows frequencies are gathered at once, so that each sweep is read in runs and the block stays in the cache.
	blockRows = 32
	// significance is the level of the F-test.
	significance = 0.05
	// largestSlowDB bounds the residual that counts towards SlowDB. What is larger is ripple or truncation, and counted there.
	largestSlowDB = 0.05
)

type polynomial struct {
	Scan
	Options
	first, end int
}

// Polynomial fits |S21·d|² = A0 + A1/d + A2/d² + …, the paper's (16). It needs no phase.
func Polynomial(scan Scan, o Options) (Model, error) {
	first, end, err := scan.bounds(o, o.PolynomialNeeds())
	if err != nil {
		return nil, err
	}
	return &polynomial{scan, o, first, end}, nil
}

// PolynomialNeeds returns the fewest distances that the polynomial can fit.
func (o Options) PolynomialNeeds() int { return max(o.Order, lowestChosen) + 2 }

// span returns the distances to fit at a frequency. Where the advised span and the
// scan hardly overlap, it is widened until it can carry a fit.
func (p *polynomial) span(row int) (first, end int) {
	if p.ApertureM == 0 {
		return p.first, p.end
	}
	const leastRatio = 3
	startM, stopM := AdvisedSpan(p.ApertureM, p.FrequencyHz[row])
	first, end = p.within(cmp.Or(p.StartM, startM), cmp.Or(p.StopM, stopM))
	first = min(first, p.end-1)
	end = max(min(end, p.end), first+1)
	for end-first < 3*(max(p.Order, 3)+1) || p.DistanceM[end-1] < leastRatio*p.DistanceM[first] {
		switch {
		case end < p.end:
			end++
		case first > p.first:
			first--
		default:
			return first, end
		}
	}
	return first, end
}

// polynomialFitter holds one core's scratch space, and the design that neighbouring frequencies share.
type polynomialFitter struct {
	*polynomial
	highest  int
	from, to int
	design   *fit.Design
	terms    int
	// ramp[order] is how far A0 moves for an error that runs from −1 to 1 along the span.
	ramp       []float64
	reciprocal []float64
	residuals  []float64
	trials     []Trial
}

func (p *polynomial) fitter(highest int) *polynomialFitter {
	n := len(p.DistanceM)
	return &polynomialFitter{polynomial: p, highest: highest, reciprocal: make([]float64, n), residuals: make([]float64, n)}
}

func (p *polynomial) Fits(rows []int) []Fit {
	fits := make([]Fit, len(rows))
	n := len(p.DistanceM)
	parallel.Blocks(len(rows), blockRows, func() func(int, int) {
		f, block := p.fitter(cmp.Or(p.Order, highestChosen)), make([]float64, blockRows*n)
		return func(start, stop int) {
			for i, sweep := range p.S21 {
				squareM := p.DistanceM[i] * p.DistanceM[i]
				for b, row := range rows[start:stop] {
					block[b*n+i] = squared(sweep[row]) * squareM
				}
			}
			for b, row := range rows[start:stop] {
				fits[start+b] = f.fit(row, block[b*n:(b+1)*n])
			}
		}
	})
	return fits
}

func (p *polynomial) Detail(row int) Detail {
	power := make([]float64, len(p.DistanceM))
	for i := range power {
		power[i] = p.Power(i, row)
	}
	f := p.fitter(max(p.Order, highestChosen))
	d := Detail{Fit: f.fit(row, power), Trials: f.trials, Smooth: func(float64) float64 { return math.NaN() }, Condition: math.NaN()}
	for i := range d.Trials {
		d.Trials[i].Chance = chance(d.Trials[max(i-1, 0)], d.Trials[i], d.End-d.First)
	}
	power = power[d.First:d.End]
	d.Fitted = curve.Constant(len(power), math.NaN())
	if f.design == nil {
		return d
	}
	if s, err := f.design.Solve(power, d.Order+1); err == nil {
		floats.SubTo(d.Fitted, power, s.Residuals)
		d.Condition = f.design.Condition(d.Order + 1)
		d.Smooth = func(perMetre float64) float64 { return horner(s.Coefficients, perMetre*p.DistanceM[d.First]) }
	}
	return d
}

func horner[T float64 | complex128](coefficients []T, x T) (sum T) {
	for _, c := range slices.Backward(coefficients) {
		sum = sum*x + c
	}
	return sum
}

// factor makes the design for a span, one order beyond the highest if the distances allow. It is nil if they cannot carry a fit.
func (f *polynomialFitter) factor(first, end int) {
	if f.from == first && f.to == end {
		return
	}
	f.from, f.to, f.design = first, end, nil
	x := curve.Map(f.DistanceM[first:end], func(d float64) float64 { return f.DistanceM[first] / d })
	columns := fit.Powers(x, min(f.highest+1, len(x)-1))
	for f.terms = len(columns); f.terms > max(f.Order, 1); f.terms-- {
		if design, err := fit.Factor(columns[:f.terms]); err == nil {
			f.design = design
			break
		}
	}
	if f.design == nil {
		return
	}
	nearM, farM := f.DistanceM[first], f.DistanceM[end-1]
	for i := range x {
		x[i] = (2*f.DistanceM[first+i] - nearM - farM) / (farM - nearM)
	}
	f.ramp = f.ramp[:0]
	var moved float64
	for order := range f.terms {
		moved += f.design.Influence(0, order) * f.design.Share(x, order)
		f.ramp = append(f.ramp, max(1, math.Abs(moved)))
	}
}

func (f *polynomialFitter) fit(row int, power []float64) Fit {
	first, end := f.span(row)
	f.factor(first, end)
	nan := math.NaN()
	found := Fit{First: first, End: end, FarDB: 10 * math.Log10(power[f.end-1]), CentresM: nan,
		Trial: Trial{Order: f.Order, LevelDB: nan, NoiseDB: nan, TruncationDB: nan, ResidualDB: nan}}
	if f.design == nil {
		return found
	}
	power = power[first:end]
	farLevel := mean(power[len(power)/2:])
	f.try(power, mean(power), farLevel)
	found.Trial = f.choose(len(power))
	found.BetterOrder = betterOrder(f.trials, found.Trial)
	residuals := f.residuals[:len(power)]
	if found.Order != len(f.trials) {
		copy(residuals, power)
		for j := range found.Order + 1 {
			f.design.Deflate(residuals, j)
		}
	}
	found.FarResidualDB, found.FarCorrelation = farRipple(residuals)
	found.FarResidualDB *= powerDB / farLevel
	return found
}

func mean(values []float64) float64 { return floats.Sum(values) / float64(len(values)) }

// try fits every order from 1 up, each from the residuals of the last, and leaves those of the highest.
//
// Truncation is the larger of two changes in A0: on going to the next order, and
// on fitting 1/|S21·d|² instead, at either order. The second shows a series that converges slowly,
// as an offset of the phase centres or a Gaussian beam makes that curve a mere parabola.
// Ripple alone parts a mean from that of the reciprocals, so its share is left out of the second.
func (f *polynomialFitter) try(power []float64, level, farLevel float64) {
	n := len(power)
	residuals, reciprocal := f.residuals[:n], f.reciprocal[:n]
	for i, p := range power {
		residuals[i], reciprocal[i] = p, 1/p
	}
	f.trials = f.trials[:0]
	var intercept, leverage float64
	nextReciprocal := f.design.Influence(0, 0) * f.design.Share(reciprocal, 0)
	for order := range min(f.highest, f.terms-1, n-2) + 1 {
		influence := f.design.Influence(0, order)
		intercept += influence * f.design.Deflate(residuals, order)
		reciprocalIntercept := nextReciprocal
		if order+1 < f.terms {
			nextReciprocal += f.design.Influence(0, order+1) * f.design.Share(reciprocal, order+1)
		}
		leverage += influence * influence
		if order == 0 {
			continue
		}
		squares, dof := floats.Dot(residuals, residuals), float64(n-order-1)
		alike := redundancy(correlation(residuals, squares), n)
		far := residuals[n/2:]
		rippleDB := 2 * powerDB * math.Sqrt(floats.Dot(far, far)/float64(len(far))) / farLevel
		apartDB := max(changeDB(intercept*reciprocalIntercept), changeDB(intercept*nextReciprocal))
		terms := float64(order + 2) // the variance counts as one
		t := Trial{
			Order: order, LevelDB: 10 * math.Log10(intercept), Dof: max(min(dof, 3), dof/alike),
			NoiseDB:      changeDB(1 + math.Sqrt(squares/dof*leverage*alike)/intercept),
			TruncationDB: math.Sqrt(max(0, apartDB*apartDB-rippleDB*rippleDB)),
			SlowDB:       peakUpTo(residuals, largestSlowDB/powerDB*level) * powerDB / level * f.ramp[order],
			ResidualDB:   powerDB * math.Sqrt(squares/dof) / level,
			AIC:          float64(n)*math.Log(squares/float64(n)/(level*level)) + 2*terms*float64(n)/max(float64(n)-terms-1, 0),
		}
		if order+1 < f.terms {
			t.TruncationDB = max(t.TruncationDB, changeDB(1+f.design.Influence(0, order+1)*f.design.Share(residuals, order+1)/intercept))
		}
		if !(intercept > 0) || math.IsNaN(t.StandardDB()) || math.IsInf(reciprocalIntercept, 0) {
			t.LevelDB, t.NoiseDB, t.TruncationDB = math.NaN(), math.NaN(), math.NaN()
		}
		f.trials = append(f.trials, t)
	}
}

// peakUpTo returns the largest magnitude, or the limit if that is less.
func peakUpTo(values []float64, limit float64) (peak float64) {
	for _, value := range values {
		if size := math.Abs(value); size > peak {
			if peak = size; peak >= limit {
				return limit
			}
		}
	}
	return peak
}

// changeDB returns how far a power ratio is from 1. Below 1 it stays linear, as a wild fit can give a ratio under zero.
func changeDB(ratio float64) float64 { return 10 * math.Log10(1+math.Abs(ratio-1)) }

// chance returns the probability, by the F-test, that noise alone lets the higher order fit so much better.
func chance(lower, higher Trial, n int) float64 {
	added, dof := float64(higher.Order-lower.Order), float64(n-higher.Order-1)
	ratio := lower.ResidualDB / higher.ResidualDB
	statistic := (ratio*ratio*(dof+added) - dof) / added
	if added == 0 || math.IsNaN(statistic) {
		return math.NaN()
	}
	return distuv.F{D1: added, D2: dof}.Survival(min(max(statistic, 0), 1e12))
}

func (f *polynomialFitter) choose(n int) Trial {
	if f.Order > 0 {
		return f.trials[f.Order-1]
	}
	best, least := f.trials[0], math.Inf(1)
	for i, t := range f.trials {
		if math.IsNaN(t.LevelDB) || t.Order < lowestChosen {
			continue
		}
		cost := t.StandardDB()
		switch f.Rule {
		case FTest:
			cost = -float64(i)
			if !slices.ContainsFunc(f.trials[i+1:min(i+3, len(f.trials))], func(higher Trial) bool { return chance(t, higher, n) < significance }) {
				return t
			}
		case AIC:
			cost = t.AIC
		case LeastUncertainty:
		}
		if cost < least {
			best, least = t, cost
		}
	}
	return best
}
