package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"antcal/config"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/internal/sweep"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

// study is a session's input to the analysis.
type study struct {
	text runfile.Document
	// job is the text read with the choices.
	job     *config.Job
	choices []view.Choice
	files   method.Files
	origin  result.Origin
	memo    *method.Memo
	sweeps  []sweep.Sweep
	// warnings are the drivers', each once.
	warnings []string
	// reader is nil for a job.
	reader     *runfile.Reader
	correction hostCorrection
	// foreignRange is true unless the run was made on the built-in bench.
	foreignRange bool
}

func studyOfRun(file *runfile.File, p plan.Plan) (study, error) {
	st := study{reader: file.NewReader(p), memo: method.NewMemo()}
	attachments, err := file.Documents(runfile.Attachment)
	if err != nil {
		return st, err
	}
	st.files = func(name string) ([]byte, error) {
		for _, attachment := range attachments {
			if attachment.Name == name {
				return attachment.Content, nil
			}
		}
		return nil, fmt.Errorf("%s holds no copy of %q", file.Path(), name)
	}
	bench, err := file.Document(runfile.Bench)
	if err != nil {
		return st, err
	}
	st.foreignRange = !rig.IsSim(bench.Name)
	if st.correction, err = hostCorrectionOf(attachments, bench); err != nil {
		return st, err
	}
	if st.text, err = file.Document(runfile.Job); err != nil {
		return st, err
	}
	st.job, err = st.parse(nil)
	return st, err
}

func (st *study) parse(choices []view.Choice) (*config.Job, error) {
	var overrides []config.Override
	for _, c := range choices {
		overrides = append(overrides, config.Override{Key: c.Key, Value: c.Value})
	}
	return config.ParseJob(st.text.Name, st.text.Content, overrides...)
}

func (st *study) adopt(choices []view.Choice) error {
	if slices.Equal(choices, st.choices) {
		return nil
	}
	job, err := st.parse(choices)
	if err == nil {
		st.job, st.choices = job, choices
	}
	return err
}

// input brings the study up to date with the run file. It needs s.studyMu held.
func (s *Session) input() (method.Input, error) {
	st := &s.study
	if s.file != nil {
		choices, err := s.file.Choices()
		if err != nil {
			return method.Input{}, err
		}
		if err := st.adopt(choices); err != nil {
			return method.Input{}, err
		}
		kept, err := st.reader.Update()
		if err != nil {
			return method.Input{}, err
		}
		if kept < len(st.sweeps) {
			st.sweeps, st.warnings = nil, nil
		}
		for _, record := range st.reader.Records()[len(st.sweeps):] {
			corrected, err := st.correction.apply(record)
			if err != nil {
				return method.Input{}, err
			}
			st.sweeps = append(st.sweeps, corrected)
			for _, warning := range record.Warnings {
				if !slices.Contains(st.warnings, warning) {
					st.warnings = append(st.warnings, warning)
				}
			}
		}
		// The mark is read after the sweeps, as it is written before them.
		simulated, err := s.file.Simulated()
		if err != nil {
			return method.Input{}, err
		}
		st.origin = originOf(simulated)
	}
	partial := len(st.sweeps) < len(s.plan.Steps) || s.file == nil && slices.ContainsFunc(st.sweeps, func(s sweep.Sweep) bool { return s.Partial })
	return method.Input{
		Job: st.job, Sweeps: slices.Clip(st.sweeps), Files: st.files, Origin: st.origin, Memo: st.memo,
		Partial: partial, ForeignRange: st.foreignRange, LoadMismatch: st.correction.loadMismatch,
	}, nil
}

// analyse keeps a crash in the mathematics from taking the screen, or a run in this process, with it.
func (s *Session) analyse(use func(method.Input) error) (err error) {
	s.studyMu.Lock()
	defer s.studyMu.Unlock()
	defer func() {
		if p := recover(); p != nil {
			s.study.memo = method.NewMemo()
			err = fmt.Errorf("the analysis crashed: %v; the data is safe", p)
		}
	}()
	in, err := s.input()
	if err != nil {
		return err
	}
	return use(in)
}

