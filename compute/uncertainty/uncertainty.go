// Package uncertainty combines uncertainties as the GUM (JCGM 100) does, and
// checks the outcome by the Monte Carlo method of its first supplement (JCGM 101).
package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Distribution is the shape of an error's distribution.
type Distribution string

// The shapes. A normal one with finite degrees of freedom is Student's t.
const (
	Normal      Distribution = "normal"
	Rectangular Distribution = "rectangular"
	Triangular  Distribution = "triangular"
	UShaped     Distribution = "u-shaped"
)

// Divisor turns a half-width into a standard uncertainty. It is 1 for Normal.
func (d Distribution) Divisor() float64 {
	switch d {
	case Rectangular:
		return math.Sqrt(3)
	case Triangular:
		return math.Sqrt(6)
	case UShaped:
		return math.Sqrt2
	}
	return 1
}

// Component is one independent error, as it enters the result.
type Component struct {
	// Contribution is the standard uncertainty times its sensitivity.
	Contribution float64
	Distribution Distribution
	// Dof is the degrees of freedom. Zero stands for infinitely many.
	Dof float64
}

// Combine returns the root sum of squares, and its effective degrees of freedom
// by the Welch-Satterthwaite formula (JCGM 100, G.2b). They may be infinite.
func Combine(components []Component) (standard, dof float64) {
	var variance, shares float64
	for _, c := range components {
		square := c.Contribution * c.Contribution
		variance += square
		if c.Dof > 0 {
			shares += square * square / c.Dof
		}
	}
	if shares == 0 {
		return math.Sqrt(variance), math.Inf(1)
	}
	return math.Sqrt(variance), variance * variance / shares
}

// coverageProbability is what k = 2 covers of a normal distribution.
const coverageProbability = 0.9544997361036416

// Coverage returns the factor k for about 95 % (95.45 %, so that it tends to 2).
func Coverage(dof float64) float64 {
	if dof < 8 {
		return distuv.StudentsT{Sigma: 1, Nu: max(dof, 1)}.Quantile((1 + coverageProbability) / 2)
	}
	// Fisher's expansion (Abramowitz and Stegun, 26.7.5) at x = 2 is far quicker, and within 1e-4 here.
	r := 1 / dof
	return 2 + r*(2.5+r*(294.0/96+r*(1098.0/384+r*157218.0/92160)))
}

// OfMean returns, at each point of two or more repeated curves, the standard uncertainty of their mean
// (JCGM 100, 4.2.3). It is NaN for one curve and nil for none. A curve shorter than the first panics.
func OfMean(curves [][]float64) []float64 {
	if len(curves) == 0 {
		return nil
	}
	n := float64(len(curves))
	standard := make([]float64, len(curves[0]))
	for i := range standard {
		var mean, squares float64
		for _, c := range curves {
			mean += c[i] / n
		}
		for _, c := range curves {
			squares += (c[i] - mean) * (c[i] - mean)
		}
		standard[i] = math.Sqrt(squares / (n - 1) / n)
	}
	return standard
}
