// Package quasifree is the method of Maeda et al.: a free-space antenna factor from a
// height scan over metal, by substitution for a standard dipole.
package quasifree

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
	"antcal/model/result"
	"antcal/model/view"
)

// Method returns the method, which is the same for every job.
func Method(*config.Job) analysis.Method {
	return analysis.Method{Plan: steps, Analyze: analyze, Diagnose: diagnose, Attachments: wires.Attachments, Simulate: simulate}
}

var (
	plainFactor  = result.Quantity{Key: "plain_af_db_per_m", Label: "Plain mean", Unit: "dB/m"}
	extremaCount = result.Quantity{Key: "extrema", Label: "Extrema"}
	usedHeight   = result.Quantity{Key: "height_m", Label: "Height", Unit: "m"}
	slope        = result.Quantity{Key: "slope_db_per_m", Label: "Slope", Unit: "dB/m"}
)

// outcome is one antenna at one frequency.
type outcome struct {
	scan
	// estimates has one for each profile that gave one. Problem says why another did not.
	estimates []estimate
	problem   error
}

func outcomeAt(in analysis.Input, std *standard, antenna string, i int) (o outcome, err error) {
	if o.scan, err = scanAt(in, std, antenna, i); err != nil {
		return o, err
	}
	if len(o.profiles) == 0 && len(o.own) > 0 {
		o.problem = errors.New("the standard was not read at the same heights; add field_dbuv_per_m or open_circuit_dbuv, or name the standard's rx under [reference]")
	}
	for _, p := range o.profiles {
		if e, err := estimateOf(in.Job, antenna, p, std.gridHz[i]); err != nil {
			o.problem = err
		} else {
			o.estimates = append(o.estimates, e)
		}
	}
	return o, nil
}

// mean averages a figure over the repeats.
func (o outcome) mean(of func(estimate) float64) (mean float64) {
	for _, e := range o.estimates {
		mean += of(e) / float64(len(o.estimates))
	}
	return mean
}

func (o outcome) factorDB() float64 { return o.mean(func(e estimate) float64 { return e.factorDB }) }

func prepare(in analysis.Input, gridHz []float64) (*standard, error) {
	key := fmt.Sprint("quasi-free standard ", len(gridHz), gridHz[0], gridHz[len(gridHz)-1])
	heights := len(in.Sweeps) / 2
	if options(in.Job).Simple() {
		heights = 1
	}
	return analysis.Cached(in, key, nil, func() (*standard, error) { return newStandard(in, gridHz, heights) })
}

func analyze(in analysis.Input) (*result.Result, error) {
	antennas, grid, err := contents(in)
	if err != nil {
		return nil, err
	}
	r := &result.Result{}
	if len(antennas) == 0 {
		r.Warnings = []string{"no antenna under calibration has been scanned yet, so there is no result"}
		return r, nil
	}
	std, err := prepare(in, grid)
	if err != nil {
		return nil, err
	}
	r.Warnings = slices.Concat(siteWarnings(in.Job, grid), std.warnings)
	if in.Origin == result.Simulated {
		r.Warnings = append(r.Warnings, wires.SimulatedWarnings(in.Job)...)
	}
	for _, antenna := range antennas {
		outcomes := make([]outcome, len(grid))
		err := analysis.Each(len(grid), func(i int) (err error) {
			outcomes[i], err = outcomeAt(in, std, antenna, i)
			return err
		})
		if err != nil {
			return nil, err
		}
		if err := addAntenna(in, r, std, antenna, outcomes); err != nil {
			return nil, err
		}
	}
	r.Facts = []view.Fact{{Name: "procedure", Value: cmp.Or(options(in.Job).Procedure, "accurate")}}
	return r, nil
}

func addAntenna(in analysis.Input, r *result.Result, std *standard, antenna string, outcomes []outcome) error {
	job, grid := in.Job, std.gridHz
	var rows []int
	for i, o := range outcomes {
		if o.estimates != nil {
			rows = append(rows, i)
		}
	}
	problem := antenna + ": no reading lies within [height_scan]; widen it"
	if first := slices.IndexFunc(outcomes, func(o outcome) bool { return o.problem != nil }); first >= 0 {
		where := analysis.Where(grid, func(i int) bool { return outcomes[i].problem != nil })
		problem = fmt.Sprintf("%s: a scan gives no result %s. At %s, %v", antenna, where, analysis.Hz(grid[first]), outcomes[first].problem)
		r.Warnings = append(r.Warnings, problem)
	}
	if rows == nil {
		if in.Partial {
			return nil
		}
		return analysis.DataErrorf("%s", problem)
	}
	outcomes, grid = analysis.Pick(outcomes, rows), analysis.Pick(grid, rows)
	terms, err := analysis.Declared(job, grid, float64(job.Geometry.Distance))
	if err != nil {
		return err
	}
	terms = append(terms, in.LoadMismatch.Terms(grid)...)
	standardTerms := [...][]analysis.Term{field: nil, openCircuit: std.openTerms, loaded: std.terms}[outcomes[0].kind]
	for _, t := range standardTerms {
		t.StandardDB = analysis.Pick(t.StandardDB, rows)
		terms = append(terms, t)
	}
	if outcomes[0].kind == field && (job.Reference != nil || len(job.Dipoles) > 0 || readsOpenCircuit(job)) {
		r.Warnings = append(r.Warnings, antenna+": the data gives the field itself, so the job's standard antenna is not used; remove it")
	}
	gainDBi := make([]float64, len(grid))
	for i, o := range outcomes {
		gainDBi[i] = gain.FactorDB(o.factorDB(), grid[i])
	}
	c := analysis.GainCurve(job, antenna, grid, gainDBi, nil, analysis.Weigh(1, append(ownTerms(job, outcomes), terms...)...))
	c.Columns[0], c.Columns[1] = c.Columns[1], c.Columns[0] // the factor is what this method finds
	if options(job).Simple() {
		c.Add(usedHeight, column(outcomes, func(e estimate) float64 { return e.HeightM }))
		c.Add(slope, column(outcomes, func(e estimate) float64 { return e.SlopeDBPerM }))
	} else {
		c.Add(plainFactor, column(outcomes, func(e estimate) float64 { return e.PlainDB }))
		c.Add(extremaCount, curve.Map(outcomes, func(o outcome) float64 { return float64(len(o.estimates[0].Extrema)) }))
	}
	r.Curves, r.Warnings = append(r.Curves, c), append(r.Warnings, scanWarnings(job, antenna, grid, outcomes)...)
	return nil
}

