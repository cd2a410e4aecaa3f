// Package standardsite finds each pair's coupling from a height scan over metal (Smith's
// standard site), and holds a site's normalized attenuation against theory.
package standardsite

import (
	"fmt"
	"math"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/mast"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// Stage returns the first stage for a height scan.
func Stage() pairs.Stage {
	return pairs.Stage{Plan: steps, Couple: couple, Diagnose: diagnose, Simulate: simulate}
}

func simulate(_ *config.Job, setup *sim.Setup) { setup.Site, setup.Metal = sim.MastSite, true }

// heightsOf takes several steps across the narrowest lobe. The theory is taken at the same heights, so the top need not be hit.
func heightsOf(job *config.Job) ([]float64, error) {
	lowM, highM := mast.Span(job)
	return mast.Heights(job, min(lobeM(job)/6, (highM-lowM)/30))
}

func lobeM(job *config.Job) float64 { return mast.Site(job).LobeM(float64(job.Frequency.Stop)) }

func steps(in analysis.Input, keys []pairs.Key) (p plan.Plan, page view.Page, err error) {
	job := in.Job
	if err := mast.Check(job, true); err != nil {
		return p, page, err
	}
	segments, err := analysis.Segments(job, job.Frequency, false)
	if err != nil {
		return p, page, err
	}
	heights, err := heightsOf(job)
	if err != nil {
		return p, page, err
	}
	if len(keys)*len(heights) > mast.MostSteps {
		return p, page, job.Errorf("height_scan", "%d mountings of %d heights make over %d steps; use a longer step, or fewer antennas or repeats", len(keys), len(heights), mast.MostSteps)
	}
	where := fmt.Sprintf(", %v apart and %s, with port 1 at a height of %v and port 2 on the mast", job.Geometry.Distance, mast.Polarization(job), job.Geometry.TxHeight)
	var previous *pairs.Key
	for i, key := range keys {
		p.Mountings, previous = append(p.Mountings, pairs.Mounting(job, key, previous, where)), &keys[i]
		for _, h := range heights {
			label := key.Label()
			label.Place = sweep.Place{Has: sweep.Height, HeightM: h}
			p.Steps = append(p.Steps, plan.Step{Mounting: i, Segments: segments, Label: label, Axes: []plan.Position{{Axis: plan.Height, Value: h}}})
		}
	}
	grid := analysis.Grid(segments)
	page.Facts = []view.Fact{
		{Name: "sweep", Value: analysis.Points(grid)},
		{Name: "heights", Value: fmt.Sprintf("%d from %s to %s", len(heights), analysis.Metres(heights[0]), analysis.Metres(heights[len(heights)-1]))},
	}
	page.Warnings = siteWarnings(job, grid)
	if heights[1]-heights[0] > lobeM(job)/3 {
		page.Warnings = append(page.Warnings, fmt.Sprintf("the step may miss the peaks at %v; use %.2g m or less", job.Frequency.Stop, lobeM(job)/6))
	}
	return p, page, nil
}

func siteWarnings(job *config.Job, gridHz []float64) []string {
	distanceM := float64(job.Geometry.Distance)
	where := analysis.Where(gridHz, func(i int) bool { return distanceM < gain.Wavelength(gridHz[i]) })
	if where == "" {
		return nil
	}
	return []string{fmt.Sprintf("%s is under a wavelength %s, where the two-ray theory lacks the antennas' near field and coupling; move them to %s",
		analysis.Metres(distanceM), where, analysis.Metres(math.Ceil(gain.Wavelength(gridHz[0]))))}
}
