package model

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"antcal/config"
	"antcal/model/internal/host"
	"antcal/model/internal/plan"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// reuse copies sweeps of an earlier run into a new one.
type reuse struct {
	from *Session
	// keep is asked about each step of the new plan for which the earlier run has a sweep of just
	// the same scene, axes, stimulus and label. It decides whether the antennas are the same and the sweep is fresh.
	keep func(step plan.Step, earlier runfile.Record) bool
}

func stepKey(p plan.Plan, index int) string {
	step := p.Steps[index]
	scene := p.Mountings[step.Mounting].Scene
	step.Mounting = 0
	key, _ := json.Marshal(struct { // plans are stored as JSON, so they marshal
		plan.Scene
		Step plan.Step
	}{scene, step})
	return string(key)
}

func (r *reuse) fill(c *runfile.Contents) error {
	earlier, err := r.from.evidence()
	if err != nil {
		return err
	}
	if !sameCorrection(earlier.attachments, c.Attachments) {
		return nil // raw sweeps hold only with the correction that they were measured under
	}
	source := host.Resolve(r.from.Info().Path)
	byKey := map[string][]runfile.Record{}
	for _, record := range earlier.records {
		key := stepKey(earlier.plan, record.Step)
		byKey[key] = append(byKey[key], record)
	}
	counts := make([]int, len(c.Plan.Mountings))
	for index, step := range c.Plan.Steps {
		key := stepKey(c.Plan, index)
		if len(byKey[key]) == 0 || !r.keep(step, byKey[key][0]) {
			continue
		}
		record := byKey[key][0]
		byKey[key] = byKey[key][1:]
		record.Step, record.Mounting, record.Take, record.ReusedFrom = index, step.Mounting, 0, cmp.Or(record.ReusedFrom, source)
		c.Reused = append(c.Reused, record)
		counts[step.Mounting]++
	}
	if len(c.Reused) > 0 && earlier.header.Simulated != c.Simulated {
		return &config.Error{File: source, Problem: "simulated and measured sweeps cannot share a run; measure everything afresh"}
	}
	for mounting, count := range counts {
		if count > 0 {
			text := fmt.Sprintf("%s: %d of its sweeps, from %s", c.Plan.Mountings[mounting].Title, count, source)
			c.Events = append(c.Events, live.Event{Time: time.Now(), Kind: "reused", Text: text})
		}
	}
	return nil
}
