package pattern

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"antcal/compute/gain"
	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/view"
)

const noCalibration = "the range is not calibrated, so levels are relative and the polarizations are taken to lose the same; for absolute figures add a [reference], or calibration or probe_gain under [range]"

const (
	// coarseShare is the bound on the grid's error, as a share of the power, that is worth a warning: about 0.2 dB.
	coarseShare = 0.05
	// mostEfficientDB is the efficiency beyond which no error of a good range explains a passive antenna's.
	mostEfficientDB = 0.5
	// poorRepeatDB is beyond what drift and a positioner's play do to a reading.
	poorRepeatDB = 1
)

func (st *study) warnings(in analysis.Input) []string {
	var all []string
	if in.Job.Reference != nil && !slices.ContainsFunc(st.subjects, func(s *subject) bool { return s.kind != gainTable }) {
		all = append(all, "a table of gain_dbi is calibrated already, so [reference] is not used; remove it")
	}
	for _, s := range st.subjects {
		all = analysis.AppendNew(all, slices.Concat(s.warnings, s.coverage(), s.doubts(), referenceLength(in.Job, s.scan))...)
	}
	return all
}

// rangeLength reports a range that is too short for an antenna whose size, at frequency i, is at least sizeM.
func rangeLength(name string, distanceM float64, gridHz []float64, sizeM func(i int) float64) (warnings []string) {
	if distanceM == 0 {
		return nil
	}
	neededM := 0.0
	reactive := func(i int) bool { return distanceM < sphere.ReactiveDistance(sizeM(i), gain.Wavelength(gridHz[i])) }
	for i, f := range gridHz {
		neededM = max(neededM, sphere.ReactiveDistance(sizeM(i), gain.Wavelength(f)), gain.FarFieldDistance(sizeM(i), f))
	}
	add := func(where, region, effect string) {
		if where != "" {
			warnings = append(warnings, fmt.Sprintf("%s lies in the %s region of %s %s, so %s; lengthen the range to %.3g m or more",
				analysis.Metres(distanceM), region, name, where, effect, neededM))
		}
	}
	add(analysis.Where(gridHz, reactive), "reactive", "no figure is that of the far field")
	add(analysis.Where(gridHz, func(i int) bool { return !reactive(i) && distanceM < gain.FarFieldDistance(sizeM(i), gridHz[i]) }),
		"Fresnel", "totals hold but the peak and the shape are approximate")
	return warnings
}

func referenceLength(job *config.Job, s *scan) []string {
	if job.Reference == nil || s.kind == gainTable {
		return nil
	}
	reference := job.Antenna(job.Reference.Antenna)
	return rangeLength(reference.Name, s.distanceM, s.gridHz, func(int) float64 { return float64(reference.Size) })
}

func missingCap(name string, capDeg, poleDeg float64) string {
	effect := "totals count it at the level of its rim"
	if capDeg > sphere.WidestCapDeg {
		effect = "there are no totals over the sphere"
	}
	return fmt.Sprintf("the scan of %s misses a cap of %.3g deg about theta = %g deg, %.3g %% of the sphere, so %s; scan further if the support allows",
		name, capDeg, poleDeg, 50*(1-math.Cos(capDeg*math.Pi/180)), effect)
}

// coverage reports what the scan leaves out.
func (s *subject) coverage() (warnings []string) {
	add := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if !s.absolute {
		add(noCalibration)
	}
	if s.unfinished {
		add("the scan of %s is not finished, so it has no totals, and its peak is that of the part measured", s.name)
		return warnings
	}
	if s.integrator.Holed {
		add("the scan of %s has gaps, so there are no totals over the sphere; measure every cut all round", s.name)
	}
	for pole, capDeg := range s.integrator.CapDeg {
		if capDeg > 0 {
			add("%s", missingCap(s.name, capDeg, 180*float64(pole)))
		}
	}
	switch {
	case s.dropped:
		add("%d directions of %s have one polarization only, and are left out; measure both there", s.lone, s.name)
	case s.lone > 0 && s.grid.Surface, s.lone > 0 && 2*s.lone < len(s.grid.Points):
		add("%d directions of %s have one polarization only, so their level is too low by the other's share; measure both there", s.lone, s.name)
	case s.grid.Surface && len(s.polarizations) == 1 && (s.polarizations[0] != "" || s.kind != gainTable):
		add("the sphere of %s has one polarization, so its totals leave out what the other carries; measure both", s.name)
	case !s.grid.Surface && len(s.grid.Cuts()) == 0:
		add("the %d directions of %s form no cut and no sphere, so only the strongest is given; measure on a grid of theta and phi", len(s.grid.Points), s.name)
	}
	return warnings
}

