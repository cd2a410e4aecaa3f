package sim

import (
	"cmp"
	"hash/fnv"
	"math"
	"math/cmplx"
	"math/rand/v2"
)

const lightSpeed = 299_792_458.0

// element is an antenna seen from far away, along its main beam.
type element struct {
	Antenna
	// quirks, each within ±1, make this antenna differ from others of its design.
	quirks [3]float64
}

// elements builds the set-up's antennas, and on demand any that it does not list.
type elements struct {
	setup Setup
	built map[string]element
}

func newElements(setup Setup) elements {
	e := elements{setup: setup, built: map[string]element{}}
	for _, a := range setup.Antennas {
		e.built[a.Name] = e.build(a)
	}
	return e
}

func (e elements) get(name string) element {
	if built, ok := e.built[name]; ok {
		return built
	}
	return e.build(Antenna{Name: name})
}

func (e elements) build(a Antenna) element {
	if a.SizeM == 0 {
		middleHz := cmp.Or(math.Sqrt(e.setup.StartHz*e.setup.StopHz), 1e9)
		a.SizeM = 0.47 * lightSpeed / middleHz
		switch a.Kind {
		case "horn":
			a.SizeM *= 4
		case "loop":
			a.SizeM /= 4
		}
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(a.Name + "\x00" + a.Serial))
	random := rand.New(rand.NewPCG(hash.Sum64(), 1))
	built := element{Antenna: a}
	for i := range built.quirks {
		built.quirks[i] = 2*random.Float64() - 1
	}
	return built
}

func (e elements) gainDBi(antenna string, frequencyHz float64) float64 {
	field, _ := e.get(antenna).response(frequencyHz)
	return 20 * math.Log10(cmplx.Abs(field))
}

// response returns the complex root of the realized gain, and the reflection at the connector.
func (e element) response(frequencyHz float64) (field, reflection complex128) {
	size := e.SizeM * (1 + 0.01*e.quirks[0]) * frequencyHz / lightSpeed // in wavelengths
	var directivity float64
	switch e.Kind {
	case "dipole":
		directivity = 1.5 + 0.14*min(4*size*size, 3)
		field, reflection = resonator(size/0.475, 70, 0, 450)
	case "biconical":
		directivity = 1.5 + 0.14*min(4*size*size, 3)
		field, reflection = resonator(size/0.4, 45, 25, 70)
	case "loop":
		// A loop loaded with 50 Ω: its voltage rises with frequency until its inductance limits the current.
		directivity = 1.5
		circumference := math.Pi * size
		radiation := 197 * math.Pow(circumference, 4) / (1 + math.Pow(circumference, 4))
		field, reflection = connectTo50(complex(radiation+50, 300*circumference), radiation)
	case "horn":
		// The aperture's gain levels off as the phase error across it grows.
		aperture := 4 * math.Pi * 0.35 * size * size
		directivity = 2 + aperture/(1+aperture/45)
		field, reflection = e.feed(frequencyHz, 0.22)
	default:
		directivity = 4.5 * (1 + 0.06*math.Sin(5*math.Log(size)+3*e.quirks[1]))
		field, reflection = e.feed(frequencyHz, 0.17)
	}
	efficiency := 0.94 + 0.03*e.quirks[2]
	return field * complex(math.Sqrt(directivity*efficiency), 0), reflection
}

// resonator is a series resonance at tuning = 1, whose radiation resistance falls as a short dipole's does.
func resonator(tuning, radiationOhms, lossOhms, reactanceOhms float64) (transfer, reflection complex128) {
	radiation := radiationOhms * 3 * tuning * tuning / (2 + tuning*tuning)
	return connectTo50(complex(radiation+lossOhms, reactanceOhms*(tuning-1/tuning)), radiation)
}

// connectTo50 returns the root of the share of available power that is radiated, with the phase of the current.
func connectTo50(impedance complex128, radiationOhms float64) (transfer, reflection complex128) {
	return complex(2*math.Sqrt(50*radiationOhms), 0) / (impedance + 50), (impedance - 50) / (impedance + 50)
}

// feed is a broadband antenna's short line, with two small reflections that beat.
func (e element) feed(frequencyHz, mismatch float64) (transfer, reflection complex128) {
	turns := 2 * math.Pi * frequencyHz * e.SizeM / lightSpeed * (0.5 + 0.05*e.quirks[1])
	reflection = cmplx.Rect(0.6*mismatch, -0.4*turns+e.quirks[2]) + cmplx.Rect(0.4*mismatch, -2*turns)
	return cmplx.Rect(math.Sqrt(1-real(reflection)*real(reflection)-imag(reflection)*imag(reflection)), -turns), reflection
}

// ray returns the transmission between two isotropic antennas over a path.
func ray(pathM, frequencyHz float64) complex128 {
	wavelengths := pathM * frequencyHz / lightSpeed
	return cmplx.Rect(1/(4*math.Pi*wavelengths), math.Pi/2-2*math.Pi*wavelengths)
}

// directPathM is the slant distance. An empty range reads as if its antennas stood 3 m apart.
func (at stance) directPathM() float64 {
	return math.Hypot(cmp.Or(at.DistanceM, 3), at.TxHeightM-at.RxHeightM)
}

func freeSpace(setup Setup) site {
	antennas := newElements(setup)
	return site{gainDBi: antennas.gainDBi, twoPort: func(at stance, frequencyHz float64) twoPort {
		tx, s11 := antennas.get(at.Tx).response(frequencyHz)
		rx, s22 := antennas.get(at.Rx).response(frequencyHz)
		if at.Blocked {
			return twoPort{s11: s11, s22: s22}
		}
		return twoPort{s11, tx * rx * ray(at.directPathM(), frequencyHz), s22}
	}}
}
