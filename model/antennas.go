package model

import (
	"errors"
	"os"
	"path/filepath"
	"time"

	"antcal/config"
	"antcal/model/internal/host"
	"antcal/model/internal/method"
	"antcal/model/internal/register"
)

// KnownAntenna is an antenna that the user has saved in a job, or measured.
type KnownAntenna struct {
	config.Antenna
	// Certificate is the path of its latest table, or empty.
	Certificate string
}

// KnownAntennas lists the remembered antennas. Its error names damaged entries, and comes with all the others.
func KnownAntennas() (all []KnownAntenna, err error) {
	entries, err := register.All()
	for _, e := range entries {
		antenna := config.Antenna{Name: e.Name, Kind: e.Kind, Maker: e.Maker, Model: e.Model, Serial: e.Serial, Size: config.Metres(e.SizeM)}
		all = append(all, KnownAntenna{antenna, e.Certificate})
	}
	return all, err
}

// rememberAntennas enters a job's antennas in the register, with a run if that is not
// empty. A table that the job names for one of them becomes its certificate, unless a newer file is known.
func rememberAntennas(job *config.Job, run string) (err error) {
	if run != "" {
		run = host.Resolve(run)
	}
	checked, _ := job.Checked()
	for _, a := range job.Antennas {
		table := ""
		if job.Reference != nil && job.Reference.Antenna == a.Name {
			table = job.Reference.File
		} else if a.Name == checked.Name {
			table = job.Check.Certificate
		}
		if table != "" {
			table = host.Resolve(method.Locate(filepath.Dir(job.File()), table))
			if known, _ := register.Find(a); !written(table).After(written(known.Certificate)) {
				table = ""
			}
		}
		err = errors.Join(err, register.Remember(a, run, table))
	}
	return err
}

// written is zero for a file that is not there.
func written(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
