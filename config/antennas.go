package config

import (
	"slices"
	"strconv"
)

// Antenna describes one antenna. Only its name is needed.
type Antenna struct {
	Name string `toml:"name" is:"required"`
	// Kind "loop" adds the magnetic antenna factor. The simulated bench builds its antennas by kind.
	Kind   string `toml:"kind" oneof:"dipole biconical log-periodic horn loop device other"`
	Maker  string `toml:"maker"`
	Model  string `toml:"model"`
	Serial string `toml:"serial"`
	// Size is the largest dimension across the line of sight: a dipole's length, a horn's aperture.
	Size Metres `toml:"size" is:"positive" max:"1000"`
}

func (a *Antenna) validate(j *Job, key string) {
	first := slices.IndexFunc(j.Antennas, func(other Antenna) bool { return other.Name == a.Name })
	j.require(&j.Antennas[first] == a, key+".name", "two antennas are named %q; give each its own name", a.Name)
	if !j.FromFiles() {
		return
	}
	// A misspelt name would silently drop the antenna's size or kind.
	var names []string
	for _, d := range j.Data {
		for _, name := range []string{d.Tx, d.Rx} {
			if name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	j.require(len(names) == 0 || slices.Contains(names, a.Name), key+".name",
		"no [[data]] entry has an antenna named %q; %s", a.Name, suggest(a.Name, names))
}

// Antenna returns the antenna of that name. One that the job does not describe has only the name.
func (j *Job) Antenna(name string) Antenna {
	for _, a := range j.Antennas {
		if a.Name == name {
			return a
		}
	}
	return Antenna{Name: name}
}

// requireAntenna checks that a measured job describes the antenna that key names.
func (j *Job) requireAntenna(key, name string) {
	var names []string
	for _, a := range j.Antennas {
		names = append(names, a.Name)
	}
	j.require(len(names) > 0, key, "no antenna is described; add an [[antenna]] section with name = %q", name)
	j.require(slices.Contains(names, name), key, "no [[antenna]] is named %q; %s", name, suggest(name, names))
}

// Pair is two antennas to be measured against each other, where the method's own choice does not suit.
type Pair struct {
	Tx string `toml:"tx" is:"required"`
	Rx string `toml:"rx" is:"required"`
}

func (p *Pair) validate(j *Job, key string) {
	j.require(!j.FromFiles(), key, "[[pair]] lists what to measure, but this job has [[data]]; remove one or the other")
	j.requireAntenna(key+".tx", p.Tx)
	j.requireAntenna(key+".rx", p.Rx)
}

// Reference is an antenna of known gain.
type Reference struct {
	Antenna string `toml:"antenna" is:"required"`
	// File is a table of gain or antenna factor. It is empty for a calculable dipole.
	File string `toml:"file"`
	Layout
}

func (r *Reference) validate(j *Job, key string) {
	computed := len(j.Dipoles) > 0 || j.QuasiFree != nil && len(j.QuasiFree.EffectiveLength) > 0
	j.require(r.File != "" || computed, key, "the reference has no file; name its table of gain or antenna factor")
	j.require(r.File == "" || !computed, key+".file", "the reference is given twice, by this file and as a dipole; remove one")
	if !j.FromFiles() {
		j.requireAntenna(key+".antenna", r.Antenna)
	}
}

func indexed(key string, i int) string { return key + "." + strconv.Itoa(i) }
