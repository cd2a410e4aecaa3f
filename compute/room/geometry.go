// Package room holds the mathematics of calibrating among reflections: where
// the floor ray cancels the direct one, which echoes a sweep holds, and the
// time gate. It follows Joseph and Martens, "An Improved Method to Determine
// the Antenna Factor". Nothing here extends a sweep beyond its own frequencies.
//
// A Trace holds a value for each frequency, and FewestPoints or more of them. A function may
// panic on a shorter one, on a row that it lacks, or on slices of unequal length.
package room

import (
	"cmp"
	"math"

	"antcal/compute/gain"
)

// clearance is how far, in wavelengths of path difference, a band stays from a
// null. The paper's band of 1100 to 1400 MHz keeps 0.17.
const clearance = 0.15

// Layout is two antennas above a floor.
type Layout struct {
	// DistanceM is measured along the floor.
	DistanceM, TxHeightM, RxHeightM float64
	Vertical                        bool
}

// DirectM returns the length of the direct ray.
func (l Layout) DirectM() float64 { return gain.SlantDistance(l.DistanceM, l.TxHeightM, l.RxHeightM) }

// PathDifferenceM returns how much longer the floor ray is: the paper's (11).
func (l Layout) PathDifferenceM() float64 {
	return math.Hypot(l.DistanceM, l.TxHeightM+l.RxHeightM) - l.DirectM()
}

// nullOffset is the fraction of a wavelength at which the rays cancel. A floor
// inverts a horizontal field, and keeps the sign of a vertical one.
func (l Layout) nullOffset() float64 {
	if l.Vertical {
		return 0.5
	}
	return 0
}

// NullsHz returns the first few frequencies, up to most, at which the floor ray cancels the direct one within a band.
func (l Layout) NullsHz(startHz, stopHz float64, most int) []float64 {
	var nulls []float64
	spacingHz := gain.SpeedOfLight / l.PathDifferenceM()
	for n := math.Ceil(startHz/spacingHz-l.nullOffset()) + l.nullOffset(); n*spacingHz <= stopHz && len(nulls) < most; n++ {
		nulls = append(nulls, n*spacingHz)
	}
	return nulls
}

// clearUpToHz returns how far above startHz a band keeps its clearance. It is zero if startHz itself does not.
func (l Layout) clearUpToHz(startHz float64) float64 {
	spacingHz := gain.SpeedOfLight / l.PathDifferenceM()
	cycles := startHz/spacingHz - l.nullOffset()
	whole := math.Floor(cycles)
	if part := cycles - whole; part < clearance || part > 1-clearance {
		return 0
	}
	return (whole + 1 - clearance + l.nullOffset()) * spacingHz
}

// Band is a range of frequencies with the distance at which to measure it.
type Band struct{ StartHz, StopHz, DistanceM float64 }

// Limits says what a band plan has to work with.
type Limits struct {
	StartHz, StopHz     float64
	NearestM, FarthestM float64
	// SizeM is that of the largest antenna, or zero.
	SizeM float64
}

// ProposeBands covers a range with few bands, each 0.15 λ clear of the nulls, at least
// 2D²/λ and one wavelength apart, and overlapping the next where it can. The
// layout's own distance is not used. The last band ends short of the range
// where no usable distance will do.
func ProposeBands(l Layout, limits Limits) []Band {
	const overlap, most = 0.97, 32
	var bands []Band
	for reachedHz := limits.StartHz; len(bands) < most; {
		best := Band{}
		if len(bands) > 0 {
			best = widestBand(l, limits, max(limits.StartHz, roundDown(overlap*reachedHz)))
		}
		if best.StopHz <= reachedHz {
			best = widestBand(l, limits, reachedHz)
		}
		if best.StopHz <= reachedHz && best.StopHz < limits.StopHz {
			break
		}
		bands, reachedHz = append(bands, best), best.StopHz
		if reachedHz >= limits.StopHz {
			break
		}
	}
	return bands
}

