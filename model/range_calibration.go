package model

import (
	"bytes"
	"errors"

	"antcal/config"
	"antcal/model/internal/method"
	"antcal/model/internal/runfile"
)

// jobFiles reads the files that a job in dir names. A run that is named as the range calibration
// is read as its result, which holds the calibration and is all that the new run needs a copy of.
func jobFiles(job *config.Job, dir string) method.Files {
	disk := method.DiskFiles(dir)
	return func(name string) (_ []byte, err error) {
		path := method.Locate(dir, name)
		if name != job.Range.Calibration || !runfile.Is(path) {
			return disk(name)
		}
		earlier, err := openRun(path, Options{})
		if err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, earlier.Close()) }()
		r, err := earlier.Result()
		if err != nil {
			return nil, err
		}
		var table bytes.Buffer
		err = r.Write(&table, "csv")
		return table.Bytes(), err
	}
}
