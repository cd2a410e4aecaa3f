package method

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// Locate returns the path of a file that a job in dir names. A job written on Windows may use backslashes.
func Locate(dir, name string) string {
	path := func(name string) string {
		if filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(dir, name)
	}
	if _, err := os.Stat(path(name)); err != nil {
		return path(strings.ReplaceAll(name, `\`, "/"))
	}
	return path(name)
}

// DiskFiles reads the files that a job in dir names.
func DiskFiles(dir string) Files {
	return func(name string) ([]byte, error) {
		if strings.HasPrefix(name, simPrefix) {
			return nil, errors.New(name + " exists only on the simulated bench; name a real file, or run with --bench sim")
		}
		return datafile.Load(Locate(dir, name))
	}
}

// Load reads the sweeps of a job's data files. Dir is the job's folder.
func Load(job *config.Job, dir string) ([]sweep.Sweep, result.Origin, error) {
	entries := make([][]sweep.Sweep, len(job.Data))
	err := analysis.Each(len(entries), func(index int) (err error) {
		entries[index], err = loadEntry(job, dir, index)
		return err
	})
	if err != nil {
		return nil, "", err
	}
	all := slices.Concat(entries...)
	origin := result.Files
	for _, s := range all {
		switch {
		case s.Declared == string(result.Simulated):
			origin = result.Simulated
		case s.Declared == string(result.Computed) && origin == result.Files:
			origin = result.Computed
		}
	}
	return all, origin, nil
}

func loadEntry(job *config.Job, dir string, index int) ([]sweep.Sweep, error) {
	entry := job.Data[index]
	read := func(field, name, phaseName string, role sweep.Role) (sweeps []sweep.Sweep, err error) {
		path := Locate(dir, name)
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
			return nil, job.Errorf(analysis.Key("data", index, field), "there is no file %s; paths are relative to the job", path)
		}
		if phaseName == "" {
			sweeps, err = datafile.ReadSweeps(path, analysis.Layout(entry.Layout))
		} else {
			sweeps, err = datafile.ReadSweepsWithPhase(path, Locate(dir, phaseName), analysis.Layout(entry.Layout))
		}
		markScalar(sweeps)
		for i := range sweeps {
			if field := label(&sweeps[i].Label, entry, role); field != "" {
				return nil, job.Errorf(analysis.Key("data", index, field), "%s gives another %s than this entry does; remove the key", name, field)
			}
		}
		return sweeps, err
	}
	role := sweep.Measurement
	if entry.Drift {
		role = sweep.Drift
	}
	sweeps, err := read("file", entry.File, entry.PhaseFile, role)
	if err == nil && entry.Blocked != "" {
		var blocked []sweep.Sweep
		blocked, err = read("blocked", entry.Blocked, "", sweep.Blocked)
		sweeps = append(sweeps, blocked...)
	}
	if err == nil && entry.Through != "" {
		var through []sweep.Sweep
		if through, err = read("through", entry.Through, "", sweep.Through); err == nil {
			err = divideAll(sweeps, through)
		}
	}
	return sweeps, err
}

// markScalar notices magnitudes that were written with a phase of zero, as Touchstone has no other way to hold them.
func markScalar(sweeps []sweep.Sweep) {
	const fewest = 3
	count := 0
	for i := range sweeps {
		if slices.ContainsFunc(sweeps[i].S21, func(s complex128) bool { return imag(s) != 0 || real(s) < 0 }) {
			return
		}
		count += len(sweeps[i].S21)
	}
	for i := range sweeps {
		sweeps[i].Scalar = sweeps[i].Scalar || count >= fewest
	}
}

// label writes an entry's word on a sweep. It returns the key, if any, that contradicts the file.
func label(l *sweep.Label, entry config.Data, role sweep.Role) (contradicted string) {
	l.Tx, l.Rx, l.Band = entry.Tx, entry.Rx, max(entry.Band-1, 0)
	if entry.Repeat > 0 {
		l.Repeat = entry.Repeat - 1
	}
	if role != sweep.Measurement {
		l.Role = role
	}
	for _, c := range []struct {
		key    string
		bit    sweep.Coordinate
		stated *float64
		value  *float64
	}{
		{"distance", sweep.Distance, (*float64)(entry.Distance), &l.DistanceM},
		{"height", sweep.Height, (*float64)(entry.Height), &l.HeightM},
		{"theta", sweep.Theta, (*float64)(entry.Theta), &l.ThetaDeg},
		{"phi", sweep.Phi, (*float64)(entry.Phi), &l.PhiDeg},
	} {
		if c.stated == nil {
			continue
		}
		if difference := *c.value - *c.stated; l.Has&c.bit != 0 && max(difference, -difference) > 1e-9 {
			return c.key
		}
		l.Has, *c.value = l.Has|c.bit, *c.stated
	}
	if entry.Polarization != "" {
		if l.Polarization != "" && l.Polarization != entry.Polarization {
			return "polarization"
		}
		l.Polarization = entry.Polarization
	}
	return ""
}
