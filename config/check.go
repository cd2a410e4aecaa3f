package config

import (
	"cmp"
	"slices"
)

// NoBaseline, as a check's baseline, judges by MaxVSWR alone.
const NoBaseline = "none"

// Check holds the limits of a field check, and names what they lie around.
type Check struct {
	// Baseline is empty for a file named after the antenna.
	Baseline string `toml:"baseline"`
	// Certificate is the checked antenna's own table, in place of a baseline.
	Certificate string `toml:"certificate"`
	// Tolerance applies to the gain or the coupling, and ReflectionTolerance to |S11|.
	Tolerance           Decibels `toml:"tolerance" is:"positive" max:"100"`
	ReflectionTolerance float64  `toml:"reflection_tolerance" min:"0.001" max:"0.5"`
	// MaxVSWR is zero if there is no fixed limit.
	MaxVSWR float64 `toml:"max_vswr" min:"1.01" max:"1000"`
	// Layout serves the certificate.
	Layout
}

func (c *Check) validate(j *Job, key string) {
	if j.Method != FieldCheck {
		return
	}
	j.require(j.Repeats == 1, "repeats", "a field check judges one sweep; remove repeats, and set averages under [sweep] to lower the noise")
	j.refuse("", "uncertainty monte_carlo", "belongs to a budget, but a field check has only the tolerances under [check]")
	j.refuse("", "geometry.ground geometry.polarization", "plays no part in a field check")
	j.require(len(j.Antennas) <= 2, "antenna.2", "a field check has one antenna, and perhaps its companion; remove the others")
	j.require(len(j.Data) <= 1, "data.1", "a field check judges one sweep; keep one [[data]] entry")
	j.refuse("", "data.0.blocked data.0.band data.0.repeat data.0.drift data.0.height data.0.theta data.0.phi", "plays no part in a field check")
	checked, companion := j.Checked()
	j.require(checked.Name != "", "antenna", `no antenna is named to be checked; add an [[antenna]] section with name = "…", or tx = "…" to the [[data]] entry`)
	j.require(j.Reference == nil || j.Reference.Antenna == companion.Name, "reference.antenna",
		"[reference] gives the gain of the companion on port 2; name the companion here, and the checked antenna's own table as certificate under [check]")
	j.require(c.Baseline == "" || c.Certificate == "", key+".certificate", "the job has both a baseline and a certificate to judge by; remove one")
	if c.Certificate == "" {
		j.refuse("", "check.frequency_unit check.length_unit check.columns check.ports check.sheet check.decimal", "says how to read a certificate, but none is named")
	}
	if c.Baseline == NoBaseline {
		j.require(c.MaxVSWR > 0, key+".baseline", "with no baseline there is nothing to judge by; add max_vswr, or remove this key")
		j.refuse("", "check.tolerance check.reflection_tolerance", "lies around a baseline, but there is none")
	}
	if companion.Name == "" {
		j.refuse("", "check.tolerance geometry", "concerns the coupling to a companion, but the job has one antenna")
	}
	j.require(c.Certificate == "" || companion.Name == "" || j.Reference != nil, key+".certificate",
		"gain is found from the companion's gain; name its table under [reference], or remove the companion to judge VSWR alone")
	j.require(j.Reference == nil || j.Geometry.Distance > 0, "geometry", `gain needs the distance between the antennas; write distance = "3 m" under [geometry]`)
	j.require((j.Geometry.TxHeight == 0) == (j.Geometry.RxHeight == 0), "geometry", "only one height is given; state both tx_height and rx_height, or neither")
	c.Tolerance, c.ReflectionTolerance = cmp.Or(c.Tolerance, 1), cmp.Or(c.ReflectionTolerance, 0.05)
}

// Checked returns the antenna on port 1 of a field check, and its companion, which may be zero.
func (j *Job) Checked() (checked, companion Antenna) {
	both := append(slices.Clone(j.Antennas), Antenna{}, Antenna{})
	switch {
	case j.FromFiles() && j.Data[0].Tx != "":
		return j.Antenna(j.Data[0].Tx), j.Antenna(j.Data[0].Rx)
	case j.Reference != nil && j.Reference.Antenna == both[0].Name:
		return both[1], both[0]
	}
	return both[0], both[1]
}
