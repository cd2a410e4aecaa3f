package fieldcheck

import (
	"fmt"
	"slices"
	"time"

	"antcal/compute/agreement"
	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/result"
	"antcal/model/view"
)

// expectation is what a sound antenna reads, on the grid of the check.
type expectation struct {
	reading
	// against is "baseline" or "certificate", and empty if there is neither.
	against, source, recorded string
	// awaited is true while the job's baseline does not exist.
	awaited  bool
	warnings []string
}

func expect(in analysis.Input, gridHz []float64) (expectation, error) {
	switch {
	case in.Job.Check.Certificate != "":
		return fromCertificate(in, gridHz)
	case in.Job.Check.Baseline == config.NoBaseline:
		return expectation{}, nil
	}
	return fromBaseline(in, gridHz)
}

func fromBaseline(in analysis.Input, gridHz []float64) (expectation, error) {
	job, name := in.Job, BaselineName(in.Job)
	refuse := func(format string, args ...any) (expectation, error) {
		return expectation{}, job.Errorf("check.baseline", "%s; to record this sweep as the baseline, %s", fmt.Sprintf(format, args...), recordHint)
	}
	content, err := in.Files(name)
	switch {
	case err != nil && job.Check.Baseline != "":
		return refuse("the baseline %s was not found, so check its path", name)
	case err != nil:
		return expectation{awaited: true, warnings: []string{"there is no baseline yet, so the antenna cannot pass; if it is sound, " + recordHint}}, nil
	}
	said := headingOf(content)
	if said.format != "" && said.format != baselineFormat {
		return expectation{}, job.Errorf("check.baseline", "%s has format %.20s, which needs a newer antcal", name, said.format)
	}
	sweeps, err := datafile.Sweeps(name, content, datafile.Options{})
	if err != nil {
		return refuse("%v", err)
	}
	s := sweeps[0]
	checked, companion := job.Checked()
	switch {
	case len(sweeps) > 1:
		return refuse("%s holds %d sweeps, but a baseline is one", name, len(sweeps))
	case s.Declared == string(result.Simulated) && in.Origin != result.Simulated:
		return refuse("%s is simulated, so it cannot judge a measurement", name)
	case !curve.Covers(s.FrequencyHz, gridHz[0]) || !curve.Covers(s.FrequencyHz, gridHz[len(gridHz)-1]):
		return refuse("%s has %s, but the check spans %s, and a baseline is never extrapolated", name, analysis.Points(s.FrequencyHz), analysis.Span(gridHz[0], gridHz[len(gridHz)-1]))
	case companion.Name != "" && said.setUp != "" && !sameWords(said.setUp, setUp(job)):
		return refuse("%s was recorded %s, but this check is made %s", name, said.setUp, setUp(job))
	case companion.Name != "" && s.S21 == nil:
		return refuse("%s holds no S21 to judge the coupling by", name)
	case companion.Name == "" && s.S11 == nil:
		return refuse("%s holds no S11 to judge VSWR by", name)
	}
	stored, err := readingOf(s)
	if err != nil {
		return refuse("%v", err)
	}
	e := expectation{against: "baseline", source: name}
	if at, err := time.Parse(time.RFC3339, said.recorded); err == nil {
		e.recorded = at.Format(time.DateOnly)
	}
	if stored.reflection != nil {
		e.reflection = curve.Interpolate(s.FrequencyHz, stored.reflection, gridHz)
	}
	if companion.Name != "" {
		e.levelDB = curve.Interpolate(s.FrequencyHz, stored.levelDB, gridHz)
	}
	if said.antenna != "" && !sameWords(said.antenna, view.Clean(title(checked))) {
		e.warnings = append(e.warnings, fmt.Sprintf("%s is the baseline of %s, and not of %s", name, said.antenna, title(checked)))
	}
	if s.Declared == string(result.Computed) {
		e.warnings = append(e.warnings, name+" is computed, not measured")
	}
	return e, nil
}

func fromCertificate(in analysis.Input, gridHz []float64) (expectation, error) {
	const key = "check.certificate"
	job := in.Job
	checked, companion := job.Checked()
	own := config.Reference{Antenna: checked.Name, File: job.Check.Certificate, Layout: job.Check.Layout}
	known, err := analysis.CertifiedBy(in, key, own, gridHz)
	if err != nil {
		return expectation{}, err
	}
	content, err := in.Files(own.File)
	if err != nil {
		return expectation{}, job.Errorf(key, "%v", err)
	}
	options := analysis.Layout(own.Layout)
	options.Antenna = own.Antenna
	table, err := datafile.Certificate(own.File, content, options)
	switch {
	case err != nil:
		return expectation{}, err
	case table.Declared == string(result.Simulated) && in.Origin != result.Simulated:
		return expectation{}, job.Errorf(key, "%s is simulated, so it cannot judge a measurement; name the antenna's real certificate", own.File)
	case table.VSWR != nil && slices.Min(table.VSWR) < 1:
		return expectation{}, job.Errorf(key, "%s has a VSWR of %g, but none is under 1; check that column", own.File, slices.Min(table.VSWR))
	case table.VSWR == nil && companion.Name == "":
		return expectation{}, job.Errorf(key, "%s has no vswr column, and gain needs a companion; add one of them", own.File)
	}
	path, err := pathDB(in, gridHz)
	e := expectation{against: "certificate", source: own.File}
	e.levelDB = combine(known.GainDBi, 1, path)
	if table.Declared == string(result.Computed) {
		e.warnings = append(e.warnings, own.File+" is computed, not measured")
	}
	if table.VSWR != nil {
		e.reflection = curve.Interpolate(table.FrequencyHz, curve.Map(table.VSWR, agreement.Reflection), gridHz)
	}
	return e, err
}
