// Package fixed finds each pair's coupling from one sweep at one distance, in
// one band or several, and takes a room's reflections out of it.
package fixed

import (
	"cmp"

	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/method/pairs"
)

// Stage returns the first stage for a fixed distance.
func Stage() pairs.Stage {
	return pairs.Stage{Plan: steps, Couple: couple, Diagnose: diagnose, Simulate: simulate}
}

// inRoom reports whether the job says that it is made among reflections.
func inRoom(job *config.Job) bool { return job.Reflections != nil || job.BandPlan != nil }

func simulate(job *config.Job, setup *sim.Setup) {
	if inRoom(job) {
		setup.Site = "room"
	}
}

// setting is the job as it holds in one band, with the distance at which that is measured.
type setting struct {
	*config.Job
	room.Layout
}

// settingOf takes the job's own distance if distanceM is zero.
func settingOf(job *config.Job, distanceM float64) (setting, error) {
	g := job.Geometry
	s := setting{job, room.Layout{
		DistanceM: cmp.Or(distanceM, float64(g.Distance)), TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight), Vertical: g.Vertical(),
	}}
	switch {
	case s.DistanceM == 0:
		return s, job.Errorf("geometry", `the distance between the antennas is missing; write distance = "3 m" under [geometry]`)
	case (g.TxHeight == 0) != (g.RxHeight == 0):
		return s, job.Errorf("geometry", "only one height is given; state both tx_height and rx_height, or neither")
	}
	return s, nil
}

func (s setting) hasFloor() bool { return s.TxHeightM > 0 && s.Geometry.Ground != "none" }

// prior returns what the geometry says of the echoes.
func (s setting) prior() room.Prior {
	const (
		// Few things in a room add less path than this, while antennas and their feeds often do.
		nearestPathM = 0.45
		// A poor absorber or a concrete floor reflects about this much.
		plainFloor = 0.3
	)
	pathM := min(nearestPathM, 0.75*s.DirectM())
	for _, a := range s.Antennas {
		pathM = max(pathM, 2*float64(a.Size))
	}
	p := room.Prior{EarliestS: pathM / gain.SpeedOfLight, Clear: !inRoom(s.Job)}
	if s.hasFloor() {
		p.FloorS, p.FloorLevel = s.PathDifferenceM()/gain.SpeedOfLight, s.DirectM()/(s.DirectM()+s.PathDifferenceM())
		if !s.Geometry.Metal() {
			p.FloorLevel *= plainFloor
		}
	}
	return p
}

// firstEchoS is the delay that a sweep must resolve, as far as is known beforehand.
func (s setting) firstEchoS() float64 {
	p := s.prior()
	return cmp.Or(p.FloorS, p.EarliestS)
}

// needsPulse reports whether the removal works on the time response.
func needsPulse(job *config.Job) bool {
	return job.Removal() == config.RemoveGate || job.Removal() == config.RemoveEchoFit
}
