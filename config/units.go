package config

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// The quantities that files write with a unit. Each holds its value in the unit that it is named for.
type (
	Hertz    float64
	Metres   float64
	Degrees  float64
	Seconds  float64
	DBm      float64
	Decibels float64
)

// unit is a scale of factor·10^exponent. Powers of ten are kept apart, so
// that "1.1 GHz" is exactly 1100000000.
type unit struct {
	spellings string
	exponent  int
	factor    float64
}

type dimension struct {
	name string
	// usual are the two units that messages offer.
	usual [2]string
	units []unit
}

var (
	frequencyUnits = dimension{"frequency", [2]string{"MHz", "GHz"}, []unit{
		{"hz hertz", 0, 1}, {"khz kilohertz", 3, 1}, {"mhz megahertz", 6, 1}, {"ghz gigahertz", 9, 1}}}
	lengthUnits = dimension{"length", [2]string{"m", "cm"}, []unit{
		{"m metre metres meter meters", 0, 1}, {"km", 3, 1},
		{"cm centimetre centimetres centimeter centimeters", -2, 1},
		{"mm millimetre millimetres millimeter millimeters", -3, 1}, {"um µm μm", -6, 1},
		{`in inch inches " ″`, 0, 0.0254}, {"ft foot feet ' ′", 0, 0.3048}}}
	angleUnits = dimension{"angle", [2]string{"deg", "rad"}, []unit{
		{"deg degs degree degrees ° º ˚", 0, 1}, {"rad radian radians", 0, 180 / math.Pi}}}
	timeUnits = dimension{"time", [2]string{"s", "ms"}, []unit{
		{"s sec secs second seconds", 0, 1}, {"ms msec", -3, 1}, {"us µs μs", -6, 1}, {"ns nsec", -9, 1}, {"ps", -12, 1},
		{"min mins minute minutes", 0, 60}, {"h hr hour hours", 0, 3600}, {"d day days", 0, 86400}}}
	powerUnits = dimension{"power level", [2]string{"dBm"}, []unit{{"dbm", 0, 1}}}
	ratioUnits = dimension{"ratio", [2]string{"dB"}, []unit{{"db", 0, 1}}}
)

var (
	numberThenUnit = regexp.MustCompile(`^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[eE]([+-]?\d{1,3}))? *(.*)$`)
	// thousandsOrDecimal matches "1,500", which is 1500 to some people and 1.5 to others.
	thousandsOrDecimal = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

// parse reads a number and its unit. Its errors read on from the quoted text.
func (d dimension) parse(text string) (float64, error) {
	text = strings.TrimSpace(strings.Map(plainSign, text))
	parts := numberThenUnit.FindStringSubmatch(text)
	if parts == nil {
		return 0, fmt.Errorf("is not a number with a unit; write it like %s", d.examples("3"))
	}
	digits, spelling := parts[1], strings.ToLower(strings.TrimSuffix(parts[3], "."))
	if spelling == "" {
		return 0, fmt.Errorf("has no unit; write %s", d.examples(text))
	}
	if thousandsOrDecimal.MatchString(digits) {
		return 0, fmt.Errorf("can be read in two ways; write \"%s %s\" or \"%s %s\"",
			strings.Replace(digits, ",", "", 1), parts[3], strings.Replace(digits, ",", ".", 1), parts[3])
	}
	exponent, _ := strconv.Atoi(parts[2])
	for _, u := range d.units {
		for candidate := range strings.FieldsSeq(u.spellings) {
			if candidate != spelling {
				continue
			}
			value, err := strconv.ParseFloat(fmt.Sprintf("%se%d", strings.Replace(digits, ",", ".", 1), exponent+u.exponent), 64)
			if err != nil || math.Abs(value) > 1e15 {
				return 0, errors.New("is too large; check the number and its unit")
			}
			return value * u.factor, nil
		}
	}
	return 0, fmt.Errorf("is not a %s; write one number and its unit, like %s", d.name, d.examples(digits))
}

// plainSign undoes what word processors do to spaces and minus signs.
func plainSign(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case r == '−' || r == '–':
		return '-'
	}
	return r
}

func (d dimension) examples(number string) string {
	text := fmt.Sprintf(`"%s %s"`, number, d.usual[0])
	if d.usual[1] != "" {
		text += fmt.Sprintf(` or "%s %s"`, number, d.usual[1])
	}
	return text
}

func parseInto[T ~float64](target *T, d dimension, text []byte) error {
	value, err := d.parse(string(text))
	*target = T(value)
	return err
}

// UnmarshalText reads a frequency such as "1.5 GHz".
func (v *Hertz) UnmarshalText(text []byte) error { return parseInto(v, frequencyUnits, text) }

// UnmarshalText reads a length such as "1,5 m" or "10 ft".
func (v *Metres) UnmarshalText(text []byte) error { return parseInto(v, lengthUnits, text) }

// UnmarshalText reads an angle such as "12 deg" or "12°".
func (v *Degrees) UnmarshalText(text []byte) error { return parseInto(v, angleUnits, text) }

// UnmarshalText reads a time such as "2 ns" or "8 h".
func (v *Seconds) UnmarshalText(text []byte) error { return parseInto(v, timeUnits, text) }

// UnmarshalText reads a level such as "-10 dBm".
func (v *DBm) UnmarshalText(text []byte) error { return parseInto(v, powerUnits, text) }

// UnmarshalText reads a ratio such as "0.2 dB".
func (v *Decibels) UnmarshalText(text []byte) error { return parseInto(v, ratioUnits, text) }

// String words the frequency as a job would write it.
func (v Hertz) String() string {
	value, name := float64(v), "Hz"
	for _, larger := range []string{"kHz", "MHz", "GHz"} {
		if math.Abs(value) < 1000 {
			break
		}
		value, name = value/1000, larger
	}
	return strconv.FormatFloat(value, 'g', 7, 64) + " " + name
}

// String words the length as a job would write it.
func (v Metres) String() string { return strconv.FormatFloat(float64(v), 'g', 5, 64) + " m" }
