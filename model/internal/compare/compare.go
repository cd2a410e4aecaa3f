// Package compare sets results side by side: any two, or an antenna's latest and its earlier ones.
package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/result"
	"antcal/model/view"
)

// Side is a result, and where it came from.
type Side struct {
	Path string
	*result.Result
	// Job is nil for a table.
	Job *config.Job
	// Taken holds the time of each of a run's sweeps. A sweep that is reused keeps its own.
	Taken []time.Time
}

// sharing warns that the errors of two results are partly the same, or returns nil.
func sharing(nameA, nameB string, a, b []time.Time) []string {
	inA, count := map[int64]bool{}, 0
	for _, taken := range a {
		inA[taken.UnixNano()] = true
	}
	for _, taken := range b {
		if inA[taken.UnixNano()] {
			count++
		}
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s and %s share %d of %d sweeps, whose errors cancel in the difference, so they agree better than independent results would",
		nameA, nameB, count, len(b))}
}

// Options narrow a comparison. All may be left out.
type Options struct {
	// AntennaA and AntennaB pick one antenna of each side. AntennaB defaults to AntennaA.
	AntennaA, AntennaB string
	// Quantity is the key of a column.
	Quantity string
	// ToleranceDB, if above zero, decides the verdict in place of E_n.
	ToleranceDB float64
}

// Table reads a certificate, or a result in CSV, with a curve for each of its antennas.
func Table(path string, options datafile.Options) (Side, error) {
	file, err := datafile.Open(path, options)
	if err != nil {
		return Side{}, err
	}
	r := &result.Result{Origin: cmp.Or(result.Origin(file.Declared), result.Files)}
	names := file.Antennas()
	if len(names) == 0 {
		names = []string{""}
	}
	for _, name := range names {
		table, err := file.Of(name).Certificate()
		if err != nil && file.IsPattern() {
			return Side{}, analysis.DataErrorf(`%s is a pattern, and not a table against frequency; to set it against a measured one, write model = %[1]q under [pattern] in that job`, path)
		}
		if err != nil {
			return Side{}, err
		}
		c := result.Curve{Antenna: name, FrequencyHz: table.FrequencyHz}
		c.Add(result.Gain, table.GainDBi)
		c.Add(result.AntennaFactor, table.FactorDBPerM)
		c.Add(result.Uncertainty, table.UncertaintyDB)
		r.Curves = append(r.Curves, c)
	}
	return Side{Path: path, Result: r}, nil
}

func (s Side) names() string {
	return analysis.List(curve.Map(s.Curves, func(c result.Curve) string { return c.Antenna }))
}

// pick returns a side's curves, or the one that is named. A table that names no antenna serves for any.
func (s Side) pick(name string) ([]result.Curve, error) {
	at := slices.IndexFunc(s.Curves, func(c result.Curve) bool { return c.Antenna == name || c.Antenna == "" })
	switch {
	case len(s.Curves) == 0:
		return nil, analysis.DataErrorf("%s has no figures against frequency; compare a result that has", s.Path)
	case name == "":
		return s.Curves, nil
	case at < 0:
		return nil, analysis.DataErrorf("%s has no antenna %q, only %s; name one of those with --antenna or --antenna-b", s.Path, name, s.names())
	}
	return s.Curves[at : at+1], nil
}

// match pairs curves by name. Two lone curves are a pair whatever their names.
func match(a, b Side, o Options) (pairs [][2]result.Curve, warnings []string, err error) {
	curvesA, err := a.pick(o.AntennaA)
	if err != nil {
		return nil, nil, err
	}
	if o.AntennaB == "" && len(b.Curves) > 1 {
		o.AntennaB = o.AntennaA
	}
	curvesB, err := b.pick(o.AntennaB)
	if err != nil {
		return nil, nil, err
	}
	var alone []string
	for _, c := range curvesA {
		at := slices.IndexFunc(curvesB, func(other result.Curve) bool {
			return other.Antenna == c.Antenna || len(curvesA) == 1 && len(curvesB) == 1
		})
		if at < 0 {
			alone = append(alone, c.Antenna)
			continue
		}
		pairs = append(pairs, [2]result.Curve{c, curvesB[at]})
		if titleA, titleB := a.title(c.Antenna, b), b.title(curvesB[at].Antenna, a); titleA != titleB && c.Antenna != "" && curvesB[at].Antenna != "" {
			warnings = append(warnings, fmt.Sprintf("these may be two antennas: %s in %s, and %s in %s", titleA, a.Path, titleB, b.Path))
		}
	}
	if pairs == nil {
		return nil, nil, analysis.DataErrorf("%s has %s, and %s has %s; pick the antenna with --antenna, and with --antenna-b if the second file names it otherwise",
			a.Path, cmp.Or(a.names(), "one unnamed antenna"), b.Path, cmp.Or(b.names(), "one unnamed antenna"))
	}
	for _, c := range curvesB {
		if !slices.ContainsFunc(pairs, func(p [2]result.Curve) bool { return p[1].Antenna == c.Antenna }) {
			alone = append(alone, c.Antenna)
		}
	}
	if alone != nil {
		warnings = append(warnings, "not compared, as only one side has them: "+analysis.List(alone))
	}
	return pairs, warnings, nil
}

