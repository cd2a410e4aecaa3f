package export

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/fieldcheck"
	"antcal/model/internal/method/fixed"
	"antcal/model/internal/runfile"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// The files that every exported folder has. The list is as sha256sum writes it.
const (
	JobFile  = "job.toml"
	ListFile = "SHA256SUMS"
)

// measuringKeys say how to measure, so a job with data files has none of them.
const measuringKeys = `data repeats pair next band_plan sweep.correction sweep.correction_max_age reflections.sweep_start reflections.sweep_stop
	extrapolation.start extrapolation.stop extrapolation.step extrapolation.points extrapolation.drift_check height_scan.step quasi_free_space.source
	pattern.scan pattern.measure pattern.step pattern.theta_step pattern.phi_step pattern.theta_max pattern.theta pattern.phi
	pattern.turntable pattern.polarization pattern.phi_port
	sweep.bandwidth sweep.power sweep.averages sweep.reflection sweep.reverse frequency.points frequency.step`

type dataEntry struct {
	Tx           string `toml:"tx,omitempty"`
	Rx           string `toml:"rx,omitempty"`
	File         string `toml:"file"`
	Blocked      string `toml:"blocked,omitempty"`
	Through      string `toml:"through,omitempty"`
	Band         int    `toml:"band,omitempty"`
	Repeat       int    `toml:"repeat,omitempty"`
	Drift        bool   `toml:"drift,omitempty"`
	Polarization string `toml:"polarization,omitempty"`
}

type bandEntry struct {
	Start    string `toml:"start"`
	Stop     string `toml:"stop"`
	Distance string `toml:"distance"`
}

// addedSections end the exported job.
type addedSections struct {
	Bands []bandEntry `toml:"band,omitempty"`
	Data  []dataEntry `toml:"data"`
}

func writeTouchstone(t *task) ([]File, error) {
	if len(t.Input.Sweeps) == 0 {
		return nil, refuse("%s has no sweeps, as it is only computed or has not begun; export a computed result as csv", t.Path)
	}
	entries, files := t.dataEntries()
	if slices.ContainsFunc(files, func(f File) bool { return path.Ext(f.Name) == ".csv" }) {
		t.note("Touchstone holds only S-parameters with their phase, so the other readings are written as CSV tables")
	}
	if t.Run != nil && t.Run.Correction != "" {
		for i, b := range batches(curve.Map(t.Run.Records, func(r runfile.Record) sweep.Sweep { return r.Sweep })) {
			_, raw := t.batchFiles("uncorrected", i+1, b)
			files = append(files, raw...)
		}
		t.note("the job reads the sweeps with antcal's error correction; the folder uncorrected has them as the analyser gave them")
	}
	renamed := map[string]string{}
	for i, a := range t.Attachments {
		renamed[a.Name] = attachmentName(i+1, a.Name, t.Input.Job)
		files = append(files, File{renamed[a.Name], a.Content})
	}
	job, err := t.dataJob(entries, renamed)
	if err != nil {
		return nil, err
	}
	files = append(files, File{JobFile, job})
	var list []byte
	for _, f := range files {
		list = append(list, ListLine(f)...)
	}
	return append(files, File{ListFile, list}), nil
}

// ListLine is a file's line in the ListFile.
func ListLine(f File) string { return fmt.Sprintf("%x  %s\n", sha256.Sum256(f.Content), f.Name) }

// attachmentName keeps the extension, which gives a Touchstone file's ports. A run that served as range calibration was stored as its table.
func attachmentName(number int, name string, job *config.Job) string {
	base := baseName(name)
	extension := path.Ext(base)
	stem := FileName(fmt.Sprint(number, " ", strings.TrimSuffix(base, extension)))
	if name == job.Range.Calibration || extension == "" {
		extension = ".csv"
	}
	return "files/" + stem + "." + FileName(extension)
}

func (t *task) dataEntries() (entries []dataEntry, files []File) {
	all := batches(t.Input.Sweeps)
	paths := make([]string, len(all))
	for i, b := range all {
		var own []File
		paths[i], own = t.batchFiles("sweeps", i+1, b)
		files = append(files, own...)
	}
	banded := len(t.Input.Job.Bands) > 0 || slices.ContainsFunc(all, func(b batch) bool { return b[0].Band > 0 })
	used := make([]bool, len(all))
	for i, b := range all {
		s := b[0]
		if s.Role == sweep.Blocked || s.Role == sweep.Through {
			continue
		}
		e := dataEntry{Tx: s.Tx, Rx: s.Rx, File: paths[i], Drift: s.Role == sweep.Drift}
		if t.Input.Job.Method == config.CalculableDipole && t.shown != nil && len(t.shown.Curves) > 0 {
			e.Rx = t.shown.Curves[0].Antenna // with data files, it names the result
		}
		if banded {
			e.Band = s.Band + 1
		}
		if s.Repeat > 0 {
			e.Repeat = s.Repeat + 1
		}
		if s.Has == 0 {
			e.Polarization = s.Polarization
		}
		blocked := s.Label
		blocked.Role = sweep.Blocked
		for k, other := range all {
			switch o := other[0]; {
			case o.Label == blocked && e.Blocked == "" && !used[k]:
				e.Blocked, used[k] = paths[k], true
			case o.Role == sweep.Through && e.Through == "" && s.Scalar && analysis.SameGrid(o.FrequencyHz, s.FrequencyHz):
				e.Through = paths[k]
			}
		}
		entries = append(entries, e)
	}
	return entries, files
}

