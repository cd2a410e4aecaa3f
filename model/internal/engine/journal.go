package engine

import (
	"fmt"
	"time"

	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// journal is what has not reached the disk yet.
type journal struct {
	// commit yields the outcome of storing the step in progress.measured.
	commit chan error
	events []live.Event
}

func (e *Engine) beginCommit(record runfile.Record) {
	outcome := make(chan error, 1)
	e.journal.commit, e.progress.measured = outcome, record.Step
	go func() {
		defer func() {
			if p := recover(); p != nil {
				outcome <- fmt.Errorf("antcal crashed while storing step %d: %v", record.Step+1, p)
			}
		}()
		outcome <- e.Store.Commit(record)
	}()
}

// awaitCommit returns once the last sweep is on the disk. If it is not, its step is left to do.
func (e *Engine) awaitCommit() error {
	if e.journal.commit == nil {
		return nil
	}
	err := <-e.journal.commit
	index := e.progress.measured
	e.journal.commit, e.progress.measured = nil, -1
	if err != nil {
		return err
	}
	e.progress.commit(index)
	e.status.Revision++
	if m := e.progress.mountings[e.Plan.Steps[index].Mounting]; m.Done == m.Steps {
		e.note("measured", m.Title)
	}
	return nil
}

func (e *Engine) note(kind, text string) {
	e.journal.events = append(e.journal.events, live.Event{Time: time.Now(), Kind: kind, Text: text})
}

// flush writes the events. Those that find no room wait for the next time: it
// takes a sweep that cannot be stored to pause the run.
func (e *Engine) flush() {
	if len(e.journal.events) == 0 {
		return
	}
	e.status.Revision++
	if e.Store.Log(e.status.State, e.status.Cause, e.journal.events) == nil {
		e.journal.events = nil
	}
}
