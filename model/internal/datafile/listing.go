package datafile

import (
	"fmt"
	"iter"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"antcal/model/view"
)

// Listing is a file's values under our own column names.
type Listing struct {
	Header []string
	// Rows reuses the slice that it yields.
	Rows iter.Seq[[]string]
}

// List gives the values as the file has them or, with renormalize, as S-parameters at 50 Ω.
func (f *File) List(renormalize bool) (Listing, error) {
	if f.table != nil {
		return f.listTable()
	}
	m, letter := f.matrices, string(f.matrices.kind)
	var n Network
	var err error
	if renormalize {
		n, err = f.renormalized()
		letter = "s"
	} else {
		n, err = f.reduced(Network{FrequencyHz: m.frequencyHz, Ports: m.ports, S: slices.Clone(m.values)})
	}
	if err != nil {
		return Listing{}, err
	}
	l := Listing{Header: []string{"frequency_hz"}}
	var elements []int
	for from := range n.Ports {
		for to := range n.Ports {
			name := letter + parameter{to + 1, from + 1}.String()[1:]
			l.Header, elements = append(l.Header, name+"_re", name+"_im"), append(elements, to*n.Ports+from)
		}
	}
	l.Rows = func(yield func([]string) bool) {
		var row []string
		for k, hz := range n.FrequencyHz {
			row = append(row[:0], formatNumber(hz))
			for _, i := range elements {
				row = append(row, formatNumber(real(n.S[k][i])), formatNumber(imag(n.S[k][i])))
			}
			if !yield(row) {
				return
			}
		}
	}
	return l, nil
}

// tableCell writes one column of a table's listing.
type tableCell func(g *group, k int) string

func (f *File) listTable() (Listing, error) {
	t := f.table
	groups := t.groups
	if f.options.Antenna != "" {
		var err error
		if groups, err = f.chosenGroups(); err != nil {
			return Listing{}, err
		}
	}
	var l Listing
	var cells []tableCell
	add := func(key string, cell tableCell) { l.Header, cells = append(l.Header, key), append(cells, cell) }
	for _, q := range []quantity{antenna, frequency, distance, height, theta, phi, polarization, repeat} {
		if q == frequency {
			add(spellings[q].key, func(g *group, k int) string { return formatNumber(g.frequencyHz[k]) })
		} else if indexOf(t.columns, q) >= 0 {
			add(spellings[q].key, func(g *group, _ int) string { return t.coordinate(g, q) })
		}
	}
	if err := f.listParameters(add); err != nil {
		return l, err
	}
	for q := power; q.isValue(); q++ {
		if i := slices.IndexFunc(t.values, func(c int) bool { return t.columns[c].quantity == q }); i >= 0 {
			add(spellings[q].key, func(g *group, k int) string { return formatRounded(g.values[i][k]) })
		}
	}
	l.Rows = func(yield func([]string) bool) {
		row := make([]string, len(cells))
		for _, g := range groups {
			for k := range g.count {
				for i, cell := range cells {
					row[i] = cell(g, k)
				}
				if !yield(row) {
					return
				}
			}
		}
	}
	return l, nil
}

