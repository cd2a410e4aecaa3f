package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
	"antcal/model/result"
	"antcal/model/view"
)

const maxGridPoints = 100_001

// regrid puts a result on the multiples of a step. It gives the result new curves, and returns the warnings that it added.
func regrid(r *result.Result, stepHz float64) (warnings []string, err error) {
	r.Curves = slices.Clone(r.Curves)
	between := false
	for i, c := range r.Curves {
		fromHz, toHz := c.FrequencyHz[0], c.FrequencyHz[len(c.FrequencyHz)-1]
		if count := (toHz - fromHz) / stepHz; !(stepHz >= 1 && count < maxGridPoints) {
			return nil, refuse("a step of %s makes more than %d frequencies, or is below 1 Hz; use a larger --step", analysis.Hz(stepHz), maxGridPoints)
		}
		grid, skipped := curve.Multiples(c.FrequencyHz, stepHz)
		switch {
		case len(grid.At) == 0 && skipped > 0:
			return nil, refuse("%s has too few frequencies to interpolate between; leave out --step", c.Antenna)
		case len(grid.At) == 0:
			return nil, refuse("%s spans %s, which holds no multiple of %s, and nothing is extrapolated; use a smaller --step", c.Antenna, analysis.Span(fromHz, toHz), analysis.Hz(stepHz))
		case skipped > 0:
			warnings = append(warnings, fmt.Sprintf("%s: %d round frequencies are left out, as the data there is too sparse to interpolate", c.Antenna, skipped))
		}
		r.Curves[i], between = resample(c, grid), between || grid.Interpolates()
	}
	how := "all of them frequencies of the data"
	if between {
		how = "interpolated linearly; the uncertainty is the larger neighbour's, with a term for the interpolation"
	}
	r.Facts = append(slices.Clip(r.Facts), view.Fact{Name: "frequency grid", Value: "multiples of " + analysis.Hz(stepHz) + ", " + how})
	r.Warnings = slices.Concat(r.Warnings, warnings)
	return warnings, nil
}

func resample(c result.Curve, grid curve.Grid) result.Curve {
	// errorDB gives, for each uncertainty, the largest interpolation error of the columns that it serves.
	errorDB := map[string][]float64{}
	for _, column := range c.Columns {
		u := c.UncertaintyOf(column.Quantity)
		if u.Values == nil {
			continue
		}
		own := grid.Error(column.Values)
		for k, other := range errorDB[u.Key] {
			own[k] = max(own[k], other)
		}
		errorDB[u.Key] = own
	}
	out := result.Curve{Antenna: c.Antenna, FrequencyHz: grid.At}
	if c.Budget != nil {
		out.Budget = resampleBudget(c.Budget, grid, errorDB[result.Uncertainty.Key])
	}
	for _, column := range c.Columns {
		var values []float64
		switch key := column.Key; {
		case key == result.Uncertainty.Key && c.Budget != nil:
			values = out.Budget.ExpandedDB
		case column.IsUncertainty():
			values = widened(grid.Larger(column.Values)(column.Values), errorDB[key], func(int) float64 { return 2 })
		case strings.HasPrefix(key, "peak_") && column.Unit == "deg", key == "extrema", key == "height_m":
			values = grid.Steady(column.Values) // these jump from one lobe or extremum to another
		case column.Unit == "deg" && !strings.HasPrefix(key, "beamwidth"):
			values = grid.PhaseDeg(column.Values)
		default:
			values = grid.Linear(column.Values)
		}
		out.Add(column.Quantity, values)
	}
	return out
}

// widened adds the interpolation, a rectangular term of half-width errorDB, to uncertainties of some coverage.
func widened(uDB, errorDB []float64, coverage func(k int) float64) []float64 {
	for k := range min(len(uDB), len(errorDB)) {
		uDB[k] = uncertainty.WithRectangular(uDB[k], coverage(k), errorDB[k])
	}
	return uDB
}

// resampleBudget takes each budget whole from the less certain neighbour, so that it still adds up.
func resampleBudget(b *result.Budget, grid curve.Grid, errorDB []float64) *result.Budget {
	pick, points := grid.Larger(b.ExpandedDB), len(grid.At)
	out := &result.Budget{Dof: pick(b.Dof), Coverage: pick(b.Coverage), Undeclared: b.Undeclared}
	standard, expanded := func(int) float64 { return 1 }, func(k int) float64 { return out.Coverage[k] }
	out.CombinedDB, out.ExpandedDB = widened(pick(b.CombinedDB), errorDB, standard), widened(pick(b.ExpandedDB), errorDB, expanded)
	for _, t := range b.Terms {
		t.StandardDB, t.Sensitivity, t.Dof = pick(t.StandardDB), pick(t.Sensitivity), pick(t.Dof)
		out.Terms = append(out.Terms, t)
	}
	if !grid.Interpolates() {
		out.MonteCarloDB = pick(b.MonteCarloDB) // it checked a budget without the next term
		return out
	}
	out.Terms = append(out.Terms, result.Term{
		Name: "round frequencies", Source: analysis.FromData, Distribution: string(uncertainty.Rectangular),
		StandardDB: widened(make([]float64, points), errorDB, standard), Sensitivity: curve.Constant(points, 1), Dof: curve.Constant(points, math.Inf(1)),
	})
	return out
}
