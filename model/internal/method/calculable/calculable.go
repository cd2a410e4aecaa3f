// Package calculable is the method of Meng and Kong: it computes the complex antenna
// factor of calculable dipoles and the S21 of a pair, and holds a measured pair against that.
package calculable

import (
	"fmt"

	"antcal/compute/dipole"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// Method returns the method as the job uses it.
func Method(job *config.Job) analysis.Method {
	m := analysis.Method{Plan: steps, Analyze: analyze, Diagnose: diagnose, Attachments: wires.Attachments, Simulate: simulate}
	if job.SiteCheck != nil && job.SiteCheck.PhaseTolerance > 0 {
		m.NeedsPhase = "a phase tolerance"
	}
	return m
}

// measures reports whether the job has a measurement, live or in files. Otherwise it is only computed.
func measures(job *config.Job) bool {
	return job.FromFiles() || job.SiteCheck != nil || job.Has("sweep")
}

// placed reports whether the job sets up a pair.
func placed(job *config.Job) bool { return job.Geometry.Distance > 0 }

func siteOf(job *config.Job) dipole.Site {
	g := job.Geometry
	return dipole.Site{DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight), Metal: g.Metal(), Vertical: g.Vertical()}
}

func check(job *config.Job) error {
	g := job.Geometry
	switch {
	case len(job.Dipoles) == 0:
		return job.Errorf("method", `calculable-dipole needs a [dipole] section; add it, with length = "0.352 m" and radius = "1.5 mm"`)
	case !placed(job) && (measures(job) || job.Has("geometry")):
		return job.Errorf("geometry", `the distance between the dipoles is missing; write distance = "3 m" under [geometry]`)
	case (g.TxHeight == 0) != (g.RxHeight == 0) || g.Metal() && g.TxHeight == 0:
		return job.Errorf("geometry", "a height is missing; state both tx_height and rx_height, which a metal ground needs")
	case g.PolarizationLossFactor != 1:
		return job.Errorf("geometry.polarization_loss_factor", "the dipoles are computed as parallel; align them, and remove this key")
	case len(job.Antennas) > 1:
		return job.Errorf("antenna.1", "the result is one antenna's; keep one [[antenna]] for its name and serial number, and describe the elements under [dipole]")
	case job.Repeats > 1 && !measures(job):
		return job.Errorf("repeats", "this job measures nothing; remove repeats, or add [site_check]")
	case !job.FromFiles() && (job.Frequency.Start == 0 || job.Frequency.Stop == 0):
		return job.Errorf("frequency", `the band is missing; add [frequency] with start = "10 MHz", stop = "1 GHz" and points = 100`)
	}
	return nil
}

// share is the part of a grid that one dipole serves.
type share struct {
	index  int
	gridHz []float64
}

// shares divides the job's own grid among its dipoles.
func shares(job *config.Job) ([]share, error) {
	segments, err := analysis.Segments(job, job.Frequency, false)
	if err != nil {
		return nil, err
	}
	var all []share
	for _, f := range analysis.Grid(segments) {
		index, err := wires.Owner(job, f)
		if err != nil {
			return nil, err
		}
		if len(all) == 0 || all[len(all)-1].index != index {
			all = append(all, share{index: index})
		}
		last := &all[len(all)-1]
		last.gridHz = append(last.gridHz, f)
	}
	return all, nil
}

func steps(in analysis.Input) (p plan.Plan, page view.Page, err error) {
	job := in.Job
	if err := check(job); err != nil {
		return p, page, err
	}
	if !measures(job) {
		return p, page, tryEnds(in)
	}
	if err := wires.RequireFixed(job); err != nil {
		return p, page, err
	}
	expected, err := planned(in)
	if err != nil {
		return p, page, err
	}
	for repeat := range job.Repeats {
		for _, part := range expected.parts {
			band := config.Frequency{Start: config.Hertz(part.gridHz[0]), Stop: config.Hertz(part.gridHz[len(part.gridHz)-1]), Points: len(part.gridHz)}
			for _, f := range part.gridHz[:min(len(part.gridHz), len(job.Frequency.List))] {
				band.List = append(band.List, config.Hertz(f))
			}
			segments, err := analysis.Segments(job, band, false)
			if err != nil {
				return p, page, err
			}
			m := mounting(job, part, repeat)
			p.Steps = append(p.Steps, plan.Step{
				Mounting: len(p.Mountings), Segments: segments, Label: sweep.Label{Tx: m.Scene.Tx, Rx: m.Scene.Rx, Band: part.index, Repeat: repeat},
			})
			p.Mountings = append(p.Mountings, m)
		}
	}
	page.Facts = []view.Fact{{Name: "sweep", Value: analysis.Points(expected.curve.FrequencyHz)}, {Name: "tolerance", Value: rule(job)}}
	page.Charts, page.Warnings = charts(expected.curve, job), expected.warnings
	return p, page, nil
}

// tryEnds computes each dipole's lowest and highest frequency, where whatever is refused shows.
func tryEnds(in analysis.Input) error {
	all, err := shares(in.Job)
	if err != nil {
		return err
	}
	for i, s := range all {
		all[i].gridHz = []float64{s.gridHz[0], s.gridHz[len(s.gridHz)-1]}
	}
	_, err = calculate(in, all)
	return err
}

func ends(job *config.Job, index int) (tx, rx string) {
	return wires.Name(job, index) + " tx", wires.Name(job, index) + " rx"
}

func mounting(job *config.Job, part part, repeat int) plan.Mounting {
	g, name := job.Geometry, wires.Name(job, part.index)
	tx, rx := ends(job, part.index)
	lie, heights := "horizontal", ""
	if g.Vertical() {
		lie = "vertical"
	}
	if g.TxHeight > 0 {
		heights = fmt.Sprintf(", at heights of %v and %v", g.TxHeight, g.RxHeight)
	}
	m := plan.Mounting{
		Title: name + " pair",
		Prompt: fmt.Sprintf("Mount the %s pair (%s on port 1, %s on port 2), %s and side by side, %v apart%s. Point the same arm of each the same way.",
			name, analysis.Metres(part.tx.LengthM()), analysis.Metres(part.rx.LengthM()), lie, g.Distance, heights),
		Scene: plan.Scene{Tx: tx, Rx: rx, DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight)},
	}
	if repeat > 0 {
		m.Title += fmt.Sprintf(", repeat %d", repeat+1)
		m.Change = "Take both dipoles down, as a repeat includes the mounting. " + m.Prompt
	}
	return m
}

func simulate(job *config.Job, setup *sim.Setup) {
	setup.Site = sim.OpenSite
	for index := range job.Dipoles {
		// A dipole that cannot be solved is refused by the plan.
		if tx, rx, err := wires.Of(job, index); err == nil {
			txName, rxName := ends(job, index)
			setup.Antennas = append(setup.Antennas, tx.Simulated(txName), rx.Simulated(rxName))
			if index == 0 {
				setup.Antennas = append(setup.Antennas, rx.Simulated(antennaName(job)))
			}
		}
	}
}

// antennaName names the result's rows.
func antennaName(job *config.Job) string {
	switch {
	case len(job.Antennas) > 0:
		return job.Antennas[0].Name
	case len(job.Dipoles) > 1:
		return "dipoles"
	case job.FromFiles() && job.Data[0].Rx != "" && job.Dipoles[0].Name == "":
		return job.Data[0].Rx
	}
	return wires.Name(job, 0)
}
