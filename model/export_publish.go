package model

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"antcal/config"
	"antcal/model/internal/export"
	"antcal/model/internal/method"
	"antcal/model/internal/runfile"
	"antcal/model/internal/safefile"
)

// inputPaths lists the files and folders that the session's result was made from, where they still are.
func (s *Session) inputPaths(e evidence) []string {
	job := s.jobPath(e.jobText)
	paths, names := []string{s.Info().Path, job, e.bench.Name}, method.Attachments(e.input.Job)
	for _, d := range e.input.Job.Data {
		names = append(names, d.File, d.PhaseFile, d.Blocked, d.Through)
	}
	for _, name := range names {
		if name != "" {
			paths = append(paths, method.Locate(filepath.Dir(job), name))
		}
	}
	return paths
}

// publish puts an export on the disk.
func publish(path string, files []export.File, force bool, inputs []string) error {
	refuse := func(problem string) error { return &config.Error{File: path, Problem: problem} }
	there, absent := os.Stat(path)
	if folder, err := os.Stat(filepath.Dir(filepath.Clean(path))); err != nil || !folder.IsDir() {
		return refuse("its folder does not exist; make it first, or choose another path")
	}
	switch {
	case isRunName(path) || absent == nil && there.Mode().IsRegular() && runfile.Is(path):
		return refuse("is a run's file, or named like one, and an export never takes its place; choose another name")
	case absent == nil && touchesAny(path, inputs):
		return refuse("belongs to what this result is made from, and an export never replaces that; choose another name")
	case absent == nil && !there.Mode().IsRegular() || os.IsPathSeparator(path[len(path)-1]):
		return refuse("is a folder or a device; name a file")
	case force && absent == nil:
		return safefile.Replace(path, files[0].Content)
	}
	err := safefile.Create(path, files[0].Content)
	if errors.Is(err, fs.ErrExist) {
		return &ExistsError{Path: path}
	}
	return err
}

// isRunName also knows the files that SQLite keeps beside a run.
func isRunName(path string) bool {
	return slices.Contains([]string{"", "-wal", "-shm", "-journal"}, strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), runfile.Extension)) && filepath.Ext(path) != ""
}

// touchesAny reports whether path is one of the inputs under any name, lies in one, or holds one.
func touchesAny(path string, inputs []string) bool {
	same := func(a, b string) bool {
		first, errA := os.Stat(a)
		second, errB := os.Stat(b)
		return errA == nil && errB == nil && os.SameFile(first, second)
	}
	folder := func(name string) string {
		if target, err := filepath.EvalSymlinks(name); err == nil {
			name = target
		}
		return filepath.Dir(name)
	}
	own := folder(path)
	return slices.ContainsFunc(inputs, func(input string) bool {
		return input != "" && (same(path, input) || same(own, input) || same(path, folder(input)))
	})
}
