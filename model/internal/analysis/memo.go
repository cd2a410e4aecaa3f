package analysis

import (
	"slices"

	"antcal/config"
	"antcal/model/internal/sweep"
)

// Memo keeps the last outcome of each costly piece of work, so that a new sweep
// or a key press repeats only what changed. It is not safe for concurrent use.
type Memo struct{ entries map[string]memoEntry }

type memoEntry struct {
	job    *config.Job
	sweeps []sweepID
	value  any
	err    error
}

// sweepID tells sweeps apart by where their data lies, as nothing writes to a sweep.
type sweepID struct {
	label   sweep.Label
	complex *complex128
	real    *float64
}

func identify(s *sweep.Sweep) sweepID {
	id := sweepID{label: s.Label}
	for _, values := range [][]complex128{s.S11, s.S21} {
		if len(values) > 0 {
			id.complex = &values[0]
		}
	}
	for _, values := range [][]float64{s.PowerDBm, s.ThresholdDBm, s.GainDBi, s.VoltageDBuV} {
		if len(values) > 0 {
			id.real = &values[0]
		}
	}
	return id
}

// Cached returns work's outcome, calling it only if the job or the sweeps differ from the last call under that key.
func Cached[T any](in Input, key string, sweeps []sweep.Sweep, work func() (T, error)) (T, error) {
	if in.Memo == nil {
		return work()
	}
	ids := make([]sweepID, len(sweeps))
	for i := range sweeps {
		ids[i] = identify(&sweeps[i])
	}
	entry := in.Memo.entries[key]
	if value, ok := entry.value.(T); ok && entry.job == in.Job && slices.Equal(entry.sweeps, ids) {
		return value, entry.err
	}
	value, err := work()
	if in.Memo.entries == nil {
		in.Memo.entries = map[string]memoEntry{}
	}
	in.Memo.entries[key] = memoEntry{in.Job, ids, value, err}
	return value, err
}
