package model

import (
	"errors"
	"path/filepath"
	"strings"
	"time"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/compare"
	"antcal/model/internal/runfile"
	"antcal/model/result"
)

// CompareOptions narrow a comparison. All may be left out.
type CompareOptions struct {
	// AntennaA and AntennaB pick one antenna of each side. AntennaB defaults to AntennaA.
	AntennaA, AntennaB string
	// Quantity is the key of a column.
	Quantity string
	// Tolerance, if above zero, decides the verdict in place of E_n.
	Tolerance config.Decibels
	// Layout serves a side that is a table.
	Layout config.Layout
}

// Compare returns B less A, where each is a run, a job that needs no measurement, or a certificate's table.
func Compare(pathA, pathB string, o CompareOptions) (*result.Result, error) {
	a, err := readSide(pathA, o.Layout)
	if err != nil {
		return nil, err
	}
	b, err := readSide(pathB, o.Layout)
	if err != nil {
		return nil, err
	}
	return compare.Two(a, b, compare.Options{AntennaA: o.AntennaA, AntennaB: o.AntennaB, Quantity: o.Quantity, ToleranceDB: float64(o.Tolerance)})
}

func readSide(path string, layout config.Layout) (side compare.Side, err error) {
	var s *Session
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == runfile.Extension || runfile.Is(path):
		s, err = openRun(path, Options{})
	case extension == ".toml":
		s, err = Open(path)
	default:
		return compare.Table(path, analysis.Layout(layout))
	}
	if err != nil {
		return side, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	r, err := s.Result()
	return compare.Side{Path: path, Result: r, Job: s.job(), Taken: s.sweepTimes()}, err
}

// sweepTimes returns when each sweep of the last analysis was taken, and nil for a job.
func (s *Session) sweepTimes() []time.Time {
	s.studyMu.Lock()
	defer s.studyMu.Unlock()
	if s.file == nil {
		return nil
	}
	return curve.Map(s.study.reader.Records(), func(r runfile.Record) time.Time { return r.Time })
}

// job returns the session's job, with the choices that were in force at the last analysis.
func (s *Session) job() *config.Job {
	s.studyMu.Lock()
	defer s.studyMu.Unlock()
	return s.study.job
}
