// Package fixed finds each pair's coupling from one sweep at one distance.
package fixed

import (
	"fmt"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/plan"
	"antcal/model/view"
)

// Stage returns the first stage for a fixed distance.
func Stage() pairs.Stage { return pairs.Stage{Plan: steps, Couple: couple, Diagnose: diagnose} }

func steps(in analysis.Input, keys []pairs.Key) (p plan.Plan, page view.Page, err error) {
	job := in.Job
	distanceM, err := slantDistance(job, float64(job.Geometry.Distance))
	if err != nil {
		return p, page, err
	}
	segments, err := analysis.Segments(job, job.Frequency, true)
	if err != nil {
		return p, page, err
	}
	where := fmt.Sprintf(", %v apart", job.Geometry.Distance)
	if job.Geometry.TxHeight > 0 {
		where += fmt.Sprintf(" at heights of %v and %v", job.Geometry.TxHeight, job.Geometry.RxHeight)
	}
	var previous *pairs.Key
	for i, key := range keys {
		p.Mountings = append(p.Mountings, pairs.Mounting(job, key, previous, where))
		p.Steps = append(p.Steps, plan.Step{Mounting: i, Segments: segments, Label: key.Label()})
		previous = &keys[i]
	}
	grid := analysis.Grid(segments)
	page.Facts = []view.Fact{{Name: "sweep", Value: analysis.Points(grid)}, {Name: "distance", Value: analysis.Metres(distanceM)}}
	page.Warnings = append(nearField(job, grid, distanceM), metalGround(job)...)
	return p, page, nil
}

// slantDistance returns the length of the direct ray for a distance along the ground.
func slantDistance(job *config.Job, distanceM float64) (float64, error) {
	g := job.Geometry
	switch {
	case distanceM == 0:
		return 0, job.Errorf("geometry", `the distance between the antennas is missing; write distance = "3 m" under [geometry]`)
	case (g.TxHeight == 0) != (g.RxHeight == 0):
		return 0, job.Errorf("geometry", "only one height is given; state both tx_height and rx_height, or neither")
	}
	return gain.SlantDistance(distanceM, float64(g.TxHeight), float64(g.RxHeight)), nil
}
