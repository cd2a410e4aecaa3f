package config

import (
	"cmp"
	"math"
	"slices"
)

// The ways to remove reflections.
const (
	RemoveNone     = "none"
	RemoveAbsorber = "absorber"
	RemoveGate     = "gate"
	RemoveEchoFit  = "echo-fit"
)

// Reflections says how the room's echoes are taken out.
type Reflections struct {
	Remove string `toml:"remove" is:"required" oneof:"none absorber gate echo-fit"`
	// GateBefore and GateAfter place the gate's corners about the direct pulse. Zero leaves that to the analysis.
	GateBefore Seconds `toml:"gate_before" is:"positive"`
	GateAfter  Seconds `toml:"gate_after" is:"positive"`
	// SweepStart and SweepStop set the ends of a measured sweep, in place of its automatic widening.
	SweepStart Hertz `toml:"sweep_start" min:"1" max:"2e12"`
	SweepStop  Hertz `toml:"sweep_stop" min:"1" max:"2e12"`
}

func (r *Reflections) validate(j *Job, key string) {
	j.requireFixedDistance(key, "[reflections]")
	for _, name := range []string{"gate_before", "gate_after"} {
		j.require(!j.Has(key+"."+name) || r.Remove == RemoveGate, key+"."+name, `%s belongs to remove = "gate"; choose that, or remove the key`, name)
	}
	if j.FromFiles() {
		j.refuse(key, "sweep_start sweep_stop", "sets a sweep to be measured, but this job has [[data]]")
	}
	for i, d := range j.Data {
		j.require(r.Remove != RemoveAbsorber || d.Blocked != "", indexed("data", i)+".blocked",
			`remove = "absorber" needs %s taken again with the direct ray blocked; add blocked = "…", or choose "gate" or "echo-fit"`, d.File)
	}
}

func (j *Job) requireFixedDistance(key, section string) {
	j.require(!j.Has("extrapolation"), key, "%s belongs to a fixed distance, and [extrapolation] scans the distance; remove one or the other", section)
}

// Removal returns the way in which the job removes reflections.
func (j *Job) Removal() string {
	if j.Reflections == nil {
		return RemoveNone
	}
	return j.Reflections.Remove
}

// Band is a part of the frequency range with a set-up of its own. What it leaves out comes from the job.
type Band struct {
	Frequency
	Distance Metres `toml:"distance" is:"positive" max:"1e6"`
	TxHeight Metres `toml:"tx_height" is:"positive" max:"1e4"`
	RxHeight Metres `toml:"rx_height" is:"positive" max:"1e4"`
	// Antennas names those that take part. Empty means all.
	Antennas []string `toml:"antennas"`

	ownGrid bool
}

const maxBands = 32

func (b *Band) validate(j *Job, key string) {
	j.requireFixedDistance(key, "[[band]]")
	j.require(len(j.Bands) <= maxBands, key, "the job has %d bands, and the most is %d; split it", len(j.Bands), maxBands)
	b.ownGrid = b.Points > 0 || b.Step > 0 || len(b.List) > 0
	b.Frequency.validate(j, key)
	j.require(b.Start > 0 && b.Stop > 0, key, `a band needs both its ends; write them like start = "1.1 GHz" and stop = "1.4 GHz"`)
	j.require(b.Distance > 0 || j.Geometry.Distance > 0 || j.FromFiles(), key, `this band has no distance; add one like distance = "0.6 m", here or under [geometry]`)
	if whole := &j.Frequency; j.Has("frequency") {
		j.require(b.Start >= whole.Start && (whole.Stop == 0 || b.Stop <= whole.Stop), key,
			"this band, %v to %v, reaches beyond [frequency]; narrow the band, or widen that", b.Start, b.Stop)
	} else {
		whole.Start, whole.Stop = min(cmp.Or(whole.Start, b.Start), b.Start), max(whole.Stop, b.Stop)
	}
	j.require(len(b.Antennas) == 0 || !j.FromFiles(), key+".antennas", "antennas lists what to measure, but this job has [[data]], which names its own; remove the key")
	for i, name := range b.Antennas {
		j.requireAntenna(key+".antennas", name)
		j.require(slices.Index(b.Antennas, name) == i, key+".antennas", "%q is listed twice; name each antenna once", name)
	}
	if b == &j.Bands[len(j.Bands)-1] {
		j.validateBandMembers()
	}
}

