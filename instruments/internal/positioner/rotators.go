package positioner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// aim is where a rotator was last sent. A command for both axes repeats the
// other's target, as repeating its read-back would let it creep.
type aim map[string]float64

func angleOf(ch Channel, azimuth, elevation float64) instruments.AxisState {
	if ch.Name == "elevation" {
		return instruments.AxisState{Position: elevation}
	}
	return instruments.AxisState{Position: azimuth}
}

// rotctld drives Hamlib's rotator daemon, in the extended protocol, whose every reply ends in RPRT.
type rotctld struct {
	*wire
	aim aim
}

func newRotctld(w *wire) protocol { return &rotctld{w, aim{}} }

var rotctldErrors = map[string]string{
	"-1": "out of its range", "-21": "out of its range", "-5": "the rotator does not answer",
	"-6": "it cannot reach the rotator", "-9": "the rotator refused", "-11": "the rotator cannot do that",
}

// call returns the "Name: value" lines of a reply, which starts by echoing the command's long name.
func (r *rotctld) call(ctx context.Context, command, echo string) (map[string]string, error) {
	line, err := r.ask(ctx, "+"+command)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(line, echo+":") {
		return nil, r.unexpected(command, line)
	}
	fields := map[string]string{}
	for range 20 {
		if line, err = r.read(ctx, 0); err != nil {
			return nil, err
		}
		if code, ok := strings.CutPrefix(line, "RPRT "); ok && code == "0" {
			return fields, nil
		} else if ok {
			return nil, fmt.Errorf("rotctld refused %s with code %s%s", link.Quote(command), link.Printable(code), explained(rotctldErrors, code))
		}
		name, value, _ := strings.Cut(line, ":")
		fields[name] = value
	}
	return nil, r.unexpected(command, line)
}

func (r *rotctld) open(ctx context.Context, _ Channel) (instruments.Identity, error) {
	fields, err := r.call(ctx, "_", "get_info")
	id := instruments.Identity{Model: link.Printable(fields["Info"])}
	if id.Model == "" || id.Model == "None" {
		id.Model = "rotctld"
	}
	if err != nil && r.lost == nil && ctx.Err() == nil {
		err = nil // many back ends have nothing to say of themselves
	}
	return id, err
}

func (r *rotctld) position(ctx context.Context) (azimuth, elevation float64, err error) {
	fields, err := r.call(ctx, "p", "get_pos")
	if err != nil {
		return 0, 0, err
	}
	angles, err := link.Numbers([]string{fields["Azimuth"], fields["Elevation"]})
	if err != nil {
		return 0, 0, r.note(err)
	}
	return angles[0], angles[1], nil
}

func (r *rotctld) start(ctx context.Context, ch Channel, target float64) error {
	if len(r.aim) == 0 {
		azimuth, elevation, err := r.position(ctx)
		if err != nil {
			return err
		}
		r.aim["azimuth"], r.aim["elevation"] = azimuth, elevation
	}
	r.aim[ch.Name] = target
	_, err := r.call(ctx, "P "+fixed(r.aim["azimuth"], 2)+" "+fixed(r.aim["elevation"], 2), "set_pos")
	if err != nil {
		clear(r.aim)
	}
	return err
}

func (r *rotctld) state(ctx context.Context, ch Channel) (instruments.AxisState, error) {
	azimuth, elevation, err := r.position(ctx)
	return angleOf(ch, azimuth, elevation), err
}

func (r *rotctld) stop(ctx context.Context, _ Channel) error {
	clear(r.aim)
	_, err := r.call(ctx, "S", "stop")
	return err
}

// gs232 drives a Yaesu GS-232A or B. It acknowledges nothing, and has no busy flag.
type gs232 struct {
	*wire
	aim aim
}

func newGS232(w *wire) protocol { return &gs232{w, aim{}} }

var gs232Highest = map[string]float64{"azimuth": 450, "elevation": 180}

var gs232Position = lazily(`^(?:AZ=|\+0)(\d{3,4})(?: *(?:EL=|\+0|(-)0)(\d{3,4}))?$`)

func (g *gs232) position(ctx context.Context, ch Channel) (azimuth, elevation float64, err error) {
	query := "C"
	if ch.Name == "elevation" {
		query = "C2"
	}
	parts, err := g.match(ctx, query, gs232Position())
	if err != nil {
		return 0, 0, err
	}
	if azimuth, err = link.Number(parts[1]); err != nil || query == "C" {
		return azimuth, 0, err
	}
	if parts[3] == "" {
		return 0, 0, errors.New("the rotator reports no elevation; use its azimuth channel")
	}
	elevation, err = link.Number(parts[2] + parts[3])
	return azimuth, elevation, err
}

func (g *gs232) open(ctx context.Context, ch Channel) (instruments.Identity, error) {
	err := g.rouse(ctx, "C", gs232Position())
	if err == nil {
		_, _, err = g.position(ctx, ch)
	}
	return instruments.Identity{Model: "GS-232"}, err
}

func (g *gs232) start(ctx context.Context, ch Channel, target float64) error {
	target = math.Round(target)
	if highest := gs232Highest[ch.Name]; target < 0 || target > highest {
		return fmt.Errorf("a GS-232's %s runs from 0 to %v degrees, not to %v; check offset, min and max in the bench file", ch.Name, highest, target)
	}
	if ch.Name == "azimuth" {
		g.aim[ch.Name] = target
		return g.send(ctx, fmt.Sprintf("M%03d", int(target)))
	}
	azimuth, aimed := g.aim["azimuth"]
	if !aimed {
		var err error
		if azimuth, _, err = g.position(ctx, ch); err != nil {
			return err
		}
	}
	return g.send(ctx, fmt.Sprintf("W%03d %03d", int(azimuth), int(target)))
}

func (g *gs232) state(ctx context.Context, ch Channel) (instruments.AxisState, error) {
	azimuth, elevation, err := g.position(ctx, ch)
	return angleOf(ch, azimuth, elevation), err
}

func (g *gs232) stop(ctx context.Context, _ Channel) error {
	clear(g.aim)
	return g.send(ctx, "S")
}
