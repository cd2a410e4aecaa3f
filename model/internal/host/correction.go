package host

import (
	"time"

	"antcal/config"
	"antcal/model/internal/correction"
	"antcal/model/internal/engine"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// takeCorrection puts the run's own copy of its correction in force, whatever
// the bench names now, and returns the events that say so.
func (h *Host) takeCorrection(file *runfile.File, job *config.Job, c *engine.Config) ([]live.Event, error) {
	attachments, err := file.Documents(runfile.Attachment)
	if err != nil {
		return nil, err
	}
	used, err := correction.Attached(attachments)
	if used == nil {
		return nil, err
	}
	now, maxAge := time.Now(), correction.MaxAge(job.Sweep.CorrectionChoice, h.bench.CorrectionChoice)
	if err := used.Admit(now, maxAge, h.bench.Simulated); err != nil {
		return nil, &runfile.Error{Path: file.Path(), Problem: "cannot go on with its correction, so start a new run: " + err.Error()}
	}
	c.Rig.UseCorrection(used)
	events := []live.Event{{Time: now, Kind: "correction", Text: used.Describe(now)}}
	for _, warning := range used.Warnings(c.Plan, now, maxAge) {
		events = append(events, live.Event{Time: now, Kind: "note", Text: warning})
	}
	return events, nil
}
