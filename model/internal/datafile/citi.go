package datafile

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"antcal/instruments"
	"antcal/model/internal/datafile/number"
)

// isCITI looks for the keyword ahead of anything but comments.
func isCITI(head []byte) bool {
	for _, line := range lines(head) {
		if len(line) > 0 && !isComment(line) {
			return hasPrefixFold(line, "CITIFILE")
		}
	}
	return false
}

// citiPackage is one data set of a CITIfile.
type citiPackage struct {
	name   string
	points int
	// variables counts the VAR lines and lists those that have had their values.
	variables, lists, frequencyVariable int
	frequencyHz                         []float64
	arrays                              []citiArray
	filled                              int
	// block is the keyword that opened the lines being read.
	block string
	err   error
}

type citiArray struct {
	name, format string
	values       []complex128
}

func (f *File) readCITI(text []byte) error {
	f.Format = "CITIfile"
	var packages []*citiPackage
	// A SEG line makes many frequencies from few bytes, but each needs a line of data.
	budget := len(text)
	for n, line := range lines(text) {
		switch {
		case len(line) == 0:
		case isComment(line) || hasPrefixFold(line, "COMMENT"):
			f.takeRemark(line)
		case hasPrefixFold(line, "CITIFILE"):
			packages = append(packages, &citiPackage{})
		case len(packages) > 0 && packages[len(packages)-1].err == nil:
			p := packages[len(packages)-1]
			if problem := p.takeLine(line, &budget); problem != "" {
				p.err = refuse(f.Name, n, "%s", problem)
			}
		}
	}
	var parts []part
	for _, p := range packages {
		parts = append(parts, part{p.name, p.read})
	}
	return f.choose("package", parts)
}

const citiDamaged = "; export the file again, or export Touchstone"

func (p *citiPackage) takeLine(line []byte, budget *int) (problem string) {
	words := strings.Fields(strings.ToUpper(strings.ReplaceAll(string(line), ", ", ",")))
	if len(words) == 0 {
		return ""
	}
	switch keyword := words[0]; {
	case keyword == "END" && p.block == "BEGIN":
		if p.block = ""; len(p.arrays[p.filled].values) != p.points {
			return "this block has " + strconv.Itoa(len(p.arrays[p.filled].values)) + " values, but VAR announces " + strconv.Itoa(p.points) + citiDamaged
		}
		p.filled++
	case p.block == "BEGIN":
		return p.arrays[p.filled].take(line)
	case keyword == "VAR_LIST_END" || keyword == "SEG_LIST_END":
		p.block = ""
	case p.block != "" && p.lists != p.frequencyVariable:
	case p.block == "VAR_LIST_BEGIN":
		hz, ok := number.Parse(line, '.', 0)
		if !ok || !isReading(hz) || hz < 0 {
			return excerpt(line) + " is not a frequency" + citiDamaged
		}
		p.frequencyHz = append(p.frequencyHz, hz)
	case p.block == "SEG_LIST_BEGIN":
		return p.takeSegment(words, budget)
	case keyword == "VAR_LIST_BEGIN" || keyword == "SEG_LIST_BEGIN":
		p.block = keyword
		p.lists++
	case keyword == "BEGIN":
		if p.block = keyword; p.filled == len(p.arrays) {
			return "no DATA line announces this block" + citiDamaged
		}
	case keyword == "NAME":
		p.name = decode(trim(line[len(keyword):]))
	case keyword == "VAR":
		return p.takeVariable(words)
	case keyword == "DATA":
		if len(words) != 3 || !slices.Contains([]string{"RI", "MAGANGLE", "DBANGLE", "MAG", "DB"}, words[2]) {
			return excerpt(line) + " names no known format" + citiDamaged
		}
		p.arrays = append(p.arrays, citiArray{name: words[1], format: words[2]})
	}
	return ""
}

func (p *citiPackage) takeVariable(words []string) (problem string) {
	count, _ := strconv.Atoi(words[len(words)-1])
	p.variables++
	switch {
	case len(words) != 4 || count < 1 || count > maxFrequencies:
		return "VAR needs a name, a format and a count from 1 to " + strconv.Itoa(maxFrequencies) + citiDamaged
	case strings.HasPrefix(words[1], "FREQ"):
		p.points, p.frequencyVariable = count, p.variables
	case count > 1:
		return "the data is swept over " + excerpt(words[1]) + "; export one sweep over frequency"
	}
	return ""
}

