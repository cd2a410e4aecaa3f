package model

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"antcal/config"
	"antcal/model/internal/compare"
	"antcal/model/internal/host"
	"antcal/model/internal/register"
	"antcal/model/internal/runfile"
	"antcal/model/result"
	"antcal/model/view"
)

// mostEarlierResults bounds the analyses that a history costs, and the curves of its charts.
const mostEarlierResults = 12

// AntennaHistory sets the result for one antenna against those of its other finished runs: in this
// run's folder, in the current one, and wherever they are remembered. Simulated and measured ones are never mixed.
func (s *Session) AntennaHistory(name string) (view.Page, error) {
	r, err := s.Result()
	if err != nil {
		return view.Page{}, err
	}
	info, antenna := s.Info(), s.job().Antenna(name)
	now, ok := curveOf(r, name)
	if !ok {
		return view.Page{}, fmt.Errorf("the result has no figures for %q", name)
	}
	runs, warnings := runsOf(antenna, info.Path, r.Origin == result.Simulated)
	others, notes := datedResults(runs)
	warnings = append(warnings, notes...)
	if antenna.Serial == "" && others != nil {
		warnings = append(warnings, name+" has no serial number, so its runs are found by name, and may be of other antennas")
	}
	if r.Partial {
		warnings = append(warnings, "this result is partial")
	}
	page := compare.History(compare.Dated{Curve: now, Time: info.Created, Taken: s.sweepTimes()}, others)
	page.Warnings = append(warnings, page.Warnings...)
	return page, nil
}

// datedResults analyses the first runs on all cores, until it has enough results, and says which it leaves out.
func datedResults(runs []antennaRun) (results []compare.Dated, warnings []string) {
	for len(runs) > 0 && len(results) < mostEarlierResults {
		batch := runs[:min(len(runs), mostEarlierResults-len(results))]
		runs = runs[len(batch):]
		sides, errs := make([]compare.Side, len(batch)), make([]error, len(batch))
		var readers errgroup.Group
		readers.SetLimit(min(runtime.GOMAXPROCS(0), 4)) // each holds a whole run in memory
		for i, run := range batch {
			readers.Go(func() error {
				sides[i], errs[i] = readSide(run.path, config.Layout{})
				return nil
			})
		}
		_ = readers.Wait()
		for i, run := range batch {
			if errs[i] != nil {
				warnings = append(warnings, leftOut(run.path, errs[i]))
			} else if c, ok := curveOf(sides[i].Result, run.antenna); ok {
				results = append(results, compare.Dated{Curve: c, Name: filepath.Base(run.path), Time: run.created, Taken: sides[i].Taken})
			}
		}
	}
	if len(runs) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d older runs are not shown; use antcal compare for those", len(runs)))
	}
	return results, warnings
}

func curveOf(r *result.Result, name string) (result.Curve, bool) {
	at := slices.IndexFunc(r.Curves, func(c result.Curve) bool { return c.Antenna == name && len(c.Columns) > 0 })
	if at < 0 {
		return result.Curve{}, false
	}
	return r.Curves[at], true
}

func leftOut(path string, err error) string {
	return fmt.Sprintf("%s is left out: %s", filepath.Base(path), strings.TrimLeft(strings.TrimPrefix(err.Error(), path), ": "))
}

// antennaRun is a run in which an antenna took part, under the name that it has there.
type antennaRun struct {
	path, antenna       string
	created             time.Time
	simulated, finished bool
}

// runsOf returns the finished runs of an antenna besides one, newest first, and says which it leaves out.
func runsOf(antenna config.Antenna, besides string, simulated bool) (runs []antennaRun, warnings []string) {
	entry, err := register.Find(antenna)
	if err != nil {
		warnings = append(warnings, err.Error())
	}
	paths := entry.Runs
	for _, dir := range []string{filepath.Dir(besides), "."} {
		files, _ := os.ReadDir(dir) // a folder that cannot be read holds nothing to offer
		for _, file := range files {
			if strings.EqualFold(filepath.Ext(file.Name()), runfile.Extension) {
				paths = append(paths, host.Resolve(filepath.Join(dir, file.Name())))
			}
		}
	}
	otherKind := 0
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == host.Resolve(besides) {
			continue
		}
		switch run, err := findAntenna(path, antenna); {
		case err != nil:
			warnings = append(warnings, leftOut(path, err))
		case run.antenna == "":
		case run.simulated != simulated:
			otherKind++
		case !run.finished:
			warnings = append(warnings, leftOut(path, errors.New("it is not finished")))
		default:
			runs = append(runs, run)
		}
	}
	if otherKind > 0 {
		warnings = append(warnings, fmt.Sprintf("simulated and measured runs are never mixed, which leaves out %d %s", otherKind, originOf(!simulated)))
	}
	slices.SortFunc(runs, func(a, b antennaRun) int { return b.created.Compare(a.created) })
	return runs, warnings
}

// findAntenna reads no sweep. The antenna of its outcome is empty if the run is not of this one.
func findAntenna(path string, antenna config.Antenna) (antennaRun, error) {
	file, err := runfile.Open(path)
	if err != nil {
		return antennaRun{}, err
	}
	defer file.Close()
	summary, err := file.Summary()
	if err != nil {
		return antennaRun{}, err
	}
	text, err := file.Document(runfile.Job)
	if err != nil {
		return antennaRun{}, err
	}
	job, err := config.ParseJob(text.Name, text.Content)
	if err != nil {
		return antennaRun{}, err
	}
	run := antennaRun{path: path, created: summary.Created, simulated: summary.Simulated, finished: summary.Done == summary.Steps}
	for _, a := range append(job.Antennas, job.Antenna(antenna.Name)) {
		if register.Identity(a) == register.Identity(antenna) {
			run.antenna = a.Name
		}
	}
	return run, nil
}
