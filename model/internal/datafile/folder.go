package datafile

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"antcal/instruments"
	"antcal/model/internal/datafile/number"
	"antcal/model/internal/sweep"
)

const nameExample = "such as d_1.25m.s2p, h_150cm.s2p or theta30_phi120_theta.s2p"

// readFolder makes a table of the Touchstone files in a folder, each at the place that its name gives.
func readFolder(path string, o Options) (*File, error) {
	if err := o.check(path); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	var members []member
	var bytes int64
	names := newNameReader(o)
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || name[0] == '.' || portsInName(name) == 0 && !strings.EqualFold(filepath.Ext(name), ".ts") {
			continue
		}
		m := member{path: filepath.Join(path, name)}
		if problem := names.read(&m, strings.TrimSuffix(name, filepath.Ext(name))); problem != "" {
			return nil, refuse(m.path, 0, "%s", problem)
		}
		if info, err := os.Stat(m.path); err == nil {
			bytes += info.Size()
		}
		members = append(members, m)
	}
	switch {
	case len(members) == 0:
		return nil, refuse(path, 0, "this folder holds no Touchstone files; name a file, or put in one for each place, %s", nameExample)
	case len(members) > maxPlaces || bytes > maxTableBytes:
		return nil, refuse(path, 0, "the folder exceeds the limit of %d files or %d MiB; split it by band", maxPlaces, maxTableBytes>>20)
	}
	slices.SortStableFunc(members, func(a, b member) int { return slices.Compare(a.place[:], b.place[:]) })
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range members {
		readers.Go(func() error {
			members[i].sweeps, members[i].err = ReadSweeps(members[i].path, o)
			return nil // errors are reported in the members' order, not in that of their finding
		})
	}
	_ = readers.Wait()
	return joinMembers(path, members)
}

// member is one file of a folder.
type member struct {
	path   string
	place  place
	has    []quantity
	sweeps []sweep.Sweep
	err    error
}

func (m member) parameters() (names []parameter, values [][]complex128) {
	s := m.sweeps[0]
	for k, v := range [][]complex128{s.S11, s.S21, s.S12, s.S22} {
		if v != nil {
			names, values = append(names, parameter{1 + k%2, 1 + k/2}), append(values, v)
		}
	}
	return names, values
}

func joinMembers(path string, members []member) (*File, error) {
	for _, m := range members {
		if m.err != nil {
			return nil, m.err
		}
	}
	first := members[0]
	s := &schema{columns: []column{{quantity: frequency}}}
	for _, q := range first.has {
		s.coordinates, s.columns = append(s.coordinates, len(s.columns)), append(s.columns, column{quantity: q})
	}
	wanted, _ := first.parameters()
	for _, p := range wanted {
		s.pairs = append(s.pairs, pair{parameter: p, form: realPart})
	}
	f := &File{Name: path, Format: "folder of Touchstone files", table: newTable(path, s)}
	t := f.table
	for _, m := range members {
		names, values := m.parameters()
		switch other := t.byPlace[m.place]; {
		case !slices.Equal(m.has, first.has):
			return nil, refuse(m.path, 0, "the name gives other coordinates than that of %s; name all files alike", filepath.Base(first.path))
		case other != nil:
			return nil, refuse(m.path, 0, "the name gives the same place as %s; keep one scan in a folder", filepath.Base(other.source))
		case !slices.Equal(names, wanted) || len(m.sweeps) > 1 || m.sweeps[0].Scalar:
			return nil, refuse(m.path, 0, "the file holds other S-parameters than %s; keep one scan in a folder", filepath.Base(first.path))
		}
		hz := m.sweeps[0].FrequencyHz
		g := &group{place: m.place, frequencyHz: hz, count: len(hz), parameters: values, source: m.path}
		t.byPlace[m.place], t.groups = g, append(t.groups, g)
		f.Declared, f.partial = cmp.Or(f.Declared, m.sweeps[0].Declared), f.partial || m.sweeps[0].Partial
		// One uncorrected sweep is enough to deserve the warning.
		if f.correction != instruments.CorrectionOff {
			f.correction = cmp.Or(m.sweeps[0].Correction, f.correction)
		}
	}
	return f, t.finish()
}

// nameReader finds coordinates in file names.
type nameReader struct {
	lengthUnit           string
	labelled, bare, word *regexp.Regexp
}

