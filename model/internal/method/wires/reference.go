package wires

import (
	"fmt"
	"slices"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
	"antcal/model/view"
)

// Covering returns the dipole that serves all of a sweep: the last to begin, where several do.
func Covering(job *config.Job, gridHz []float64) (int, bool) {
	for i, d := range slices.Backward(job.Dipoles) {
		if Serves(d, gridHz[0]) && Serves(d, gridHz[len(gridHz)-1]) {
			return i, true
		}
	}
	return 0, false
}

// Reference returns the job's calculable dipole as the known antenna of a sweep.
func Reference(in analysis.Input, gridHz []float64) (analysis.Known, error) {
	index, ok := Covering(in.Job, gridHz)
	if !ok {
		return analysis.Known{}, in.Job.Errorf("dipole", "no one dipole serves the sweep over %s; widen a dipole's start and stop, or give each dipole a [[band]]",
			analysis.Span(gridHz[0], gridHz[len(gridHz)-1]))
	}
	_, w, err := Of(in.Job, index)
	if err != nil {
		return analysis.Known{}, err
	}
	balun, err := w.Balun(in, gridHz)
	if err != nil {
		return analysis.Known{}, err
	}
	elements, err := w.Solve(gridHz)
	if err != nil {
		return analysis.Known{}, err
	}
	f := elements.Factor(balun)
	k := analysis.Known{PhaseRad: f.HeightPhaseRad, Terms: f.Terms, Warnings: balun.Warnings}
	for i, frequencyHz := range gridHz {
		k.GainDBi = append(k.GainDBi, gain.FactorDB(f.DBPerM[i], frequencyHz))
	}
	if !w.HasBalun() {
		k.Warnings = append(k.Warnings, "the reference dipole has no balun in the job, so its elements are taken to feed 50 Ω without loss; name the balun's file under [dipole]")
	}
	return k, nil
}

// AsReference adapts a method to a reference that is one of the job's dipoles.
func AsReference(inner analysis.Method) analysis.Method {
	m := inner
	m.Plan = func(in analysis.Input) (plan.Plan, view.Page, error) {
		if err := RequireFixed(in.Job); err != nil {
			return plan.Plan{}, view.Page{}, err
		}
		p, page, err := inner.Plan(in)
		if err == nil && len(in.Job.Dipoles) > 1 {
			nameDipoles(in.Job, p)
		}
		return p, page, err
	}
	m.Attachments = func(job *config.Job) []string {
		if inner.Attachments == nil {
			return Attachments(job)
		}
		return slices.Concat(inner.Attachments(job), Attachments(job))
	}
	m.Simulate = func(job *config.Job, setup *sim.Setup) {
		if inner.Simulate != nil {
			inner.Simulate(job, setup)
		}
		simulateReference(job, setup)
	}
	return m
}

func sceneName(job *config.Job, index int) string {
	return job.Reference.Antenna + " as " + Name(job, index)
}

// nameDipoles tells the operator which dipole is the reference in each band.
func nameDipoles(job *config.Job, p plan.Plan) {
	for _, step := range p.Steps {
		band, m := job.Frequency, &p.Mountings[step.Mounting]
		if step.Label.Band < len(job.Bands) {
			band = job.Bands[step.Label.Band].Frequency
		}
		index, _ := Covering(job, []float64{float64(band.Start), float64(band.Stop)})
		for _, end := range []*string{&m.Scene.Tx, &m.Scene.Rx} {
			if *end == job.Reference.Antenna {
				*end, m.Change = sceneName(job, index), ""
				m.Prompt += fmt.Sprintf(" Here %s is %s.", job.Reference.Antenna, Name(job, index))
			}
		}
	}
}

// simulateReference makes the reference the wire that the job describes, on a site that solves wires.
func simulateReference(job *config.Job, setup *sim.Setup) {
	if setup.Site != sim.MastSite {
		setup.Site = sim.OpenSite
	}
	setup.Antennas = slices.DeleteFunc(setup.Antennas, func(a sim.Antenna) bool { return a.Name == job.Reference.Antenna })
	for index := range job.Dipoles {
		name := job.Reference.Antenna
		if len(job.Dipoles) > 1 {
			name = sceneName(job, index)
		}
		// A dipole that cannot be solved is refused by the plan.
		if _, w, err := Of(job, index); err == nil {
			setup.Antennas = append(setup.Antennas, w.Simulated(name))
		}
	}
}
