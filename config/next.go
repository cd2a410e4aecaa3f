package config

// Next says how a finished run is repeated for the next antenna.
type Next struct {
	// Antenna names the one that is exchanged. Empty leaves the choice to the method.
	Antenna string `toml:"antenna"`
	// ReuseFor is the age up to which sweeps without that antenna serve again.
	ReuseFor Seconds `toml:"reuse_for" min:"0" max:"3.2e7"`
}

func (n *Next) validate(j *Job, key string) {
	j.require(!j.Has(key) || !j.FromFiles(), key, "[next] repeats a measurement, but this job has [[data]]; remove one or the other")
	if n.Antenna != "" {
		j.requireAntenna(key+".antenna", n.Antenna)
		j.require(j.Reference == nil || j.Reference.Antenna != n.Antenna, key+".antenna", "%q is the reference, which stays; name an antenna under calibration", n.Antenna)
	}
	if !j.Has(key + ".reuse_for") {
		n.ReuseFor = 8 * 3600
	}
}
