// Package pocket drives the small USB instruments: the NanoVNA's text shell, the
// binary protocol of the NanoVNA V2 and LiteVNA, and the tinySA.
//
// None has a command that turns its source off, so Halt has nothing to do.
package pocket

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// The drivers' names in a bench file.
const (
	NanoVNAName = "nanovna"
	V2Name      = "nanovna-v2"
	TinySAName  = "tinysa"
)

const (
	prompt = "ch> "
	// quiet is the silence that ends what an instrument had left to say.
	quiet = 50 * time.Millisecond
)

// ErrSilent says that a serial device did not answer a carriage return, as one that speaks SCPI does not.
var ErrSilent = errors.New("the device does not answer a carriage return")

// Detect tells the pocket instruments apart, and returns the driver's name. It
// first sends only a carriage return, since text holds write opcodes of the V2.
func Detect(ctx context.Context, l *link.Link) (string, error) {
	if _, err := l.Drain(ctx, quiet); err != nil {
		return "", err
	}
	if err := l.Send(ctx, []byte{'\r'}); err != nil {
		return "", err
	}
	const longestWait = 2 * time.Second
	first, err := l.ReadFull(ctx, 1, min(0, longestWait-l.Timeout()))
	if errors.Is(err, link.ErrTimeout) {
		return "", ErrSilent
	} else if err != nil {
		return "", err
	}
	if first[0] == v2Indication {
		return V2Name, nil
	}
	if _, err := l.ReadUntil(ctx, prompt, min(0, longestWait-l.Timeout())); err != nil {
		return "", fmt.Errorf("the device is no NanoVNA or tinySA; name its driver: %w", err)
	}
	info, err := (&shell{link: l}).run(ctx, "info", 0)
	if strings.Contains(info, "tinySA") {
		return TinySAName, err
	}
	return NanoVNAName, err
}

// shell is the command line of a NanoVNA or a tinySA, which echoes each command and ends each reply with a prompt.
type shell struct {
	link     *link.Link
	identity instruments.Identity
	// unsure is true after a failed call, when a late reply may be on its way.
	unsure  bool
	resyncs int
	// busyUntil is when the last scan will have ended at the latest.
	busyUntil time.Time
	// paused is true once a scan has stopped the instrument's own sweep.
	paused bool
}

// openShell ends any half-typed line, and returns the reply to "info".
func openShell(ctx context.Context, l *link.Link) (*shell, string, error) {
	s := &shell{link: l}
	if err := l.Send(ctx, []byte{'\r'}); err != nil {
		return nil, "", err
	}
	if _, err := l.ReadUntil(ctx, prompt, 0); err != nil {
		return nil, "", fmt.Errorf("waiting for the instrument's prompt: %w", err)
	}
	info, err := s.run(ctx, "info", 0)
	return s, info, err
}

func (s *shell) Identity() instruments.Identity { return s.identity }

func (s *shell) Halt(context.Context) error { return nil }

// Close gives the instrument its own sweep back, if it still listens.
func (s *shell) Close() error {
	if s.paused && !s.unsure {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = s.run(ctx, "resume", 0)
	}
	return s.link.Close()
}

// do runs one call of a driver. If the last one failed, late replies are first
// skipped, up to the echo of a word that is new each time and is no command.
func (s *shell) do(ctx context.Context, call func() error) error {
	if s.unsure {
		s.resyncs++
		if _, err := s.run(ctx, fmt.Sprint("sync", s.resyncs), max(0, time.Until(s.busyUntil))); err != nil {
			return err
		}
	}
	err := call()
	s.unsure = err != nil
	return err
}

// begin sends a command and reads up to the end of its echo.
func (s *shell) begin(ctx context.Context, command string, extra time.Duration) error {
	if extra > 0 {
		s.busyUntil = time.Now().Add(extra)
	}
	err := s.link.SendLine(ctx, command, "\r")
	if err == nil {
		_, err = s.link.ReadUntil(ctx, command+"\r\n", extra)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", command, err)
	}
	return nil
}

// run returns the text that answers a command.
func (s *shell) run(ctx context.Context, command string, extra time.Duration) (string, error) {
	if err := s.begin(ctx, command, extra); err != nil {
		return "", err
	}
	reply, err := s.link.ReadUntil(ctx, prompt, extra)
	if err != nil {
		return "", fmt.Errorf("%s: %w", command, err)
	}
	return string(bytes.TrimSpace(reply)), nil
}

// set runs a command that is answered only if it is refused.
func (s *shell) set(ctx context.Context, command string, extra time.Duration) error {
	reply, err := s.run(ctx, command, extra)
	if err == nil && reply != "" {
		err = fmt.Errorf("%s: the instrument answered %s", command, link.Quote(reply))
	}
	return err
}

// table runs a command that is answered with rows of numbers.
func (s *shell) table(ctx context.Context, command string, columns int, extra time.Duration) ([][]float64, error) {
	reply, err := s.run(ctx, command, extra)
	if err != nil {
		return nil, err
	}
	var rows [][]float64
	for line := range strings.Lines(reply) {
		row, err := link.Numbers(strings.Fields(line))
		if err != nil || len(row) != columns {
			return nil, link.OutOfStep("%s: expected %d numbers, got %s", command, columns, link.Quote(strings.TrimSpace(line)))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// binary runs a command that is answered with size bytes, which start with head.
// They are read by count, since they may hold the prompt's bytes.
func (s *shell) binary(ctx context.Context, command string, head []byte, size int, extra time.Duration) ([]byte, error) {
	if err := s.begin(ctx, command, extra); err != nil {
		return nil, err
	}
	got, err := s.link.ReadFull(ctx, len(head), extra)
	if err == nil && !bytes.Equal(got, head) {
		rest, _ := s.link.Drain(ctx, quiet)
		err = link.OutOfStep("the instrument answered %s", link.Quote(string(got)+string(rest)))
	}
	if err == nil {
		got, err = s.link.ReadFull(ctx, size-len(head)+len(prompt), extra)
	}
	data, ended := bytes.CutSuffix(got, []byte(prompt))
	if err == nil && !ended {
		err = link.OutOfStep("the reply is not as long as it should be")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return data, nil
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return link.Printable(line)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