func (p *citiPackage) takeSegment(words []string, budget *int) (problem string) {
	if len(words) != 4 || words[0] != "SEG" {
		return "a segment is written as SEG start stop count" + citiDamaged
	}
	start, okStart := number.Parse([]byte(words[1]), '.', 0)
	stop, okStop := number.Parse([]byte(words[2]), '.', 0)
	count, _ := strconv.Atoi(words[3])
	if !okStart || !okStop || min(start, stop) < 0 || !isReading(start+stop) || count < 1 || count > min(p.points-len(p.frequencyHz), *budget) {
		return "this segment does not fit the count of frequencies or of values" + citiDamaged
	}
	*budget -= count
	for i := range count {
		p.frequencyHz = append(p.frequencyHz, start+(stop-start)*float64(i)/float64(max(count-1, 1)))
	}
	return ""
}

func (a *citiArray) isScalar() bool { return a.format == "MAG" || a.format == "DB" }

func (a *citiArray) take(line []byte) (problem string) {
	words := bytes.FieldsFunc(line, func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
	if len(words) != 2 && !a.isScalar() || len(words) != 1 && a.isScalar() {
		return excerpt(line) + " is not one value in the format " + a.format + citiDamaged
	}
	var pair [2]float64
	for i, word := range words {
		var ok bool
		if pair[i], ok = number.Parse(word, '.', 0); !ok || !isReading(pair[i]) {
			return whyNoValue(word, ok)
		}
	}
	if strings.HasPrefix(a.format, "DB") {
		pair[0] = fromDB(pair[0])
	}
	value := complex(pair[0], pair[1])
	if a.format != "RI" {
		if pair[0] < 0 || !isReading(pair[0]) {
			return excerpt(line) + " is not a value in the format " + a.format + citiDamaged
		}
		value = fromPolar(pair[0], pair[1])
	}
	a.values = append(a.values, value)
	return ""
}

func (p *citiPackage) read(f *File) error {
	var titles, others []string
	var arrays []citiArray
	impedances := map[string][]complex128{}
	for _, a := range p.arrays {
		name := squash(a.name)
		if s, rest, ok := cutParameter(name); ok && rest == "" {
			if arrays = append(arrays, a); a.isScalar() {
				titles = append(titles, s.String()+"_mag", "")
			} else {
				titles = append(titles, s.String()+"_re", s.String()+"_im")
			}
		} else if strings.HasPrefix(name, "portz") {
			impedances[name] = a.values
		} else {
			others = append(others, a.name)
		}
	}
	f.holdsData = len(arrays) > 0 || p.err != nil
	switch name := strings.ToUpper(p.name); {
	case p.err != nil:
		return p.err
	case len(arrays) == 0:
		return refuse(f.Name, 0, "the arrays %s are not S-parameters with their ports, such as S[2,1]; export the corrected data", listed(others))
	case name == "FORMATTED":
		return refuse(f.Name, 0, "the package holds formatted data, whose meaning depends on the analyser's display; export the corrected data")
	case len(p.frequencyHz) == 0:
		return refuse(f.Name, 0, "the package lists no frequencies; export it with them, or export Touchstone")
	case len(p.frequencyHz) != p.points || p.filled != len(p.arrays):
		return refuse(f.Name, 0, "the package has fewer or more frequencies or blocks than it announces%s", citiDamaged)
	case name == "RAW_DATA":
		f.correction = instruments.CorrectionOff
	}
	s, err := f.schemaOf(append([]string{"frequency_hz"}, titles...))
	if err != nil {
		return err
	}
	f.table = newTable(f.Name, s)
	row := make([]float64, len(s.columns))
	for k, hz := range p.frequencyHz {
		row[0] = hz
		for i, a := range arrays {
			row[1+2*i], row[2+2*i] = real(a.values[k]), imag(a.values[k])
		}
		if err := f.table.add(row, 0); err != nil {
			return err
		}
	}
	if err := f.table.finish(); err != nil {
		return err
	}
	return p.applyImpedances(f, impedances)
}

// applyImpedances turns the table into matrices if a port is not of 50 Ω, so that they are renormalised.
func (p *citiPackage) applyImpedances(f *File, impedances map[string][]complex128) error {
	other := false
	for _, ohms := range impedances {
		other = other || slices.ContainsFunc(ohms, func(z complex128) bool { return z != systemOhm })
	}
	if !other {
		return nil
	}
	m, err := f.tableMatrices()
	if err != nil || !slices.Equal(m.frequencyHz, p.frequencyHz) {
		return refuse(f.Name, 0, "the data is not for 50 ohm, and converting it needs the full matrix at ascending frequencies; export it for 50 ohm")
	}
	for k := range m.referenceOhm {
		m.referenceOhm[k] = slices.Clone(m.referenceOhm[k])
		for port := range m.ports {
			if ohms := impedances["portz"+strconv.Itoa(port+1)]; ohms != nil {
				m.referenceOhm[k][port] = ohms[k]
			}
		}
	}
	f.table = nil
	return f.adopt(m)
}
