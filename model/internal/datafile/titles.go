package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// quantity is what a column holds.
type quantity uint8

// The order matters: coordinates, then plain values, then the parts of an S-parameter.
const (
	ignored quantity = iota
	frequency
	distance
	height
	theta
	phi
	polarization
	antenna
	repeat
	power
	threshold
	gain
	field
	openCircuit
	voltage
	factor
	phase
	uncertainty
	standardUncertainty
	coverage
	lowerBound
	upperBound
	vswr
	realPart
	imaginaryPart
	levelDB
	magnitude
	angle
)

func (q quantity) isCoordinate() bool { return q >= distance && q <= repeat }
func (q quantity) isValue() bool      { return q >= power && q <= vswr }
func (q quantity) isPart() bool       { return q >= realPart }

// isMeasurand is true of what a table can be about, as against what qualifies it.
func (q quantity) isMeasurand() bool { return q >= power && q <= factor || q.isPart() }

// reachesThousands is false where 7,250 can only mean 7.25: in decibels, gigahertz and metres.
func (c *column) reachesThousands() bool {
	switch c.quantity {
	case frequency:
		return c.unit.shift < frequencyUnits["ghz"].shift
	case distance, height:
		return c.unit != lengthUnits["m"]
	}
	return c.quantity == repeat || c.quantity == phase || c.quantity == angle
}

// spelling lists the squashed names and units by which a quantity is known.
type spelling struct {
	key   string
	names string
	// units has the key "" if the name alone is unambiguous.
	units map[string]unit
}

var (
	plain      = map[string]unit{"": {}}
	inDBm      = map[string]unit{"dbm": {}, "dbw": {offset: 30}}
	inDBuV     = map[string]unit{"dbuv": {}, "dbmv": {offset: 60}, "dbv": {offset: 120}}
	inDB       = map[string]unit{"db": {}}
	inDBPerM   = map[string]unit{"dbperm": {}, "dbm": {}, "db1m": {}, "db1perm": {}, "dbm1": {}, "db": {}}
	inDBi      = map[string]unit{"dbi": {}, "db": {}, "dbd": {offset: dipoleGainDBi}}
	inDBuVPerM = map[string]unit{"dbuvperm": {}, "dbuvm": {}, "dbvperm": {offset: 120}, "dbvm": {offset: 120}}
)

// uncertaintyUnits has each unit alone, and with each way to state the coverage before or after it.
func uncertaintyUnits(coverages map[string]unit) map[string]unit {
	units := map[string]unit{}
	for _, name := range []string{"db", "dbi", "dbm", "dbperm", "db1m"} {
		for stated, u := range coverages {
			units[name+stated], units[stated+name] = u, u
		}
	}
	return units
}

var spellings = [...]spelling{
	ignored:             {key: "-"},
	frequency:           {"frequency_hz", "frequency frequencies freq frq f stimulus frequenz fréquence frequence frecuencia", frequencyUnits},
	distance:            {"distance_m", "distance dist d r separation range abstand", lengthUnits},
	height:              {"height_m", "height h antennaheight höhe", lengthUnits},
	theta:               {"theta_deg", "theta", angleUnits},
	phi:                 {"phi_deg", "phi", angleUnits},
	polarization:        {"polarization", "polarization polarisation pol", plain},
	antenna:             {"antenna", "antenna antennaname", plain},
	repeat:              {"repeat", "repeat repetition", plain},
	power:               {"power_dbm", "power receivedpower rxpower level p", inDBm},
	threshold:           {"threshold_dbm", "threshold sensitivity", inDBm},
	gain:                {"gain_dbi", "gain g antennagain realizedgain realisedgain isotropicgain totalgain gewinn", inDBi},
	field:               {"field_dbuv_per_m", "field fieldstrength efield e", inDBuVPerM},
	openCircuit:         {"open_circuit_dbuv", "opencircuit opencircuitvoltage voc", inDBuV},
	voltage:             {"voltage_dbuv", "voltage v level reading", inDBuV},
	factor:              {"af_db_per_m", "af antennafactor antfactor acf afe factor antennenfaktor", inDBPerM},
	phase:               {"af_phase_deg", "afphase antennafactorphase phase", angleUnits},
	uncertainty:         {"uncertainty_db", "uncertainty expandeduncertainty measurementuncertainty gainuncertainty afuncertainty unc uncert u", uncertaintyUnits(map[string]unit{"": {}, "k2": {}, "95": {}, "95pct": {}, "k1": {factor: 2}})},
	standardUncertainty: {"standard_uncertainty_db", "standarduncertainty stduncertainty combinedstandarduncertainty uc", uncertaintyUnits(map[string]unit{"": {}, "k1": {}})},
	coverage:            {"coverage_factor", "coveragefactor k", plain},
	lowerBound:          {"lower_bound_db", "lowerbound", inDB},
	upperBound:          {"upper_bound_db", "upperbound", inDB},
	vswr:                {"vswr", "vswr swr", map[string]unit{"": {}, "1": {}}},
	realPart:            {"re", "re real reu realu realpart", nil},
	imaginaryPart:       {"im", "im imag imaginary imu imagu imaginarypart", nil},
	levelDB:             {"db", "db logmag logmagdb magdb dbmag magnitudedb amplitudedb leveldb logmagnitudedb mlog mlogdb", nil},
	magnitude:           {"mag", "mag magnitude lin linear linmag linmagu maglin magnitudelinear abs mlin", nil},
	angle:               {"deg", "ang angle arg", nil},
}

