// Package register remembers antennas in the user's data folder. Each has a file
// of its own, so that a damaged one costs no other.
package register

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"antcal/config"
	"antcal/model/internal/safefile"
)

const formatVersion = 1

// Entry is what is known of one antenna.
type Entry struct {
	Format int     `json:"format"`
	Name   string  `json:"name"`
	Kind   string  `json:"kind,omitempty"`
	Maker  string  `json:"maker,omitempty"`
	Model  string  `json:"model,omitempty"`
	Serial string  `json:"serial,omitempty"`
	SizeM  float64 `json:"size_m,omitempty"`
	// Certificate and Runs are absolute paths.
	Certificate string   `json:"certificate,omitempty"`
	Runs        []string `json:"runs,omitempty"`
}

// Identity is equal for two descriptions of one antenna: its serial number with its model, or with its name if it has no model.
func Identity(a config.Antenna) string {
	if a.Serial == "" {
		return strings.ToLower(a.Model + "\x00\x00" + a.Name)
	}
	return strings.ToLower(cmp.Or(a.Model, a.Name) + "\x00" + a.Serial)
}

func folder() (string, error) { return safefile.DataFolder("antennas") }

func pathOf(a config.Antenna) (string, error) {
	dir, err := folder()
	hash := sha256.Sum256([]byte(Identity(a)))
	return filepath.Join(dir, fmt.Sprintf("%x.json", hash[:8])), err
}

func read(path string) (e Entry, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Entry{}, err
	}
	switch err = json.Unmarshal(text, &e); {
	case e.Format > formatVersion:
		return Entry{}, fmt.Errorf("%s has format %d, which needs a newer antcal; it is left as it is", path, e.Format)
	case err != nil || e.Format < 1 || e.Name == "":
		return Entry{}, fmt.Errorf("%s is damaged, and is left as it is; mend or delete it", path)
	}
	return e, nil
}

// Find returns an antenna's entry, which is zero if it has none.
func Find(a config.Antenna) (Entry, error) {
	path, err := pathOf(a)
	if err != nil {
		return Entry{}, nil // a user with no home folder has no entries
	}
	e, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return e, err
}

// All returns the entries that can be read, in order, and names the others in its error.
func All() (all []Entry, err error) {
	dir, err := folder()
	if err != nil {
		return nil, err
	}
	files, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		if filepath.Ext(file.Name()) != ".json" {
			continue
		}
		e, readErr := read(filepath.Join(dir, file.Name()))
		if err = errors.Join(err, readErr); readErr == nil {
			all = append(all, e)
		}
	}
	slices.SortFunc(all, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.Model, a.Name), cmp.Or(b.Model, b.Name)), cmp.Compare(a.Serial, b.Serial))
	})
	return all, err
}

// Remember adds what is known of an antenna to its entry, with a run and a
// certificate if those are not empty. One with neither model nor serial number is passed over.
func Remember(a config.Antenna, run, certificate string) error {
	if a.Model == "" && a.Serial == "" {
		return nil
	}
	e, err := Find(a)
	path, pathErr := pathOf(a)
	if err = errors.Join(err, pathErr); err != nil {
		return err
	}
	e.Format, e.Name, e.Model, e.Serial = formatVersion, a.Name, a.Model, a.Serial
	e.Kind, e.Maker, e.SizeM, e.Certificate = cmp.Or(a.Kind, e.Kind), cmp.Or(a.Maker, e.Maker), cmp.Or(float64(a.Size), e.SizeM), cmp.Or(certificate, e.Certificate)
	if run != "" && !slices.Contains(e.Runs, run) {
		e.Runs = append(e.Runs, run)
	}
	text, err := json.MarshalIndent(e, "", "  ")
	if err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700)); err != nil {
		return err
	}
	return safefile.Replace(path, append(text, '\n'))
}
