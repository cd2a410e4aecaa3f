package datafile

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
)

// place holds a row's coordinates, indexed by quantity less distance.
type place [repeat - distance + 1]float64

func (p *place) at(q quantity) float64 { return p[q-distance] }

// table is rows sorted into one group for each place, in the order in which the places first appear.
type table struct {
	*schema
	file     string
	groups   []*group
	antennas []string

	byPlace   map[place]*group
	byAntenna map[string]int
	last      *group
	// grid is the frequencies that groups share for as long as theirs are the same.
	grid               []float64
	rows, expectedRows int
	slab               slab
	prose              string
	proseLine          int
}

// group is the rows of one place.
type group struct {
	place place
	// next is the group whose row last followed one of this, which spares most look-ups.
	next *group
	// frequencyHz is nil while rows are added and equal the start of the table's grid.
	frequencyHz []float64
	count       int
	// parameters follow the schema's pairs, and values its values.
	parameters [][]complex128
	values     [][]float64
	// lines are those of the rows from the first that broke the ascending order.
	lines []int32
	// blankLines has, for each value, the first line on which it is missing.
	blankLines map[int]int
	// source is the file, if it is not the table's.
	source string
}

func newTable(file string, s *schema) *table {
	return &table{schema: s, file: file, byPlace: map[place]*group{}, byAntenna: map[string]int{}}
}

// addBlock takes the rows of a block that follows the given line.
func (t *table) addBlock(b *block, line int) error {
	if t.proseLine == 0 && b.prose != nil {
		t.prose, t.proseLine = excerpt(b.prose), line+b.proseLine
	}
	antennaAt, width := indexOf(t.columns, antenna), len(t.columns)
	for i, n := range b.rowLines {
		if t.proseLine > 0 && line+int(n) > t.proseLine {
			return refuse(t.file, t.proseLine, "%s stands between the rows of the table; start it with # if it is a comment, and keep one table in a file", t.prose)
		}
		row := b.rows[i*width : (i+1)*width]
		if antennaAt >= 0 {
			row[antennaAt] = t.antennaIndex(b.antennas[int(row[antennaAt])])
		}
		if err := t.add(row, line+int(n)); err != nil {
			return err
		}
	}
	if b.problem != "" {
		return refuse(t.file, line+b.lineCount, "%s", b.problem)
	}
	return nil
}

func (t *table) antennaIndex(name string) float64 {
	index, known := t.byAntenna[name]
	if !known {
		index = len(t.antennas)
		t.byAntenna[name], t.antennas = index, append(t.antennas, name)
	}
	return float64(index)
}

func (t *table) holds(g *group, row []float64) bool {
	if g == nil {
		return false
	}
	for _, i := range t.coordinates {
		if g.place.at(t.columns[i].quantity) != row[i] {
			return false
		}
	}
	return true
}

// groupOf gives nil if there are too many places.
func (t *table) groupOf(row []float64) *group {
	last := t.last
	if t.holds(last, row) {
		return last
	}
	if last != nil && t.holds(last.next, row) {
		return last.next
	}
	var p place
	for _, i := range t.coordinates {
		p[t.columns[i].quantity-distance] = row[i]
	}
	g := t.byPlace[p]
	if g == nil {
		if len(t.groups) == maxPlaces {
			return nil
		}
		g = &group{place: p, parameters: make([][]complex128, len(t.pairs)), values: make([][]float64, len(t.values))}
		t.byPlace[p], t.groups = g, append(t.groups, g)
	}
	if last != nil {
		last.next = g
	}
	return g
}

// room foresees how many rows a full group will get, so that its slices are seldom copied:
// as many as the place before, or an equal share of the file where the places take turns.
func (t *table) room(g *group) int {
	switch {
	case t.last == nil || t.last == g:
		return max(g.count, 4)
	case g.count == 0 && t.last.count == len(t.grid) && t.last == t.groups[max(0, len(t.groups)-2)]:
		return t.last.count
	case g.count >= 2:
		share := (t.expectedRows - t.rows) / len(t.groups)
		return max(min(share+share/8, 16*g.count), g.count/4, 4)
	}
	return 1
}

// grown makes room for more of a group's values. Only a whole place comes from the slab, which frees nothing that is outgrown.
func (t *table) grown(g *group, values []complex128) []complex128 {
	room := t.room(g)
	if g.count == 0 && room > 4 {
		return t.slab.take(room, (t.expectedRows-t.rows)*len(t.pairs))
	}
	return slices.Grow(values, room)
}

