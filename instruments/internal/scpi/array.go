package scpi

import (
	"context"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"antcal/instruments/internal/link"
)

// array reads a list of numbers, as text or as a block of little-endian float64.
func (s *Session) array(ctx context.Context, query string, asText bool) ([]float64, error) {
	if asText {
		reply, err := s.Query(ctx, query)
		if err != nil {
			return nil, err
		}
		values, err := link.Numbers(strings.Split(reply, ","))
		return values, inReplyTo(query, err)
	}
	if err := s.Send(ctx, query); err != nil {
		return nil, err
	}
	block, err := readBlock(ctx, s.link)
	if err == nil && len(block)%8 != 0 {
		err = link.OutOfStep("a block of %d bytes does not hold 64-bit numbers", len(block))
	}
	if err != nil {
		return nil, inReplyTo(query, err)
	}
	values := make([]float64, len(block)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(block[8*i:]))
	}
	return values, nil
}

// readBlock reads a definite-length block of IEEE 488.2 and the line end after it.
func readBlock(ctx context.Context, l *link.Link) ([]byte, error) {
	header, err := l.ReadFull(ctx, 2, 0)
	if err != nil {
		return nil, err
	}
	if header[0] != '#' || header[1] < '1' || header[1] > '9' {
		return nil, link.OutOfStep("expected a binary block, got %s", link.Quote(string(header)))
	}
	digits, err := l.ReadFull(ctx, int(header[1]-'0'), 0)
	if err != nil {
		return nil, err
	}
	size, err := strconv.ParseUint(string(digits), 10, 31)
	if err != nil {
		return nil, link.OutOfStep("%s is not the length of a block", link.Quote(string(digits)))
	}
	block, err := l.ReadFull(ctx, int(size), 0)
	if err != nil {
		return nil, err
	}
	rest, err := l.ReadUntil(ctx, "\n", 0)
	if err == nil && len(rest) > 0 && string(rest) != "\r" {
		err = link.OutOfStep("the block is longer than its header says")
	}
	return block, err
}
