package link

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// noValue is the least of the numbers by which SCPI writes infinity (9.9e37) and not-a-number (9.91e37).
const noValue = 9.8e37

// Quote shows an instrument's text in a message: shortened, and with control characters escaped.
func Quote(text string) string {
	const longest = 80
	if len(text) > longest {
		return strconv.QuoteToASCII(text[:longest]) + "..."
	}
	return strconv.QuoteToASCII(text)
}

// Printable keeps the printable ASCII characters of an instrument's text, for a field of an identity.
func Printable(text string) string {
	const longest = 120
	kept := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return -1
		}
		return r
	}, text)
	return strings.TrimSpace(kept[:min(len(kept), longest)])
}

// Number parses a finite decimal number in a reply.
func Number(text string) (float64, error) {
	text = strings.TrimSpace(text)
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(text, "xX_") {
		return 0, OutOfStep("expected a number, got %s", Quote(text))
	}
	return value, nil
}

// Numbers parses each field with Number.
func Numbers(fields []string) ([]float64, error) {
	values := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		if values[i], err = Number(field); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// IsValue reports whether a number is a measurement: finite, and not a mark for "no value".
func IsValue(x float64) bool { return math.Abs(x) < noValue }

// Decimal writes a number for a command, exactly and without an exponent.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// VersionAtLeast compares the first dotted number in a text, such as "v1.2.52-beta", with the given parts.
func VersionAtLeast(text string, least ...int) bool {
	var parts []int
	for field := range strings.SplitSeq(regexp.MustCompile(`\d+(\.\d+)+`).FindString(text), ".") {
		part, _ := strconv.Atoi(field)
		parts = append(parts, part)
	}
	return slices.Compare(parts, least) >= 0
}
