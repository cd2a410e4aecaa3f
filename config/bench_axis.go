package config

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
)

// Axis is one motorised axis. Lengths are in metres and angles in degrees.
type Axis struct {
	Name string
	Instrument
	Drive
	// Unit is the travel for one of the controller's units, or zero for the
	// driver's own. Offset is the position at which the controller reads zero.
	Unit, Offset float64
	// Min and Max are the soft limits. They are infinite where the file states none.
	Min, Max float64
	// Tolerance is how far the read-back may be from the target. Zero stands for the default.
	Tolerance float64
	// Speed is per second, and zero if unknown.
	Speed float64
	// Backlash is the run-up with which every position is approached: positive
	// for an approach in the increasing direction, negative for the other, zero for either.
	Backlash float64
	// Settle is waited after each move. Stall is how long the axis may stand
	// short of its target, and Timeout how long a move may take; zero stands for the default.
	Settle, Stall, Timeout Seconds
}

// Drive picks a controller's motor, and says how it is driven.
type Drive struct {
	Channel  string        `toml:"channel"`
	Reversed bool          `toml:"reversed"`
	Commands *AxisCommands `toml:"commands"`
}

// AxisCommands describes a controller to the generic driver.
type AxisCommands struct {
	Move            string `toml:"move" is:"required"`
	Decimals        *int   `toml:"decimals" min:"0" max:"9"`
	Position        string `toml:"position" is:"required"`
	PositionReply   string `toml:"position_reply"`
	Busy            string `toml:"busy"`
	BusyReply       string `toml:"busy_reply"`
	BusyValue       string `toml:"busy_value"`
	Stop            string `toml:"stop" is:"required"`
	Home            string `toml:"home"`
	Acknowledgement string `toml:"acknowledgement"`
	LineEnd         string `toml:"line_end" oneof:"LF CR CRLF"`
}

type axisTables struct {
	Distance     *axisTable[Metres]  `toml:"distance"`
	Height       *axisTable[Metres]  `toml:"height"`
	Azimuth      *axisTable[Degrees] `toml:"azimuth"`
	Roll         *axisTable[Degrees] `toml:"roll"`
	Polarization *axisTable[Degrees] `toml:"polarization"`
}

// axisTable is an [axis.NAME] section, whose positions are of type P.
type axisTable[P Metres | Degrees] struct {
	Instrument
	Drive
	Unit      P            `toml:"unit" is:"positive"`
	Offset    P            `toml:"offset"`
	Min       *P           `toml:"min"`
	Max       *P           `toml:"max"`
	Tolerance P            `toml:"tolerance" is:"positive"`
	Speed     perSecond[P] `toml:"speed" is:"positive"`
	Approach  string       `toml:"approach" oneof:"either increasing decreasing"`
	Backlash  P            `toml:"backlash" is:"positive"`
	Settle    Seconds      `toml:"settle" min:"0" max:"3600"`
	Stall     Seconds      `toml:"stall" is:"positive" max:"3600"`
	Timeout   Seconds      `toml:"timeout" is:"positive" max:"86400"`
}

// Axes returns the motorised axes. Any other is moved by the operator.
func (b *Bench) Axes() []Axis {
	axes := b.Axis.Distance.appendTo(nil, "distance")
	axes = b.Axis.Height.appendTo(axes, "height")
	axes = b.Axis.Azimuth.appendTo(axes, "azimuth")
	axes = b.Axis.Roll.appendTo(axes, "roll")
	return b.Axis.Polarization.appendTo(axes, "polarization")
}

func (t *axisTable[P]) appendTo(axes []Axis, name string) []Axis {
	if t == nil {
		return axes
	}
	a := Axis{
		Name: name, Instrument: t.Instrument, Min: math.Inf(-1), Max: math.Inf(1),
		Drive: t.Drive, Unit: float64(t.Unit), Offset: float64(t.Offset),
		Tolerance: float64(t.Tolerance), Speed: float64(t.Speed),
		Settle: t.Settle, Stall: t.Stall, Timeout: t.Timeout,
	}
	if t.Min != nil {
		a.Min = float64(*t.Min)
	}
	if t.Max != nil {
		a.Max = float64(*t.Max)
	}
	switch t.Approach {
	case "increasing":
		a.Backlash = float64(t.Backlash)
	case "decreasing":
		a.Backlash = -float64(t.Backlash)
	}
	return append(axes, a)
}

func (a Axis) validate(d *document) {
	key := "axis." + a.Name + "."
	approach, stated := d.find(key + "approach")
	oneSided := stated && !strings.EqualFold(strings.TrimSpace(approach.text), "either")
	d.require(a.Driver != "", key+"driver", "[axis.%s] has no driver; add one, or remove the section to move the axis by hand", a.Name)
	d.require(a.Min < a.Max, key+"max", "max is not above min; mend the limits")
	d.require(!oneSided || d.has(key+"backlash"), key+"approach", "approach needs backlash, the length of the run-up; add it")
	d.require(oneSided || !d.has(key+"backlash"), key+"backlash", `backlash needs a side to come from; add approach = "increasing" or "decreasing"`)
}

// perSecond is a speed such as "50 mm/s" or "360 deg/min".
type perSecond[P Metres | Degrees] float64

func (v *perSecond[P]) UnmarshalText(text []byte) error {
	way, per, _ := strings.Cut(string(text), "/")
	var travel P
	var interval Seconds
	if any(&travel).(encoding.TextUnmarshaler).UnmarshalText([]byte(way)) != nil || interval.UnmarshalText([]byte("1 "+per)) != nil {
		if _, linear := any(travel).(Metres); linear {
			return errors.New(`is not a speed; write it like "50 mm/s"`)
		}
		return errors.New(`is not a rate of turn; write it like "6 deg/s"`)
	}
	*v = perSecond[P](float64(travel) / float64(interval))
	return nil
}

// ParsePosition reads a position on the named axis, such as "1.2 m" or "12 deg", in metres or degrees.
func ParsePosition(axis, text string) (float64, error) {
	var units dimension
	switch axis {
	case "distance", "height":
		units = lengthUnits
	case "azimuth", "roll", "polarization":
		units = angleUnits
	default:
		_, names := keyedFields(reflect.TypeFor[axisTables]())
		return 0, &Error{File: fmt.Sprintf("%.40q", axis), Problem: "no such axis; " + suggest(axis, names)}
	}
	value, err := units.parse(text)
	if err != nil {
		return 0, &Error{File: axis, Problem: fmt.Sprintf("%.40q %v", text, err)}
	}
	return value, nil
}
