package datafile

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// unit converts a written value to ours: value × 10^shift × factor + offset. A zero factor means 1.
type unit struct {
	shift          int
	factor, offset float64
}

func (u unit) convert(shifted float64) float64 {
	if u.factor != 0 {
		shifted *= u.factor
	}
	return shifted + u.offset
}

// dipoleGainDBi is the conventional gain of the half-wave dipole to which dBd refers.
const dipoleGainDBi = 2.15

// The keys are squashed spellings.
var (
	frequencyUnits = map[string]unit{"hz": {}, "hertz": {}, "khz": {shift: 3}, "mhz": {shift: 6}, "ghz": {shift: 9}, "thz": {shift: 12}}
	lengthUnits    = map[string]unit{
		"m": {}, "metre": {}, "metres": {}, "meter": {}, "meters": {}, "cm": {shift: -2}, "mm": {shift: -3},
		"in": {factor: 0.0254}, "inch": {factor: 0.0254}, "inches": {factor: 0.0254}, "ft": {factor: 0.3048}, "feet": {factor: 0.3048},
	}
	angleUnits = map[string]unit{
		"deg": {}, "degs": {}, "degree": {}, "degrees": {}, "rad": {factor: 180 / math.Pi}, "radians": {factor: 180 / math.Pi},
	}
)

// squash reduces a name to lower-case letters and digits, so that spacing and brackets do not matter.
func squash(name string) string {
	var out strings.Builder
	for _, r := range strings.ToLower(name) {
		switch r {
		case 'µ', 'μ':
			out.WriteByte('u')
		case '°', 'º':
			out.WriteString("deg")
		case 'θ', 'ϑ':
			out.WriteString("theta")
		case 'φ', 'ϕ':
			out.WriteString("phi")
		case '¹':
			out.WriteByte('1')
		case '%':
			out.WriteString("pct")
		default:
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				out.WriteRune(r)
			}
		}
	}
	return out.String()
}

// decimalMark is 0 where the option leaves it open.
func (o Options) decimalMark() byte {
	switch strings.ToLower(strings.TrimSpace(o.Decimal)) {
	case ".", "point", "dot", "period":
		return '.'
	case ",", "comma":
		return ','
	}
	return 0
}

func (o Options) check(file string) error {
	if _, ok := frequencyUnits[squash(o.FrequencyUnit)]; !ok && o.FrequencyUnit != "" {
		return refuse(file, 0, "frequency_unit = %s is unknown; write Hz, kHz, MHz or GHz", excerpt(o.FrequencyUnit))
	}
	if _, ok := lengthUnits[squash(o.LengthUnit)]; !ok && o.LengthUnit != "" {
		return refuse(file, 0, "length_unit = %s is unknown; write m, cm, mm, in or ft", excerpt(o.LengthUnit))
	}
	if o.decimalMark() == 0 && o.Decimal != "" {
		return refuse(file, 0, `decimal = %s is unknown; write "point" or "comma"`, excerpt(o.Decimal))
	}
	for i, port := range o.Ports {
		if port < 1 || slices.Contains(o.Ports[:i], port) {
			return refuse(file, 0, "ports must be different numbers from 1 up, such as ports = [1, 3]")
		}
	}
	return nil
}

// declare looks in a comment for the file's own word that it holds no measurement.
func (f *File) declare(comment []byte) {
	if f.Declared != "" {
		return
	}
	words := strings.FieldsFunc(strings.ToLower(decode(comment)), func(r rune) bool { return !unicode.IsLetter(r) })
	words = slices.Concat([]string{""}, words, []string{""})
	for i := 1; i < len(words)-1; i++ {
		// Analysers mention their fixture simulation, and CST is also a time zone.
		switch before, word, after := words[i-1], words[i], words[i+1]; {
		case before == "not" || before == "no" || before == "fixture" || after == "off":
		case word == "simulated" || word == "simulation":
			f.Declared = "simulated"
			return
		case slices.Contains([]string{"computed", "hfss", "feko", "ansys", "awr"}, word), word == "cst" && (after == "microwave" || after == "studio"):
			f.Declared = "computed"
		}
	}
}

// fromPolar is exact at whole quarter turns, so a phase of 180° leaves no stray imaginary part.
func fromPolar(magnitude, deg float64) complex128 {
	quarters := math.Round(deg / 90)
	sin, cos := math.Sincos((deg - 90*quarters) * (math.Pi / 180))
	for range int64(math.Mod(quarters, 4)) & 3 {
		sin, cos = cos, -sin
	}
	return complex(magnitude*cos+0, magnitude*sin+0)
}

func fromDB(db float64) float64 { return math.Exp(db * (math.Ln10 / 20)) }

// portsInName reads the count from an extension such as .s2p, and is 0 for any other.
func portsInName(name string) int {
	ext := strings.ToLower(filepath.Ext(name))
	if len(ext) < 4 || !strings.Contains("syzhg", ext[1:2]) || !strings.HasSuffix(ext, "p") {
		return 0
	}
	ports, _ := strconv.ParseUint(ext[2:len(ext)-1], 10, 16)
	return int(ports)
}
