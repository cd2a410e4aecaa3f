package positioner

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

// GRBL acts on these bytes at once, outside its queue of lines.
const (
	grblStatus    = '?'
	grblHold      = '!'
	grblReset     = 0x18
	grblCancelJog = 0x85
)

const (
	grblAxes = "XYZABC"
	// grblTopFeed is lowered by the controller to the axis's own top rate.
	grblTopFeed = 100_000
	// grblHoming outlasts any homing cycle. The caller's context ends it sooner.
	grblHoming = time.Hour
)

// grbl drives GRBL 1.1, grblHAL and FluidNC by jogs in machine coordinates: a
// jog can be cancelled with the position kept, which a G-code move cannot.
// See doc/markdown/interface.md and jogging.md in the firmware's source.
type grbl struct {
	*wire
	identity instruments.Identity
	// settings is nil until the controller has been at rest, as it refuses $$ in motion.
	settings map[string]string
	// restarted is set by a banner that we did not cause, and alarm by an ALARM line.
	restarted bool
	alarm     string
	// unplaced names the axes of a board without switches that await the operator's word since it restarted.
	unplaced string
	// deaf means that the controller answers nothing until it is reset.
	deaf, homing bool
	workOffset   []float64
}

func newGRBL(w *wire) protocol {
	w.talkative = true
	return &grbl{wire: w}
}

func (g *grbl) signal(ctx context.Context, b byte) error { return g.note(g.Send(ctx, []byte{b})) }

func isBanner(line string) bool {
	return strings.Contains(strings.ToLower(line), "grbl") && !strings.HasPrefix(line, "[") && !strings.HasPrefix(line, "$")
}

// heed takes in a line that the controller sends of its own accord, and reports whether it is one.
func (g *grbl) heed(line string) bool {
	switch {
	case isBanner(line):
		g.restarted, g.deaf, g.homing, g.workOffset = true, false, false, nil
	case strings.HasPrefix(line, "ALARM:"):
		g.alarm, g.homing = link.Printable(strings.TrimPrefix(line, "ALARM:")), false
		g.deaf = g.deaf || g.alarm == "1" || g.alarm == "2"
	case strings.HasPrefix(line, "[MSG:"):
		g.deaf = g.deaf || strings.Contains(line, "Reset to continue")
	default:
		return strings.HasPrefix(line, ">")
	}
	return true
}

// catchUp heeds what has come since the last exchange, and drops stale replies.
func (g *grbl) catchUp() {
	g.buffer = append(g.buffer, g.Waiting()...)
	for line, ok := g.buffered(); ok; line, ok = g.buffered() {
		g.heed(line)
	}
}

func (g *grbl) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	if g.identity.Model == "" {
		if err := g.wake(ctx); err != nil {
			return g.identity, err
		}
		g.identity.Model = "GRBL"
	}
	if _, err := g.state(ctx, ch); err != nil && !errors.Is(err, instruments.ErrUnreferenced) {
		return g.identity, err
	}
	return g.identity, nil
}

// wake waits for a board that restarts when its port is opened, and loses what is sent meanwhile.
func (g *grbl) wake(ctx context.Context) error {
	var heard []byte
	wasReset := false
	for began := time.Now(); !bytes.Contains(heard, []byte("Pos:")); {
		signal := byte(grblStatus)
		switch waited := time.Since(began); {
		case waited > g.Timeout():
			return g.note(link.OutOfStep("no GRBL status came, only %s; check the port and the baud rate", link.Quote(string(heard))))
		case waited > g.Timeout()/2 && !wasReset && len(heard) == 0:
			// After a limit alarm, or while homing, only a reset is heard.
			signal, wasReset = grblReset, true
		}
		if err := g.signal(ctx, signal); err != nil {
			return err
		}
		more, err := g.Drain(ctx, 200*time.Millisecond)
		if err != nil {
			return g.note(err)
		}
		heard = append(heard, more...)
	}
	g.buffer = heard
	g.catchUp()
	return nil
}

// command sends a line, and returns what comes before its ok.
func (g *grbl) command(ctx context.Context, line string, extra time.Duration) (answer []string, err error) {
	g.catchUp()
	if err := g.send(ctx, line); err != nil {
		return nil, err
	}
	for range 1000 {
		reply, err := g.read(ctx, extra)
		switch {
		case err != nil:
			return nil, err
		case reply == "ok":
			return answer, nil
		case strings.HasPrefix(reply, "error:"):
			return nil, grblRefusal{line, link.Printable(strings.TrimPrefix(reply, "error:"))}
		case g.heed(reply):
			if isBanner(reply) || g.deaf {
				return nil, g.unreferenced()
			}
		case strings.ContainsAny(reply[:1], "[$<"):
			answer = append(answer, reply)
		default:
			return nil, g.unexpected(line, reply)
		}
	}
	return nil, g.note(link.OutOfStep("the answer to %s has no end", link.Quote(line)))
}

