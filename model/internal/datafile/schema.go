package datafile

import (
	"slices"
	"strings"
)

// schema says what each cell of a row means.
type schema struct {
	columns   []column
	frequency int
	// coordinates and values are indices of columns.
	coordinates, values []int
	pairs               []pair
}

// pair is the one or two columns of an S-parameter. An index of -1 is a column that the table lacks.
type pair struct {
	parameter
	// form is the quantity of the first column, or angle if there is only a phase.
	form          quantity
	first, second int
}

func (p pair) isScalar() bool { return p.second < 0 }

const columnsExample = `such as columns = ["frequency_mhz", "s21_db", "s21_deg"], with "-" for one to skip`

// newSchema settles the meaning of the titles on the given line, or says what is missing.
func (f *File) newSchema(titles []string, line int) (*schema, error) {
	s := &schema{columns: recognizeAll(titles)}
	s.attachBareParts()
	if !slices.ContainsFunc(s.columns, func(c column) bool { return c.quantity >= power }) {
		return nil, refuse(f.Name, line, "none of the columns %s says that it holds an S-parameter, gain, antenna factor or level; name them with the key columns, %s", listed(titles), columnsExample)
	}
	for _, step := range []func(Options) string{s.settleUnits, s.index, s.pairUp} {
		if problem := step(f.options); problem != "" {
			return nil, refuse(f.Name, line, "%s", problem)
		}
	}
	return s, nil
}

// schemaOf serves formats whose columns are fixed, so that no option applies.
func (f *File) schemaOf(titles []string) (*schema, error) {
	return (&File{Name: f.Name}).newSchema(titles, 0)
}

func (f *File) noteColumns(s *schema) {
	for _, c := range s.columns {
		switch {
		case c.quantity != ignored:
			f.note("Column", excerpt(c.title)+" as "+c.key())
		case c.title != "" && squash(c.title) != "origin":
			f.note("Column", excerpt(c.title)+" is not used")
		}
	}
}

// attachBareParts gives a title such as "Phase (deg)" to the S-parameter on its left.
func (s *schema) attachBareParts() {
	for i := range s.columns {
		c := &s.columns[i]
		barePhase := c.quantity == phase && strings.HasPrefix(squash(c.title), "phase")
		if !barePhase && (!c.quantity.isPart() || c.parameter != parameter{}) {
			continue
		}
		switch {
		case i > 0 && s.columns[i-1].quantity.isPart():
			c.parameter = s.columns[i-1].parameter
			if barePhase {
				c.quantity = angle
			}
		case barePhase && indexOf(s.columns, factor) < 0 && i+1 < len(s.columns) && s.columns[i+1].parameter != parameter{}:
			c.quantity, c.parameter = angle, s.columns[i+1].parameter
		case !barePhase:
			c.quantity = ignored
		}
	}
}

func (s *schema) settleUnits(o Options) (problem string) {
	stated := slices.ContainsFunc(s.columns, func(c column) bool { return c.quantity.isMeasurand() && !c.unitless })
	for i := range s.columns {
		c := &s.columns[i]
		switch c.quantity {
		case frequency:
			problem = c.takeUnit("frequency_unit", o.FrequencyUnit, `"MHz" or whichever it is`)
		case distance, height:
			problem = c.takeUnit("length_unit", o.LengthUnit, `"cm" or whichever it is`)
		case ignored:
			if len(o.Columns) > 0 && squash(c.title) != "" && !slices.Contains([]string{"skip", "ignore"}, squash(c.title)) {
				problem = "columns names " + excerpt(c.title) + ", which is unknown; write names " + columnsExample
			}
		case theta, phi:
			// Degrees: in radians a scan would span a few degrees only, which no analysis accepts.
		default:
			// A column of unknown unit is passed over only where it cannot be the one that is needed.
			if c.unitless && stated && (c.quantity == gain || c.quantity == factor || c.quantity == power) {
				c.quantity = ignored
			} else if c.unitless {
				problem = "the column " + excerpt(c.title) + " has no unit; write it in the title, as in " + c.key() + ", or name the columns with the key columns"
			}
		}
		if problem != "" {
			return problem
		}
	}
	return ""
}

func (c *column) takeUnit(key, option, example string) (problem string) {
	u, given := spellings[c.quantity].units[squash(option)]
	switch {
	case c.unitless && !given:
		return "the column " + excerpt(c.title) + " has no unit; write it in the title, or set " + key + " = " + example
	case c.unitless:
		c.unit = u
	case given && u != c.unit:
		return "the column " + excerpt(c.title) + " contradicts " + key + " = " + excerpt(option) + "; remove the key, or rename the columns with the key columns"
	}
	return ""
}

func (s *schema) index(Options) (problem string) {
	seen := map[string]string{}
	for i, c := range s.columns {
		if c.quantity == ignored {
			continue
		}
		if other, twice := seen[c.key()]; twice {
			return "the columns " + listed([]string{other, c.title}) + " both hold " + c.key() + "; choose with the key columns, " + columnsExample
		}
		seen[c.key()] = c.title
		if c.quantity.isCoordinate() {
			s.coordinates = append(s.coordinates, i)
		} else if c.quantity.isValue() {
			s.values = append(s.values, i)
		}
	}
	if s.frequency = indexOf(s.columns, frequency); s.frequency < 0 {
		return "no column holds the frequency; add one, or name it with the key columns, " + columnsExample
	}
	return ""
}

// pairUp prefers real and imaginary parts where a table has a parameter in several forms.
func (s *schema) pairUp(Options) (problem string) {
	for _, c := range s.columns {
		if !c.quantity.isPart() || slices.ContainsFunc(s.pairs, func(p pair) bool { return p.parameter == c.parameter }) {
			continue
		}
		find := func(q quantity) int {
			return slices.IndexFunc(s.columns, func(d column) bool { return d.quantity == q && d.parameter == c.parameter })
		}
		p := pair{c.parameter, realPart, find(realPart), find(imaginaryPart)}
		switch {
		case p.first >= 0 && p.second >= 0:
		case p.first >= 0 || p.second >= 0:
			return "the table has only one of " + p.String() + "_re and " + p.String() + "_im; export both parts"
		case find(levelDB) >= 0:
			p = pair{c.parameter, levelDB, find(levelDB), find(angle)}
		case find(magnitude) >= 0:
			p = pair{c.parameter, magnitude, find(magnitude), find(angle)}
		default:
			p = pair{c.parameter, angle, -1, find(angle)}
		}
		s.pairs = append(s.pairs, p)
	}
	return ""
}