func column(outcomes []outcome, of func(estimate) float64) []float64 {
	return curve.Map(outcomes, func(o outcome) float64 { return o.mean(of) })
}

// ownTerms are those that the scans themselves show.
func ownTerms(job *config.Job, outcomes []outcome) (terms []analysis.Term) {
	const flat = uncertainty.Rectangular
	toleranceM := float64(options(job).HeightTolerance)
	scatter := analysis.Term{Name: "repeatability", StandardDB: make([]float64, len(outcomes)), Dof: make([]float64, len(outcomes))}
	for i, o := range outcomes {
		if len(o.estimates) > 1 {
			repeats := curve.Map(o.estimates, func(e estimate) []float64 { return []float64{e.factorDB} })
			scatter.StandardDB[i], scatter.Dof[i] = uncertainty.OfMean(repeats)[0], float64(len(repeats)-1)
		}
	}
	return slices.DeleteFunc([]analysis.Term{
		{Name: "noise", StandardDB: column(outcomes, func(e estimate) float64 { return e.NoiseDB }), Dof: column(outcomes, func(e estimate) float64 {
			if e.Ripple == nil {
				return 0
			}
			return e.Ripple.Dof
		})},
		{Name: "ripple left", Distribution: flat, StandardDB: column(outcomes, func(e estimate) float64 { return e.leftDB / flat.Divisor() })},
		{Name: "height", Source: analysis.FromJob, Distribution: flat, StandardDB: column(outcomes, func(e estimate) float64 {
			return math.Abs(e.SlopeDBPerM) * toleranceM / flat.Divisor()
		})},
		scatter,
	}, func(t analysis.Term) bool { return slices.Max(t.StandardDB) == 0 })
}

// roughDB is far above the noise of a receiver, and the misfit of a dipole's ripple.
const roughDB = 0.2

func scanWarnings(job *config.Job, antenna string, gridHz []float64, outcomes []outcome) (warnings []string) {
	warn := func(format string, holds func(o outcome, e estimate) bool) {
		where := analysis.Where(gridHz, func(i int) bool {
			return slices.ContainsFunc(outcomes[i].estimates, func(e estimate) bool { return holds(outcomes[i], e) })
		})
		if where != "" {
			warnings = append(warnings, antenna+": "+fmt.Sprintf(format, where))
		}
	}
	warn("some readings %s have none of the standard at the same height, and are left out; scan both at the same heights",
		func(o outcome, _ estimate) bool { return o.unmatched > 0 })
	warn("the factor does not follow a ripple of period λ/2 %s; check the units of frequency and height, the cable's route, and for interference",
		func(_ outcome, e estimate) bool { return e.Ripple != nil && e.Ripple.NoiseDB > roughDB })
	warn("over a tenth of the readings are stray %s, and are left out; raise the power, or look for interference",
		func(_ outcome, e estimate) bool {
			return e.Ripple != nil && float64(e.Ripple.Strays()) > e.Ripple.Dof/10
		})
	// Even a very short dipole has more, and only an array or an amplifier gives so much.
	const leastGainDBi, mostGainDBi = -80, 15
	if where := analysis.Where(gridHz, func(i int) bool {
		gainDBi := gain.FactorDB(outcomes[i].factorDB(), gridHz[i])
		return gainDBi < leastGainDBi || gainDBi > mostGainDBi
	}); where != "" {
		warnings = append(warnings, fmt.Sprintf("%s: no passive dipole has such a factor %s; check which column is the field, and that the levels are in dBµV and not dBm", antenna, where))
	}
	return append(warnings, kindWarnings(job, antenna)...)
}

func kindWarnings(job *config.Job, antenna string) []string {
	if kind := job.Antenna(antenna).Kind; options(job).Simple() && kind != "" && kind != "dipole" {
		return []string{fmt.Sprintf("%s is of kind %s, but the quasi-free-space heights are a dipole's; use the accurate procedure", antenna, kind)}
	}
	return nil
}

// leastWavelengths of separation keep the coupling to the source under 0.1 dB.
const leastWavelengths = 5

func siteWarnings(job *config.Job, gridHz []float64) (warnings []string) {
	distanceM := float64(job.Geometry.Distance)
	if where := analysis.Where(gridHz, func(i int) bool { return distanceM > 0 && distanceM < leastWavelengths*gain.Wavelength(gridHz[i]) }); where != "" {
		warnings = append(warnings, fmt.Sprintf("the separation of %s is under 5λ %s, so coupling to the source may exceed 0.1 dB; move it to %s",
			analysis.Metres(distanceM), where, analysis.Metres(math.Ceil(10*leastWavelengths*gain.Wavelength(gridHz[0]))/10)))
	}
	if job.Geometry.Vertical() {
		warnings = append(warnings, "the polarization is vertical, in which the cable disturbs the antenna; use horizontal polarization")
	}
	return warnings
}
