package config

// Dipole is a calculable dipole, or for calculable-dipole a pair of them.
type Dipole struct {
	Name string `toml:"name"`
	// Length is from tip to tip. Resonance gives it by the frequency, and Tuned anew at each frequency.
	Length    Metres `toml:"length" is:"positive" max:"1000"`
	Resonance Hertz  `toml:"resonance" min:"1e5" max:"1e11"`
	Tuned     bool   `toml:"tuned"`
	Radius    Metres `toml:"radius" is:"required positive" max:"10"`
	// RxLength and RxRadius are zero if the receiving dipole is like the transmitting one.
	RxLength Metres `toml:"rx_length" is:"positive" max:"1000"`
	RxRadius Metres `toml:"rx_radius" is:"positive" max:"10"`
	Gap      Metres `toml:"gap" is:"positive"`
	Segments int    `toml:"segments" min:"10" max:"400"`
	// LengthTolerance is the half-width within which the length is known.
	LengthTolerance Metres `toml:"length_tolerance" is:"positive" max:"1"`
	// Balun serves each side that has none of its own.
	Balun      string `toml:"balun"`
	TxBalun    string `toml:"tx_balun"`
	RxBalun    string `toml:"rx_balun"`
	BalunPorts []int  `toml:"balun_ports" min:"1" max:"99"`
	// Start and Stop are the band that the dipole can serve. Zero leaves that end open.
	Start       Hertz    `toml:"start" is:"positive"`
	Stop        Hertz    `toml:"stop" is:"positive"`
	Separations []Metres `toml:"separations" is:"positive" max:"1e5"`
}

const maxDipoles = 50

func (d *Dipole) validate(j *Job, key string) {
	ways := 0
	for _, stated := range []bool{d.Length > 0, d.Resonance > 0, d.Tuned} {
		if stated {
			ways++
		}
	}
	j.require(ways == 1, key, `give the dipole's length in one way: length = "0.352 m" (tip to tip), resonance = "400 MHz" or tuned = true`)
	j.require(!d.Tuned || d.RxLength == 0, key+".rx_length", "a tuned dipole has no fixed length; remove rx_length")
	j.require(d.Balun == "" || d.TxBalun == "" || d.RxBalun == "", key+".balun", "both sides have a balun of their own; remove this one")
	j.require(len(d.BalunPorts) == 0 || d.Balun+d.TxBalun+d.RxBalun != "", key+".balun_ports", "there is no balun; name its file, or remove balun_ports")
	j.require(len(d.Separations) == 0 || len(d.Separations) == 2 && d.Separations[0] != d.Separations[1], key+".separations",
		`give two different separations, such as ["30 m", "40 m"]`)
	j.require(j.Method != ReferenceAntenna || j.Reference != nil, key, "name the antenna that this dipole is, with antenna = \"…\" under [reference]")
	if j.Method != CalculableDipole {
		for _, pairOnly := range []struct {
			key    string
			stated bool
		}{
			{"rx_length", d.RxLength > 0}, {"rx_radius", d.RxRadius > 0}, {"tx_balun", d.TxBalun != ""},
			{"rx_balun", d.RxBalun != ""}, {"separations", len(d.Separations) > 0},
		} {
			j.require(!pairOnly.stated, key+"."+pairOnly.key, "%s belongs to a pair, but a reference is one dipole; use length, radius and balun", pairOnly.key)
		}
	}
	d.validateBand(j, key)
}

func (d *Dipole) validateBand(j *Job, key string) {
	j.require(len(j.Dipoles) <= maxDipoles, key, "the job has %d dipoles, and the most is %d; split it", len(j.Dipoles), maxDipoles)
	j.require(d.Stop == 0 || d.Stop >= d.Start, key+".stop", "stop (%v) is below start (%v); swap them", d.Stop, d.Start)
	j.require(d.Stop > 0 || d == &j.Dipoles[len(j.Dipoles)-1], key, `another dipole follows this one; say where it takes over, such as stop = "100 MHz"`)
	for i := 1; i < min(len(j.Dipoles), maxDipoles); i++ {
		if d != &j.Dipoles[i] {
			continue
		}
		joint := j.Dipoles[i-1].Stop
		j.require(d.Stop == 0 || d.Stop > joint, key+".stop", "the dipole before this one already reaches %v; list the dipoles in rising order", joint)
		j.require(d.Start <= joint, key+".start", "the dipole before this one stops at %v, where their phases are joined; start there or lower", joint)
		if d.Start == 0 {
			d.Start = joint
		}
	}
}

