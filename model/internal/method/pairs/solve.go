package pairs

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/result"
	"antcal/model/view"
)

var (
	product = result.Quantity{Key: "gain_product_db", Label: "Gain product", Unit: "dB"}
	closure = result.Quantity{Key: "closure_db", Label: "Closure", Unit: "dB"}
)

func solve(in analysis.Input, found Findings) (*result.Result, error) {
	r := &result.Result{Warnings: slices.Clone(found.Warnings), Facts: slices.Clone(found.Facts), Tables: slices.Clone(found.Tables)}
	if len(found.Couplings) == 0 {
		r.Warnings = append(r.Warnings, "no pair is complete yet, so there is no result")
		return r, nil
	}
	var pieces []piece
	var products []result.Curve
	for _, couplings := range byBand(found.Couplings) {
		solved, open, err := solveBand(in, couplings, r)
		if err != nil {
			return nil, err
		}
		pieces, products = append(pieces, solved...), append(products, open...)
	}
	if r.Curves = join(in, pieces, r); r.Curves == nil {
		r.Curves = products
		r.Warnings = append(r.Warnings, "the pairs measured so far fix no antenna's gain, so only their products are given")
	}
	return r, nil
}

// byBand sorts couplings into their bands, from the lowest frequency up.
func byBand(couplings []Coupling) [][]Coupling {
	var bands [][]Coupling
	for _, c := range couplings {
		at := slices.IndexFunc(bands, func(band []Coupling) bool { return band[0].Band == c.Band })
		if at < 0 {
			at, bands = len(bands), append(bands, nil)
		}
		bands[at] = append(bands[at], c)
	}
	slices.SortStableFunc(bands, func(a, b []Coupling) int { return cmp.Compare(a[0].FrequencyHz[0], b[0].FrequencyHz[0]) })
	return bands
}

// solveBand splits couplings that must share one grid, or returns their products if they fix no
// antenna yet. It adds its warnings and facts to notes.
func solveBand(in analysis.Input, couplings []Coupling, notes *result.Result) (pieces []piece, open []result.Curve, err error) {
	grid := couplings[0].FrequencyHz
	for _, c := range couplings[1:] {
		if err := analysis.RequireSameGrid(couplings[0].Source, grid, c.Source, c.FrequencyHz); err != nil {
			return nil, nil, err
		}
	}
	notes.Warnings = append(notes.Warnings, mixups(in.Job, couplings)...)
	couplings = averageRepeats(couplings)
	s, err := newSystem(in.Job, curve.Map(couplings, func(c Coupling) Key { return c.Key }), in.Partial)
	if err != nil {
		return nil, nil, err
	}
	var known analysis.Known
	if in.Job.Method == config.ReferenceAntenna {
		if known, err = reference(in, grid); err != nil {
			return nil, nil, err
		}
		notes.Warnings = analysis.AppendNew(notes.Warnings, known.Warnings...)
	}
	lossDB := -10 * math.Log10(in.Job.Geometry.PolarizationLossFactor)
	products := curve.Map(couplings, func(c Coupling) []float64 {
		return curve.Map(c.ProductDB, func(dB float64) float64 { return dB + lossDB })
	})
	gains, residuals := s.Solve(products, known.GainDBi)
	phases := solvePhases(s, couplings, known, notes)
	closureDB := s.Closure(residuals)
	pairTerms, err := termsOfPairs(in, couplings, closureDB, s.Spare())
	if err != nil {
		return nil, nil, err
	}
	for _, name := range s.names {
		a := s.unknown[name]
		if gains[a] == nil {
			continue
		}
		terms := analysis.Weigh(s.ReferenceSensitivity(a), known.Terms...)
		for p := range couplings {
			if weight := s.Sensitivity(a, p); weight != 0 {
				terms = append(terms, analysis.Weigh(weight, pairTerms[p]...)...)
			}
		}
		pieces = append(pieces, piece{
			antenna: name, band: couplings[0].Band, gridHz: grid, terms: terms,
			gainDBi: gains[a], phaseRad: phases[a], matchedDBi: matchedGain(name, gains[a], couplings), closureDB: closureDB,
		})
	}
	if closureDB != nil {
		reportClosure(couplings, residuals, notes)
	}
	if pieces == nil {
		for p, c := range couplings {
			open = append(open, result.Curve{Antenna: c.Tx + " + " + c.Rx, FrequencyHz: grid, Columns: []result.Column{{Quantity: product, Values: products[p]}}})
		}
	}
	return pieces, open, nil
}

