package positioner

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// Maturo and Innco controllers share a language, in which LD loads a value into
// the register named next. Innco answers every command, and Maturo only queries.

func loadTarget(ch Channel, target float64) string {
	unit := "DG"
	if ch.Linear {
		unit = "CM"
	}
	return fmt.Sprintf("LD %s %s NP", strings.TrimSuffix(fixed(target, 1), ".0"), unit)
}

// maturo drives a Maturo NCD.
type maturo struct {
	*wire
	selected string
	// coarse is set for a controller that lacks RP, the position with decimals.
	coarse bool
	// started holds the devices that were told to move and have not yet said that they are busy.
	started map[string]time.Time
}

// maturoStartLag bounds how long BU may stay 0 after a command. It goes to 1 even for a move of no length.
const maturoStartLag = 1500 * time.Millisecond

func newMaturo(w *wire) protocol { return &maturo{wire: w, started: map[string]time.Time{}} }

func (m *maturo) choose(ctx context.Context, ch Channel) error {
	device, _ := flipper(ch)
	if device == m.selected {
		return nil
	}
	m.selected = device
	return m.send(ctx, "LD "+device+" DV")
}

func (m *maturo) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	id, err := m.identify(ctx, "*IDN?", ",")
	if err == nil {
		err = m.choose(ctx, ch)
	}
	if err != nil {
		return id, err
	}
	reply, err := m.ask(ctx, "RP")
	m.coarse = strings.HasPrefix(reply, "E")
	return id, err
}

func (m *maturo) start(ctx context.Context, ch Channel, target float64) (err error) {
	command := loadTarget(ch, target) + " GO"
	if _, flips := flipper(ch); flips {
		if command, err = flipCommand(target); err != nil {
			return err
		}
	}
	// The device is named anew, as a lost choice would move the wrong one.
	m.selected = ""
	if err := m.choose(ctx, ch); err != nil {
		return err
	}
	m.started[ch.Name] = time.Now()
	return m.send(ctx, command)
}

func (m *maturo) state(ctx context.Context, ch Channel) (s instruments.AxisState, err error) {
	if err := m.choose(ctx, ch); err != nil {
		return s, err
	}
	if s.Busy, err = m.flag(ctx, "BU"); err != nil {
		return s, err
	}
	if s.Busy {
		delete(m.started, ch.Name)
	}
	s.Busy = s.Busy || time.Since(m.started[ch.Name]) < maturoStartLag
	if _, flips := flipper(ch); flips {
		vertical, err := m.flag(ctx, "P?")
		if vertical {
			s.Position = 90
		}
		return s, err
	}
	query := "RP"
	if m.coarse {
		query = "CP"
	}
	s.Position, err = m.number(ctx, query)
	return s, err
}

func (m *maturo) stop(ctx context.Context, ch Channel) error {
	m.selected = ""
	delete(m.started, ch.Name)
	if err := m.choose(ctx, ch); err != nil {
		return err
	}
	return m.send(ctx, "ST")
}

// innco drives an Innco CO3000.
type innco struct {
	*wire
	// devices holds each device's name at its address.
	devices []string
}

func newInnco(w *wire) protocol { return &innco{wire: w} }

var inncoStatus = lazily(`^(\w+) *, *([01]) *, *([-+]?\d+(?:\.\d+)?) *(CM|DG)(?: *, *(P[HV-]))?$`)

func (c *innco) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	fields, err := c.identify(ctx, "*IDN?", "/")
	id := instruments.Identity{Maker: "Innco", Model: fields.Maker, Serial: fields.Model, Firmware: fields.Serial}
	if err != nil {
		return id, err
	}
	list, err := c.ask(ctx, "*OPT?")
	c.devices = strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	if device, _ := flipper(ch); err == nil && !slices.Contains(c.devices, device) {
		err = fmt.Errorf("the controller has no device %s; choose the channel from %s", device, link.Quote(list))
	}
	return id, err
}

func (c *innco) set(ctx context.Context, command, acknowledgement string) error {
	reply, err := c.ask(ctx, command)
	switch {
	case err != nil || reply == acknowledgement:
		return err
	case strings.HasPrefix(reply, "E - "):
		return fmt.Errorf("the controller refused %s with %s; check its limits and its power", link.Quote(command), link.Quote(reply))
	}
	return c.unexpected(command, reply)
}

func (c *innco) start(ctx context.Context, ch Channel, target float64) (err error) {
	device, flips := flipper(ch)
	commands := []string{loadTarget(ch, target), "GO"}
	if flips {
		commands = commands[:1]
		if commands[0], err = flipCommand(target); err != nil {
			return err
		}
	}
	address := strconv.Itoa(slices.Index(c.devices, device))
	err = c.set(ctx, "LD "+address+" DV", address)
	for _, command := range commands {
		if err == nil {
			err = c.set(ctx, command, "1")
		}
	}
	return err
}

func (c *innco) state(ctx context.Context, ch Channel) (s instruments.AxisState, err error) {
	device, flips := flipper(ch)
	query := "STATUS " + device + " ?"
	parts, err := c.match(ctx, query, inncoStatus())
	if err != nil {
		return s, err
	}
	if parts[1] != device || flips && parts[5] == "" {
		return s, c.unexpected(query, parts[0])
	}
	s.Busy = parts[2] == "1"
	if flips {
		s.Position, s.Busy = map[string]float64{"PH": 0, "P-": 45, "PV": 90}[parts[5]], s.Busy || parts[5] == "P-"
		return s, nil
	}
	if err := checkUnit(ch, parts[4] == "DG"); err != nil {
		return s, err
	}
	s.Position, err = link.Number(parts[3])
	return s, err
}

// stop acts on every device.
func (c *innco) stop(ctx context.Context, _ Channel) error { return c.set(ctx, "ST", "1") }
