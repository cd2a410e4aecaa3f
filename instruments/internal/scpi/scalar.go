package scpi

import (
	"context"
	"errors"
	"fmt"
	"math"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

// The drivers' names in a bench file.
const (
	ReceiverName  = "scpi-spectrum"
	GeneratorName = "scpi-generator"
)

// Regular expressions that match "maker,model" in upper case.
const (
	ReceiverPattern  = `,(FS[A-Z]|FP[CHLS]|ES[A-Z]{1,3}\d*(-|$)|N9[03][0-4]\d|E44[04]\d|DSA\d{3,4}[A-Z]?(-TG)?$|RSA\d|SSA\d)`
	GeneratorPattern = `,(SM[A-Z]|SG[ST]\d|N51[6-9]\d|N9310|E82[4-6]\d|E44[23]\d|DSG\d|SSG\d)`
)

type receiver struct {
	*Session
	panel panel
}

// NewReceiver drives a spectrum analyser.
func NewReceiver(s *Session) instruments.Receiver {
	s.identity.Driver = ReceiverName
	return &receiver{s, panel{}}
}

// Halt has nothing to do: a receiver neither moves nor emits.
func (r *receiver) Halt(context.Context) error { return nil }

// PowerDBm takes the peak of a narrow span. Zero span would read low unless the
// generator and the receiver share a frequency reference.
func (r *receiver) PowerDBm(ctx context.Context, frequencyHz, bandwidthHz float64) (dBm float64, err error) {
	if err := span.CheckTuning(frequencyHz, bandwidthHz); err != nil {
		return 0, err
	}
	err = r.panel.do(ctx, r.Session, func() error {
		if err := r.outwait(ctx); err != nil {
			return err
		}
		if err := r.tune(ctx, frequencyHz, bandwidthHz); err != nil {
			return err
		}
		dBm, err = r.readPeak(ctx)
		return err
	})
	return dBm, err
}

func (r *receiver) tune(ctx context.Context, frequencyHz, bandwidthHz float64) error {
	if bandwidthHz == 0 {
		// The present bandwidth is sent back, or it would follow the span down.
		var err error
		if bandwidthHz, err = r.number(ctx, "BAND:RES?"); err != nil {
			return err
		}
	}
	// Two free-running references may differ by 10 parts per million either way.
	spanHz := math.Ceil(min(max(5*bandwidthHz, 20e-6*frequencyHz, 100), frequencyHz))
	return r.panel.ensure(ctx, r.Session, []string{"CALC:MARK:STAT ON"}, []setting{
		toggle("INIT:CONT", false),
		keyword("UNIT:POW", "DBM"),
		frequency("FREQ:CENT", "centre frequency", frequencyHz),
		near("FREQ:SPAN", "span in Hz", spanHz, spanHz/2),
		bandwidth("BAND:RES", bandwidthHz),
	})
}

func (r *receiver) readPeak(ctx context.Context) (float64, error) {
	seconds, err := r.number(ctx, "SWE:TIME?")
	if err != nil {
		return 0, err
	}
	if err := r.Send(ctx, "INIT;*WAI"); err != nil {
		return 0, err
	}
	if err := r.complete(ctx, allowance(seconds)); err != nil {
		return 0, err
	}
	if err := r.Send(ctx, "CALC:MARK:MAX"); err != nil {
		return 0, err
	}
	dBm, err := r.number(ctx, "CALC:MARK:Y?")
	if err != nil {
		return 0, err
	}
	if err := r.checkErrors(ctx); err != nil {
		return 0, err
	}
	if !link.IsValue(dBm) {
		return 0, errors.New("the spectrum analyser has no reading; check it for an overload, and measure again")
	}
	return dBm, nil
}

type generator struct {
	*Session
	panel panel
}

// NewGenerator drives a signal generator.
func NewGenerator(s *Session) instruments.Generator {
	s.identity.Driver = GeneratorName
	return &generator{s, panel{}}
}

const generatorOutput = "OUTP:STAT"

func (g *generator) Halt(ctx context.Context) error {
	delete(g.panel, generatorOutput)
	return g.switchOff(ctx, generatorOutput, "OFF")
}

func (g *generator) Emit(ctx context.Context, frequencyHz, powerDBm float64) error {
	if err := span.CheckTuning(frequencyHz, 0); err != nil {
		return err
	}
	if !(math.Abs(powerDBm) < 200) {
		return fmt.Errorf("cannot set a power of %g dBm; give one within the generator's range", powerDBm)
	}
	return g.panel.do(ctx, g.Session, func() error {
		carrier := []setting{frequency("SOUR:FREQ", "frequency", frequencyHz), power("SOUR:POW", powerDBm)}
		// RF comes on only after the frequency and the power have been read back.
		if _, lit := g.panel[generatorOutput]; !lit {
			if err := g.panel.ensure(ctx, g.Session, nil, carrier); err != nil {
				return err
			}
		}
		if err := g.panel.ensure(ctx, g.Session, nil, append(carrier, toggle(generatorOutput, true))); err != nil {
			return err
		}
		return g.complete(ctx, 0)
	})
}