// listParameters adds the S-parameters in Touchstone's order, under the names that the ports option gives them.
func (f *File) listParameters(add func(string, tableCell)) error {
	pairs := slices.Clone(f.table.pairs)
	if ports := f.options.Ports; len(ports) > 0 {
		if _, err := f.chosenPairs(); err != nil {
			return err
		}
		for i, p := range pairs {
			pairs[i].parameter = parameter{slices.Index(ports, p.to) + 1, slices.Index(ports, p.from) + 1}
		}
	}
	for from := 1; from <= 9; from++ {
		for to := 1; to <= 9; to++ {
			i := slices.IndexFunc(pairs, func(p pair) bool { return p.parameter == parameter{to, from} })
			if i < 0 {
				continue
			}
			switch p := pairs[i]; {
			case p.form == angle:
				add(p.String()+"_deg", func(g *group, k int) string { return formatRounded(cmplx.Phase(g.parameters[i][k]) * 180 / math.Pi) })
			case p.isScalar() && p.form == levelDB:
				add(p.String()+"_db", func(g *group, k int) string { return formatRounded(20 * math.Log10(real(g.parameters[i][k]))) })
			case p.isScalar():
				add(p.String()+"_mag", func(g *group, k int) string { return formatNumber(real(g.parameters[i][k])) })
			default:
				add(p.String()+"_re", func(g *group, k int) string { return formatNumber(real(g.parameters[i][k])) })
				add(p.String()+"_im", func(g *group, k int) string { return formatNumber(imag(g.parameters[i][k])) })
			}
		}
	}
	return nil
}

// formatRounded hides the last bits that a change of unit leaves. An empty cell stays empty.
func formatRounded(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'f', 12, 64), 64)
	return formatNumber(rounded + 0)
}

// Summary says how the file was read and what it holds.
func (f *File) Summary() []Fact {
	s := File{Facts: slices.Concat([]Fact{{"File", view.Clean(f.Name)}, {"Format", f.Format}}, f.Facts)}
	if f.matrices != nil {
		s.note("Frequencies", describeGrid(f.matrices.frequencyHz))
	} else {
		f.table.summarize(&s)
	}
	if f.correction != "" {
		s.note("Correction", "the analyser's error correction was "+string(f.correction))
	}
	if f.Declared != "" {
		s.note("Origin", f.Declared+", not measured, by the file's own words")
	}
	return s.Facts
}

func describeGrid(hz []float64) string {
	if len(hz) == 1 {
		return "1, at " + formatHz(hz[0])
	}
	return fmt.Sprintf("%d, from %s to %s", len(hz), formatHz(hz[0]), formatHz(hz[len(hz)-1]))
}

func (t *table) summarize(s *File) {
	first := t.groups[0].frequencyHz
	grid := describeGrid(first)
	if slices.ContainsFunc(t.groups, func(g *group) bool { return !slices.Equal(g.frequencyHz, first) }) {
		grid += " in the first sweep; other sweeps differ"
	}
	s.note("Frequencies", grid)
	if len(t.coordinates) > 0 {
		s.note("Sweeps", strconv.Itoa(len(t.groups)))
	}
	for _, i := range t.coordinates {
		q := t.columns[i].quantity
		groups := slices.Clone(t.groups)
		slices.SortFunc(groups, func(a, b *group) int { return slices.Compare(a.place[q-distance:][:1], b.place[q-distance:][:1]) })
		var values []string
		for _, g := range slices.CompactFunc(groups, func(a, b *group) bool { return a.place.at(q) == b.place.at(q) }) {
			values = append(values, t.coordinate(g, q))
		}
		switch {
		case q == antenna || q == polarization:
			s.note(spellings[q].key, listed(values))
		case len(values) == 1:
			s.note(spellings[q].key, values[0])
		default:
			s.note(spellings[q].key, fmt.Sprintf("%d values, from %s to %s", len(values), values[0], values[len(values)-1]))
		}
	}
	for _, p := range t.pairs {
		if p.isScalar() {
			s.note("Note", strings.ToUpper(p.String())+" has no phase; if that is in another file, give it as phase_file")
		}
	}
	for k, i := range t.values {
		if g := slices.IndexFunc(t.groups, func(g *group) bool { return g.blankLines[k] > 0 }); g >= 0 {
			s.note("Note", fmt.Sprintf("%s has no value on line %d; an analysis refuses a column with gaps", t.columns[i].key(), t.groups[g].blankLines[k]))
		}
	}
	if indexOf(t.columns, lowerBound) >= 0 && indexOf(t.columns, upperBound) >= 0 {
		s.note("Note", "the distance to the farther bound is taken as the expanded uncertainty")
	}
}
