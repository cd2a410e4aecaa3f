package export

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"antcal/model/internal/finite"
	"antcal/model/result"
)

// manyPoints is where a table may begin to exceed a receiver's memory.
const manyPoints = 1000

// factorRows returns the one antenna that has a factor, and a line of whole hertz and dB for each frequency.
func (t *task) factorRows(separator string) (antenna string, rows []string, err error) {
	curves := slices.DeleteFunc(slices.Clone(t.shown.Curves), func(c result.Curve) bool { return !slices.ContainsFunc(c.Values(result.AntennaFactor), finite.Real) })
	switch {
	case len(curves) == 0:
		return "", nil, refuse("this %s result has no antenna factor, which is what a receiver's table holds; export it as csv", t.shown.Method)
	case len(curves) > 1:
		return "", nil, refuse("a receiver's table holds one antenna; give --antenna one of: %s", strings.Join(antennasOf(curves), ", "))
	}
	c, lastHz, gaps := curves[0], "", 0
	for i, factorDB := range c.Values(result.AntennaFactor) {
		switch hz := fmt.Sprintf("%.0f", c.FrequencyHz[i]); {
		case !finite.Real(factorDB):
			gaps++
		case hz != lastHz:
			rows, lastHz = append(rows, fmt.Sprintf("%s%s%.4f", hz, separator, result.AntennaFactor.Round(factorDB, 4))), hz
		}
	}
	if gaps > 0 {
		t.note("%d frequencies have no antenna factor and are left out; the receiver will interpolate across them", gaps)
	}
	if len(rows) > manyPoints {
		t.note("the table has %d points, which may be more than the receiver takes; --step makes fewer", len(rows))
	}
	return c.Antenna, rows, nil
}

// headerText makes text safe for an instrument's header: plain ASCII of a limited length, with no separator,
// quote or line end, and no start that a spreadsheet would run.
func headerText(text string, longest int) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" -_.()/+:", r)):
			return r
		}
		return '_'
	}, norm.NFD.String(text))
	text = strings.TrimLeft(text, " +-")
	return strings.TrimSpace(text[:min(len(text), longest)])
}

// marked puts the marks first, where no cut can reach them.
func (t *task) marked(text string) string { return strings.Join(append(t.marks(), text), " ") }

func (t *task) factorComment() string {
	return headerText(t.marked("AF in dB/m from antcal data "+t.RawHash[:12]), 60)
}

func crlf(lines ...[]string) []File {
	return []File{{Content: []byte(strings.Join(slices.Concat(lines...), "\r\n") + "\r\n")}}
}

func writeRS(t *task) ([]File, error) {
	antenna, rows, err := t.factorRows(";")
	if err != nil {
		return nil, err
	}
	t.note("the table's unit is dB; after loading it, set the transducer's unit to dBµV/m on the receiver")
	return crlf([]string{
		"sep=;", "Type;RS_TransducerFactor;", "FileFormatVersion;1.00;", "Date;" + t.Now.Format("02.Jan 2006") + ";", "OptionID;SpectrumAnalyzer",
		"Name;" + headerText(t.marked(t.item(antenna)), 60), "Comment;" + t.factorComment(),
		"XAxisScaling;LINEAR", "YAxisUnit;LEVEL_DB", "YAxisScaleMode;ABSOLUTE", fmt.Sprint("NoOfPoints;", len(rows)),
	}, rows), nil
}

func writeKeysight(t *task) ([]File, error) {
	antenna, rows, err := t.factorRows(",")
	if err != nil {
		return nil, err
	}
	return crlf([]string{
		"Amplitude Correction", `"` + headerText(t.marked(t.item(antenna)), 60) + `"`, `"` + t.factorComment() + `"`, "", "",
		"Frequency Unit,Hz", "Antenna Unit,dBuV/m", "Frequency Interpolation,Linear", "DATA",
	}, rows), nil
}
