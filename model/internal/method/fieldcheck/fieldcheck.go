// Package fieldcheck holds one sweep of an antenna against limit lines around
// its baseline or its certificate.
package fieldcheck

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// Method returns the field check, without its attachments.
func Method() analysis.Method {
	return analysis.Method{Plan: steps, Analyze: analyze, Diagnose: diagnose}
}

var (
	vswr           = result.Quantity{Key: "vswr", Label: "VSWR"}
	reflection     = result.Quantity{Key: "s11_db", Label: "S11", Unit: "dB"}
	vswrLower      = result.Quantity{Key: "vswr_min", Label: "VSWR min"}
	vswrUpper      = result.Quantity{Key: "vswr_max", Label: "VSWR max"}
	vswrMargin     = result.Quantity{Key: "vswr_margin", Label: "VSWR margin"}
	levelDeviation = result.Quantity{Key: "deviation_db", Label: "Deviation", Unit: "dB"}
	levelMargin    = result.Quantity{Key: "margin_db", Label: "Margin", Unit: "dB"}
)

func steps(in analysis.Input) (plan.Plan, view.Page, error) {
	job, g := in.Job, in.Job.Geometry
	checked, companion := job.Checked()
	segments, err := analysis.Segments(job, job.Frequency, true)
	if err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	if (in.ScalarBench || !segments[0].Reflection) && (companion.Name == "" || job.Check.MaxVSWR > 0) {
		return plan.Plan{}, view.Page{}, job.Errorf("sweep.reflection",
			"VSWR needs S11, which this bench or reflection = false leaves out; measure it with an analyser, or check only the coupling to a companion, without max_vswr")
	}
	m := plan.Mounting{
		Title:  checked.Name,
		Prompt: fmt.Sprintf("Connect %s to port 1, and stand it clear of you and of other objects.", title(checked)),
		Scene:  plan.Scene{Tx: checked.Name, Rx: companion.Name, DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight)},
	}
	if companion.Name != "" {
		m.Title += " → " + companion.Name
		m.Prompt = fmt.Sprintf("Connect %s to port 1 and %s to port 2, facing each other%s.", title(checked), title(companion), placing(g))
	}
	gridHz := analysis.Grid(segments)
	// A faulty baseline is only a warning here, as the run can record a new one.
	if _, err := expect(in, gridHz); err != nil && BaselineName(job) == "" {
		return plan.Plan{}, view.Page{}, err
	}
	if _, err := pathDB(in, gridHz); err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	step := plan.Step{Segments: segments, Label: sweep.Label{Tx: checked.Name, Rx: companion.Name}}
	return plan.Plan{Mountings: []plan.Mounting{m}, Steps: []plan.Step{step}}, diagnose(in, view.Selection{}), nil
}

func title(a config.Antenna) string {
	if a.Serial == "" {
		return a.Name
	}
	return a.Name + " (" + a.Serial + ")"
}

func placing(g config.Geometry) (text string) {
	if g.Distance > 0 {
		text = ", " + g.Distance.String() + " apart"
	}
	if g.TxHeight > 0 {
		text += fmt.Sprintf(", at heights of %v and %v", g.TxHeight, g.RxHeight)
	}
	return text
}

// reading is a sweep as it is judged. What was not measured is nil.
type reading struct{ gridHz, reflection, levelDB []float64 }