// parameter is S(to, from). The zero value stands for a title that names none.
type parameter struct{ to, from int }

func (p parameter) String() string {
	if p.to > 9 || p.from > 9 {
		return fmt.Sprintf("s%d_%d", p.to, p.from)
	}
	return fmt.Sprintf("s%d%d", p.to, p.from)
}

// column is the meaning of one title.
type column struct {
	title     string
	quantity  quantity
	parameter parameter
	unit      unit
	// unitless is set if the title names a quantity but not its unit.
	unitless bool
	// unitInCells is set if each cell must state its unit.
	unitInCells bool
}

func (c column) key() string {
	if c.quantity.isPart() {
		return c.parameter.String() + "_" + spellings[c.quantity].key
	}
	return spellings[c.quantity].key
}

// recognize gives a column that is ignored unless the whole title is understood.
func recognize(title string) column {
	c := column{title: title}
	name := squash(title)
	if name == "" || len(name) > 64 {
		return c
	}
	if p, rest, ok := cutParameter(name); ok {
		c.parameter = p
		return c.asPart(rest)
	}
	for q := frequency; q <= vswr; q++ {
		for alias := range strings.FieldsSeq(spellings[q].names) {
			rest, ok := strings.CutPrefix(name, alias)
			if !ok {
				continue
			}
			if u, ok := lookUp(spellings[q].units, rest); ok {
				c.quantity, c.unit = q, u
				return c
			}
			// One letter is too little to go by, but for the f of frequency.
			if rest == "" && (len(alias) > 1 || q == frequency) && !c.unitless {
				c.quantity, c.unitless = q, true
			}
		}
	}
	if c.unitless {
		return c
	}
	// Some tables are headed by units alone.
	if u, ok := frequencyUnits[name]; ok {
		c.quantity, c.unit = frequency, u
		return c
	}
	if q, ok := map[string]quantity{"dbi": gain, "dbd": gain, "dbperm": factor, "db1m": factor}[name]; ok {
		c.quantity, c.unit = q, spellings[q].units[name]
		return c
	}
	if name == "dbm" && strings.Contains(title, "/") {
		c.quantity = factor
		return c
	}
	return c.asPart(name)
}

// lookUp also takes "in MHz".
func lookUp(units map[string]unit, name string) (unit, bool) {
	u, ok := units[name]
	if rest, cut := strings.CutPrefix(name, "in"); !ok && cut && rest != "" {
		u, ok = units[rest]
	}
	return u, ok
}

// cutParameter finds S21 in "s21logmagdb" or "retrc1s21", and drops the name of the trace.
func cutParameter(name string) (p parameter, rest string, ok bool) {
	isDigit := func(i int) bool { return i < len(name) && name[i]-'0' < 10 }
	for i := range len(name) {
		if name[i] != 's' || !isDigit(i+1) || !isDigit(i+2) || isDigit(i+3) || name[i+1] == '0' || name[i+2] == '0' {
			continue
		}
		before := strings.TrimRight(name[:i], "0123456789")
		for _, trace := range []string{"trace", "trc", "tr", "ch"} {
			before = strings.TrimRight(strings.TrimSuffix(before, trace), "0123456789")
		}
		return parameter{int(name[i+1] - '0'), int(name[i+2] - '0')}, before + name[i+3:], true
	}
	return p, name, false
}

func (c column) asPart(name string) column {
	for q := realPart; q <= angle; q++ {
		if slices.Contains(strings.Fields(spellings[q].names), name) {
			c.quantity = q
			return c
		}
	}
	for _, alias := range []string{"", "phase", "angle", "ang", "arg", "unwrappedphase", "expandedphase"} {
		if rest, ok := strings.CutPrefix(name, alias); ok {
			if u, ok := lookUp(angleUnits, rest); ok {
				c.quantity, c.unit = angle, u
				return c
			}
		}
	}
	switch name {
	case "":
		c.quantity, c.unitless = levelDB, true
	case "phase":
		c.quantity, c.unitless = angle, true
	}
	return c
}

func recognizeAll(titles []string) []column {
	columns := make([]column, len(titles))
	for i, title := range titles {
		columns[i] = recognize(title)
	}
	return columns
}

func indexOf(columns []column, q quantity) int {
	return slices.IndexFunc(columns, func(c column) bool { return c.quantity == q })
}

// polarizations are indexed by the code that a row holds.
var polarizations = [...]string{"", "theta", "phi", "horizontal", "vertical"}

// polarizationCode is 0 for a word that it does not know.
func polarizationCode(squashed []byte) int {
	switch string(squashed) {
	case "theta", "etheta", "th":
		return 1
	case "phi", "ephi", "ph":
		return 2
	case "horizontal", "h", "hor", "horiz", "hpol":
		return 3
	case "vertical", "v", "ver", "vert", "vpol":
		return 4
	}
	return 0
}