func (j *Job) validateBandMembers() {
	for i, a := range j.Antennas {
		j.require(slices.ContainsFunc(j.Bands, func(b Band) bool { return len(b.Antennas) == 0 || slices.Contains(b.Antennas, a.Name) }),
			indexed("antenna", i), "%q is in no band; add it to a band's antennas, or remove it", a.Name)
	}
	for i, d := range j.Data {
		key := indexed("data", i) + ".band"
		j.require(d.Band > 0 || len(j.Bands) == 1, key, "%s does not say which band it belongs to; add band = 1 for the first, and so on", d.File)
		j.require(d.Band <= len(j.Bands), key, "band = %d, but the job has %d; count the [[band]] sections from 1", d.Band, len(j.Bands))
	}
	for i := range j.Bands {
		j.require(!j.FromFiles() || slices.ContainsFunc(j.Data, func(d Data) bool { return max(d.Band, 1) == i+1 }),
			indexed("band", i), "no [[data]] entry has band = %d; add this band's files, or remove it", i+1)
	}
}

// InBand returns the job with a band's frequencies and geometry in place of its own. A band without
// a grid takes the job's points, so that bands agree where they overlap; it may be left with none.
func (j *Job) InBand(b Band) *Job {
	own, whole := *j, j.Frequency
	g := &own.Geometry
	g.Distance, g.TxHeight, g.RxHeight = cmp.Or(b.Distance, g.Distance), cmp.Or(b.TxHeight, g.TxHeight), cmp.Or(b.RxHeight, g.RxHeight)
	own.Frequency = b.Frequency
	f := &own.Frequency
	switch {
	case b.ownGrid:
	case len(whole.List) > 0:
		f.List = slices.DeleteFunc(slices.Clone(whole.List), func(at Hertz) bool { return at < b.Start || at > b.Stop })
		if f.Points = len(f.List); f.Points > 0 {
			f.Start, f.Stop = f.List[0], f.List[f.Points-1]
		}
	case whole.Points == 1:
		*f = whole
	case whole.Points > 1 && !j.FromFiles():
		const slack = 1e-6
		step := (whole.Stop - whole.Start) / Hertz(whole.Points-1)
		first, last := math.Ceil(float64((b.Start-whole.Start)/step)-slack), math.Floor(float64((b.Stop-whole.Start)/step)+slack)
		if f.Points = int(last-first) + 1; f.Points > 0 {
			f.Start, f.Stop = whole.Start+Hertz(first)*step, whole.Start+Hertz(last)*step
		}
	}
	return &own
}

// BandPlan gives the distances that the room allows, from which bands are proposed.
type BandPlan struct {
	MinDistance Metres `toml:"min_distance" is:"required positive" max:"1e6"`
	MaxDistance Metres `toml:"max_distance" is:"required positive" max:"1e6"`
}

func (p *BandPlan) validate(j *Job, key string) {
	j.requireFixedDistance(key, "[band_plan]")
	j.require(!j.FromFiles(), key, "[band_plan] plans a measurement, but this job has [[data]]; remove one or the other")
	j.require(p.MaxDistance >= p.MinDistance, key+".max_distance", "max_distance (%v) is below min_distance (%v); swap them", p.MaxDistance, p.MinDistance)
	j.require(j.Geometry.TxHeight > 0 && j.Geometry.RxHeight > 0, key, "bands are planned from the antennas' heights; add tx_height and rx_height under [geometry]")
	j.require(j.Geometry.Ground != "none", key, `bands avoid the floor's nulls, but ground = "none"; remove one or the other`)
}
