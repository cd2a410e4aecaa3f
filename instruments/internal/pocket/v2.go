package pocket

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/span"
)

// Opcodes and registers of the binary protocol. Every number in it is little-endian.
const (
	opIndicate, opRead, opReadFIFO = 0x0D, 0x10, 0x18
	opWrite, opWrite2, opWrite8    = 0x20, 0x21, 0x23

	regStart, regStep, regPoints, regRepeats = 0x00, 0x10, 0x20, 0x22
	regMode, regFIFO, regIdentity            = 0x26, 0x30, 0xF0

	modeRaw, modeRelease = 0, 2
	v2Indication         = '2'
)

const (
	v2MinHz     = 50e3
	v2MaxPoints = 1024
	recordBytes = 32
	// recordsPerRead keeps a read short, since it cannot be cancelled.
	recordsPerRead = 64
	// timePerRecord allows for heavy averaging set on the instrument's panel.
	timePerRecord = 100 * time.Millisecond
)

type v2 struct {
	link     *link.Link
	identity instruments.Identity
	maxHz    float64
	// checksums is true for firmware that is known to send them.
	checksums bool
	// leadingPoints is 1 for old firmware, whose first point is off.
	leadingPoints int
	// mark is the reply to markQuery. It shows where the replies before it end.
	mark      []byte
	marksOwed int
	unsure    bool
	locked    bool
}

// markQuery ends any half-sent command with no-ops, and reads the five identity registers.
func markQuery() []byte {
	query := make([]byte, 9)
	for i := range byte(5) {
		query = append(query, opRead, regIdentity+i)
	}
	return append(query, opIndicate)
}

// NewV2 drives a NanoVNA V2 or a LiteVNA. Their data is never corrected.
func NewV2(ctx context.Context, l *link.Link) (instruments.Analyzer, error) {
	if _, err := l.Drain(ctx, quiet); err != nil {
		return nil, err
	}
	if err := l.Send(ctx, markQuery()); err != nil {
		return nil, err
	}
	mark, err := l.ReadFull(ctx, 6, 0)
	if err != nil {
		return nil, fmt.Errorf("reading the analyser's identity: %w", err)
	}
	variant, protocol, board, major, minor := mark[0], mark[1], mark[2], mark[3], mark[4]
	if variant != 2 || protocol != 1 || mark[5] != v2Indication {
		return nil, link.OutOfStep("%s is not the identity of a NanoVNA V2; use the driver auto", link.Quote(string(mark)))
	}
	if major == 0xFF {
		return nil, errors.New("the analyser is in its boot loader; turn it off and on again")
	}
	v := &v2{link: l, mark: mark, maxHz: 3e9, checksums: major == 1 && minor >= 3 && board < 4}
	v.identity = instruments.Identity{Driver: V2Name, Model: "NanoVNA V2", Firmware: fmt.Sprintf("%d.%d", major, minor)}
	switch {
	case board == 2 && major == 2:
		v.identity.Model, v.maxHz, v.checksums = "LiteVNA", 6.3e9, true
	case board == 3:
		v.identity.Model = "NanoVNA V2 Plus"
	case board >= 4:
		v.identity.Model, v.maxHz = "NanoVNA V2 Plus4", 4.4e9
	}
	if major < 1 || major == 1 && minor <= 1 {
		v.leadingPoints = 1
	}
	return span.Analyzer(v), nil
}

func (v *v2) Identity() instruments.Identity { return v.identity }

func (v *v2) Halt(context.Context) error { return nil }

// Close unlocks the instrument's screen, if it still listens.
func (v *v2) Close() error {
	if v.locked {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = v.link.Send(ctx, []byte{opWrite, regMode, modeRelease})
	}
	return v.link.Close()
}

func (v *v2) Limits() span.Limits {
	// The step is whole hertz, so the last point can be off by half a hertz for each before it.
	return span.Limits{
		MinPoints: 2, MaxPoints: v2MaxPoints - v.leadingPoints, MinHz: v2MinHz, MaxHz: v.maxHz, RoundingHz: v2MaxPoints / 2,
		Ports: 2, WildFirstPoint: true,
	}
}

func (v *v2) Sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	if v.unsure {
		if _, err := v.skipToMark(ctx, recordsPerRead*timePerRecord); err != nil {
			return instruments.Trace{}, err
		}
	}
	trace, err := v.sweep(ctx, s)
	v.unsure = err != nil
	if s.SetPower {
		trace.Warnings = append(trace.Warnings, noPowerWarning)
	}
	if s.BandwidthHz > 0 {
		trace.Warnings = append(trace.Warnings, noBandwidthWarning)
	}
	return trace, err
}

