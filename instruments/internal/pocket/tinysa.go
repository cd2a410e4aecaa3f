package pocket

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

const (
	tinyPoints = 50
	// tinyAllowance covers a narrow scan at the narrowest bandwidth. It restarts with each part of the reply.
	tinyAllowance = 30 * time.Second
)

type tinySA struct {
	*shell
	minBandwidthHz, maxBandwidthHz float64
	// usualZeroDB is what "scanraw" adds to a level in firmware that has no "zero".
	usualZeroDB float64
	receiving   bool
}

// NewTinySA drives a tinySA or tinySA Ultra as a receiver, on its low input.
func NewTinySA(ctx context.Context, l *link.Link) (instruments.Receiver, error) {
	s, info, err := openShell(ctx, l)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(info, "tinySA") {
		return nil, fmt.Errorf("%s is no tinySA; use the driver auto", link.Quote(firstLine(info)))
	}
	version, err := s.run(ctx, "version", 0)
	if err != nil {
		return nil, err
	}
	s.identity = instruments.Identity{Driver: TinySAName, Model: firstLine(info), Firmware: firstLine(version)}
	if strings.Contains(info, "ULTRA") {
		return &tinySA{shell: s, minBandwidthHz: 200, maxBandwidthHz: 850e3, usualZeroDB: 174}, nil
	}
	return &tinySA{shell: s, minBandwidthHz: 2e3, maxBandwidthHz: 600e3, usualZeroDB: 128}, nil
}

// PowerDBm takes the peak of a narrow scan. It uses "scanraw", whose levels do not follow the display's unit.
func (t *tinySA) PowerDBm(ctx context.Context, frequencyHz, bandwidthHz float64) (dBm float64, err error) {
	if err := span.CheckTuning(frequencyHz, bandwidthHz); err != nil {
		return 0, err
	}
	// The step is whole hertz, so the middle point lies on the frequency.
	stepHz := math.Ceil(min(max(5*bandwidthHz, 20e-6*frequencyHz, 10e3), frequencyHz) / tinyPoints)
	startHz := max(math.Round(frequencyHz)-stepHz*tinyPoints/2, 0)
	stopHz := startHz + stepHz*tinyPoints
	err = t.do(ctx, func() error {
		if err := t.tune(ctx, startHz, stopHz, bandwidthHz); err != nil {
			return err
		}
		zeroDB, err := t.zeroDB(ctx)
		if err != nil {
			return err
		}
		t.paused = true
		data, err := t.binary(ctx, fmt.Sprintf("scanraw %.0f %.0f %d", startHz, stopHz, tinyPoints), []byte("{"), 2+3*tinyPoints, tinyAllowance)
		if err != nil {
			return err
		}
		peak, err := peakOf(data)
		dBm = float64(peak)/32 - zeroDB
		return err
	})
	return dBm, err
}

func (t *tinySA) tune(ctx context.Context, startHz, stopHz, bandwidthHz float64) error {
	if !t.receiving {
		if err := t.set(ctx, "mode low input", 0); err != nil {
			return err
		}
		t.receiving = true
	}
	if bandwidthHz > 0 {
		usedHz := min(max(bandwidthHz, t.minBandwidthHz), t.maxBandwidthHz)
		if err := span.CheckBandwidth(bandwidthHz, usedHz); err != nil {
			return err
		}
		if err := t.set(ctx, fmt.Sprintf("rbw %.1f", usedHz/1e3), 0); err != nil {
			return err
		}
	}
	// "scanraw" takes any frequency, but "sweep" keeps to the range that the model and its mode have.
	if err := t.set(ctx, fmt.Sprintf("sweep %.0f %.0f", startHz, stopHz), 0); err != nil {
		return err
	}
	rows, err := t.table(ctx, "sweep", 3, 0)
	if err != nil {
		return err
	}
	if centreHz := (startHz + stopHz) / 2; len(rows) != 1 || rows[0][0] > centreHz || rows[0][1] < centreHz {
		return fmt.Errorf("the tinySA cannot tune to %s on its low input; on an Ultra, enable its ultra mode", span.Hertz(centreHz))
	}
	return nil
}

// zeroDB reads the offset of raw levels, which "zero" prints after its usage line.
func (t *tinySA) zeroDB(ctx context.Context) (float64, error) {
	reply, err := t.run(ctx, "zero", 0)
	if err != nil || reply == "zero?" {
		return t.usualZeroDB, err
	}
	m := regexp.MustCompile(`\n(-?\d{1,4}) ?(?:dBm)?$`).FindStringSubmatch(reply)
	if m == nil {
		return 0, link.OutOfStep("zero was answered with %s", link.Quote(reply))
	}
	return strconv.ParseFloat(m[1], 64)
}

// peakOf reads points of "x" and a little-endian level, closed by "}".
func peakOf(data []byte) (peak uint16, err error) {
	for point := range slices.Chunk(data, 3) {
		switch {
		case len(point) == 3 && point[0] == 'x':
			peak = max(peak, binary.LittleEndian.Uint16(point[1:]))
		case string(point) != "}":
			return 0, link.OutOfStep("scanraw: expected a point, got %s", link.Quote(string(point)))
		}
	}
	return peak, nil
}
