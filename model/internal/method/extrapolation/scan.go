package extrapolation

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/extrapolate"
	"antcal/compute/gain"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/sweep"
)

// samePlaceM is far below what any rail resolves.
const samePlaceM = 1e-6

// scan is the sweeps of one mounting, in order of distance, with their model.
type scan struct {
	pairs.Key
	extrapolate.Scan
	// sweeps go with DistanceM, which is along the direct ray; their own distances are along the rail.
	sweeps []sweep.Sweep
	// driftDB is the rms change of level at positions that were measured again, or nil.
	driftDB   []float64
	apertureM float64
	scalar    bool
	// conjugated says that the data had time as exp(−jωt), and S21 no longer does.
	conjugated bool
	// complete is false while a live scan has steps left.
	complete bool
	// model is nil, and refusal says why, if the sweeps cannot be fitted.
	model   extrapolate.Model
	refusal error
}

// groups returns the sweeps of each scan. A table can show a position twice only by its
// repeat column, so a repeat of one sweep is the drift check of the scan before it.
func groups(in analysis.Input) []pairs.Group {
	var scans []pairs.Group
	for _, g := range pairs.Groups(in.Sweeps) {
		before := g.Key
		before.Repeat--
		at := slices.IndexFunc(scans, func(other pairs.Group) bool { return other.Key == before })
		if at < 0 || len(g.Sweeps) > 1 || !in.Job.FromFiles() {
			scans = append(scans, g)
			continue
		}
		g.Sweeps[0].Role = sweep.Drift
		scans[at].Sweeps = append(scans[at].Sweeps, g.Sweeps[0])
	}
	return scans
}

func memoKey(what string, key pairs.Key) string {
	return fmt.Sprintf("extrapolation %s %#v", what, key)
}

func isComplete(in analysis.Input, g pairs.Group) bool {
	if !in.Partial || in.Job.FromFiles() {
		return true
	}
	planned := len(distances(in.Job.Extrapolation))
	if in.Job.Extrapolation.DriftCheck {
		planned++
	}
	return len(g.Sweeps) >= planned
}

func newScan(in analysis.Input, g pairs.Group) (*scan, error) {
	return analysis.Cached(in, memoKey("scan", g.Key), g.Sweeps, func() (*scan, error) {
		all, err := usable(in, g.Sweeps)
		if err != nil {
			return nil, err
		}
		s := &scan{Key: g.Key, apertureM: aperture(in.Job, g.Key), complete: isComplete(in, g)}
		s.FrequencyHz = all[0].FrequencyHz
		if err := s.arrange(all); err != nil {
			return nil, err
		}
		for i := range s.sweeps {
			s.DistanceM, s.S21 = append(s.DistanceM, slant(in.Job)(s.sweeps[i].DistanceM)), append(s.S21, s.sweeps[i].S21)
		}
		at := slices.IndexFunc(s.sweeps, func(one sweep.Sweep) bool { return one.Scalar })
		if s.scalar = at >= 0; s.scalar && isWave(in.Job) {
			s.refusal = in.Job.Errorf("extrapolation.model", `%s holds magnitudes only, and the wave model needs phase; use model = "polynomial", or export S21 with its phase`, s.sweeps[at].Source)
			return s, nil
		}
		if s.refusal = s.followPhase(isWave(in.Job)); s.refusal != nil {
			return s, nil
		}
		s.model, err = newModel(in.Job, s.Scan, s.apertureM)
		s.refusal = explain(in.Job, s.Title(), err)
		return s, nil
	})
}

// slips are the factors between the units in which lengths are given, and the other sign.
var slips = []float64{-1, 0.001, 0.01, 0.1, 10, 100, 1000, 0.0254, 1 / 0.0254, 0.3048, 1 / 0.3048}

// followPhase holds the distances against the phase. The level alone fits as well in any unit, and gives a gain that is decibels off.
func (s *scan) followPhase(needsSign bool) error {
	if s.scalar {
		return nil
	}
	switch scale, source := s.PhaseScale(slips...), s.sweeps[0].Source; {
	case scale > 0 && scale != 1:
		return analysis.DataErrorf("%s: by its phase, the antenna moved %.4g times as far as the distances say; correct their unit, as with length_unit, or that of the frequencies", source, scale)
	case scale < 0 && s.Rises():
		return analysis.DataErrorf("%s: the antennas come closer as the distance grows; give the distance between them, and not the rail's own reading", source)
	case scale < 0 && needsSign:
		s.S21, s.conjugated = curve.Map(s.S21, func(sweep []complex128) []complex128 { return curve.Map(sweep, cmplx.Conj) }), true
	}
	return nil
}

