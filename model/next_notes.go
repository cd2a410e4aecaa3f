package model

import (
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"antcal/model/result"
	"antcal/model/view"
)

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
