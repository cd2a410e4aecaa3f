package sim

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"math/cmplx"
	"strings"
	"sync"
)

// OpenSite is the Setup.Site whose antennas couple to each other and, if Setup.Metal is set, to their
// images in a ground plane. Its dipoles are solved as wires. MastSite adds a mast for the receiving antenna.
const (
	OpenSite = "open"
	MastSite = "mast"
)

// The kinds of antenna that only the open site has.
const (
	// Calculable is a bare wire. Its Serial names the file of its balun, if it has one.
	Calculable = "calculable"
	// OpenDipole is a wire that passes on its open-circuit voltage.
	OpenDipole = "open-dipole"
	// OpenProbe does so too, and has an effective length of SizeM at every frequency.
	OpenProbe = "open-probe"
)

// openOhms is the input impedance behind an open-circuit dipole.
const openOhms = 1e9

func newMastSite(setup Setup) site {
	s := newOpenSite(setup)
	s.axes = map[string]float64{"height": 1}
	return s
}

type openSite struct {
	setup    Setup
	elements elements
	mu       sync.Mutex
	solved   map[antennaAt]fedRadiator
}

type antennaAt struct {
	name        string
	frequencyHz float64
}

// fedRadiator is a radiator with what lies between its feed and its connector, which is port 1.
type fedRadiator struct {
	radiator
	feed twoPort
}

func newOpenSite(setup Setup) site {
	s := &openSite{setup: setup, elements: newElements(setup), solved: map[antennaAt]fedRadiator{}}
	return site{twoPort: s.twoPort, gainDBi: s.gainDBi, file: s.file}
}

func (s *openSite) antenna(name string, frequencyHz float64) fedRadiator {
	s.mu.Lock()
	defer s.mu.Unlock()
	a, ok := s.solved[antennaAt{name, frequencyHz}]
	if ok {
		return a
	}
	e := s.elements.get(name)
	a.feed = twoPort{s21: 1}
	switch e.Kind {
	case "dipole", Calculable, OpenDipole:
		a.radiator = solveWire(e.SizeM, cmp.Or(e.RadiusM, e.SizeM/300), frequencyHz)
	case OpenProbe:
		a.radiator = radiator{moments: []complex128{complex(e.SizeM, 0)}, offsetsM: []float64{0}}
	default:
		// One short, matched current of the antenna's gain: G = π·η·h² / (50·λ²).
		field, reflection := e.response(frequencyHz)
		moment := field * complex(lightSpeed/frequencyHz*math.Sqrt(50/(math.Pi*freeSpaceOhms)), 0)
		a.radiator, a.feed.s11 = radiator{50, []complex128{moment}, []float64{0}}, reflection
	}
	switch {
	case e.Kind == OpenDipole || e.Kind == OpenProbe:
		a.impedance, a.feed.s21 = openOhms, openOhms/50
	case e.Kind == Calculable && e.Serial != "":
		a.feed = balun(e.Serial, frequencyHz)
	}
	s.solved[antennaAt{name, frequencyHz}] = a
	return a
}

// source returns the impedance that a radiator sees behind its feed, and the voltage behind that for 1 V at the connector.
func (a fedRadiator) source() (ohms, volts complex128) {
	return 50 * (1 + a.feed.s22) / (1 - a.feed.s22), 2 * a.feed.s21 / (1 - a.feed.s22)
}

func (s *openSite) twoPort(at stance, frequencyHz float64) twoPort {
	tx, rx := s.antenna(at.Tx, frequencyHz), s.antenna(at.Rx, frequencyHz)
	txM, rxM, distanceM := cmp.Or(at.TxHeightM, 2), cmp.Or(at.RxHeightM, 2), cmp.Or(at.DistanceM, 3)
	between := func(a, b fedRadiator, groundM, riseM float64) complex128 {
		if s.setup.Vertical {
			return mutual(a.radiator, b.radiator, groundM, riseM, frequencyHz)
		}
		return mutual(a.radiator, b.radiator, math.Hypot(groundM, riseM), 0, frequencyHz)
	}
	txOhms, txVolts := tx.source()
	rxOhms, rxVolts := rx.source()
	z11, z21, z22 := tx.impedance+txOhms, between(tx, rx, distanceM, rxM-txM), rx.impedance+rxOhms
	if s.setup.Metal {
		image := complex(-1, 0)
		if s.setup.Vertical {
			image = 1
		}
		z11 += image * between(tx, tx, 0, 2*txM)
		z21 += image * between(tx, rx, distanceM, txM+rxM)
		z22 += image * between(rx, rx, 0, 2*rxM)
	}
	if at.Blocked {
		z21 = 0
	}
	// By reciprocity, a current I at a feed sends a wave of −25·volts·I out of its connector.
	det := z11*z22 - z21*z21
	reflection := func(a fedRadiator, volts, admittance complex128) complex128 {
		if real(a.impedance) == openOhms {
			return 0
		}
		return a.feed.s11 + a.feed.s21*volts/2 - 25*volts*volts*admittance
	}
	return twoPort{reflection(tx, txVolts, z22/det), 25 * txVolts * rxVolts * z21 / det, reflection(rx, rxVolts, z11/det)}
}

func (s *openSite) gainDBi(name string, frequencyHz float64) float64 {
	a := s.antenna(name, frequencyHz)
	var moment complex128
	for _, m := range a.moments {
		moment += m
	}
	ohms, volts := a.source()
	radiated := cmplx.Abs(moment*volts/(a.impedance+ohms)) * frequencyHz / lightSpeed
	return 10 * math.Log10(50*math.Pi*freeSpaceOhms*radiated*radiated)
}

// balun is lossy and mismatched, in a way that its name fixes.
func balun(name string, frequencyHz float64) twoPort {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(name))
	quirk, turns := float64(hash.Sum32()%1000)/1000, 2*math.Pi*frequencyHz*1e-9
	return twoPort{
		s11: cmplx.Rect(0.04+0.04*quirk, 6*quirk-0.7*turns),
		s21: cmplx.Rect((0.68-0.04*quirk)/(1+0.01*turns), -(2+0.5*quirk)*turns),
		s22: cmplx.Rect(0.3-0.05*quirk, -0.3*turns),
	}
}

// file supplies any two-port file whose name begins with "balun".
func (s *openSite) file(name string) ([]byte, bool) {
	if !strings.HasPrefix(name, "balun") || !strings.HasSuffix(name, ".s2p") || s.setup.StartHz <= 0 {
		return nil, false
	}
	const rows = 401
	text := []byte("! Simulated, not measured\n# Hz S RI R 50\n")
	start, stop := 0.95*s.setup.StartHz, 1.05*s.setup.StopHz
	for i := range rows {
		f := start + (stop-start)*float64(i)/(rows-1)
		b := balun(name, f)
		text = fmt.Appendf(text, "%.3f", f)
		for _, value := range []complex128{b.s11, b.s21, b.s21, b.s22} {
			text = fmt.Appendf(text, " %.6f %.6f", real(value), imag(value))
		}
		text = append(text, '\n')
	}
	return text, true
}
