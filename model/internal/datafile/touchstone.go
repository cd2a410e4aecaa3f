package datafile

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"antcal/model/internal/datafile/number"
)

// touchstone is the state of reading a Touchstone file, version 1 or 2.
type touchstone struct {
	file *File
	matrices
	line        int
	version     string
	optionsSeen bool
	unit        string
	format      string
	// resistances come from the option line, and references from [Reference], which overrides them.
	resistances, references []float64
	order, triangle         string
	statedPoints            int
	section                 section
	// record collects the numbers of one frequency, which may span lines.
	record []float64
	// impedances collects a "Port Impedance" comment, which may span lines too.
	impedances     []float64
	inImpedances   bool
	portsFromWidth bool
}

type section int

const (
	inData section = iota
	inReferences
	inInformation
	inNoise
	afterEnd
)

// isTouchstone looks for an option line or [Version] ahead of any data.
func isTouchstone(src source, o Options) bool {
	for _, line := range lines(src.head) {
		line, _, _ = bytes.Cut(line, []byte("!"))
		switch {
		case len(line) == 0:
			continue
		case hasPrefixFold(line, "[version]"):
			return true
		case line[0] == '#':
			var t touchstone
			if t.takeOptions(line[1:]) == "" && t.format != "" && t.kind != 0 {
				return true
			}
		}
		break
	}
	return len(o.Columns) == 0 && (portsInName(src.name) > 0 || strings.HasSuffix(strings.ToLower(src.name), ".ts"))
}

func (f *File) readTouchstone(text []byte) error {
	t := touchstone{file: f, version: "1"}
	t.ports = portsInName(f.Name)
	for n, line := range lines(text) {
		t.line = n
		content, comment, _ := bytes.Cut(line, []byte("!"))
		if err := t.takeLine(trim(content)); err != nil {
			return err
		}
		if err := t.takeComment(trim(comment)); err != nil {
			return err
		}
	}
	return t.finish()
}

func (t *touchstone) refuse(format string, args ...any) error {
	return refuse(t.file.Name, t.line, format, args...)
}

func (t *touchstone) takeLine(line []byte) error {
	switch {
	case len(line) == 0:
		return nil
	case t.section == afterEnd:
		return t.refuse("%s follows [End]; keep one network in a file", excerpt(line))
	case t.section == inInformation:
		if hasPrefixFold(line, "[end information]") {
			t.section = inData
		}
		return nil
	case line[0] == '[':
		return t.takeKeyword(line)
	case line[0] == '#' && t.optionsSeen:
		return t.takeLaterOptions(line[1:])
	case line[0] == '#':
		t.optionsSeen = true
		if problem := t.takeOptions(line[1:]); problem != "" {
			return t.refuse(`%s; an option line looks like "# MHz S DB R 50"`, problem)
		}
		return t.applyDefaults()
	case !t.optionsSeen:
		return t.refuse(`no option line comes before %s, so unit and format are unknown; add one such as "# MHz S DB R 50"`, excerpt(line))
	case t.section == inReferences:
		return t.takeReferences(line)
	}
	t.inImpedances = false
	return t.takeData(line)
}

// takeOptions reads the items of the option line in any order, and returns what is wrong with it.
func (t *touchstone) takeOptions(line []byte) (problem string) {
	words := strings.Fields(strings.ToLower(decode(line)))
	for i := 0; i < len(words); i++ {
		word := words[i]
		_, isUnit := frequencyUnits[word]
		switch {
		case isUnit && t.unit == "":
			t.unit = word
		case t.format == "" && (word == "ri" || word == "ma" || word == "db"):
			t.format = word
		case t.kind == 0 && len(word) == 1 && strings.Contains("syzhg", word):
			t.kind = word[0]
		case word == "r" || word[0] == 'r' && len(word) > 1 && word[1]-'0' < 10:
			if word != "r" {
				words[i] = word[1:]
				i--
			}
			for ; i+1 < len(words); i++ {
				ohm, ok := number.Parse([]byte(strings.Replace(words[i+1], ",", ".", 1)), '.', 0)
				if !ok {
					break
				}
				t.resistances = append(t.resistances, ohm)
			}
			if len(t.resistances) == 0 && i+1 < len(words) && strings.Contains(words[i+1], "j") {
				return "the reference impedance " + excerpt(words[i+1]) + " is complex, which Touchstone does not define; export the data for 50 ohm"
			}
		case t.unit != "" && t.format != "" && len(t.resistances) > 0 && !isUnit:
			return "" // column titles that ran into the line
		default:
			return excerpt(word) + " is unknown or out of place"
		}
	}
	return ""
}

