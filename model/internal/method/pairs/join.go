package pairs

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/result"
	"antcal/model/view"
)

var overlap = result.Quantity{Key: "overlap_db", Label: "Band overlap", Unit: "dB"}

// piece is one antenna's result in one band. All but gainDBi may be nil.
type piece struct {
	antenna                                  string
	band                                     int
	gridHz                                   []float64
	gainDBi, phaseRad, matchedDBi, closureDB []float64
	terms                                    []analysis.Weighted
}

func (p piece) startHz() float64 { return p.gridHz[0] }
func (p piece) stopHz() float64  { return p.gridHz[len(p.gridHz)-1] }

// join makes one curve of each antenna's pieces, which come in the order of their first frequencies.
func join(in analysis.Input, pieces []piece, notes *result.Result) (curves []result.Curve) {
	overlaps := view.Table{Title: "Band overlaps", Header: []string{"antenna", "bands", "where", "mean dB", "worst dB"}}
	for len(pieces) > 0 {
		name := pieces[0].antenna
		own := slices.DeleteFunc(slices.Clone(pieces), func(p piece) bool { return p.antenna != name })
		pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.antenna == name })
		whole, spreadDB := own[0], []float64(nil)
		if len(own) > 1 {
			whole, spreadDB = blend(own)
			reportOverlaps(own, &overlaps, notes)
			if gaps := gapsBetween(own); gaps != nil && !in.Partial {
				notes.Warnings = append(notes.Warnings, fmt.Sprintf(
					"no band covers %s for %s, so its curve has a gap and no phase; let the bands overlap", analysis.List(gaps), name))
			}
		}
		c := analysis.GainCurve(in.Job, name, whole.gridHz, whole.gainDBi, whole.phaseRad, whole.terms)
		c.Add(result.MatchedGain, whole.matchedDBi)
		c.Add(closure, whole.closureDB)
		c.Add(overlap, spreadDB)
		curves = append(curves, c)
	}
	if overlaps.Rows != nil {
		notes.Tables = append(notes.Tables, overlaps)
	}
	return curves
}

// blend fades from each band to the next across their overlap, so the curve has no step. It keeps the
// points of the lower band there. The spread between the bands is NaN outside overlaps, and nil if there are none.
func blend(pieces []piece) (whole piece, spreadDB []float64) {
	for _, p := range pieces {
		for _, f := range p.gridHz {
			if n := len(whole.gridHz); n == 0 || f > whole.gridHz[n-1] && !curve.Same(f, whole.gridHz[n-1]) {
				whole.gridHz = append(whole.gridHz, f)
			}
		}
	}
	grid := whole.gridHz
	shares := sharesOf(pieces, grid)
	mix := func(column func(piece) []float64) []float64 {
		return weightedMean(grid, pieces, shares, curve.Map(pieces, column))
	}
	whole.gainDBi = mix(func(p piece) []float64 { return p.gainDBi })
	whole.matchedDBi = mix(func(p piece) []float64 { return p.matchedDBi })
	whole.closureDB = mix(func(p piece) []float64 { return p.closureDB })
	whole.phaseRad = weightedMean(grid, pieces, shares, alignedPhases(pieces))
	variance := make([]float64, len(grid))
	low, high, count := curve.Constant(len(grid), math.Inf(1)), curve.Constant(len(grid), math.Inf(-1)), make([]int, len(grid))
	for b, p := range pieces {
		onto := func(values []float64) []float64 { return curve.Interpolate(p.gridHz, values, grid) }
		for _, t := range p.terms {
			// One certificate serves every band.
			t.Shared = t.Shared || t.Source == analysis.FromCertificate
			whole.terms = append(whole.terms, t.Blend(shares[b], onto))
		}
		for i, gainDBi := range onto(p.gainDBi) {
			if shares[b][i] > 0 {
				offDB := gainDBi - whole.gainDBi[i]
				variance[i] += shares[b][i] * offDB * offDB
				low[i], high[i], count[i] = min(low[i], gainDBi), max(high[i], gainDBi), count[i]+1
			}
		}
	}
	if slices.Max(count) < 2 {
		return whole, nil
	}
	spreadDB = curve.Constant(len(grid), math.NaN())
	for i := range grid {
		if count[i] > 1 {
			spreadDB[i] = high[i] - low[i]
		}
	}
	whole.terms = append(whole.terms, analysis.Weigh(1, analysis.Term{Name: "band overlap", StandardDB: curve.Map(variance, math.Sqrt)})...)
	return whole, spreadDB
}