func (g *grbl) readSettings(ctx context.Context) error {
	lines, err := g.command(ctx, "$$", 0)
	if err != nil {
		return err
	}
	settings := map[string]string{}
	for _, line := range lines {
		if !grblSetting().MatchString(line) {
			return g.unexpected("$$", line)
		}
		name, value, _ := strings.Cut(line, "=")
		settings[name] = value
	}
	g.settings = settings
	lines, err = g.command(ctx, "$I", 0)
	for _, line := range lines {
		if version, ok := strings.CutPrefix(line, "[VER:"); ok {
			g.identity.Firmware = link.Printable(strings.TrimRight(version, ":]"))
		}
	}
	if _, refused := errors.AsType[grblRefusal](err); refused {
		return nil
	}
	return err
}

func (g *grbl) adrift(ch Channel) bool {
	return g.alarm != "" || g.restarted || strings.Contains(g.unplaced, ch.Name)
}

func (g *grbl) unreferenced() error {
	cause := "the controller is locked until it is homed"
	switch {
	case g.alarm != "":
		cause = "alarm " + g.alarm + explained(grblAlarms, g.alarm)
	case (g.restarted || g.unplaced != "") && g.settings["$22"] == "0":
		cause = "the controller restarted and has no homing cycle, so put the axis at its zero by hand"
	case g.restarted:
		cause = "the controller restarted"
	}
	return fmt.Errorf("%w: %s", instruments.ErrUnreferenced, cause)
}

func (g *grbl) state(ctx context.Context, ch Channel) (instruments.AxisState, error) {
	r, err := g.report(ctx)
	if err != nil {
		return instruments.AxisState{}, err
	}
	if g.settings == nil && (r.state == "Idle" || r.state == "Alarm") {
		if err := g.readSettings(ctx); err != nil {
			return instruments.AxisState{}, err
		}
	}
	index := strings.Index(grblAxes, ch.Name)
	switch {
	case index >= len(r.position):
		return instruments.AxisState{}, fmt.Errorf("the controller has %d axes, and no %s; choose another channel", len(r.position), ch.Name)
	case r.state == "Alarm" || g.adrift(ch):
		return instruments.AxisState{}, g.unreferenced()
	}
	position := r.position[index]
	// $13 turns reports of X, Y and Z into inches, whatever they drive.
	if g.settings["$13"] == "1" && index < 3 {
		position *= 25.4
	}
	return instruments.AxisState{Position: position, Busy: r.state != "Idle"}, nil
}

func (g *grbl) start(ctx context.Context, ch Channel, target float64) error {
	if g.catchUp(); g.adrift(ch) || g.deaf {
		return g.unreferenced()
	}
	feed := float64(grblTopFeed)
	if ch.Speed > 0 {
		feed = 60 * ch.Speed
	}
	_, err := g.command(ctx, fmt.Sprintf("$J=G53 G21 G90 %s%s F%s", ch.Name, fixed(target, 3), fixed(feed, 3)), 0)
	return err
}

func (g *grbl) stop(ctx context.Context, _ Channel) error {
	if g.homing {
		if err := g.signal(ctx, grblReset); err != nil {
			return err
		}
	}
	if err := g.signal(ctx, grblCancelJog); err != nil {
		return err
	}
	r, err := g.report(ctx)
	switch {
	case err != nil:
		return err
	case r.state == "Run":
		// Another program's G-code is held, and dropped once it has come to rest.
		return g.signal(ctx, grblHold)
	case r.state == "Hold:0":
		return g.reset(ctx)
	}
	return nil
}

// reset empties the controller's queue. At rest, that keeps its position.
func (g *grbl) reset(ctx context.Context) error {
	restarted := g.restarted
	if err := g.signal(ctx, grblReset); err != nil {
		return err
	}
	heard, err := g.Drain(ctx, 300*time.Millisecond)
	g.buffer = append(g.buffer, heard...)
	g.catchUp()
	g.restarted, g.deaf = restarted, false
	return g.note(err)
}

func (g *grbl) home(ctx context.Context, ch Channel) error {
	if g.catchUp(); g.deaf {
		if err := g.reset(ctx); err != nil {
			return err
		}
	}
	if err := g.readSettings(ctx); err != nil {
		return err
	}
	command := "$H"
	if g.settings["$22"] == "0" {
		// With no switches, the zero is where the axis stood when the controller started.
		r, err := g.report(ctx)
		if err != nil {
			return err
		}
		if r.position[strings.Index(grblAxes, ch.Name)] != 0 {
			return errors.New("the controller has no homing cycle ($22=0); put the axis at its zero by hand, switch the controller off and on, and home again")
		}
		command = "$X"
	}
	g.alarm, g.homing = "", true
	_, err := g.command(ctx, command, grblHoming)
	if _, refused := errors.AsType[grblRefusal](err); err == nil || refused {
		g.homing = false
	}
	switch {
	case err != nil:
		return err
	case g.alarm != "":
		return g.unreferenced()
	}
	if command == "$H" {
		g.unplaced = ""
	} else if g.restarted {
		g.unplaced = grblAxes
	}
	g.restarted, g.unplaced = false, strings.ReplaceAll(g.unplaced, ch.Name, "")
	return nil
}
