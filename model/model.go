// Package model is the door to calibrations: it starts and resumes runs, and
// opens runs and jobs for analysis. Its exported names serve the antcal command.
package model

import (
	"io"
	"sync/atomic"

	"antcal/model/internal/host"
	"antcal/model/internal/rig"
)

// SimBench names the built-in simulated bench, paced for watching.
const SimBench = rig.Sim

// Program describes the executable that uses this package.
type Program struct {
	// Version is recorded in each run.
	Version string
	// HostArguments, followed by a run's path, make the executable call
	// ServeRun. Without them, runs live in the process that starts them.
	HostArguments []string
}

var program atomic.Pointer[Program]

// SetProgram is called once, before any run starts.
func SetProgram(p Program) { program.Store(&p) }

func thisProgram() Program {
	if p := program.Load(); p != nil {
		return *p
	}
	return Program{Version: "unknown"}
}

// ServeRun holds a run for the process that started this one, and returns when the run ends.
func ServeRun(stdin io.Reader, stdout io.Writer) error { return host.Serve(stdin, stdout) }
