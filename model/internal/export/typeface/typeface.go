// Package typeface holds the font of certificates and plots: Liberation Sans, whose widths are Arial's.
package typeface

import (
	"fmt"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"

	"antcal/model/view"
)

// File returns the TrueType file of one weight.
func File(bold bool) []byte {
	if bold {
		return liberationsansbold.TTF
	}
	return liberationsansregular.TTF
}

var parsed = sync.OnceValue(func() map[bool]*sfnt.Font {
	fonts := map[bool]*sfnt.Font{}
	for _, bold := range []bool{false, true} {
		f, err := sfnt.Parse(File(bold))
		if err != nil {
			panic(err) // the files are part of the program
		}
		fonts[bold] = f
	}
	return fonts
})

// Font returns one weight, parsed.
func Font(bold bool) *sfnt.Font { return parsed()[bold] }

// Width returns the length of a line, in the unit of size.
func Width(text string, size float64, bold bool) float64 {
	const em = 1000
	f, total := Font(bold), fixed.Int26_6(0)
	var buffer sfnt.Buffer
	for _, r := range text {
		glyph, _ := f.GlyphIndex(&buffer, r)
		advance, _ := f.GlyphAdvance(&buffer, glyph, fixed.I(em), font.HintingNone)
		total += advance
	}
	return float64(total) / 64 / em * size
}

// Speller makes text printable, and remembers the letters that it had to replace.
type Speller struct{ lacking []string }

// Spell returns text with its line ends, and with a code such as [U+4E2D] for each letter that cannot be set.
func (s *Speller) Spell(text string) string {
	var spelt strings.Builder
	for _, r := range norm.NFC.String(view.CleanLines(text)) {
		if r < unicode.MaxASCII || printable(r) {
			spelt.WriteRune(r)
			continue
		}
		code := fmt.Sprintf("[U+%04X]", r)
		if named := code + " for " + string(r); !strings.Contains(strings.Join(s.lacking, ""), code) {
			s.lacking = append(s.lacking, named)
		}
		spelt.WriteString(code)
	}
	return spelt.String()
}

// Hebrew has glyphs, but would be set backwards.
func printable(r rune) bool {
	glyph, err := Font(false).GlyphIndex(nil, r)
	return err == nil && glyph != 0 && r <= 0xFFFF && !unicode.Is(unicode.Hebrew, r)
}

// Warnings words what was replaced so far, if anything.
func (s *Speller) Warnings() []string {
	if len(s.lacking) == 0 {
		return nil
	}
	list := strings.Join(s.lacking[:min(len(s.lacking), 6)], ", ")
	if len(s.lacking) > 6 {
		list += fmt.Sprintf(" and %d more", len(s.lacking)-6)
	}
	return []string{"the font lacks some letters, so their codes are printed: " + list + "; html and svg show the letters themselves"}
}
