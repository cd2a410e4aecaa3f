package positioner

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

const (
	// Controllers end their replies in any of these, whatever their manuals say.
	lineEnds    = "\r\n\x00"
	longestLine = 512
)

// wire exchanges lines with a controller. Once a reply has gone astray, no
// later one can be matched to its command, so only stops are still sent.
type wire struct {
	*link.Link
	ending string
	// pause follows each command, for controllers that lose commands sent in quick succession.
	pause time.Duration
	// talkative controllers send lines of their own accord.
	talkative bool
	stopping  bool
	buffer    []byte
	lost      error
}

// note records a fault that leaves the wire out of step.
func (w *wire) note(err error) error {
	if w.lost == nil && errors.Is(err, instruments.ErrLinkLost) {
		w.lost = err
	}
	return err
}

func (w *wire) unexpected(command, reply string) error {
	return w.note(link.OutOfStep("%s was answered by %s", link.Quote(command), link.Quote(reply)))
}

func (w *wire) send(ctx context.Context, command string) error {
	w.buffer = append(w.buffer, w.Waiting()...)
	if unasked := bytes.Trim(w.buffer, lineEnds+" "); len(unasked) > 0 && !w.talkative {
		_ = w.note(link.OutOfStep("the controller sent %s unasked", link.Quote(string(unasked))))
	}
	if w.lost != nil && !w.stopping {
		return w.lost
	}
	if err := w.SendLine(ctx, command, w.ending); err != nil {
		return w.note(err)
	}
	if w.pause > 0 {
		return link.Sleep(ctx, w.pause)
	}
	return nil
}

// buffered returns the next line that has wholly arrived and is not blank.
func (w *wire) buffered() (line string, ok bool) {
	for {
		end := bytes.IndexAny(w.buffer, lineEnds)
		if end < 0 {
			return "", false
		}
		line, w.buffer = strings.TrimSpace(string(w.buffer[:end])), w.buffer[end+1:]
		if line != "" {
			return line, true
		}
	}
}

// read returns the next line that is not blank, and allows extra time for it.
func (w *wire) read(ctx context.Context, extra time.Duration) (string, error) {
	for began := time.Now(); w.lost == nil; {
		if line, ok := w.buffered(); ok {
			return line, nil
		}
		if len(w.buffer) > longestLine || time.Since(began) > w.Timeout()+extra {
			return "", w.note(link.OutOfStep("the reply %s has no end", link.Quote(string(w.buffer))))
		}
		first, err := w.ReadFull(ctx, 1, extra)
		if err != nil {
			return "", w.note(err)
		}
		w.buffer = append(append(w.buffer, first...), w.Waiting()...)
	}
	return "", w.lost
}

func (w *wire) ask(ctx context.Context, command string) (string, error) {
	if err := w.send(ctx, command); err != nil {
		return "", err
	}
	return w.read(ctx, 0)
}

// match asks, and returns the groups of a reply that has the expected form.
func (w *wire) match(ctx context.Context, command string, form *regexp.Regexp) ([]string, error) {
	reply, err := w.ask(ctx, command)
	if err != nil {
		return nil, err
	}
	groups := form.FindStringSubmatch(reply)
	if groups == nil {
		return nil, w.unexpected(command, reply)
	}
	return groups, nil
}

// rouse repeats a query until a reply has the expected form, and drops all else. A controller built on
// an Arduino restarts when its port is opened: it loses what is sent meanwhile, and may then greet.
func (w *wire) rouse(ctx context.Context, query string, form *regexp.Regexp) error {
	const quiet, patience = 100 * time.Millisecond, 500 * time.Millisecond
	if !w.IsStream() {
		return nil
	}
	var heard []byte
	for began := time.Now(); time.Since(began) < w.Timeout(); {
		if err := w.SendLine(ctx, query, w.ending); err != nil {
			return w.note(err)
		}
		for sent := time.Now(); time.Since(sent) < patience; {
			more, err := w.Drain(ctx, quiet)
			if err != nil {
				return w.note(err)
			}
			heard, w.buffer = append(heard, more...), append(w.buffer, more...)
			for line, ok := w.buffered(); ok; line, ok = w.buffered() {
				if !form.MatchString(line) {
					continue
				}
				if waited := time.Since(began); waited > patience {
					// A controller that was merely slow still owes its other replies.
					_, err = w.Drain(ctx, waited)
				}
				w.buffer = nil
				return w.note(err)
			}
		}
	}
	return w.note(link.OutOfStep("%s got no fitting reply, only %s; check the address and the baud rate", link.Quote(query), link.Quote(string(heard))))
}

func (w *wire) number(ctx context.Context, command string) (float64, error) {
	reply, err := w.ask(ctx, command)
	if err != nil {
		return 0, err
	}
	value, err := link.Number(reply)
	if err != nil {
		return 0, w.unexpected(command, reply)
	}
	return value, nil
}

// flag asks for a reply that is 0 or 1.
func (w *wire) flag(ctx context.Context, command string) (bool, error) {
	reply, err := w.ask(ctx, command)
	if err == nil && reply != "0" && reply != "1" {
		err = w.unexpected(command, reply)
	}
	return reply == "1", err
}

// identify reads an identity whose fields, maker first, stand between separators.
func (w *wire) identify(ctx context.Context, command, separator string) (instruments.Identity, error) {
	reply, err := w.ask(ctx, command)
	fields := append(strings.Split(link.Printable(reply), separator), "", "", "")
	if err == nil && fields[1] == "" {
		err = w.unexpected(command, reply)
	}
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	return instruments.Identity{Maker: fields[0], Model: fields[1], Serial: fields[2], Firmware: fields[3]}, err
}

// fixed writes a number with the given decimals, and never as minus zero.
func fixed(value float64, decimals int) string {
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}
