package calculable

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

var (
	deviation      = result.Quantity{Key: "deviation_db", Label: "Meas. − calc.", Unit: "dB"}
	phaseDeviation = result.Quantity{Key: "deviation_deg", Label: "Phase dev.", Unit: "deg"}
	measuredLevel  = result.Quantity{Key: "measured_s21_db", Label: "Measured", Unit: "dB"}
	measuredPhase  = result.Quantity{Key: "measured_s21_deg", Label: "Meas. phase", Unit: "deg"}
)

const defaultToleranceDB = 1

func tolerances(job *config.Job) (levelDB, phaseDeg float64) {
	if job.SiteCheck == nil {
		return defaultToleranceDB, 0
	}
	return cmp.Or(float64(job.SiteCheck.Tolerance), defaultToleranceDB), float64(job.SiteCheck.PhaseTolerance)
}

func rule(job *config.Job) string {
	levelDB, phaseDeg := tolerances(job)
	if phaseDeg > 0 {
		return fmt.Sprintf("S21 within ±%g dB and ±%g° of the calculation", levelDB, phaseDeg)
	}
	return fmt.Sprintf("S21 within ±%g dB of the calculation", levelDB)
}

func analyze(in analysis.Input) (*result.Result, error) {
	return analysis.Cached(in, fmt.Sprint("calculable ", in.Partial), in.Sweeps, func() (*result.Result, error) {
		job := in.Job
		if err := check(job); err != nil {
			return nil, err
		}
		all, repeats, err := sortSweeps(in)
		if err != nil {
			return nil, err
		}
		var c *calculation
		if len(all) == 0 {
			c, err = planned(in)
		} else {
			c, err = calculate(in, all)
		}
		if err != nil {
			return nil, err
		}
		return report(in, c, repeats)
	})
}

// report adds the measurement, if there is one, and the budget. It leaves the calculation as it is.
func report(in analysis.Input, c *calculation, repeats [][]sweep.Sweep) (*result.Result, error) {
	job, out, terms := in.Job, c.curve, slices.Clone(c.terms)
	r := &result.Result{Warnings: slices.Clone(c.warnings)}
	if repeats == nil {
		r.Origin = result.Computed
	} else {
		measured, measuredTerms := compare(c, repeats)
		out.Columns, terms = slices.Concat(measured, out.Columns), append(terms, measuredTerms...)
		r.Verdict, r.Facts = judge(job, &out)
		if r.Verdict.Pass && in.Partial {
			r.Verdict = nil
		}
		r.Warnings = append(r.Warnings, doubts(in, &out)...)
	}
	declared, err := analysis.Declared(job, out.FrequencyHz, float64(job.Geometry.Distance))
	if err != nil {
		return nil, err
	}
	declared = append(declared, in.LoadMismatch.Terms(out.FrequencyHz)...)
	out.Columns = slices.Clip(out.Columns)
	analysis.AddBudget(job, &out, append(terms, analysis.Weigh(1, declared...)...))
	if repeats == nil {
		out.Budget.Undeclared = nil // the usual terms are those of a measurement
	}
	// The uncertainty stands next to what it belongs to.
	last := len(out.Columns) - 1
	out.Columns = slices.Insert(out.Columns[:last:last], 1, out.Columns[last])
	for _, p := range c.parts {
		if job.Dipoles[p.index].Resonance > 0 {
			r.Facts = append(r.Facts, view.Fact{Name: wires.Name(job, p.index) + " length", Value: analysis.Metres(p.tx.LengthM())})
		}
	}
	table, err := c.separations(job)
	r.Curves, r.Tables = []result.Curve{out}, []view.Table{table}
	return r, err
}

// sortSweeps gives each dipole's sweeps, cut to the frequencies that it owns.
func sortSweeps(in analysis.Input) (all []share, repeats [][]sweep.Sweep, err error) {
	job := in.Job
	byDipole := make([][]sweep.Sweep, len(job.Dipoles))
	for _, s := range in.Sweeps {
		index, rows, err := ownRows(job, &s)
		if err != nil {
			return nil, nil, err
		}
		if len(rows) == 0 {
			continue
		}
		s = analysis.Crop(s, rows)
		if err := analysis.RequireTransmission(&s); err != nil {
			return nil, nil, err
		}
		if _, phaseDeg := tolerances(job); phaseDeg > 0 && s.Scalar {
			return nil, nil, job.Errorf("site_check.phase_tolerance", "%s holds no phase; export it too, or remove phase_tolerance", s.Source)
		}
		if others := byDipole[index]; others != nil {
			if err := analysis.RequireSameGrid(others[0].Source, others[0].FrequencyHz, s.Source, s.FrequencyHz); err != nil {
				return nil, nil, err
			}
		}
		byDipole[index] = append(byDipole[index], s)
	}
	for index, sweeps := range byDipole {
		if sweeps != nil {
			all, repeats = append(all, share{index, sweeps[0].FrequencyHz}), append(repeats, sweeps)
		}
	}
	if all == nil && job.FromFiles() {
		return nil, nil, job.Errorf("data", "the files hold no frequency that both [frequency] and their dipoles serve; widen the bands")
	}
	return all, repeats, nil
}

