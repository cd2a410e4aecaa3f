package analysis

import (
	"math"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/result"
)

// Where a term of a budget comes from.
const (
	FromData        = "data"
	FromCertificate = "certificate"
	FromJob         = "job"
)

// Term is one error of one input, with a value per frequency.
type Term struct {
	Name string
	// Source is FromData if it is empty, and Distribution normal.
	Source       string
	Distribution uncertainty.Distribution
	StandardDB   []float64
	// Dof is nil for infinitely many.
	Dof []float64
	// Shared says that the terms of this name, in other pairs, are the same error.
	// The sign of a shared term's StandardDB tells how its errors in those pairs relate.
	Shared bool

	// share scales the sensitivity at each frequency. Nil means 1.
	share []float64
}

// Weighted is a term with the sensitivity of the result to its input.
type Weighted struct {
	Term
	Sensitivity float64
}

// Blend carries a term of one band to a curve joined from several, in which that band has the given
// share at each frequency. Onto moves values to the curve's grid. A term that is not shared enters
// by the root of the share, so that an overlap never claims to have averaged an error away.
func (w Weighted) Blend(share []float64, onto func([]float64) []float64) Weighted {
	w.StandardDB, w.share = onto(w.StandardDB), share
	if w.Dof != nil {
		w.Dof = onto(w.Dof)
	}
	if !w.Shared {
		w.share = curve.Map(share, math.Sqrt)
	}
	return w
}

// Weigh gives terms one sensitivity.
func Weigh(sensitivity float64, terms ...Term) []Weighted {
	return curve.Map(terms, func(t Term) Weighted { return Weighted{t, sensitivity} })
}

// Declared returns the job's own terms for one measurement made at distanceM.
func Declared(job *config.Job, gridHz []float64, distanceM float64) ([]Term, error) {
	var terms []Term
	for index, u := range job.Uncertainty {
		sizeDB := float64(u.Value.Level)
		if u.Value.Distance > 0 {
			if distanceM <= 0 {
				return nil, job.Errorf(Key("uncertainty", index, "value"),
					"the term %q is a length, but there is no distance to relate it to; add geometry.distance, or give the value in dB", u.Name)
			}
			sizeDB = gain.DistanceErrorDB(float64(u.Value.Distance), distanceM)
		}
		t := Term{Name: u.Name, Source: FromJob, Distribution: uncertainty.Distribution(u.Distribution), Shared: u.Shared}
		t.StandardDB = curve.Map(gridHz, func(f float64) float64 {
			if f < float64(u.Start) || u.Stop > 0 && f > float64(u.Stop) {
				return 0
			}
			return sizeDB / u.K / t.Distribution.Divisor()
		})
		if u.Dof > 0 {
			t.Dof = curve.Constant(len(gridHz), u.Dof)
		}
		// Two entries of one name are still two errors.
		for slices.ContainsFunc(terms, func(other Term) bool { return other.Name == t.Name }) {
			t.Name += "'"
		}
		terms = append(terms, t)
	}
	return terms, nil
}

// usualTerms are what a budget is expected to hold, with the words that a term's name may have for each.
var usualTerms = []struct{ name, stems string }{
	{"analyser", "analy vna receiver linearity instrument"},
	{"cables", "cable"},
	{"mismatch", "match"},
	{"distance", "distance separation position"},
	{"alignment", "align pointing"},
}

