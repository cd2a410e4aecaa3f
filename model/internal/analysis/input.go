// Package analysis holds what every method is given and what they share:
// bands, certificates, budgets and wording.
package analysis

import (
	"fmt"

	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// Input is all that a method may look at.
type Input struct {
	Job *config.Job
	// Sweeps are those in force, in the order of the plan or of the job's files.
	Sweeps []sweep.Sweep
	Files  Files
	// Partial is true while the run has steps left.
	Partial bool
	Origin  result.Origin
	// ScalarBench says, while planning, that a generator and a receiver stand in for the analyser.
	ScalarBench bool
	// ForeignRange says that simulated sweeps come from emulators in another process, whose true gains are not known here.
	ForeignRange bool
	// LoadMismatch is empty unless an error correction on the host leaves one of known size.
	LoadMismatch LoadMismatch
	// Memo may be nil.
	Memo *Memo
}

// Files returns the content of a file that the job names, such as a certificate.
type Files func(name string) ([]byte, error)

// Method turns a job into steps, and sweeps into a result. It touches no hardware.
type Method struct {
	// Plan is called only for a job without data files. Its page holds the warnings and charts to see beforehand.
	Plan func(Input) (plan.Plan, view.Page, error)
	// Analyze need not fill in the result's Method, Origin or Partial.
	Analyze func(Input) (*result.Result, error)
	// Diagnose works with however many sweeps there are, none included.
	Diagnose func(Input, view.Selection) view.Page
	// Attachments names the files that the job needs besides its data and its reference. It may be nil.
	Attachments func(*config.Job) []string
	// Simulate adapts the simulated range to the job. It may be nil.
	Simulate func(*config.Job, *sim.Setup)
	// NeedsPhase names the part of the job that magnitudes alone cannot serve, such as "time gating". It may be empty.
	NeedsPhase string
}

// dataError is a fault of the measured data, where no one line is to blame.
type dataError struct{ error }

func (dataError) BadInput() {}

// DataErrorf returns an error that the user must mend in the data or the job.
func DataErrorf(format string, args ...any) error { return dataError{fmt.Errorf(format, args...)} }