// takeLaterOptions ignores a second option line as the specification demands, unless it shows that two files were joined.
func (t *touchstone) takeLaterOptions(line []byte) error {
	var later touchstone
	if len(t.frequencyHz) > 0 && later.takeOptions(line) == "" && later.format != "" && (later.format != t.format || later.unit != t.unit) {
		return t.refuse("a second option line changes the unit or format amid the data; keep one sweep in a file")
	}
	return nil
}

func (t *touchstone) applyDefaults() error {
	stated := squash(t.file.options.FrequencyUnit)
	switch {
	case t.unit == "" && stated != "":
		t.unit = stated
	case t.unit == "":
		t.unit = "ghz"
		t.file.note("Note", "the option line names no frequency unit, which in Touchstone means GHz")
	case stated != "" && frequencyUnits[stated] != frequencyUnits[t.unit]:
		return t.refuse("the option line contradicts frequency_unit = %s; remove the key or correct the file", excerpt(t.file.options.FrequencyUnit))
	}
	if t.format == "" {
		t.format = "ma"
	}
	switch t.kind {
	case 0:
		t.kind = 's'
	case 'h', 'g':
		return t.refuse("the file holds %c-parameters, which describe transistors and are not read; export S-parameters", t.kind-'a'+'A')
	}
	return nil
}

func (t *touchstone) takeKeyword(line []byte) error {
	keyword, argument, closed := bytes.Cut(line[1:], []byte("]"))
	name, value := squash(string(keyword)), strings.ToLower(string(trim(argument)))
	if !closed {
		return t.refuse("the keyword %s lacks its closing bracket", excerpt(line))
	}
	if started := len(t.frequencyHz)+len(t.record) > 0; started && name != "noisedata" && name != "end" && name != "begininformation" {
		return t.refuse("%s comes after the data; keep one network in a file, with its keywords first", excerpt(line))
	}
	t.section = inData
	valid := true
	switch name {
	case "version":
		t.version, valid = value, value == "2" || value == "2.0" || value == "2.1"
	case "numberofports":
		t.ports, _ = strconv.Atoi(value)
		valid = t.ports > 0
	case "numberoffrequencies":
		t.statedPoints, _ = strconv.Atoi(value)
		valid = t.statedPoints > 0
	case "twoportdataorder":
		t.order, valid = value, value == "12_21" || value == "21_12"
	case "matrixformat":
		valid = value == "full" || value == "lower" || value == "upper"
		if value != "full" {
			t.triangle = value
		}
	case "reference":
		return t.takeReferences(argument)
	case "mixedmodeorder":
		return t.refuse("the file holds mixed-mode (differential) data; export single-ended S-parameters")
	case "begininformation":
		t.section = inInformation
	case "noisedata":
		t.section = inNoise
	case "end":
		t.section = afterEnd
	case "networkdata", "numberofnoisefrequencies":
	default:
		return t.refuse("the keyword %s is unknown and may change what the data means; export Touchstone 1", excerpt(keyword))
	}
	if !valid {
		return t.refuse("%s is not a value of [%s] in Touchstone 2.0 or 2.1", excerpt(value), keyword)
	}
	return nil
}

func (t *touchstone) takeReferences(line []byte) (err error) {
	t.references, err = t.appendNumbers(t.references, line, 0)
	t.section = inData
	if len(t.references) < t.ports || t.ports == 0 {
		t.section = inReferences
	}
	return err
}

