package dipole

import (
	"errors"
	"fmt"
	"math"

	"antcal/compute/gain"
)

const (
	defaultSegments = 60
	thickSegments   = 20
	fewestSegments  = 10
	mostSegments    = 400
	defaultGap      = 0.025 // of the length

	// The thin-wire kernel puts the current on the axis. That fails for stubby segments,
	// for a circumference that is not small against λ, and close to another conductor.
	leastSegmentRadii   = 2
	defaultSegmentRadii = 5
	leastLengthRadii    = 50
	mostRadiusLambda    = 0.02
	leastClearanceRadii = 10

	mostSegmentLambda = 0.1
	// Below this length, rounding swamps the radiation resistance.
	leastLengthLambda = 1e-4
	// Beyond this ratio, the quadrature no longer resolves the kernel's peak.
	mostLengthRadii = 1e10
)

func (d Dipole) segments() int {
	if d.Segments != 0 {
		return d.Segments
	}
	return 2 * int(min(defaultSegments, max(thickSegments, d.LengthM/(defaultSegmentRadii*d.RadiusM)))/2)
}

// Coarser returns the dipole with half as many segments, or with twice as many where
// half are too few for the frequency. The change in a result shows how far it has converged.
func (d Dipole) Coarser(frequencyHz float64) Dipole {
	n := d.segments()
	for _, other := range []int{n / 4 * 2, 2 * n, n - 2, n + 2} {
		if d.Segments = other; d.Check(frequencyHz) == nil {
			return d
		}
	}
	d.Segments = n
	return d
}

// Check says why the thin-wire model does not hold for the dipole, or returns nil.
func (d Dipole) Check(frequencyHz float64) error {
	wavelength, n := gain.Wavelength(frequencyHz), d.segments()
	switch step := d.LengthM / float64(n); {
	case !positive(d.LengthM) || !positive(d.RadiusM) || !positive(frequencyHz):
		return errors.New("the length, the radius and the frequency must be above zero")
	case d.LengthM < leastLengthRadii*d.RadiusM:
		return fmt.Errorf("the wire is too thick for the thin-wire model: its length is %.3g radii, and the least is %d; check the radius, which is half the diameter",
			d.LengthM/d.RadiusM, leastLengthRadii)
	case d.LengthM > mostLengthRadii*d.RadiusM:
		return fmt.Errorf("a radius of %.3g m is too small to compute with; check its unit", d.RadiusM)
	case d.RadiusM > mostRadiusLambda*wavelength:
		return fmt.Errorf("the wire is too thick for the thin-wire model: its radius is %.3g λ, and the most is %g λ; use a thinner wire or a lower frequency",
			d.RadiusM/wavelength, mostRadiusLambda)
	case d.LengthM < leastLengthLambda*wavelength:
		return fmt.Errorf("the dipole is %.2g λ long, and below %g λ rounding spoils the result; use a longer dipole or a higher frequency", d.LengthM/wavelength, leastLengthLambda)
	case !(d.GapM >= 0 && d.GapM <= d.LengthM/5):
		return fmt.Errorf("the feed gap of %.3g m is not within a fifth of the length; check it", d.GapM)
	case n%2 != 0 || n < fewestSegments || n > mostSegments:
		return fmt.Errorf("%d segments will not do; use an even number from %d to %d", n, fewestSegments, mostSegments)
	case step < leastSegmentRadii*d.RadiusM:
		return fmt.Errorf("each of %d segments is %.2g radii long, and the thin-wire model needs %d; use %d segments or fewer",
			n, step/d.RadiusM, leastSegmentRadii, 2*int(d.LengthM/(2*leastSegmentRadii*d.RadiusM)))
	case step > mostSegmentLambda*wavelength:
		return fmt.Errorf("the dipole is %.3g λ long, so each of %d segments exceeds %g λ; use more segments, a shorter dipole or a lower frequency",
			d.LengthM/wavelength, n, mostSegmentLambda)
	}
	return nil
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// Check says why the thin-wire model does not hold for two dipoles so placed, or returns nil.
func (s Site) Check(tx, rx Dipole) error {
	if err := s.checkHeight(tx, s.TxHeightM); err != nil {
		return err
	}
	if err := s.checkHeight(rx, s.RxHeightM); err != nil {
		return err
	}
	rise := math.Abs(s.TxHeightM - s.RxHeightM)
	if s.Vertical {
		rise = max(0, rise-(tx.LengthM+rx.LengthM)/2)
	}
	apart, least := math.Hypot(s.DistanceM, rise), leastClearanceRadii*max(tx.RadiusM, rx.RadiusM)
	if !positive(s.DistanceM) || !positive(apart) || apart < least {
		return fmt.Errorf("the wires are %.3g m apart, and the thin-wire model needs %d radii (%.3g m) and a distance above zero; move them apart", apart, leastClearanceRadii, least)
	}
	return nil
}

func (s Site) checkHeight(d Dipole, heightM float64) error {
	least := leastClearanceRadii * d.RadiusM / 2
	if s.Vertical {
		least += d.LengthM / 2
	}
	if s.Metal && (!positive(heightM) || heightM < least) {
		return fmt.Errorf("at a height of %.3g m the wire touches the ground or is too near it for the thin-wire model; raise its middle to %.3g m or more", heightM, least)
	}
	return nil
}

// Lengthened returns the dipole made longer with the same number of segments, so that only the length changes a result.
func (d Dipole) Lengthened(byM float64) Dipole {
	d.Segments, d.LengthM = d.segments(), d.LengthM+byM
	return d
}
