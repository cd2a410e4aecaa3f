package model

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"antcal/config"
	"antcal/model/internal/method"
	"antcal/model/internal/method/fieldcheck"
	"antcal/model/internal/safefile"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

// LiveCharts returns a live trace between the limit lines of a page, or nil if its method has none.
func LiveCharts(page view.Page, preview *live.Preview) []view.Chart {
	return fieldcheck.Live(page, preview)
}

// RecordBaseline writes a field check's sweep as the baseline of later checks, and returns its path. Unless
// replace is true, an earlier baseline gives an ExistsError. One that is replaced is kept under a dated name.
func (s *Session) RecordBaseline(replace bool) (path string, err error) {
	e, err := s.evidence()
	if err != nil {
		return "", err
	}
	refuse := func(problem string) (string, error) { return "", &config.Error{File: s.Info().Path, Problem: problem} }
	name := fieldcheck.BaselineName(e.input.Job)
	switch {
	case e.input.Job.Method != config.FieldCheck:
		return refuse("is not a field check, so it has no baseline; start from antcal init field-check")
	case name == "":
		return refuse("is judged without a baseline; remove certificate or baseline under [check], and measure again")
	case !strings.EqualFold(filepath.Ext(name), ".csv"):
		return refuse("names " + name + " as its baseline, but one is recorded as CSV; name a .csv file under [check]")
	case e.input.Partial:
		return refuse("is not finished; go on with antcal resume")
	}
	taken := s.Info().Created
	if len(e.records) > 0 {
		taken = e.records[len(e.records)-1].Time
	}
	content, err := method.Baseline(e.input, taken)
	if err != nil {
		return "", err
	}
	path = method.Locate(filepath.Dir(s.jobPath(e.jobText)), name)
	if err = safefile.Create(path, content); !errors.Is(err, fs.ErrExist) {
		return path, err
	}
	old, err := os.ReadFile(path)
	switch {
	case err != nil || bytes.Equal(old, content):
		return path, err
	case e.input.Origin == result.Simulated && !fieldcheck.IsSimulated(old):
		return refuse("is simulated, so it cannot replace the baseline " + path + "; try the simulated bench in another folder")
	case !replace:
		return path, &ExistsError{path: path}
	}
	return path, replaceKeeping(path, old, content)
}

func replaceKeeping(path string, old, content []byte) error {
	stem := strings.TrimSuffix(path, filepath.Ext(path)) + time.Now().Format(".until-2006-01-02")
	err := safefile.Create(stem+".csv", old)
	for n := 2; errors.Is(err, fs.ErrExist); n++ {
		err = safefile.Create(fmt.Sprintf("%s-%d.csv", stem, n), old)
	}
	if err != nil {
		return err
	}
	return safefile.Replace(path, content)
}
