package pattern

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/result"
)

func quantity(key, label, unit string) result.Quantity {
	return result.Quantity{Key: key, Label: label, Unit: unit}
}

// The columns of a pattern.
var (
	directivity  = quantity("directivity_dbi", "Directivity", "dBi")
	efficiency   = quantity("efficiency_db", "Efficiency", "dB")
	averageGain  = quantity("average_gain_dbi", "Avg gain", "dBi")
	eirp         = quantity("eirp_dbm", "EIRP", "dBm")
	averageEIRP  = quantity("average_eirp_dbm", "Avg EIRP", "dBm")
	trp          = quantity("trp_dbm", "TRP", "dBm")
	eis          = quantity("eis_dbm", "Best EIS", "dBm")
	averageEIS   = quantity("average_eis_dbm", "Avg EIS", "dBm")
	tis          = quantity("tis_dbm", "TIS", "dBm")
	relativePeak = quantity("peak_level_db", "Raw peak", "dB")
	mismatchLoss = quantity("mismatch_loss_db", "Mismatch", "dB")
	peakTheta    = quantity("peak_theta_deg", "Peak θ", "deg")
	peakPhi      = quantity("peak_phi_deg", "Peak φ", "deg")
	fieldWidths  = [2]result.Quantity{quantity("beamwidth_e_deg", "E width", "deg"), quantity("beamwidth_h_deg", "H width", "deg")}
	planeWidths  = [2]result.Quantity{quantity("beamwidth_deg", "Width", "deg"), quantity("beamwidth_2_deg", "Width 2", "deg")}
	frontToBack  = quantity("front_to_back_db", "F/B", "dB")
	sideLobe     = quantity("side_lobe_db", "Side lobe", "dB")
	crossPolar   = quantity("cross_polar_db", "Cross-pol", "dB")
	axialRatio   = quantity("axial_ratio_db", "Axial ratio", "dB")
	modelGain    = quantity("model_gain_dbi", "Model gain", "dBi")
	modelRMS     = quantity("model_rms_db", "Model rms", "dB")
	modelLargest = quantity("model_max_db", "Model max", "dB")
)

// uncertaintyOf names the expanded uncertainty of a column other than the first.
func uncertaintyOf(q result.Quantity) result.Quantity {
	return quantity(q.Key[:strings.LastIndex(q.Key, "_")]+"_uncertainty_db", "U "+q.Label, "dB")
}

// reading is how a column follows from the figures at frequency i.
type reading struct {
	result.Quantity
	value func(g *figures, i int) float64
	// why words the reason for which a frequency may have no value. A column without one is left out if it is empty.
	why func(g *figures) string
}

// readings lists the subject's figures, the one to which the budget belongs first.
func (s *subject) readings() []reading {
	ratio := reading{Quantity: directivity, value: func(g *figures, _ int) float64 { return toDB(g.peak.Power / g.totals.Sphere) }}
	list := s.levels(ratio)
	if s.mismatchDB != nil {
		list = append(list, reading{Quantity: mismatchLoss, value: func(_ *figures, i int) float64 { return s.mismatchDB[i] }})
	}
	list = append(list, s.shape()...)
	return append(list,
		reading{Quantity: modelGain, value: func(g *figures, _ int) float64 { return toDB(g.deviation.peak) }},
		reading{Quantity: modelRMS, value: func(g *figures, _ int) float64 { return g.deviation.rmsDB }},
		reading{Quantity: modelLargest, value: func(g *figures, _ int) float64 { return g.deviation.largestDB }})
}

