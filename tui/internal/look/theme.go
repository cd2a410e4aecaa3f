// Package look holds the screen's colours, text handling and layout.
//
// It knows two kinds of string. Plain text may come from anywhere, and only
// methods of Theme take it: they neutralise control characters and spell it in
// ASCII where needed. What they return is painted text, which the package's
// functions measure, cut and arrange. A block is a slice of painted lines.
package look

import (
	"strconv"
	"strings"

	"github.com/muesli/termenv"
)

// Ink is the role of a piece of text.
type Ink uint8

// The inks.
const (
	Plain Ink = iota
	Strong
	Muted
	Accent
	Good
	Warn
	Bad
	// Selected and the tags are drawn in reverse, so they stand out without colour.
	Selected
	GoodTag
	WarnTag
	BadTag
	firstSeries
	firstHeat = firstSeries + seriesInks
	inkCount  = firstHeat + HeatLevels

	seriesInks = 6
	// HeatLevels is the number of steps in the scale of a map.
	HeatLevels = 8
)

// Series is the ink of a chart's i-th curve.
func Series(i int) Ink { return firstSeries + Ink(i%seriesInks) }

// Heat is the ink of a level from 0 (lowest) to HeatLevels-1.
func Heat(level int) Ink { return firstHeat + Ink(max(0, min(level, HeatLevels-1))) }

const bold, reverse = "1", "7"

// palette holds mid-tones of the 256-colour cube, which read on black and on
// white alike, each with the nearest of the eight basic colours.
var palette = [inkCount]struct {
	attribute     string
	colour, basic int
}{
	Strong:   {bold, 0, 0},
	Muted:    {"", 244, 0},
	Accent:   {bold, 32, 6},
	Good:     {bold, 28, 2},
	Warn:     {bold, 166, 3},
	Bad:      {bold, 196, 1},
	Selected: {reverse, 32, 6},
	GoodTag:  {reverse, 28, 2},
	WarnTag:  {reverse, 166, 3},
	BadTag:   {reverse, 196, 1},

	firstSeries: {"", 32, 6}, {"", 166, 3}, {"", 28, 2}, {"", 133, 5}, {"", 136, 1}, {"", 30, 4},

	firstHeat: {"", 61, 4}, {"", 27, 4}, {"", 32, 6}, {"", 30, 6}, {"", 28, 2}, {"", 136, 3}, {"", 166, 1}, {"", 196, 1},
}

// Reset ends an ink.
const Reset = "\x1b[m"

// Theme paints text for one terminal. Its zero value uses Unicode and no inks.
type Theme struct {
	// ASCII is true if only ASCII may be sent.
	ASCII bool
	// Colour is true if inks differ in colour.
	Colour bool
	// Thrifty leaves out what costs many bytes for each key, for a slow link.
	Thrifty bool
	codes   *[inkCount]string
}

// NewTheme returns the theme for a terminal. Without colour, bold and reverse remain.
func NewTheme(profile termenv.Profile, ascii bool) Theme {
	t := Theme{ASCII: ascii, Colour: profile != termenv.Ascii, codes: new([inkCount]string)}
	for ink, style := range palette {
		var parts []string
		if style.attribute != "" {
			parts = append(parts, style.attribute)
		}
		switch {
		case profile == termenv.ANSI && style.basic != 0:
			parts = append(parts, strconv.Itoa(30+style.basic))
		case profile < termenv.ANSI && style.colour != 0:
			parts = append(parts, "38;5;"+strconv.Itoa(style.colour))
		}
		if parts != nil {
			t.codes[ink] = "\x1b[" + strings.Join(parts, ";") + "m"
		}
	}
	return t
}

// Code returns the sequence that starts an ink. It is empty if the ink looks plain.
func (t Theme) Code(ink Ink) string {
	if t.codes == nil {
		return ""
	}
	return t.codes[ink]
}

// Paint turns plain text into one painted line.
func (t Theme) Paint(ink Ink, text string) string {
	text = t.Clean(text)
	if code := t.Code(ink); code != "" && text != "" {
		return code + text + Reset
	}
	return text
}

// Either returns the form of a symbol that the terminal can show.
func (t Theme) Either(unicode, ascii string) string {
	if t.ASCII {
		return ascii
	}
	return unicode
}
