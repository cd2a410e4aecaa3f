package scpi

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

// setting is a value that is sent with its header and read back with "header?".
type setting struct {
	header, value string
	// accept judges the reply to the query. It is nil if no query is known.
	accept func(reply string) error
}

func numeric(header string, value float64, accept func(got float64) error) setting {
	return setting{header, link.Decimal(value), func(reply string) error {
		got, err := parseSetting(reply)
		if err != nil {
			return inReplyTo(header+"?", err)
		}
		return accept(got)
	}}
}

// near is a number that the instrument may round by up to tolerance.
func near(header, what string, value, tolerance float64) setting {
	return numeric(header, value, func(got float64) error {
		if math.Abs(got-value) > tolerance {
			return fmt.Errorf("the instrument set the %s to %s instead of %s; ask for a value within its range",
				what, link.Decimal(got), link.Decimal(value))
		}
		return nil
	})
}

func frequency(header, what string, hz float64) setting {
	return near(header, what+" in Hz", hz, 1+1e-9*hz)
}

func power(header string, dBm float64) setting { return near(header, "power in dBm", dBm, 0.051) }

func bandwidth(header string, hz float64) setting {
	return numeric(header, hz, func(got float64) error { return span.CheckBandwidth(hz, got) })
}

func toggle(header string, on bool) setting {
	value, word := 0.0, "OFF"
	if on {
		value, word = 1, "ON"
	}
	s := near(header, "switch "+header, value, 0)
	s.value = word
	return s
}

// keyword is a word in its short form, which the reply may spell out or quote.
func keyword(header, word string) setting {
	return setting{header, word, func(reply string) error {
		if !strings.HasPrefix(strings.ToUpper(strings.Trim(reply, `"'`)), strings.Trim(word, `"'`)) {
			return link.OutOfStep("%s is %s instead of %s", header, link.Quote(reply), word)
		}
		return nil
	}}
}

// applied is a value that was sent, and the instrument's reading of it.
type applied struct{ value, reply string }

// panel remembers settings by header, so that only changes are sent.
type panel map[string]applied

// untouched reports whether the instrument still has the settings as they were left.
func (p panel) untouched(ctx context.Context, s *Session, settings []setting) (bool, error) {
	for _, want := range settings {
		last, known := p[want.header]
		if !known || want.accept == nil {
			continue
		}
		if reply, err := s.Query(ctx, want.header+"?"); err != nil || reply != last.reply {
			return false, err
		}
	}
	return true, nil
}

// apply sends the settings that changed, and reads them back. It skips those without a header.
func (p panel) apply(ctx context.Context, s *Session, settings []setting) error {
	changed := false
	for _, want := range settings {
		if last, known := p[want.header]; want.header == "" || known && last.value == want.value {
			continue
		}
		changed = true
		if err := s.Send(ctx, want.header+s.syntax.gap+want.value); err != nil {
			return err
		}
		if err := s.checkErrors(ctx); err != nil {
			return fmt.Errorf("%s %s: %w", want.header, want.value, err)
		}
	}
	// One setting can move another, so all are read after the last is sent.
	for _, want := range settings {
		if !changed || want.header == "" {
			continue
		}
		if want.accept == nil {
			p[want.header] = applied{value: want.value}
			continue
		}
		reply, err := s.Query(ctx, want.header+"?")
		if err == nil {
			err = want.accept(reply)
		}
		if err != nil {
			return err
		}
		p[want.header] = applied{want.value, reply}
	}
	return nil
}

// ensure gives the instrument the settings. If it is new, or someone has changed
// it since the last call, the fixed commands and all settings are sent afresh.
func (p panel) ensure(ctx context.Context, s *Session, fixed []string, settings []setting) error {
	// Errors made at the front panel since the last call are not ours.
	if err := s.clearErrors(ctx); err != nil {
		return err
	}
	// A setting that is no longer wanted may cease to exist, as a trace does.
	maps.DeleteFunc(p, func(header string, _ applied) bool {
		return !slices.ContainsFunc(settings, func(want setting) bool { return want.header == header })
	})
	untouched, err := p.untouched(ctx, s, settings)
	if err != nil {
		return err
	}
	if !untouched || len(p) == 0 {
		clear(p)
		for _, command := range fixed {
			if err := s.Send(ctx, command); err != nil {
				return err
			}
			if err := s.checkErrors(ctx); err != nil {
				return fmt.Errorf("%s: %w", command, err)
			}
		}
	}
	return p.apply(ctx, s, settings)
}

// do runs one call of a driver. After a failure nothing is taken for known.
func (p panel) do(ctx context.Context, s *Session, call func() error) error {
	err := s.Do(ctx, call)
	if err != nil {
		clear(p)
	}
	return err
}
