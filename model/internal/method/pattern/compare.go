package pattern

import (
	"cmp"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

const (
	// comparedShare confines a comparison to where either pattern is within 20 dB of the peak.
	comparedShare = 0.01
	// modelDigits allows for the five digits in which NEC-2 prints a frequency.
	modelDigits = 1e-4
)

// deviation is how a pattern lies to its model. Its figures are NaN where there is nothing to compare.
type deviation struct{ peak, rmsDB, largestDB float64 }

// namedModel reads the file that pattern.model names. It is nil if there is none.
func namedModel(in analysis.Input) (*scan, error) {
	name := in.Job.Pattern.Model
	if name == "" {
		return nil, nil
	}
	return analysis.Cached(in, "model", nil, func() (*scan, error) {
		file, err := readFile(in, "pattern.model", name)
		if err != nil {
			return nil, err
		}
		sweeps, err := file.Sweeps()
		if err != nil {
			return nil, err
		}
		model := &scan{name: name, kind: gainTable}
		for i := range sweeps {
			if sweeps[i].GainDBi == nil {
				return nil, in.Job.Errorf("pattern.model", "%s holds no gain; give NEC-2 output, or a table with a gain_dbi column", name)
			}
			model.sweeps = append(model.sweeps, &sweeps[i])
		}
		return model, model.arrange(config.Frequency{}, 0)
	})
}

// pairModels gives each scan its model: the one that the job names, or a computed table among
// the data. One that bears the name of a measured antenna is that antenna's model and no scan.
func pairModels(scans []*scan, named *scan) ([]*scan, error) {
	computed := slices.DeleteFunc(slices.Clone(scans), func(s *scan) bool { return !s.computed() })
	var absorbed []*scan
	for _, s := range scans {
		if s.model = named; named != nil || s.computed() {
			continue
		}
		if at := slices.IndexFunc(computed, func(m *scan) bool { return m.name == s.name }); at >= 0 {
			s.model, absorbed = computed[at], append(absorbed, computed[at])
		} else if len(computed) == 1 && len(scans) == 2 {
			s.model = computed[0]
		}
	}
	for _, model := range absorbed {
		if err := model.arrange(config.Frequency{}, 0); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(scans, func(s *scan) bool { return slices.Contains(absorbed, s) }), nil
}

// modelPower returns the model at frequency i, in the polarization that was measured, or nil.
// Unless both are gains, it is scaled to the measured peak.
func (s *subject) modelPower(i int, peak sphere.Peak) (power []float64, top float64) {
	if s.model == nil {
		return nil, math.NaN()
	}
	at := curve.Nearest(s.model.gridHz, s.gridHz[i])
	if math.Abs(s.model.gridHz[at]/s.gridHz[i]-1) > modelDigits {
		return nil, math.NaN()
	}
	fields := s.model.newFields(1)
	s.model.load(fields, at, [2][]float64{})
	power = fields[0].total
	if channel := slices.Index(s.model.polarizations, s.polarizations[0]); len(s.polarizations) == 1 && channel >= 0 {
		power = fields[0].channels[channel]
	}
	if top = s.model.grid.Peak(power).Power; s.comparesGain() {
		return power, top
	}
	scale := peak.Power / cmp.Or(max(s.model.grid.At(power, peak.Direction), 0), top)
	if math.IsNaN(scale) {
		scale = peak.Power / top
	}
	for point := range power {
		power[point] *= scale
	}
	return power, math.NaN()
}

func (s *subject) comparesGain() bool { return s.absolute && s.kind.passive() }

func (s *subject) deviate(f field, i int, peak sphere.Peak) deviation {
	power, top := s.modelPower(i, peak)
	d := deviation{top, math.NaN(), math.NaN()}
	if power == nil {
		return d
	}
	var squares, count, largestDB float64
	floor := comparedShare * peak.Power
	for point, direction := range s.grid.Points {
		var modelled float64
		if sample := s.model.grid.Sample(direction); sample >= 0 {
			modelled = power[sample]
		} else {
			modelled = s.model.grid.At(power, direction)
		}
		if max(modelled, f.total[point]) > floor {
			// A null in one of them counts as no deeper than the floor.
			differenceDB := toDB(max(f.total[point], floor) / max(modelled, floor))
			squares, count, largestDB = squares+differenceDB*differenceDB, count+1, max(largestDB, math.Abs(differenceDB))
		}
	}
	if count > 0 {
		d.rmsDB, d.largestDB = math.Sqrt(squares/count), largestDB
	}
	return d
}

// declaredOrigin returns what the files of some sweeps say of themselves, if any does.
func declaredOrigin(sweeps []*sweep.Sweep) string {
	origin := ""
	for _, s := range sweeps {
		origin = max(origin, s.Declared) // "simulated" outranks "computed"
	}
	return origin
}
