package pattern

import (
	"cmp"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// widestBracket is the largest ratio of two calibrated frequencies between which a third may be interpolated.
const widestBracket = 1.2

// rangeLoss is a range calibration on the frequencies of a scan.
type rangeLoss struct {
	// lossDB turns S21 into gain, for each polarization. It is Gt/C of Foegelle's (19) and (20).
	lossDB map[string][]float64
	// phaseRad is by how much the second channel leads the first, or nil.
	phaseRad []float64
	terms    []analysis.Term
	// source names it in messages.
	source   string
	origin   result.Origin
	warnings []string
}

// calibration turns a scan's readings into absolute levels.
type calibration struct {
	rangeLoss
	// offsetDB is added to each channel's level. Both are nil for a scan that needs or has no calibration.
	offsetDB [2][]float64
	absolute bool
	// mismatchDB is the part of offsetDB that refers a passive antenna to net power, or nil.
	mismatchDB []float64
}

// calibrate gives a scan its calibration from the reference's sweeps, a stored one, or the job's terms.
func calibrate(in analysis.Input, reference []*sweep.Sweep, s *scan) (c calibration, err error) {
	job := in.Job
	txDB, rxDB, err := chains(in, s.gridHz)
	if err != nil {
		return c, err
	}
	switch {
	case s.kind == gainTable:
		c.source, c.lossDB = "the table", map[string][]float64{"": make([]float64, len(s.gridHz))}
	case job.Reference != nil:
		c.rangeLoss, err = measuredLoss(in, reference, s)
	case job.Range.Calibration != "":
		c.rangeLoss, err = storedLoss(in, s)
	case job.Range.ProbeGain != nil:
		c.rangeLoss, err = lossOfTerms(in, s, txDB, rxDB)
		clear(rxDB)
	default:
		return c, nil
	}
	if err == nil && job.Pattern.Net() && s.sweeps != nil {
		c.mismatchDB, err = antennaMismatch(in, s)
	}
	if err != nil {
		return c, err
	}
	for channel, polarization := range s.polarizations {
		lossDB, err := c.forPolarization(polarization, s)
		if err != nil {
			return c, err
		}
		c.offsetDB[channel] = slices.Clone(lossDB)
		for i := range lossDB {
			switch {
			case !s.kind.passive():
				// A device needs no source, so what lay between the source and the reference comes out again.
				c.offsetDB[channel][i] += txDB[i] - rxDB[i]
			case c.mismatchDB != nil:
				c.offsetDB[channel][i] += c.mismatchDB[i]
			}
		}
	}
	if c.absolute = true; s.kind != gainTable && c.lossDB[""] != nil && len(s.polarizations) == 2 {
		c.warnings = append(c.warnings, c.source+" does not tell the polarizations apart, so both are taken to lose the same; calibrate each with a reference antenna if they do not")
	}
	return c, nil
}

func (r rangeLoss) forPolarization(polarization string, s *scan) ([]float64, error) {
	known := slices.Sorted(maps.Keys(r.lossDB))
	switch {
	case r.lossDB[polarization] != nil:
		return r.lossDB[polarization], nil
	case len(known) == 1 && (polarization == "" || known[0] == ""):
		return r.lossDB[known[0]], nil
	case polarization == "":
		return nil, analysis.DataErrorf("%s differs by polarization, but %s does not say which it holds; add polarization to its [[data]] entry", r.source, s.sweeps[0].Source)
	}
	return nil, analysis.DataErrorf("%s covers only the %s polarization, but the job needs %s; calibrate the range for that one too", r.source, analysis.List(known), polarization)
}

// onGrid interpolates a calibration's curve, and refuses one that does not cover the grid.
func onGrid(source string, ownHz, valuesDB, gridHz []float64) (levelsDB, errorDB []float64, err error) {
	start, stop := gridHz[0], gridHz[len(gridHz)-1]
	if !curve.Covers(ownHz, start) || !curve.Covers(ownHz, stop) {
		return nil, nil, analysis.DataErrorf("%s covers %s, but the job spans %s; narrow [frequency], or calibrate over the whole band",
			source, analysis.Span(ownHz[0], ownHz[len(ownHz)-1]), analysis.Span(start, stop))
	}
	return curve.Interpolate(ownHz, valuesDB, gridHz), curve.InterpolationError(ownHz, valuesDB, gridHz), nil
}

// requireNear refuses a frequency that lies between two distant ones of a range calibration.
func requireNear(source string, ownHz, gridHz []float64) error {
	for _, f := range gridHz {
		above, _ := slices.BinarySearch(ownHz, f)
		if above > 0 && above < len(ownHz) && ownHz[above] > widestBracket*ownHz[above-1] && !curve.Same(ownHz[curve.Nearest(ownHz, f)], f) {
			return analysis.DataErrorf("%s has nothing between %s and %s, too far apart to give %s; calibrate the range at that frequency",
				source, analysis.Hz(ownHz[above-1]), analysis.Hz(ownHz[above]), analysis.Hz(f))
		}
	}
	return nil
}

// raise keeps, under a name, the larger of a term's sizes in the two polarizations.
func (r *rangeLoss) raise(name string, standardDB []float64, dof float64) {
	if !slices.ContainsFunc(standardDB, func(u float64) bool { return u > 1e-6 }) {
		return
	}
	at := slices.IndexFunc(r.terms, func(t analysis.Term) bool { return t.Name == name })
	if at < 0 {
		at, r.terms = len(r.terms), append(r.terms, analysis.Term{Name: name, StandardDB: make([]float64, len(standardDB))})
		if dof > 0 {
			r.terms[at].Dof = curve.Constant(len(standardDB), dof)
		}
	}
	for i, u := range standardDB {
		r.terms[at].StandardDB[i] = max(r.terms[at].StandardDB[i], u)
	}
}

// measuredLoss is the reference's gain less the transmission that it gave, for each polarization.
func measuredLoss(in analysis.Input, reference []*sweep.Sweep, s *scan) (rangeLoss, error) {
	name := in.Job.Reference.Antenna
	r := rangeLoss{source: "the range calibration with " + name, lossDB: map[string][]float64{}}
	if len(reference) == 0 {
		return r, in.Job.Errorf("reference.antenna", "there is no sweep of the reference %q yet; a job of files needs a [[data]] entry with tx = %[1]q and one sweep for each polarization", name)
	}
	if !sameLength(reference[0].DistanceM, s.distanceM) {
		return r, otherLength(reference[0].Source, reference[0].DistanceM, s.distanceM)
	}
	known, err := analysis.Certified(in, s.gridHz)
	if err != nil {
		return r, err
	}
	mismatchDB, err := referenceMismatch(in, reference, s.gridHz)
	if err != nil {
		return r, err
	}
	r.terms, r.warnings = known.Terms, known.Warnings
	polarizations, err := channelsOf(reference)
	if err != nil {
		return r, err
	}
	var firsts []*sweep.Sweep
	for _, polarization := range polarizations {
		var repeats [][]float64
		for _, one := range reference {
			if one.Polarization != polarization {
				continue
			}
			levelsDB, err := r.transmissionDB(in, one, s.gridHz)
			if err != nil {
				return r, err
			}
			if repeats = append(repeats, levelsDB); len(repeats) == 1 {
				firsts = append(firsts, one)
			}
		}
		if len(repeats) > 1 {
			r.raise("range repeatability", uncertainty.OfMean(repeats), float64(len(repeats)-1))
		}
		lossDB := curve.Mean(repeats)
		for i := range lossDB {
			lossDB[i] = known.GainDBi[i] - mismatchDB[i] - lossDB[i]
		}
		r.lossDB[polarization] = lossDB
	}
	r.phaseRad = channelPhase(firsts, s.gridHz)
	return r, nil
}

func otherLength(source string, calibratedM, wantedM float64) error {
	return analysis.DataErrorf("%s calibrates a range of %s, but this one is %s long; correct geometry.distance, or calibrate again",
		source, analysis.Metres(calibratedM), analysis.Metres(wantedM))
}

// transmissionDB returns a sweep of the reference on the grid, and notes its terms.
func (r *rangeLoss) transmissionDB(in analysis.Input, s *sweep.Sweep, gridHz []float64) ([]float64, error) {
	var ownDB []float64
	switch sourceDBm := in.Job.Range.SourcePower; {
	case s.S21 != nil && sourceDBm != nil:
		return nil, in.Job.Errorf("range.source_power", "%s holds S21, which needs no source_power; remove the key", s.Source)
	case s.S21 != nil:
		ownDB = curve.Map(s.S21, gain.AmplitudeDB)
	case s.PowerDBm != nil && sourceDBm != nil:
		ownDB = curve.Map(s.PowerDBm, func(levelDBm float64) float64 { return levelDBm - float64(*sourceDBm) })
	default:
		return nil, in.Job.Errorf("range.source_power", "%s holds no S21 of the reference; for power_dbm, give the generator's level as source_power under [range], or a through", s.Source)
	}
	levelsDB, errorDB, err := onGrid(s.Source, s.FrequencyHz, ownDB, gridHz)
	if err = cmp.Or(err, requireNear(s.Source, s.FrequencyHz, gridHz)); err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(levelsDB, func(levelDB float64) bool { return !(math.Abs(levelDB) < 1000) }); at >= 0 {
		return nil, analysis.DataErrorf("%s has no signal at %s, so it calibrates nothing there; measure it again", s.Source, analysis.Hz(gridHz[at]))
	}
	if gained := s.Source + " has the reference's S21 above 0 dB; unless the range has an amplifier, the file holds a loss, which needs a minus sign"; slices.Min(levelsDB) > 0 &&
		!slices.Contains(r.warnings, gained) {
		r.warnings = append(slices.Clip(r.warnings), gained)
	}
	r.raise("range interpolation", errorDB, 0)
	if noiseDB, dof := uncertainty.TraceNoise(s.S21); noiseDB != nil {
		r.raise("range noise", curve.Interpolate(s.FrequencyHz, noiseDB, gridHz), dof)
	}
	return levelsDB, nil
}

// channelPhase is known up to half a turn, as the reference may have been turned either way. The axial ratio is the same for both.
func channelPhase(pair []*sweep.Sweep, gridHz []float64) []float64 {
	if len(pair) != 2 || !hasPhase(pair[0]) || !hasPhase(pair[1]) || !analysis.SameGrid(pair[0].FrequencyHz, pair[1].FrequencyHz) {
		return nil
	}
	phaseRad := make([]float64, len(pair[0].S21))
	for i := range phaseRad {
		phaseRad[i] = cmplx.Phase(pair[1].S21[i] * cmplx.Conj(pair[0].S21[i]))
	}
	return curve.Interpolate(pair[0].FrequencyHz, curve.Unwrap(phaseRad), gridHz)
}

func hasPhase(s *sweep.Sweep) bool { return s != nil && s.S21 != nil && !s.Scalar }

// mismatchOfVSWR is Foegelle's (29), as a loss.
func mismatchOfVSWR(vswr float64) float64 { return gain.MismatchLossDB(agreement.Reflection(vswr)) }

// measuredMismatch returns the mismatch loss of the first sweep that has S11, or nil.
func measuredMismatch(sweeps []*sweep.Sweep, gridHz []float64) ([]float64, error) {
	at := slices.IndexFunc(sweeps, func(s *sweep.Sweep) bool {
		return slices.ContainsFunc(s.S11, func(v complex128) bool { return v != 0 })
	})
	if at < 0 {
		return nil, nil
	}
	s := sweeps[at]
	lossDB := curve.Map(curve.Interpolate(s.FrequencyHz, curve.Map(s.S11, cmplx.Abs), gridHz), gain.MismatchLossDB)
	if where := analysis.Where(gridHz, func(i int) bool { return math.IsNaN(lossDB[i]) }); where != "" {
		return nil, analysis.DataErrorf("%s: |S11| is not below 1 %s, so no net power follows; calibrate the analyser at the antenna's connector, or give the VSWR in the job", s.Source, where)
	}
	return lossDB, nil
}

func antennaMismatch(in analysis.Input, s *scan) ([]float64, error) {
	if vswr := in.Job.Pattern.VSWR; vswr > 0 {
		return curve.Constant(len(s.gridHz), mismatchOfVSWR(vswr)), nil
	}
	lossDB, err := measuredMismatch(s.sweeps, s.gridHz)
	if lossDB == nil && err == nil {
		err = in.Job.Errorf("pattern.power", "net power needs the mismatch of %s, but %s holds no S11; add vswr under [pattern]", s.name, s.sweeps[0].Source)
	}
	return lossDB, err
}

// referenceMismatch returns what a reference's table leaves out of its realized gain.
func referenceMismatch(in analysis.Input, reference []*sweep.Sweep, gridHz []float64) ([]float64, error) {
	if r := in.Job.Range; r.ReferenceGain == "net" && r.ReferenceVSWR == 0 && r.AmplifierGain == nil {
		if lossDB, err := measuredMismatch(reference, gridHz); lossDB != nil || err != nil {
			return lossDB, err
		}
	}
	return statedReferenceMismatch(in, gridHz)
}

func statedReferenceMismatch(in analysis.Input, gridHz []float64) ([]float64, error) {
	if r := in.Job.Range; r.ReferenceGain != "net" || r.ReferenceVSWR > 0 {
		return curve.Constant(len(gridHz), mismatchOfVSWR(max(r.ReferenceVSWR, 1))), nil
	}
	c, err := analysis.Certificate(in)
	if err != nil {
		return nil, err
	}
	if c.VSWR == nil || slices.Min(c.VSWR) < 1 {
		return nil, in.Job.Errorf("range.reference_gain", "a net gain needs the reference's mismatch, but there is no S11, and %s gives no VSWR; add reference_vswr under [range]", c.Source)
	}
	return curve.Map(curve.Interpolate(c.FrequencyHz, c.VSWR, gridHz), mismatchOfVSWR), nil
}