// skipToMark reads past everything that the instrument has yet to send, and counts those bytes.
func (v *v2) skipToMark(ctx context.Context, extra time.Duration) (skipped int, err error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	v.marksOwed++
	if err := v.link.Send(ctx, markQuery()); err != nil {
		return 0, err
	}
	for ; v.marksOwed > 0; v.marksOwed-- {
		before, err := v.link.ReadUntil(ctx, string(v.mark), extra)
		if err != nil {
			return 0, err
		}
		skipped += len(before)
	}
	return skipped, nil
}

func (v *v2) sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	stepHz := math.Round((s.StopHz - s.StartHz) / float64(s.Points-1))
	startHz, lead := math.Round(s.StartHz), v.leadingPoints
	if startHz-stepHz < v2MinHz {
		lead = 0
	}
	order := binary.LittleEndian
	setup := []byte{opWrite, regMode, modeRaw}
	setup = order.AppendUint64(append(setup, opWrite8, regStart), uint64(startHz-float64(lead)*stepHz))
	setup = order.AppendUint64(append(setup, opWrite8, regStep), uint64(stepHz))
	setup = order.AppendUint16(append(setup, opWrite2, regPoints), uint16(s.Points+lead))
	setup = order.AppendUint16(append(setup, opWrite2, regRepeats), 1)
	// It sweeps without end and has no trigger. Emptying the FIFO drops what it measured before this call.
	setup = append(setup, opWrite, regFIFO, 0)
	v.locked = true
	if err := v.link.Send(ctx, setup); err != nil {
		return instruments.Trace{}, err
	}
	records, err := v.collect(ctx, s.Points+lead)
	if err != nil {
		return instruments.Trace{}, err
	}
	if skipped, err := v.skipToMark(ctx, 0); err != nil {
		return instruments.Trace{}, err
	} else if skipped > 0 {
		return instruments.Trace{}, link.OutOfStep("the analyser sent %d bytes too many", skipped)
	}
	trace := instruments.Trace{Correction: instruments.CorrectionOff}
	for i, record := range records[lead:] {
		wave := func(offset int) complex128 {
			return complex(float64(int32(order.Uint32(record[offset:]))), float64(int32(order.Uint32(record[offset+4:]))))
		}
		trace.FrequencyHz = append(trace.FrequencyHz, startHz+float64(i)*stepHz)
		trace.S11, trace.S21 = append(trace.S11, wave(8)/wave(0)), append(trace.S21, wave(16)/wave(0))
	}
	return trace, nil
}

// collect files records by their index until it has one for every point. Any index may come first, and some may be skipped.
func (v *v2) collect(ctx context.Context, points int) ([][]byte, error) {
	records := make([][]byte, points)
	// The first record was under way when the FIFO was emptied.
	if _, err := v.readRecords(ctx, 1); err != nil {
		return nil, err
	}
	const mostLaps = 4
	for missing, read := points, 0; missing > 0; {
		if read > mostLaps*points {
			return nil, link.OutOfStep("the analyser keeps leaving out %d of %d points", missing, points)
		}
		count := min(missing, recordsPerRead)
		data, err := v.readRecords(ctx, count)
		if err != nil {
			return nil, err
		}
		read += count
		for record := range slices.Chunk(data, recordBytes) {
			index := int(binary.LittleEndian.Uint16(record[24:]))
			if index >= points || v.checksums && checksum(record[:recordBytes-1]) != record[recordBytes-1] {
				return nil, link.OutOfStep("the analyser sent a damaged record")
			}
			if records[index] == nil {
				missing--
			}
			records[index] = bytes.Clone(record)
		}
	}
	return records, nil
}

func (v *v2) readRecords(ctx context.Context, count int) ([]byte, error) {
	if err := v.link.Send(ctx, []byte{opReadFIFO, regFIFO, byte(count)}); err != nil {
		return nil, err
	}
	return v.link.ReadFull(ctx, count*recordBytes, time.Duration(count)*timePerRecord)
}

func checksum(data []byte) byte {
	sum := byte(0x46)
	for _, b := range data {
		sum ^= (sum<<1 | 1) ^ b
	}
	return sum
}
