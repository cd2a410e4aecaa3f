package config

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
)

// PatternScan says how a pattern is taken, and how its figures are defined.
type PatternScan struct {
	Scan    string `toml:"scan" oneof:"cut conical great-circle"`
	Measure string `toml:"measure" oneof:"gain power sensitivity"`
	// Step is the default of ThetaStep and PhiStep.
	Step      Degrees `toml:"step" min:"0.01" max:"45"`
	ThetaStep Degrees `toml:"theta_step" min:"0.01" max:"45"`
	PhiStep   Degrees `toml:"phi_step" min:"0.01" max:"45"`
	// ThetaMax keeps a scan clear of the antenna's support.
	ThetaMax Degrees `toml:"theta_max" min:"5" max:"180"`
	// A cut holds one of Theta and Phi fixed.
	Theta *Degrees `toml:"theta" min:"1" max:"179"`
	Phi   *Degrees `toml:"phi" min:"-360" max:"360"`
	// Turntable is the angle that the azimuth axis sets. The roll axis sets the other.
	Turntable    string `toml:"turntable" oneof:"theta phi"`
	Polarization string `toml:"polarization" oneof:"pass axis switch port theta phi"`
	// PhiPort is the analyser's port for the φ polarization.
	PhiPort int `toml:"phi_port" min:"3" max:"99"`

	// Power is what gain and efficiency are referred to.
	Power string  `toml:"power" oneof:"incident net"`
	VSWR  float64 `toml:"vswr" min:"1" max:"1000"`
	// InputPower is the incident power at the antenna's port.
	InputPower *DBm `toml:"input_power" min:"-200" max:"100"`
	// Copolar is the axis that lies in the E plane.
	Copolar string `toml:"copolar" oneof:"auto x y z"`
	// Model is a file of computed gain, with which the pattern is compared.
	Model string `toml:"model"`
}

// Net reports whether figures are referred to the power that the antenna accepts.
func (p PatternScan) Net() bool { return p.Power == "net" }

func (p *PatternScan) validate(j *Job, key string) {
	if j.Method != Pattern {
		return
	}
	j.refuse("geometry", "tx_height rx_height polarization polarization_loss_factor", "plays no part in a pattern")
	j.require(!j.Geometry.Metal(), "geometry.ground", "a pattern is taken in free space, and nothing here corrects for a metal ground; remove the key")
	for i := range j.Data {
		j.refuse(indexed("data", i), "blocked band height", "plays no part in a pattern")
	}
	j.require(p.VSWR == 0 || p.Net(), key+".vswr", `vswr serves the correction to net power; add power = "net", or remove it`)
	if j.FromFiles() {
		j.refuse(key, "scan measure step theta_step phi_step theta_max theta phi turntable polarization phi_port", "says how to measure, but this job has [[data]]")
		return
	}
	p.Scan, p.Measure, p.Polarization = cmp.Or(p.Scan, "cut"), cmp.Or(p.Measure, "gain"), cmp.Or(p.Polarization, "pass")
	if p.Polarization != "port" {
		j.refuse(key, "phi_port", `belongs to polarization = "port"`)
	}
	j.require(p.Polarization != "port" || p.Measure == "gain", key+".polarization",
		`a second port needs a network analyser, which does not measure %s; use "pass", "axis" or "switch"`, p.Measure)
	if p.Scan == "cut" {
		j.refuse(key, "theta_step phi_step turntable", `belongs to a sphere, but scan is "cut"`)
		j.require(p.Theta == nil || p.Phi == nil, key+".phi", "a cut holds either theta or phi fixed; remove one of them")
		if p.Turntable = "theta"; p.Phi == nil {
			j.refuse(key, "theta_max", "has no effect on a cut at constant theta")
			p.Turntable, p.Theta = "phi", cmp.Or(p.Theta, new(Degrees(90)))
		}
	} else {
		j.refuse(key, "theta phi", "places a single cut, but this scan is a sphere")
		j.require(p.Polarization != "theta" && p.Polarization != "phi", key+".polarization",
			`a sphere's totals need both polarizations; use "pass", "axis", "switch" or "port"`)
	}
	p.Turntable, p.PhiPort, p.ThetaMax = cmp.Or(p.Turntable, "theta"), cmp.Or(p.PhiPort, 3), cmp.Or(p.ThetaMax, 180)
	p.settleSteps(j, key)
}