// AddBudget combines terms into the curve's budget and its uncertainty column.
// Terms of one name and source make one line of the budget.
func AddBudget(job *config.Job, c *result.Curve, terms []Weighted) {
	var lines [][]Weighted
	for _, t := range terms {
		at := slices.IndexFunc(lines, func(line []Weighted) bool { return line[0].Name == t.Name && line[0].Source == t.Source })
		if at < 0 {
			at, lines = len(lines), append(lines, nil)
		}
		lines[at] = append(lines[at], t)
	}
	points := len(c.FrequencyHz)
	column := func() []float64 { return make([]float64, points) }
	b := &result.Budget{CombinedDB: column(), Dof: column(), Coverage: column(), ExpandedDB: column(), Undeclared: undeclared(job, terms)}
	for _, line := range lines {
		t := result.Term{Name: line[0].Name, Source: line[0].Source, Distribution: string(line[0].Distribution), StandardDB: column(), Sensitivity: column(), Dof: column()}
		if t.Source == "" {
			t.Source = FromData
		}
		if t.Distribution == "" {
			t.Distribution = string(uncertainty.Normal)
		}
		b.Terms = append(b.Terms, t)
	}
	var check *uncertainty.MonteCarlo
	if job.MonteCarlo != nil {
		check, b.MonteCarloDB = uncertainty.NewMonteCarlo(job.MonteCarlo.Trials, uint64(job.MonteCarlo.Seed)), column()
	}
	var components []uncertainty.Component
	for i := range points {
		components = components[:0]
		for l, line := range lines {
			components = enter(components, line, i, &b.Terms[l])
		}
		b.CombinedDB[i], b.Dof[i] = uncertainty.Combine(components)
		b.Coverage[i] = uncertainty.Coverage(b.Dof[i])
		b.ExpandedDB[i] = b.Coverage[i] * b.CombinedDB[i]
		if check != nil {
			b.MonteCarloDB[i] = check.HalfWidth(components)
		}
	}
	c.Budget = b
	// With no term at all, zero would claim a perfect result.
	if len(terms) == 0 {
		b.CombinedDB, b.ExpandedDB = curve.Constant(points, math.NaN()), curve.Constant(points, math.NaN())
	}
	c.Add(result.Uncertainty, b.ExpandedDB)
}

// enter appends the independent errors of one line at point i, and fills in how the budget shows the line.
func enter(components []uncertainty.Component, line []Weighted, i int, shown *result.Term) []uncertainty.Component {
	first := len(components)
	var sum, squares, largestDB float64
	for _, t := range line {
		if t.share != nil {
			if t.share[i] == 0 {
				continue
			}
			t.Sensitivity *= t.share[i]
		}
		sum, squares, largestDB = sum+t.Sensitivity, squares+t.Sensitivity*t.Sensitivity, max(largestDB, math.Abs(t.StandardDB[i]))
		if len(components) > first && line[0].Shared {
			components[first].Contribution += t.Sensitivity * t.StandardDB[i]
			continue
		}
		c := uncertainty.Component{Contribution: t.Sensitivity * t.StandardDB[i], Distribution: t.Distribution}
		if t.Dof != nil {
			c.Dof = t.Dof[i]
		}
		components = append(components, c)
	}
	contributionDB, dof := uncertainty.Combine(components[first:])
	sensitivity := math.Sqrt(squares)
	if line[0].Shared {
		sensitivity = math.Abs(sum)
	}
	standardDB := largestDB
	if sensitivity > 1e-9 {
		standardDB = contributionDB / sensitivity
	} else if sensitivity = 0; contributionDB > 1e-12 {
		sensitivity = contributionDB / largestDB // a shared error of unequal sizes cancels only in part
	}
	shown.StandardDB[i], shown.Sensitivity[i], shown.Dof[i] = standardDB, sensitivity, dof
	return components
}

func undeclared(job *config.Job, terms []Weighted) []string {
	var missing []string
	for _, usual := range usualTerms {
		has := func(name string) bool {
			return slices.ContainsFunc(strings.Fields(usual.stems), func(stem string) bool { return strings.Contains(strings.ToLower(name), stem) })
		}
		if !slices.ContainsFunc(terms, func(t Weighted) bool { return t.Source == FromJob && has(t.Name) }) &&
			(usual.name != "distance" || !slices.ContainsFunc(job.Uncertainty, func(u config.Uncertainty) bool { return u.Value.Distance > 0 })) {
			missing = append(missing, usual.name)
		}
	}
	return missing
}