// Page returns the charts and diagnostics of the data so far. A fault comes as a warning.
func (s *Session) Page(selection view.Selection) (page view.Page) {
	err := s.analyse(func(in method.Input) error {
		page = method.Diagnose(in, selection)
		page.Warnings = slices.Concat(s.correctionWarnings(), page.Warnings, s.study.warnings)
		return nil
	})
	if err != nil {
		return view.Page{Selection: selection, Warnings: []string{err.Error()}}
	}
	return page
}

// Result analyses the data so far. It is marked partial if the run has steps left.
func (s *Session) Result() (r *result.Result, err error) {
	err = s.analyse(func(in method.Input) error {
		shared, err := method.Analyze(in)
		if err != nil && in.Partial && s.file == nil {
			return fmt.Errorf("its files come from a run that had steps left: %w", err)
		}
		if err != nil && in.Partial {
			return fmt.Errorf("%s is a partial run, with %d of %d steps: %w; antcal resume goes on with it", s.file.Path(), len(in.Sweeps), len(s.plan.Steps), err)
		}
		if err != nil {
			return err
		}
		own := *shared
		r = &own
		if s.file == nil {
			return nil
		}
		changes, err := s.instrumentChanges()
		r.Warnings = slices.Concat(r.Warnings, s.correctionWarnings(), s.study.warnings, changes)
		return errors.Join(err, s.noteReuse(r))
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (s *Session) instrumentChanges() (warnings []string, err error) {
	all, err := s.file.Instruments()
	last := map[string]runfile.Instrument{}
	for _, now := range all {
		if before, seen := last[now.Role]; seen && (before.Model != now.Model || before.Serial != now.Serial) {
			warnings = append(warnings, fmt.Sprintf("the %s changed during the run, from %s to %s; retake what the first one measured unless both agree",
				now.Role, strings.TrimSpace(before.Model+" "+before.Serial), strings.TrimSpace(now.Model+" "+now.Serial)))
		}
		last[now.Role] = now
	}
	return warnings, err
}

// Choose replaces keys of the job for the analysis. A run stores the choices, so every later analysis has them.
func (s *Session) Choose(choices []view.Choice) error {
	err := s.analyse(func(method.Input) error {
		merged := slices.Clone(s.study.choices)
		for _, c := range choices {
			merged = slices.DeleteFunc(merged, func(old view.Choice) bool { return old.Key == c.Key })
			if c.Value != "" {
				merged = append(merged, c)
			}
		}
		if s.file == nil {
			return s.study.adopt(merged)
		}
		if _, err := s.study.parse(merged); err != nil {
			return err
		}
		return s.file.Choose(choices)
	})
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.status.Revision++
		s.notify()
	}
	return err
}

// evidence is all that a result rests on, at one moment. Nothing may write to it.
type evidence struct {
	// input has the job with the choices made, the sweeps, and the files that the job names. It has no memo.
	input   method.Input
	jobText runfile.Document
	choices []view.Choice
	// rawHash is the SHA-256 of the raw sweeps: see runfile.Hash.
	rawHash string

	// The rest is empty for a job.
	header      runfile.Header
	plan        plan.Plan
	bench       runfile.Document
	attachments []runfile.Document
	instruments []runfile.Instrument
	events      []live.Event
	// records are the raw sweeps in force, with their times and sources.
	records []runfile.Record
}

func (s *Session) evidence() (e evidence, err error) {
	err = s.analyse(func(in method.Input) error {
		in.Memo = nil
		e = evidence{input: in, jobText: s.study.text, choices: s.study.choices, plan: s.plan}
		if s.file == nil {
			records := make([]runfile.Record, len(in.Sweeps))
			for i, data := range in.Sweeps {
				records[i] = runfile.Record{Step: i, Sweep: data}
			}
			e.rawHash = runfile.Hash(records)
			return nil
		}
		e.records, e.events = s.study.reader.Records(), s.History()
		e.rawHash = runfile.Hash(e.records)
		summary, summaryErr := s.file.Summary()
		bench, benchErr := s.file.Document(runfile.Bench)
		attachments, attachmentsErr := s.file.Documents(runfile.Attachment)
		instruments, instrumentsErr := s.file.Instruments()
		e.header, e.bench, e.attachments, e.instruments = summary.Header, bench, attachments, instruments
		return errors.Join(summaryErr, benchErr, attachmentsErr, instrumentsErr)
	})
	return e, err
}
