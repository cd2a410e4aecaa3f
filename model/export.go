package model

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/correction"
	"antcal/model/internal/export"
	"antcal/model/internal/host"
	"antcal/model/internal/register"
	"antcal/model/internal/runfile"
	"antcal/model/internal/safefile"
	"antcal/model/result"
)

// ExportFormat is a kind of file that Export writes.
type ExportFormat struct {
	Name, Summary string
	// OneAntenna says that a file holds a single antenna.
	OneAntenna bool
}

// ExportFormats lists the formats, the most used first.
func ExportFormats() []ExportFormat {
	return curve.Map(export.Formats(), func(f export.Format) ExportFormat { return ExportFormat{f.Name, f.Summary, f.OneAntenna} })
}

// ExportOptions say what to export, and where.
type ExportOptions struct {
	// Format may be empty if the extension of Out names one.
	Format, Out string
	// Force replaces what is at Out, unless that is a run or an input.
	Force   bool
	Antenna string
	// StepHz, if not zero, puts the result on the multiples of a frequency.
	StepHz float64
	// FrequencyHz and Chart pick a pattern or a plot. Chart is a title or a column's key.
	FrequencyHz float64
	Chart       string
	// Subject is the pair or scan of a diagnostic chart, as a page names it. Empty takes the antenna's, or the first.
	Subject string
	// Lab is the lab profile. Empty means lab.toml beside the session's file, here, or in the user's configuration folder.
	Lab string
	// Details replace keys of the job's [certificate], each as KEY=TEXT.
	Details []string
}

// ExportName proposes a name in the current folder for an export of the session, or of one of its antennas.
func (s *Session) ExportName(format, antenna string) string {
	f, _ := export.FindFormat(format) // Export reports an unknown one
	base := filepath.Base(s.Info().Path)
	return export.FileName(strings.TrimSuffix(base, filepath.Ext(base))+" "+antenna) + f.Suffix
}

// Exported is what there is to say of an export.
type Exported struct {
	// Caveats and Warnings are the result's. Notes concern the export itself.
	Caveats, Warnings, Notes []string
}

// Export writes a file, or for touchstone a folder, whole or not at all. What is at o.Out gives an ExistsError, unless o.Force is set.
func (s *Session) Export(o ExportOptions) (done Exported, err error) {
	format, err := export.FindFormat(cmp.Or(o.Format, strings.TrimPrefix(filepath.Ext(o.Out), ".")))
	if err != nil {
		return done, err
	}
	source, inputs, err := s.exportSource(format, o)
	if err != nil {
		return done, err
	}
	if r := source.Result; r != nil {
		done.Caveats, done.Warnings = r.Caveats(), r.Warnings
	}
	to := target{path: o.Out, force: o.Force, inputs: inputs}
	if err := to.admit(format.Name == "touchstone"); err != nil {
		return done, err
	}
	files, notes, err := format.Write(source, export.Options{Antenna: o.Antenna, StepHz: o.StepHz, FrequencyHz: o.FrequencyHz, Chart: o.Chart, Subject: o.Subject})
	if done.Notes = append(notes, source.Doubts...); err != nil {
		return done, err
	}
	if format.Name == "touchstone" {
		err = to.writeFolder(files, func(draft string) { done.Notes = append(done.Notes, checkExportedJob(draft, source)...) })
		return done, err
	}
	if err = to.writeFile(files[0].Content); err == nil && format.Name == "csv" {
		rememberTable(source, o)
	}
	return done, err
}

// checkExportedJob analyses the exported files, and says so if they do not give the result again.
func checkExportedJob(folder string, source export.Source) []string {
	var again *result.Result
	s, err := Open(filepath.Join(folder, export.JobFile))
	if err == nil {
		again, err = s.Result()
		err = errors.Join(err, s.Close())
	}
	switch {
	case err != nil:
		return []string{"the sweeps are written, but their job gives no result: " + strings.ReplaceAll(err.Error(), folder+string(filepath.Separator), "")}
	case source.Result == nil:
		return nil
	}
	if difference := source.Difference(again); difference != "" {
		return []string{"the sweeps are written, but their job does NOT give the same result: " + difference}
	}
	return nil
}

