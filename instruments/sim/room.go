package sim

import (
	"cmp"
	"math"
	"math/cmplx"
)

// surface is a plane along the line of sight, which reflects as an image of the transmitter would radiate.
type surface struct {
	// imageM is how far the image lies from the receiver, across the line of sight.
	imageM     float64
	reflection float64
	// level is true of the floor and the ceiling.
	level bool
}

// room is an ordinary room: a floor, a ceiling, a side wall and a wall behind
// the receiver. Absorber in the direct ray lets a little of it round its edges.
func room(setup Setup) site {
	const (
		ceilingM, sideWallM, endWallM = 2.0, 1.3, 2.6 // from the antennas
		leak, detourM                 = 0.015, 0.3
	)
	antennas := newElements(setup)
	return site{gainDBi: antennas.gainDBi, twoPort: func(at stance, frequencyHz float64) twoPort {
		txElement, rxElement := antennas.get(at.Tx), antennas.get(at.Rx)
		tx, s11 := txElement.response(frequencyHz)
		rx, s22 := rxElement.response(frequencyHz)
		field := ray(at.directPathM(), frequencyHz)
		if at.Blocked {
			field = leak * ray(at.directPathM()+detourM, frequencyHz)
		}
		surfaces := []surface{{2 * ceilingM, -0.35, true}, {2 * sideWallM, -0.5, false}}
		if heightsM := at.TxHeightM + at.RxHeightM; heightsM > 0 {
			surfaces = append(surfaces, surface{heightsM, floorReflection(setup, frequencyHz), true})
		}
		distanceM := cmp.Or(at.DistanceM, 3)
		for _, s := range surfaces {
			pathM := math.Hypot(distanceM, s.imageM)
			// The ray leaves in the plane of the field where the field is not parallel to the surface.
			cosine, inFieldPlane := distanceM/pathM, s.level == setup.Vertical
			share := s.reflection * txElement.offAxis(cosine, inFieldPlane) * rxElement.offAxis(cosine, inFieldPlane)
			if inFieldPlane {
				share = -share
			}
			field += complex(share, 0) * ray(pathM, frequencyHz)
		}
		field += cmplx.Rect(0.3*rxElement.offAxis(-1, false), 2.5) * ray(distanceM+2*endWallM, frequencyHz)
		return twoPort{s11, tx * rx * field, s22}
	}}
}

// floorReflection is that of metal, or of thin absorber, which works better as the frequency rises.
func floorReflection(setup Setup, frequencyHz float64) float64 {
	if setup.Metal {
		return -1
	}
	return -0.2 - 0.25/(1+frequencyHz/1e9)
}

// offAxis returns the field, against that of the main beam, at an angle of the given cosine.
func (e element) offAxis(cosine float64, inFieldPlane bool) float64 {
	switch e.Kind {
	case "loop":
		// The loop stands in the plane of the field, and radiates evenly within it.
		if inFieldPlane {
			return 1
		}
		return math.Abs(cosine)
	case "dipole", "biconical":
		if inFieldPlane {
			return math.Abs(cosine)
		}
		return 1
	case "horn":
		return 0.05 + 0.95*math.Pow((1+cosine)/2, 6)
	}
	return 0.1 + 0.9*(1+cosine)*(1+cosine)/4
}
