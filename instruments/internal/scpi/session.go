// Package scpi drives network analysers, spectrum analysers and signal
// generators that speak SCPI. An analyser's dialect is a table of commands.
//
// No driver sends a reset or a preset, which would discard the user's calibration.
package scpi

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// Session is a conversation in IEEE 488.2 messages.
type Session struct {
	link     *link.Link
	identity instruments.Identity
	syntax   syntax
	// idn is the reply to the identity query, which marks the end of late replies.
	idn string
	// marksOwed counts the identity queries whose replies are still to be read.
	marksOwed int
	// unsure is true after a failed call, when a late reply may be on its way.
	unsure bool
	// busyUntil is when the last sweep will have ended at the latest.
	busyUntil time.Time
}

// syntax is where an instrument departs from IEEE 488.2.
type syntax struct {
	identityQuery string
	// gap stands between a header and its value, and closer ends each command.
	gap, closer string
	// clearErrors empties the error queue. Without it the queue is read until it is empty.
	clearErrors string
	// errorQuery pops the error queue, or is eventRegister. It is empty if there is neither.
	errorQuery string
}

const eventRegister = "*ESR?"

// Identify starts a session by asking the instrument what it is.
func Identify(ctx context.Context, l *link.Link) (*Session, error) {
	return identify(ctx, l, syntax{identityQuery: "*IDN?", gap: " ", clearErrors: "*CLS", errorQuery: "SYST:ERR?"})
}

func identify(ctx context.Context, l *link.Link, syntax syntax) (*Session, error) {
	s := &Session{link: l, syntax: syntax}
	var err error
	if s.idn, err = s.Query(ctx, syntax.identityQuery); err != nil {
		return nil, err
	}
	if s.identity, err = parseIdentity(s.idn); err != nil {
		return nil, err
	}
	return s, nil
}

// parseIdentity reads a reply to *IDN?. A late list of numbers does not pass for one.
func parseIdentity(idn string) (instruments.Identity, error) {
	fields := strings.Split(idn, ",")
	if _, notNumber := link.Number(fields[0]); len(fields) < 2 || notNumber == nil {
		return instruments.Identity{}, link.OutOfStep("%s is not an instrument's identity", link.Quote(idn))
	}
	fields = append(fields, "", "")
	return instruments.Identity{
		Maker:    link.Printable(fields[0]),
		Model:    link.Printable(fields[1]),
		Serial:   link.Printable(fields[2]),
		Firmware: link.Printable(fields[3]),
	}, nil
}

// Identity returns what the instrument said about itself.
func (s *Session) Identity() instruments.Identity { return s.identity }

// Close releases the link.
func (s *Session) Close() error { return s.link.Close() }

// Send writes commands that have no reply. It skips empty ones.
func (s *Session) Send(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if command == "" {
			continue
		}
		if err := s.link.SendLine(ctx, command+s.syntax.closer, "\n"); err != nil {
			return fmt.Errorf("%s: %w", command, err)
		}
	}
	return nil
}

// Query returns the line that answers a query.
func (s *Session) Query(ctx context.Context, query string) (string, error) {
	return s.querySlow(ctx, query, 0)
}

func (s *Session) querySlow(ctx context.Context, query string, extra time.Duration) (string, error) {
	if err := s.Send(ctx, query); err != nil {
		return "", err
	}
	// Some instruments acknowledge each command with an empty line.
	const mostEmptyLines = 100
	for range mostEmptyLines {
		if reply, err := s.link.ReadLine(ctx, extra); reply != "" || err != nil {
			return reply, inReplyTo(query, err)
		}
	}
	return "", link.OutOfStep("%s was answered with empty lines", query)
}

func inReplyTo(query string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", query, err)
}

func (s *Session) number(ctx context.Context, query string) (float64, error) {
	reply, err := s.Query(ctx, query)
	if err != nil {
		return 0, err
	}
	value, err := parseSetting(reply)
	return value, inReplyTo(query, err)
}

// parseSetting reads a number, or a switch as 0 or 1.
func parseSetting(text string) (float64, error) {
	switch strings.ToUpper(text) {
	case "ON":
		return 1, nil
	case "OFF":
		return 0, nil
	}
	return link.Number(text)
}

// allowance is the time granted to work that should take the given seconds.
func allowance(seconds float64) time.Duration {
	const day = 86400
	return time.Duration(1.5 * min(max(seconds, 0), day) * float64(time.Second))
}

// complete waits for all pending operations, which may take extra time.
func (s *Session) complete(ctx context.Context, extra time.Duration) error {
	return s.await(ctx, "*OPC?", extra)
}

// outwait lets a sweep end that a cancelled call left running, since it would make the instrument ignore a trigger.
func (s *Session) outwait(ctx context.Context) error {
	if left := time.Until(s.busyUntil); left > 0 {
		return s.complete(ctx, left)
	}
	return nil
}

// await sends a query that is answered with 1 once the instrument has finished.
func (s *Session) await(ctx context.Context, query string, extra time.Duration) error {
	s.busyUntil = time.Now().Add(extra)
	reply, err := s.querySlow(ctx, query, extra)
	if err != nil {
		return err
	}
	if done, _ := link.Number(reply); done != 1 {
		return link.OutOfStep("%s was answered with %s", query, link.Quote(reply))
	}
	s.busyUntil = time.Time{}
	return nil
}

// Do runs one call of a driver, after getting back in step if the last one failed.
func (s *Session) Do(ctx context.Context, call func() error) error {
	if s.unsure {
		if err := s.resync(ctx); err != nil {
			return err
		}
	}
	err := call()
	s.unsure = err != nil
	return err
}

// resync discards late replies, by reading up to the answer to a fresh identity query.
func (s *Session) resync(ctx context.Context) error {
	if err := s.interrupt(ctx); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.marksOwed++
	if err := s.Send(ctx, s.syntax.identityQuery); err != nil {
		return err
	}
	for ; s.marksOwed > 0; s.marksOwed-- {
		if _, err := s.link.ReadUntil(ctx, s.idn, max(0, time.Until(s.busyUntil))); err != nil {
			return fmt.Errorf("getting back in step: %w", err)
		}
	}
	_, err := s.link.ReadLine(ctx, 0)
	return err
}

// interrupt ends a pending query, on a link that can.
func (s *Session) interrupt(ctx context.Context) error {
	cleared, err := s.link.Clear(ctx)
	if cleared && err == nil {
		s.marksOwed = 0
	}
	return err
}

// Urgently sends commands without waiting for late replies, and then gets back in step.
func (s *Session) Urgently(ctx context.Context, commands ...string) error {
	var clearErr error
	if s.unsure {
		clearErr = s.interrupt(ctx)
	}
	if err := s.Send(ctx, commands...); err != nil || clearErr != nil {
		return errors.Join(clearErr, err)
	}
	// The commands are repeated, since getting in step may clear them from the instrument's input.
	again := s.unsure
	return s.Do(ctx, func() error {
		if again {
			return s.Send(ctx, commands...)
		}
		return nil
	})
}

// switchOff turns an output off and reads it back.
func (s *Session) switchOff(ctx context.Context, output, off string) error {
	if err := s.Urgently(ctx, output+s.syntax.gap+off); err != nil {
		return err
	}
	return s.Do(ctx, func() error {
		state, err := s.number(ctx, output+"?")
		if err == nil && state != 0 {
			err = errors.New("RF is still on; turn it off at the instrument")
		}
		return err
	})
}
