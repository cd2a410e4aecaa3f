package correction

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/solt"
	"antcal/config"
	"antcal/instruments"
)

type standard int

// The first three are in the order of solt.Kit.Reflections.
const (
	short standard = iota
	open
	load
	through
)

func (s standard) String() string { return [...]string{"short", "open", "load", "through"}[s] }

// Step is one standard to connect.
type Step struct {
	Title, Prompt string
	standard      standard
	// port counts from zero.
	port int
}

// Through reports whether the step is judged by transmission, and not by reflection.
func (s Step) Through() bool { return s.standard == through }

// Shown returns the parameter by which the step is judged, and its name.
func (s Step) Shown(t instruments.Trace) (name string, values []complex128) {
	switch {
	case s.Through():
		return "S21", t.S21
	case s.port == 1:
		return "S22", t.S22
	}
	return "S11", t.S11
}

// Procedure is a correction in the making. It touches no instrument.
type Procedure struct {
	Header
	Steps []Step
	kit   solt.Kit
	// taken holds a sweep for each step that is done.
	taken []reading
}

type reading struct {
	instruments.Trace
	overruled bool
}

// NewProcedure lays out the steps for a header's Kind and Settings.
func NewProcedure(h Header) (*Procedure, error) {
	p := &Procedure{Header: h}
	if h.Kit != nil {
		kit, err := config.ParseKit(h.Kit.File, []byte(h.Kit.Text))
		if err != nil {
			return nil, err
		}
		p.kit = definitions(kit)
	}
	const bothLoads = "Connect a load to the end of each cable."
	ports := map[Kind]int{Enhanced: 1, Full: 2}[h.Kind]
	for port := range ports {
		for s := short; s <= load; s++ {
			step := Step{s.String(), fmt.Sprintf("Connect the %v to the end of port %d's cable, where the antenna goes.", s, port+1), s, port}
			if ports == 2 {
				step.Title += fmt.Sprint(" ", port+1)
			}
			if h.Isolation && s == load {
				step.Prompt = bothLoads
			}
			p.Steps = append(p.Steps, step)
		}
	}
	if h.Isolation && ports == 0 {
		p.Steps = append(p.Steps, Step{"load", bothLoads, load, 0})
	}
	p.Steps = append(p.Steps, Step{"through", "Join the two cables with the through, at the ends where the antennas go.", through, 0})
	return p, nil
}

func definitions(k *config.Kit) solt.Kit {
	offset := func(o config.KitOffset) solt.Offset {
		return solt.Offset{DelayS: float64(o.Delay), LossOhmPerS: o.LossGOhmPerS * 1e9, ImpedanceOhm: o.ImpedanceOhm}
	}
	return solt.Kit{
		ShortOffset: offset(k.Short.KitOffset), ShortH: [4]float64{k.Short.L0 * 1e-12, k.Short.L1 * 1e-24, k.Short.L2 * 1e-33, k.Short.L3 * 1e-42},
		OpenOffset: offset(k.Open.KitOffset), OpenF: [4]float64{k.Open.C0 * 1e-15, k.Open.C1 * 1e-27, k.Open.C2 * 1e-36, k.Open.C3 * 1e-45},
		LoadOffset: offset(k.Load.KitOffset), LoadOhm: k.Load.ResistanceOhm, ThroughOffset: offset(k.Through),
	}
}

// Done counts the steps taken.
func (p *Procedure) Done() int { return len(p.taken) }

// Sweep returns what to ask the analyser for.
func (p *Procedure) Sweep() []instruments.Stimulus {
	return curve.Map(p.Segments, func(s instruments.Stimulus) instruments.Stimulus {
		s.Reflection, s.Reverse = true, false
		return p.Kind.ask(s)
	})
}

// QuickSweep returns some of Sweep's frequencies, for a live trace.
func (p *Procedure) QuickSweep() []instruments.Stimulus {
	const mostPoints, mostSegments = 201, 11
	all := p.Sweep()
	var quick []instruments.Stimulus
	for i := 0; i < len(all); i += (len(all) + mostSegments - 1) / mostSegments {
		s := all[i]
		every := (s.Points + mostPoints - 1) / mostPoints
		last := (s.Points - 1) / every
		s.StopHz, s.Points, s.Averages = s.Frequencies()[last*every], last+1, 0
		quick = append(quick, s)
	}
	return quick
}

