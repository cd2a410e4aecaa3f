package fieldcheck

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// limited is one quantity with its limit lines. What it lacks is nil.
type limited struct {
	name, unit, rule                       string
	values, nominal, lower, upper, margins []float64
}

// worst returns the index of the least margin, or −1 if nothing is judged.
func (l limited) worst() int { return agreement.Worst(l.margins) }

// room is the least margin as a share of the tolerance there, by which decibels and VSWR can be ranked.
func (l limited) room() float64 {
	at, middle := l.worst(), 1.0
	if l.nominal != nil {
		middle = l.nominal[at]
	}
	tolerance := math.Abs(l.upper[at] - middle)
	if !(tolerance > 0) {
		tolerance = middle
	}
	return l.margins[at] / tolerance
}

type judgement struct {
	expectation
	vswr, level limited
	pathDB      []float64
}

// judge sets the limits on a reading's grid. The reading may hold nothing else yet.
func judge(in analysis.Input, got reading) (j judgement, err error) {
	if j.expectation, err = expect(in, got.gridHz); err != nil {
		return j, err
	}
	if j.pathDB, err = pathDB(in, got.gridHz); err != nil {
		return j, err
	}
	check, points := in.Job.Check, len(got.gridHz)
	j.gridHz = got.gridHz
	j.level = limited{name: "coupling", unit: "dB", values: got.levelDB, nominal: j.levelDB}
	if j.pathDB != nil {
		j.level.name = "gain"
	}
	if j.levelDB != nil {
		toleranceDB := curve.Constant(points, float64(check.Tolerance))
		j.level.lower, j.level.upper = combine(j.levelDB, -1, toleranceDB), combine(j.levelDB, 1, toleranceDB)
		j.level.rule = fmt.Sprintf("%s within %g dB of the %s", j.level.name, float64(check.Tolerance), j.against)
	}
	j.vswr = limited{name: "VSWR", unit: "VSWR", values: curve.Map(got.reflection, agreement.VSWR), nominal: curve.Map(j.reflection, agreement.VSWR)}
	var rules []string
	lower, upper := curve.Constant(points, math.NaN()), curve.Constant(points, math.NaN())
	if j.reflection != nil {
		for i, magnitude := range j.reflection {
			lower[i], upper[i] = agreement.VSWRLimits(magnitude, check.ReflectionTolerance)
		}
		rules = append(rules, fmt.Sprintf("|S11| within %g of the %s", check.ReflectionTolerance, j.against))
	}
	if check.MaxVSWR > 0 {
		for i := range upper {
			if !(upper[i] < check.MaxVSWR) {
				upper[i] = check.MaxVSWR
			}
		}
		rules = append(rules, fmt.Sprintf("VSWR at most %g", check.MaxVSWR))
	}
	if rules != nil {
		j.vswr.lower, j.vswr.upper, j.vswr.rule = lower, upper, strings.Join(rules, ", ")
	}
	for _, l := range []*limited{&j.level, &j.vswr} {
		if l.values != nil && l.upper != nil {
			l.margins = agreement.Margins(l.values, l.lower, l.upper)
		}
	}
	switch {
	case j.awaited || got.reflection == nil && got.levelDB == nil:
	case got.reflection == nil:
		j.warnings = append(j.warnings, "S11 was not measured, so VSWR is not judged")
	case j.vswr.upper == nil:
		j.warnings = append(j.warnings, j.source+" holds no VSWR, so that is not judged; set max_vswr under [check]")
	case got.levelDB != nil && j.level.upper == nil:
		j.warnings = append(j.warnings, "with no baseline the coupling is shown, but not judged")
	}
	return j, nil
}

// verdict is nil if nothing is judged. While the baseline is awaited, an antenna can fail but not pass.
func (j judgement) verdict() *view.Verdict {
	var v *view.Verdict
	var rules []string
	least := math.Inf(1)
	for _, l := range []limited{j.level, j.vswr} {
		at := l.worst()
		if at < 0 {
			continue
		}
		if rules = append(rules, l.rule); l.room() < least {
			least, v = l.room(), &view.Verdict{Pass: l.margins[at] >= 0, Margin: l.margins[at], Unit: l.unit, FrequencyHz: j.gridHz[at]}
		}
	}
	if v == nil || v.Pass && j.awaited {
		return nil
	}
	v.Rule = strings.Join(rules, ", ")
	return v
}

func (j judgement) facts() (facts []view.Fact) {
	if j.awaited {
		if facts = []view.Fact{{Name: "baseline", Value: "none yet"}}; j.verdict() == nil {
			facts = append(facts, view.Fact{Name: "verdict", Value: "NOT JUDGED"})
		}
		return facts
	}
	for _, l := range []limited{j.level, j.vswr} {
		if at := l.worst(); at >= 0 {
			margin := strings.TrimSuffix(fmt.Sprintf("%+.2f %s", l.margins[at], l.unit), " VSWR")
			facts = append(facts, view.Fact{Name: l.name + " margin", Value: margin})
		}
	}
	if j.against != "" {
		facts = append(facts, view.Fact{Name: j.against, Value: cmp.Or(j.recorded, j.source)})
	}
	return facts
}