// add takes a row that has been through combine.
func (t *table) add(row []float64, line int) error {
	g := t.groupOf(row)
	if t.rows++; g == nil || t.rows > maxRows || g.count == maxFrequencies {
		return refuse(t.file, line, "the table exceeds a limit: %d rows, %d places, or %d frequencies at one place; split it by band", maxRows, maxPlaces, maxFrequencies)
	}
	t.addFrequency(g, row[t.frequency], line)
	for k := range t.pairs {
		var value complex128
		switch p := &t.pairs[k]; {
		case p.isScalar():
			value = complex(row[p.first], 0)
		case p.first < 0:
			value = cmplx.Rect(1, row[p.second])
		default:
			value = complex(row[p.first], row[p.second])
		}
		if g.count == cap(g.parameters[k]) {
			g.parameters[k] = t.grown(g, g.parameters[k])
		}
		g.parameters[k] = append(g.parameters[k], value)
	}
	for k, i := range t.values {
		if math.IsNaN(row[i]) && g.blankLines[k] == 0 {
			if g.blankLines == nil {
				g.blankLines = map[int]int{}
			}
			g.blankLines[k] = line
		}
		if g.count == cap(g.values[k]) {
			g.values[k] = slices.Grow(g.values[k], t.room(g))
		}
		g.values[k] = append(g.values[k], row[i])
	}
	g.count++
	t.last = g
	return nil
}

func (t *table) addFrequency(g *group, hz float64, line int) {
	known := g.frequencyHz
	switch {
	case known != nil:
		g.frequencyHz = append(known, hz)
	case g.count == len(t.grid):
		t.grid = append(t.grid, hz)
	case t.grid[g.count] != hz:
		g.frequencyHz = append(t.grid[:g.count:g.count], hz)
	}
	if known == nil {
		known = t.grid
	}
	if g.lines != nil || g.count > 0 && hz <= known[g.count-1] {
		g.lines = append(g.lines, int32(line))
	}
}

// finish sorts each group by frequency.
func (t *table) finish() error {
	if len(t.groups) == 0 {
		return refuse(t.file, t.proseLine, "the table has no rows of numbers; export the data again")
	}
	var previous []float64
	for _, g := range t.groups {
		if g.frequencyHz == nil {
			g.frequencyHz = t.grid[:g.count:g.count]
		}
		if g.lines != nil {
			if err := t.sort(g); err != nil {
				return err
			}
		}
		if len(previous) == len(g.frequencyHz) && &previous[0] != &g.frequencyHz[0] && slices.Equal(previous, g.frequencyHz) {
			g.frequencyHz = previous
		}
		previous = g.frequencyHz
	}
	return nil
}

func (t *table) sort(g *group) error {
	order, clash := ascending(g.frequencyHz, func(i, j int) bool {
		return !slices.ContainsFunc(g.parameters, func(v []complex128) bool { return v[i] != v[j] }) &&
			!slices.ContainsFunc(g.values, func(v []float64) bool { return math.Float64bits(v[i]) != math.Float64bits(v[j]) })
	})
	if clash >= 0 {
		where, advice := t.describe(g), "delete one of the two rows, or tell them apart by a column such as distance_m, polarization or repeat"
		var unused []string
		for _, c := range t.columns {
			if c.quantity == ignored && squash(c.title) != "" {
				unused = append(unused, c.title)
			}
		}
		if unused != nil {
			advice += " (not understood: " + listed(unused) + "; the key columns renames them)"
		}
		return refuse(t.file, int(g.lines[clash-(g.count-len(g.lines))]), "%s appears a second time%s with other values; %s", formatHz(g.frequencyHz[clash]), where, advice)
	}
	g.frequencyHz, g.count, g.lines = pick(g.frequencyHz, order), len(order), nil
	for k, values := range g.parameters {
		g.parameters[k] = pick(values, order)
	}
	for k, values := range g.values {
		g.values[k] = pick(values, order)
	}
	return nil
}

// coordinate writes one coordinate of a group as a cell.
func (t *table) coordinate(g *group, q quantity) string {
	switch v := g.place.at(q); q {
	case polarization:
		return polarizations[int(v)]
	case antenna:
		return t.antennas[int(v)]
	default:
		return formatNumber(v)
	}
}

// describe gives " at distance_m 1.5", or nothing if the table has no coordinates.
func (t *table) describe(g *group) string {
	var parts []string
	for _, i := range t.coordinates {
		parts = append(parts, fmt.Sprintf("%s %s", t.columns[i].key(), t.coordinate(g, t.columns[i].quantity)))
	}
	if parts == nil {
		return ""
	}
	return " at " + strings.Join(parts, ", ")
}
