package scpi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

// The LibreVNA's driver, and a regular expression that matches "maker,model" in upper case.
const (
	LibreVNAName    = "librevna"
	LibreVNAPattern = `^LIBREVNA`
)

// staleFor bounds how long the program may go on calling the last acquisition
// finished after a new trigger. Version 1.4 does so for up to 400 ms.
const staleFor = time.Second

type libreVNA struct {
	*Session
	panel panel
}

// NewLibreVNA drives a LibreVNA through the SCPI server of LibreVNA-GUI.
func NewLibreVNA(s *Session) instruments.Analyzer {
	s.identity.Driver = LibreVNAName
	// Before 1.6 there is no error query: a refused command is answered with ERROR, which fails the next query.
	s.syntax.clearErrors, s.syntax.errorQuery = "", ""
	if link.VersionAtLeast(s.identity.Firmware, 1, 6) {
		s.syntax.errorQuery = eventRegister
	}
	return span.Analyzer(&libreVNA{s, panel{}})
}

func (v *libreVNA) Limits() span.Limits {
	return span.Limits{MinPoints: 2, MaxPoints: 4501, Ports: 2, Reverses: true, Averages: true}
}

func (v *libreVNA) Halt(ctx context.Context) error {
	if err := v.Urgently(ctx, ":VNA:ACQ:STOP"); err != nil {
		return err
	}
	return v.Do(ctx, func() error {
		_, err := v.flag(ctx, ":VNA:ACQ:FIN?") // shows that the command has arrived
		return err
	})
}

func (v *libreVNA) settings(s instruments.Stimulus) []setting {
	settings := []setting{
		keyword(":DEV:MODE", "VNA"), keyword(":VNA:SWEEP", "FREQUENCY"), keyword(":VNA:SWEEPTYPE", "LIN"),
		frequency(":VNA:FREQ:START", "start frequency", math.Round(s.StartHz)),
		frequency(":VNA:FREQ:STOP", "stop frequency", math.Round(s.StopHz)),
		near(":VNA:ACQ:POINTS", "number of points", float64(s.Points), 0),
		near(":VNA:ACQ:AVG", "number of averages", float64(s.Averages), 0),
	}
	if s.BandwidthHz > 0 {
		settings = append(settings, bandwidth(":VNA:ACQ:IFBW", math.Ceil(s.BandwidthHz)))
	}
	if s.SetPower {
		settings = append(settings, power(":VNA:STIM:LVL", s.PowerDBm))
	}
	return settings
}

func (v *libreVNA) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	var trace instruments.Trace
	err := v.panel.do(ctx, v.Session, func() error {
		if device, err := v.Query(ctx, ":DEV:CONN?"); err != nil {
			return err
		} else if strings.EqualFold(device, "Not connected") {
			return errors.New("LibreVNA-GUI has no device; plug it in and connect to it there")
		}
		if err := v.panel.ensure(ctx, v.Session, nil, v.settings(s)); err != nil {
			return err
		}
		wanted := span.Wanted(s, &trace)
		if err := v.checkTraces(ctx, wanted); err != nil {
			return err
		}
		if err := v.acquire(ctx, s); err != nil {
			return err
		}
		if err := v.read(ctx, wanted, &trace); err != nil {
			return err
		}
		return v.checkHealth(ctx)
	})
	return trace, err
}

func (v *libreVNA) flag(ctx context.Context, query string) (bool, error) {
	reply, err := v.Query(ctx, query)
	if err == nil && reply != "TRUE" && reply != "FALSE" {
		err = link.OutOfStep("%s was answered with %s", query, link.Quote(reply))
	}
	return reply == "TRUE", err
}

