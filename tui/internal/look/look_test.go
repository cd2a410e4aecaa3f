package look

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
	"pgregory.net/rapid"

	"antcal/model/view"
)

func TestASCIISpellsSymbolsOut(t *testing.T) {
	got := Theme{ASCII: true}.Clean("a → b · 2D²/λ, θ 5° φ ±0.5 Ω, Müller A₀ 天")
	if want := "a -> b - 2D^2/lambda, theta 5deg phi +/-0.5 ohm, Muller A0 ?"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoTextCanActAsACommand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + "\x1b]0;title\a\x1b[2J\u009b31m\u202e\x9b\r"
		theme := Theme{ASCII: rapid.Bool().Draw(t, "ascii")}
		for _, r := range theme.Clean(text) + ansi.Strip(theme.Guard(text)) {
			if !unicode.IsGraphic(r) || theme.ASCII && r > '~' {
				t.Fatalf("%q got through", r)
			}
		}
	})
}

func TestGuardKeepsOnlyColours(t *testing.T) {
	if got, want := (Theme{}).Guard("\x1b[1;31mred\x1b[m\x1b[2J"), "\x1b[1;31mred\x1b[m?[2J"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWrapLosesNothingAndFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("ab -λ天"))).Draw(t, "text")
		width := rapid.IntRange(2, 20).Draw(t, "width")
		lines := Theme{}.Wrap(Plain, text, width)
		for _, line := range lines {
			if Width(line) > width {
				t.Fatalf("%q is wider than %d", line, width)
			}
		}
		if got := strings.Join(lines, ""); strings.ReplaceAll(got, " ", "") != strings.ReplaceAll(text, " ", "") {
			t.Fatalf("%q became %q", text, lines)
		}
	})
}

func TestPaneHasExactlyItsSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		theme := NewTheme(termenv.ANSI256, rapid.Bool().Draw(t, "ascii"))
		text := rapid.StringOf(rapid.RuneFrom([]rune("ab →天\n"))).Draw(t, "text")
		width, height := rapid.IntRange(0, 40).Draw(t, "width"), rapid.IntRange(0, 6).Draw(t, "height")
		block := theme.Pane(Pane{Title: text, Note: text, Foot: text, Body: theme.Wrap(Bad, text, 50)}, width, height)
		if len(block) != height {
			t.Fatalf("%d lines", len(block))
		}
		for _, line := range block {
			if Width(line) != width {
				t.Fatalf("%q is %d wide", line, Width(line))
			}
		}
	})
}

func TestNarrowTableCutsWordsAndKeepsFigures(t *testing.T) {
	table := view.Table{Header: []string{"term", "dB"}, Rows: [][]string{{"residual reflections", "-12.345"}}, Marked: 1}
	if got, want := (Theme{}).Table(table, 18)[1], "▸residual… -12.345"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoTableLosesAFigureOrOutgrowsItsPane(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringMatching(`[a-z]{0,14}`), 0, 6)
		cells := rapid.SliceOfN(rapid.StringMatching(`-?[0-9]{1,8}|[a-z]{0,30}`), 0, 6)
		table := view.Table{Header: words.Draw(t, "header"), Rows: rapid.SliceOfN(cells, 0, 3).Draw(t, "rows"), Marked: rapid.IntRange(0, 2).Draw(t, "marked")}
		width := rapid.IntRange(22, 60).Draw(t, "width")
		lines := Theme{}.Table(table, width)
		text := strings.Join(lines, "\n")
		if slices.ContainsFunc(lines, func(line string) bool { return Width(line) > width }) {
			t.Fatal(text)
		}
		for _, cell := range slices.Concat(table.Rows...) {
			if isFigure(cell) && !strings.Contains(text, cell) {
				t.Fatalf("%s is missing from\n%s", cell, text)
			}
		}
	})
}

// The contrast ratio is that of WCAG 2, and 3 is its least for graphics and bold text.
func TestEveryColourReadsOnBlackAndOnWhite(t *testing.T) {
	for ink, style := range palette {
		if style.colour == 0 {
			continue
		}
		r, g, b := termenv.ConvertToRGB(termenv.ANSI256Color(style.colour)).LinearRgb()
		luminance := 0.2126*r + 0.7152*g + 0.0722*b
		if least := min((luminance+0.05)/0.05, 1.05/(luminance+0.05)); least < 3 {
			t.Errorf("ink %d has a contrast of %.2f", ink, least)
		}
	}
}

func TestWithoutColourTheChoiceStillStandsOut(t *testing.T) {
	theme := NewTheme(termenv.Ascii, false)
	if got, want := theme.Paint(Selected, "a")+theme.Paint(Series(1), "b"), "\x1b[7ma\x1b[mb"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFiguresAreWordedWithoutSurprises(t *testing.T) {
	for _, c := range [][2]string{
		{Frequency(6e9), "6.000 GHz"}, {Frequency(433.92125e6), "433.92125 MHz"},
		{Uncertainty(0.1146, 2), "0.12"}, {Uncertainty(0.07, 2), "0.07"}, {Uncertainty(0.0004, 2), "0.01"},
		{Number(-0.001, 2), "0.00"}, {Number(math.NaN(), 2), "–"}, {Clock(3725e9), "1:02:05"},
		{Theme{}.Verdict(view.Verdict{Margin: -0.001, Unit: "dB"}, 22)[3], "FAIL, margin  -0.00 dB"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestANumberStaysWithItsUnit(t *testing.T) {
	const text = "Mount them 0.8 m apart, at 3.5 GHz, with 2 more."
	for width := 9; width < len(text); width++ {
		lines := Theme{}.Wrap(Plain, text, width)
		if all := strings.Join(lines, "\n"); !strings.Contains(all, "0.8 m") || !strings.Contains(all, "3.5 GHz") || strings.Join(lines, " ") != text {
			t.Errorf("at %d columns:\n%s", width, all)
		}
	}
}

func TestANamedFigureIsNeverCut(t *testing.T) {
	const value = "included in gain (incident power)"
	for width := 12; width < 60; width++ {
		lines := Theme{}.Pair("mismatch at the port", value, width)
		if got := strings.Join(strings.Fields(strings.Join(lines, " ")), " "); got != "mismatch at the port "+value {
			t.Errorf("at %d columns: %q", width, lines)
		}
	}
}
