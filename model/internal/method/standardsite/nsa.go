package standardsite

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/heightscan"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/plan"
	"antcal/model/result"
	"antcal/model/view"
)

var (
	nsaDeviation   = result.Quantity{Key: "nsa_deviation_db", Label: "NSA − theory", Unit: "dB"}
	nsaMeasured    = result.Quantity{Key: "nsa_db", Label: "NSA", Unit: "dB"}
	nsaTheory      = result.Quantity{Key: "nsa_theory_db", Label: "NSA theory", Unit: "dB"}
	nsaUncertainty = result.Quantity{Key: "nsa_uncertainty_db", Label: "U of NSA", Unit: "dB"}
)

const defaultToleranceDB = 4

// Method returns standard-site: three antennas or more give their gains, and a
// pair of known antennas gives the site's normalized attenuation.
func Method(job *config.Job) analysis.Method {
	m := pairs.Method(Stage())
	if job.NSA == nil {
		return m
	}
	gains := m
	m.Attachments = func(*config.Job) []string { return slices.Compact([]string{job.NSA.TxFile, job.NSA.RxFile}) }
	m.Plan = func(in analysis.Input) (p plan.Plan, page view.Page, err error) {
		if key, only := onlyPair(job); only {
			keys := slices.Repeat([]pairs.Key{key}, job.Repeats)
			for i := range keys {
				keys[i].Repeat = i
			}
			p, page, err = steps(in, keys)
		} else {
			p, page, err = gains.Plan(in)
		}
		if err != nil {
			return p, page, err
		}
		if !slices.ContainsFunc(p.Steps, func(s plan.Step) bool { return isChecked(job, pairs.KeyOf(s.Label), pairs.KeyOf(s.Label)) }) {
			return p, page, noSuchPair(job)
		}
		_, _, err = knownPair(in, pairs.KeyOf(p.Steps[0].Label), []float64{float64(job.Frequency.Start), float64(job.Frequency.Stop)})
		return p, page, err
	}
	m.Analyze = func(in analysis.Input) (*result.Result, error) { return analyze(in, gains) }
	return m
}

// onlyPair returns the pair of a job that has just one, and so checks the site and calibrates nothing.
func onlyPair(job *config.Job) (pairs.Key, bool) {
	var keys []pairs.Key
	for _, d := range job.Data {
		keys = append(keys, pairs.Key{Tx: d.Tx, Rx: d.Rx})
	}
	for _, p := range job.Pairs {
		keys = append(keys, pairs.Key{Tx: p.Tx, Rx: p.Rx})
	}
	if keys == nil && len(job.Antennas) == 2 {
		keys = []pairs.Key{{Tx: cmp.Or(job.NSA.Tx, job.Antennas[0].Name), Rx: cmp.Or(job.NSA.Rx, job.Antennas[1].Name)}}
	}
	if keys = slices.Compact(keys); len(keys) != 1 {
		return pairs.Key{}, false
	}
	return keys[0], true
}

// isChecked reports whether a pair is the one that [nsa] names, either way round. By default that is the first.
func isChecked(job *config.Job, key, first pairs.Key) bool {
	tx, rx := cmp.Or(job.NSA.Tx, first.Tx), cmp.Or(job.NSA.Rx, first.Rx)
	return key.Tx == tx && key.Rx == rx || key.Tx == rx && key.Rx == tx
}

func noSuchPair(job *config.Job) error {
	return job.Errorf("nsa.tx", "the job has no pair of %q and %q; correct the names", job.NSA.Tx, job.NSA.Rx)
}

func knownPair(in analysis.Input, first pairs.Key, gridHz []float64) (tx, rx analysis.Known, err error) {
	n := in.Job.NSA
	if tx, err = analysis.CertifiedBy(in, "nsa.tx_file", config.Reference{Antenna: cmp.Or(n.Tx, first.Tx), File: n.TxFile, Layout: n.Layout}, gridHz); err != nil {
		return tx, rx, err
	}
	rx, err = analysis.CertifiedBy(in, "nsa.rx_file", config.Reference{Antenna: cmp.Or(n.Rx, first.Rx), File: n.RxFile, Layout: n.Layout}, gridHz)
	return tx, rx, err
}

// siteCheck is the normalized site attenuation of the checked pair.
type siteCheck struct {
	rx       string
	curve    result.Curve
	verdict  *view.Verdict
	warnings []string
}

