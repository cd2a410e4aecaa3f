package positioner

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// ets2090 drives one device of an ETS-Lindgren 2090 (manual 399199). Its
// polarization commands are not confirmed by any source, so they are left out.
type ets2090 struct{ *wire }

func newETS2090(w *wire) protocol { return ets2090{w} }

var ets2090Position = lazily(`^[-+]? *\d{1,3}\.\d$`)

func (e ets2090) open(ctx context.Context, _ Channel) (instruments.Identity, error) {
	id, err := e.identify(ctx, "*IDN?", ",")
	if err != nil {
		return id, err
	}
	// Without N2, it ignores the decimals of a target.
	return id, e.send(ctx, "N2")
}

func (e ets2090) start(ctx context.Context, _ Channel, target float64) error {
	return e.send(ctx, "SK "+fixed(target, 1))
}

// state asks for the flag first, so that a position which comes with "not busy" is the final one.
func (e ets2090) state(ctx context.Context, _ Channel) (instruments.AxisState, error) {
	done, err := e.flag(ctx, "*OPC?")
	if err != nil {
		return instruments.AxisState{}, err
	}
	parts, err := e.match(ctx, "CP?", ets2090Position())
	if err != nil {
		return instruments.AxisState{}, err
	}
	position, err := link.Number(strings.ReplaceAll(parts[0], " ", ""))
	return instruments.AxisState{Position: position, Busy: !done}, err
}

func (e ets2090) stop(ctx context.Context, _ Channel) error { return e.send(ctx, "ST") }

// emcenter drives an EMControl 7006-001 card in an ETS-Lindgren EMCenter.
type emcenter struct {
	*wire
	// sent holds the channels that were told to move and not stopped since, whose error register is watched.
	sent map[string]bool
}

func newEMCenter(w *wire) protocol { return emcenter{w, map[string]bool{}} }

// A real unit has split "255.0 DEGREES" after its first digit, so the unit's word is demanded.
var emcenterPosition = lazily(`^([-+]?\d+(?:\.\d+)?) +([A-Za-z]+)$`)

var emcenterFaults = [...]string{1: "settings lost", "motor not moving", "motor not stopping", "wrong direction", "hard limit", "polarization limit"}

func (e emcenter) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	id, err := e.identify(ctx, ch.Name+":*IDN?", ",")
	id.Serial, id.Firmware = "", id.Serial
	return id, err
}

// set sends a command. Some units answer it and some do not, so a query follows to mark the end.
func (e emcenter) set(ctx context.Context, ch Channel, command string) error {
	if err := e.send(ctx, ch.Name+":"+command); err != nil {
		return err
	}
	e.talkative = true
	reply, err := e.ask(ctx, ch.Name+":*OPC?")
	e.talkative = false
	var refusal error
	if strings.HasPrefix(reply, "ERROR") {
		refusal = fmt.Errorf("the controller refused %s with %s; check the channel and its limits", link.Quote(command), link.Quote(reply))
	}
	if reply == "OK" || refusal != nil {
		reply, err = e.read(ctx, 0)
	}
	switch {
	case err != nil:
		return err
	case reply != "0" && reply != "1":
		return e.unexpected(command, reply)
	}
	return refusal
}

// fault reads and clears the error register. While any bit is set, the card refuses to move.
func (e emcenter) fault(ctx context.Context, ch Channel) error {
	reply, err := e.ask(ctx, ch.Name+":ERR?")
	if err != nil || reply == "0" {
		return err
	}
	register, err := strconv.ParseUint(reply, 10, 16)
	if err != nil {
		return e.unexpected("ERR?", reply)
	}
	var causes string
	for bit, cause := range emcenterFaults {
		if register>>bit&1 == 1 && cause != "" {
			causes += ", " + cause
		}
	}
	return fmt.Errorf("the controller had error %d%s; look at the axis before you go on", register, causes)
}

func (e emcenter) start(ctx context.Context, ch Channel, target float64) error {
	if err := e.fault(ctx, ch); err != nil {
		return err
	}
	e.sent[ch.Name] = true
	command := "SK " + fixed(target, 1)
	err := e.set(ctx, ch, command)
	if err != nil && e.lost == nil && ctx.Err() == nil {
		err = e.set(ctx, ch, command) // a real unit has refused a valid one once
	}
	return err
}

func (e emcenter) state(ctx context.Context, ch Channel) (instruments.AxisState, error) {
	done, err := e.flag(ctx, ch.Name+":*OPC?")
	if err != nil {
		return instruments.AxisState{}, err
	}
	parts, err := e.match(ctx, ch.Name+":CP?", emcenterPosition())
	if err != nil {
		return instruments.AxisState{}, err
	}
	if err := checkUnit(ch, strings.EqualFold(parts[2], "DEGREES")); err != nil {
		return instruments.AxisState{}, err
	}
	position, err := link.Number(parts[1])
	if err == nil && e.sent[ch.Name] {
		err = e.fault(ctx, ch)
	}
	return instruments.AxisState{Position: position, Busy: !done}, err
}

func (e emcenter) stop(ctx context.Context, ch Channel) error {
	delete(e.sent, ch.Name)
	return e.set(ctx, ch, "ST")
}

// checkUnit keeps a mast from being driven as a turntable, and the reverse.
func checkUnit(ch Channel, turns bool) error {
	if turns != ch.Linear {
		return nil
	}
	return fmt.Errorf("channel %s counts in the wrong unit for this axis, so a mast and a turntable are mixed up; check the channel", ch.Name)
}
