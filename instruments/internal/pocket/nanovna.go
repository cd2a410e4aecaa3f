package pocket

import (
	"context"
	"encoding/binary"
	"errors"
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

// Bits of the last argument of "scan".
const (
	maskAll    = 0x07 // frequency, S11 and S21. The correction of S21 can need S11.
	maskRaw    = 0x38 // no calibration, electrical delay or S21 offset
	maskBinary = 0x80
)

const (
	noPowerWarning = "the analyser's power cannot be set in dBm, and was left as it is"
	// noBandwidthWarning also covers firmware that has no command for it.
	noBandwidthWarning = "the analyser's bandwidth cannot be set, and was left as it is"
)

// shellModel is one board. Its name is what "info" calls it.
type shellModel struct {
	name                 string
	minPoints, maxPoints int
	minHz, maxHz         float64
}

// shellModels has each name before any that it contains. The points are those that every firmware takes.
var shellModels = []shellModel{
	{"NanoVNA-F_V3", 51, 801, 50e3, 6e9},
	{"NanoVNA-F_V2", 51, 101, 50e3, 3e9},
	{"NanoVNA-F", 101, 101, 10e3, 1.5e9},
	{"NanoVNA-H 4", 2, 101, 600, 2.7e9},
	{"NanoVNA-H", 2, 101, 600, 2.7e9},
	{"SV4401A", 101, 1001, 50e3, 4.4e9},
	{"SV6301A", 101, 1001, 50e3, 6.3e9},
	{"NanoVNA", 2, 101, 600, 2.7e9},
}

// bandwidthStyle is how a firmware's "bandwidth" command works.
type bandwidthStyle int

const (
	bandwidthFixed   bandwidthStyle = iota
	bandwidthInHertz                // ttrftech: one of a list, with no reply
	bandwidthDivider                // DiSlord: n for 4000/(n+1) Hz, replying with the outcome
)

type nanoVNA struct {
	*shell
	model     shellModel
	bandwidth bandwidthStyle
	// printsScan is true if "scan" takes a mask, and extended if that has the raw and binary bits.
	// Unknown bits are ignored silently, so both go by the firmware's version.
	printsScan, extended bool
}

// NewNanoVNA drives a NanoVNA that has a text shell.
func NewNanoVNA(ctx context.Context, l *link.Link) (instruments.Analyzer, error) {
	s, info, err := openShell(ctx, l)
	if err != nil {
		return nil, err
	}
	replies := map[string]string{}
	for _, command := range []string{"help", "version", "bandwidth"} {
		if replies[command], err = s.run(ctx, command, 0); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(strings.Fields(replies["help"]), func(word string) bool { return strings.TrimSuffix(word, ":") == "scan" }) {
		return nil, errors.New("this firmware has no scan command, so a fresh sweep cannot be told from an old one; update it")
	}
	i := slices.IndexFunc(shellModels, func(m shellModel) bool { return strings.Contains(info, m.name) })
	if strings.Contains(info+replies["version"], "tinySA") {
		return nil, errors.New("the instrument is a tinySA, which is no network analyser; put it under [receiver]")
	}
	if i < 0 {
		// Early firmware has no "info", and clones have names of their own. All take the original's limits.
		i = len(shellModels) - 1
	}
	v := &nanoVNA{shell: s, model: shellModels[i]}
	version := firstLine(replies["version"])
	s.identity = instruments.Identity{Driver: NanoVNAName, Model: v.model.name, Firmware: version}
	if m := regexp.MustCompile(`\[p:(\d{2,4})`).FindStringSubmatch(info); m != nil {
		points, _ := strconv.Atoi(m[1])
		v.model.maxPoints = max(points, v.model.minPoints, 11)
	}
	switch {
	case strings.Contains(replies["bandwidth"], "Hz)"):
		v.bandwidth = bandwidthDivider
	case strings.Contains(replies["bandwidth"], "{1000"):
		v.bandwidth = bandwidthInHertz
	}
	v.extended = v.bandwidth == bandwidthDivider && link.VersionAtLeast(version, 1, 0, 23)
	v.printsScan = strings.Contains(v.model.name, "-F_V") || !strings.HasPrefix(v.model.name, "SV") && link.VersionAtLeast(version, 0, 7, 1)
	if !v.printsScan {
		v.model.minPoints = min(101, v.model.maxPoints) // "data" prints a whole buffer
	}
	return span.Analyzer(v), nil
}

func (v *nanoVNA) Limits() span.Limits {
	m := v.model
	return span.Limits{MinPoints: m.minPoints, MaxPoints: m.maxPoints, MinHz: m.minHz, MaxHz: m.maxHz, Ports: 2, WildFirstPoint: true}
}

func (v *nanoVNA) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	var trace instruments.Trace
	err := v.do(ctx, func() error {
		bandwidthHz, err := v.setBandwidth(ctx, s.BandwidthHz)
		if err != nil {
			return err
		}
		// Both channels are measured in turn, and each point takes some milliseconds to settle.
		allowed := seconds(1.5 * float64(s.Points) * (2/bandwidthHz + 5e-3))
		scan := fmt.Sprintf("scan %.0f %.0f %d", s.StartHz, s.StopHz, s.Points)
		v.paused = true
		switch {
		case v.extended:
			trace, err = v.scanBinary(ctx, scan, s, allowed)
		case v.printsScan:
			trace, err = v.scanText(ctx, scan, allowed)
		default:
			trace, err = v.scanThenFetch(ctx, scan, allowed)
		}
		if err == nil {
			trace.Warnings = v.warnings(s, bandwidthHz)
			trace.Correction, err = v.correction(ctx, s)
		}
		return err
	})
	return trace, err
}

func (v *nanoVNA) warnings(s instruments.Stimulus, bandwidthHz float64) []string {
	var warnings []string
	if s.SetPower {
		warnings = append(warnings, noPowerWarning)
	}
	if s.BandwidthHz > 0 && v.bandwidth == bandwidthFixed {
		warnings = append(warnings, noBandwidthWarning)
	} else if s.BandwidthHz > 0 && span.CheckBandwidth(s.BandwidthHz, bandwidthHz) != nil {
		warnings = append(warnings, fmt.Sprintf("the analyser has no bandwidth near %g Hz, and used %g Hz", s.BandwidthHz, bandwidthHz))
	}
	if v.model.maxHz == 2.7e9 && s.StopHz > 1.5e9 {
		warnings = append(warnings, "above 1.5 GHz this analyser works on weak harmonics, and its readings are noisy")
	}
	return warnings
}

// setBandwidth returns the bandwidth in force, or the narrowest possible if that cannot be read.
func (v *nanoVNA) setBandwidth(ctx context.Context, wantHz float64) (float64, error) {
	switch {
	case v.bandwidth == bandwidthDivider:
		command := "bandwidth"
		if wantHz > 0 {
			command = fmt.Sprintf("bandwidth %.0f", min(max(4000/wantHz-1, 0), 511))
		}
		reply, err := v.run(ctx, command, 0)
		if err != nil {
			return 0, err
		}
		var divider, hz int
		if _, err := fmt.Sscanf(reply, "bandwidth %d (%dHz)", &divider, &hz); err != nil || hz < 1 {
			return 0, link.OutOfStep("%s was answered with %s", command, link.Quote(reply))
		}
		return float64(hz), nil
	case v.bandwidth == bandwidthInHertz && wantHz > 0:
		distance := func(hz float64) float64 { return math.Abs(math.Log(hz / wantHz)) }
		nearestHz := 1000.0
		for _, hz := range []float64{300, 100, 30, 10} {
			if distance(hz) < distance(nearestHz) {
				nearestHz = hz
			}
		}
		return nearestHz, v.set(ctx, fmt.Sprint("bandwidth ", nearestHz), 0)
	}
	return 10, nil
}

func (v *nanoVNA) scanBinary(ctx context.Context, scan string, s instruments.Stimulus, allowed time.Duration) (instruments.Trace, error) {
	const pointBytes = 20
	mask := uint16(maskAll | maskBinary)
	if s.Raw {
		mask |= maskRaw
	}
	order := binary.LittleEndian
	head := order.AppendUint16(order.AppendUint16(nil, mask), uint16(s.Points))
	data, err := v.binary(ctx, fmt.Sprint(scan, " ", mask), head, len(head)+pointBytes*s.Points, allowed)
	var trace instruments.Trace
	for point := range slices.Chunk(data, pointBytes) {
		at := func(offset int) float64 { return float64(math.Float32frombits(order.Uint32(point[offset:]))) }
		trace.FrequencyHz = append(trace.FrequencyHz, float64(order.Uint32(point)))
		trace.S11, trace.S21 = append(trace.S11, complex(at(4), at(8))), append(trace.S21, complex(at(12), at(16)))
	}
	return trace, err
}

func (v *nanoVNA) scanText(ctx context.Context, scan string, allowed time.Duration) (instruments.Trace, error) {
	rows, err := v.table(ctx, fmt.Sprint(scan, " ", maskAll), 5, allowed)
	var trace instruments.Trace
	for _, row := range rows {
		trace.FrequencyHz = append(trace.FrequencyHz, row[0])
		trace.S11, trace.S21 = append(trace.S11, complex(row[1], row[2])), append(trace.S21, complex(row[3], row[4]))
	}
	return trace, err
}

func (v *nanoVNA) scanThenFetch(ctx context.Context, scan string, allowed time.Duration) (instruments.Trace, error) {
	var trace instruments.Trace
	if err := v.set(ctx, scan, allowed); err != nil {
		return trace, err
	}
	rows, err := v.table(ctx, "frequencies", 1, allowed)
	if err != nil {
		return trace, err
	}
	trace.FrequencyHz = slices.Concat(rows...)
	for channel, values := range []*[]complex128{&trace.S11, &trace.S21} {
		if rows, err = v.table(ctx, fmt.Sprint("data ", channel), 2, 0); err != nil {
			return trace, err
		}
		for _, row := range rows {
			*values = append(*values, complex(row[0], row[1]))
		}
	}
	return trace, nil
}

// correction reads the flags that "cal" lists. Any other reply leaves the state unknown.
func (v *nanoVNA) correction(ctx context.Context, s instruments.Stimulus) (instruments.Correction, error) {
	if s.Raw && v.extended {
		return instruments.CorrectionOff, nil
	}
	reply, err := v.run(ctx, "cal", 0)
	if err != nil {
		return instruments.CorrectionUnknown, err
	}
	flags, known := strings.Fields(reply), strings.Fields("load open short thru isoln Es Er Et cal'ed")
	switch {
	case slices.Contains(flags, "cal'ed"):
		return instruments.CorrectionOn, nil
	case slices.ContainsFunc(flags, func(flag string) bool { return !slices.Contains(known, flag) }):
		return instruments.CorrectionUnknown, nil
	}
	return instruments.CorrectionOff, nil
}