// checkTraces refuses a trace that the user has deleted, redefined, paused or set to hold its peaks.
func (v *libreVNA) checkTraces(ctx context.Context, wanted []span.Parameter) error {
	names, err := v.Query(ctx, ":VNA:TRAC:LIST?")
	if err != nil {
		return err
	}
	for _, p := range wanted {
		live := slices.Contains(strings.Split(names, ","), p.Name)
		for _, check := range [][2]string{{"PARAM", p.Name}, {"PAUSED", "FALSE"}, {"TYPE", "OVERWRITE"}} {
			if !live {
				break
			}
			reply, err := v.Query(ctx, ":VNA:TRAC:"+check[0]+"? "+p.Name)
			if err != nil {
				return err
			}
			live = strings.EqualFold(reply, check[1])
		}
		if !live {
			return fmt.Errorf("LibreVNA-GUI needs a running trace named %s that shows %[1]s and overwrites; restore it there", p.Name)
		}
	}
	return nil
}

// acquire triggers, and waits for "finished" to go false and then true again.
func (v *libreVNA) acquire(ctx context.Context, s instruments.Stimulus) error {
	bandwidthHz, err := v.number(ctx, ":VNA:ACQ:IFBW?")
	if err != nil {
		return err
	}
	if err := v.Send(ctx, ":VNA:ACQ:SINGLE TRUE"); err != nil {
		return err
	}
	allowed := allowance(2*float64(s.Averages)*estimateSeconds(s.Points, bandwidthHz)) + v.link.Timeout() + staleFor
	began, started := time.Now(), false
	return link.Poll(ctx, allowed, func() (bool, error) {
		trusted := started || time.Since(began) > staleFor
		finished, err := v.flag(ctx, ":VNA:ACQ:FIN?")
		started = started || !finished
		return finished && trusted, err
	})
}

func (v *libreVNA) read(ctx context.Context, wanted []span.Parameter, trace *instruments.Trace) error {
	for i, p := range wanted {
		reply, err := v.Query(ctx, ":VNA:TRAC:DATA? "+p.Name)
		if err != nil {
			return err
		}
		var frequencyHz []float64
		if frequencyHz, *p.Values, err = parseTriples(reply); err != nil {
			return inReplyTo(p.Name, err)
		}
		if i > 0 && !slices.Equal(frequencyHz, trace.FrequencyHz) {
			return link.OutOfStep("%s and S21 have different frequencies", p.Name)
		}
		trace.FrequencyHz = frequencyHz
	}
	calibration, err := v.Query(ctx, ":VNA:CAL:ACTIVE?")
	switch {
	case strings.EqualFold(calibration, "None"):
		trace.Correction = instruments.CorrectionOff
	case calibration != "ERROR" && link.Printable(calibration) == calibration:
		trace.Correction = instruments.CorrectionOn
	case err == nil:
		err = link.OutOfStep("%s is not a kind of calibration", link.Quote(calibration))
	}
	return err
}

// parseTriples reads "[x,re,im],[x,re,im]".
func parseTriples(reply string) (frequencyHz []float64, values []complex128, err error) {
	inner, opened := strings.CutPrefix(reply, "[")
	inner, closed := strings.CutSuffix(inner, "]")
	if !opened || !closed {
		return nil, nil, link.OutOfStep("expected a trace, got %s", link.Quote(reply))
	}
	for point := range strings.SplitSeq(inner, "],[") {
		numbers, err := link.Numbers(strings.Split(point, ","))
		if err != nil || len(numbers) != 3 {
			return nil, nil, link.OutOfStep("expected a point, got %s", link.Quote(point))
		}
		frequencyHz, values = append(frequencyHz, numbers[0]), append(values, complex(numbers[1], numbers[2]))
	}
	return frequencyHz, values, nil
}

func (v *libreVNA) checkHealth(ctx context.Context) error {
	for _, check := range [][2]string{
		{":DEV:STA:ADCOVER?", "the LibreVNA's receiver is overloaded; lower the power"},
		{":DEV:STA:UNLO?", "the LibreVNA's synthesiser is unlocked; check its reference and the sweep's range"},
	} {
		if raised, err := v.flag(ctx, check[0]); err != nil {
			return err
		} else if raised {
			return errors.New(check[1])
		}
	}
	// These replies all look alike, so only a distinct one shows that they are in step.
	if mode, err := v.Query(ctx, ":DEV:MODE?"); err != nil {
		return err
	} else if mode != "VNA" {
		return link.OutOfStep("the mode is %s after the sweep", link.Quote(mode))
	}
	return v.checkErrors(ctx)
}
