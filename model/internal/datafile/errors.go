package datafile

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"antcal/model/view"
)

// Error is the refusal of a data file.
type Error struct {
	File string
	// Line counts from 1, and is 0 if the problem belongs to no one line.
	Line    int
	Problem string
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return view.Clean(fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Problem))
	}
	return view.Clean(e.File + ": " + e.Problem)
}

// BadInput marks the error as the user's to mend.
func (e *Error) BadInput() {}

func refuse(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Problem: view.Clean(fmt.Sprintf(format, args...))}
}

// excerpt quotes the start of a file's text for a message.
func excerpt[T string | []byte](text T) string {
	const longest = 48
	runes := []rune(decode([]byte(text[:min(len(text), 4*longest)])))
	if len(runes) > longest {
		runes = append(runes[:longest], '…')
	}
	return `"` + view.Clean(string(runes)) + `"`
}

// listed quotes the first few of some names.
func listed(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, excerpt(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// formatHz writes a frequency with the unit that suits it.
func formatHz(hz float64) string {
	unit := "Hz"
	for _, larger := range []string{"kHz", "MHz", "GHz"} {
		if hz >= 1000 {
			hz, unit = hz/1000, larger
		}
	}
	return strconv.FormatFloat(hz, 'g', 12, 64) + " " + unit
}

// noReading is the least of the values that SCPI instruments send for overload (9.9e37) and "not a number" (9.91e37).
const noReading = 9.8e37

func isReading(v float64) bool { return math.Abs(v) < noReading }

// spellsNonFinite knows how C, Python, MATLAB and old Windows programs print NaN and infinity.
func spellsNonFinite(word []byte) bool {
	word = bytes.ToLower(bytes.TrimLeft(word, "+-"))
	switch string(word) {
	case "nan", "inf", "infinity", "∞":
		return true
	}
	return bytes.HasPrefix(word, []byte("1.#")) || bytes.HasPrefix(word, []byte("nan("))
}

// whyNoValue explains a word that is not a usable number.
func whyNoValue(word []byte, isNumber bool) string {
	if string(word) == uncalculated {
		return "the formula has never been calculated; open the workbook in a spreadsheet program and save it"
	}
	if isNumber || spellsNonFinite(word) {
		return excerpt(word) + " stands for an overload or a missing reading, not a value; measure this point again or delete its row"
	}
	return excerpt(word) + " is not a number; correct it or delete its row"
}
