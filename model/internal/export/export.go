// Package export turns a result into the files that a laboratory hands on. It writes nothing to the disk.
package export

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/runfile"
	"antcal/model/result"
	"antcal/model/view"
)

// Source is all that an export may say. Nothing writes to it.
type Source struct {
	// Name is the job's, and Path that of the run or the job.
	Name, Path string
	Input      analysis.Input
	JobText    []byte
	Choices    []view.Choice
	// Attachments are the other files that the analysis read.
	Attachments []runfile.Document
	// Result is nil if there is none, which only touchstone can bear.
	Result *result.Result
	// Page draws the diagnostics of a pair or an antenna.
	Page    func(view.Selection) view.Page
	RawHash string
	// Run is nil for a job.
	Run     *Run
	Lab     config.Lab
	Details config.Certificate
	// Doubts concern the reading of the lab profile.
	Doubts []string
	// Program is the version of antcal that exports, at the time Now.
	Program string
	Now     time.Time
}

// Run is what a measurement knows of itself.
type Run struct {
	runfile.Header
	Instruments []runfile.Instrument
	Records     []runfile.Record
	// Correction words the error correction made on the host. It is empty if there was none.
	Correction string
}

// Options pick the part of a result. Their zero values take it as it is.
type Options struct {
	Antenna string
	// StepHz puts the result on the multiples of a frequency.
	StepHz float64
	// FrequencyHz picks the frequency of a pattern or a diagnostic.
	FrequencyHz float64
	// Chart is a chart's title, or a column's key.
	Chart string
	// Subject is the pair or scan of a diagnostic chart.
	Subject string
}

// File is a file of an export. Its Name is empty unless it lies in a folder.
type File struct {
	Name    string
	Content []byte
}

// Format is one kind of export.
type Format struct {
	Name, Summary string
	// Suffix ends a file's name. It has no dot if the export is a folder.
	Suffix string
	// OneAntenna says that a file holds a single antenna.
	OneAntenna bool
	// takes lists the options that mean something to the format.
	takes string
	write func(*task) ([]File, error)
}

// Formats lists the formats, the most used first.
func Formats() []Format {
	return []Format{
		{"pdf", "certificate", ".pdf", false, "antenna step frequency", writePDF},
		{"html", "certificate, as one web page", ".html", false, "antenna step frequency", writeHTML},
		{"csv", "table of results", ".csv", false, "antenna step", writeResult("csv")},
		{"json", "results, budgets and warnings", ".json", false, "antenna step", writeResult("json")},
		{"rs", "antenna factor for R&S receivers", "-rs.csv", true, "antenna step", writeRS},
		{"keysight", "antenna factor for Keysight receivers", "-keysight.csv", true, "antenna step", writeKeysight},
		{"msi", "pattern for planning tools", ".msi", true, "antenna frequency", writeMSI},
		{"svg", "plot, as a drawing", ".svg", false, "antenna step frequency chart", writeSVG},
		{"png", "plot, as a picture", ".png", false, "antenna step frequency chart", writePNG},
		{"touchstone", "raw sweeps and their job, in a folder", "-sweeps", false, "", writeTouchstone},
	}
}

// FindFormat returns the format of a name.
func FindFormat(name string) (Format, error) {
	for _, f := range Formats() {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	names := curve.Map(Formats(), func(f Format) string { return f.Name })
	return Format{}, refuse("there is no format %q; give --format one of: %s", name, strings.Join(names, ", "))
}

// task is one export under way.
type task struct {
	Source
	Options
	// shown is the result for the chosen antenna, on the chosen grid.
	shown *result.Result
	// notes are what the user should know of the export itself.
	notes []string
}

// Write returns the format's files, and notes on them.
func (f Format) Write(s Source, o Options) (files []File, notes []string, err error) {
	given := map[string]bool{"antenna": o.Antenna != "", "step": o.StepHz != 0, "frequency": o.FrequencyHz != 0, "chart": o.Chart != ""}
	for _, option := range []string{"antenna", "step", "frequency", "chart"} {
		if given[option] && !strings.Contains(f.takes, option) {
			return nil, nil, refuse("--%s means nothing to the format %s; leave it out", option, f.Name)
		}
	}
	t := &task{Source: s, Options: o}
	if s.Result != nil {
		if err := t.narrow(); err != nil {
			return nil, nil, err
		}
	}
	files, err = f.write(t)
	return files, distinct(t.notes), err
}

func (t *task) narrow() error {
	shown := *t.Result
	t.shown = &shown
	if t.Antenna != "" {
		shown.Curves = slices.DeleteFunc(slices.Clone(shown.Curves), func(c result.Curve) bool { return c.Antenna != t.Antenna })
		if len(shown.Curves) == 0 {
			return refuse("the result has no antenna %q; give --antenna one of: %s", t.Antenna, strings.Join(antennasOf(t.Result.Curves), ", "))
		}
	}
	if t.StepHz == 0 {
		return nil
	}
	warnings, err := regrid(&shown, t.StepHz)
	t.notes = append(t.notes, warnings...)
	return err
}

func (t *task) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// marks are the words that every page and header of such a result must bear.
func (t *task) marks() (marks []string) {
	for _, caveat := range t.shown.Caveats() {
		marks = append(marks, strings.Fields(caveat)[0])
	}
	return marks
}

// item names an antenna with its serial number.
func (t *task) item(name string) string {
	return strings.TrimSpace(name + " " + t.Input.Job.Antenna(name).Serial)
}

func antennasOf(curves []result.Curve) []string {
	return distinct(curve.Map(curves, func(c result.Curve) string { return c.Antenna }))
}

// distinct keeps the first of each text, and drops empty ones.
func distinct(all []string) (kept []string) {
	for _, text := range all {
		if text != "" && !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}

func writeResult(format string) func(*task) ([]File, error) {
	return func(t *task) ([]File, error) {
		if format == "csv" && len(t.shown.Curves) == 0 {
			return nil, refuse("the result has no figures against frequency; export it as json or pdf")
		}
		var content bytes.Buffer
		err := t.shown.Write(&content, format)
		return []File{{Content: content.Bytes()}}, err
	}
}

func refuse(format string, args ...any) error { return analysis.DataErrorf(format, args...) }

// FileName makes one harmless part of a file's name from any text.
func FileName(text string) string {
	const longest = 60
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	letters := []rune(cmp.Or(strings.Join(words, "-"), "export"))
	return string(letters[:min(len(letters), longest)])
}
