package datafile

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"antcal/instruments"
)

// settings are the "name value" lines with which an instrument heads its export, by squashed name.
type settings map[string]string

// settingNames are those that tell what the rows hold. A longer name comes before its prefix.
var settingNames = []string{
	"DATA UNIT", "DATA ", "FREQ UNIT", "FUNIT:", "UNIT:", "Type,", "x-Unit,", "y-Unit,", "Values,",
	"YAxisUnit,", "NoOfPoints,", "Comment,", "Amplitude Correction", "Frequency Unit,", "Antenna Unit,",
}

// readSettings takes the lines as cells, since a spreadsheet may have saved them with its own separator and quotes.
func readSettings(head []textLine, separator byte) settings {
	found := settings{}
	for _, line := range head {
		text := line.text
		if separator != ' ' {
			text = bytes.Join(splitCells(nil, text, separator), []byte(","))
		}
		text = bytes.TrimLeft(text, "! \t")
		if i := slices.IndexFunc(settingNames, func(name string) bool { return hasPrefixFold(text, name) }); i >= 0 {
			found[squash(settingNames[i])] = strings.Trim(decode(text[len(settingNames[i]):]), blanks+",")
		}
	}
	return found
}

// dialect is what an instrument's preamble says of the rows below it.
type dialect struct {
	format string
	titles []string
	// rows is the stated count, or 0.
	rows int
}

// dialect knows the exports that have no header. width is that of the first row.
func (s settings) dialect(width int) (d dialect) {
	_, isCorrection := s["amplitudecorrection"]
	switch {
	case s["frequnit"] != "" && s["data"] != "":
		d = dialect{format: "Keysight FieldFox CSV", titles: []string{"Freq (" + s["frequnit"] + ")"}}
		traces, units := strings.Split(s["data"], ",")[1:], strings.Split(s["dataunit"], ",")
		for i, trace := range traces {
			if strings.HasPrefix(trace, "SA ") {
				trace = "Level"
			}
			d.titles = append(d.titles, strings.TrimSpace(trace)+" ("+units[min(i, len(units)-1)]+")")
		}
	case s["xunit"] != "" && s["yunit"] != "":
		name := "Level"
		if _, isField := inDBuVPerM[squash(s["yunit"])]; isField {
			name = "Field"
		}
		d = dialect{format: "R&S receiver trace", titles: []string{"Frequency (" + s["xunit"] + ")", name + " (" + s["yunit"] + ")"}}
		d.rows, _ = strconv.Atoi(s["values"])
	case strings.EqualFold(s["type"], "RS_TransducerFactor"):
		// Cables and probes have such tables too, so only a unit of field strength, or our own comment, makes it an antenna's.
		d = dialect{format: "R&S transducer table", titles: []string{"Frequency (Hz)", s["yaxisunit"]}}
		unit := squash(s["yaxisunit"])
		if strings.HasSuffix(unit, "dbuvm") || strings.HasSuffix(unit, "dbuvperm") || strings.Contains(s["comment"], "AF in dB/m") {
			d.titles[1] = "AF (dB/m)"
		}
		d.rows, _ = strconv.Atoi(s["noofpoints"])
	case isCorrection:
		d = dialect{format: "Keysight amplitude correction", titles: []string{"Frequency (Hz)", "Correction (dB)"}}
		if unit := s["frequencyunit"]; unit != "" {
			d.titles[0] = "Frequency (" + unit + ")"
		}
		if squash(s["antennaunit"]) == "dbuvm" {
			d.titles[1] = "AF (dB/m)"
		}
	case s["funit"] != "" && s["unit"] != "":
		d = dialect{format: "table with FUNIT and UNIT lines", titles: []string{s["funit"], s["unit"]}}
		if width == 4 {
			d.titles = append(d.titles, "lower bound (dB)", "upper bound (dB)")
		}
	}
	return d
}

func (f *File) dialectAbove(head []textLine, l layout, width int) dialect {
	above := slices.DeleteFunc(slices.Concat(f.preamble, head), func(line textLine) bool { return line.number >= l.first.number })
	return readSettings(above, l.separator).dialect(width)
}

