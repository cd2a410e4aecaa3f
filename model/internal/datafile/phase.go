package datafile

import (
	"math"
	"slices"
)

// OpenWithPhase reads a file of magnitudes and gives them the phases in another.
func OpenWithPhase(path, phasePath string, o Options) (*File, error) {
	f, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	// The key columns describes the first file. The second has phases where that has magnitudes.
	o.Columns = slices.Clone(o.Columns)
	for i, c := range recognizeAll(o.Columns) {
		if c.quantity == levelDB || c.quantity == magnitude {
			o.Columns[i] = c.parameter.String() + "_deg"
		}
	}
	phases, err := Open(phasePath, o)
	if err != nil {
		return nil, err
	}
	if err := f.takePhases(phases); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) takePhases(other *File) error {
	t, phases := f.table, other.table
	if t == nil || !slices.ContainsFunc(t.pairs, pair.isScalar) {
		return refuse(f.Name, 0, "this is not a file of magnitudes alone; remove phase_file, or swap the two files")
	}
	joined := false
	for k, p := range t.pairs {
		phasors := phases.phasors(p.parameter, len(t.pairs) == 1)
		if !p.isScalar() || phasors == nil {
			continue
		}
		for _, g := range t.groups {
			match := phases.byPlace[g.place]
			if match == nil || len(phases.groups) != len(t.groups) || !slices.Equal(match.frequencyHz, g.frequencyHz) {
				return refuse(other.Name, 0, "the frequencies or places differ from those of %s; export magnitude and phase from the same sweep", f.Name)
			}
			for i := range g.parameters[k] {
				g.parameters[k][i] *= phasors(match, i)
			}
		}
		t.pairs[k].second, joined = p.first, true
	}
	if !joined || phases.hasBlanks() {
		return refuse(other.Name, 0, "the file does not hold the phase of %s at every frequency; export that trace in the phase format", t.pairs[0])
	}
	f.note("Phase from", other.Name)
	return nil
}

// phasors gives a way to look up a parameter's phase, or nil. A bare "Phase" serves a file's sole parameter.
func (t *table) phasors(wanted parameter, sole bool) func(g *group, i int) complex128 {
	if t == nil {
		return nil
	}
	if k := slices.IndexFunc(t.pairs, func(p pair) bool { return p.parameter == wanted && p.form == angle }); k >= 0 {
		return func(g *group, i int) complex128 { return g.parameters[k][i] }
	}
	if sole && len(t.pairs) == 0 && len(t.values) == 1 && t.columns[t.values[0]].quantity == phase {
		return func(g *group, i int) complex128 { return fromPolar(1, math.Mod(g.values[0][i], 360)) }
	}
	return nil
}

func (t *table) hasBlanks() bool {
	return slices.ContainsFunc(t.groups, func(g *group) bool { return g.blankLines != nil })
}