// sharesOf weights each band by how far a frequency lies from its nearer end, not counting the ends of the whole curve.
func sharesOf(pieces []piece, gridHz []float64) [][]float64 {
	shares := curve.Map(pieces, func(piece) []float64 { return make([]float64, len(gridHz)) })
	first, last := gridHz[0], gridHz[len(gridHz)-1]
	for i, f := range gridHz {
		var total float64
		for b, p := range pieces {
			if !curve.Covers(p.gridHz, f) {
				continue
			}
			depthHz := last - first
			if !curve.Same(p.startHz(), first) {
				depthHz = f - p.startHz()
			}
			if !curve.Same(p.stopHz(), last) {
				depthHz = min(depthHz, p.stopHz()-f)
			}
			shares[b][i] = max(depthHz, 1)
			total += shares[b][i]
		}
		for b := range pieces {
			shares[b][i] /= total
		}
	}
	return shares
}

// weightedMean is nil if no band has the column, and NaN where those that have it do not reach.
func weightedMean(gridHz []float64, pieces []piece, shares, columns [][]float64) []float64 {
	if !slices.ContainsFunc(columns, func(c []float64) bool { return c != nil }) {
		return nil
	}
	mean, total := make([]float64, len(gridHz)), make([]float64, len(gridHz))
	for b, column := range columns {
		if column == nil {
			continue
		}
		for i, value := range curve.Interpolate(pieces[b].gridHz, column, gridHz) {
			if shares[b][i] > 0 {
				mean[i], total[i] = mean[i]+shares[b][i]*value, total[i]+shares[b][i]
			}
		}
	}
	for i := range mean {
		mean[i] /= total[i]
	}
	return mean
}

// alignedPhases shifts each band's phase, which is known only up to a constant, to meet the band
// before. It returns nil if a band has no phase, or shares no frequency with those below it.
func alignedPhases(pieces []piece) [][]float64 {
	var aligned [][]float64
	farthest := 0
	for b, p := range pieces {
		if p.phaseRad == nil {
			return nil
		}
		var offset float64
		if b > 0 {
			differences := differencesOver(pieces[farthest].gridHz, aligned[farthest], p.gridHz, p.phaseRad)
			if differences == nil {
				return nil
			}
			for _, d := range differences {
				offset += d / float64(len(differences))
			}
		}
		aligned = append(aligned, curve.Map(p.phaseRad, func(phase float64) float64 { return phase + offset }))
		if p.stopHz() > pieces[farthest].stopHz() {
			farthest = b
		}
	}
	return aligned
}

// differencesOver returns the lower band's values less the upper's, at those of the upper's points that both cover.
func differencesOver(lowerHz, lower, upperHz, upper []float64) (differences []float64) {
	for i, value := range curve.Interpolate(lowerHz, lower, upperHz) {
		if !math.IsNaN(value) {
			differences = append(differences, value-upper[i])
		}
	}
	return differences
}

// poorOverlapDB is the most by which Joseph and Martens's two sets of antennas disagreed.
const poorOverlapDB = 0.5

func reportOverlaps(pieces []piece, table *view.Table, notes *result.Result) {
	for b, upper := range pieces {
		for _, lower := range pieces[:b] {
			differences := differencesOver(lower.gridHz, lower.gainDBi, upper.gridHz, upper.gainDBi)
			if differences == nil {
				continue
			}
			var meanDB, worstDB float64
			for _, d := range differences {
				meanDB, worstDB = meanDB+math.Abs(d)/float64(len(differences)), max(worstDB, math.Abs(d))
			}
			bands, where := fmt.Sprintf("%d and %d", lower.band+1, upper.band+1), analysis.Span(upper.startHz(), upper.gridHz[len(differences)-1])
			table.Rows = append(table.Rows, []string{upper.antenna, bands, where, analysis.Number(meanDB, 3), analysis.Number(worstDB, 3)})
			if worstDB > poorOverlapDB {
				notes.Warnings = append(notes.Warnings, fmt.Sprintf(
					"%s: bands %s disagree by up to %.2f dB at %s; check their distances and alignment, and remove the reflections", upper.antenna, bands, worstDB, where))
			}
		}
	}
}

// gapsBetween words the stretches between bands that are wider than their own steps.
func gapsBetween(pieces []piece) (gaps []string) {
	reachedHz := pieces[0].stopHz()
	for _, p := range pieces[1:] {
		if n := len(p.gridHz); n > 1 && p.startHz()-reachedHz > 1.5*(p.stopHz()-p.startHz())/float64(n-1) {
			gaps = append(gaps, analysis.Span(reachedHz, p.startHz()))
		}
		reachedHz = max(reachedHz, p.stopHz())
	}
	return gaps
}
