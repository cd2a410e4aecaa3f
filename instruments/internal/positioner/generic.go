package positioner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// Generic is the name of the driver that a bench file describes.
const Generic = "generic"

// Commands describes a controller that has no driver of its own. Patterns must match a whole reply.
type Commands struct {
	// Move holds {position}, which is written with Decimals.
	Move     string
	Decimals int
	// Position is a query, and the first group of PositionReply is its number.
	Position, PositionReply string
	// Busy is a query. The first group of BusyReply equals BusyValue while the axis moves.
	Busy, BusyReply, BusyValue string
	Stop, Home                 string
	// Acknowledgement is the reply to Move, Stop and Home. It is empty if they get none.
	Acknowledgement string
	LineEnd         string
}

const placeholder = "{position}"

func whole(pattern string) (*regexp.Regexp, error) { return regexp.Compile("^(?:" + pattern + ")$") }

func (c Commands) check() error {
	switch {
	case !strings.Contains(c.Move, placeholder):
		return errors.New(`the command move needs a place for the target; write it like move = "GOTO {position}"`)
	case c.Position == "":
		return errors.New(`the query position is missing, and no move is trusted without a read-back; write it like position = "POS?"`)
	case c.Stop == "":
		return errors.New(`the command stop is missing; add it, or write stop = "none" for a switch`)
	case c.Home != "" && c.Busy == "":
		return errors.New("home needs the query busy to tell when it is over; add that")
	}
	for _, p := range []struct {
		key, pattern string
		groups       int
	}{{"position_reply", c.positionReply(), 1}, {"busy_reply", c.busyReply(), 1}, {"acknowledgement", c.Acknowledgement, 0}} {
		if form, err := whole(p.pattern); err != nil {
			return fmt.Errorf("%s is not a regular expression (%w); mend it", p.key, err)
		} else if form.NumSubexp() < p.groups {
			return fmt.Errorf(`%s has no group; put brackets round the value, as in 'POS=(\S+)'`, p.key)
		}
	}
	return nil
}

func (c Commands) isSwitch() bool        { return c.Stop == "none" }
func (c Commands) positionReply() string { return cmp.Or(c.PositionReply, `(\S+)`) }
func (c Commands) busyReply() string     { return cmp.Or(c.BusyReply, `([01])`) }

type generic struct {
	*wire
	greeted bool
}

func newGeneric(w *wire) protocol { return &generic{wire: w} }

// query returns the groups of the reply. The pattern has been checked.
func (g *generic) query(ctx context.Context, ch Channel, command, pattern string) ([]string, error) {
	g.ending = cmp.Or(ch.Commands.LineEnd, "\n")
	if pattern == "" {
		return nil, g.send(ctx, command)
	}
	form, err := whole(pattern)
	if err != nil {
		return nil, err
	}
	return g.match(ctx, command, form)
}

func (g *generic) set(ctx context.Context, ch Channel, command string) error {
	_, err := g.query(ctx, ch, command, ch.Commands.Acknowledgement)
	return err
}

func (g *generic) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	id := instruments.Identity{Model: Generic}
	if !g.greeted {
		// A greeting comes first, as it might pass for a position.
		if err := link.Sleep(ctx, 200*time.Millisecond); err != nil {
			return id, err
		}
		g.Waiting()
		form, err := whole(ch.Commands.positionReply())
		if err == nil {
			g.ending = cmp.Or(ch.Commands.LineEnd, "\n")
			err = g.rouse(ctx, ch.Commands.Position, form)
		}
		if err != nil {
			return id, err
		}
		g.greeted = true
	}
	_, err := g.state(ctx, ch)
	return id, err
}

func (g *generic) start(ctx context.Context, ch Channel, target float64) error {
	return g.set(ctx, ch, strings.ReplaceAll(ch.Commands.Move, placeholder, fixed(target, ch.Commands.Decimals)))
}

func (g *generic) state(ctx context.Context, ch Channel) (s instruments.AxisState, err error) {
	c := ch.Commands
	if c.Busy != "" {
		parts, err := g.query(ctx, ch, c.Busy, c.busyReply())
		if err != nil {
			return s, err
		}
		s.Busy = parts[1] == cmp.Or(c.BusyValue, "1")
	}
	parts, err := g.query(ctx, ch, c.Position, c.positionReply())
	if err != nil {
		return s, err
	}
	s.Position, err = link.Number(parts[1])
	return s, g.note(err)
}

func (g *generic) stop(ctx context.Context, ch Channel) error {
	if ch.Commands.isSwitch() {
		return nil
	}
	return g.set(ctx, ch, ch.Commands.Stop)
}

// home takes the cycle to be over once the axis has not been busy for a while, as it may be slow to start.
func (g *generic) home(ctx context.Context, ch Channel) error {
	const startLag = 2 * time.Second
	if err := g.set(ctx, ch, ch.Commands.Home); err != nil {
		return err
	}
	for lastBusy := time.Now(); time.Since(lastBusy) < startLag; {
		s, err := g.state(ctx, ch)
		if err != nil {
			return err
		}
		if s.Busy {
			lastBusy = time.Now()
		}
		if err := link.Sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}