// usable checks that sweeps make a scan on one grid, and crops them to the job's band.
func usable(in analysis.Input, sweeps []sweep.Sweep) ([]sweep.Sweep, error) {
	all := make([]sweep.Sweep, 0, len(sweeps))
	var rows []int
	var grid []float64
	for i := range sweeps {
		s := &sweeps[i]
		switch {
		case s.Role == sweep.Blocked:
			return nil, analysis.DataErrorf("%s is a blocked sweep, which an extrapolation does not use; remove it from [[data]]", s.Source)
		case s.Has&sweep.Distance == 0:
			return nil, analysis.DataErrorf(`%s does not say at what distance it was taken; add a distance_m column, or distance = "1.2 m" to its [[data]] entry`, s.Source)
		case s.Has != sweep.Distance:
			return nil, analysis.DataErrorf("%s is a scan over height or angle, but an extrapolation takes one over distance alone; keep one height and angle, and drop those columns", s.Source)
		case !(s.DistanceM >= samePlaceM) || math.IsInf(s.DistanceM, 0):
			return nil, analysis.DataErrorf("%s has a distance of %s; give the distance between the antennas, which is above zero, and not the rail's own reading", s.Source, analysis.Metres(s.DistanceM))
		case s.S21 == nil:
			return nil, analysis.RequireTransmission(s)
		}
		if i == 0 || !analysis.SameGrid(grid, s.FrequencyHz) {
			var err error
			if rows, err = analysis.Rows(s, in.Job.Frequency); err != nil {
				return nil, err
			}
			grid = s.FrequencyHz
		}
		all = append(all, analysis.Crop(*s, rows))
		if !analysis.SameGrid(all[0].FrequencyHz, all[i].FrequencyHz) {
			return nil, analysis.RequireSameGrid(placed(&all[0]), all[0].FrequencyHz, placed(s), all[i].FrequencyHz)
		}
	}
	return all, nil
}

func placed(s *sweep.Sweep) string { return s.Source + " at " + analysis.Metres(s.DistanceM) }

// arrange sorts the sweeps by distance. One that comes back to a position measures drift, and is not fitted.
func (s *scan) arrange(all []sweep.Sweep) error {
	var again []sweep.Sweep
	slices.SortStableFunc(all, func(a, b sweep.Sweep) int { return cmp.Compare(a.DistanceM, b.DistanceM) })
	s.sweeps = all[:0]
	for _, one := range all {
		if n := len(s.sweeps); one.Role == sweep.Drift || n > 0 && one.DistanceM-s.sweeps[n-1].DistanceM < samePlaceM {
			again = append(again, one)
		} else {
			s.sweeps = append(s.sweeps, one)
		}
	}
	for _, later := range again {
		at := slices.IndexFunc(s.sweeps, func(one sweep.Sweep) bool { return math.Abs(one.DistanceM-later.DistanceM) < samePlaceM })
		if at < 0 {
			return analysis.DataErrorf("%s is to show drift, but the scan of %s has no sweep at that distance; repeat one of its positions", placed(&later), s.Title())
		}
		if err := cmp.Or(requireTransmission(later), requireTransmission(s.sweeps[at])); err != nil {
			return err
		}
		if s.driftDB == nil {
			s.driftDB = make([]float64, len(s.FrequencyHz))
		}
		for i, value := range later.S21 {
			s.driftDB[i] = math.Hypot(s.driftDB[i], gain.AmplitudeDB(value/s.sweeps[at].S21[i])/math.Sqrt(float64(len(again))))
		}
	}
	return nil
}

func requireTransmission(s sweep.Sweep) error {
	s.Source = placed(&s)
	return analysis.RequireTransmission(&s)
}

// fitted is a scan with its fits at some frequencies.
type fitted struct {
	*scan
	gridHz []float64
	rows   []int
	fits   []extrapolate.Fit
}

// fit fits count frequencies, spread over the band, or all if there are no more.
func (s *scan) fit(in analysis.Input, g pairs.Group, count int) (fitted, error) {
	count = min(count, len(s.FrequencyHz))
	return analysis.Cached(in, memoKey(fmt.Sprint(count, " fits"), g.Key), g.Sweeps, func() (fitted, error) {
		if s.refusal != nil {
			return fitted{}, s.refusal
		}
		f := fitted{scan: s, rows: make([]int, count)}
		for i := range f.rows {
			f.rows[i] = i * (len(s.FrequencyHz) - 1) / max(count-1, 1)
		}
		f.gridHz, f.fits = analysis.Pick(s.FrequencyHz, f.rows), s.model.Fits(f.rows)
		// A bad reading leaves no level, so the readings need a pass of their own only then.
		for i, fit := range f.fits {
			if !math.IsNaN(fit.LevelDB) {
				continue
			}
			for _, one := range s.sweeps[fit.First:fit.End] {
				if err := requireTransmission(analysis.Crop(one, f.rows[i:i+1])); err != nil {
					return fitted{}, err
				}
			}
		}
		return f, nil
	})
}

func (f fitted) column(of func(extrapolate.Fit) float64) []float64 { return curve.Map(f.fits, of) }

// finished fits each scan that is complete.
func finished(in analysis.Input) ([]fitted, error) {
	var all []fitted
	for _, g := range groups(in) {
		if !isComplete(in, g) {
			continue
		}
		s, err := newScan(in, g)
		if err != nil {
			return nil, err
		}
		f, err := s.fit(in, g, len(s.FrequencyHz))
		if err != nil {
			return nil, err
		}
		all = append(all, f)
	}
	return all, nil
}
