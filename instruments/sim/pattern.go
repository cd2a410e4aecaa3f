package sim

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// PatternSite is the Setup.Site of a chamber with a two-axis positioner and a probe of two polarizations.
const PatternSite = "pattern"

// Positioner describes how the pattern site is used.
type Positioner struct {
	// Reference names the antenna that the operator always aims at the probe, in the probe's polarization.
	Reference string
	// TurntablePhi is true if the azimuth axis sets φ and the roll axis θ, and not the other way round.
	TurntablePhi bool
	// RollDeg is where the roll axis stands at first.
	RollDeg float64
	// Switched gives the probe's polarization a motor.
	Switched bool
}

const (
	probeGainDBi = 8
	// The probe's φ channel has a longer and lossier path than its θ channel.
	phiChannelDB     = -1.3
	phiChannelDelayS = 0.2e-9
	// The active device's levels at its antenna's port.
	devicePowerDBm       = 23
	deviceSensitivityDBm = -106
)

func patternSite(setup Setup) site {
	c := &chamber{Positioner: setup.Positioner, antennas: newElements(setup), feeds: map[feedKey]feedPoint{}}
	s := site{
		twoPort: c.twoPort,
		gainDBi: func(antenna string, frequencyHz float64) float64 {
			return 20 * math.Log10(cmplx.Abs(c.feed(c.antennas.get(antenna), frequencyHz).peak))
		},
		powerDBm: func(at stance, frequencyHz float64) float64 { return devicePowerDBm + c.pathDB(at, frequencyHz) },
		thresholdDBm: func(at stance, frequencyHz float64) float64 {
			return deviceSensitivityDBm - c.pathDB(at, frequencyHz)
		},
		axes: map[string]float64{"azimuth": 0, "roll": c.RollDeg},
	}
	if c.Switched {
		s.axes["polarization"] = 0
	}
	return s
}

type chamber struct {
	Positioner
	antennas elements

	mu    sync.Mutex
	feeds map[feedKey]feedPoint
}

type feedKey struct {
	antenna     string
	frequencyHz float64
}

// feedPoint holds the root of an antenna's realized peak gain, and the reflection at its connector.
type feedPoint struct{ peak, reflection complex128 }

// pathDB has a floor, as no real null is perfect.
func (c *chamber) pathDB(at stance, frequencyHz float64) float64 {
	return max(20*math.Log10(cmplx.Abs(c.twoPort(at, frequencyHz).s21)), -140)
}

func (c *chamber) twoPort(at stance, frequencyHz float64) twoPort {
	antenna := c.antennas.get(at.Tx)
	feed := c.feed(antenna, frequencyHz)
	sin, cos := math.Sincos(at.axes["polarization"] * math.Pi / 180)
	if at.receivePort > 2 {
		sin, cos = 1, 0
	}
	field := complex(1, 0)
	if at.Tx != c.Reference {
		theta, phi := at.axes["azimuth"]*math.Pi/180, at.axes["roll"]*math.Pi/180
		if c.TurntablePhi {
			theta, phi = phi, theta
		}
		alongTheta, alongPhi := radiate(antenna, frequencyHz, theta, phi)
		field = alongTheta*complex(cos, 0) + alongPhi*complex(sin, 0)
	}
	probe := cmplx.Rect(math.Pow(10, (probeGainDBi+phiChannelDB*sin*sin)/20), -2*math.Pi*frequencyHz*phiChannelDelayS*sin*sin)
	return twoPort{s11: feed.reflection, s21: feed.peak * field * probe * ray(at.directPathM(), frequencyHz)}
}

// feed scales an antenna's pattern so that it radiates what its port accepts, less its losses.
func (c *chamber) feed(e element, frequencyHz float64) feedPoint {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := feedKey{e.Name, frequencyHz}
	if known, ok := c.feeds[key]; ok {
		return known
	}
	n := min(12+int(4*e.SizeM*frequencyHz/lightSpeed), 150)
	cosines, weights := make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(cosines, weights, -1, 1)
	mean := 0.0
	for i, cosine := range cosines {
		for k := range 2 * n {
			a, b := radiate(e, frequencyHz, math.Acos(cosine), math.Pi*float64(k)/float64(n))
			mean += weights[i] / float64(4*n) * real(a*cmplx.Conj(a)+b*cmplx.Conj(b))
		}
	}
	_, reflection := e.response(frequencyHz)
	efficiency := 0.94
	if e.Kind == "device" {
		efficiency = 0.6
	}
	accepted := 1 - real(reflection*cmplx.Conj(reflection))
	c.feeds[key] = feedPoint{complex(math.Sqrt(efficiency*accepted/mean), 0), reflection}
	return c.feeds[key]
}

// radiate returns an antenna's field. Each is strongest along +x, where its field is 1, and is polarized mainly along z.
func radiate(e element, frequencyHz, theta, phi float64) (alongTheta, alongPhi complex128) {
	sinTheta, cosTheta := math.Sincos(theta)
	sinPhi, cosPhi := math.Sincos(phi)
	x, y, z := sinTheta*cosPhi, sinTheta*sinPhi, cosTheta
	size := e.SizeM * frequencyHz / lightSpeed
	switch e.Kind {
	case "dipole", "biconical":
		// A sine-shaped current along z, on a wire no longer than keeps the peak broadside.
		half := math.Pi * min(size, 1.2)
		if math.Abs(sinTheta) < 1e-9 {
			return 0, 0
		}
		return complex((math.Cos(half*z)-math.Cos(half))/sinTheta/(1-math.Cos(half)), 0), 0
	case "loop":
		return 0, complex(sinTheta, 0)
	case "device":
		// Two short currents in quadrature, along z and y, with a board behind them.
		board := complex((1+0.4*x)/1.4/math.Hypot(1, 0.5), 0)
		return board * complex(sinTheta, -0.5*cosTheta*sinPhi), board * complex(0, -0.5*cosPhi)
	}
	// An aperture, evenly lit along z and as a cosine along y. Its electric and magnetic
	// currents cancel behind it only in part, and a little of its field lies across.
	const magnetic, across = 0.85, 0.02
	u, v := math.Pi*0.75*size*z, math.Pi*size*y
	aperture := sinc(u) * (sinc(v+math.Pi/2) + sinc(v-math.Pi/2)) * math.Pi / 4
	scale := complex(aperture/(1+magnetic)/math.Hypot(1, across), 0)
	return scale * complex(sinTheta+magnetic*cosPhi, -across*cosTheta*sinPhi),
		scale * complex(-magnetic*cosTheta*sinPhi, -across*(cosPhi+magnetic*sinTheta))
}

func sinc(x float64) float64 {
	if math.Abs(x) < 1e-9 {
		return 1
	}
	return math.Sin(x) / x
}