func newNameReader(o Options) nameReader {
	const value, length = `(\d+(?:[.,p]\d+)?)`, `mm|cm|m|inch|in|ft`
	return nameReader{
		lengthUnit: squash(o.LengthUnit),
		labelled:   regexp.MustCompile(`(?:^|[^a-z])(distance|dist|d|height|h|theta|phi|repeat|rep)[_= ]?([-+]?)` + value + `(?:[_ ]?(` + length + `|deg|°|rad))?`),
		bare:       regexp.MustCompile(`(?:^|[^a-z0-9.,])()()` + value + `[_ ]?(` + length + `)`),
		word:       regexp.MustCompile(`[a-z]+`),
	}
}

func (r nameReader) read(m *member, stem string) (problem string) {
	stem = strings.ToLower(stem)
	for _, pattern := range []*regexp.Regexp{r.labelled, r.bare} {
		for from := 0; ; {
			at := pattern.FindStringSubmatchIndex(stem[from:])
			if at == nil {
				break
			}
			part := func(k int) string { return stem[from+max(0, at[2*k]) : from+max(0, at[2*k+1])] }
			start, end, suffix := from+at[2], from+at[1], part(4)
			// The m of "100mhz" is no unit of length.
			if end < len(stem) && stem[end] >= 'a' && stem[end] <= 'z' && suffix != "" {
				end, suffix = from+at[7], ""
				if part(1) == "" {
					from = end
					continue
				}
			}
			if problem := r.take(m, part(1), part(2), part(3), suffix); problem != "" {
				return problem
			}
			if rest := stem[end:]; suffix == "" && len(rest) > 1 && strings.ContainsAny(rest[:1], "_-.,") && rest[1]-'0' < 10 || part(1) == "" && start > 1 && stem[start-2]-'0' < 10 && !r.endsWord(stem[:start-1]) {
				return "the number in the name can be read in two ways; write it with a decimal point, " + nameExample
			}
			stem = stem[:start] + strings.Repeat("/", end-start) + stem[end:]
			from = start
		}
	}
	if len(m.has) == 0 {
		if _, ok := number.Parse([]byte(strings.Replace(stem, ",", ".", 1)), '.', 0); !ok || stem[0] == '-' {
			return "the name does not give the place; name each file by its place and unit, " + nameExample
		}
		if problem := r.take(m, "", "", stem, ""); problem != "" {
			return problem
		}
	}
	// The last such word counts: the first may name an antenna, as in horn_v_theta30_phi0_phi.
	for _, word := range slices.Backward(r.word.FindAllString(stem, -1)) {
		if code := polarizationCode([]byte(word)); code > 0 {
			m.has, m.place[polarization-distance] = append(m.has, polarization), float64(code)
			break
		}
	}
	slices.Sort(m.has)
	return ""
}

// endsWord tells "horn2" from "1", before the "_25m" of a name.
func (r nameReader) endsWord(text string) bool {
	text = strings.TrimRight(text, "0123456789")
	return text != "" && r.word.MatchString(text[len(text)-1:])
}

// take sets one coordinate. A length without a label is a distance.
func (r nameReader) take(m *member, label, sign, digits, suffix string) (problem string) {
	q := cmp.Or(map[string]quantity{"h": height, "height": height, "theta": theta, "phi": phi, "rep": repeat, "repeat": repeat}[label], distance)
	if q == distance || q == height {
		// Lengths are positive, so the hyphen of "d-125cm" only separates.
		suffix, sign = cmp.Or(suffix, r.lengthUnit), ""
		if suffix == "" {
			return "the length in the name has no unit; add it, " + nameExample + ", or set length_unit"
		}
	} else if q != repeat {
		suffix = cmp.Or(squash(suffix), "deg")
	}
	u, known := spellings[q].units[suffix]
	value, ok := number.Parse([]byte(sign+strings.NewReplacer(",", ".", "p", ".").Replace(digits)), '.', u.shift)
	if !known || !ok || !isReading(value) || slices.Contains(m.has, q) {
		return "the name does not give " + spellings[q].key + " once, with a fitting unit; write names " + nameExample
	}
	m.has, m.place[q-distance] = append(m.has, q), u.convert(value)
	return ""
}