// title words an antenna, with its serial number if the other side could state one too.
func (s Side) title(name string, other Side) string {
	if s.Job == nil || other.Job == nil || s.Job.Antenna(name).Serial == "" {
		return name
	}
	return name + " (" + s.Job.Antenna(name).Serial + ")"
}

// kin are the quantities that differ only by a known term, and so share one uncertainty.
var kin = []string{result.Gain.Key, result.AntennaFactor.Key, result.MagneticFactor.Key}

// extract returns a quantity of a curve with its uncertainty. Gain and antenna factor follow from each other.
func extract(c result.Curve, q result.Quantity) agreement.Curve {
	out := agreement.Curve{FrequencyHz: c.FrequencyHz, Values: c.Values(q)}
	other := map[string]result.Quantity{result.Gain.Key: result.AntennaFactor, result.AntennaFactor.Key: result.Gain}[q.Key]
	if out.Values == nil {
		for i, value := range c.Values(other) {
			out.Values = append(out.Values, gain.FactorDB(value, c.FrequencyHz[i])) // the formula is its own inverse
		}
	}
	if out.Values == nil {
		return out
	}
	if first := c.Columns[0].Key; first == q.Key || slices.Contains(kin, first) && slices.Contains(kin, q.Key) {
		out.Expanded = c.Values(result.Uncertainty)
	} else if at := strings.LastIndex(q.Key, "_"); at > 0 {
		out.Expanded = c.Values(result.Quantity{Key: q.Key[:at+1] + result.Uncertainty.Key})
	}
	return out
}

// shared returns the quantity to compare: the one asked for, else the first that both state, else one that follows from them.
func shared(a, b result.Curve, key string) (q result.Quantity, err error) {
	var candidates []result.Quantity
	for _, column := range a.Columns {
		if column.Unit != "deg" && !strings.HasSuffix(column.Key, result.Uncertainty.Key) && b.Values(column.Quantity) != nil {
			candidates = append(candidates, column.Quantity)
		}
	}
	for _, q := range []result.Quantity{result.AntennaFactor, result.Gain} {
		if !slices.Contains(candidates, q) && extract(a, q).Values != nil && extract(b, q).Values != nil {
			candidates = append(candidates, q)
		}
	}
	if len(candidates) == 0 {
		return q, analysis.DataErrorf("they have no quantity in common; compare results of one kind")
	}
	keys := curve.Map(candidates, func(q result.Quantity) string { return q.Key })
	at := slices.Index(keys, cmp.Or(key, keys[0]))
	if at < 0 {
		return q, analysis.DataErrorf("%q is not a level that both have; use one of: %s", key, strings.Join(keys, ", "))
	}
	return candidates[at], nil
}

func subtract(a, b result.Curve, q result.Quantity) (agreement.Difference, error) {
	d := agreement.Subtract(extract(a, q), extract(b, q))
	if len(d.Values) == 0 {
		return d, analysis.DataErrorf("they have values at no common frequency, and nothing is extrapolated: one has %s, the other %s",
			analysis.Points(a.FrequencyHz), analysis.Points(b.FrequencyHz))
	}
	return d, nil
}

var normalisedError = result.Quantity{Key: "en", Label: "E_n"}

// differenceOf names the difference between two values of a quantity.
func differenceOf(q result.Quantity) result.Quantity {
	if strings.HasPrefix(q.Unit, "dB") {
		return result.Quantity{Key: "difference_db", Label: "B - A", Unit: "dB"}
	}
	return result.Quantity{Key: "difference", Label: "B - A", Unit: q.Unit}
}

