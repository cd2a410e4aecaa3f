package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/emulator"
	"antcal/instruments/sim"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/result"
)

// SimulationHelp lists the lines that Simulation.Do takes.
const SimulationHelp = `  Enter, next          mount the job's next set-up, or put it back after a standard
  mount N              mount its set-up number N
  mount TX RX          mount two of its antennas
  short, open, load    connect that standard to port 1; add 2 for port 2
  through              join the cables
  nothing              leave both cables loose
  set AXIS POSITION    move an axis by hand
  status               list the set-ups, and say where the axes are`

// stage is the range that a simulation's emulators look at, with the operator's hands.
type stage struct {
	site      *sim.Range
	mountings []plan.Mounting
	antennas  []string
	motors    map[string]*emulator.Motor
	// anyJob means that no job was named, so nothing is known of which axes will be used.
	anyJob bool

	mu sync.Mutex
	// followed holds the axes that count. Any other stands where the mounting says.
	followed map[string]bool
	mounting int
	// standard, unless nil, is on the cables in place of the antennas.
	standard emulator.Device
	mounted  string
}

// planAlone plans a job for no bench in particular.
func (d *draft) planAlone(origin result.Origin) error {
	d.files = method.SimFiles(d.job, d.files)
	return d.makePlan(origin)
}

// restingPosition is where an emulated motor stands at first.
func restingPosition(axis string) float64 {
	if rig.Unit(axis) == "m" {
		return 1
	}
	return 0
}

func newStage(o SimulateOptions) (*stage, error) {
	job := Options{Job: o.Job}
	if o.Job == "" {
		job.Template = config.ThreeAntenna
	}
	d, err := readJob(job)
	if err != nil {
		return nil, err
	}
	if o.Analyzer == noEmulator {
		d.bench.Name = rig.SimScalar
	}
	if err := d.planAlone(result.Simulated); err != nil {
		return nil, err
	}
	if len(d.plan.Steps) == 0 {
		return nil, &config.Error{File: o.Job, Problem: "has nothing to measure; name a job without [[data]] entries"}
	}
	s := &stage{mountings: d.plan.Mountings, motors: map[string]*emulator.Motor{}, followed: map[string]bool{}, anyJob: o.Job == ""}
	if s.site, err = sim.New(method.SimSetup(d.job), false); err != nil {
		return nil, err
	}
	for _, antenna := range d.job.Antennas {
		s.antennas = append(s.antennas, antenna.Name)
	}
	for axis, speed := range map[string]float64{plan.Distance: 0.5, plan.Height: 0.5, plan.Azimuth: 60, plan.Roll: 60, plan.Polarization: 60} {
		s.motors[axis] = &emulator.Motor{}
		if !o.Instant {
			s.motors[axis].Speed = speed
		}
		s.motors[axis].Put(restingPosition(axis))
	}
	for _, step := range d.plan.Steps {
		for _, position := range step.Axes {
			s.followed[position.Axis] = true
		}
	}
	s.mount(0)
	return s, nil
}

// look brings the range's axes to where the motors are, and returns what is on the cables.
func (s *stage) look() emulator.Device {
	s.mu.Lock()
	defer s.mu.Unlock()
	for axis, motor := range s.motors {
		position := motor.Position()
		if s.anyJob && position != restingPosition(axis) {
			s.followed[axis] = true
		}
		if axis == plan.Distance {
			position = max(position, 0.01) // antennas at one point have no coupling to compute
		}
		if s.followed[axis] {
			s.site.Place(axis, position)
		}
	}
	if s.standard != nil {
		return s.standard
	}
	return s.site.Measure
}

func (s *stage) measure(frequencyHz []float64, settings emulator.Settings) instruments.Trace {
	return s.look()(frequencyHz, settings)
}

func (s *stage) receivedDBm(frequencyHz float64) float64 {
	s.look()
	return s.site.ReceivedDBm(frequencyHz)
}

func (s *stage) mount(index int) {
	s.mounting, s.standard = index, nil
	s.mounted = fmt.Sprintf("%d of %d, %s", index+1, len(s.mountings), s.mountings[index].Title)
	s.site.Mount(sim.Scene(s.mountings[index].Scene))
}

// Do carries out one line of SimulationHelp, and says what is then in place.
func (s *stage) Do(line string) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	verb, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
	verb, rest = strings.ToLower(verb), strings.TrimSpace(rest)
	var err error
	switch {
	case (verb == "" || verb == "next") && s.standard != nil:
		s.mount(s.mounting)
	case verb == "" || verb == "next":
		s.mount((s.mounting + 1) % len(s.mountings))
	case verb == "mount":
		err = s.mountNamed(rest)
	case verb == "short" || verb == "open" || verb == "load":
		err = s.terminate(verb, rest)
	case verb == "through" || verb == "thru":
		s.site.Mount(sim.Scene{Through: true})
		s.standard, s.mounted = s.site.Measure, "the through"
	case verb == "nothing":
		s.standard, s.mounted = s.site.Terminated(1, 1), "nothing"
	case verb == "set":
		return s.set(rest)
	case verb == "status":
		return s.status(), nil
	default:
		err = fmt.Errorf("%.40q is not known; these are:\n%s", verb, SimulationHelp)
	}
	return "mounted: " + s.mounted, err
}

func (s *stage) mountNamed(words string) error {
	if number, err := strconv.Atoi(words); err == nil && number >= 1 && number <= len(s.mountings) {
		s.mount(number - 1)
		return nil
	}
	for _, tx := range s.antennas {
		for _, rx := range s.antennas {
			if words == tx+" "+rx {
				scene := sim.Scene(s.mountings[s.mounting].Scene)
				scene.Tx, scene.Rx, scene.Blocked, scene.Through = tx, rx, false, false
				s.site.Mount(scene)
				s.standard, s.mounted = nil, tx+" → "+rx
				return nil
			}
		}
	}
	return fmt.Errorf("mount takes a number from 1 to %d, or two of: %s", len(s.mountings), strings.Join(s.antennas, ", "))
}

// terminate leaves a load on the other port.
func (s *stage) terminate(standard, port string) error {
	reflection := map[string]complex128{"short": -1, "open": 1}[standard]
	switch port {
	case "", "1":
		s.standard, s.mounted = s.site.Terminated(reflection, 0), "the "+standard+" on port 1"
	case "2":
		s.standard, s.mounted = s.site.Terminated(0, reflection), "the "+standard+" on port 2"
	default:
		return errors.New("the port is 1 or 2")
	}
	return nil
}

func (s *stage) set(words string) (string, error) {
	axis, text, _ := strings.Cut(words, " ")
	position, err := config.ParsePosition(axis, text)
	if err != nil {
		return "", err
	}
	s.motors[axis].Put(position)
	s.followed[axis] = true
	return axis + " " + rig.Word(axis, position), nil
}

func (s *stage) status() string {
	var lines, axes []string
	for i, m := range s.mountings {
		lines = append(lines, fmt.Sprintf("%3d  %s", i+1, m.Title))
	}
	for _, axis := range slices.Sorted(maps.Keys(s.motors)) {
		axes = append(axes, axis+" "+rig.Word(axis, s.motors[axis].Position()))
	}
	return strings.Join(append(lines, "motors: "+strings.Join(axes, ", "), "mounted: "+s.mounted), "\n")
}
