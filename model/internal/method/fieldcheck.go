package method

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"antcal/config"
	"antcal/model/internal/method/fieldcheck"
)

// checkFiles leaves out a baseline that does not exist yet, as the run may be the one to record it.
func checkFiles(job *config.Job) []string {
	if job.Check.Certificate != "" {
		return []string{job.Check.Certificate}
	}
	name := fieldcheck.BaselineName(job)
	if _, err := os.Stat(Locate(filepath.Dir(job.File()), name)); name == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return []string{name}
}

// Baseline returns the sweep of a field check as the text of a baseline.
func Baseline(in Input, taken time.Time) ([]byte, error) {
	in, err := overThrough(in)
	if err != nil {
		return nil, err
	}
	return fieldcheck.Record(in, taken)
}