// Two returns B less A for each antenna that both have.
func Two(a, b Side, o Options) (*result.Result, error) {
	pairs, warnings, err := match(a, b, o)
	if err != nil {
		return nil, err
	}
	r := &result.Result{Method: "compare", Origin: a.Origin, Partial: a.Partial || b.Partial, Warnings: append(warnings, sharing(a.Path, b.Path, a.Taken, b.Taken)...)}
	if b.Origin == result.Simulated || a.Origin != result.Simulated && (b.Origin == result.Computed || a.Origin == result.Measured) {
		r.Origin = b.Origin
	}
	for i, s := range []Side{a, b} {
		r.Facts = append(r.Facts, view.Fact{Name: "AB"[i : i+1], Value: strings.Join(append([]string{s.Path}, s.Caveats()...), "; ")})
		for _, warning := range s.Warnings {
			r.Warnings = append(r.Warnings, s.Path+": "+warning)
		}
	}
	summary := view.Table{Title: "Deviation of B from A", Header: []string{"Antenna", "Quantity", "Points", "Mean", "Mean size", "Largest", "at", "Largest E_n"}}
	complete := true
	for _, pair := range pairs {
		name := cmp.Or(pair[0].Antenna, pair[1].Antenna, "antenna")
		q, d, err := between(pair, o)
		if err != nil {
			return nil, fmt.Errorf("%s and %s, for %s: %w", a.Path, b.Path, name, err)
		}
		c := result.Curve{Antenna: name, FrequencyHz: d.FrequencyHz}
		c.Add(differenceOf(q), d.Values)
		c.Add(result.Uncertainty, d.Expanded)
		c.Add(normalisedError, d.En)
		c.Add(result.Quantity{Key: "a_" + q.Key, Label: q.Label + " A", Unit: q.Unit}, d.A)
		c.Add(result.Quantity{Key: "b_" + q.Key, Label: q.Label + " B", Unit: q.Unit}, d.B)
		signed, absolute := d.Mean()
		largest := agreement.Largest(d.Values)
		r.Curves, summary.Rows = append(r.Curves, c), append(summary.Rows, []string{
			name, q.Key, fmt.Sprint(len(d.Values)), analysis.Number(signed, 3), analysis.Number(absolute, 3),
			analysis.Number(d.Values[largest], 3), analysis.Hz(d.FrequencyHz[largest]), largestEn(d),
		})
		for _, gap := range gaps(d, a.Path, b.Path) {
			r.Warnings = append(r.Warnings, name+": "+gap)
		}
		if d.Interpolated {
			r.Facts = append(r.Facts, view.Fact{Name: name, Value: "the grids differ, so the denser one is interpolated"})
		}
		v, whole := verdict(d, o.ToleranceDB)
		if complete = complete && whole; v != nil && (r.Verdict == nil || v.Margin < r.Verdict.Margin) {
			r.Verdict = v
		}
	}
	if r.Tables = []view.Table{summary}; !complete && (r.Verdict == nil || r.Verdict.Pass) {
		r.Verdict = nil
		r.Warnings = append(r.Warnings, "there is no PASS or FAIL without an uncertainty at every point; give a limit such as --tolerance 0.5dB")
	}
	return r, nil
}

func between(pair [2]result.Curve, o Options) (q result.Quantity, d agreement.Difference, err error) {
	if q, err = shared(pair[0], pair[1], o.Quantity); err != nil {
		return q, d, err
	}
	if o.ToleranceDB > 0 && differenceOf(q).Unit != "dB" {
		return q, d, analysis.DataErrorf("%s is not in decibels, so the tolerance cannot apply; pick another column with --quantity", q.Key)
	}
	d, err = subtract(pair[0], pair[1], q)
	return q, d, err
}

func largestEn(d agreement.Difference) string {
	if at := agreement.Largest(d.En); at >= 0 {
		return analysis.Number(math.Abs(d.En[at]), 2)
	}
	return "-"
}

// gaps words what a comparison lacks.
func gaps(d agreement.Difference, nameA, nameB string) (warnings []string) {
	points := len(d.Values)
	if d.UnstatedA == points && d.UnstatedB == points {
		warnings = append(warnings, fmt.Sprintf("neither %s nor %s states an uncertainty, so there is no E_n", nameA, nameB))
	} else {
		for i, unstated := range []int{d.UnstatedA, d.UnstatedB} {
			if unstated > 0 {
				warnings = append(warnings, fmt.Sprintf("%s states no uncertainty at %d of %d points, so E_n there rests on the other's alone, and is too large",
					[]string{nameA, nameB}[i], unstated, points))
			}
		}
	}
	if d.Skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("only %s are compared; %d lack a value on one side, and nothing is extrapolated", analysis.Points(d.FrequencyHz), d.Skipped))
	}
	return warnings
}

// verdict is nil if no point has a limit. Whole tells whether every point has one.
func verdict(d agreement.Difference, toleranceDB float64) (v *view.Verdict, whole bool) {
	limits, rule := d.Expanded, "|E_n| at most 1"
	if toleranceDB > 0 {
		limits, rule = curve.Constant(len(d.Values), toleranceDB), fmt.Sprintf("difference at most %g dB", toleranceDB)
	}
	margins := agreement.Margins(d.Values, curve.Map(limits, func(limit float64) float64 { return -limit }), limits)
	if at := agreement.Worst(margins); at >= 0 {
		v = &view.Verdict{Pass: margins[at] >= 0, Rule: rule + ", on " + analysis.Points(d.FrequencyHz), Margin: margins[at], Unit: "dB", FrequencyHz: d.FrequencyHz[at]}
	}
	return v, !slices.ContainsFunc(margins, math.IsNaN)
}
