package pattern

import (
	"math"
	"math/cmplx"

	"antcal/compute/sphere"
)

const (
	// poleShare is how strong, against the strongest sample, a pole must be to lie in the beam: −1 dB.
	poleShare = 0.8
	// poleSteps is how near a pole its one sample would spoil the interpolation of a channel.
	poleSteps = 3
)

// components are the powers of the two channels in one direction.
type components struct {
	at    sphere.Direction
	power [2]float64
}

// components reads the beam's polarization at its peak. Beside a pole θ and φ turn with the
// direction, so a beam that holds the pole is read at its first φ, where they are x and y.
func (s *subject) components(f field, peak sphere.Peak) components {
	points := s.grid.Points
	atSample := func(point int) components {
		return components{points[point], [2]float64{f.channels[0][point], f.channels[1][point]}}
	}
	nearestDeg := points[0].ThetaDeg
	if peak.ThetaDeg > 90 {
		nearestDeg = points[len(points)-1].ThetaDeg
	}
	pole := s.grid.Sample(sphere.Direction{ThetaDeg: nearestDeg})
	if s.grid.Surface && pole >= 0 && min(nearestDeg, 180-nearestDeg) <= s.grid.StepDeg && f.total[pole] >= poleShare*f.total[peak.Sample] {
		return atSample(pole)
	}
	c := components{peak.Direction, [2]float64{s.grid.At(f.channels[0], peak.Direction), s.grid.At(f.channels[1], peak.Direction)}}
	if s.ragged() || math.IsNaN(c.power[0]+c.power[1]) || s.grid.Surface && min(peak.ThetaDeg, 180-peak.ThetaDeg) < poleSteps*s.grid.StepDeg {
		return atSample(peak.Sample)
	}
	return c
}

// ragged reports whether some points lack one of two polarizations.
func (s *scan) ragged() bool { return s.lone > 0 && !s.dropped }

// axialRatioDB is that at the peak, or NaN without phase. It interpolates the
// power of one circular polarization, which is smooth even across a pole.
func (s *subject) axialRatioDB(f field, i int, peak sphere.Peak) float64 {
	turn := s.channelTurn(i)
	circular := func(point int) float64 {
		first, second := s.firsts[0][point], s.firsts[1][point]
		if s.kind != transmission || !hasPhase(first) || !hasPhase(second) {
			return math.NaN()
		}
		lead := second.S21[s.rows[i]] * cmplx.Conj(first.S21[s.rows[i]])
		if lead == 0 {
			return f.total[point] / 2
		}
		return sphere.CircularPower(complex(math.Sqrt(f.channels[0][point]), 0), lead*turn*complex(math.Sqrt(f.channels[1][point]/squared(lead)), 0))
	}
	atSample := circular(peak.Sample)
	if math.IsNaN(atSample) || s.ragged() || peak.Direction == s.grid.Points[peak.Sample] {
		return sphere.AxialRatioDB(atSample, f.total[peak.Sample])
	}
	for _, point := range s.grid.Around(peak.Direction) {
		f.spare[point] = circular(point)
	}
	return sphere.AxialRatioDB(s.grid.At(f.spare, peak.Direction), s.grid.At(f.total, peak.Direction))
}

// channelTurn takes out of the second channel the phase by which the range makes it lead.
func (r rangeLoss) channelTurn(i int) complex128 {
	if r.phaseRad == nil {
		return 1
	}
	return cmplx.Rect(1, -r.phaseRad[i])
}
