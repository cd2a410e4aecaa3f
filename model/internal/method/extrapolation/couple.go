package extrapolation

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/extrapolate"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/result"
	"antcal/model/view"
)

func couple(in analysis.Input) (pairs.Findings, error) {
	all, err := finished(in)
	if err != nil || len(all) == 0 {
		return pairs.Findings{}, err
	}
	found := pairs.Findings{
		Warnings: warnings(in.Job, all), Tables: []view.Table{summary(all)},
		Facts: []view.Fact{{Name: "extrapolation", Value: describe(in.Job.Extrapolation)}},
	}
	for _, f := range all {
		far := f.sweeps[len(f.sweeps)-1]
		c := pairs.Coupling{
			Key: f.Key, FrequencyHz: f.gridHz, Terms: f.terms(in.Job), DistanceM: f.DistanceM[len(f.DistanceM)-1], Source: far.Source,
			ProductDB: make([]float64, len(f.fits)), TxReflection: pairs.Reflection(far.S11), RxReflection: pairs.Reflection(far.S22),
		}
		for i := range f.fits {
			c.ProductDB[i] = extrapolate.ProductDB(f.fits[i].LevelDB, f.gridHz[i])
		}
		found.Couplings = append(found.Couplings, c)
	}
	if isWave(in.Job) {
		found.Tables = append(found.Tables, centresTable(all))
	}
	return found, nil
}

func (f fitted) terms(job *config.Job) []analysis.Term {
	terms := []analysis.Term{
		{
			Name: "fit residuals", StandardDB: f.column(func(fit extrapolate.Fit) float64 { return fit.NoiseDB }),
			Dof: f.column(func(fit extrapolate.Fit) float64 { return fit.Dof }),
		},
		{Name: "truncation", StandardDB: f.column(func(fit extrapolate.Fit) float64 { return fit.TruncationDB })},
	}
	if isWave(job) {
		terms = append(terms, analysis.Term{Name: "phase stability", Distribution: uncertainty.Rectangular, StandardDB: f.column(extrapolate.Fit.StabilityDB)})
	} else {
		terms = append(terms, analysis.Term{Name: "slow errors", StandardDB: f.column(func(fit extrapolate.Fit) float64 { return fit.SlowDB })})
	}
	if isWave(job) && job.Geometry.Metal() {
		terms = append(terms, analysis.Term{Name: "own image", StandardDB: f.column(func(fit extrapolate.Fit) float64 { return fit.ImageDB })})
	}
	if f.driftDB != nil {
		// The far end was measured last and weighs most, so A0 takes on the whole of a steady drift.
		terms = append(terms, analysis.Term{Name: "drift", StandardDB: f.driftDB})
	}
	return terms
}

// expandedDB is the uncertainty of A0 from the data alone, at about 95 %.
func (s *scan) expandedDB(fit extrapolate.Fit, row int) float64 {
	var driftDB float64
	if s.driftDB != nil {
		driftDB = s.driftDB[row]
	}
	standardDB, dof := uncertainty.Combine([]uncertainty.Component{
		{Contribution: fit.NoiseDB, Dof: fit.Dof}, {Contribution: fit.TruncationDB}, {Contribution: fit.SlowDB},
		{Contribution: fit.StabilityDB()}, {Contribution: fit.ImageDB}, {Contribution: driftDB},
	})
	return uncertainty.Coverage(dof) * standardDB
}

// worst returns the index of the least certain fit, and its uncertainty, which is infinite for a fit that failed.
func (f fitted) worst() (index int, expandedDB float64) {
	for i, fit := range f.fits {
		if math.IsNaN(fit.LevelDB) {
			return i, math.Inf(1)
		}
		if u := f.expandedDB(fit, f.rows[i]); u > expandedDB {
			index, expandedDB = i, u
		}
	}
	return index, expandedDB
}

func summary(all []fitted) view.Table {
	table := view.Table{Title: "Extrapolation", Header: []string{"pair", "distances", "order", "worst U(A0) dB", "at"}}
	for _, f := range all {
		orders := curve.Map(f.fits, func(fit extrapolate.Fit) int { return fit.Order })
		order := fmt.Sprint(slices.Min(orders))
		if highest := slices.Max(orders); highest > slices.Min(orders) {
			order += fmt.Sprint("–", highest)
		}
		i, _ := f.worst()
		table.Rows = append(table.Rows, []string{f.Title(), fmt.Sprint(len(f.DistanceM)), order, analysis.Number(f.expandedDB(f.fits[i], i), 3), analysis.Hz(f.gridHz[i])})
	}
	return table
}

func centresM(fit extrapolate.Fit) float64 { return fit.CentresM }

// centresTable samples the band, as a table of every frequency would bury the result.
func centresTable(all []fitted) view.Table {
	const mostRows = 12
	table := view.Table{Title: "Phase centres, both of a pair together, in m behind the reference points", Header: []string{"pair", "at", "m"}}
	for _, f := range all {
		count := min(len(f.fits), max(2, mostRows/len(all)))
		for n := range count {
			i := n * (len(f.fits) - 1) / max(count-1, 1)
			table.Rows = append(table.Rows, []string{f.Title(), analysis.Hz(f.gridHz[i]), analysis.Number(f.fits[i].CentresM, 3)})
		}
	}
	return table
}

var phaseCentre = result.Quantity{Key: "phase_center_m", Label: "Phase centre", Unit: "m"}

// addCentres gives each antenna its own phase centre, where the pairs determine it. Offsets add as gains in decibels do.
func addCentres(in analysis.Input, r *result.Result) error {
	all, err := finished(in)
	if err != nil || len(all) == 0 {
		return err
	}
	index := map[string]int{}
	var equations []gain.Pair
	var sums [][]float64
	for _, f := range all {
		if !analysis.SameGrid(f.gridHz, all[0].gridHz) {
			return nil
		}
		for _, name := range []string{f.Tx, f.Rx} {
			if _, ok := index[name]; !ok {
				index[name] = len(index)
			}
		}
		equations, sums = append(equations, gain.Pair{Tx: index[f.Tx], Rx: index[f.Rx]}), append(sums, f.column(centresM))
		if in.Job.Method == config.IdenticalPair {
			tx, rx := index[f.Tx], index[f.Rx]
			equations[len(equations)-1].Rx = tx
			equations, sums = append(equations, gain.Pair{Tx: rx, Rx: rx}), append(sums, sums[len(sums)-1])
		}
	}
	centres, _ := gain.NewSolver(len(index), equations, gain.NoReference).Solve(sums, nil)
	for c := range r.Curves {
		if a, ok := index[r.Curves[c].Antenna]; ok && analysis.SameGrid(r.Curves[c].FrequencyHz, all[0].gridHz) {
			r.Curves[c].Add(phaseCentre, centres[a])
		}
	}
	return nil
}