func (s *subject) levels(ratio reading) []reading {
	sign := 1.0
	if s.kind == sensitivity {
		sign = -1
	}
	shiftDB := func(int) float64 { return 0 }
	level := func(q result.Quantity, power func(*figures) float64) reading {
		shiftDB := shiftDB
		return reading{Quantity: q, value: func(g *figures, i int) float64 { return sign*toDB(power(g)) + shiftDB(i) }}
	}
	peak, whole := func(g *figures) float64 { return g.peak.Power }, func(g *figures) float64 { return g.totals.Sphere }
	cut := func(g *figures) float64 { return g.cutMean }
	bands := func(stem, unit string) (list []reading) {
		for k, halfDeg := range halfWidthsDeg {
			number := strconv.FormatFloat(halfDeg, 'f', -1, 64)
			q := quantity(stem+"_"+strings.ReplaceAll(number, ".", "_")+"_"+strings.ToLower(unit), strings.ToUpper(stem)+" "+number, unit)
			list = append(list, level(q, func(g *figures) float64 { return g.totals.Bands[k] }))
		}
		return list
	}
	gains := func() []reading {
		mean := whole
		if !s.grid.Surface {
			mean = cut
		}
		return []reading{level(result.Gain, peak), level(efficiency, whole), level(averageGain, mean)}
	}
	powers := func() []reading {
		return append([]reading{level(trp, whole), level(eirp, peak), level(averageEIRP, cut)}, bands("nhprp", "dBm")...)
	}
	inputDBm := s.job.Pattern.InputPower
	// acceptedDBm is the power that gain is referred to.
	acceptedDBm := func(i int) float64 {
		if s.mismatchDB == nil {
			return float64(*inputDBm)
		}
		return float64(*inputDBm) - s.mismatchDB[i]
	}
	switch {
	case !s.absolute:
		return []reading{ratio, level(relativePeak, peak)}
	case s.kind == sensitivity:
		return append([]reading{level(tis, whole), level(eis, peak), level(averageEIS, cut), ratio}, bands("nhpis", "dBm")...)
	case s.kind == radiatedPower:
		list := slices.Insert(powers(), 2, ratio)
		if shiftDB = func(i int) float64 { return -acceptedDBm(i) }; inputDBm != nil {
			list = append(list, gains()...)
		}
		return list
	}
	list := slices.Insert(gains(), 1, ratio)
	if inputDBm == nil {
		return append(list, bands("nhpg", "dB")...)
	}
	shiftDB = acceptedDBm
	return append(list, powers()...)
}

// widths returns the columns of the planes in which the beam is measured.
func (s *subject) widths() []result.Quantity {
	switch {
	case s.knowsField():
		return fieldWidths[:]
	case s.grid.Surface:
		return planeWidths[:]
	}
	return planeWidths[:min(len(s.grid.Cuts()), 2)]
}

func (s *subject) shape() []reading {
	because := func(reason string) func(*figures) string { return func(*figures) string { return reason } }
	list := []reading{
		{peakTheta, func(g *figures, _ int) float64 { return g.direction.ThetaDeg }, because("the pattern is level")},
		{peakPhi, func(g *figures, _ int) float64 { return g.direction.PhiDeg }, because("the pattern is level all round")},
	}
	for k, q := range s.widths() {
		list = append(list, reading{q, func(g *figures, _ int) float64 { return g.widthDeg[k] }, func(g *figures) string {
			if g.round[k] {
				return "the level stays within 3 dB all round"
			}
			return "the scan ends above half power"
		}})
	}
	list = append(list,
		reading{frontToBack, func(g *figures, _ int) float64 { return -toDB(g.back) }, func(g *figures) string {
			if g.round[0] || g.round[1] {
				return "an omnidirectional pattern has no back"
			}
			return "the back is a null, or was not measured"
		}},
		reading{sideLobe, func(g *figures, _ int) float64 { return toDB(g.sideLobe) }, because("there is no side lobe in the measured planes")})
	if len(s.polarizations) < 2 {
		return list
	}
	list = append(list, reading{crossPolar, func(g *figures, _ int) float64 { return toDB(g.crossPolar) }, because("the peak has one polarization only")})
	if hasPhase(s.sweeps[0]) && s.kind == transmission {
		list = append(list, reading{axialRatio, func(g *figures, _ int) float64 { return g.axialRatioDB }, because("the polarization is linear")})
	}
	return list
}

// curve returns the subject's result. It needs solve to have run.
func (s *subject) curve() (result.Curve, error) {
	c := result.Curve{Antenna: s.name, FrequencyHz: s.gridHz}
	for _, r := range s.readings() {
		values := make([]float64, len(s.gridHz))
		for i := range values {
			if values[i] = r.value(&s.all[i], i); !finite.Real(values[i]) {
				values[i] = math.NaN()
			}
		}
		if r.why != nil || slices.ContainsFunc(values, finite.Real) {
			c.Add(r.Quantity, values)
		}
	}
	if err := s.addBudgets(&c); err != nil {
		return c, err
	}
	if s.job.Reference != nil && s.kind != gainTable {
		s.store(&c, s.terms, s.distanceM)
	}
	return c, nil
}

