package model

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"antcal/config"
	"antcal/model/internal/method/fieldcheck"
	"antcal/model/internal/plan"
	"antcal/model/internal/register"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// NextOptions say how a finished run is repeated.
type NextOptions struct {
	// Serial is that of the next antenna. If it is empty, the same antenna is measured again.
	Serial string
	// Antenna names the one that is exchanged. Empty leaves that to the job.
	Antenna string
	// Fresh measures everything again, and reuses no sweep.
	Fresh bool
}

// NextAntenna describes the antenna that Next would exchange, and counts the mountings that it would reuse.
func (s *Session) NextAntenna() (antenna config.Antenna, reused int, err error) {
	n, err := s.prepareNext("", s.options)
	if err != nil {
		return antenna, 0, err
	}
	// The run is drafted as Next would start it, so that nothing is offered that a newer correction rules out.
	// What keeps it from starting is for Next to say, as that may depend on the serial number.
	o, err := s.nextRun(n, NextOptions{}, Options{})
	if err == nil && o.reuse != nil {
		reused = reusedMountings(o)
	}
	return n.antenna, reused, err
}

// reusedMountings counts those that a run would copy, and is zero if it cannot start.
func reusedMountings(o Options) int {
	d, err := newDraft(o)
	if err != nil {
		return 0
	}
	contents, err := d.contents(o)
	if err != nil {
		return 0
	}
	mountings := map[int]bool{}
	for _, record := range contents.Reused {
		mountings[record.Mounting] = true
	}
	return len(mountings)
}

// Next starts the job of a finished run for another antenna. Of the options it takes Bench, Out,
// Trace, Plain and Yes; with nil, all but Out are those with which this session was opened.
func (s *Session) Next(next NextOptions, options *Options) (*Session, error) {
	o := Options{Bench: s.options.Bench, Trace: s.options.Trace, Plain: s.options.Plain, Yes: s.options.Yes}
	if options != nil {
		o = Options{Bench: options.Bench, Out: options.Out, Trace: options.Trace, Plain: options.Plain, Yes: options.Yes}
	}
	n, err := s.prepareNext(next.Antenna, o)
	if err != nil {
		return nil, err
	}
	if o, err = s.nextRun(n, next, o); err != nil {
		return nil, err
	}
	successor, err := Start(o)
	if err == nil {
		s.successor.Store(successor)
	}
	return successor, err
}

// nextRun completes the options with the next antenna's job, its files and the sweeps to reuse.
func (s *Session) nextRun(n succession, next NextOptions, o Options) (_ Options, err error) {
	o.Job, o.Bench = s.jobPath(n.jobText), n.nextBench.Name
	if o.JobText, err = n.textFor(strings.TrimSpace(next.Serial)); err != nil {
		return o, err
	}
	job, err := config.ParseJob(o.Job, o.JobText)
	if err != nil {
		return o, err
	}
	// The job's files are the earlier run's copies, except for the baseline, which may have been recorded since.
	disk := jobFiles(job, filepath.Dir(o.Job))
	o.files = func(name string) ([]byte, error) {
		simulatedOnly := strings.HasPrefix(name, "sim:")
		if content, err := n.input.Files(name); err == nil && !simulatedOnly && name != fieldcheck.BaselineName(job) {
			return content, nil
		}
		return disk(name)
	}
	if mountings := n.reusable(time.Now()); len(mountings) > 0 && !next.Fresh {
		o.reuse = &reuse{from: s, keep: func(_ plan.Step, earlier runfile.Record) bool { return mountings[earlier.Mounting] }}
		o.attachments = []runfile.Document{{Name: earlierInstruments, Content: []byte(measuringInstruments(n.instruments))}}
	}
	return o, nil
}

// LatestRun returns the path of the last run that Next has led to from this session, or else the session's own.
func (s *Session) LatestRun() string {
	if successor := s.successor.Load(); successor != nil {
		return successor.LatestRun()
	}
	return s.Info().Path
}

// succession is a finished run, with the antenna that is to be exchanged and the bench to do it on.
type succession struct {
	evidence
	antenna   config.Antenna
	nextBench rig.Bench
}

func (s *Session) prepareNext(name string, o Options) (n succession, err error) {
	path := s.Info().Path
	switch {
	case s.file == nil:
		return n, &config.Error{File: path, Problem: "is a job, not a run; measure it with antcal run, then name the run file here"}
	case s.Status().State != live.Done:
		return n, &config.Error{File: path, Problem: "is not finished; go on with antcal resume first"}
	}
	if n.evidence, err = s.evidence(); err != nil {
		return n, err
	}
	if n.antenna, err = exchanged(n.input.Job, name); err != nil {
		return n, err
	}
	benchName, vouched := o.Bench, true
	if benchName == "" {
		benchName, vouched = formerBench(n.bench, filepath.Dir(path))
	}
	const wayOut = "name the bench, as in: antcal next RUN SERIAL --bench FILE"
	if benchName == "" {
		return n, &config.Error{File: path, Problem: fmt.Sprintf("was measured with %s, which is gone; %s", n.bench.Name, wayOut)}
	}
	// A run file may come from anyone, so its word is not enough to run a bench's command.
	if n.nextBench, err = rig.Load(benchName, ""); err == nil && !vouched && n.nextBench.Threshold != nil {
		err = n.nextBench.Errorf("threshold.command", "this command is run only from a bench file that you name or have in place; read it, then %s", wayOut)
	}
	return n, err
}

