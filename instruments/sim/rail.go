package sim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

const (
	// railScatterM is the rms by which the carriage misses the position that it reads.
	railScatterM = 20e-6
	// echo is the share of a received wave that an antenna sends back, and strongestLoop bounds a round trip.
	echo, strongestLoop = 0.5, 0.5
	// backLobe is the field that an antenna has in every direction, against that of its main beam.
	backLobe = 0.1
)

// rail has the receiving antenna on a carriage. Each antenna radiates a Gaussian beam,
// which is the field of a point source at a complex position behind the aperture.
func rail(setup Setup) site {
	antennas := newElements(setup)
	return site{gainDBi: antennas.gainDBi, axes: map[string]float64{"distance": 1}, twoPort: func(at stance, frequencyHz float64) twoPort {
		tx, rx := antennas.get(at.Tx), antennas.get(at.Rx)
		txField, s11 := tx.response(frequencyHz)
		rxField, s22 := rx.response(frequencyHz)
		at.DistanceM += carriageErrorM(at.DistanceM)
		pathM, behind := at.directPathM(), tx.source(frequencyHz)+rx.source(frequencyHz)
		direct := txField * rxField * ray(pathM, frequencyHz) * complex(pathM, 0) / (complex(pathM, 0) + behind)
		loop := direct * direct * echo * echo
		if size := cmplx.Abs(loop); size > strongestLoop {
			loop *= complex(strongestLoop/size, 0)
		}
		s21 := direct / (1 - loop)
		if setup.Metal && at.TxHeightM > 0 {
			alongM := at.DistanceM + real(behind)
			floorM := math.Hypot(alongM, at.TxHeightM+at.RxHeightM)
			bounce := -beam(txField, alongM/floorM) * beam(rxField, alongM/floorM)
			if setup.Vertical {
				bounce *= -alongM * alongM / (floorM * floorM)
			}
			// The fields' phases refer to the apertures, which lie ahead of the phase centres.
			ahead := cmplx.Rect(bounce, 2*math.Pi*real(behind)*frequencyHz/lightSpeed)
			s21 += txField * rxField * ray(floorM, frequencyHz) * ahead
		}
		return twoPort{s11, s21, s22}
	}}
}

// source returns how far the phase centre lies behind the front, with the beam's Rayleigh length as the imaginary part.
// A horn's moves from its aperture towards its apex as frequency rises; a log-periodic array's towards its tip.
func (e element) source(frequencyHz float64) complex128 {
	wavelengthM := lightSpeed / frequencyHz
	switch e.Kind {
	case "horn":
		waistM, flareM := 0.32*e.SizeM, e.SizeM*(1+0.1*e.quirks[1])
		return 1 / complex(1/flareM, wavelengthM/(math.Pi*waistM*waistM))
	case "log-periodic":
		return complex(0.9*wavelengthM, -0.2*wavelengthM)
	}
	return 0
}

// beam returns the field at an angle of the given cosine from the main beam, against that on it.
func beam(field complex128, cosine float64) float64 {
	gain := real(field)*real(field) + imag(field)*imag(field)
	return backLobe + (1-backLobe)*math.Pow(cosine, max(gain/4-0.5, 0))
}

// carriageErrorM belongs to the position, as the errors of a lead screw do.
func carriageErrorM(positionM float64) float64 {
	var source rand.PCG
	source.Seed(uint64(math.Round(math.Abs(positionM)*1e6))*0x9E3779B97F4A7C15, 1)
	return railScatterM * math.Sqrt(12) * (float64(source.Uint64()>>11)/(1<<53) - 0.5)
}
