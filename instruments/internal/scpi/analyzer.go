package scpi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

type analyzer struct {
	*Session
	dialect Dialect
	panel   panel
	// noCorrectionQuery is true once the instrument has refused that query.
	noCorrectionQuery bool
}

// NewAnalyzer drives channel 1 of a network analyser.
func NewAnalyzer(s *Session, d Dialect) instruments.Analyzer {
	s.identity.Driver = d.Name
	return span.Analyzer(&analyzer{Session: s, dialect: d, panel: panel{}})
}

func (a *analyzer) Limits() span.Limits {
	limits := a.dialect.limits
	limits.Averages = a.dialect.averageCounts != nil
	limits.Reverses = true
	return limits
}

func (a *analyzer) Halt(ctx context.Context) error {
	if a.dialect.output == "" {
		return nil
	}
	delete(a.panel, a.dialect.output)
	return a.switchOff(ctx, a.dialect.output, "OFF")
}

func (a *analyzer) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	var trace instruments.Trace
	err := a.panel.do(ctx, a.Session, func() error {
		if err := a.outwait(ctx); err != nil {
			return err
		}
		wanted := span.Wanted(s, &trace)
		// S21 comes last, because some instruments report the correction of the trace last chosen.
		slices.Reverse(wanted)
		// An instrument that shows one parameter at a time sweeps once for each.
		perSweep := len(wanted)
		if a.dialect.oneTrace {
			perSweep = 1
		}
		for group := range slices.Chunk(wanted, perSweep) {
			if err := a.measure(ctx, s, group); err != nil {
				return err
			}
		}
		var err error
		if trace.FrequencyHz, err = a.array(ctx, a.dialect.axis, a.dialect.text); err != nil {
			return err
		}
		if trace.Correction, err = a.correction(ctx, s); err != nil {
			return err
		}
		// Its reply looks like no other, so it also shows that those before it were in step.
		return a.checkErrors(ctx)
	})
	return trace, err
}

func (a *analyzer) measure(ctx context.Context, s instruments.Stimulus, wanted []span.Parameter) error {
	if err := a.panel.ensure(ctx, a.Session, a.dialect.setup, a.settings(s, wanted)); err != nil {
		return err
	}
	if a.dialect.catalogue != "" {
		if err := a.nameTraces(ctx, wanted); err != nil {
			return err
		}
	}
	if err := a.trigger(ctx, s); err != nil {
		return err
	}
	read := a.dialect.read
	if s.Raw && a.dialect.readRaw != "" {
		read = a.dialect.readRaw
	}
	for i, p := range wanted {
		if err := a.Send(ctx, expand(a.dialect.choose, i, p.Name)); err != nil {
			return err
		}
		numbers, err := a.array(ctx, expand(read, i, p.Name), a.dialect.text)
		if err != nil {
			return err
		}
		if *p.Values, err = span.Complex(numbers); err != nil {
			return err
		}
		unmeasured := func(v complex128) bool { return max(math.Abs(real(v)), math.Abs(imag(v))) < a.dialect.unmeasuredBelow }
		if slices.ContainsFunc(*p.Values, unmeasured) {
			return fmt.Errorf("the analyser has not measured every point of %s; sweep again", p.Name)
		}
	}
	return nil
}

// tracePrefix starts the names of our traces, which keeps them apart from the user's.
const tracePrefix = "ANTCAL_"

// expand fills in a command for the trace with the given index.
func expand(command string, index int, parameter string) string {
	command = strings.ReplaceAll(command, "{n}", strconv.Itoa(index+1))
	command = strings.ReplaceAll(command, "{name}", tracePrefix+parameter)
	return strings.ReplaceAll(command, "{s}", parameter)
}

func (a *analyzer) settings(s instruments.Stimulus, wanted []span.Parameter) []setting {
	d := a.dialect
	settings := append(slices.Clone(d.modes),
		frequency(d.sense+":FREQ:STAR", "start frequency", s.StartHz),
		frequency(d.sense+":FREQ:STOP", "stop frequency", s.StopHz),
		near(d.sense+":SWE:POIN", "number of points", float64(s.Points), 0),
		toggle(d.averaging, s.Averages > 1),
	)
	for _, header := range d.averageCounts {
		settings = append(settings, near(header, "number of averages", float64(s.Averages), 0))
	}
	if s.BandwidthHz > 0 {
		settings = append(settings, bandwidth(d.sense+cmp.Or(d.bandwidth, ":BWID"), s.BandwidthHz))
	}
	if s.SetPower {
		settings = append(settings, power(d.power, s.PowerDBm))
	}
	if d.parameter != "" {
		settings = append(settings, near(d.traceCount, "number of traces", float64(len(wanted)), 0))
		for i, p := range wanted {
			settings = append(settings, setting{header: expand(d.show, i, p.Name), value: "1"},
				keyword(expand(d.parameter, i, p.Name), expand(cmp.Or(d.parameterValue, "{s}"), i, p.Name)))
		}
	}
	// RF comes on last, once the power and the band have been accepted.
	return append(settings, toggle(d.output, true))
}

