package model

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"antcal/config"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/sim"
	"antcal/model/internal/rig"
)

// SimulateOptions say what a simulation's range holds, and which emulators its bench file uses.
type SimulateOptions struct {
	// Job gives the antennas, the site and the mountings. Empty means the three-antenna template.
	Job string
	// Analyzer and Receiver name emulators. With the analyser "none", the generator and the receiver stand in.
	Analyzer, Receiver string
	// Positioners name controllers, the preferred first. With "none" among them, the other axes are left to the hand.
	Positioners []string
	// Correction is the name of a correction for the bench to use.
	Correction string
	// Uncorrected gives every analyser the errors that the pocket ones have.
	Uncorrected bool
	// Instant makes moves and sweeps take no time.
	Instant bool
	// Out is a file that holds the bench for as long as the simulation lasts.
	Out string
}

const (
	noEmulator     = "none"
	simulationMark = "# Written by antcal simulate. The addresses hold only while it runs.\n"
)

// Simulation serves every emulator on loopback ports and pseudo-terminals.
type Simulation struct {
	// Bench is the text of a bench file for them.
	Bench string
	*stage
	options SimulateOptions
	undo    []func()
}

// EmulatorNames lists the emulators by their part in a bench.
func EmulatorNames() (analyzers, receivers, positioners []string) {
	for _, e := range emulator.Catalogue() {
		switch e.Kind {
		case connect.KindAnalyzer:
			analyzers = append(analyzers, e.Name)
		case connect.KindReceiver:
			receivers = append(receivers, e.Name)
		}
	}
	for _, p := range emulator.Positioners() {
		positioners = append(positioners, p.Name)
	}
	return analyzers, receivers, positioners
}

func (o SimulateOptions) check() error {
	analyzers, receivers, positioners := EmulatorNames()
	known := func(part, name string, names []string) error {
		if name == noEmulator || slices.Contains(names, name) {
			return nil
		}
		return wrongOptionf("there is no emulated %s %.40q; use none, or one of %s", part, name, strings.Join(names, ", "))
	}
	err := cmp.Or(known("analyser", o.Analyzer, analyzers), known("receiver", o.Receiver, receivers))
	for _, name := range o.Positioners {
		err = cmp.Or(err, known("positioner", name, positioners))
	}
	return err
}

// Simulate starts the emulators, with the job's first mounting in place.
func Simulate(o SimulateOptions) (_ *Simulation, err error) {
	o.Analyzer, o.Receiver = cmp.Or(o.Analyzer, "pna"), cmp.Or(o.Receiver, "spectrum-analyzer")
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &Simulation{options: o}
	if s.stage, err = newStage(o); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	var chosen, others strings.Builder
	add := func(section sectionLines, isChosen bool) {
		if isChosen {
			chosen.WriteString(section.text(false))
		} else {
			others.WriteString(section.text(true))
		}
	}
	if err := errors.Join(s.serveInstruments(add), s.servePositioners(add)); err != nil {
		return nil, err
	}
	s.Bench = simulationMark + "simulated = true\n"
	if o.Correction != "" {
		s.Bench += "correction = " + tomlString(o.Correction) + "\n"
	}
	s.Bench += chosen.String() + "\n# These are served too. Put any in place of the section of its name.\n" + others.String()
	if o.Out != "" {
		err = s.writeBench(o.Out)
	}
	return s, err
}

func (s *Simulation) keep(closer io.Closer) { s.undo = append(s.undo, func() { _ = closer.Close() }) }

func (s *Simulation) serveInstruments(add func(sectionLines, bool)) error {
	for _, e := range emulator.Catalogue() {
		world := emulator.World{Read: s.receivedDBm, Emit: s.site.Emit, Analyzer: emulator.Options{Device: s.measure}}
		comment := e.Name
		if e.Kind == connect.KindAnalyzer && (s.options.Uncorrected || strings.HasPrefix(e.Driver, "nanovna")) {
			world.Analyzer.Device, world.Analyzer.Uncorrected = sim.Uncorrected(s.measure), true
			comment += ", uncorrected: see antcal correct"
		}
		if !s.options.Instant {
			world.Analyzer.SweepTime = 100 * time.Millisecond
		}
		chosen := e.Name == s.options.Analyzer || e.Name == s.options.Receiver || e.Kind == connect.KindGenerator
		o, closer, err := e.Listen(world)
		if err != nil && chosen {
			return fmt.Errorf("%s: %w", e.Name, err)
		} else if err != nil {
			continue // Windows has no pseudo-terminals
		}
		s.keep(closer)
		unmark, err := rig.MarkEmulated(config.Instrument{Address: o.Address, Adapter: o.Adapter})
		if err != nil {
			return err
		}
		s.undo = append(s.undo, unmark)
		add(benchSection(string(e.Kind), comment, o), chosen)
	}
	return nil
}

// axisOf says which axis of the range a controller's motor drives.
func axisOf(o connect.AxisOptions) string {
	switch {
	case o.Linear && o.Channel == "X":
		return "distance"
	case o.Linear:
		return "height"
	case o.Channel == "elevation":
		return "roll"
	case strings.HasSuffix(o.Channel, "polarization"):
		return "polarization"
	}
	return "azimuth"
}

// servePositioners has all controllers drive the same motors, so that the range follows whichever is used.
func (s *Simulation) servePositioners(add func(sectionLines, bool)) error {
	named := s.options.Positioners
	rank := func(p emulator.Positioner) int { return slices.Index(append(slices.Clip(named), p.Name), p.Name) }
	driven := map[string]bool{}
	for _, p := range slices.SortedStableFunc(slices.Values(emulator.Positioners()), func(a, b emulator.Positioner) int { return rank(a) - rank(b) }) {
		var motors []*emulator.Motor
		for _, o := range p.Axes {
			motors = append(motors, s.motors[axisOf(o)])
		}
		at, closer, err := emulator.Listen(p.New(motors...), p.Transport)
		if err != nil && slices.Contains(named, p.Name) {
			return fmt.Errorf("%s: %w", p.Name, err)
		} else if err != nil {
			continue
		}
		s.keep(closer)
		for i, o := range p.Axes {
			axis := axisOf(o)
			o.Address, o.Adapter = at.Address, at.Adapter
			section := axisSection(axis, p.Name, o)
			if speed := motors[i].Speed; speed > 0 {
				section = slices.Insert(section, 3, fmt.Sprintf(`speed = "%g %s/s"`, speed, rig.Unit(axis)))
			}
			chosen := !driven[axis] && (slices.Contains(named, p.Name) || !slices.Contains(named, noEmulator))
			driven[axis] = driven[axis] || chosen
			add(section, chosen)
		}
	}
	return nil
}

// writeBench replaces only what an earlier simulation left. The file goes when this one ends,
// unless it was edited, as its pseudo-terminals may then be given to someone else.
func (s *Simulation) writeBench(path string) error {
	if text, err := config.ReadFile(path); err == nil && bytes.HasPrefix(text, []byte(simulationMark)) {
		_ = os.Remove(path) // if it stays, creating it says so
	}
	if err := createFile(path, s.Bench); err != nil {
		return err
	}
	s.undo = append(s.undo, func() {
		if text, err := config.ReadFile(path); err == nil && string(text) == s.Bench {
			_ = os.Remove(path)
		}
	})
	return nil
}

// Close ends the emulators.
func (s *Simulation) Close() {
	for _, undo := range slices.Backward(s.undo) {
		undo()
	}
	s.undo = nil
}
