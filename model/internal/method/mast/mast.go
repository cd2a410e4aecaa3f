// Package mast holds what the methods that scan an antenna's height share.
package mast

import (
	"cmp"
	"math"

	"antcal/compute/heightscan"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

const (
	mostHeights = 2001
	// mostReadings bounds heights times frequencies, for one antenna.
	mostReadings = 2_000_000
	// MostSteps bounds a whole plan.
	MostSteps = 100_000
	// SameM is how near two heights are to count as one.
	SameM = 2e-4
)

// Span returns the job's travel, or that of the usual mast.
func Span(job *config.Job) (lowM, highM float64) {
	if job.HeightScan == nil {
		return 1, 4
	}
	return float64(job.HeightScan.Start), float64(job.HeightScan.Stop)
}

// Holds reports whether a height of the data is to be used.
func Holds(job *config.Job, heightM float64) bool {
	lowM, highM := Span(job)
	return job.HeightScan == nil || heightM >= lowM-SameM && heightM <= highM+SameM
}

// Heights returns the stops of a scan, from the lowest up and with both ends. If the job
// states no step, it is the longest of 1, 2 or 5 times a power of ten that is within wantedStepM.
func Heights(job *config.Job, wantedStepM float64) ([]float64, error) {
	lowM, highM := Span(job)
	wantedStepM = max(wantedStepM, 1e-3)
	stepM := math.Pow(10, math.Floor(math.Log10(wantedStepM)+1e-9))
	for _, factor := range []float64{5, 2} {
		if factor*stepM <= wantedStepM*(1+1e-9) {
			stepM *= factor
			break
		}
	}
	if job.HeightScan != nil {
		stepM = cmp.Or(float64(job.HeightScan.Step), stepM)
	}
	steps := math.Ceil((highM - lowM - 2*SameM) / stepM)
	if steps >= mostHeights || (steps+1)*float64(job.Frequency.Points) > mostReadings {
		return nil, job.Errorf("height_scan.step", "steps of %s make %.0f heights of %d frequencies, and the most is %d heights or %d readings; use a longer step or fewer points",
			analysis.Metres(stepM), steps+1, job.Frequency.Points, mostHeights, mostReadings)
	}
	var heights []float64
	for i := range int(steps) {
		heights = append(heights, math.Round((lowM+float64(i)*stepM)*1e6)/1e6)
	}
	return append(heights, highM), nil
}

// Site returns the job's source and mast. Its lengths are zero if the job leaves them out.
func Site(job *config.Job) heightscan.Site {
	g := job.Geometry
	return heightscan.Site{DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight), Vertical: g.Vertical()}
}

// Check refuses a geometry that is no height scan over metal. If placed is set, the source's place must be given.
func Check(job *config.Job, placed bool) error {
	switch g := job.Geometry; {
	case g.Ground != "" && !g.Metal():
		return job.Errorf("geometry.ground", `a height scan needs a metal ground; write ground = "metal", or choose another method`)
	case g.RxHeight > 0:
		return job.Errorf("geometry.rx_height", "the receiving antenna's height is scanned; remove rx_height, and give start and stop under [height_scan]")
	case placed && (g.Distance == 0 || g.TxHeight == 0):
		return job.Errorf("geometry", `the source's place is missing; write distance = "10 m" and tx_height = "2 m" under [geometry]`)
	}
	return nil
}

// CheckSweep refuses a sweep that belongs to another kind of scan, or contradicts the job.
func CheckSweep(job *config.Job, s *sweep.Sweep) error {
	g := job.Geometry
	switch {
	case s.Role != sweep.Measurement || s.Has&(sweep.Theta|sweep.Phi) != 0:
		return analysis.DataErrorf("%s is blocked, a drift check or at an angle, which a height scan does not use; remove it", s.Source)
	case s.Has&sweep.Height != 0 && !(s.HeightM > 0):
		return analysis.DataErrorf("%s has a height of %s; heights count from the ground plane up", s.Source, analysis.Metres(s.HeightM))
	case s.Has&sweep.Distance != 0 && g.Distance > 0 && math.Abs(s.DistanceM-float64(g.Distance)) > SameM:
		return job.Errorf("geometry.distance", "%s was taken at %s, but the job says %v; correct one", s.Source, analysis.Metres(s.DistanceM), g.Distance)
	case s.Polarization != "" && s.Polarization != Polarization(job):
		return job.Errorf("geometry.polarization", "%s is in %s polarization, but the job is %s; set polarization under [geometry], and keep one polarization to a job",
			s.Source, s.Polarization, Polarization(job))
	}
	return nil
}

// Polarization words the job's polarization.
func Polarization(job *config.Job) string { return cmp.Or(job.Geometry.Polarization, "horizontal") }
