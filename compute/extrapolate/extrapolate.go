// Package extrapolate finds A0, the limit of |S21·d|² at infinite distance,
// from a scan over distance. It follows Fujii et al., "Calibration of EMI
// Antennas for Microwave Frequency Bands by the Extrapolation Technique".
//
// Polynomial and Wave refuse a Scan that is ragged or out of order. The Scan's own
// methods do not check it, and they and a Model panic on a row that it lacks.
package extrapolate

import (
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"antcal/compute/gain"
)

// MaxOrder is the highest power of 1/d that can be fitted.
const MaxOrder = 8

// Power and amplitude ratios near 1 turn into decibels by these factors.
const (
	powerDB     = gain.DBPerNeper / 2
	amplitudeDB = gain.DBPerNeper
)

// Scan is one pair's transmission against distance.
type Scan struct {
	// DistanceM ascends from above zero, and no value comes twice.
	DistanceM   []float64
	FrequencyHz []float64
	// S21 is indexed by distance, then frequency. A fit that meets a zero or a value that is not finite has no level.
	S21 [][]complex128
}

// Rule is a way to choose the order.
type Rule int

// The rules. The wave model knows only the first.
const (
	// LeastUncertainty takes the order whose StandardDB is least.
	LeastUncertainty Rule = iota
	// FTest takes the lowest order that neither of the next two betters at the 5 % level.
	FTest
	// AIC takes the least of Akaike's criterion, corrected for small samples.
	AIC
)

// Options says how to fit. The zero value chooses the order, and fits every distance in free space.
type Options struct {
	// Order is the highest power of 1/d. If it is zero, Rule chooses it at each frequency.
	Order int
	Rule  Rule
	// StartM and StopM bound the distances fitted. Zero leaves that end to the model.
	StartM, StopM float64
	// ApertureM confines the polynomial to between 0.2 and 2 a²/λ.
	ApertureM float64
	// TxHeightM and RxHeightM above a metal floor add its ray to the wave model.
	TxHeightM, RxHeightM float64
}

// Trial is what one order makes of one frequency. Uncertainties are standard ones.
type Trial struct {
	Order int
	// LevelDB is 10 log A0, with A0 in m². It is NaN if the intercept is not positive.
	LevelDB float64
	// NoiseDB follows from the residuals, with allowance for their correlation, and has Dof degrees of freedom.
	NoiseDB, Dof float64
	// TruncationDB is how far a richer model moves A0.
	TruncationDB float64
	// SlowDB belongs to the polynomial. It is the effect of an error that grows steadily along the
	// scan, which the fit would absorb unseen, taking the largest residual as its standard size.
	SlowDB float64
	// ResidualDB is the rms residual.
	ResidualDB float64
	// AIC and Chance, the probability that noise alone explains this order's gain over the last, belong to the polynomial.
	AIC, Chance float64
}

// StandardDB combines the trial's uncertainties.
func (t Trial) StandardDB() float64 {
	return math.Sqrt(t.NoiseDB*t.NoiseDB + t.TruncationDB*t.TruncationDB + t.SlowDB*t.SlowDB)
}

// AddedDB is the part of StandardDB that extrapolating adds, as slow errors are in a plain reading too.
func (t Trial) AddedDB() float64 {
	return math.Sqrt(t.NoiseDB*t.NoiseDB + t.TruncationDB*t.TruncationDB)
}

// Fit is the outcome at one frequency.
type Fit struct {
	Trial
	// First and End bound the indices of the distances fitted, as in a slice.
	First, End int
	// FarDB is 10 log |S21·d|² at the scan's far end: the answer without extrapolation.
	FarDB float64
	// FarResidualDB is the rms residual about its trend in the far half of the span, and FarCorrelation that of neighbours there.
	// A floor's ripple grows with distance, while that between the antennas dies away.
	FarResidualDB, FarCorrelation float64
	// BetterOrder is a lower order that is clearly more certain, or zero.
	BetterOrder int

	// The rest belongs to the wave model.

	// CentresM is how far the two phase centres together lie behind the points between which distance is measured.
	CentresM float64
	// PhaseRad is the rms by which the readings stray from the model, before positions are corrected.
	PhaseRad float64
	// FloorRatio is the floor ray's largest amplitude over the direct ray's, and FloorTurns the turns that it makes against it.
	FloorRatio, FloorTurns float64
	// ImageDB is the standard uncertainty from each antenna's coupling to its own image, which no distance changes.
	// The steepest floor ray gives that coupling's size; its phase is unknown.
	ImageDB float64
}

// StabilityDB is the standard uncertainty in level of a set-up that lets the phase stray by PhaseRad, taken as a
// rectangular bound. What moves the phase, a cable or a mount, may move the level as much, and need not average out.
func (f Fit) StabilityDB() float64 { return amplitudeDB * f.PhaseRad / math.Sqrt(3) }

// FarScatterDB is the rms by which a plain reading at the far end strays with the choice of its distance.
func (f Fit) FarScatterDB() float64 {
	return math.Hypot(f.FarResidualDB, amplitudeDB*f.FloorRatio/math.Sqrt2)
}

// Detail is a fit with what is needed to judge it.
type Detail struct {
	Fit
	Trials []Trial
	// Fitted is the model's |S21·d|² at each distance of the span.
	Fitted []float64
	// Smooth returns |S21·d|² without ripple at 1/d. At zero it is A0.
	Smooth func(perMetre float64) float64
	// Condition is that of the design matrix, with its columns scaled.
	Condition float64
}

