package scpi

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"antcal/instruments/internal/link"
)

// errRefused marks an error that the instrument itself reported.
var errRefused = errors.New("the instrument reports")

// clearErrors forgets the errors that the instrument has recorded.
func (s *Session) clearErrors(ctx context.Context) error {
	if s.syntax.clearErrors != "" {
		return s.Send(ctx, s.syntax.clearErrors)
	}
	if err := s.checkErrors(ctx); !errors.Is(err, errRefused) {
		return err
	}
	return nil
}

// checkErrors returns the first error that the instrument has recorded, and forgets the rest.
func (s *Session) checkErrors(ctx context.Context) error {
	switch s.syntax.errorQuery {
	case "":
		return nil
	case eventRegister:
		const errorBits = 4 | 8 | 16 | 32
		events, err := s.number(ctx, eventRegister)
		if err == nil && int(events)&errorBits != 0 {
			err = fmt.Errorf("%w a command that it could not carry out (event status %g)", errRefused, events)
		}
		return err
	}
	const longestQueue = 100
	var first error
	for range longestQueue {
		reply, err := s.Query(ctx, s.syntax.errorQuery)
		if err != nil {
			return err
		}
		code, text, ok := parseQueueEntry(reply)
		if !ok {
			return link.OutOfStep("%s was answered with %s", s.syntax.errorQuery, link.Quote(reply))
		}
		if code == 0 {
			break
		}
		if first == nil {
			first = fmt.Errorf("%w error %g, %s", errRefused, code, link.Quote(text))
		}
	}
	return first
}

// parseQueueEntry reads `-113,"Undefined header"`. A late list of numbers does not pass for one.
func parseQueueEntry(reply string) (code float64, text string, ok bool) {
	number, text, found := strings.Cut(reply, ",")
	code, err := link.Number(number)
	second, _, _ := strings.Cut(text, ",")
	_, notNumber := link.Number(second)
	return code, strings.Trim(text, `" `), found && err == nil && notNumber != nil
}
