package pattern

import (
	"math"
	"slices"

	"antcal/compute/sphere"
	"antcal/config"
)

// multiples returns the multiples of a step from first to last.
func multiples(step config.Degrees, firstDeg, lastDeg float64) []float64 {
	var angles []float64
	for i := math.Ceil(firstDeg/float64(step) - 1e-9); i*float64(step) <= lastDeg+1e-9; i++ {
		angles = append(angles, math.Round(i*float64(step)*1e6)/1e6+0)
	}
	return angles
}

// fullTurn stops a step short of 360°, which is 0° again.
func fullTurn(step config.Degrees) []float64 { return multiples(step, 0, 360-float64(step)) }

// roundCircle returns θ round a great circle, which turns back short of the support if the job says so.
func roundCircle(p config.PatternScan) []float64 {
	if p.ThetaMax < 180 {
		return multiples(p.ThetaStep, -float64(p.ThetaMax), float64(p.ThetaMax))
	}
	return fullTurn(p.ThetaStep)
}

// route returns the positioner's angles in the order of the scan. Each cut runs the
// other way from the one before, so the cable never winds up, and a pole is visited once.
func route(p config.PatternScan) []sphere.Direction {
	var stops []sphere.Direction
	cuts := 0
	addCut := func(angles []float64, at func(angleDeg float64) sphere.Direction) {
		if cuts++; cuts%2 == 0 {
			slices.Reverse(angles)
		}
		for _, angleDeg := range angles {
			stops = append(stops, at(angleDeg))
		}
	}
	cone := func(thetaDeg float64) {
		addCut(fullTurn(p.PhiStep), func(phiDeg float64) sphere.Direction { return sphere.Direction{ThetaDeg: thetaDeg, PhiDeg: phiDeg} })
	}
	circle := func(phiDeg float64) {
		angles := slices.DeleteFunc(roundCircle(p), func(thetaDeg float64) bool { return cuts > 0 && isPole(thetaDeg) })
		addCut(angles, func(thetaDeg float64) sphere.Direction { return sphere.Direction{ThetaDeg: thetaDeg, PhiDeg: phiDeg} })
	}
	switch {
	case p.Theta != nil:
		cone(float64(*p.Theta))
	case p.Phi != nil:
		circle(float64(*p.Phi))
	case p.Scan == "conical":
		for _, thetaDeg := range multiples(p.ThetaStep, 0, float64(p.ThetaMax)) {
			if isPole(thetaDeg) {
				stops = append(stops, sphere.Direction{ThetaDeg: thetaDeg})
			} else {
				cone(thetaDeg)
			}
		}
	default:
		for _, phiDeg := range multiples(p.PhiStep, 0, 180-float64(p.PhiStep)) {
			circle(phiDeg)
		}
	}
	return stops
}

func isPole(thetaDeg float64) bool { return math.Mod(thetaDeg, 180) == 0 }

// stopsAtMost bounds a route's length without making it.
func stopsAtMost(p config.PatternScan) float64 {
	if p.Scan == "cut" {
		return 360 / float64(p.Step)
	}
	return float64(p.ThetaMax / p.ThetaStep * 360 / p.PhiStep)
}

// plannedPolarizations returns those that a job measures.
func plannedPolarizations(p config.PatternScan) []string {
	if p.Polarization == theta || p.Polarization == phi {
		return []string{p.Polarization}
	}
	return []string{theta, phi}
}
