package export

import (
	"fmt"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"antcal/instruments"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// batch is the sweeps of one role and mounting, each at another place.
type batch []sweep.Sweep

// batches keeps the order of the sweeps. A place that comes again starts a new batch.
func batches(sweeps []sweep.Sweep) (all []batch) {
	type kind struct {
		sweep.Label
		columns, declared string
		polarized         bool
	}
	open, taken := map[kind]int{}, []map[sweep.Place]bool{}
	for _, s := range sweeps {
		k := kind{s.Label, header(columnsOf(s)), s.Declared, s.Polarization != ""}
		k.Place = sweep.Place{Has: s.Has}
		at, found := open[k]
		if !found || taken[at][s.Place] || s.Has == 0 {
			at, all, taken = len(all), append(all, nil), append(taken, map[sweep.Place]bool{})
			open[k] = at
		}
		all[at], taken[at][s.Place] = append(all[at], s), true
	}
	return all
}

func exact(value float64) string { return strconv.FormatFloat(value+0, 'f', -1, 64) }

// coordinate is one part of a sweep's place, as a file's name, a table and a job write it.
type coordinate struct {
	key, unit string
	value     float64
}

func coordinatesOf(p sweep.Place) (all []coordinate) {
	for i, c := range []coordinate{{"distance", "m", p.DistanceM}, {"height", "m", p.HeightM}, {"theta", "deg", p.ThetaDeg}, {"phi", "deg", p.PhiDeg}} {
		if p.Has&(sweep.Distance<<i) != 0 {
			all = append(all, c)
		}
	}
	return all
}

// fitsTouchstone reports whether the format can hold a sweep without a false word: it has no way to say that a phase is unknown.
func fitsTouchstone(s sweep.Sweep) bool {
	onlyS := !slices.ContainsFunc(columnsOf(s), func(c column) bool { return c.name[0] != 's' })
	forward, full := s.S12 == nil && s.S22 == nil, s.S11 != nil && s.S21 != nil && s.S12 != nil && s.S22 != nil
	return onlyS && !s.Scalar && (forward || full)
}

// remarks are the comments of a data file. They hold no text of the user's, in which a reader might find a word such as "simulated".
func (t *task) remarks(s sweep.Sweep, mark string) (text []byte) {
	lines := []string{"Written by antcal"}
	switch {
	case t.Run != nil && t.Input.Origin == result.Simulated, s.Declared == string(result.Simulated):
		lines = append(lines, "SIMULATED, not measured")
	case s.Declared == string(result.Computed):
		lines = append(lines, "COMPUTED, not measured")
	}
	if t.Input.Partial {
		lines = append(lines, "PARTIAL: the run had steps left")
	}
	if s.Correction != instruments.CorrectionUnknown {
		lines = append(lines, "Correction: "+string(s.Correction))
	}
	for _, line := range lines {
		text = fmt.Appendf(text, "%s %s\n", mark, line)
	}
	return text
}

// touchstone writes version 1 with every digit. It returns the extension too.
func (t *task) touchstone(s sweep.Sweep) (extension string, text []byte) {
	parameters, extension := [][]complex128{s.S11, s.S21, s.S12, s.S22}, ".s2p"
	if text = t.remarks(s, "!"); s.S21 == nil {
		parameters, extension = parameters[:1], ".s1p"
	} else if s.S12 == nil {
		text = append(text, "! A parameter that is zero throughout was not taken\n"...)
	}
	text = append(text, "# Hz S RI R 50\n"...)
	for i, hz := range s.FrequencyHz {
		text = append(text, exact(hz)...)
		for _, values := range parameters {
			var value complex128
			if values != nil {
				value = values[i]
			}
			for _, part := range []float64{real(value), imag(value)} {
				text = strconv.AppendFloat(append(text, ' '), part, 'g', -1, 64)
			}
		}
		text = append(text, '\n')
	}
	return extension, text
}

type column struct {
	name  string
	value func(i int) float64
}

func columnsOf(s sweep.Sweep) (all []column) {
	for k, values := range [][]complex128{s.S11, s.S21, s.S12, s.S22} {
		switch name := []string{"s11", "s21", "s12", "s22"}[k]; {
		case values == nil:
		case s.Scalar:
			all = append(all, column{name + "_mag", func(i int) float64 { return cmplx.Abs(values[i]) }})
		default:
			all = append(all, column{name + "_re", func(i int) float64 { return real(values[i]) }}, column{name + "_im", func(i int) float64 { return imag(values[i]) }})
		}
	}
	names := []string{"power_dbm", "threshold_dbm", "gain_dbi", "field_dbuv_per_m", "open_circuit_dbuv", "voltage_dbuv"}
	for k, values := range [][]float64{s.PowerDBm, s.ThresholdDBm, s.GainDBi, s.FieldDBuVPerM, s.OpenCircuitDBuV, s.VoltageDBuV} {
		if values != nil {
			all = append(all, column{names[k], func(i int) float64 { return values[i] }})
		}
	}
	return all
}

func header(columns []column) (text string) {
	for _, c := range columns {
		text += "," + c.name
	}
	return text
}

// table writes the sweeps that Touchstone cannot hold, with their places.
func (t *task) table(b batch) []byte {
	text := t.remarks(b[0], "#")
	for n, s := range b {
		titles, place := "", ""
		for _, c := range coordinatesOf(s.Place) {
			titles, place = titles+c.key+"_"+c.unit+",", place+exact(c.value)+","
		}
		if s.Polarization != "" {
			titles, place = titles+"polarization,", place+s.Polarization+","
		}
		columns := columnsOf(s)
		if n == 0 {
			text = fmt.Appendf(text, "%sfrequency_hz%s\n", titles, header(columns))
		}
		for i, hz := range s.FrequencyHz {
			text = append(text, place+exact(hz)...)
			for _, c := range columns {
				text = strconv.AppendFloat(append(text, ','), c.value(i), 'g', -1, 64)
			}
			text = append(text, '\n')
		}
	}
	return text
}

// batchFiles returns a batch as one file, or as a folder with a file for each place, and the path of either.
func (t *task) batchFiles(folder string, number int, b batch) (path string, files []File) {
	s := b[0]
	path = folder + "/" + FileName(fmt.Sprintf("%02d %s %s %s", number, s.Role, s.Tx, s.Rx))
	if !fitsTouchstone(s) {
		return path + ".csv", []File{{path + ".csv", t.table(b)}}
	}
	if s.Has == 0 {
		extension, text := t.touchstone(s)
		return path + extension, []File{{path + extension, text}}
	}
	for _, s := range b {
		var words []string
		for _, c := range coordinatesOf(s.Place) {
			words = append(words, c.key+exact(c.value)+c.unit)
		}
		extension, text := t.touchstone(s)
		files = append(files, File{path + "/" + strings.Join(distinct(append(words, s.Polarization)), "_") + extension, text})
	}
	return path, files
}