// Model is a scan that is ready to be fitted. Rows are indices of its frequencies.
type Model interface {
	Fits(rows []int) []Fit
	Detail(row int) Detail
}

// TooFewError means that the span holds too few distances for the model.
type TooFewError struct{ Have, Need int }

func (e TooFewError) Error() string {
	return fmt.Sprintf("the fit needs %d distances and has %d", e.Need, e.Have)
}

// ProductDB returns 10 log Gt·Gr = 10 log A0 + 20 log(4π/λ). The paper prints 20 log A0, but A0 is already a square.
func ProductDB(levelDB, frequencyHz float64) float64 {
	return levelDB + 20*math.Log10(4*math.Pi/gain.Wavelength(frequencyHz))
}

// AdvisedSpan returns 0.2 a²/λ and 2 a²/λ, the distances that the paper advises for an aperture a.
func AdvisedSpan(apertureM, frequencyHz float64) (startM, stopM float64) {
	stopM = gain.FarFieldDistance(apertureM, frequencyHz)
	return stopM / 10, stopM
}

// Distances returns count distances, and at least the two ends, evenly spaced in 1/√d.
// The near ones fix the curvature and the far ones the level, and as no two
// steps are alike, ripple cannot pass for a smooth trend.
func Distances(startM, stopM float64, count int) []float64 {
	count = max(count, 2)
	distances := floats.Span(make([]float64, count), 1/math.Sqrt(startM), 1/math.Sqrt(stopM))
	for i, root := range distances {
		distances[i] = 1 / (root * root)
	}
	distances[0], distances[count-1] = startM, stopM
	return distances
}

// Power returns |S21·d|² of one reading.
func (s Scan) Power(distance, row int) float64 {
	return squared(s.S21[distance][row]) * s.DistanceM[distance] * s.DistanceM[distance]
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// within returns the indices that bound the distances from startM to stopM. A stop of zero is open.
func (s Scan) within(startM, stopM float64) (first, end int) {
	const slackM = 1e-7
	first, end = sort.SearchFloat64s(s.DistanceM, startM-slackM), len(s.DistanceM)
	if stopM > 0 {
		end = sort.SearchFloat64s(s.DistanceM, stopM+slackM)
	}
	return first, max(first, end)
}

// bounds checks a scan against the options, and returns the span that they allow.
func (s Scan) bounds(o Options, need int) (first, end int, err error) {
	if o.Order < 0 || o.Order > MaxOrder {
		return 0, 0, fmt.Errorf("order %d is not within 0 to %d", o.Order, MaxOrder)
	}
	if len(s.S21) != len(s.DistanceM) || len(s.FrequencyHz) == 0 {
		return 0, 0, fmt.Errorf("%d sweeps of %d frequencies do not make a scan of %d distances", len(s.S21), len(s.FrequencyHz), len(s.DistanceM))
	}
	previousM := 0.0
	for i, d := range s.DistanceM {
		if !(d > previousM) || len(s.S21[i]) != len(s.FrequencyHz) {
			return 0, 0, fmt.Errorf("the sweep at %g m is out of order, or has not %d frequencies", d, len(s.FrequencyHz))
		}
		previousM = d
	}
	if first, end = s.within(o.StartM, o.StopM); end-first < need {
		return 0, 0, TooFewError{end - first, need}
	}
	return first, end, nil
}

// correlation returns that of neighbouring residuals, whose sum of squares is given.
func correlation(residuals []float64, squares float64) float64 {
	if squares == 0 {
		return 0
	}
	return floats.Dot(residuals[1:], residuals[:len(residuals)-1]) / squares
}

// farRipple returns the rms and the correlation of the far half of the residuals, which it overwrites.
// It first takes out their trend, which is what a series cut short leaves there.
func farRipple(residuals []float64) (rms, neighbours float64) {
	far := residuals[len(residuals)/2:]
	n := float64(len(far))
	var level, slope float64
	for i, value := range far {
		level, slope = level+value, slope+value*(float64(i)-(n-1)/2)
	}
	level, slope = level/n, slope*12/(n*(n*n-1))
	for i := range far {
		far[i] -= level + slope*(float64(i)-(n-1)/2)
	}
	squares := floats.Dot(far, far)
	return math.Sqrt(squares / max(n-2, 1)), correlation(far, squares)
}

// redundancy returns how many of n residuals count as one: (1+ρ)/(1−ρ), as for a first-order autoregression.
func redundancy(correlation float64, n int) float64 {
	return min(max(1, (1+correlation)/(1-min(correlation, 0.999))), float64(n))
}

// betterOrder returns an order below the chosen one that halves an uncertainty which matters, or zero.
func betterOrder(trials []Trial, chosen Trial) (order int) {
	const mattersDB = 0.05
	leastDB := chosen.AddedDB() / 2
	switch {
	case math.IsNaN(chosen.LevelDB):
		leastDB = math.Inf(1)
	case chosen.AddedDB() < mattersDB:
		return 0
	}
	for _, t := range trials {
		if t.Order >= lowestChosen && t.Order < chosen.Order && t.AddedDB() < leastDB {
			order, leastDB = t.Order, t.AddedDB()
		}
	}
	return order
}
