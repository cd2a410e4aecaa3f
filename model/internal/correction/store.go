package correction

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/solt"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/runfile"
	"antcal/model/internal/safefile"
)

// AttachmentName is the name under which a run keeps its copy of the correction.
const AttachmentName = "antcal:correction"

// MostPoints bounds a correction's sweep, as a job's is bounded.
const MostPoints = 100_001

const (
	formatVersion = 1
	extension     = ".json"
)

// stored is a correction's file.
type stored struct {
	Format   int      `json:"format"`
	Identity identity `json:"analyzer"`
	Header
	Forward []row `json:"forward"`
	Reverse []row `json:"reverse,omitempty"`
}

type identity struct {
	Driver   string `json:"driver"`
	Maker    string `json:"maker"`
	Model    string `json:"model"`
	Serial   string `json:"serial"`
	Firmware string `json:"firmware"`
}

// row holds the real and imaginary parts of Ed, Es, Er, El, Et and Ex.
type row []float64

const rowLength = 12

func rowOf(t solt.Terms) (r row) {
	for _, v := range []complex128{t.Directivity, t.SourceMatch, t.ReflectionTracking, t.LoadMatch, t.TransmissionTracking, t.Isolation} {
		r = append(r, real(v), imag(v))
	}
	return r
}

func (r row) terms() solt.Terms {
	at := func(i int) complex128 { return complex(r[2*i], r[2*i+1]) }
	return solt.Terms{Directivity: at(0), SourceMatch: at(1), ReflectionTracking: at(2), LoadMatch: at(3), TransmissionTracking: at(4), Isolation: at(5)}
}

// Encode returns the correction's file.
func (c *Correction) Encode() ([]byte, error) {
	return json.Marshal(stored{formatVersion, identity(c.Analyzer), c.Header, curve.Map(c.forward, rowOf), curve.Map(c.reverse, rowOf)})
}

var errNewer = errors.New("install a newer one")

// Decode reads a correction's file. The name is for messages.
func Decode(name string, content []byte) (*Correction, error) {
	var s stored
	err := json.Unmarshal(content, &s)
	if s.Format > formatVersion {
		return nil, refusef("%s is a correction of format %d, and this antcal reads %d; %w", name, s.Format, formatVersion, errNewer)
	}
	if err != nil || !s.whole() {
		return nil, refusef("%s is damaged, or is no correction; make it again with antcal correct", name)
	}
	s.Analyzer = instruments.Identity(s.Identity)
	return &Correction{s.Header, curve.Map(s.Forward, row.terms), curve.Map(s.Reverse, row.terms)}, nil
}

func (s stored) whole() bool {
	n := len(s.FrequencyHz)
	return s.Format == formatVersion && slices.Contains(Kinds, s.Kind) && !s.Created.IsZero() &&
		len(s.Segments) > 0 && !slices.ContainsFunc(s.Segments, func(s instruments.Stimulus) bool { return s.Points < 1 || s.Points > MostPoints }) &&
		n > 0 && s.FrequencyHz[0] > 0 && slices.IsSorted(s.FrequencyHz) &&
		len(s.Forward) == n && (s.Kind == Full && len(s.Reverse) == n || s.Kind != Full && s.Reverse == nil) &&
		!slices.ContainsFunc(slices.Concat(s.Forward, s.Reverse), func(r row) bool { return len(r) != rowLength })
}

// Attached returns the correction among a run's attachments, or nil if it has none.
func Attached(attachments []runfile.Document) (*Correction, error) {
	if content := AttachedFile(attachments); content != nil {
		return Decode("the run's correction", content)
	}
	return nil, nil
}

// AttachedFile is Attached without the decoding.
func AttachedFile(attachments []runfile.Document) []byte {
	for _, attachment := range attachments {
		if attachment.Name == AttachmentName {
			return attachment.Content
		}
	}
	return nil
}

const folderName = "corrections"

// CheckName refuses a name that cannot be a file's on every system.
func CheckName(name string) error {
	if name == config.NoCorrection || !regexp.MustCompile(`^[\pL\pN][\pL\pN._-]{0,59}$`).MatchString(name) {
		return refusef("%.70q cannot name a correction; use up to 60 letters, digits, dots and dashes, and not the word none", name)
	}
	return nil
}

func pathOf(name string) (string, error) {
	if err := CheckName(name); err != nil {
		return "", err
	}
	folder, err := safefile.DataFolder(folderName)
	return filepath.Join(folder, name+extension), err
}

// Load reads a stored correction.
func Load(name string) (*Correction, error) {
	path, err := pathOf(name)
	if err != nil {
		return nil, err
	}
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, refusef("there is no correction %q yet; make it with: antcal correct %s --job JOB", name, name)
	} else if err != nil {
		return nil, err
	}
	c, err := Decode(path, content)
	if err == nil {
		c.Name = name // the file may have been renamed
	}
	return c, err
}

// CheckReplaceable refuses a name whose stored correction must not give way to a new one. A damaged one may.
func CheckReplaceable(name string, simulated bool) error {
	switch former, err := Load(name); {
	case errors.Is(err, errNewer):
		return refusef("%w, or choose another name", err)
	case err == nil && simulated && !former.Simulated:
		return refusef("the stored correction %q is of a real bench, and a simulated one must not replace it; choose another name", name)
	}
	return nil
}

// Names lists the stored corrections.
func Names() ([]string, error) {
	folder, err := safefile.DataFolder(folderName)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), extension); ok && CheckName(name) == nil {
			names = append(names, name)
		}
	}
	return names, nil
}

// Save stores the correction whole or not at all, in place of any of its name.
func (c *Correction) Save() error {
	path, err := pathOf(c.Name)
	if err != nil {
		return err
	}
	content, err := c.Encode()
	if err == nil {
		err = replace(path, content)
	}
	if err != nil {
		return fmt.Errorf("the correction cannot be stored: %w", err)
	}
	return nil
}

func replace(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return safefile.Replace(path, content)
}
