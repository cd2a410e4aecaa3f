package uncertainty

import "math"

// ToAbout95 restates expanded uncertainties, each of its own coverage factor, for a probability of about 95 %.
// A factor above 2 is taken to give that already, for few degrees of freedom, so no value gets smaller.
func ToAbout95(expanded, coverage []float64) []float64 {
	restated := make([]float64, len(expanded))
	for i, u := range expanded {
		restated[i] = u * 2 / min(coverage[i], 2)
	}
	return restated
}

// WithRectangular adds an independent rectangular term to an uncertainty of the given coverage factor.
func WithRectangular(u, coverage, halfWidth float64) float64 {
	return math.Hypot(u, coverage*halfWidth/Rectangular.Divisor())
}