// nameAnalyzer completes the headers that a maker's manual defines, and names the format.
func (f *File) nameAnalyzer(l *layout, head []textLine) {
	isTrace := func(title string) bool { return strings.Contains(strings.ToLower(title), "trc") }
	switch {
	case hasPrefixFold(head[0].text, "!CSV A."):
		f.Format = "Keysight PNA CSV"
	case slices.ContainsFunc(l.titles, isTrace) && len(f.options.Columns) == 0:
		f.Format = "R&S analyser CSV"
		if strings.EqualFold(l.titles[0], "freq") {
			l.titles[0] += " (Hz)"
		}
	case isCopperMountain(l.header.text):
		f.Format = "Copper Mountain CSV"
	}
}

func isCopperMountain(header []byte) bool {
	return hasPrefixFold(bytes.TrimLeft(header, "! "), "stimulus(hz)")
}

// withoutSecondValues skips the column of zeros that Copper Mountain writes after a trace of one value, such as dB.
func withoutSecondValues(titles []string, width int) []string {
	if len(titles) == 2 && width == 3 {
		return append(titles, "")
	}
	for i := 2; i < len(titles); i++ {
		if titles[i] == titles[i-1] {
			titles[i] = ""
		}
	}
	return titles
}

// takeRemark learns from a comment whether the data is computed, from a partial run, or error-corrected.
func (f *File) takeRemark(comment []byte) {
	f.declare(comment)
	f.partial = f.partial || bytes.Contains(comment, []byte("PARTIAL: the run")) || bytes.Contains(comment, []byte("PARTIAL AF in dB/m"))
	if len(comment) > 64 {
		return
	}
	words := strings.Fields(strings.ToLower(strings.Trim(string(comment), "!# ")))
	if len(words) > 1 && strings.TrimRight(words[0], "0123456789:") == "correction" {
		switch state := instruments.Correction(words[1]); {
		case state == instruments.CorrectionOff, state == instruments.CorrectionOn && f.correction == "":
			f.correction = state
		}
	}
}

// readText reads a table, or one of the blocks into which an instrument divides its export.
func (f *File) readText(src source) error {
	opener := regexp.MustCompile(`(?i)^(?:BEGIN(?:\s+(\w+))?|(Trace \d+):)$`)
	bare := func(line []byte) []byte { return bytes.Trim(line, blanks+`",;`) }
	opens := func(line []byte) bool {
		return (hasPrefixFold(line, "BEGIN") || hasPrefixFold(line, "Trace ")) && opener.Match(line)
	}
	if !slices.ContainsFunc(headLines(src.head, 0), func(line textLine) bool { return opens(bare(line.text)) }) {
		return f.readTable(src, 0)
	}
	text, err := src.whole()
	if err != nil {
		return err
	}
	var parts []part
	var preamble []textLine
	var opened textLine
	closeBlock := func(end int) {
		line, body := opened, text[opened.offset:end]
		match := opener.FindSubmatch(line.text)
		parts = append(parts, part{string(match[1]) + string(match[2]), func(f *File) error {
			f.preamble = preamble
			return f.readTable(textSource(f.Name, body), line.number)
		}})
		opened = textLine{}
	}
	for at, n := 0, 1; at < len(text); n++ {
		end, next := lineEnd(text, at)
		line, needsEnd := bare(text[at:end]), hasPrefixFold(opened.text, "BEGIN")
		switch {
		case needsEnd && bytes.EqualFold(line, []byte("END")):
			closeBlock(at)
		case !needsEnd && opens(line):
			if opened.text != nil {
				closeBlock(at)
			}
			if opened = (textLine{line, n, next}); preamble == nil {
				preamble = headLines(text[:at], 0)
			}
		case opened.text == nil && parts != nil && startsWithNumber(line):
			return refuse(f.Name, n, "this row stands outside BEGIN and END; export the data again")
		}
		at = next
	}
	if hasPrefixFold(opened.text, "BEGIN") {
		return refuse(f.Name, opened.number, "this block has no END, so the file is cut short; export it again")
	}
	if opened.text != nil {
		closeBlock(len(text))
	}
	return f.choose("block", parts)
}