// doubts reports what the figures themselves show to be wrong. It needs solve to have run.
func (s *subject) doubts() (warnings []string) {
	if s.unfinished {
		return nil
	}
	report := func(holds func(g *figures, i int) bool, format string, args ...any) {
		if where := analysis.Where(s.gridHz, func(i int) bool { return holds(&s.all[i], i) }); where != "" {
			warnings = append(warnings, fmt.Sprintf("%s %s: ", s.name, where)+fmt.Sprintf(format, args...))
		}
	}
	statedM := float64(s.job.Antenna(s.name).Size)
	report(func(g *figures, i int) bool {
		narrow := func(widthDeg float64) bool { return widthDeg < 2*s.grid.StepNear(g.peak.Sample) }
		return slices.ContainsFunc(g.widthDeg[:], narrow) || g.peak.Error > coarseShare*g.peak.Power || g.totals.Error > coarseShare*g.totals.Sphere ||
			s.grid.StepDeg > 2*sphere.FinestDetailDeg(statedM, gain.Wavelength(s.gridHz[i]))
	}, "steps of %.3g deg are too coarse for this antenna, so lobes may be missed; halve the step", s.grid.StepDeg)
	if s.grid.Surface || len(s.grid.Cuts()) > 0 {
		report(func(g *figures, _ int) bool { return g.peak.AtEdge }, "the strongest level lies at the edge of the scan, so the peak may lie beyond; widen the scan")
	}
	report(func(g *figures, _ int) bool { return dBPerShare*g.scatter > poorRepeatDB },
		"directions that come twice disagree by over %d dB; check that theta and phi are not swapped, that theta counts from the pole, and that nothing moved", poorRepeatDB)
	report(func(g *figures, _ int) bool { return g.splitPole },
		"the level at a pole changes with phi by over 3 dB, though that is one direction; check that theta and phi are not swapped, that theta counts from the pole, and the calibration of each polarization")
	if s.twinChannels() {
		warnings = append(warnings, fmt.Sprintf("both polarizations of %s hold the very same readings, so one is counted twice; check that the probe was turned, and the files' names", s.name))
	}
	if s.comparesGain() {
		report(func(g *figures, _ int) bool { return toDB(g.totals.Sphere) > mostEfficientDB },
			"the efficiency is above 100 %%, which no passive antenna reaches; check the range calibration and the step")
	}
	if s.model != nil && !slices.ContainsFunc(s.all, func(g figures) bool { return finite.Real(g.deviation.rmsDB) }) {
		warnings = append(warnings, fmt.Sprintf("the model has %s, and shares no frequency or no direction with %s; compute it where the antenna was measured",
			analysis.Points(s.model.gridHz), s.name))
	}
	if s.kind == gainTable {
		return warnings
	}
	// Where no size is stated, the directivity shows how large the antenna must at least be.
	return append(warnings, rangeLength(s.name, s.distanceM, s.gridHz, func(i int) float64 {
		leastM := sphere.SmallestSize(toDB(s.all[i].peak.Power/s.all[i].totals.Sphere), gain.Wavelength(s.gridHz[i]))
		if statedM > 0 || math.IsNaN(leastM) {
			return statedM
		}
		return leastM
	})...)
}

// twinChannels reports whether the polarizations agree in every direction, though the pattern is not level.
func (s *scan) twinChannels() bool {
	var powers []float64
	for point, first := range s.firsts[0] {
		second := s.firsts[1][point]
		if first == nil || second == nil {
			continue
		}
		if powers = append(powers, s.kind.power(first, s.rows[0])); powers[len(powers)-1] != s.kind.power(second, s.rows[0]) {
			return false
		}
	}
	return len(slices.Compact(powers)) > 1
}

// facts says how the figures are defined, and why any is missing. It needs solve to have run.
func (s *subject) facts() []view.Fact {
	facts := []view.Fact{{Name: "scan", Value: s.extent()}}
	add := func(name, value string) { facts = append(facts, view.Fact{Name: name, Value: value}) }
	if !s.grid.Surface {
		add("sphere totals", "none, as cuts do not cover the sphere; the peak is that of the cuts")
	}
	switch {
	case !s.absolute:
	case s.mismatchDB != nil:
		add("mismatch", "left out of gain and efficiency (net power)")
	case s.kind == gainTable:
		add("mismatch", "as in the table's gain")
	case s.kind == transmission || s.kind == radiatedPower && s.job.Pattern.InputPower != nil:
		add("mismatch", "included in gain and efficiency (incident power)")
	}
	if s.distanceM == 0 && s.kind != gainTable {
		add("range length", "not given, so not checked")
	}
	for _, r := range s.readings() {
		missing := func(i int) bool { return !finite.Real(r.value(&s.all[i], i)) }
		where := analysis.Where(s.gridHz, missing)
		if r.Quantity == axialRatio && s.phaseRad == nil {
			add("axial ratio", "takes both channels to have the same phase, which no calibration confirms")
		}
		if r.why == nil || where == "" {
			continue
		}
		first := 0
		for !missing(first) {
			first++
		}
		add(r.Label, fmt.Sprintf("none %s: %s", where, r.why(&s.all[first])))
	}
	return facts
}

// extent words the directions of the scan.
func (s *subject) extent() string {
	what := "scattered"
	if cuts := s.grid.Cuts(); len(cuts) > 0 {
		var names []string
		for _, cut := range cuts[:min(len(cuts), 4)] {
			names = append(names, cutName(cut))
		}
		what = "cut at " + strings.Join(names, ", ")
	}
	if s.grid.Surface {
		what = "sphere"
		if s.grid.Sample(sphere.Direction{}) < 0 && s.grid.Sample(sphere.Direction{ThetaDeg: 180}) < 0 {
			what += " without poles"
		}
	}
	return fmt.Sprintf("%s, %d directions, %.3g deg steps", what, len(s.grid.Points), s.grid.StepDeg)
}

func cutName(c sphere.Cut) string {
	if c.Conical {
		return fmt.Sprintf("θ = %.4g°", c.FixedDeg)
	}
	return fmt.Sprintf("φ = %.4g°", c.FixedDeg)
}
