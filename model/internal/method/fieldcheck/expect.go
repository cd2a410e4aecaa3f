package fieldcheck

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"regexp"
	"strings"
	"time"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/result"
	"antcal/model/view"
)

// recordHint says how a baseline is made.
const recordHint = "press B on the result, or use antcal baseline RUN"

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

// BaselineName returns the job's baseline file, or "" if it is judged without one.
func BaselineName(job *config.Job) string {
	switch c := job.Check; {
	case job.Method != config.FieldCheck || c.Certificate != "" || c.Baseline == config.NoBaseline:
		return ""
	case c.Baseline != "":
		return c.Baseline
	}
	checked, _ := job.Checked()
	full := strings.TrimSuffix(checked.Name+"-"+checked.Serial, "-")
	letters := []rune(unsafeInName.ReplaceAllString(full, "_"))
	stem := string(letters[:min(len(letters), 48)])
	if stem != full { // two antennas must not come to share a file
		stem += fmt.Sprintf("-%08x", crc32.ChecksumIEEE([]byte(full)))
	}
	return stem + ".baseline.csv"
}

// The comments of a baseline that are read again.
const (
	setUpComment    = "# Set-up: "
	recordedComment = "# Recorded: "
	simulatedMark   = "# Simulated, not measured\n"
)

func comment(content []byte, prefix string) string {
	_, rest, _ := bytes.Cut(content, []byte(prefix))
	line, _, _ := bytes.Cut(rest, []byte("\n"))
	return strings.TrimSpace(string(line))
}

// setUp words what the coupling depends on, besides the checked antenna.
func setUp(job *config.Job) string {
	if _, companion := job.Checked(); companion.Name != "" {
		return view.Clean("facing " + title(companion) + placing(job.Geometry))
	}
	return "alone"
}

// IsSimulated reports whether a baseline was recorded on a simulated bench.
func IsSimulated(content []byte) bool { return bytes.HasPrefix(content, []byte(simulatedMark)) }

// Record returns a result's sweep as the text of a baseline.
func Record(in analysis.Input, taken time.Time) ([]byte, error) {
	got, err := measured(in)
	if err != nil {
		return nil, err
	}
	if got.gridHz == nil {
		return nil, analysis.DataErrorf("the antenna is not measured yet; finish the run first")
	}
	var text []byte
	switch in.Origin {
	case result.Simulated:
		text = []byte(simulatedMark)
	case result.Computed:
		text = []byte("# Computed, not measured\n")
	}
	checked, _ := in.Job.Checked()
	text = fmt.Appendf(text, "# Baseline of %s\n%s%s\n%s%s\nfrequency_hz", view.Clean(title(checked)), recordedComment, taken.Format(time.RFC3339), setUpComment, setUp(in.Job))
	var columns [][]float64
	if got.reflection != nil {
		text, columns = append(text, ",s11_db"...), append(columns, curve.Map(got.reflection, decibels))
	}
	if got.levelDB != nil {
		text, columns = append(text, ",s21_db"...), append(columns, got.levelDB)
	}
	for i, f := range got.gridHz {
		text = fmt.Appendf(text, "\n%.3f", f)
		for _, column := range columns {
			text = fmt.Appendf(text, ",%.5f", column[i])
		}
	}
	return append(text, '\n'), nil
}

// expectation is what a sound antenna reads, on the grid of the check.
type expectation struct {
	reading
	// against is "baseline" or "certificate", and empty if there is neither.
	against, source, recorded string
	// awaited is true while the job's baseline does not exist.
	awaited  bool
	warnings []string
}

func expect(in analysis.Input, gridHz []float64) (expectation, error) {
	switch {
	case in.Job.Check.Certificate != "":
		return fromCertificate(in, gridHz)
	case in.Job.Check.Baseline == config.NoBaseline:
		return expectation{}, nil
	}
	return fromBaseline(in, gridHz)
}