// SweepBetween returns a sweep between Sweep's points. It is nil for single frequencies, which have no between.
func (p *Procedure) SweepBetween() []instruments.Stimulus {
	// Off the middle, so that a phase which gains whole turns from point to point shows too.
	const share = 0.4142
	segments := p.Sweep()
	for i, s := range segments {
		if s.Points < 3 {
			return nil
		}
		stepHz := (s.StopHz - s.StartHz) / float64(s.Points-1)
		segments[i].StartHz, segments[i].StopHz = math.Round(s.StartHz+share*stepHz), math.Round(s.StopHz-share*stepHz)
		segments[i].Points = max(s.Points-1, 3)
	}
	return segments
}

// Admit refuses a sweep from which no correction of this kind can be made.
func (p *Procedure) Admit(t instruments.Trace) error { return p.Kind.admits(t, true) }

// Take stores the sweep of the next step.
func (p *Procedure) Take(t instruments.Trace, overruled bool) error {
	if len(p.taken) > 0 && !slices.EqualFunc(t.FrequencyHz, p.taken[0].FrequencyHz, curve.Same) {
		return fmt.Errorf("the analyser swept other frequencies than for the %s; begin again", p.Steps[0].Title)
	}
	p.taken = append(p.taken, reading{t, overruled})
	return nil
}

// Back forgets the last step taken.
func (p *Procedure) Back() { p.taken = p.taken[:max(len(p.taken)-1, 0)] }

// seen returns a standard's reading nearest to a frequency, as the port sees it. It is zero if there is none.
func (p *Procedure) seen(s standard, port int, frequencyHz float64) solt.TwoPort {
	for i, t := range p.taken {
		if step := p.Steps[i]; step.standard == s && (step.port == port || s == through) {
			return asSeenBy(port, t.Trace, curve.Nearest(t.FrequencyHz, frequencyHz))
		}
	}
	return solt.TwoPort{}
}

func asSeenBy(port int, t instruments.Trace, i int) solt.TwoPort {
	if port == 1 {
		return twoPortAt(t, i).Flipped()
	}
	return twoPortAt(t, i)
}

func (p *Procedure) onePort(port int, f float64) (solt.Terms, error) {
	return solt.OnePort([3]complex128{p.seen(short, port, f).S11, p.seen(open, port, f).S11, p.seen(load, port, f).S11}, p.kit.Reflections(f))
}

func (p *Procedure) terms(port int, f float64) (solt.Terms, error) {
	var isolation complex128
	if p.Isolation {
		isolation = p.seen(load, port, f).S21
	}
	if p.Kind == Response {
		return solt.ThroughResponse(p.seen(through, port, f).S21, p.kit.Through(f).S21, isolation)
	}
	t, err := p.onePort(port, f)
	if err != nil {
		return t, err
	}
	return t.WithThrough(p.seen(through, port, f), p.kit.Through(f), isolation)
}

// Solve returns the correction, once every step is taken. Between is the through on SweepBetween, or empty.
func (p *Procedure) Solve(between instruments.Trace) (*Correction, error) {
	c := &Correction{Header: p.Header}
	c.FrequencyHz = p.taken[0].FrequencyHz
	for i, t := range p.taken {
		if t.overruled {
			c.Overruled = append(c.Overruled, p.Steps[i].Title)
		}
	}
	for _, f := range c.FrequencyHz {
		forward, err := p.terms(0, f)
		if c.forward = append(c.forward, forward); err == nil && p.Kind == Full {
			var reverse solt.Terms
			reverse, err = p.terms(1, f)
			c.reverse = append(c.reverse, reverse)
		}
		if err != nil {
			return nil, refusef("at %v %w; go back and connect each one again", config.Hertz(f), err)
		}
	}
	if between.S21 == nil {
		return c, nil
	}
	corrected, err := (&Corrector{Correction: c}).Apply(between)
	if err != nil {
		return nil, err
	}
	c.Between = &Misfit{}
	c.Between.Typical, c.Between.Worst = p.kit.ThroughMisfit(corrected.FrequencyHz, corrected.S21)
	return c, nil
}