// checkSite returns nil while the pair is not complete. It needs factors from elsewhere:
// those of this very scan would give back the theory on any site.
func checkSite(in analysis.Input, all []coupled) (*siteCheck, error) {
	job := in.Job
	repeats := slices.DeleteFunc(slices.Clone(all), func(c coupled) bool { return !isChecked(job, c.Key, all[0].Key) })
	if len(repeats) == 0 {
		if in.Partial {
			return nil, nil
		}
		return nil, noSuchPair(job)
	}
	first := repeats[0]
	grid := first.FrequencyHz
	for _, c := range repeats {
		if err := analysis.RequireSameGrid(first.Source, grid, c.Source, c.FrequencyHz); err != nil {
			return nil, err
		}
	}
	tx, rx, err := knownPair(in, all[0].Key, grid)
	if err != nil {
		return nil, err
	}
	declared, err := analysis.Declared(job, grid, first.DistanceM)
	if err != nil {
		return nil, err
	}
	declared = append(declared, in.LoadMismatch.Terms(grid)...)
	tops := curve.Map(repeats, func(c coupled) []float64 { return c.topDB })
	if len(tops) > 1 {
		declared = append(declared, analysis.Term{Name: "repeatability", StandardDB: uncertainty.OfMean(tops), Dof: curve.Constant(len(grid), float64(len(tops)-1))})
	}
	topDB, bestDB := curve.Mean(tops), curve.Mean(curve.Map(repeats, func(c coupled) []float64 { return c.bestDB }))
	toleranceDB, lossDB := cmp.Or(float64(job.NSA.Tolerance), defaultToleranceDB), -10*math.Log10(job.Geometry.PolarizationLossFactor)
	v := &view.Verdict{Rule: fmt.Sprintf("normalized site attenuation within ±%g dB of theory", toleranceDB), Unit: "dB", Margin: math.Inf(1)}
	var measured, theory, deviation []float64
	for i, f := range grid {
		measured = append(measured, heightscan.NormalizedAttenuationDB(topDB[i]+lossDB, tx.GainDBi[i]+rx.GainDBi[i], f))
		theory = append(theory, heightscan.NormalizedAttenuationDB(bestDB[i], 0, f))
		deviation = append(deviation, measured[i]-theory[i])
		if margin := toleranceDB - math.Abs(deviation[i]); margin < v.Margin {
			v.Margin, v.FrequencyHz = margin, f
		}
	}
	v.Pass = v.Margin >= 0
	s := &siteCheck{rx: first.Rx, verdict: v, warnings: slices.Compact(slices.Concat(tx.Warnings, rx.Warnings))}
	s.curve = result.Curve{Antenna: cmp.Or(first.Tx, "tx") + " + " + cmp.Or(first.Rx, "rx"), FrequencyHz: grid, Columns: []result.Column{
		{Quantity: nsaDeviation, Values: deviation}, {Quantity: nsaMeasured, Values: measured}, {Quantity: nsaTheory, Values: theory},
	}}
	analysis.AddBudget(job, &s.curve, analysis.Weigh(1, slices.Concat(tx.Terms, rx.Terms, declared)...))
	return s, nil
}

func analyze(in analysis.Input, gains analysis.Method) (*result.Result, error) {
	all, warnings, err := coupleAll(in)
	if err != nil {
		return nil, err
	}
	r := &result.Result{Warnings: warnings}
	if _, only := onlyPair(in.Job); !only {
		if r, err = gains.Analyze(in); err != nil {
			return nil, err
		}
	}
	s, err := checkSite(in, all)
	if s == nil {
		return r, err
	}
	r.Verdict, r.Warnings = s.verdict, append(r.Warnings, s.warnings...)
	at := slices.IndexFunc(r.Curves, func(c result.Curve) bool {
		return c.Antenna == s.rx && analysis.SameGrid(c.FrequencyHz, s.curve.FrequencyHz)
	})
	if at < 0 {
		r.Curves = append(r.Curves, s.curve)
		return r, nil
	}
	for _, column := range s.curve.Columns {
		if column.Quantity == result.Uncertainty {
			column.Quantity = nsaUncertainty
		}
		r.Curves[at].Add(column.Quantity, column.Values)
	}
	return r, nil
}
