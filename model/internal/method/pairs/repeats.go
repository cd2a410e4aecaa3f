package pairs

import (
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
)

// averageRepeats makes one coupling of each pair's repeats, which share a grid.
// Their scatter becomes a term. The other terms are averaged and not reduced,
// as most of them recur with each mounting.
func averageRepeats(couplings []Coupling) []Coupling {
	var groups [][]Coupling
	for _, c := range couplings {
		at := slices.IndexFunc(groups, func(g []Coupling) bool { return g[0].Tx == c.Tx && g[0].Rx == c.Rx })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], c)
	}
	return curve.Map(groups, func(repeats []Coupling) Coupling {
		mean := repeats[0]
		if len(repeats) == 1 {
			return mean
		}
		products := curve.Map(repeats, func(c Coupling) []float64 { return c.ProductDB })
		mean.ProductDB = curve.Mean(products)
		mean.PhaseRad = meanPhase(curve.Map(repeats, func(c Coupling) []float64 { return c.PhaseRad }))
		mean.Terms = append(meanTerms(repeats), analysis.Term{
			Name: "repeatability", StandardDB: uncertainty.OfMean(products),
			Dof: curve.Constant(len(mean.ProductDB), float64(len(repeats)-1)),
		})
		return mean
	})
}

func meanTerms(repeats []Coupling) []analysis.Term {
	var terms []analysis.Term
	var sizes [][][]float64
	for _, c := range repeats {
		for _, t := range c.Terms {
			at := slices.IndexFunc(terms, func(other analysis.Term) bool { return other.Name == t.Name })
			if at < 0 {
				at, terms, sizes = len(terms), append(terms, t), append(sizes, nil)
			}
			sizes[at] = append(sizes[at], t.StandardDB)
		}
	}
	for i := range terms {
		terms[i].StandardDB = curve.Mean(sizes[i])
	}
	return terms
}

// meanPhase ignores whole turns between the repeats, as only a phase's change over frequency is used.
func meanPhase(phases [][]float64) []float64 {
	if slices.ContainsFunc(phases, func(p []float64) bool { return p == nil }) {
		return nil
	}
	return curve.Mean(curve.Map(phases, func(phase []float64) []float64 {
		turns := math.Round((phase[0] - phases[0][0]) / (2 * math.Pi))
		return curve.Map(phase, func(p float64) float64 { return p - 2*math.Pi*turns })
	}))
}