// SiteCheck holds a measured pair of calculable dipoles against the calculation.
type SiteCheck struct {
	// Tolerance is zero for the default. PhaseTolerance is zero if the phase is shown but not judged.
	Tolerance      Decibels `toml:"tolerance" is:"positive" max:"100"`
	PhaseTolerance Degrees  `toml:"phase_tolerance" is:"positive" max:"180"`
}

// HeightScan is the travel of the receiving antenna. For data files it picks rows.
type HeightScan struct {
	Start Metres `toml:"start" is:"required positive" max:"1000"`
	Stop  Metres `toml:"stop" is:"required positive" max:"1000"`
	// Step is zero if the method is to choose it.
	Step Metres `toml:"step" min:"0.0005"`
}

func (h *HeightScan) validate(j *Job, key string) {
	j.require(h.Stop > h.Start, key+".stop", "stop (%v) is not above start (%v); swap them, or check their units", h.Stop, h.Start)
	j.require(h.Step <= h.Stop-h.Start, key+".step", "a step of %v is longer than the scan; shorten it", h.Step)
	j.require(h.Step == 0 || !j.FromFiles(), key+".step", "step sets heights to be measured, but this job has [[data]]; remove it")
	j.require(j.Geometry.RxHeight == 0, "geometry.rx_height", "the receiving antenna's height is scanned; remove rx_height")
	for _, other := range []string{"extrapolation", "reflections", "band", "band_plan"} {
		j.require(!j.Has(other), key, "a height scan cannot be combined with [%s]; remove one", other)
	}
}

// QuasiFree holds the choices of the quasi-free-space method.
type QuasiFree struct {
	Procedure string `toml:"procedure" oneof:"accurate simple"`
	// Source names the transmitting antenna of a measured job.
	Source string `toml:"source"`
	// Extrema is zero for as many as the scan holds.
	Extrema int `toml:"extrema" min:"3" max:"999"`
	// Plain leaves the paper's average as it is, with its bias.
	Plain bool `toml:"plain"`

	// EffectiveLength is the standard dipole's: one value, or one for each frequency.
	EffectiveLength []Metres `toml:"effective_length" is:"positive" max:"1000"`
	// OpenCircuit says that a measured standard dipole feeds a high impedance, and not 50 Ω.
	OpenCircuit bool `toml:"open_circuit"`

	// Height picks the nearest quasi-free-space height for the simple procedure.
	Height          Metres `toml:"height" is:"positive" max:"1000"`
	HeightTolerance Metres `toml:"height_tolerance" is:"positive" max:"1"`
	// Element, ElementRadius and LoadOhms describe the antenna under calibration, whose heights are computed.
	Element       string  `toml:"element" oneof:"tuned half-wave"`
	ElementRadius Metres  `toml:"element_radius" is:"positive" max:"10"`
	LoadOhms      float64 `toml:"load_ohms" min:"1" max:"1000"`
}

// Simple reports whether the factor is read at one computed height.
func (q QuasiFree) Simple() bool { return q.Procedure == "simple" }

func (q *QuasiFree) validate(j *Job, key string) {
	j.require(q.Extrema == 0 || q.Extrema%2 == 1, key+".extrema", "%d extrema do not balance; take an odd number", q.Extrema)
	j.require(!q.Simple() || q.Extrema == 0 && !q.Plain, key+".procedure", "the simple procedure averages no extrema; remove extrema and plain")
	j.require(q.Simple() || q.Height == 0 && q.HeightTolerance == 0, key+".height", `height and height_tolerance belong to procedure = "simple"; add that, or remove them`)
	j.require(len(q.EffectiveLength) == 0 || len(j.Dipoles) == 0, key+".effective_length", "the effective length is stated here and computed from [dipole]; remove one")
	j.require(!q.OpenCircuit || j.Reference == nil || j.Reference.File == "", key+".open_circuit",
		"a certificate holds for a load of 50 Ω; give effective_length or [dipole] in its place, or remove open_circuit")
	j.require(q.Source == "" || !j.FromFiles(), key+".source", "source names what to mount, but this job has [[data]]; remove it")
	if q.Source != "" && !j.FromFiles() {
		j.requireAntenna(key+".source", q.Source)
	}
}

// NSA asks for the normalized site attenuation of one pair, whose antenna factors are known from elsewhere.
type NSA struct {
	// Tx and Rx are empty for the first pair.
	Tx     string `toml:"tx"`
	Rx     string `toml:"rx"`
	TxFile string `toml:"tx_file" is:"required"`
	RxFile string `toml:"rx_file" is:"required"`
	// Tolerance is zero for the default.
	Tolerance Decibels `toml:"tolerance" is:"positive" max:"100"`
	Layout
}

func (n *NSA) validate(j *Job, key string) {
	j.require((n.Tx == "") == (n.Rx == ""), key, "name both tx and rx, or neither for the first pair")
}
