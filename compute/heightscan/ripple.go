package heightscan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"antcal/compute/curve"
	"antcal/compute/gain"
)

// Ripple is an antenna factor against height, fitted as a constant and the echo of the antenna's image.
//
// The image is 2h away, so the factor is AF₀·|1 + x| with x = (a/h + b/h²)·exp(−2jkh). In dB that is
// linear in the parts of a and b, with a second harmonic from x².
type Ripple struct {
	k            float64
	coefficients []float64
	// weight is what each point counted for: near 0 for a stray reading, near 1 for a sound one.
	weight, residualDB []float64
	// NoiseDB is the standard deviation of one point about the fit.
	NoiseDB float64
	// Dof is the number of degrees of freedom of NoiseDB.
	Dof float64
}

const (
	plainTerms = 3
	fullTerms  = 7
)

func rippleBasis(k, heightM float64) [fullTerms]float64 {
	sin, cos := math.Sincos(2 * k * heightM)
	u := 1 / heightM
	return [fullTerms]float64{1, cos * u, sin * u, cos * u * u, sin * u * u, (cos*cos - sin*sin) * u * u, 2 * sin * cos * u * u}
}

// At returns the fitted factor in dB.
func (r *Ripple) At(heightM float64) (dB float64) {
	basis := rippleBasis(r.k, heightM)
	for i, c := range r.coefficients {
		dB += c * basis[i]
	}
	return dB
}

// Strays counts the points that the fit all but left out.
func (r *Ripple) Strays() (count int) {
	for _, w := range r.weight {
		if w < 0.1 {
			count++
		}
	}
	return count
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// fitRipple returns nil if the ascending heights cannot resolve so many terms.
func fitRipple(heightM, factorDB []float64, frequencyHz float64, terms int) *Ripple {
	n := len(heightM)
	if n < 2*terms {
		return nil
	}
	steps := make([]float64, n-1)
	for i := range steps {
		steps[i] = heightM[i+1] - heightM[i]
	}
	// Steps of λ/4 alias the ripple, and steps of λ/6 its second harmonic.
	longestStep := gain.Wavelength(frequencyHz) / 4.6
	if terms == fullTerms {
		longestStep = gain.Wavelength(frequencyHz) / 7
	}
	if median(steps) > longestStep {
		return nil
	}
	r := &Ripple{k: gain.Wavenumber(frequencyHz), weight: curve.Constant(n, 1), residualDB: make([]float64, n), Dof: float64(n - terms)}
	basis := curve.Map(heightM, func(h float64) [fullTerms]float64 { return rippleBasis(r.k, h) })
	design, target := mat.NewDense(n, terms, nil), mat.NewVecDense(n, nil)
	for range 6 {
		for i := range basis {
			root := math.Sqrt(r.weight[i])
			for j := range terms {
				design.Set(i, j, root*basis[i][j])
			}
			target.SetVec(i, root*factorDB[i])
		}
		var solution mat.VecDense
		if solution.SolveVec(design, target) != nil {
			return nil
		}
		r.coefficients = solution.RawVector().Data
		for i, h := range heightM {
			r.residualDB[i] = factorDB[i] - r.At(h)
		}
		r.reweigh()
	}
	return r
}

// reweigh takes weight from points far off the fit, as in a null of the field or under interference.
func (r *Ripple) reweigh() {
	// The floor keeps the small misfit of a noiseless scan from counting as stray.
	const floorDB, strayDeviations = 0.01, 4
	reach := strayDeviations * max(median(curve.Map(r.residualDB, math.Abs))/0.6745, floorDB)
	var squares, total float64
	for i, miss := range r.residualDB {
		r.weight[i] = 1 / (1 + math.Pow(miss/reach, 4))
		squares, total = squares+r.weight[i]*miss*miss, total+r.weight[i]
	}
	r.NoiseDB = math.Sqrt(squares / total * float64(len(r.weight)) / r.Dof)
}
