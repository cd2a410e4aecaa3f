package pattern

import (
	"cmp"
	"math"
	"slices"

	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// kind is what the sweeps of a scan hold.
type kind int

const (
	transmission kind = iota
	// gainTable is calibrated already.
	gainTable
	radiatedPower
	sensitivity
)

func (k kind) passive() bool { return k == transmission || k == gainTable }

func kindOf(s *sweep.Sweep) (kind, error) {
	switch {
	case s.GainDBi != nil:
		return gainTable, nil
	case s.S21 != nil:
		return transmission, nil
	case s.PowerDBm != nil:
		return radiatedPower, nil
	case s.ThresholdDBm != nil:
		return sensitivity, nil
	}
	return 0, analysis.DataErrorf("%s holds no S21, gain_dbi, power_dbm or threshold_dbm; give a file that has one of them", s.Source)
}

// scan is the sweeps of one antenna and one kind.
type scan struct {
	name   string
	kind   kind
	sweeps []*sweep.Sweep
	// model is the computed pattern with which this one is compared, or nil.
	model *scan
	// unfinished is true while sweeps are still to come.
	unfinished bool

	// The rest is set by arrange.
	rows   []int
	gridHz []float64
	// polarizations names the one or two channels. The name of a lone one may be empty.
	polarizations []string
	distanceM     float64
	grid          *sphere.Grid
	samples       []sample
	// firsts gives each channel's first sweep at each point, or nil.
	firsts [2][]*sweep.Sweep
	// again holds the samples of a point and channel that has an earlier one.
	again []sample
	// lone counts the directions with one of two polarizations. They are dropped if they are the exception.
	lone    int
	dropped bool
}

// sample is a sweep at its place in the grid.
type sample struct {
	*sweep.Sweep
	point, channel int
	// share is its part in the mean of the sweeps of that point and channel.
	share float64
}

func (s *scan) computed() bool {
	return s.kind == gainTable && s.sweeps[0].Declared == string(result.Computed)
}

// sortSweeps parts the range calibration from the scans.
func sortSweeps(in analysis.Input) (reference []*sweep.Sweep, scans []*scan, err error) {
	referenceAntenna := referenceName(in.Job)
	// The positioner may carry the receiving antenna.
	receives := referenceAntenna != "" && slices.ContainsFunc(in.Job.Data, func(d config.Data) bool { return d.Rx == referenceAntenna && d.Tx != d.Rx })
	var last *scan
	for i := range in.Sweeps {
		s := &in.Sweeps[i]
		name := cmp.Or(s.Tx, s.Rx, "antenna")
		if receives {
			name = cmp.Or(s.Rx, name)
		}
		k, err := kindOf(s)
		if err != nil {
			return nil, nil, err
		}
		if name == referenceAntenna && s.Has&(sweep.Theta|sweep.Phi) == 0 && k != gainTable {
			reference = append(reference, s)
			continue
		}
		belongs := func(to *scan) bool {
			return to.name == name && to.kind == k && (k != gainTable || to.sweeps[0].Declared == s.Declared)
		}
		if last == nil || !belongs(last) {
			at := slices.IndexFunc(scans, belongs)
			if at < 0 {
				at, scans = len(scans), append(scans, &scan{name: name, kind: k})
			}
			last = scans[at]
		}
		last.sweeps = append(last.sweeps, s)
	}
	// A table may state the one direction in which the reference was measured.
	at := slices.IndexFunc(scans, func(s *scan) bool {
		return s.name == referenceAntenna && s.kind != gainTable && oneDirectionEach(s.sweeps)
	})
	if reference == nil && at >= 0 {
		reference = scans[at].sweeps
		scans = slices.Delete(scans, at, at+1)
	}
	return reference, scans, nil
}

func oneDirectionEach(sweeps []*sweep.Sweep) bool {
	places := map[string]sweep.Place{}
	for _, s := range sweeps {
		if first, seen := places[s.Polarization]; seen && first != s.Place {
			return false
		}
		places[s.Polarization] = s.Place
	}
	return true
}

// directionOf takes a table with φ alone as the horizon, and one with θ alone as the plane φ = 0.
func directionOf(s *sweep.Sweep) sphere.Direction {
	if s.Has&sweep.Theta == 0 {
		return sphere.Direction{ThetaDeg: 90, PhiDeg: s.PhiDeg}
	}
	return sphere.Direction{ThetaDeg: s.ThetaDeg, PhiDeg: s.PhiDeg}
}

// channelsOf returns the polarizations of some sweeps, θ or vertical first.
func channelsOf(sweeps []*sweep.Sweep) ([]string, error) {
	var names []string
	for _, s := range sweeps {
		if slices.Contains(names, s.Polarization) {
			continue
		}
		names = append(names, s.Polarization)
		slices.SortFunc(names, func(a, b string) int { return cmp.Compare(b, a) })
		if len(names) > 1 && !slices.Equal(names, []string{theta, phi}) && !slices.Equal(names, []string{"vertical", "horizontal"}) {
			return nil, analysis.DataErrorf("with %s, the polarizations are %q; name them all theta and phi, or all vertical and horizontal", s.Source, names)
		}
	}
	return names, nil
}

// arrange puts the sweeps on their grid.
func (s *scan) arrange(band config.Frequency, distanceM float64) (err error) {
	first := s.sweeps[0]
	if s.rows, err = analysis.Rows(first, band); err != nil {
		return err
	}
	s.gridHz, s.distanceM = analysis.Pick(first.FrequencyHz, s.rows), cmp.Or(first.DistanceM, distanceM)
	for _, one := range s.sweeps {
		if one.Has&(sweep.Theta|sweep.Phi) == 0 {
			return analysis.DataErrorf("%s gives no angle for %s; add theta_deg and phi_deg columns, or theta and phi to its [[data]] entry, or name the antenna under [reference] if it is the reference", one.Source, s.name)
		}
		if err := analysis.RequireSameGrid(first.Source, first.FrequencyHz, one.Source, one.FrequencyHz); err != nil {
			return err
		}
		if !sameLength(one.DistanceM, first.DistanceM) {
			return analysis.DataErrorf("%s and %s were taken at different distances; make a job for each", first.Source, one.Source)
		}
	}
	if s.polarizations, err = channelsOf(s.sweeps); err != nil {
		return err
	}
	s.place(s.sweeps)
	if len(s.polarizations) == 1 {
		return nil
	}
	whole := func(point int) bool { return s.firsts[0][point] != nil && s.firsts[1][point] != nil }
	for point := range s.grid.Points {
		if !whole(point) {
			s.lone++
		}
	}
	if s.dropped = s.lone > 0 && 2*s.lone < len(s.grid.Points) && s.grid.Surface && !s.unfinished; s.dropped {
		var kept []*sweep.Sweep
		for _, one := range s.samples {
			if whole(one.point) {
				kept = append(kept, one.Sweep)
			}
		}
		s.place(kept)
	}
	return nil
}

// sameLength allows the 1 % by which a tape may differ, and a length that is not known.
func sameLength(aM, bM float64) bool { return aM == 0 || bM == 0 || math.Abs(aM-bM) <= 0.01*aM }

func (s *scan) place(sweeps []*sweep.Sweep) {
	directions := make([]sphere.Direction, len(sweeps))
	for i, one := range sweeps {
		directions[i] = directionOf(one)
	}
	var points []int
	s.grid, points = sphere.NewGrid(directions)
	n := len(s.grid.Points)
	s.samples, s.again, s.firsts = make([]sample, len(sweeps)), nil, [2][]*sweep.Sweep{make([]*sweep.Sweep, n), make([]*sweep.Sweep, n)}
	counts := make([][2]float64, n)
	for i, one := range sweeps {
		at := sample{Sweep: one, point: points[i], channel: slices.Index(s.polarizations, one.Polarization)}
		if counts[at.point][at.channel]++; s.firsts[at.channel][at.point] == nil {
			s.firsts[at.channel][at.point] = one
		} else {
			s.again = append(s.again, at)
		}
		s.samples[i] = at
	}
	for i, at := range s.samples {
		s.samples[i].share = 1 / counts[at.point][at.channel]
	}
}

func fromDB(levelDB float64) float64 { return math.Exp(levelDB * (math.Ln10 / 10)) }

func toDB(power float64) float64 { return 10 * math.Log10(power) }

func squared(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

// power returns a reading as a power that adds over the polarizations. A threshold counts by its inverse.
func (k kind) power(s *sweep.Sweep, row int) float64 {
	switch k {
	case transmission:
		return squared(s.S21[row])
	case gainTable:
		return fromDB(s.GainDBi[row])
	case radiatedPower:
		return fromDB(s.PowerDBm[row])
	}
	return fromDB(-s.ThresholdDBm[row])
}

// field is a scan at one frequency: a power for each point.
type field struct {
	channels [2][]float64
	total    []float64
	// spare is room to work in, which the fields of one block share.
	spare []float64
}

func (s *scan) newFields(count int) []field {
	fields, n := make([]field, count), len(s.grid.Points)
	spare := make([]float64, n)
	for i := range fields {
		room := make([]float64, 3*n)
		fields[i] = field{[2][]float64{room[:n], room[n : 2*n]}, room[2*n:], spare}
	}
	return fields
}

// load fills fields for the frequencies from first on. Several at a time spare the
// memory's cache, as a sweep lies along frequency. OffsetDB is per channel, and may be nil.
func (s *scan) load(fields []field, first int, offsetDB [2][]float64) {
	rows := s.rows[first : first+len(fields)]
	for _, f := range fields {
		clear(f.channels[0])
		clear(f.channels[1])
	}
	for _, one := range s.samples {
		if s21 := one.S21; s.kind == transmission {
			for i, row := range rows {
				fields[i].channels[one.channel][one.point] += one.share * squared(s21[row])
			}
			continue
		}
		for i, row := range rows {
			fields[i].channels[one.channel][one.point] += one.share * s.kind.power(one.Sweep, row)
		}
	}
	for i, f := range fields {
		scales := [2]float64{1, 1}
		for channel, offsets := range offsetDB {
			if offsets != nil {
				scales[channel] = fromDB(offsets[first+i])
			}
		}
		for point := range f.total {
			f.channels[0][point] *= scales[0]
			f.channels[1][point] *= scales[1]
			f.total[point] = f.channels[0][point] + f.channels[1][point]
		}
	}
}
