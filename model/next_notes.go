package model

import (
	"fmt"
	"path/filepath"
	"slices"

	"antcal/model/result"
	"antcal/model/view"
)

// noteReuse says in a run's result which mountings were not measured for it. It needs s.studyMu held.
func (s *Session) noteReuse(r *result.Result) error {
	var facts []view.Fact
	last := -1
	for _, record := range s.study.reader.Records() {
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
	instruments, err := s.file.Instruments()
	now := measuringInstruments(instruments)
	if before, missing := s.study.files(earlierInstruments); missing == nil && now != "" && string(before) != now {
		r.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf("the reused sweeps were taken with %s, and the others with %s; retake them unless both agree", before, now))
	}
	return err
}