// exchanged returns the antenna under calibration: the one named, else the last that plays no other part.
func exchanged(job *config.Job, name string) (config.Antenna, error) {
	stays := func(a config.Antenna) bool {
		switch checked, _ := job.Checked(); {
		case job.Method == config.FieldCheck:
			return a.Name != checked.Name
		case job.Reference != nil && a.Name == job.Reference.Antenna, job.QuasiFree != nil && a.Name == job.QuasiFree.Source:
			return true
		case job.NSA != nil && job.NSA.Tx == "":
			return slices.Index(job.Antennas, a) < 2
		}
		return job.NSA != nil && (a.Name == job.NSA.Tx || a.Name == job.NSA.Rx)
	}
	candidates := slices.DeleteFunc(slices.Clone(job.Antennas), stays)
	if len(job.Antennas) == 0 && job.Method == config.CalculableDipole {
		candidates = []config.Antenna{{Name: "dipole"}}
	}
	if len(candidates) == 0 {
		return config.Antenna{}, job.Errorf("antenna", "every antenna of this job has a known factor or a fixed part, so none can be exchanged; add the one to be calibrated, and use antcal run")
	}
	name = cmp.Or(name, job.Next.Antenna, candidates[len(candidates)-1].Name)
	var names []string
	for _, a := range candidates {
		if names = append(names, a.Name); a.Name == name {
			return a, nil
		}
	}
	return config.Antenna{}, job.Errorf("next.antenna", "%q is not an antenna that can be exchanged; use one of: %s", name, strings.Join(names, ", "))
}

// textFor returns the job with the next antenna in it.
func (n succession) textFor(serial string) ([]byte, error) {
	job, old := n.input.Job, n.antenna
	if serial == "" || serial == old.Serial {
		return n.jobText.Content, nil
	}
	if !utf8.ValidString(serial) || strings.ContainsFunc(serial, unicode.IsControl) {
		return nil, wrongOptionf("the serial number %.40q holds a character that cannot be printed; type it again", serial)
	}
	next := old
	next.Serial = serial
	for _, other := range job.Antennas {
		if other.Serial == serial && other.Model == old.Model && other.Kind == old.Kind {
			return nil, job.Errorf("antenna", "%s is the serial number of %s, which stays in the job; give that of the antenna that replaces %s", serial, other.Name, old.Name)
		}
	}
	draft, err := config.NewDraft(n.jobText.Name, n.jobText.Content)
	set := func(key, value string) {
		if err == nil {
			draft, err = draft.Set(key, value)
		}
	}
	entry := "antenna." + strconv.Itoa(max(slices.Index(job.Antennas, old), 0))
	if len(job.Antennas) == 0 {
		set(entry+".name", old.Name)
	}
	set(entry+".serial", serial)
	name := withSerial(old.Name, old.Serial, serial)
	if err == nil && !slices.ContainsFunc(job.Antennas, func(a config.Antenna) bool { return a.Name == name }) && name != old.Name {
		next.Name = name
		draft, err = draft.RenameAntenna(old.Name, name)
	}
	// The run's name, and so its file's, says which antenna it is of.
	if name = withSerial(n.header.Name, old.Serial, serial); name == n.header.Name {
		name += " " + serial
	}
	set("name", name)
	for _, key := range perAntennaKeys {
		if key = "certificate." + key; job.Has(key) {
			set(key, "")
		}
	}
	// A certificate is of one antenna. Only where the job names no serial number is it taken to be the type's.
	if job.Check.Certificate != "" && old.Serial != "" {
		known, findErr := register.Find(next)
		if err = errors.Join(err, findErr); err == nil && known.Certificate == "" {
			err = job.Errorf("check.certificate", "%s is the certificate of %s, and none is remembered for %s; name that antenna's own in the job", job.Check.Certificate, old.Serial, serial)
		}
		if err == nil {
			draft, err = draft.PutTable("check.certificate", known.Certificate)
		}
	}
	return draft.Text(), err
}

// perAntennaKeys, under [certificate], belong to one calibration, and are not handed on to the next antenna's.
var perAntennaKeys = strings.Fields("number received item_condition measured temperature humidity deviations remarks")

// withSerial exchanges a serial number where it stands in a name as a word of its own.
func withSerial(name, old, serial string) string {
	isBreak := func(text string, at int) bool {
		return at < 0 || at >= len(text) || strings.ContainsRune(" -_#/()", rune(text[at]))
	}
	at := strings.LastIndex(name, old)
	if old == "" || at < 0 || !isBreak(name, at-1) || !isBreak(name, at+len(old)) {
		return name
	}
	return name[:at] + serial + name[at+len(old):]
}
