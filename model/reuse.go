package model

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"antcal/config"
	"antcal/model/internal/host"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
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

// reusable returns the mountings of the earlier run that can serve again: whole, fresh, without the
// exchanged antenna, and made on the same bench. That a step is the same is left to reuse.fill.
func (n succession) reusable(now time.Time) map[int]bool {
	job := n.input.Job
	if n.header.Simulated != n.nextBench.Simulated || rig.IsSim(n.bench.Name) != rig.IsSim(n.nextBench.Name) || !bytes.Equal(n.bench.Content, n.nextBench.Text) {
		return nil
	}
	usable := map[int]bool{}
	for mounting, m := range n.plan.Mountings {
		usable[mounting] = m.Scene.Tx != n.antenna.Name && m.Scene.Rx != n.antenna.Name
	}
	for _, record := range n.records {
		age := now.Sub(record.Time)
		fresh, ofAntennas := age >= 0 && age.Seconds() < float64(job.Next.ReuseFor), record.Tx != "" || record.Rx != ""
		// Sweeps are corrected by the standards or the through of their run, so none outlives those.
		if !fresh && !ofAntennas {
			return nil
		}
		// A calculable pair's two ends are named after the dipole, and not after the job's antenna.
		if !fresh || record.Tx == n.antenna.Name || record.Rx == n.antenna.Name || ofAntennas && job.Method == config.CalculableDipole {
			usable[record.Mounting] = false
		}
	}
	for mounting, ok := range usable {
		if !ok {
			delete(usable, mounting)
		}
	}
	return usable
}

// noteReuse says in a run's result which mountings were not measured for it. It needs s.studyMu held.
func (s *Session) noteReuse(r *result.Result) error {
	var facts []view.Fact
	var oldest, newest time.Time
	last := -1
	for _, record := range s.study.reader.Records() {
		if record.Time.After(newest) {
			newest = record.Time
		}
		if record.ReusedFrom != "" && (oldest.IsZero() || record.Time.Before(oldest)) {
			oldest = record.Time
		}
		if record.ReusedFrom != "" && record.Mounting != last {
			last = record.Mounting
			facts = append(facts, view.Fact{Name: "reused", Value: fmt.Sprintf("%s, from %s of %s",
				s.plan.Mountings[last].Title, filepath.Base(record.ReusedFrom), record.Time.UTC().Format("2006-01-02 15:04 UTC"))})
		}
	}
	if facts == nil {
		return nil
	}
	r.Facts = slices.Concat(r.Facts, facts)
	// They were fresh when the run began, but it may have been left for days.
	if age := newest.Sub(oldest); age.Seconds() > float64(s.study.job.Next.ReuseFor) {
		r.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf(
			"a reused sweep was %.1f h old when the last was taken, which is beyond reuse_for, and the budget has no term for that drift; retake the reused mountings", age.Hours()))
	}
	instruments, err := s.file.Instruments()
	now := measuringInstruments(instruments)
	if before, missing := s.study.files(earlierInstruments); missing == nil && now != "" && string(before) != now {
		r.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf("the reused sweeps were taken with %s, and the others with %s; retake them unless both agree", before, now))
	}
	return err
}

// earlierInstruments names the attachment that says with what the reused sweeps were taken.
const earlierInstruments = "instruments of the reused sweeps"

func measuringInstruments(all []runfile.Instrument) string {
	var names []string
	for _, i := range all {
		if i.Role == rig.Analyzer || i.Role == rig.Receiver || i.Role == rig.Generator {
			names = append(names, strings.TrimSpace(i.Model+" "+i.Serial))
		}
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
}
