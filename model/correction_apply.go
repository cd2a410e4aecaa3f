package model

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/correction"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/internal/sweep"
)

// chooseCorrection fits the plan to the correction that the job or its bench names, if any.
func (d *draft) chooseCorrection() error {
	if d.benchErr != nil || rig.IsSim(d.bench.Name) {
		return nil // the built-in analyser has no errors to correct
	}
	name := cmp.Or(d.job.Sweep.Correction, d.bench.Correction)
	if name == "" || name == config.NoCorrection {
		return nil
	}
	if !slices.ContainsFunc(d.plan.Steps, func(s plan.Step) bool { return s.Reading == plan.Network }) {
		if d.job.Sweep.Correction != "" {
			return d.job.Errorf("sweep.correction", "a correction is of an analyser's sweeps, and this job takes none on this bench; remove it")
		}
		return nil
	}
	now, maxAge := time.Now(), correction.MaxAge(d.job.Sweep.CorrectionChoice, d.bench.CorrectionChoice)
	c, err := correction.Load(name)
	if err == nil {
		err = c.Admit(now, maxAge, d.bench.Simulated)
	}
	if err == nil && c.Kind == correction.Response && needsReflection(d.job) {
		err = fmt.Errorf("the job needs S11, which the through response %q cannot give; make it again with: antcal correct %s --kind enhanced", name, name)
	}
	if err == nil {
		d.plan, err = c.Fit(d.plan)
	}
	switch {
	case err != nil && d.job.Sweep.Correction != "":
		return d.job.Errorf("sweep.correction", "%v", err)
	case err != nil:
		return d.bench.Errorf("correction", "%v", err)
	}
	d.page.Warnings = append(d.page.Warnings, c.Warnings(d.plan, now, maxAge)...)
	content, err := c.Encode()
	d.correction = []runfile.Document{{Name: correction.AttachmentName, Content: content}}
	return err
}

// needsReflection reports whether a job's analysis would fail without S11. Others only lose a figure.
func needsReflection(job *config.Job) bool {
	switch job.Method {
	case config.FieldCheck:
		_, companion := job.Checked()
		return companion.Name == "" || job.Check.MaxVSWR > 0
	case config.Pattern:
		return job.Pattern.Net() && job.Pattern.VSWR == 0
	}
	return false
}

// sameCorrection reports whether raw sweeps of one run mean the same in another.
func sameCorrection(a, b []runfile.Document) bool {
	return bytes.Equal(correction.AttachedFile(a), correction.AttachedFile(b))
}

// hostCorrection is a run's correction as its analysis uses it. Its zero value corrects nothing.
type hostCorrection struct {
	corrector *correction.Corrector
	// benchChoice is that of the run's latest bench.
	benchChoice  config.CorrectionChoice
	loadMismatch method.LoadMismatch
}

func hostCorrectionOf(attachments []runfile.Document, bench runfile.Document) (hostCorrection, error) {
	c, err := correction.Attached(attachments)
	if c == nil {
		return hostCorrection{}, err
	}
	h := hostCorrection{corrector: &correction.Corrector{Correction: c}}
	h.loadMismatch = method.LoadMismatch{FrequencyHz: c.FrequencyHz, StandardDB: c.LoadMismatchStandardDB()}
	if parsed, err := config.ParseBench(bench.Name, bench.Content); err == nil {
		h.benchChoice = parsed.CorrectionChoice
	}
	return h, nil
}

// apply returns a record's sweep as the analysis is to see it.
func (h hostCorrection) apply(record runfile.Record) (s sweep.Sweep, err error) {
	s = record.Sweep
	if h.corrector == nil || s.S21 == nil {
		return s, nil
	}
	if s.Trace, err = h.corrector.Apply(s.Trace); err != nil {
		return s, fmt.Errorf("%s: %w", s.Source, err)
	}
	return s, nil
}

// correctionWarnings judges the correction as it was at the run's last sweep. It needs s.studyMu held.
func (s *Session) correctionWarnings() []string {
	h := s.study.correction
	if h.corrector == nil {
		return nil
	}
	var warnings []string
	if slices.ContainsFunc(s.study.reader.Records(), func(r runfile.Record) bool { return r.S21 != nil && r.Correction == instruments.CorrectionUnknown }) {
		warnings = append(warnings, "the analyser does not tell whether its own correction is on; check that it is off, or the sweeps are corrected twice")
	}
	last := s.Info().Created
	for _, record := range s.study.reader.Records() {
		if record.Time.After(last) {
			last = record.Time
		}
	}
	return append(warnings, h.corrector.Warnings(s.plan, last, correction.MaxAge(s.study.job.Sweep.CorrectionChoice, h.benchChoice))...)
}