func (p *PatternScan) settleSteps(j *Job, key string) {
	p.Step = cmp.Or(p.Step, 15)
	if p.Scan == "cut" && !j.Has(key+".step") {
		p.Step = 5
	}
	for _, step := range []struct {
		field string
		value *Degrees
	}{{"theta_step", &p.ThetaStep}, {"phi_step", &p.PhiStep}} {
		if *step.value == 0 {
			step.field, *step.value = "step", p.Step
		}
		count := float64(180 / *step.value)
		j.require(math.Abs(count-math.Round(count)) < 1e-6, key+"."+step.field,
			`a step of %g deg does not divide 180 deg; use one that does, such as "5 deg", "10 deg" or "15 deg"`, float64(*step.value))
	}
	j.require(p.ThetaMax >= 3*p.ThetaStep, key+".theta_max", "theta_max leaves fewer than three steps; raise it, or use a smaller step")
}

// Range says how readings become absolute levels, where a [reference] does not say it all.
type Range struct {
	// Calibration names the run, or the result in CSV, of an earlier job with a [reference].
	Calibration string `toml:"calibration"`
	// ReferenceGain is "net" if the reference's table leaves out its mismatch, as a theoretical gain does.
	ReferenceGain string  `toml:"reference_gain" oneof:"realized net"`
	ReferenceVSWR float64 `toml:"reference_vswr" min:"1" max:"1000"`
	// SourcePower is the generator's level, for a reference that was read in dBm.
	SourcePower *DBm `toml:"source_power" min:"-200" max:"100"`

	ProbeGain        *Level `toml:"probe_gain"`
	TxCableLoss      *Level `toml:"tx_cable_loss"`
	AmplifierGain    *Level `toml:"amplifier_gain"`
	RxCableLoss      *Level `toml:"rx_cable_loss"`
	PreamplifierGain *Level `toml:"preamplifier_gain"`
}

// Terms returns the probe's gain, and the cable and amplifier terms, that are given.
func (r Range) Terms() []*Level {
	return slices.DeleteFunc([]*Level{r.ProbeGain, r.TxCableLoss, r.AmplifierGain, r.RxCableLoss, r.PreamplifierGain}, func(l *Level) bool { return l == nil })
}

func (r *Range) validate(j *Job, key string) {
	if j.Method != Pattern {
		return
	}
	measured, stored := j.Reference != nil, r.Calibration != ""
	j.require(!measured || !stored, key+".calibration", "the job has both a stored calibration and a [reference] to make one; remove one of them")
	j.require(r.ProbeGain == nil || !measured && !stored, key+".probe_gain", "the range calibration already holds the probe's gain; remove probe_gain")
	j.require(len(r.Terms()) == 0 || r.ProbeGain != nil || measured || stored, key,
		"cable and amplifier terms alone give no absolute level; add probe_gain, a stored calibration or a [reference]")
	j.require(r.ProbeGain == nil || j.Geometry.Distance > 0 || j.FromFiles(), key+".probe_gain", "the path loss needs the range's length; add distance under [geometry]")
	if !measured {
		j.refuse(key, "reference_gain reference_vswr source_power", "concerns the reference antenna, but the job has no [reference]")
	}
	j.require(r.ReferenceVSWR == 0 || r.ReferenceGain == "net", key+".reference_vswr", `reference_vswr corrects a gain that leaves out mismatch; add reference_gain = "net", or remove it`)
	j.require(r.SourcePower == nil || j.FromFiles(), key+".source_power", "source_power serves data files in dBm; to set the source's level, use power under [sweep]")
	j.require(r.TxCableLoss == nil || r.TxCableLoss.DB >= 0, key+".tx_cable_loss", "a loss is written without a minus sign; remove the sign")
	j.require(r.RxCableLoss == nil || r.RxCableLoss.DB >= 0, key+".rx_cable_loss", "a loss is written without a minus sign; remove the sign")
}

// Level is a gain or a loss: one value for the whole band, or a file that gives it by frequency.
type Level struct {
	DB   Decibels
	File string
}

// UnmarshalText reads "2.5 dB", "8 dBi", or the name of a file with an extension.
func (l *Level) UnmarshalText(text []byte) error {
	if named, _ := regexp.Match(`\.[A-Za-z][A-Za-z0-9]*$`, text); named {
		l.File = string(text)
		return nil
	}
	if l.DB.UnmarshalText([]byte(strings.TrimRight(strings.TrimSpace(string(text)), "iI"))) != nil || math.Abs(float64(l.DB)) > 300 {
		return errors.New(`is neither a level nor a file; write it like "2.5 dB" or "cable.s2p"`)
	}
	return nil
}
