// Package pattern measures cuts and spheres of passive antennas and active devices, after
// M. D. Foegelle, "Antenna Pattern Measurement": "Concepts and Techniques" and "Theory and Equations".
package pattern

import (
	"slices"

	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
)

// The polarizations of a planned scan.
const (
	theta = "theta"
	phi   = "phi"
)

// Method returns the pattern method.
func Method() analysis.Method {
	return analysis.Method{Plan: makePlan, Analyze: analyze, Diagnose: diagnose, Attachments: attachments, Simulate: simulate}
}

func attachments(job *config.Job) []string {
	names := []string{job.Range.Calibration, job.Pattern.Model}
	for _, term := range job.Range.Terms() {
		names = append(names, term.File)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func simulate(job *config.Job, setup *sim.Setup) {
	p := job.Pattern
	setup.Site = sim.PatternSite
	setup.Positioner = sim.Positioner{Reference: referenceName(job), TurntablePhi: p.Turntable == phi, Switched: switched(p)}
	switch {
	case p.Theta != nil:
		setup.Positioner.RollDeg = float64(*p.Theta)
	case p.Phi != nil:
		setup.Positioner.RollDeg = float64(*p.Phi)
	}
}

// referenceName is empty if the job has no reference.
func referenceName(job *config.Job) string {
	if job.Reference == nil {
		return ""
	}
	return job.Reference.Antenna
}

// switched reports whether a motor or a switch sets the probe's polarization.
func switched(p config.PatternScan) bool {
	return p.Polarization == "axis" || p.Polarization == "switch"
}
