package config

import "math"

// maxPoints bounds a sweep at about the longest that analysers offer.
const maxPoints = 100_001

// Frequency is the band. For data files, Start and Stop pick rows and may be zero.
type Frequency struct {
	Start Hertz `toml:"start" min:"1" max:"2e12"`
	Stop  Hertz `toml:"stop" min:"1" max:"2e12"`
	// Points is worked out from Step if that is given.
	Points int   `toml:"points" min:"1" max:"100001"`
	Step   Hertz `toml:"step" is:"positive"`
	// List names single frequencies, in place of a linear sweep. Start and Stop are then its ends.
	List []Hertz `toml:"list" min:"1" max:"2e12"`
}

// defaultPoints is what most analysers sweep after a preset.
const defaultPoints = 201

func (f *Frequency) validate(j *Job, key string) {
	if len(f.List) > 0 {
		j.require(f.Start == 0 && f.Stop == 0 && f.Points == 0 && f.Step == 0, key+".list",
			"list stands in place of start, stop, points and step; remove one or the others")
		j.require(len(f.List) <= maxPoints, key+".list", "list has %d frequencies; the most is %d", len(f.List), maxPoints)
		for i := 1; i < len(f.List); i++ {
			j.require(f.List[i] > f.List[i-1], key+".list", "%v follows %v; list each frequency once, in rising order", f.List[i], f.List[i-1])
		}
		f.Start, f.Stop, f.Points = f.List[0], f.List[len(f.List)-1], len(f.List)
		return
	}
	j.require(f.Stop == 0 || f.Stop >= f.Start, key+".stop", "stop (%v) is below start (%v); swap them, or check their units", f.Stop, f.Start)
	if f.Start == 0 || f.Stop < f.Start {
		return
	}
	if f.Step > 0 {
		steps := float64((f.Stop - f.Start) / f.Step)
		j.require(f.Points == 0, key+".step", "step and points both set the grid; keep one of them")
		j.require(steps < maxPoints, key+".step", "a step of %v makes %.3g points, and the most is %d; use a larger step", f.Step, steps+1, maxPoints)
		j.require(math.Abs(steps-math.Round(steps)) < 1e-6, key+".step",
			"a step of %v does not end on %v; set stop to %v", f.Step, f.Stop, f.Start+Hertz(math.Floor(steps))*f.Step)
		f.Points = int(math.Round(min(steps, maxPoints))) + 1
	}
	switch {
	case f.Points == 0 && f.Start == f.Stop:
		f.Points = 1
	case f.Points == 0:
		f.Points = defaultPoints
	}
	j.require((f.Points == 1) == (f.Start == f.Stop), key+".points",
		"%d points do not fit %v to %v; a single frequency has points = 1 and start equal to stop", f.Points, f.Start, f.Stop)
}

// Sweep holds the analyser's settings. What is left out stays as the instrument has it.
type Sweep struct {
	Bandwidth Hertz `toml:"bandwidth" is:"positive" max:"1e8"`
	Power     *DBm  `toml:"power" min:"-150" max:"30"`
	Averages  int   `toml:"averages" min:"1" max:"10000"`
	// Reflection asks for S11 too. If it is nil, the method decides.
	Reflection *bool `toml:"reflection"`
	// Reverse asks for S12 and S22, which drives port 2.
	Reverse bool `toml:"reverse"`
	CorrectionChoice
}

// Geometry places the antennas. A length that the job leaves out is zero.
type Geometry struct {
	// Distance is measured along the ground.
	Distance Metres `toml:"distance" is:"positive" max:"1e6"`
	TxHeight Metres `toml:"tx_height" is:"positive" max:"1e4"`
	RxHeight Metres `toml:"rx_height" is:"positive" max:"1e4"`
	Ground   string `toml:"ground" oneof:"none absorber metal"`
	// Polarization is empty or "horizontal" unless the antennas stand upright.
	Polarization string `toml:"polarization" oneof:"horizontal vertical"`
	// PolarizationLossFactor is a power ratio. It is 1 unless the job states it.
	PolarizationLossFactor float64 `toml:"polarization_loss_factor" is:"positive" max:"1"`
}

func (g *Geometry) validate(*Job, string) {
	if g.PolarizationLossFactor == 0 {
		g.PolarizationLossFactor = 1
	}
}

// Metal reports whether the ground is a conducting plane.
func (g Geometry) Metal() bool { return g.Ground == "metal" }

// Vertical reports whether the polarization is vertical.
func (g Geometry) Vertical() bool { return g.Polarization == "vertical" }
