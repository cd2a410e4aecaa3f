// Package link carries bytes between a driver and an instrument. It hides the
// transport, bounds every wait, and records the traffic.
//
// A cancelled call returns the context's error. Every other failure wraps
// instruments.ErrLinkLost. After either, a late reply may still arrive: the
// driver must get back in step before it trusts the next one.
package link

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"antcal/instruments"
)

// ErrTimeout marks a reply that did not come in time.
var ErrTimeout = errors.New("no reply")

const (
	defaultTimeout = 10 * time.Second
	// maxReplyBytes is above the longest real reply: 200001 complex points as text.
	maxReplyBytes = 16 << 20
	// timePerByte lets a long reply take longer, while a device that babbles slowly still times out.
	timePerByte = 50 * time.Microsecond
)

// transport moves messages. Each call returns promptly once its context ends.
type transport interface {
	send(ctx context.Context, message []byte) error
	// receive returns at least one byte, or an error.
	receive(ctx context.Context) ([]byte, error)
	io.Closer
}

// clearer is a transport that has a device clear.
type clearer interface {
	clear(ctx context.Context) error
}

// Link is an open connection. It is used by one goroutine at a time.
type Link struct {
	transport transport
	timeout   time.Duration
	unread    []byte
	trace     recorder
}

// Timeout is how long the instrument may take over an ordinary reply.
func (l *Link) Timeout() time.Duration { return l.timeout }

// Close releases the connection.
func (l *Link) Close() error { return l.transport.Close() }

// Send writes one message as it is.
func (l *Link) Send(ctx context.Context, message []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	bounded, cancel := context.WithTimeout(ctx, l.timeout)
	defer cancel()
	l.trace.record(markSent, message)
	return l.explain(ctx, l.transport.send(bounded, message), l.timeout)
}

// SendLine writes a command and its line ending. It refuses control characters,
// so that no text can carry a second command.
func (l *Link) SendLine(ctx context.Context, command, ending string) error {
	if strings.ContainsFunc(command, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Errorf("the command %s is not plain ASCII text", Quote(command))
	}
	return l.Send(ctx, []byte(command+ending))
}

// ReadUntil returns what precedes the delimiter, and consumes both. The reply
// may take extra time beyond the link's time-out.
func (l *Link) ReadUntil(ctx context.Context, delimiter string, extra time.Duration) ([]byte, error) {
	began, searched := time.Now(), 0
	for {
		if i := bytes.Index(l.unread[searched:], []byte(delimiter)); i >= 0 {
			return l.take(searched + i + len(delimiter))[:searched+i], nil
		}
		if len(l.unread) > maxReplyBytes {
			l.unread = nil
			return nil, OutOfStep("the reply has no end")
		}
		searched = max(0, len(l.unread)-len(delimiter)+1)
		allowed := l.timeout + extra + time.Duration(len(l.unread))*timePerByte
		if err := l.fill(ctx, began, allowed); err != nil {
			return nil, err
		}
	}
}

// ReadLine returns the next line that ends in LF, without the white space around it.
func (l *Link) ReadLine(ctx context.Context, extra time.Duration) (string, error) {
	line, err := l.ReadUntil(ctx, "\n", extra)
	return strings.Trim(string(line), " \t\r"), err
}

// ReadFull returns the next count bytes. Each pause in them may last extra time
// beyond the link's time-out.
func (l *Link) ReadFull(ctx context.Context, count int, extra time.Duration) ([]byte, error) {
	if count < 0 || count > maxReplyBytes {
		return nil, OutOfStep("the reply claims a length of %d bytes", count)
	}
	for len(l.unread) < count {
		if err := l.fill(ctx, time.Now(), l.timeout+extra); err != nil {
			return nil, err
		}
	}
	return l.take(count), nil
}

// Drain returns all input up to a silence as long as quiet.
func (l *Link) Drain(ctx context.Context, quiet time.Duration) ([]byte, error) {
	for began := time.Now(); time.Since(began) < l.timeout+quiet && len(l.unread) <= maxReplyBytes; {
		if err := l.fill(ctx, time.Now(), quiet); errors.Is(err, ErrTimeout) {
			return l.take(len(l.unread)), nil
		} else if err != nil {
			return nil, err
		}
	}
	return nil, OutOfStep("the instrument keeps sending %s", Quote(string(l.take(len(l.unread)))))
}

// Clear sends a device clear, which ends a pending query and discards its reply.
// It returns false on a socket or a serial port, which have none.
func (l *Link) Clear(ctx context.Context) (bool, error) {
	device, ok := l.transport.(clearer)
	if !ok {
		return false, nil
	}
	bounded, cancel := context.WithTimeout(ctx, l.timeout)
	defer cancel()
	l.unread = nil
	l.trace.record(markNote, []byte("device clear"))
	return true, l.explain(ctx, device.clear(bounded), l.timeout)
}

func (l *Link) take(count int) []byte {
	taken := l.unread[:count:count]
	l.unread = l.unread[count:]
	return taken
}

// fill waits for more input until allowed has passed since began.
func (l *Link) fill(ctx context.Context, began time.Time, allowed time.Duration) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	bounded, cancel := context.WithDeadline(ctx, began.Add(allowed))
	defer cancel()
	if err := bounded.Err(); err != nil {
		return l.explain(ctx, err, allowed)
	}
	data, err := l.transport.receive(bounded)
	if err != nil {
		return l.explain(ctx, err, allowed)
	}
	l.trace.record(markReceived, data)
	l.unread = append(l.unread, data...)
	return nil
}

// explain turns a transport's error into one of the two kinds that the package promises.
func (l *Link) explain(ctx context.Context, err error, allowed time.Duration) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%w: %w within %v", instruments.ErrLinkLost, ErrTimeout, allowed.Round(time.Millisecond))
	case errors.Is(err, instruments.ErrLinkLost):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrClosedPipe):
		l.trace.record(markCut, nil)
		return fmt.Errorf("%w: the connection was closed", instruments.ErrLinkLost)
	}
	l.trace.record(markCut, []byte(err.Error()))
	return fmt.Errorf("%w: %w", instruments.ErrLinkLost, err)
}

// OutOfStep reports a reply that the protocol does not allow.
func OutOfStep(format string, args ...any) error {
	return fmt.Errorf("%w: %s", instruments.ErrLinkLost, fmt.Sprintf(format, args...))
}

// Sleep waits between two polls.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Poll asks done at once and then at growing intervals, until it says yes or allowed has passed.
func Poll(ctx context.Context, allowed time.Duration, done func() (bool, error)) error {
	for began := time.Now(); ; {
		waited := time.Since(began)
		if finished, err := done(); finished || err != nil {
			return err
		}
		if waited > allowed {
			return OutOfStep("the instrument did not finish within %v", allowed.Round(time.Millisecond))
		}
		if err := Sleep(ctx, min(time.Millisecond+waited/8, 100*time.Millisecond)); err != nil {
			return err
		}
	}
}