// steepestPhaseStep leaves a margin below the half turn at which unwrapping fails.
const steepestPhaseStep = 0.75 * math.Pi

// solvePhases returns a phase for each unknown, nil where the data or the reference gives none.
func solvePhases(s system, couplings []Coupling, known analysis.Known, notes *result.Result) [][]float64 {
	none := make([][]float64, len(s.names))
	if slices.ContainsFunc(couplings, func(c Coupling) bool { return c.PhaseRad == nil }) || known.GainDBi != nil && known.PhaseRad == nil {
		return none
	}
	for _, c := range couplings {
		if step, i := curve.LargestStep(c.PhaseRad); step > steepestPhaseStep {
			notes.Warnings = append(notes.Warnings, fmt.Sprintf(
				"%s: the phase steps by %.0f° at %s, so af_phase_deg may be half a turn off from there on; use more points, and check the distance",
				c.Title(), step*180/math.Pi, analysis.Hz(c.FrequencyHz[i])))
			break
		}
	}
	phases, _ := s.Solve(curve.Map(couplings, func(c Coupling) []float64 { return c.PhaseRad }), known.PhaseRad)
	return phases
}

func termsOfPairs(in analysis.Input, couplings []Coupling, closureDB []float64, spare int) ([][]analysis.Term, error) {
	all := make([][]analysis.Term, len(couplings))
	for p, c := range couplings {
		declared, err := analysis.Declared(in.Job, c.FrequencyHz, c.DistanceM)
		if err != nil {
			return nil, err
		}
		all[p] = slices.Concat(c.Terms, in.LoadMismatch.Terms(c.FrequencyHz), declared)
		if closureDB != nil {
			// One estimate serves every pair, so they divide its degrees of freedom.
			dof := curve.Constant(len(closureDB), float64(spare)/float64(len(couplings)))
			all[p] = append(all[p], analysis.Term{Name: "closure", StandardDB: closureDB, Dof: dof})
		}
	}
	return all, nil
}

// matchedGain takes the antenna's own mismatch out of its gain. It is nil if no reflection was measured.
func matchedGain(name string, gainDBi []float64, couplings []Coupling) []float64 {
	var reflections [][]float64
	for _, c := range couplings {
		if c.Tx == name && c.TxReflection != nil {
			reflections = append(reflections, c.TxReflection)
		}
		if c.Rx == name && c.RxReflection != nil {
			reflections = append(reflections, c.RxReflection)
		}
	}
	if reflections == nil {
		return nil
	}
	matched := curve.Map(curve.Mean(reflections), gain.MismatchLossDB)
	for i := range matched {
		matched[i] += gainDBi[i]
	}
	return matched
}

// poorClosureDB is well beyond what remounting a pair explains.
const poorClosureDB = 0.3

func reportClosure(couplings []Coupling, residuals [][]float64, notes *result.Result) {
	table := view.Table{Title: "Closure", Header: []string{"pair", "worst dB"}}
	var worstDB float64
	for p, c := range couplings {
		pairDB := max(slices.Max(residuals[p]), -slices.Min(residuals[p]))
		table.Rows = append(table.Rows, []string{c.Title(), analysis.Number(pairDB, 3)})
		worstDB = max(worstDB, pairDB)
	}
	notes.Tables = append(notes.Tables, table)
	name := "closure"
	if band := couplings[0].Band; band > 0 {
		name += fmt.Sprintf(", band %d", band+1)
	}
	notes.Facts = append(notes.Facts, view.Fact{Name: name, Value: fmt.Sprintf("%.3f dB", worstDB)})
	if worstDB > poorClosureDB {
		notes.Warnings = append(notes.Warnings, fmt.Sprintf(
			"the spare pairs disagree by up to %.2f dB; look at the closure table, check the alignment and the connectors, and retake the worst pair", worstDB))
	}
}

// Reflection returns the magnitudes of S11 or S22. It is nil if they were not
// measured, which a one-way analyser shows by writing zeros.
func Reflection(s []complex128) []float64 {
	if !slices.ContainsFunc(s, func(value complex128) bool { return value != 0 }) {
		return nil
	}
	return curve.Map(s, cmplx.Abs)
}
