package pattern

import (
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
)

// checkKeys refuses keys that would change nothing in scans of these kinds.
func checkKeys(job *config.Job, kinds []kind) error {
	r, p := job.Range, job.Pattern
	active := slices.ContainsFunc(kinds, func(k kind) bool { return !k.passive() })
	raw := slices.ContainsFunc(kinds, func(k kind) bool { return k != gainTable })
	absolute := job.Reference != nil || r.Calibration != "" || r.ProbeGain != nil || slices.Contains(kinds, gainTable)
	hasGain := slices.ContainsFunc(kinds, func(k kind) bool { return k.passive() || k == radiatedPower && p.InputPower != nil })
	switch {
	case !raw && job.Has("range"):
		return job.Errorf("range", "a table of gain_dbi is calibrated already; remove [range]")
	case len(r.Terms()) > 0 && r.ProbeGain == nil && !active:
		return job.Errorf("range", "cables and amplifiers cancel between a range calibration and a passive antenna; remove their terms, which belong in a job for an active device")
	case p.InputPower != nil && (!hasGain || !absolute):
		return job.Errorf("pattern.input_power", "input_power relates gain to radiated power, and this job yields neither; remove it")
	case p.Net() && (!hasGain || !absolute):
		return job.Errorf("pattern.power", "net power changes gain and efficiency, and this job yields neither; remove the key")
	}
	return nil
}

// chains returns the gain from the source to the antenna, and from the probe to the receiver: Foegelle's (3) and (4).
func chains(in analysis.Input, gridHz []float64) (txDB, rxDB []float64, err error) {
	r := in.Job.Range
	txDB, rxDB = make([]float64, len(gridHz)), make([]float64, len(gridHz))
	for _, part := range []struct {
		key     string
		level   *config.Level
		sign    float64
		chainDB []float64
	}{
		{"range.tx_cable_loss", r.TxCableLoss, -1, txDB}, {"range.amplifier_gain", r.AmplifierGain, 1, txDB},
		{"range.rx_cable_loss", r.RxCableLoss, -1, rxDB}, {"range.preamplifier_gain", r.PreamplifierGain, 1, rxDB},
	} {
		if part.level == nil {
			continue
		}
		gainDB := curve.Constant(len(gridHz), part.sign*float64(part.level.DB))
		if part.level.File != "" {
			if gainDB, err = twoPortDB(in, part.key, part.level.File, gridHz); err != nil {
				return nil, nil, err
			}
		}
		for i := range gainDB {
			part.chainDB[i] += gainDB[i]
		}
	}
	return txDB, rxDB, nil
}

// readFile parses a file that the job names under key.
func readFile(in analysis.Input, key, name string) (*datafile.File, error) {
	return analysis.Cached(in, key, nil, func() (*datafile.File, error) {
		data, err := in.Files(name)
		if err != nil {
			return nil, in.Job.Errorf(key, "%v", err)
		}
		return datafile.Parse(name, data, datafile.Options{})
	})
}

// twoPortDB returns the transmission of a cable or an amplifier.
func twoPortDB(in analysis.Input, key, name string, gridHz []float64) ([]float64, error) {
	file, err := readFile(in, key, name)
	if err != nil {
		return nil, err
	}
	sweeps, err := file.Sweeps()
	if err != nil {
		return nil, err
	}
	if len(sweeps) != 1 {
		return nil, in.Job.Errorf(key, "%s holds %d sweeps; give a file with one", name, len(sweeps))
	}
	if err := analysis.RequireTransmission(&sweeps[0]); err != nil {
		return nil, err
	}
	gainDB, _, err := onGrid(name, sweeps[0].FrequencyHz, curve.Map(sweeps[0].S21, gain.AmplitudeDB), gridHz)
	return gainDB, err
}

// lossOfTerms works out the range's loss by Friis's formula, where no reference measures it.
func lossOfTerms(in analysis.Input, s *scan, txDB, rxDB []float64) (rangeLoss, error) {
	r := rangeLoss{source: "probe_gain"}
	if s.distanceM == 0 {
		return r, in.Job.Errorf("range.probe_gain", "the path loss needs the range's length; add distance under [geometry]")
	}
	probe := in.Job.Range.ProbeGain
	probeDBi := curve.Constant(len(s.gridHz), float64(probe.DB))
	if probe.File != "" {
		if _, err := readFile(in, "range.probe_gain", probe.File); err != nil {
			return r, err
		}
		// The probe's table is read as a reference's is.
		asReference := *in.Job
		asReference.Reference = &config.Reference{File: probe.File}
		known, err := analysis.Certified(analysis.Input{Job: &asReference, Files: in.Files}, s.gridHz)
		if err != nil {
			return r, err
		}
		probeDBi, r.terms, r.warnings = known.GainDBi, known.Terms, known.Warnings
	}
	if len(r.terms) == 0 && len(in.Job.Uncertainty) == 0 {
		r.warnings = append(r.warnings, "the budget lacks the uncertainty of the terms under [range]; declare each as an [[uncertainty]]")
	}
	lossDB := make([]float64, len(s.gridHz))
	for i, f := range s.gridHz {
		lossDB[i] = gain.ProductDB(1, s.distanceM, f) - probeDBi[i] - txDB[i] - rxDB[i]
	}
	r.lossDB = map[string][]float64{"": lossDB}
	return r, nil
}
