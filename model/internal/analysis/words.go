package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/view"
)

// Hz words a frequency.
func Hz(frequencyHz float64) string { return config.Hertz(frequencyHz).String() }

// Metres words a length.
func Metres(lengthM float64) string { return config.Metres(lengthM).String() }

// Span words a band, such as "1–6 GHz".
func Span(startHz, stopHz float64) string {
	start, stop := Hz(startHz), Hz(stopHz)
	if start == stop {
		return start
	}
	if number, unit, _ := strings.Cut(start, " "); strings.HasSuffix(stop, " "+unit) {
		return number + "–" + stop
	}
	return start + " to " + stop
}

// Points words a grid.
func Points(gridHz []float64) string {
	switch len(gridHz) {
	case 0:
		return "no points"
	case 1:
		return "1 point at " + Hz(gridHz[0])
	}
	return fmt.Sprintf("%d points over %s", len(gridHz), Span(gridHz[0], gridHz[len(gridHz)-1]))
}

// Where words the part of a grid at which a condition holds, such as "at 3–6 GHz". It is empty if there is none.
func Where(gridHz []float64, holds func(i int) bool) string {
	first, last, count := 0, 0, 0
	for i := range gridHz {
		if holds(i) {
			if count == 0 {
				first = i
			}
			last = i
			count++
		}
	}
	switch count {
	case 0:
		return ""
	case last - first + 1:
		return "at " + Span(gridHz[first], gridHz[last])
	}
	return fmt.Sprintf("at %d points within %s", count, Span(gridHz[first], gridHz[last]))
}

// List words names as "a, b and c".
func List(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// Number words a value with the given decimals, and NaN as a dash.
func Number(value float64, decimals int) string {
	if math.IsNaN(value) {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, value)
}

// FrequencyAxis is the X axis of most charts.
var FrequencyAxis = view.Axis{Label: "Frequency", Unit: view.Hertz}

// Select fills in the blanks of a selection on a page that has its subjects and
// frequencies. It returns their indices, or −1 where there are none. The
// subject defaults to the last, which is the one being measured.
func Select(page *view.Page, wanted view.Selection) (subject, frequency int) {
	subject, frequency = slices.Index(page.Subjects, wanted.Subject), -1
	if subject < 0 {
		subject = len(page.Subjects) - 1
	}
	if subject >= 0 {
		page.Selection.Subject = page.Subjects[subject]
	}
	if len(page.FrequencyHz) > 0 {
		frequency = len(page.FrequencyHz) / 2
		if wanted.FrequencyHz > 0 {
			frequency = curve.Nearest(page.FrequencyHz, wanted.FrequencyHz)
		}
		page.Selection.FrequencyHz = page.FrequencyHz[frequency]
	}
	return subject, frequency
}

// Key returns the dotted job key of a field of an array's entry, such as "data.2.file".
func Key(array string, index int, field string) string {
	return fmt.Sprintf("%s.%d.%s", array, index, field)
}

// AppendNew appends those texts that the list does not hold yet.
func AppendNew(texts []string, more ...string) []string {
	for _, text := range more {
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}
