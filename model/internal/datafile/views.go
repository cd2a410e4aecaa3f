package datafile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"antcal/compute/curve"
	expand "antcal/compute/uncertainty"
	"antcal/model/internal/sweep"
)

func formatNumber(v float64) string {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// Sweeps gives one sweep for each place, referred to 50 Ω.
func (f *File) Sweeps() ([]sweep.Sweep, error) {
	if len(f.options.Ports) > 2 {
		return nil, refuse(f.Name, 0, "ports names %d ports, but a sweep has two; name the transmitting and the receiving one", len(f.options.Ports))
	}
	if f.matrices != nil {
		s, err := f.matrixSweep()
		if err != nil {
			return nil, err
		}
		return []sweep.Sweep{s}, nil
	}
	groups, err := f.chosenGroups()
	if err != nil {
		return nil, err
	}
	pairs, err := f.chosenPairs()
	if err != nil {
		return nil, err
	}
	t, repeats := f.table, f.table.repeats()
	sweeps := make([]sweep.Sweep, len(groups))
	for i, g := range groups {
		s := &sweeps[i]
		s.Source, s.Declared, s.FrequencyHz, s.Place = cmp.Or(g.source, f.Name), f.Declared, g.frequencyHz, t.placeOf(g)
		s.Correction, s.Partial = f.correction, f.partial
		s.Repeat, _ = slices.BinarySearch(repeats, g.place.at(repeat))
		found := false
		for k, target := range []*[]complex128{&s.S21, &s.S12, &s.S11, &s.S22} {
			if at := pairs[k]; at >= 0 {
				// Scalar speaks of the transmission, so a reflection without phase beside one with phase is left out.
				if scalar := t.pairs[at].isScalar(); !found || s.Scalar || !scalar {
					*target, s.Scalar = g.parameters[at], s.Scalar || scalar
				}
				found = true
			}
		}
		for _, v := range []target{
			{power, &s.PowerDBm}, {threshold, &s.ThresholdDBm}, {gain, &s.GainDBi},
			{field, &s.FieldDBuVPerM}, {openCircuit, &s.OpenCircuitDBuV}, {voltage, &s.VoltageDBuV},
		} {
			if *v.values, err = t.valuesOf(g, v.quantity); err != nil {
				return nil, err
			}
			found = found || *v.values != nil
		}
		if !found {
			return nil, refuse(f.Name, 0, "the table holds no S-parameters, levels or gain%s; a table of antenna factors belongs under [reference]", t.describe(g))
		}
	}
	return sweeps, nil
}

type target struct {
	quantity quantity
	values   *[]float64
}

func (f *File) matrixSweep() (sweep.Sweep, error) {
	s := sweep.Sweep{Source: f.Name, Declared: f.Declared, Partial: f.partial}
	s.Correction = f.correction
	if f.matrices.ports > 2 && len(f.options.Ports) == 0 {
		return s, refuse(f.Name, 0, "the file has %d ports; name the transmitting and the receiving one, such as ports = [1, 2]", f.matrices.ports)
	}
	n, err := f.renormalized()
	if err != nil {
		return s, err
	}
	forwardOnly := f.matrices.forwardOnly()
	if forwardOnly && len(f.options.Ports) > 0 && f.options.Ports[0] == 2 {
		return s, refuse(f.Name, 0, "S12 and S22 are zero throughout, so nothing was measured from port 2; remove the key ports")
	}
	s.FrequencyHz, s.S11 = n.FrequencyHz, n.element(0)
	if n.Ports == 2 {
		s.S21 = n.element(2)
		if !forwardOnly {
			s.S12, s.S22 = n.element(1), n.element(3)
		} else if allZero(n.S, 0) {
			s.S11 = nil
		}
	}
	return s, nil
}

// chosenPairs gives the indices of S21, S12, S11 and S22 among the table's pairs, or -1.
func (f *File) chosenPairs() (indices [4]int, err error) {
	t, ports := f.table, f.options.Ports
	var names []string
	for _, p := range t.pairs {
		names = append(names, p.String())
	}
	if len(ports) == 0 {
		ports = []int{1, 2}
		if slices.ContainsFunc(t.pairs, func(p pair) bool { return max(p.to, p.from) > 2 }) {
			return indices, refuse(f.Name, 0, "the file holds %s; name the transmitting and the receiving port, such as ports = [1, 3]", listed(names))
		}
	}
	tx, rx := ports[0], 0
	if len(ports) > 1 {
		rx = ports[1]
	}
	for k, wanted := range []parameter{{rx, tx}, {tx, rx}, {tx, tx}, {rx, rx}} {
		indices[k] = slices.IndexFunc(t.pairs, func(p pair) bool { return p.parameter == wanted })
		if indices[k] >= 0 && t.pairs[indices[k]].form == angle {
			return indices, refuse(f.Name, 0, "the file holds only the phase of %s; give it as phase_file, beside the file of magnitudes", wanted)
		}
	}
	needed := map[int]int{1: indices[2], 2: indices[0]}[len(f.options.Ports)]
	if needed < 0 {
		return indices, refuse(f.Name, 0, "the file does not hold %s, which the key ports asks for; correct or remove the key", parameter{cmp.Or(rx, tx), tx})
	}
	return indices, nil
}

// chosenGroups gives the groups of one antenna.
func (f *File) chosenGroups() ([]*group, error) {
	t, wanted := f.table, f.options.Antenna
	if len(t.antennas) == 0 || len(t.antennas) == 1 && (wanted == "" || t.antennas[0] == "") {
		return t.groups, nil
	}
	index := slices.Index(t.antennas, wanted)
	if index < 0 {
		index = slices.IndexFunc(t.antennas, func(name string) bool { return strings.EqualFold(name, wanted) })
	}
	if wanted == "" {
		return nil, refuse(f.Name, 0, "the table holds the antennas %s; pick one with the key antenna", listed(t.antennas))
	}
	if index < 0 {
		return nil, refuse(f.Name, 0, "the table has no antenna %s, only %s; name one of those with the key antenna", excerpt(wanted), listed(t.antennas))
	}
	return slices.DeleteFunc(slices.Clone(t.groups), func(g *group) bool { return int(g.place.at(antenna)) != index }), nil
}

// repeats gives the numbers of the repeat column in order, which may count from 0 or from 1.
func (t *table) repeats() []float64 {
	var numbers []float64
	if indexOf(t.columns, repeat) >= 0 {
		for _, g := range t.groups {
			numbers = append(numbers, g.place.at(repeat))
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func (t *table) placeOf(g *group) sweep.Place {
	p := sweep.Place{
		DistanceM: g.place.at(distance), HeightM: g.place.at(height), ThetaDeg: g.place.at(theta), PhiDeg: g.place.at(phi),
		Polarization: polarizations[int(g.place.at(polarization))],
	}
	bits := [repeat + 1]sweep.Coordinate{distance: sweep.Distance, height: sweep.Height, theta: sweep.Theta, phi: sweep.Phi}
	for _, i := range t.coordinates {
		p.Has |= bits[t.columns[i].quantity]
	}
	return p
}

// beyondAnyDB lets NEC-2's null of −999.99 dBi pass, but not a date's number or a placeholder such as −9999.
const beyondAnyDB = 1000

// valuesOf gives nil for a column that is absent or wholly empty, and refuses one with gaps.
func (t *table) valuesOf(g *group, q quantity) ([]float64, error) {
	k := slices.IndexFunc(t.values, func(i int) bool { return t.columns[i].quantity == q })
	if k < 0 {
		return nil, nil
	}
	if at := slices.IndexFunc(g.values[k], func(v float64) bool { return math.Abs(v) >= beyondAnyDB }); at >= 0 && q.isMeasurand() {
		return nil, refuse(cmp.Or(g.source, t.file), 0, "at %s%s the column %s has %g, which is beyond any reading; correct it (a spreadsheet may have made it a date) or delete the row",
			formatHz(g.frequencyHz[at]), t.describe(g), excerpt(t.columns[t.values[k]].title), g.values[k][at])
	}
	line, hasBlank := g.blankLines[k]
	switch {
	case !hasBlank:
		return g.values[k], nil
	case slices.ContainsFunc(g.values[k], func(v float64) bool { return !math.IsNaN(v) }):
		return nil, refuse(cmp.Or(g.source, t.file), line, "the column %s has no value here; fill it in or delete the row", excerpt(t.columns[t.values[k]].title))
	}
	return nil, nil
}

// Certificate gives the gain or antenna factor of one antenna.
func (f *File) Certificate() (sweep.Certificate, error) {
	c := sweep.Certificate{Source: f.Name, Declared: f.Declared}
	t := f.table
	if t == nil || indexOf(t.columns, gain) < 0 && indexOf(t.columns, factor) < 0 {
		return c, refuse(f.Name, 0, `the file has no column of gain or antenna factor; give a table that has, or name its columns, such as columns = ["frequency_mhz", "gain_dbi"]`)
	}
	if f.partial {
		return c, refuse(f.Name, 0, "the table is the result of a partial run; finish the run with `antcal resume`, or delete its mark PARTIAL or its column status to use it as it is")
	}
	groups, err := f.chosenGroups()
	if err != nil {
		return c, err
	}
	g := groups[0]
	if len(groups) > 1 {
		return c, refuse(f.Name, 0, "the table has values%s and at %d more places, but a certificate has one for each frequency; keep the rows that apply", t.describe(g), len(groups)-1)
	}
	c.FrequencyHz = g.frequencyHz
	var lower, upper, standard, coverageFactor []float64
	for _, v := range []target{
		{gain, &c.GainDBi}, {factor, &c.FactorDBPerM}, {phase, &c.PhaseDeg},
		{uncertainty, &c.UncertaintyDB}, {vswr, &c.VSWR}, {lowerBound, &lower}, {upperBound, &upper},
		{standardUncertainty, &standard}, {coverage, &coverageFactor},
	} {
		if *v.values, err = t.valuesOf(g, v.quantity); err != nil {
			return c, err
		}
	}
	stated := c.GainDBi
	if stated == nil {
		stated = c.FactorDBPerM
	}
	if stated == nil {
		return c, refuse(f.Name, 0, "gain and antenna factor are empty in every row; fill them in")
	}
	if c.UncertaintyDB == nil && standard != nil {
		c.UncertaintyDB, coverageFactor = standard, curve.Constant(len(standard), 1)
	}
	if c.UncertaintyDB != nil && coverageFactor != nil {
		if slices.Min(coverageFactor) < 1 {
			return c, refuse(f.Name, 0, `a coverage factor is below 1; if that column is something else, skip it with "-" in the key columns`)
		}
		c.UncertaintyDB = expand.ToAbout95(c.UncertaintyDB, coverageFactor)
	}
	if c.UncertaintyDB == nil && lower != nil && upper != nil {
		for k, v := range stated {
			if v < lower[k] || v > upper[k] {
				return c, refuse(f.Name, 0, "at %s the value is outside its bounds; check the order of the columns", formatHz(c.FrequencyHz[k]))
			}
			c.UncertaintyDB = append(c.UncertaintyDB, max(v-lower[k], upper[k]-v))
		}
	}
	for k, hz := range c.FrequencyHz {
		switch {
		case hz == 0:
			return c, refuse(f.Name, 0, "an antenna has no gain at 0 Hz; delete that row")
		case c.UncertaintyDB != nil && c.UncertaintyDB[k] < 0:
			return c, refuse(f.Name, 0, "at %s the uncertainty is negative; check the order of the columns", formatHz(hz))
		case c.VSWR != nil && c.VSWR[k] < 1:
			return c, refuse(f.Name, 0, "at %s the VSWR is below 1; check the order of the columns", formatHz(hz))
		}
	}
	return c, nil
}

// tableMatrices gives a table's S-parameters if they fill a matrix.
func (f *File) tableMatrices() (*matrices, error) {
	t := f.table
	g := t.groups[0]
	m := &matrices{kind: 's', frequencyHz: g.frequencyHz, lines: make([]int, g.count)}
	for _, p := range t.pairs {
		m.ports = max(m.ports, p.to, p.from)
	}
	partial := slices.ContainsFunc(t.pairs, func(p pair) bool { return p.first < 0 || p.second < 0 })
	if len(t.groups) > 1 || partial || m.ports == 0 || len(t.pairs) != m.ports*m.ports {
		return nil, refuse(f.Name, 0, "one full matrix of S-parameters with their phases is needed; export it as Touchstone")
	}
	reference := slices.Repeat([]complex128{systemOhm}, m.ports)
	for k := range g.frequencyHz {
		matrix := make([]complex128, len(t.pairs))
		for i, p := range t.pairs {
			matrix[(p.to-1)*m.ports+p.from-1] = g.parameters[i][k]
		}
		m.values, m.referenceOhm = append(m.values, matrix), append(m.referenceOhm, reference)
	}
	return m, nil
}