func ownRows(job *config.Job, s *sweep.Sweep) (index int, rows []int, err error) {
	if s.Role != sweep.Measurement || s.Has != 0 {
		return 0, nil, analysis.DataErrorf("%s is a scan or a helper sweep, but calculable-dipole takes plain sweeps at the place that [geometry] gives; remove the rest", s.Source)
	}
	band := job.Frequency
	if !job.FromFiles() || len(job.Dipoles) > 1 {
		band = config.Frequency{} // each sweep holds only a part of it
	}
	if rows, err = analysis.Rows(s, band); err != nil {
		return 0, nil, err
	}
	index = s.Band
	if job.FromFiles() && len(job.Dipoles) > 1 && !slices.ContainsFunc(job.Data, func(d config.Data) bool { return d.Band > 0 }) {
		var ok bool
		if index, ok = wires.Covering(job, analysis.Pick(s.FrequencyHz, rows)); !ok {
			return 0, nil, job.Errorf("data", "%s spans more than one dipole's band; say which dipole each file is of, with band = 1 for the first", s.Source)
		}
	}
	if index >= len(job.Dipoles) {
		return 0, nil, job.Errorf("data", "%s has band = %d, but the job has %d [[dipole]] sections; correct it", s.Source, index+1, len(job.Dipoles))
	}
	return index, slices.DeleteFunc(rows, func(i int) bool {
		owner, err := wires.Owner(job, s.FrequencyHz[i])
		return job.FromFiles() && (err != nil || owner != index || !wanted(job.Frequency, s.FrequencyHz[i]))
	}), nil
}

func wanted(band config.Frequency, frequencyHz float64) bool {
	if len(band.List) > 0 {
		return slices.ContainsFunc(band.List, func(f config.Hertz) bool { return curve.Same(float64(f), frequencyHz) })
	}
	return wires.Serves(config.Dipole{Start: band.Start, Stop: band.Stop}, frequencyHz)
}

// compare returns the columns and the terms of the measurement, averaged over each dipole's repeats.
func compare(c *calculation, repeats [][]sweep.Sweep) ([]result.Column, []analysis.Weighted) {
	n := len(c.s21)
	var levelDB, phaseDeg, offDB, offDeg []float64
	noise := analysis.Term{Name: "noise", StandardDB: make([]float64, n), Dof: make([]float64, n)}
	scatter := analysis.Term{Name: "repeatability", StandardDB: make([]float64, n), Dof: make([]float64, n)}
	for _, sweeps := range repeats {
		from, count := len(offDB), len(sweeps[0].S21)
		sum, levels := make([]complex128, count), [][]float64{}
		for r, s := range sweeps {
			ratios := make([]complex128, count)
			for i := range ratios {
				ratios[i] = s.S21[i] / c.s21[from+i]
				sum[i] += ratios[i]
			}
			levels = append(levels, curve.Map(ratios, gain.AmplitudeDB))
			if standardDB, dof := uncertainty.TraceNoise(ratios); r == 0 && standardDB != nil {
				copy(noise.StandardDB[from:], standardDB)
				copy(noise.Dof[from:], curve.Constant(count, dof))
			}
		}
		if len(sweeps) > 1 {
			copy(scatter.StandardDB[from:], uncertainty.OfMean(levels))
			copy(scatter.Dof[from:], curve.Constant(count, float64(len(sweeps)-1)))
		}
		offDB, offDeg = append(offDB, curve.Mean(levels)...), append(offDeg, curve.Map(sum, degrees)...)
		if slices.ContainsFunc(sweeps, func(s sweep.Sweep) bool { return s.Scalar }) {
			copy(offDeg[from:], curve.Constant(count, math.NaN()))
		}
	}
	for i, s := range c.s21 {
		levelDB, phaseDeg = append(levelDB, gain.AmplitudeDB(s)+offDB[i]), append(phaseDeg, math.Remainder(degrees(s)+offDeg[i], 360))
	}
	columns := []result.Column{{Quantity: deviation, Values: offDB}, {Quantity: measuredLevel, Values: levelDB}}
	if _, at := largest(offDeg); at >= 0 {
		columns = []result.Column{columns[0], {Quantity: phaseDeviation, Values: offDeg}, columns[1], {Quantity: measuredPhase, Values: phaseDeg}}
	}
	terms := slices.DeleteFunc([]analysis.Term{noise, scatter}, func(t analysis.Term) bool { return slices.Max(t.Dof) == 0 })
	return columns, analysis.Weigh(1, terms...)
}

// largest returns the largest size among the values that are numbers, and its index or −1.
func largest(values []float64) (size float64, at int) {
	at = -1
	for i, value := range values {
		if math.Abs(value) >= size {
			size, at = math.Abs(value), i
		}
	}
	return size, at
}

func judge(job *config.Job, c *result.Curve) (*view.Verdict, []view.Fact) {
	toleranceDB, toleranceDeg := tolerances(job)
	worstDB, i := largest(c.Values(deviation))
	v := &view.Verdict{Rule: rule(job), Margin: toleranceDB - worstDB, Unit: "dB", FrequencyHz: c.FrequencyHz[i]}
	facts := []view.Fact{{Name: "worst level", Value: fmt.Sprintf("%.2f dB", worstDB)}}
	if worstDeg, i := largest(c.Values(phaseDeviation)); i >= 0 {
		facts = append(facts, view.Fact{Name: "worst phase", Value: fmt.Sprintf("%.1f°", worstDeg)})
		if toleranceDeg > 0 && worstDeg/toleranceDeg > worstDB/toleranceDB {
			v.Margin, v.Unit, v.FrequencyHz = toleranceDeg-worstDeg, "deg", c.FrequencyHz[i]
		}
	}
	v.Pass = v.Margin >= 0
	return v, facts
}

// doubts names causes of a deviation that are not the site's.
func doubts(in analysis.Input, c *result.Curve) (warnings []string) {
	if in.Origin == result.Simulated {
		warnings = wires.SimulatedWarnings(in.Job)
	}
	if offDeg := c.Values(phaseDeviation); offDeg != nil && !slices.ContainsFunc(offDeg, func(deg float64) bool { return !(math.Abs(deg) > 135) }) {
		warnings = append(warnings, "the phase is half a turn off throughout, so one dipole or balun is the other way round; turn it over")
	}
	return warnings
}