// rememberTable makes a whole, real table of gains the latest certificate of its antennas.
func rememberTable(source export.Source, o ExportOptions) {
	r := source.Result
	for _, c := range r.Curves {
		if r.Caveats() == nil && r.Method != config.FieldCheck && c.Values(result.Gain) != nil && cmp.Or(o.Antenna, c.Antenna) == c.Antenna {
			_ = register.Remember(source.Input.Job.Antenna(c.Antenna), "", host.Resolve(o.Out)) // a convenience, which must not fail an export
		}
	}
}

// exportSource gathers what an export says, and lists the files that it must not replace.
func (s *Session) exportSource(format export.Format, o ExportOptions) (source export.Source, inputs []string, err error) {
	e, err := s.evidence()
	if err != nil {
		return source, nil, err
	}
	info := s.Info()
	source = export.Source{
		Name: info.Name, Path: info.Path, Input: e.input, JobText: e.jobText.Content, Choices: e.choices, RawHash: e.rawHash,
		Page: s.Page, Program: thisProgram().Version, Now: time.Now(),
	}
	// Raw sweeps are worth having even where they give no result.
	if source.Result, err = s.Result(); err != nil && format.Name != "touchstone" {
		return source, nil, err
	}
	if after, err := s.evidence(); err != nil || after.rawHash != e.rawHash {
		return source, nil, cmp.Or(err, fmt.Errorf("%s took a sweep while it was analysed; pause the run or let it finish, and export again", info.Path))
	}
	for _, name := range attachmentNames(e.input.Job) {
		if content, err := e.input.Files(name); err == nil { // a baseline may not exist yet, and any other has failed the analysis
			source.Attachments = append(source.Attachments, runfile.Document{Name: name, Content: content})
		}
	}
	if s.file != nil {
		source.Run = &export.Run{Header: e.header, Instruments: e.instruments, Records: e.records}
		if c, _ := correction.Attached(e.attachments); c != nil { // a damaged one has failed the opening of the run
			source.Run.Correction = "antcal's own, " + c.Describe(e.header.Created) + " when the run began"
		}
	}
	labPath := cmp.Or(o.Lab, labInPlace(filepath.Dir(info.Path)))
	inputs = append(s.inputPaths(e), labPath)
	if format.Name != "pdf" && format.Name != "html" {
		if o.Lab != "" || len(o.Details) > 0 {
			err = &config.Error{File: "--lab and --detail", Problem: "they fill in a certificate; leave them out, or use the format pdf or html"}
			return source, nil, err
		}
		return source, inputs, nil
	}
	var labErr error
	source.Lab, source.Doubts, labErr = readLab(labPath)
	source.Details, err = e.input.Job.Certificate.With("--detail", o.Details)
	return source, inputs, errors.Join(labErr, err)
}

// labInPlace returns the lab profile that needs no naming, or "".
func labInPlace(dir string) string {
	for _, folder := range safefile.SettingsFolders(dir) {
		path := filepath.Join(folder, "lab.toml")
		if _, err := os.Lstat(path); err == nil {
			return path
		}
	}
	return ""
}

// readLab also doubts a file in a code page, as a wrong guess would garble a name on the certificate.
func readLab(path string) (_ config.Lab, doubts []string, _ error) {
	if path == "" {
		return config.Lab{}, nil, nil
	}
	text, err := config.ReadFile(path)
	if err != nil {
		return config.Lab{}, nil, err
	}
	lab, err := config.ParseLab(path, text)
	if err != nil {
		return config.Lab{}, nil, err
	}
	if raw, err := os.ReadFile(path); err == nil && !utf8.Valid(raw) && !bytes.Contains(raw, []byte{0}) { // UTF-16 has zeros
		doubts = []string{path + " is not UTF-8 and was read as Windows-1252; check its accented letters, or save it as UTF-8"}
	}
	return *lab, doubts, nil
}
