package model

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"antcal/config"
	"antcal/model/internal/engine"
	"antcal/model/internal/host"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// Listing is what there is to work with in a folder.
type Listing struct {
	Jobs []JobEntry
	// Runs has the live ones first, wherever their files are, and then the newest.
	Runs []RunEntry
	// Benches starts with the one that a run would take by itself, if there is one.
	Benches []string
}

// JobEntry is a job file.
type JobEntry struct {
	Path, Method string
	FromFiles    bool
	// Problem says why the job cannot be read.
	Problem string
}

// RunEntry is a run file.
type RunEntry struct {
	Path, Name, Method string
	Created            time.Time
	State              live.State
	Live, Simulated    bool
	Done, Steps        int
	// Problem says why the run cannot be read.
	Problem string
}

// Browse lists a folder's jobs, runs and benches. It reads no sweep and no data file.
func Browse(dir string) Listing {
	listing := Listing{Benches: rig.InPlace(dir)}
	running := host.Live()
	entries, _ := os.ReadDir(dir) // a folder that cannot be read holds nothing to offer
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		switch strings.ToLower(filepath.Ext(path)) {
		case runfile.Extension:
			resolved := host.Resolve(path)
			listing.Runs = append(listing.Runs, runEntry(path, running[resolved].State))
			delete(running, resolved)
		case ".toml":
			listing.addTOML(path)
		}
	}
	for path, status := range running {
		listing.Runs = append(listing.Runs, runEntry(path, status.State))
	}
	slices.SortStableFunc(listing.Runs, func(a, b RunEntry) int {
		switch {
		case a.Live == b.Live:
			return b.Created.Compare(a.Created)
		case a.Live:
			return -1
		}
		return 1
	})
	return listing
}

// LiveRuns returns the paths of this user's live runs.
func LiveRuns() []string { return slices.Sorted(maps.Keys(host.Live())) }

// runEntry takes the state that the run's process tells of, or "" if it has none.
func runEntry(path string, liveState live.State) RunEntry {
	entry := RunEntry{Path: path, Name: filepath.Base(path), State: liveState, Live: liveState != "" && !liveState.Ended()}
	var summary runfile.Summary
	file, err := runfile.Open(path)
	if err == nil {
		defer file.Close()
		summary, err = file.Summary()
	}
	if err != nil {
		entry.Problem = err.Error()
		if info, err := os.Stat(path); err == nil {
			entry.Created = info.ModTime()
		}
		return entry
	}
	entry.Name, entry.Method, entry.Created = summary.Name, summary.Method, summary.Created
	entry.Simulated, entry.Done, entry.Steps = summary.Simulated, summary.Done, summary.Steps
	if !entry.Live {
		entry.State, _ = engine.StateAtRest(summary)
	}
	return entry
}

// These tell a faulty job or bench from a TOML file that is not ours.
var (
	looksLikeJob   = regexp.MustCompile(`(?m)^\s*(method\s*=|\[\[(antenna|data)\]\]|\[frequency\])`)
	looksLikeBench = regexp.MustCompile(`(?m)^\s*\[(analy[sz]er|receiver|generator|axis\.\w+)\]`)
)

func (l *Listing) addTOML(path string) {
	text, err := config.ReadFile(path)
	if err != nil {
		l.Jobs = append(l.Jobs, JobEntry{Path: path, Problem: err.Error()})
		return
	}
	switch job, err := config.ParseJob(path, text); {
	case err == nil:
		l.Jobs = append(l.Jobs, JobEntry{Path: path, Method: job.Method, FromFiles: job.FromFiles()})
	case looksLikeJob.Match(text):
		l.Jobs = append(l.Jobs, JobEntry{Path: path, Problem: err.Error()})
	case looksLikeBench.Match(text):
		if absolute, err := filepath.Abs(path); err == nil && !slices.Contains(l.Benches, absolute) {
			l.Benches = append(l.Benches, absolute)
		}
	}
}
