package link

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"antcal/instruments/internal/lan"
)

// hislip is a HiSLIP 1.0 client: data on one connection, and device clear on a second.
type hislip struct {
	sync, async  *stream
	nextID       uint32
	overlapped   bool
	largestWrite int
	// delivered is 1 from the end of a reply to the next message, which tells the server so.
	delivered byte
}

func openHiSLIP(ctx context.Context, a Address) (transport, error) {
	h := &hislip{nextID: lan.FirstMessageID}
	if err := h.initialize(ctx, a); err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

func (h *hislip) initialize(ctx context.Context, a Address) (err error) {
	if h.sync, err = dial(ctx, a.Host, a.Port); err != nil {
		return err
	}
	const vendor = 'x'<<8 | 'x' // no registered one
	hello := lan.Message{Type: lan.Initialize, Parameter: lan.Version1 | vendor, Payload: []byte(a.Device)}
	session, err := exchange(ctx, h.sync, hello, lan.InitializeResponse)
	if err != nil {
		return err
	}
	h.overlapped = session.Control&1 != 0
	if h.async, err = dial(ctx, a.Host, a.Port); err != nil {
		return err
	}
	join := lan.Message{Type: lan.AsyncInitialize, Parameter: session.Parameter & 0xFFFF}
	if _, err = exchange(ctx, h.async, join, lan.AsyncInitializeResponse); err != nil {
		return err
	}
	const offer = 1 << 20
	ask := lan.Message{Type: lan.AsyncMaximumMessageSize, Payload: binary.BigEndian.AppendUint64(nil, offer)}
	limit, err := exchange(ctx, h.async, ask, lan.AsyncMaximumMessageSizeResponse)
	if err != nil {
		return err
	}
	if len(limit.Payload) != 8 {
		return errors.New("the HiSLIP server gave no message size")
	}
	h.largestWrite = int(min(max(binary.BigEndian.Uint64(limit.Payload), 2*lan.HeaderBytes), offer)) - lan.HeaderBytes
	return nil
}

func nextMessage(ctx context.Context, s *stream) (lan.Message, error) {
	m, size, err := lan.ParseMessage(func(count int) ([]byte, error) { return s.peek(ctx, count) })
	if err != nil {
		return m, err
	}
	s.skip(size)
	if m.Type == lan.FatalError || m.Type == lan.Error {
		return m, fmt.Errorf("HiSLIP error %d, %s", m.Control, Quote(string(m.Payload)))
	}
	return m, nil
}

// exchange sends a message, and discards input up to the answer of the given type.
func exchange(ctx context.Context, s *stream, request lan.Message, answer byte) (lan.Message, error) {
	if err := s.send(ctx, request.Encode()); err != nil {
		return lan.Message{}, err
	}
	for {
		if m, err := nextMessage(ctx, s); err != nil || m.Type == answer {
			return m, err
		}
	}
}

func (h *hislip) send(ctx context.Context, message []byte) error {
	var framed []byte
	for len(message) > 0 {
		m := lan.Message{Type: lan.DataEnd, Control: h.delivered, Parameter: h.nextID, Payload: message}
		if len(message) > h.largestWrite {
			m.Type, m.Payload = lan.Data, message[:h.largestWrite]
		}
		framed, message = append(framed, m.Encode()...), message[len(m.Payload):]
		h.nextID, h.delivered = h.nextID+2, 0
	}
	return h.sync.send(ctx, framed)
}

func (h *hislip) receive(ctx context.Context) ([]byte, error) {
	for {
		m, err := nextMessage(ctx, h.sync)
		if err != nil {
			return nil, err
		}
		current := h.overlapped || m.Parameter == h.nextID-2 || m.Parameter == lan.AnyMessageID
		if m.Type != lan.Data && m.Type != lan.DataEnd || !current {
			continue
		}
		if m.Type == lan.DataEnd {
			h.delivered = 1
		}
		if len(m.Payload) > 0 {
			return m.Payload, nil
		}
	}
}

func (h *hislip) clear(ctx context.Context) error {
	preferred, err := exchange(ctx, h.async, lan.Message{Type: lan.AsyncDeviceClear}, lan.AsyncDeviceClearAcknowledge)
	if err != nil {
		return err
	}
	agreed, err := exchange(ctx, h.sync, lan.Message{Type: lan.DeviceClearComplete, Control: preferred.Control & 1}, lan.DeviceClearAcknowledge)
	if err != nil {
		return err
	}
	h.nextID, h.delivered, h.overlapped = lan.FirstMessageID, 0, agreed.Control&1 != 0
	return nil
}

func (h *hislip) Close() (err error) {
	for _, s := range []*stream{h.sync, h.async} {
		if s != nil {
			err = errors.Join(err, s.Close())
		}
	}
	return err
}