func fromBaseline(in analysis.Input, gridHz []float64) (expectation, error) {
	job, name := in.Job, BaselineName(in.Job)
	refuse := func(format string, args ...any) (expectation, error) {
		return expectation{}, job.Errorf("check.baseline", "%s; to record this sweep as the baseline, %s", fmt.Sprintf(format, args...), recordHint)
	}
	content, err := in.Files(name)
	switch {
	case err != nil && job.Check.Baseline != "":
		return refuse("the baseline %s was not found, so check its path", name)
	case err != nil:
		return expectation{awaited: true, warnings: []string{"there is no baseline yet, so the antenna cannot pass; if it is sound, " + recordHint}}, nil
	}
	sweeps, err := datafile.Sweeps(name, content, datafile.Options{})
	if err != nil {
		return refuse("%v", err)
	}
	s, before := sweeps[0], comment(content, setUpComment)
	_, companion := job.Checked()
	switch {
	case len(sweeps) > 1:
		return refuse("%s holds %d sweeps, but a baseline is one", name, len(sweeps))
	case s.Declared == string(result.Simulated) && in.Origin != result.Simulated:
		return refuse("%s is simulated, so it cannot judge a measurement", name)
	case !curve.Covers(s.FrequencyHz, gridHz[0]) || !curve.Covers(s.FrequencyHz, gridHz[len(gridHz)-1]):
		return refuse("%s has %s, but the check spans %s, and a baseline is never extrapolated", name, analysis.Points(s.FrequencyHz), analysis.Span(gridHz[0], gridHz[len(gridHz)-1]))
	case companion.Name != "" && before != "" && before != setUp(job):
		return refuse("%s was recorded %s, but this check is made %s", name, before, setUp(job))
	case companion.Name != "" && s.S21 == nil:
		return refuse("%s holds no S21 to judge the coupling by", name)
	case companion.Name == "" && s.S11 == nil:
		return refuse("%s holds no S11 to judge VSWR by", name)
	}
	stored, err := readingOf(s)
	if err != nil {
		return refuse("%v", err)
	}
	e := expectation{against: "baseline", source: name}
	if at, err := time.Parse(time.RFC3339, comment(content, recordedComment)); err == nil {
		e.recorded = at.Format(time.DateOnly)
	}
	if stored.reflection != nil {
		e.reflection = curve.Interpolate(s.FrequencyHz, stored.reflection, gridHz)
	}
	if companion.Name != "" {
		e.levelDB = curve.Interpolate(s.FrequencyHz, stored.levelDB, gridHz)
	}
	if s.Declared == string(result.Computed) {
		e.warnings = append(e.warnings, name+" is computed, not measured")
	}
	return e, nil
}

func fromCertificate(in analysis.Input, gridHz []float64) (expectation, error) {
	const key = "check.certificate"
	job := in.Job
	checked, companion := job.Checked()
	own := config.Reference{Antenna: checked.Name, File: job.Check.Certificate, Layout: job.Check.Layout}
	known, err := analysis.CertifiedBy(in, key, own, gridHz)
	if err != nil {
		return expectation{}, err
	}
	content, err := in.Files(own.File)
	if err != nil {
		return expectation{}, job.Errorf(key, "%v", err)
	}
	options := analysis.Layout(own.Layout)
	options.Antenna = own.Antenna
	table, err := datafile.Certificate(own.File, content, options)
	switch {
	case err != nil:
		return expectation{}, err
	case table.Declared == string(result.Simulated) && in.Origin != result.Simulated:
		return expectation{}, job.Errorf(key, "%s is simulated, so it cannot judge a measurement; name the antenna's real certificate", own.File)
	case table.VSWR == nil && companion.Name == "":
		return expectation{}, job.Errorf(key, "%s has no vswr column, and gain needs a companion; add one of them", own.File)
	}
	path, err := pathDB(in, gridHz)
	e := expectation{against: "certificate", source: own.File}
	e.levelDB = combine(known.GainDBi, 1, path)
	if table.VSWR != nil {
		e.reflection = curve.Interpolate(table.FrequencyHz, curve.Map(table.VSWR, agreement.Reflection), gridHz)
	}
	return e, err
}
