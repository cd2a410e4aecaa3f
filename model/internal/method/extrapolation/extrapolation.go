// Package extrapolation finds each pair's coupling at infinite distance from a scan along a rail.
package extrapolation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/extrapolate"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// Method returns the job's solver with extrapolation as its first stage.
func Method(job *config.Job) analysis.Method {
	m := pairs.Method(pairs.Stage{
		Plan: steps, Couple: couple, Diagnose: diagnose,
		Simulate: func(_ *config.Job, setup *sim.Setup) { setup.Site = "rail" },
	})
	if !isWave(job) {
		return m
	}
	m.NeedsPhase = "the wave model"
	solve := m.Analyze
	m.Analyze = func(in analysis.Input) (*result.Result, error) {
		in.Memo = cmp.Or(in.Memo, &analysis.Memo{}) // the fits serve twice
		r, err := solve(in)
		if err != nil {
			return nil, err
		}
		return r, addCentres(in, r)
	}
	return m
}

func isWave(job *config.Job) bool { return job.Extrapolation.Model == config.WaveModel }

// distances returns the positions of a measured scan, from near to far, to 0.1 mm where they are free to choose.
func distances(e *config.Extrapolation) []float64 {
	if e.Step == 0 {
		chosen := extrapolate.Distances(float64(e.Start), float64(e.Stop), e.Points)
		for i := 1; i < len(chosen)-1; i++ {
			chosen[i] = min(max(math.Round(chosen[i]*1e4)/1e4, chosen[0]), chosen[len(chosen)-1])
		}
		return slices.Compact(chosen)
	}
	all := make([]float64, int(math.Round(float64((e.Stop-e.Start)/e.Step)))+1)
	for i := range all {
		all[i] = math.Round(float64(e.Start+config.Metres(i)*e.Step)*1e9) / 1e9
	}
	return all
}

// maxSteps bounds a plan, which is held and stored whole.
const maxSteps = 100_000

func steps(in analysis.Input, keys []pairs.Key) (p plan.Plan, page view.Page, err error) {
	job, e := in.Job, in.Job.Extrapolation
	segments, err := analysis.Segments(job, job.Frequency, false)
	if err != nil {
		return p, page, err
	}
	grid, positionsM := analysis.Grid(segments), distances(e)
	if count := len(keys) * len(positionsM); count > maxSteps {
		return p, page, job.Errorf("extrapolation", "%d pairs at %d distances make %d steps, and the most is %d; use fewer distances, antennas or repeats",
			len(keys), len(positionsM), count, maxSteps)
	}
	if err := requireEnough(job, positionsM, grid[0]); err != nil {
		return p, page, err
	}
	where := " on the rail"
	if job.Geometry.TxHeight > 0 {
		where += fmt.Sprintf(" at heights of %v and %v", job.Geometry.TxHeight, job.Geometry.RxHeight)
	}
	var previous *pairs.Key
	for i, key := range keys {
		p.Mountings = append(p.Mountings, pairs.Mounting(job, key, previous, where))
		for _, positionM := range positionsM {
			p.Steps = append(p.Steps, step(i, key, positionM, sweep.Measurement, segments))
		}
		if e.DriftCheck {
			p.Steps = append(p.Steps, step(i, key, positionsM[0], sweep.Drift, segments))
		}
		previous = &keys[i]
	}
	page.Facts = []view.Fact{
		{Name: "sweep", Value: analysis.Points(grid)},
		{Name: "scan", Value: fmt.Sprintf("%d distances from %v to %v", len(positionsM), e.Start, e.Stop)},
		{Name: "model", Value: describe(e)},
	}
	page.Warnings = planWarnings(job, keys, positionsM, grid)
	return p, page, nil
}

func step(mounting int, key pairs.Key, positionM float64, role sweep.Role, segments []instruments.Stimulus) plan.Step {
	label := key.Label()
	label.Role, label.Place = role, sweep.Place{Has: sweep.Distance, DistanceM: positionM}
	return plan.Step{Mounting: mounting, Axes: []plan.Position{{Axis: plan.Distance, Value: positionM}}, Segments: segments, Label: label}
}

// requireEnough refuses, before anything moves, a scan that the model could not fit.
func requireEnough(job *config.Job, positionsM []float64, frequencyHz float64) error {
	blank := extrapolate.Scan{
		DistanceM: curve.Map(positionsM, slant(job)), FrequencyHz: []float64{frequencyHz},
		S21: slices.Repeat([][]complex128{{1}}, len(positionsM)),
	}
	_, err := newModel(job, blank, 0)
	return explain(job, "the scan", err)
}

// slant returns the length of the direct ray for a distance along the rail.
func slant(job *config.Job) func(float64) float64 {
	return func(distanceM float64) float64 {
		return gain.SlantDistance(distanceM, float64(job.Geometry.TxHeight), float64(job.Geometry.RxHeight))
	}
}

func options(job *config.Job, apertureM float64) extrapolate.Options {
	e := job.Extrapolation
	o := extrapolate.Options{Order: e.Order.Fixed}
	switch e.Order.Rule {
	case config.FTest:
		o.Rule = extrapolate.FTest
	case config.AIC:
		o.Rule = extrapolate.AIC
	}
	switch {
	case e.FitStart > 0:
		o.StartM = slant(job)(float64(e.FitStart))
	case e.Span == "all":
		o.StartM = math.SmallestNonzeroFloat64
	}
	if e.FitStop > 0 {
		o.StopM = slant(job)(float64(e.FitStop))
	}
	if e.Span != "all" {
		o.ApertureM = apertureM
	}
	if job.Geometry.Metal() {
		o.TxHeightM, o.RxHeightM = float64(job.Geometry.TxHeight), float64(job.Geometry.RxHeight)
	}
	return o
}

func newModel(job *config.Job, scan extrapolate.Scan, apertureM float64) (extrapolate.Model, error) {
	if isWave(job) {
		return extrapolate.Wave(scan, options(job, apertureM))
	}
	return extrapolate.Polynomial(scan, options(job, apertureM))
}

// needs returns the fewest distances that the job's model can fit at an order.
func needs(job *config.Job, order int) int {
	o := options(job, 0)
	if o.Order = order; isWave(job) {
		return o.WaveNeeds()
	}
	return o.PolynomialNeeds()
}

// explain words a model's refusal.
func explain(job *config.Job, what string, err error) error {
	var few extrapolate.TooFewError
	if !errors.As(err, &few) {
		return err
	}
	e, wayOut := job.Extrapolation, "measure at more distances"
	if e.FitStart > 0 || e.FitStop > 0 {
		wayOut = "widen fit_start and fit_stop"
	}
	if e.Order.Fixed > 2 {
		wayOut += ", or lower the order"
	}
	return job.Errorf("extrapolation", "the %s model needs %d or more distances here, and %s has %d to fit; %s", e.Model, few.Need, what, few.Have, wayOut)
}

// aperture returns the job's, or else the larger of the two antennas' sizes. It may be zero.
func aperture(job *config.Job, key pairs.Key) float64 {
	return float64(cmp.Or(job.Extrapolation.Aperture, max(job.Antenna(key.Tx).Size, job.Antenna(key.Rx).Size)))
}

func describe(e *config.Extrapolation) string {
	if e.Order.Fixed > 0 {
		return fmt.Sprintf("%s, order %d", e.Model, e.Order.Fixed)
	}
	return e.Model + ", order by " + e.Order.Rule
}