// measured returns the check's sweep. Its grid is nil while there is none.
func measured(in analysis.Input) (reading, error) {
	sweeps := slices.DeleteFunc(slices.Clone(in.Sweeps), func(s sweep.Sweep) bool { return s.Role != sweep.Measurement })
	switch {
	case len(sweeps) == 0:
		return reading{}, nil
	case len(sweeps) > 1:
		return reading{}, analysis.DataErrorf("%s holds %d sweeps, but a field check judges one; keep the rows of one", sweeps[0].Source, len(sweeps))
	}
	rows, err := analysis.Rows(&sweeps[0], in.Job.Frequency)
	if !in.Job.FromFiles() { // the grid is the instrument's own rounding of the job's
		rows, err = analysis.Rows(&sweeps[0], config.Frequency{})
	}
	if err != nil {
		return reading{}, err
	}
	s := analysis.Crop(sweeps[0], rows)
	_, companion := in.Job.Checked()
	switch {
	case companion.Name == "":
		s.S21 = nil
	case s.S21 == nil:
		return reading{}, analysis.RequireTransmission(&s)
	}
	if s.S11 == nil && (s.S21 == nil || in.Job.Check.MaxVSWR > 0) {
		return reading{}, analysis.DataErrorf("%s holds no S11, so VSWR cannot be judged; measure the reflection too", s.Source)
	}
	return readingOf(s)
}

func readingOf(s sweep.Sweep) (reading, error) {
	for _, values := range [][]complex128{s.S11, s.S21} {
		if at := slices.IndexFunc(values, func(v complex128) bool { return !finite.Complex(v) }); at >= 0 {
			return reading{}, analysis.DataErrorf("%s has no value at %s; measure again", s.Source, analysis.Hz(s.FrequencyHz[at]))
		}
	}
	return reading{s.FrequencyHz, curve.Map(s.S11, cmplx.Abs), curve.Map(curve.Map(s.S21, cmplx.Abs), decibels)}, nil
}

// decibels has a floor, so that a dead antenna fails by a number.
func decibels(magnitude float64) float64 { return 20 * math.Log10(max(magnitude, 1e-10)) }

// pathDB returns what turns the checked antenna's gain into S21, by Friis's formula. It is nil without a reference.
func pathDB(in analysis.Input, gridHz []float64) ([]float64, error) {
	if in.Job.Reference == nil {
		return nil, nil
	}
	companion, err := analysis.Certified(in, gridHz)
	if err != nil {
		return nil, err
	}
	g := in.Job.Geometry
	distanceM := gain.SlantDistance(float64(g.Distance), float64(g.TxHeight), float64(g.RxHeight))
	path := make([]float64, len(gridHz))
	for i, f := range gridHz {
		path[i] = companion.GainDBi[i] + 10*math.Log10(g.PolarizationLossFactor) - gain.ProductDB(1, distanceM, f)
	}
	return path, nil
}

// combine returns a + sign·b, or nil if either is nil.
func combine(a []float64, sign float64, b []float64) []float64 {
	if a == nil || b == nil {
		return nil
	}
	sum := make([]float64, len(a))
	for i := range sum {
		sum[i] = a[i] + sign*b[i]
	}
	return sum
}

func analyze(in analysis.Input) (*result.Result, error) {
	got, err := measured(in)
	if err != nil {
		return nil, err
	}
	if got.gridHz == nil {
		return nil, analysis.DataErrorf("the antenna is not measured yet")
	}
	j, err := judge(in, got)
	if err != nil {
		return nil, err
	}
	checked, _ := in.Job.Checked()
	c := result.Curve{Antenna: checked.Name, FrequencyHz: got.gridHz}
	gainDBi := combine(got.levelDB, -1, j.pathDB)
	c.Add(result.Gain, gainDBi)
	c.Add(result.Transmission, got.levelDB)
	c.Add(vswr, curve.Map(got.reflection, agreement.VSWR))
	c.Add(reflection, curve.Map(got.reflection, decibels))
	if j.level.margins != nil {
		c.Add(levelDeviation, combine(got.levelDB, -1, j.level.nominal))
		c.Add(levelMargin, j.level.margins)
	}
	if j.vswr.margins != nil {
		c.Add(vswrLower, j.vswr.lower)
		c.Add(vswrUpper, j.vswr.upper)
		c.Add(vswrMargin, j.vswr.margins)
	}
	return &result.Result{Curves: []result.Curve{c}, Facts: j.facts(), Warnings: j.warnings, Verdict: j.verdict()}, nil
}