// addBudgets gives the first column the budget, and the other main figures their expanded uncertainty.
func (s *subject) addBudgets(c *result.Curve) error {
	declared, err := analysis.Declared(s.job, s.gridHz, s.distanceM)
	if err != nil {
		return err
	}
	ofPeak, ofTotal, ofBoth := s.dataTerms()
	termsOf := map[result.Quantity][]analysis.Term{directivity: slices.Concat(ofPeak, ofTotal, ofBoth, declared)}
	for _, q := range []result.Quantity{result.Gain, eirp, eis, relativePeak} {
		termsOf[q] = slices.Concat(s.terms, ofPeak, ofBoth, declared)
	}
	for _, q := range []result.Quantity{efficiency, trp, tis} {
		termsOf[q] = slices.Concat(s.terms, ofTotal, ofBoth, declared)
	}
	figures := c.Columns
	c.Columns = figures[:1:1]
	analysis.AddBudget(s.job, c, analysis.Weigh(1, termsOf[figures[0].Quantity]...))
	c.Columns = append(c.Columns, figures[1:]...)
	unchecked := *s.job
	unchecked.MonteCarlo = nil
	for _, column := range figures[1:] {
		if terms := termsOf[column.Quantity]; len(terms) > 0 && column.Quantity != relativePeak {
			other := result.Curve{FrequencyHz: c.FrequencyHz}
			analysis.AddBudget(&unchecked, &other, analysis.Weigh(1, terms...))
			c.Add(uncertaintyOf(column.Quantity), other.Budget.ExpandedDB)
		}
	}
	return nil
}

// dBPerShare turns a small relative error of a power into dB.
const dBPerShare = gain.DBPerNeper / 2

// dataTerms returns what the data says of the uncertainty of the peak, of the totals, and of both.
func (s *subject) dataTerms() (ofPeak, ofTotal, ofBoth []analysis.Term) {
	bound := func(name string, share func(figures) float64) []analysis.Term {
		standardDB := curve.Map(s.all, func(g figures) float64 {
			if u := dBPerShare * share(g) / uncertainty.Rectangular.Divisor(); finite.Real(u) {
				return u
			}
			return 0
		})
		if slices.Max(standardDB) == 0 {
			return nil
		}
		return []analysis.Term{{Name: name, Distribution: uncertainty.Rectangular, StandardDB: standardDB}}
	}
	ofPeak = append(bound("peak between samples", func(g figures) float64 { return g.peak.Error / g.peak.Power }), s.noise()...)
	ofTotal = append(bound("grid", func(g figures) float64 { return g.totals.Error / g.totals.Sphere }),
		bound("missing cap", func(g figures) float64 { return g.totals.Guessed / g.totals.Sphere })...)
	// Repeats are remounted, so each counts once however many directions it has.
	repeats := 1.0
	for _, one := range s.again {
		repeats = max(repeats, float64(one.Repeat+1))
	}
	dof := float64(len(s.again))
	if repeats > 1 {
		dof = repeats - 1
	}
	if standardDB := curve.Map(s.all, func(g figures) float64 { return dBPerShare * g.scatter / math.Sqrt(repeats) }); slices.Max(standardDB) > 1e-6 {
		ofBoth = []analysis.Term{{Name: "repeatability", StandardDB: standardDB, Dof: curve.Constant(len(standardDB), dof)}}
	}
	return ofPeak, ofTotal, ofBoth
}

// noise is that of the sweep that holds the peak in the middle of the band, in its stronger polarization.
func (s *subject) noise() []analysis.Term {
	middle := len(s.all) / 2
	point := s.all[middle].peak.Sample
	strongest := s.firsts[0][point]
	if other := s.firsts[1][point]; strongest == nil || other != nil && s.kind.power(other, s.rows[middle]) > s.kind.power(strongest, s.rows[middle]) {
		strongest = other
	}
	if s.kind != transmission {
		return nil
	}
	standardDB, dof := uncertainty.TraceNoise(analysis.Pick(strongest.S21, s.rows))
	if standardDB == nil || !finite.Real(slices.Max(standardDB)) {
		return nil
	}
	return []analysis.Term{{Name: "noise", StandardDB: standardDB, Dof: curve.Constant(len(standardDB), dof)}}
}
