package model

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"antcal/config"
	"antcal/model/internal/export"
	"antcal/model/internal/host"
	"antcal/model/internal/method"
	"antcal/model/internal/method/fieldcheck"
	"antcal/model/internal/runfile"
	"antcal/model/internal/safefile"
)

// inputPaths lists the files and folders that the session's result was made from, where they still are.
func (s *Session) inputPaths(e evidence) []string {
	job := s.jobPath(e.jobText)
	paths, names := []string{s.Info().Path, job, e.bench.Name}, attachmentNames(e.input.Job)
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

// attachmentNames lists what an analysis may read besides the sweeps, wherever the job's folder is now.
func attachmentNames(job *config.Job) []string {
	names := slices.Compact(slices.Sorted(slices.Values(append(method.Attachments(job), fieldcheck.BaselineName(job)))))
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// target is where an export goes.
type target struct {
	path   string
	force  bool
	inputs []string
}

// admit refuses a place that must not, or may not yet, be written to.
func (t target) admit(isFolder bool) error {
	refuse := func(problem string) error { return &config.Error{File: t.path, Problem: problem} }
	there, err := os.Stat(t.path)
	exists := err == nil
	if folder, err := os.Stat(filepath.Dir(filepath.Clean(t.path))); err != nil || !folder.IsDir() || t.path == "" {
		return refuse("its folder does not exist; make it first, or choose another path")
	}
	switch {
	case isRunName(t.path) || exists && there.Mode().IsRegular() && runfile.Is(t.path):
		return refuse("is a run's file, or named like one, and an export never takes its place; choose another name")
	case !isFolder && (exists && !there.Mode().IsRegular() || os.IsPathSeparator(t.path[len(t.path)-1])):
		return refuse("is a folder or a device; name a file")
	case !exists:
		return nil
	case touchesAny(t.path, t.inputs):
		return refuse("belongs to what this result is made from, and an export never replaces that; choose another name")
	case isFolder && !there.IsDir():
		return refuse("is a file, but the sweeps go in a folder; choose another name")
	}
	if isFolder {
		switch count, foreign := surveyFolder(t.path); {
		case foreign != "":
			return refuse("holds " + foreign + ", which is not as an export wrote it, so the folder is never replaced; name a new one")
		case count == 0:
			return nil
		}
	}
	if !t.force {
		return &ExistsError{path: t.path}
	}
	return nil
}

func (t target) writeFile(content []byte) error {
	if t.force {
		return safefile.Replace(t.path, content)
	}
	err := safefile.Create(t.path, content)
	if errors.Is(err, fs.ErrExist) {
		return &ExistsError{path: t.path}
	}
	return err
}

// surveyFolder counts a folder's files, and names one that an earlier export did not write or that has changed since.
func surveyFolder(path string) (count int, foreign string) {
	folder := os.DirFS(path)
	list, _ := fs.ReadFile(folder, export.ListFile) // without it, every file is foreign
	listed := map[string]bool{}
	for line := range strings.Lines(string(list)) {
		listed[line] = true
	}
	_ = fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			return nil
		}
		if count++; err == nil && entry.Type().IsRegular() {
			content, err := fs.ReadFile(folder, name)
			if name == export.ListFile || err == nil && listed[export.ListLine(export.File{Name: name, Content: content})] {
				return nil
			}
		}
		foreign = name
		return fs.SkipAll
	})
	return count, foreign
}

// writeFolder fills a hidden folder, lets check see it, and then gives it its name.
func (t target) writeFolder(files []export.File, check func(draft string)) (err error) {
	defer func() {
		if err != nil {
			err = safefile.Unwritable(t.path, err)
		}
	}()
	path := host.Resolve(t.path)
	draft := safefile.Draft(path)
	defer os.RemoveAll(draft)
	var writers errgroup.Group
	writers.SetLimit(16) // each waits for the disk
	for _, f := range files {
		writers.Go(func() error {
			name := filepath.Join(draft, filepath.FromSlash(f.Name))
			if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
				return err
			}
			return safefile.Create(name, f.Content)
		})
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	check(draft)
	if err := t.admit(true); err != nil { // it may have changed meanwhile
		return err
	}
	old := draft + ".old"
	if err := os.Rename(path, old); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(draft, path)
	} else if err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return errors.Join(err, os.Rename(old, path))
	}
	return os.RemoveAll(old)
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
