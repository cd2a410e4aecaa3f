package scpi

import (
	"context"
	"encoding/binary"
	"math"
	"strings"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

// The HP 8753's driver, and a regular expression that matches "maker,model" in upper case.
const (
	HP8753Name    = "hp8753"
	HP8753Pattern = `,8753[A-E]`
)

// The 8753 is older than SCPI, but keeps to the same pattern of settings and queries.
var hpSyntax = syntax{identityQuery: "OUTPIDEN", closer: ";", errorQuery: "OUTPERRO"}

// IdentifyHP starts a session with an 8753, whose older models do not know *IDN?.
func IdentifyHP(ctx context.Context, l *link.Link) (*Session, error) {
	return identify(ctx, l, hpSyntax)
}

type hp8753 struct {
	*Session
	panel panel
}

// NewHP8753 drives the active channel of an HP 8753.
func NewHP8753(s *Session) instruments.Analyzer {
	s.identity.Driver, s.syntax = HP8753Name, hpSyntax
	return span.Analyzer(&hp8753{s, panel{}})
}

func (h *hp8753) Limits() span.Limits {
	return span.Limits{MaxPoints: 1601, Counts: []int{3, 11, 26, 51, 101, 201, 401, 801, 1601}, Ports: 2, Reverses: true}
}

// switchesSource reports whether the model is known to have SOUP.
func (h *hp8753) switchesSource() bool { return strings.HasPrefix(h.identity.Model, "8753E") }

func (h *hp8753) Halt(ctx context.Context) error {
	if !h.switchesSource() {
		return nil
	}
	delete(h.panel, "SOUP")
	return h.switchOff(ctx, "SOUP", "0")
}

func (h *hp8753) settings(s instruments.Stimulus) []setting {
	linear := near("LINFREQ", "linear sweep", 1, 0)
	linear.value = ""
	start, stop := frequency("STAR", "start frequency", s.StartHz), frequency("STOP", "stop frequency", s.StopHz)
	start.value, stop.value = " "+start.value+" HZ", " "+stop.value+" HZ"
	settings := []setting{linear, start, stop,
		near("POIN", "number of points", float64(s.Points), 0), near("AVERO", "averaging", 0, 0)}
	if s.BandwidthHz > 0 {
		settings = append(settings, bandwidth("IFBW", s.BandwidthHz))
	}
	if s.SetPower {
		settings = append(settings, power("POWE", s.PowerDBm))
	}
	if h.switchesSource() {
		settings = append(settings, near("SOUP", "source switch", 1, 0))
	}
	return settings
}

func (h *hp8753) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	// It has no query for its frequencies, but their start, stop and number are read back.
	trace := instruments.Trace{FrequencyHz: s.Frequencies(), Correction: instruments.CorrectionOff}
	err := h.panel.do(ctx, h.Session, func() error {
		if err := h.panel.ensure(ctx, h.Session, nil, h.settings(s)); err != nil {
			return err
		}
		for i, p := range span.Wanted(s, &trace) {
			var err error
			if *p.Values, err = h.measure(ctx, p.Name); err != nil {
				return err
			}
			corrected, err := h.number(ctx, "CORR?")
			if err != nil {
				return err
			}
			if i == 0 && corrected != 0 {
				trace.Correction = instruments.CorrectionOn
			}
		}
		return h.checkErrors(ctx)
	})
	return trace, err
}

func (h *hp8753) measure(ctx context.Context, parameter string) ([]complex128, error) {
	if err := h.Send(ctx, parameter); err != nil {
		return nil, err
	}
	seconds, err := h.number(ctx, "SWET?")
	if err != nil {
		return nil, err
	}
	// OPC? goes before the command that it waits for. A full correction sweeps four times.
	if err := h.await(ctx, "OPC?;SING", allowance(4*seconds)); err != nil {
		return nil, err
	}
	if err := h.Send(ctx, "FORM2;OUTPDATA"); err != nil {
		return nil, err
	}
	numbers, err := readHPBlock(ctx, h.link)
	if err != nil {
		return nil, inReplyTo("OUTPDATA", err)
	}
	return span.Complex(numbers)
}

// readHPBlock reads "#A", a count of bytes and float32 values, all big-endian. Nothing ends it.
func readHPBlock(ctx context.Context, l *link.Link) ([]float64, error) {
	header, err := l.ReadFull(ctx, 4, 0)
	if err != nil {
		return nil, err
	}
	size := int(binary.BigEndian.Uint16(header[2:]))
	if string(header[:2]) != "#A" || size%4 != 0 {
		return nil, link.OutOfStep("expected a binary block, got %s", link.Quote(string(header)))
	}
	block, err := l.ReadFull(ctx, size, 0)
	numbers := make([]float64, len(block)/4)
	for i := range numbers {
		numbers[i] = float64(math.Float32frombits(binary.BigEndian.Uint32(block[4*i:])))
	}
	return numbers, err
}
