package quasifree

import (
	"cmp"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/internal/method/mast"
	"antcal/model/internal/sweep"
)

// kind is what a standard's reading is of.
type kind int

const (
	field kind = iota
	openCircuit
	// loaded is the level at the standard's 50 Ω connector.
	loaded
)

// reading is one level at one height and frequency.
type reading struct {
	heightM, levelDB float64
	kind             kind
	// ratio tells S21 from an absolute level.
	ratio  bool
	repeat int
	source string
	// beside is the standard's reading in the same row of a table, or nil.
	beside *reading
}

// unnamed is the antenna of a file whose entry has no rx.
const unnamed = "antenna"

func isStandard(job *config.Job, s *sweep.Sweep) bool {
	return job.Reference != nil && s.Rx == job.Reference.Antenna
}

// contents checks the sweeps, and returns the antennas under calibration and every frequency of the job's band.
func contents(in analysis.Input) (antennas []string, gridHz []float64, err error) {
	job := in.Job
	if err := mast.Check(job, false); err != nil {
		return nil, nil, err
	}
	var last []float64
	for i := range in.Sweeps {
		s := &in.Sweeps[i]
		if err := mast.CheckSweep(job, s); err != nil {
			return nil, nil, err
		}
		hasLevel := s.VoltageDBuV != nil || s.S21 != nil
		switch name := cmp.Or(s.Rx, unnamed); {
		case s.Has&sweep.Height == 0:
			return nil, nil, analysis.DataErrorf(`%s gives no height; add a height_m column, or height = "2 m" to its [[data]] entry`, s.Source)
		case !hasLevel && s.FieldDBuVPerM == nil && s.OpenCircuitDBuV == nil:
			return nil, nil, analysis.DataErrorf("%s holds neither voltage_dbuv, field_dbuv_per_m, open_circuit_dbuv nor S21; name its columns with the key columns", s.Source)
		case hasLevel && !isStandard(job, s) && !slices.Contains(antennas, name):
			antennas = append(antennas, name)
		}
		if !analysis.SameGrid(last, s.FrequencyHz) {
			gridHz, last = append(gridHz, s.FrequencyHz...), s.FrequencyHz
		}
	}
	slices.Sort(gridHz)
	gridHz = slices.CompactFunc(gridHz, curve.Same)
	if !job.FromFiles() {
		return antennas, gridHz, nil
	}
	if antennas == nil {
		return nil, nil, job.Errorf("data", "no file holds the antenna under calibration; add its voltage_dbuv or S21, under an rx that is not the reference")
	}
	rows, err := analysis.Rows(&sweep.Sweep{Source: "the scan", Trace: instruments.Trace{FrequencyHz: gridHz}}, job.Frequency)
	return antennas, analysis.Pick(gridHz, rows), err
}

// readingsAt returns the standard's readings and one antenna's at a frequency, from the lowest up.
func readingsAt(in analysis.Input, antenna string, frequencyHz float64) (standard, own []reading) {
	for n := range in.Sweeps {
		s := &in.Sweeps[n]
		if len(s.FrequencyHz) == 0 || !mast.Holds(in.Job, s.HeightM) {
			continue
		}
		i := curve.Nearest(s.FrequencyHz, frequencyHz)
		if !curve.Same(s.FrequencyHz[i], frequencyHz) {
			continue
		}
		r := reading{heightM: s.HeightM, repeat: s.Repeat, source: s.Source, kind: loaded, levelDB: math.NaN()}
		beside := r
		if s.FieldDBuVPerM != nil {
			beside.kind, beside.levelDB = field, s.FieldDBuVPerM[i]
		} else if s.OpenCircuitDBuV != nil {
			beside.kind, beside.levelDB = openCircuit, s.OpenCircuitDBuV[i]
		}
		if s.VoltageDBuV != nil {
			r.levelDB = s.VoltageDBuV[i]
		} else if s.S21 != nil {
			r.levelDB, r.ratio = gain.AmplitudeDB(s.S21[i]), true
		}
		if finite.Real(beside.levelDB) {
			standard, r.beside = append(standard, beside), &beside
		}
		switch {
		case !finite.Real(r.levelDB):
		case isStandard(in.Job, s):
			if readsOpenCircuit(in.Job) {
				r.kind = openCircuit
			}
			standard = append(standard, r)
		case cmp.Or(s.Rx, unnamed) == antenna:
			own = append(own, r)
		}
	}
	byHeight := func(a, b reading) int { return cmp.Compare(a.heightM, b.heightM) }
	slices.SortStableFunc(standard, byHeight)
	slices.SortStableFunc(own, byHeight)
	return standard, own
}

// partner returns the standard's reading at the same height: of the same row, or else of the same repeat, or any.
func partner(r reading, standard []reading) (found *reading) {
	if r.beside != nil {
		return r.beside
	}
	from, _ := slices.BinarySearchFunc(standard, r.heightM-mast.SameM, func(s reading, h float64) int { return cmp.Compare(s.heightM, h) })
	for i := from; i < len(standard) && standard[i].heightM <= r.heightM+mast.SameM; i++ {
		if found == nil || standard[i].repeat == r.repeat {
			found = &standard[i]
		}
	}
	return found
}

// profile is the antenna factor against height, for one repeat.
type profile struct {
	repeat            int
	heightM, factorDB []float64
}

// scan is all that was read of one antenna at one frequency.
type scan struct {
	standard, own []reading
	profiles      []profile
	// kind is that of the standard's readings, and unmatched counts the antenna's that have none.
	kind      kind
	unmatched int
}

// scanAt gives AF(h) = E(h) − V(h) at point i of the standard's grid.
func scanAt(in analysis.Input, std *standard, antenna string, i int) (scan, error) {
	var s scan
	s.standard, s.own = readingsAt(in, antenna, std.gridHz[i])
	for _, r := range s.own {
		other := partner(r, s.standard)
		if other == nil {
			s.unmatched++
			continue
		}
		if other.ratio != r.ratio {
			return s, analysis.DataErrorf("of %s and %s, one holds S21 and the other a voltage or a field; read both antennas in the same way", other.source, r.source)
		}
		toFieldDB, err := std.toFieldDB(other.kind, i, r.heightM)
		if err != nil {
			return s, err
		}
		at := slices.IndexFunc(s.profiles, func(p profile) bool { return p.repeat == r.repeat })
		if at < 0 {
			at, s.profiles = len(s.profiles), append(s.profiles, profile{repeat: r.repeat})
		}
		p := &s.profiles[at]
		p.heightM, p.factorDB, s.kind = append(p.heightM, r.heightM), append(p.factorDB, other.levelDB+toFieldDB-r.levelDB), other.kind
	}
	return s, nil
}
