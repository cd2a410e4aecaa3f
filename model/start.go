package model

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"antcal/config"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/result"
	"antcal/model/view"
)

// Options say what to run, and how.
type Options struct {
	// Job is the job's file.
	Job string
	// JobText, if not nil, is used in place of that file's text. Job still
	// gives the name for messages, and the folder of the files that the job names.
	JobText []byte
	// Template names a built-in job, in place of Job.
	Template string
	// Bench is a bench file, SimBench, "sim:instant" or "sim:scalar". Empty means bench.toml
	// beside the job, here, or in the user's configuration folder.
	Bench string
	// Out is the run file to create. Empty picks a fresh dated name.
	Out string
	// Trace is a file to which the instruments' traffic is appended.
	Trace string
	// Plain keeps the run in this process, and takes no live traces.
	Plain bool
	// Yes confirms every prompt. It is refused unless the bench is simulated.
	Yes bool
	// Retake lists, for Resume, the mountings to measure again, counted from zero.
	Retake []int

	// files, if set, supplies the files that the job names in place of the disk.
	files method.Files
	// attachments are stored in the run besides those that the job names.
	attachments []runfile.Document
	reuse       *reuse
}

// draft is a job that has been read and planned, with nothing touched yet.
type draft struct {
	job  *config.Job
	text runfile.Document
	name string
	dir  string
	plan plan.Plan
	page view.Page
	// files reads what the job names.
	files method.Files
	bench rig.Bench
	// benchErr matters only if the plan has steps.
	benchErr error
	// correction holds the copy of the host's correction, if the run uses one.
	correction []runfile.Document
}

func readJob(o Options) (*draft, error) {
	d := &draft{text: runfile.Document{Name: o.Job, Content: o.JobText}}
	var err error
	switch {
	case o.Template != "":
		var template config.Template
		template, err = config.FindTemplate(o.Template)
		d.text = runfile.Document{Name: o.Template + ".toml", Content: []byte(template.Text)}
	case o.JobText != nil:
		d.text.Name = cmp.Or(o.Job, "job.toml")
	case runfile.Is(o.Job):
		err = &config.Error{File: o.Job, Problem: "is a run, not a job; go on with it by antcal resume, or see it by antcal view"}
	default:
		d.text.Content, err = config.ReadFile(o.Job)
	}
	if err != nil {
		return nil, err
	}
	if d.job, err = config.ParseJob(d.text.Name, d.text.Content); err != nil {
		return nil, err
	}
	base := filepath.Base(d.text.Name)
	d.name, d.dir = cmp.Or(d.job.Name, strings.TrimSuffix(base, filepath.Ext(base))), filepath.Dir(d.text.Name)
	if d.files = o.files; d.files == nil {
		d.files = jobFiles(d.job, d.dir)
	}
	return d, nil
}

func (d *draft) makePlan(origin result.Origin) (err error) {
	d.plan, d.page, err = method.Plan(method.Input{Job: d.job, Files: d.files, Origin: origin, Memo: method.NewMemo(), ScalarBench: d.bench.Scalar()})
	return err
}

// newDraft plans a job for its bench. With no bench, the simulated one's files are at hand.
func newDraft(o Options) (*draft, error) {
	d, err := readJob(o)
	if err != nil {
		return nil, err
	}
	d.bench, d.benchErr = rig.Load(o.Bench, d.dir)
	origin := result.Measured
	if d.benchErr == nil && d.bench.Simulated {
		origin = result.Simulated
	}
	if d.benchErr != nil || d.bench.Simulated {
		d.files = method.SimFiles(d.job, d.files)
	}
	if err := d.makePlan(origin); err != nil {
		return nil, err
	}
	return d, d.chooseCorrection()
}

// Start creates a run file and begins to measure. For a job with nothing to
// measure it creates nothing, and returns what Open would.
func Start(o Options) (*Session, error) {
	d, err := newDraft(o)
	switch {
	case err != nil:
		return nil, err
	case len(d.plan.Steps) == 0:
		return openJob(d)
	case d.benchErr != nil:
		return nil, d.benchErr
	}
	if err := o.admit(d.bench); err != nil {
		return nil, err
	}
	if _, err := d.bench.Rig(d.job, d.plan, nil); err != nil {
		return nil, err
	}
	contents, err := d.contents(o)
	if err != nil {
		return nil, err
	}
	path := o.Out
	if path == "" {
		path = freshName(d.name, contents.Created)
	}
	if err := runfile.Create(path, contents); err != nil {
		return nil, err
	}
	o.Bench, o.Retake = d.bench.Name, nil
	s, err := Resume(path, o)
	if err != nil {
		discardIfUnbegun(path, len(contents.Events))
		return nil, err
	}
	_ = rememberAntennas(d.job, path) // a convenience, which must not end a run; the form and the history name a damaged entry
	return s, nil
}

// discardIfUnbegun frees the name of a run that never got its bench.
func discardIfUnbegun(path string, eventsAtCreation int) {
	file, err := runfile.Open(path)
	if err != nil {
		return
	}
	later, err := file.Events(eventsAtCreation)
	if errors.Join(err, file.Close()) == nil && len(later) == 0 {
		_ = os.Remove(path)
	}
}

func (o Options) admit(bench rig.Bench) error {
	if o.Yes && !bench.Simulated {
		return &config.Error{File: bench.Name, Problem: "is a real bench, where only the operator can say that antennas are mounted; leave out --yes, or use --bench sim"}
	}
	return nil
}

func (d *draft) contents(o Options) (runfile.Contents, error) {
	c := runfile.Contents{
		Header: runfile.Header{Name: d.name, Method: d.job.Method, Created: time.Now(), Program: thisProgram().Version, Simulated: d.bench.Simulated},
		Job:    d.text, Bench: runfile.Document{Name: d.bench.Name, Content: d.bench.Text},
		Plan: d.plan, Attachments: slices.Concat(o.attachments, d.correction),
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(method.Attachments(d.job)))) {
		content, err := d.files(name)
		if err != nil {
			key := ""
			if d.job.Reference != nil && d.job.Reference.File == name {
				key = "reference.file"
			}
			return c, d.job.Errorf(key, "%v", err)
		}
		c.Attachments = append(c.Attachments, runfile.Document{Name: name, Content: content})
	}
	if o.reuse != nil {
		return c, o.reuse.fill(&c)
	}
	return c, nil
}

// freshName returns an unused name in the current folder, such as horn-0412-2026-03-14-0930.antcal.
func freshName(name string, now time.Time) string {
	const longest = 40
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	letters := []rune(cmp.Or(strings.Join(words, "-"), "run"))
	stem := string(letters[:min(len(letters), longest)]) + now.Format("-2006-01-02-1504")
	path := stem + runfile.Extension
	for n := 2; runfile.Taken(path); n++ {
		path = fmt.Sprintf("%s-%d%s", stem, n, runfile.Extension)
	}
	return path
}