// dataJob rewrites the job, with its comments, as one that reads the exported files.
func (t *task) dataJob(entries []dataEntry, renamed map[string]string) ([]byte, error) {
	job := t.Input.Job
	draft, err := config.NewDraft(JobFile, t.JobText)
	set := func(key, typed string) {
		if err == nil && (typed != "" || job.Has(key)) {
			draft, err = draft.Set(key, typed)
		}
	}
	for _, c := range t.Choices {
		typed, notText := strconv.Unquote(c.Value)
		if notText != nil {
			typed = c.Value
		}
		set(c.Key, typed)
	}
	for key := range strings.FieldsSeq(measuringKeys) {
		set(key, "")
	}
	if job.QuasiFree != nil && !job.QuasiFree.Simple() {
		for _, name := range []string{"element", "element_radius", "load_ohms"} { // they only lay out the scan
			set("quasi_free_space."+name, "")
		}
	}
	for i := range job.Bands {
		set(analysis.Key("band", i, "antennas"), "")
	}
	for i, a := range slices.Backward(job.Antennas) {
		if !slices.ContainsFunc(entries, func(e dataEntry) bool { return e.Tx == a.Name || e.Rx == a.Name || e.Tx+e.Rx == "" }) {
			set(fmt.Sprint("antenna.", i), "")
		}
	}
	for _, f := range draft.Fields() {
		if name := renamed[f.Value]; name != "" && !slices.Contains([]string{"name", "antenna", "tx", "rx"}, f.Name) {
			set(f.Key, name)
		}
	}
	if name := renamed[fieldcheck.BaselineName(job)]; name != "" {
		set("check.baseline", name)
	}
	set("name", t.Name)
	if term, found := t.loadMismatch(); found && err == nil {
		draft, err = draft.Add("uncertainty")
		key := func(name string) string { return analysis.Key("uncertainty", len(job.Uncertainty), name) }
		set(key("name"), term.Name)
		set(key("value"), exact(result.Uncertainty.Round(slices.Max(term.StandardDB), 4))+" dB")
		set(key("shared"), strconv.FormatBool(term.Shared))
		t.note("data files cannot hold the term %q, so the job declares its largest value throughout, and its uncertainty may be larger", term.Name)
	}
	if t.Run != nil {
		set("certificate.measured", t.dates())
	}
	if err != nil {
		return nil, err
	}
	added := addedSections{Data: entries}
	for _, b := range fixed.MeasuredBands(job)[len(job.Bands):] {
		added.Bands = append(added.Bands, bandEntry{exact(float64(b.Start)) + " Hz", exact(float64(b.Stop)) + " Hz", exact(float64(b.Distance)) + " m"})
	}
	sections, err := toml.Marshal(added)
	head := fmt.Sprintf("# Exported from %s by antcal %s.\n# SHA-256 of its raw sweeps: %s\n", view.Clean(baseName(t.Path)), view.Clean(t.Program), t.RawHash)
	if t.Result != nil {
		for _, warning := range slices.Concat(t.Result.Caveats(), t.Result.Warnings) {
			head += "# Warning: " + view.Clean(warning) + "\n"
		}
	}
	return slices.Concat([]byte(head+"\n"), bytes.TrimSpace(draft.Text()), []byte("\n\n"), sections), err
}

// loadMismatch returns the term that a correction on the host has put in the budget, if any.
func (s Source) loadMismatch() (term analysis.Term, found bool) {
	if s.Result == nil {
		return term, false
	}
	for _, c := range s.Result.Curves {
		for _, own := range s.Input.LoadMismatch.Terms(c.FrequencyHz) {
			if c.Budget != nil && slices.ContainsFunc(c.Budget.Terms, func(t result.Term) bool { return t.Name == own.Name }) {
				own.StandardDB = slices.Concat(term.StandardDB, own.StandardDB)
				term, found = own, true
			}
		}
	}
	return term, found
}

// Difference words the first way in which a result, analysed again from exported files, departs from the source's. It is empty if none does.
func (s Source) Difference(again *result.Result) string {
	const tolerance = 1e-6
	original := s.Result
	_, mayGrow := s.loadMismatch()
	for _, c := range original.Curves {
		for _, column := range c.Columns {
			at := slices.IndexFunc(again.Curves, func(other result.Curve) bool {
				return other.Antenna == c.Antenna && analysis.SameGrid(other.FrequencyHz, c.FrequencyHz) && other.Values(column.Quantity) != nil
			})
			switch {
			case strings.HasPrefix(column.Key, "simulated_"): // only the simulated bench knows its truth
				continue
			case at < 0:
				return fmt.Sprintf("%s has no %s on the same frequencies", c.Antenna, column.Key)
			}
			for i, value := range again.Curves[at].Values(column.Quantity) {
				if mayGrow && column.IsUncertainty() && value > column.Values[i] {
					continue
				}
				if want := column.Values[i]; math.Abs(value-want) > tolerance || math.IsNaN(value) != math.IsNaN(want) {
					return fmt.Sprintf("%s of %s at %s is %.6f, not %.6f", column.Key, c.Antenna, analysis.Hz(c.FrequencyHz[i]), value, want)
				}
			}
		}
	}
	if a, b := original.Verdict, again.Verdict; (a == nil) != (b == nil) || a != nil && a.Pass != b.Pass {
		return "its verdict is another"
	}
	return ""
}