// nameTraces leaves the instrument with exactly the wanted traces of ours, and the user's own.
func (a *analyzer) nameTraces(ctx context.Context, wanted []span.Parameter) error {
	reply, err := a.Query(ctx, a.dialect.catalogue)
	if err != nil {
		return err
	}
	listed := map[string]string{}
	for pair := range slices.Chunk(strings.Split(strings.ToUpper(strings.Trim(reply, `"'`)), ","), 2) {
		listed[pair[0]] = strings.ReplaceAll(pair[len(pair)-1], "_", "")
	}
	var commands []string
	for i, p := range wanted {
		measured, exists := listed[tracePrefix+p.Name]
		delete(listed, tracePrefix+p.Name)
		if exists && measured != p.Name {
			commands = append(commands, expand(a.dialect.remove, i, p.Name))
		}
		if measured != p.Name {
			commands = append(commands, expand(a.dialect.define, i, p.Name))
		}
	}
	// The names to delete are built here, so that none of the instrument's text becomes a command.
	for _, parameter := range []string{"S11", "S21", "S12", "S22", "S31", "S13", "S33", "S41", "S14", "S44"} {
		if _, exists := listed[tracePrefix+parameter]; exists {
			commands = append(commands, expand(a.dialect.remove, 0, parameter))
		}
	}
	for _, command := range commands {
		if err := a.Send(ctx, command); err != nil {
			return err
		}
		if err := a.checkErrors(ctx); err != nil {
			return fmt.Errorf("%s: %w", command, err)
		}
	}
	return nil
}

// trigger starts a sweep and waits for its end.
func (a *analyzer) trigger(ctx context.Context, s instruments.Stimulus) error {
	d := a.dialect
	seconds, stated, err := a.sweepSeconds(ctx, s.Points)
	if err != nil {
		return err
	}
	// A full correction drives every port, whichever parameters are wanted.
	allowed := allowance(seconds * float64(d.limits.Ports*s.Averages))
	commands := []string{d.trigger}
	if s.Averages > 1 {
		commands = []string{d.sense + ":AVER:CLE", cmp.Or(d.triggerAverages, d.trigger)}
	}
	if err := a.Send(ctx, commands...); err != nil {
		return err
	}
	if d.held != "" && stated {
		// Polls grow further apart, so they begin only when the sweep may be over.
		err = link.Sleep(ctx, time.Duration(min(seconds*float64(s.Averages), a.link.Timeout().Seconds())*float64(time.Second)))
	}
	if d.held != "" && err == nil {
		err = link.Poll(ctx, allowed+a.link.Timeout(), func() (bool, error) {
			mode, err := a.Query(ctx, d.held)
			return mode == "HOLD", err
		})
	}
	if err == nil {
		err = a.complete(ctx, allowed)
	}
	if err == nil {
		err = a.checkErrors(ctx)
	}
	return err
}

// sweepSeconds returns the time of one sweep: as the instrument states it, or else estimated.
func (a *analyzer) sweepSeconds(ctx context.Context, points int) (seconds float64, stated bool, err error) {
	d := a.dialect
	if !d.estimateTime {
		if seconds, err = a.number(ctx, d.sense+":SWE:TIME?"); err != nil || seconds > 0 {
			return seconds, true, err
		}
	}
	bandwidthHz, err := a.number(ctx, d.sense+cmp.Or(d.bandwidth, ":BWID")+"?")
	return estimateSeconds(points, bandwidthHz), false, err
}

// estimateSeconds is a generous time for one sweep: the IF filter's settling, and 1 ms to tune, for each point.
func estimateSeconds(points int, bandwidthHz float64) float64 {
	return float64(points) * (1.5/max(bandwidthHz, 1) + 1e-3)
}

// correction asks whether the sweep was corrected. Not every model is known to
// have the query, so one that refuses it is not asked again.
func (a *analyzer) correction(ctx context.Context, s instruments.Stimulus) (instruments.Correction, error) {
	if s.Raw && a.dialect.readRaw != "" {
		return instruments.CorrectionOff, nil
	}
	if a.noCorrectionQuery {
		return instruments.CorrectionUnknown, nil
	}
	// An earlier error must not pass for a refusal of this query.
	if err := a.checkErrors(ctx); err != nil {
		return instruments.CorrectionUnknown, err
	}
	state, err := a.number(ctx, a.dialect.correction)
	if errors.Is(err, link.ErrTimeout) && a.resync(ctx) == nil && errors.Is(a.checkErrors(ctx), errRefused) {
		a.noCorrectionQuery = true
		return instruments.CorrectionUnknown, nil
	}
	if err != nil || state == 0 {
		return instruments.CorrectionOff, err
	}
	if a.dialect.correctionLabel != "" {
		label, err := a.Query(ctx, a.dialect.correctionLabel)
		if err != nil || strings.Contains(strings.ToUpper(label), "OFF") {
			return instruments.CorrectionOff, err
		}
	}
	return instruments.CorrectionOn, nil
}
