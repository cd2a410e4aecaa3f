package fieldcheck

import (
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/unicode/norm"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/result"
	"antcal/model/view"
)

// recordHint says how a baseline is made.
const recordHint = "press B on the result, or use antcal baseline RUN"

// unsafeInName is compiled on first use, as its letter classes would delay every start.
var unsafeInName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[^\pL\pN_-]+`) })

// BaselineName returns the job's baseline file, or "" if it is judged without one.
func BaselineName(job *config.Job) string {
	switch c := job.Check; {
	case job.Method != config.FieldCheck || c.Certificate != "" || c.Baseline == config.NoBaseline:
		return ""
	case c.Baseline != "":
		return c.Baseline
	}
	checked, _ := job.Checked()
	full := norm.NFC.String(strings.TrimSuffix(checked.Name+"-"+checked.Serial, "-")) // systems differ in how they spell an accent
	letters := []rune(unsafeInName().ReplaceAllString(full, "_"))
	stem := string(letters[:min(len(letters), 48)])
	if stem != full { // two antennas must not come to share a file
		stem += fmt.Sprintf("-%08x", crc32.ChecksumIEEE([]byte(full)))
	}
	return stem + ".baseline.csv"
}

const baselineFormat = "1"

// heading is what a baseline says of itself in its comments. A file from elsewhere says none of it.
type heading struct{ format, antenna, recorded, setUp string }

func headingOf(content []byte) heading {
	comments := datafile.Comments(content)
	after := func(label string) string {
		for _, comment := range comments {
			if text, ok := strings.CutPrefix(comment, label); ok {
				return strings.TrimSpace(text)
			}
		}
		return ""
	}
	return heading{after("Baseline format:"), after("Antenna:"), after("Recorded:"), after("Set-up:")}
}

// text has the comments that headingOf reads.
func (h heading) text() string {
	return fmt.Sprintf("# Baseline format: %s\n# Antenna: %s\n# Recorded: %s\n# Set-up: %s\n", h.format, h.antenna, h.recorded, h.setUp)
}

// sameWords ignores the separators and quotes that a spreadsheet changes in a comment.
func sameWords(a, b string) bool {
	separates := func(r rune) bool { return strings.ContainsRune("\t ,;\"", r) }
	return slices.Equal(strings.FieldsFunc(norm.NFC.String(a), separates), strings.FieldsFunc(norm.NFC.String(b), separates))
}

// setUp words what the coupling depends on, besides the checked antenna.
func setUp(job *config.Job) string {
	if _, companion := job.Checked(); companion.Name != "" {
		return view.Clean("facing " + title(companion) + placing(job.Geometry))
	}
	return "alone"
}

// IsSimulated reports whether a baseline was recorded on a simulated bench.
func IsSimulated(content []byte) bool {
	file, err := datafile.Parse("baseline.csv", content, datafile.Options{})
	return err == nil && file.Declared == string(result.Simulated)
}

// Record returns a result's sweep as the text of a baseline.
func Record(in analysis.Input, taken time.Time) ([]byte, error) {
	got, err := measured(in)
	if err != nil {
		return nil, err
	}
	if got.gridHz == nil {
		return nil, analysis.DataErrorf("the antenna is not measured yet; finish the run first")
	}
	checked, _ := in.Job.Checked()
	text := []byte(heading{baselineFormat, view.Clean(title(checked)), taken.Format(time.RFC3339), setUp(in.Job)}.text() + "frequency_hz")
	var columns [][]float64
	if got.reflection != nil {
		text, columns = append(text, ",s11_db"...), append(columns, curve.Map(got.reflection, decibels))
	}
	if got.levelDB != nil {
		text, columns = append(text, ",s21_db"...), append(columns, got.levelDB)
	}
	// The mark stands in every row, so that it outlives the comments.
	mark := ""
	if in.Origin == result.Simulated || in.Origin == result.Computed {
		text, mark = append(text, ",origin"...), ","+string(in.Origin)
	}
	for i, f := range got.gridHz {
		text = fmt.Appendf(text, "\n%.3f", f)
		for _, column := range columns {
			text = fmt.Appendf(text, ",%.5f", column[i])
		}
		text = append(text, mark...)
	}
	return append(text, '\n'), nil
}