// takeComment reads the true port impedances that HFSS writes after each frequency.
func (t *touchstone) takeComment(comment []byte) (err error) {
	const marker = "port impedance"
	switch {
	case len(comment) == 0:
	case len(t.frequencyHz) == 0:
		t.file.takeRemark(comment)
	case hasPrefixFold(comment, marker) && t.kind == 's':
		t.inImpedances = true
		t.impedances, err = t.appendNumbers(t.impedances, comment[len(marker):], 0)
	case t.inImpedances && bytes.ContainsAny(comment[:1], "0123456789+-."):
		t.impedances, err = t.appendNumbers(t.impedances, comment, 0)
	default:
		t.inImpedances = false
	}
	return err
}

func (t *touchstone) finish() error {
	switch {
	case len(t.record) > 0:
		t.line = t.lines[len(t.lines)-1]
		return t.refuse("the data ends after %d of the %d numbers of this frequency; the file is cut short, or is not of %d ports", len(t.record), t.width(), t.ports)
	case len(t.frequencyHz) == 0:
		return refuse(t.file.Name, 0, "the file holds no network data; export it again")
	case t.statedPoints > 0 && t.statedPoints != len(t.frequencyHz):
		return refuse(t.file.Name, 0, "[Number of Frequencies] says %d, but the file holds %d; export it again", t.statedPoints, len(t.frequencyHz))
	}
	t.line = 0
	if err := t.settleReferences(); err != nil {
		return err
	}
	f := t.file
	f.Format = "Touchstone " + t.version
	formats := map[string]string{"ri": "real and imaginary", "ma": "magnitude and angle", "db": "dB and angle"}
	f.note("Values", fmt.Sprintf("%d-port %c-parameters as %s", t.ports, t.kind-'a'+'A', formats[t.format]))
	f.note("Frequency unit", strings.NewReplacer("hz", "Hz", "m", "M", "g", "G", "t", "T").Replace(t.unit))
	if t.portsFromWidth {
		f.note("Note", "the name does not give the number of ports, so the first row does")
	}
	return f.adopt(&t.matrices)
}

// settleReferences also undoes version 1's normalisation of Z and Y.
func (t *touchstone) settleReferences() error {
	ohms := t.references
	if ohms == nil {
		ohms = t.resistances
	}
	if ohms == nil {
		ohms = []float64{systemOhm}
	}
	if len(ohms) != 1 && len(ohms) != t.ports {
		return t.refuse("%d reference impedances are given for %d ports; give one, or one for each", len(ohms), t.ports)
	}
	reference := make([]complex128, t.ports)
	for i := range reference {
		ohm := ohms[i%len(ohms)]
		if !(ohm > 0 && isReading(ohm)) {
			return t.refuse("the reference impedance is %g ohm; it must be positive", ohm)
		}
		reference[i] = complex(ohm, 0)
	}
	if t.version == "1" && t.kind != 's' {
		t.denormalize(reference)
	}
	// HFSS writes either a value for each port, or a whole matrix with those values on its diagonal.
	stride := 1
	switch len(t.impedances) {
	case 0:
		for range t.frequencyHz {
			t.referenceOhm = append(t.referenceOhm, reference)
		}
		return nil
	case 2 * t.ports * len(t.frequencyHz):
	case 2 * t.ports * t.ports * len(t.frequencyHz):
		stride = t.ports + 1
	default:
		return t.refuse("the Port Impedance comments do not cover every port and frequency; export the data renormalised to 50 ohm")
	}
	perPoint := len(t.impedances) / len(t.frequencyHz)
	for k := range t.frequencyHz {
		ports := make([]complex128, t.ports)
		for i := range ports {
			pair := t.impedances[k*perPoint+2*i*stride:]
			ports[i] = complex(pair[0], pair[1])
		}
		t.referenceOhm = append(t.referenceOhm, ports)
	}
	return nil
}
