package model

import (
	"errors"
	"fmt"
	"os"

	"antcal/config"
	"antcal/model/internal/host"
	"antcal/model/internal/method"
	"antcal/model/internal/runfile"
	"antcal/model/live"
	"antcal/model/result"
)

// Open opens a run, finished or live, or a job that needs no measurement. It touches no instrument.
func Open(path string) (*Session, error) {
	if runfile.Is(path) {
		return openRun(path, Options{})
	}
	d, err := readJob(Options{Job: path})
	if err != nil {
		return nil, err
	}
	if !d.job.FromFiles() {
		d.files = method.SimFiles(d.job, d.files)
		if err := d.makePlan(result.Computed); err != nil {
			return nil, err
		}
	}
	if len(d.plan.Steps) > 0 {
		return nil, &config.Error{File: path, Problem: "has no [[data]] entries, so it must be measured; use antcal run, then name the run file here"}
	}
	return openJob(d)
}

// Resume goes on with a run from its last stored step. Of the options it takes
// Bench, Trace, Plain, Yes and Retake. A finished run is only opened, unless Retake asks for more.
func Resume(path string, o Options) (*Session, error) {
	if _, err := os.Stat(path); err == nil && !runfile.Is(path) {
		return nil, &config.Error{File: path, Problem: "is not a run file; start a job with antcal run"}
	}
	s, err := openRun(path, o)
	if err != nil {
		return nil, err
	}
	switch state := s.Status().State; {
	case !state.Ended():
		err = fmt.Errorf("%s is live in another process; join it with antcal attach, or end it with antcal stop", path)
	case state != live.Done || len(o.Retake) > 0:
		err = s.restart(o.Retake)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func openJob(d *draft) (*Session, error) {
	s := newSession(live.Info{Path: d.text.Name, Name: d.name, Method: d.job.Method})
	s.status.State = live.Done
	s.study = study{text: d.text, job: d.job, files: d.files, origin: result.Computed, memo: method.NewMemo()}
	if d.job.FromFiles() {
		var err error
		if s.study.sweeps, s.study.origin, err = method.Load(d.job, d.dir); err != nil {
			return nil, err
		}
	}
	s.info.Badge = badge(s.study.origin)
	if info, err := os.Stat(d.text.Name); err == nil {
		s.info.Created = info.ModTime()
	}
	return s, nil
}

func badge(origin result.Origin) string {
	switch origin {
	case result.Simulated:
		return "SIMULATED"
	case result.Computed:
		return "COMPUTED"
	}
	return ""
}

func originOf(simulated bool) result.Origin {
	if simulated {
		return result.Simulated
	}
	return result.Measured
}

func openRun(path string, o Options) (_ *Session, err error) {
	file, err := runfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	summary, err := file.Summary()
	if err != nil {
		return nil, err
	}
	s := newSession(live.Info{Path: path, Name: summary.Name, Method: summary.Method, IsRun: true, Created: summary.Created, Badge: badge(originOf(summary.Simulated))})
	s.file, s.options = file, o
	if s.plan, err = file.Plan(); err != nil {
		return nil, err
	}
	if s.study, err = studyOfRun(file, s.plan); err != nil {
		return nil, err
	}
	if err = s.join(); errors.Is(err, host.ErrNotLive) {
		err = s.readStatus()
	}
	return s, err
}
