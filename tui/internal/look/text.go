package look

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/unicode/norm"
)

// spelling gives the ASCII for a symbol, or "" if it knows none.
func spelling(r rune) string {
	const table = "→-> ←<- ↑^ ↓v ↔<-> °deg ±+/- ·. ×x ÷/ −- –- —- …... ²^2 ³^3 ⁴^4 ⁻^- ¹1 √sqrt ∞inf ≈~ ≤<= ≥>= ≠!= " +
		"‘' ’' “\" ”\" ′' ″\" ½1/2 ¼1/4 ¾3/4 µu μu Ωohm Ωohm λlambda θtheta φphi ϕphi πpi σsigma τtau νnu χchi ηeta " +
		"αalpha βbeta γgamma δdelta εepsilon κkappa ρrho ωomega ψpsi ΔDelta ΓGamma ΣSum ßss æae ÆAE øo ØO łl ŁL " +
		"●* ○o ▸> ▶> ■# ✓+ ✗x •* ‖|| ⊥_|_ ∠< ‹< ›> ─- │| █# ░."
	for entry := range strings.FieldsSeq(table) {
		if symbol, size := utf8.DecodeRuneInString(entry); symbol == r {
			return entry[size:]
		}
	}
	// Accents and subscripts fall away in the compatibility decomposition.
	return strings.Map(func(part rune) rune {
		if part >= utf8.RuneSelf {
			return -1
		}
		return part
	}, norm.NFKD.String(string(r)))
}

func printableASCII(r rune) bool { return r >= ' ' && r <= '~' }

// Clean makes plain text safe for one line of the terminal: a control character
// becomes a visible question mark, so that no text can act as a command.
func (t Theme) Clean(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return !printableASCII(r) }) {
		return text
	}
	if t.ASCII {
		text = strings.ReplaceAll(text, " · ", " - ")
	}
	var out strings.Builder
	for _, r := range text {
		switch {
		case printableASCII(r):
			out.WriteRune(r)
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		case !unicode.IsGraphic(r) || r == utf8.RuneError:
			out.WriteByte('?')
		case !t.ASCII:
			out.WriteRune(r)
		case unicode.IsMark(r):
		default:
			if word := spelling(r); word != "" {
				out.WriteString(word)
			} else {
				out.WriteByte('?')
			}
		}
	}
	return out.String()
}

// Guard is the last check on a finished line. It lets colours through, and
// replaces anything else that Clean would not have let pass by one character.
func (t Theme) Guard(line string) string {
	var out strings.Builder
	out.Grow(len(line))
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		switch {
		case printableASCII(r):
			out.WriteByte(line[0])
		case colourLength(line) > 0:
			size = colourLength(line)
			out.WriteString(line[:size])
		case !unicode.IsGraphic(r) || r == utf8.RuneError:
			out.WriteByte('?')
		case t.ASCII:
			out.WriteString((t.Clean(string(r)) + "?")[:1])
		default:
			out.WriteString(line[:size])
		}
		line = line[size:]
	}
	return out.String()
}

// colourLength is the length of the colour sequence that starts s, or 0.
func colourLength(s string) int {
	body, ok := strings.CutPrefix(s, "\x1b[")
	if rest := strings.TrimLeft(body, "0123456789;"); ok && strings.HasPrefix(rest, "m") {
		return len(s) - len(rest) + 1
	}
	return 0
}

// Wrap paints plain text as a block no wider than width. Line breaks are kept.
func (t Theme) Wrap(ink Ink, text string, width int) []string {
	var block []string
	for paragraph := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		for _, line := range wrap(t.Clean(paragraph), max(width, 2)) {
			block = append(block, t.Paint(ink, line))
		}
	}
	return block
}

// unitAhead matches a space and then a unit.
var unitAhead = regexp.MustCompile(`^ (?:[cm]?m|[kMG]?Hz|dB[im]?|[mn]?s|deg|%)(?:$|[ ,.;:)/])`)

// wrap breaks at spaces only, so that a name or a negative number stays whole, and not between a number and its unit.
func wrap(text string, width int) []string {
	var lines []string
	for Width(text) > width {
		head := ansi.Truncate(text, width, "")
		if cut := strings.LastIndexByte(text[:len(head)+1], ' '); cut > 0 {
			head = text[:cut]
			if before := strings.LastIndexByte(head, ' '); before > 0 && isFigure(head[before:]) && unitAhead.MatchString(text[cut:]) {
				head = head[:before]
			}
		}
		if head == "" {
			break
		}
		lines = append(lines, strings.TrimRight(head, " "))
		text = strings.TrimLeft(text[len(head):], " ")
	}
	return append(lines, text)
}

// Hang wraps plain text behind a painted bullet.
func (t Theme) Hang(bullet string, ink Ink, text string, width int) []string {
	block := t.Wrap(ink, text, width-Width(bullet))
	for i := range block {
		block[i] = bullet + block[i]
		bullet = Spaces(Width(bullet))
	}
	return block
}

// Warnings wraps each warning behind an exclamation mark.
func (t Theme) Warnings(warnings []string, width int) []string {
	var block []string
	for _, warning := range warnings {
		block = append(block, t.Hang(t.Paint(Warn, "! "), Plain, warning, width)...)
	}
	return block
}

// Width is the number of columns that painted text takes.
func Width(painted string) int { return ansi.StringWidth(painted) }

// Spaces returns n spaces, or none if n is negative.
func Spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// Cut shortens painted text to width, and shows that it did.
func (t Theme) Cut(painted string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(painted, width, t.Either("…", "~"))
}

// Fit cuts or pads painted text to exactly width.
func (t Theme) Fit(painted string, width int) string {
	used := Width(painted)
	if used > width {
		painted = t.Cut(painted, width)
		used = Width(painted)
	}
	return painted + Spaces(width-used)
}

// Spread puts painted text at both ends of a line. The left gives way first.
func (t Theme) Spread(left, right string, width int) string {
	if right == "" {
		return t.Fit(left, width)
	}
	return t.Fit(t.Fit(left, width-Width(right)-1)+" "+right, width)
}

// Centre indents painted text to the middle of width.
func Centre(painted string, width int) string {
	return Spaces((width-Width(painted))/2) + painted
}
