package model

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"antcal/config"
	"antcal/model/internal/runfile"
	"antcal/model/internal/safefile"
)

// ReadDraft opens a job file for editing.
func ReadDraft(path string) (config.Draft, error) {
	text, err := config.ReadFile(path)
	if err != nil {
		return config.Draft{}, err
	}
	return config.NewDraft(path, text)
}

// SaveJob writes a job file whole or not at all, and remembers its antennas; if only that fails, it
// says so in the note. Opened is the text that was read from this path, or nil for a new file.
// Unless replace is true, any other content there gives an ExistsError.
func SaveJob(path string, text, opened []byte, replace bool) (note string, err error) {
	if runfile.Is(path) {
		return "", &config.Error{File: path, Problem: "is a run, which is never overwritten; use another name"}
	}
	if err = safefile.Create(path, text); errors.Is(err, fs.ErrExist) {
		if present, unreadable := ReadDraft(path); !replace && (opened == nil || unreadable != nil || !bytes.Equal(present.Text(), opened)) {
			return "", &ExistsError{path: path, changed: opened != nil}
		}
		err = safefile.Replace(path, text)
	}
	if err != nil {
		return "", err
	}
	if job, invalid := config.ParseJob(path, text); invalid == nil {
		if err := rememberAntennas(job, ""); err != nil {
			return fmt.Sprintf("its antennas are not remembered: %v", err), nil
		}
	}
	return "", nil
}

// jobPath finds the file that a session's job came from. A run knows it only by the
// name that was typed, which may have been relative to the run's folder or to this one.
func (s *Session) jobPath(job runfile.Document) string {
	begunHere := s.options.Job != "" || s.options.Template != ""
	if s.file == nil || begunHere || filepath.IsAbs(job.Name) {
		return job.Name
	}
	candidates := []string{filepath.Join(filepath.Dir(s.file.Path()), job.Name), job.Name}
	for _, path := range candidates {
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return candidates[0]
}