// widestBand tries round distances. Of equals it takes the nearest, where the floor ray is weakest.
func widestBand(l Layout, limits Limits, startHz float64) Band {
	const trials = 1000
	best := Band{StartHz: startHz}
	for i := range trials + 1 {
		l.DistanceM = limits.NearestM + (limits.FarthestM-limits.NearestM)*float64(i)/trials
		l.DistanceM = min(max(math.Round(l.DistanceM*100)/100, limits.NearestM), limits.FarthestM)
		if l.DirectM() < gain.Wavelength(startHz) {
			continue
		}
		stopHz := l.clearUpToHz(startHz)
		if limits.SizeM > 0 {
			stopHz = min(stopHz, l.DirectM()*gain.SpeedOfLight/(2*limits.SizeM*limits.SizeM))
		}
		if stopHz < limits.StopHz {
			stopHz = roundDown(stopHz)
		}
		if stopHz = min(stopHz, limits.StopHz); stopHz > best.StopHz {
			best.StopHz, best.DistanceM = stopHz, l.DistanceM
		}
	}
	return best
}

// roundDown keeps three digits.
func roundDown(value float64) float64 {
	if value <= 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(value))-2)
	return math.Floor(value/unit) * unit
}

// NearFieldDB returns, at each frequency, a bound on what a finite distance d does to a pair's
// gain product. The antennas count as uniform lines of lengths a and b, and four effects add:
//
//   - a small dipole's induction field, |1 − j/kd − 1/(kd)²| ≈ 1 − 1/(2(kd)²);
//   - the longer and oblique rays between their ends, 3/2 of the mean of (x₁ − x₂)²/d²;
//   - the curved wavefront, half the variance of the phase k(x₁ − x₂)²/2d;
//   - the wave that passes three times, taken as |S21|² of the direct one.
//
// A fifth has either sign, and adds in squares: beyond half a wavelength a wire's current may lag towards
// its ends, as on a loaded dipole, and the wavefront's curvature then counts in the first order.
//
// A size of zero is taken as half a wavelength at the middle of the band or, if that is more, as
// the side of a square of twice the effective area that the product implies.
func NearFieldDB(gridHz, productDB []float64, distanceM, txSizeM, rxSizeM float64) []float64 {
	if len(gridHz) == 0 {
		return nil
	}
	middleM := gain.Wavelength(math.Sqrt(gridHz[0] * gridHz[len(gridHz)-1]))
	bounds := make([]float64, len(gridHz))
	for i, f := range gridHz {
		// Only about a wavelength of a broadband antenna is active at a time.
		wavelengthM := gain.Wavelength(f)
		dipoleM := min(middleM/2, wavelengthM)
		guess := max(dipoleM*dipoleM, math.Exp(productDB[i]/gain.DBPerNeper)*wavelengthM*wavelengthM/(2*math.Pi))
		a2, b2 := cmp.Or(txSizeM*txSizeM, guess), cmp.Or(rxSizeM*rxSizeM, guess)
		k, d2 := gain.Wavenumber(f), distanceM*distanceM
		induction := 1 / (2 * k * k * d2)
		obliquity := 1.5 * (a2 + b2) / 12 / d2
		curvature := k * k / (8 * d2) * ((a2*a2+b2*b2)/180 + a2*b2/36)
		triple := math.Exp(2*productDB[i]/gain.DBPerNeper) / (4 * k * k * d2)
		lagging := func(squareM2 float64) float64 {
			// The product of the standard deviations of the two phases along the wire.
			lengthM := min(math.Sqrt(squareM2), wavelengthM)
			return k * lengthM * lengthM / (2 * distanceM * math.Sqrt(180)) * k * max(lengthM-wavelengthM/2, 0) / (2 * math.Sqrt(12))
		}
		bounds[i] = gain.DBPerNeper * math.Hypot(induction+obliquity+curvature+triple, lagging(a2)+lagging(b2))
	}
	return bounds
}
