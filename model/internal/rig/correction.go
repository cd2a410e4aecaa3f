package rig

import (
	"context"
	"errors"

	"antcal/instruments"
	"antcal/model/internal/correction"
)

// UseCorrection makes the rig refuse another analyser, and any sweep that the correction
// could not serve. Live traces are corrected; stored sweeps stay raw.
func (r *Rig) UseCorrection(c *correction.Correction) {
	d := r.device(Analyzer)
	if d == nil {
		return
	}
	open := d.Open
	d.Open = func(ctx context.Context) (instruments.Instrument, error) {
		instrument, err := open(ctx)
		if err != nil {
			return nil, err
		}
		if err := c.AdmitAnalyzer(instrument.Identity()); err != nil {
			return nil, errors.Join(err, instrument.Close())
		}
		return rawAnalyzer{instrument.(instruments.Analyzer), c}, nil
	}
	d.corrector = &correction.Corrector{Correction: c}
}

type rawAnalyzer struct {
	instruments.Analyzer
	correction *correction.Correction
}

func (a rawAnalyzer) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	trace, err := a.Analyzer.Sweep(ctx, s)
	if err == nil {
		err = a.correction.AdmitSweep(trace, s)
	}
	return trace, err
}

// forPreview corrects a live trace, if the rig has a correction.
func (r *Rig) forPreview(raw instruments.Trace) (instruments.Trace, error) {
	if d := r.device(Analyzer); d != nil && d.corrector != nil && raw.S21 != nil {
		return d.corrector.Preview(raw)
	}
	return raw, nil
}
