// Package sim is the simulated range: antennas of known gain, seen through
// emulated instruments that the real drivers talk to in their wire protocols.
//
// It has its own forward physics and uses nothing from package compute, so an
// error there cannot cancel itself. Its exported names serve the antcal command.
package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"time"
)

// Setup describes the range to be built.
type Setup struct {
	// Site names the surroundings. Empty means free space.
	Site     string
	Antennas []Antenna
	// Metal puts a conducting ground under a site that can have one.
	Metal    bool
	Vertical bool
	// PolarizationLossFactor scales the power of every ray. Zero means 1.
	PolarizationLossFactor float64
	// StartHz and StopHz are the band, for which antennas of no stated size are built.
	StartHz, StopHz float64
	// Positioner serves the pattern site.
	Positioner Positioner
}

// Antenna describes one antenna. All but the name may be left out.
type Antenna struct {
	Name, Kind string
	// Serial picks the small ways in which this antenna differs from others of its design.
	Serial         string
	SizeM, RadiusM float64
}

// Scene is what the operator has set up.
type Scene struct {
	Tx, Rx                          string
	DistanceM, TxHeightM, RxHeightM float64
	Blocked, Through                bool
}

// stance is the scene with the axes where they are now.
type stance struct {
	Scene
	// axes holds only those that have been placed or moved.
	axes map[string]float64
	// receivePort is zero for port 2.
	receivePort int
}

type twoPort struct{ s11, s21, s22 complex128 }

// site is the physics of one kind of range, without noise. Only twoPort and gainDBi are needed.
type site struct {
	twoPort func(at stance, frequencyHz float64) twoPort
	// gainDBi is an antenna's true gain in free space.
	gainDBi func(antenna string, frequencyHz float64) float64
	// powerDBm is what the receiver sees of an active device, and thresholdDBm the device's sensitivity.
	powerDBm, thresholdDBm func(at stance, frequencyHz float64) float64
	// axes gives the motorised axes their starting positions.
	axes map[string]float64
	// file supplies the files, such as a balun's, that belong to this site's equipment.
	file func(name string) ([]byte, bool)
}

// sites holds a builder for each Setup.Site.
var sites = map[string]func(Setup) site{
	"":          freeSpace,
	"room":      room,
	"rail":      rail,
	OpenSite:    newOpenSite,
	MastSite:    newMastSite,
	PatternSite: patternSite,
}

// Range is a simulated range. It is safe for concurrent use.
type Range struct {
	setup Setup
	site  site
	paced bool

	mu                sync.Mutex
	scene             Scene
	axes              map[string]float64
	motors            map[string]*motor
	noise             *rand.Rand
	perSweep, perMove time.Duration
	carrier           carrier
}

// New builds a range. Unless it is paced, its sweeps and moves take no time.
func New(setup Setup, paced bool) (*Range, error) {
	build, ok := sites[setup.Site]
	if !ok {
		return nil, fmt.Errorf("the simulated range has no site %q", setup.Site)
	}
	r := &Range{setup: setup, site: build(setup), paced: paced, axes: map[string]float64{}, motors: map[string]*motor{}}
	for name, position := range r.site.axes {
		r.axes[name] = position
		r.motors[name] = &motor{owner: r, name: name, from: position, to: position}
	}
	r.Seed(0, 0)
	r.Pace(time.Second, 200*time.Millisecond)
	return r, nil
}

// Pace sets how long a sweep and a move take on a paced range.
func (r *Range) Pace(perSweep, perMove time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.paced {
		r.perSweep, r.perMove = perSweep, perMove
	}
}

// Mount does what the operator was asked to.
func (r *Range) Mount(scene Scene) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.scene = scene
}

// Place moves an axis that has no motor.
func (r *Range) Place(axis string, position float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.axes[axis] = position
	if m := r.motors[axis]; m != nil {
		m.from, m.to = position, position
	}
}

// Seed fixes the noise of the readings that follow, so that a step reads the same whenever it is taken.
func (r *Range) Seed(step, take int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.noise = rand.New(rand.NewPCG(uint64(step)*0x9E3779B97F4A7C15+1, uint64(take)*0xC2B2AE3D27D4EB4F+1))
}

// GainDBi returns an antenna's true gain.
func (r *Range) GainDBi(antenna string, frequencyHz float64) float64 {
	return r.site.gainDBi(antenna, frequencyHz)
}

// stance needs r.mu held.
func (r *Range) stance() stance {
	for name, m := range r.motors {
		r.axes[name] = m.position()
	}
	at := stance{Scene: r.scene, axes: maps.Clone(r.axes)}
	if distanceM, ok := at.axes["distance"]; ok {
		at.DistanceM = distanceM
	}
	if heightM, ok := at.axes["height"]; ok {
		at.RxHeightM = heightM
	}
	return at
}
