// Package wires turns a job's [dipole] sections into solved antennas, for the methods that use calculable dipoles.
package wires

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
)

// Wire is one dipole of a [dipole] section, with the name of its balun.
type Wire struct {
	job   *config.Job
	index int
	// shape has no length if the dipole is tuned at each frequency.
	shape               dipole.Dipole
	balunKey, balunFile string
}

// Of returns the two dipoles of a job's section. A lone reference is rx.
func Of(job *config.Job, index int) (tx, rx Wire, err error) {
	d := job.Dipoles[index]
	side := func(lengthM, radiusM config.Metres, key, file string) Wire {
		w := Wire{job, index, dipole.Dipole{LengthM: float64(lengthM), RadiusM: float64(radiusM), GapM: float64(d.Gap), Segments: d.Segments}, key, file}
		if file == "" {
			w.balunKey, w.balunFile = "balun", d.Balun
		}
		if lengthM == 0 && d.Resonance > 0 && err == nil {
			w.shape, err = w.At(float64(d.Resonance))
		}
		return w
	}
	tx = side(d.Length, d.Radius, "tx_balun", d.TxBalun)
	rx = side(cmp.Or(d.RxLength, d.Length), cmp.Or(d.RxRadius, d.Radius), "rx_balun", d.RxBalun)
	return tx, rx, err
}

// Name returns what to call a job's dipole.
func Name(job *config.Job, index int) string {
	if len(job.Dipoles) == 1 {
		return cmp.Or(job.Dipoles[0].Name, "dipole")
	}
	return cmp.Or(job.Dipoles[index].Name, fmt.Sprintf("dipole-%d", index+1))
}

// LengthM is zero for a dipole that is tuned at each frequency.
func (w Wire) LengthM() float64 { return w.shape.LengthM }

// HasBalun reports whether anything lies between the elements and the connector.
func (w Wire) HasBalun() bool { return w.balunFile != "" }

// SameShape reports whether two dipoles have the same elements.
func (w Wire) SameShape(other Wire) bool { return w.shape == other.shape }

// At returns the dipole as it is at a frequency, or why the thin-wire model does not hold there.
func (w Wire) At(frequencyHz float64) (d dipole.Dipole, err error) {
	if d = w.shape; d.LengthM == 0 {
		d.LengthM, err = dipole.ResonantLength(d, frequencyHz)
	}
	if err = cmp.Or(err, d.Check(frequencyHz)); err != nil {
		return d, w.job.Errorf(analysis.Key("dipole", w.index, "radius"), "%s at %s: %v", Name(w.job, w.index), analysis.Hz(frequencyHz), err)
	}
	return d, nil
}

// Serves reports whether a frequency lies in a dipole's band.
func Serves(d config.Dipole, frequencyHz float64) bool {
	return curve.Covers([]float64{float64(d.Start), cmp.Or(float64(d.Stop), math.MaxFloat64)}, frequencyHz)
}

// Owner returns the first of the job's dipoles that serves a frequency.
func Owner(job *config.Job, frequencyHz float64) (int, error) {
	for i, d := range job.Dipoles {
		if Serves(d, frequencyHz) {
			return i, nil
		}
	}
	return 0, job.Errorf("dipole", "no dipole serves %s; widen a dipole's start and stop, or narrow [frequency]", analysis.Hz(frequencyHz))
}

// Attachments names the job's balun files.
func Attachments(job *config.Job) (names []string) {
	seen := map[string]bool{"": true}
	for _, d := range job.Dipoles {
		for _, name := range []string{d.Balun, d.TxBalun, d.RxBalun} {
			if !seen[name] {
				seen[name], names = true, append(names, name)
			}
		}
	}
	return names
}

// Simulated returns the dipole as an antenna of the simulated range, which has only its own baluns.
func (w Wire) Simulated(name string) sim.Antenna {
	a := sim.Antenna{Name: name, Kind: sim.Calculable, SizeM: w.shape.LengthM, RadiusM: w.shape.RadiusM}
	if bare, ok := strings.CutPrefix(w.balunFile, "sim:"); ok {
		a.Serial = bare
	}
	return a
}

// SimulatedWarnings says if a simulated measurement lacks the baluns that the calculation has.
func SimulatedWarnings(job *config.Job) []string {
	for _, name := range Attachments(job) {
		if !strings.HasPrefix(name, "sim:") && !job.FromFiles() {
			return []string{fmt.Sprintf(`the simulated dipoles lack the balun %s, which the calculation has; name "sim:balun-1.s2p" to try the job`, name)}
		}
	}
	return nil
}

// RequireFixed refuses tuned dipoles in a job that sweeps them.
func RequireFixed(job *config.Job) error {
	for i, d := range job.Dipoles {
		if d.Tuned {
			return job.Errorf(analysis.Key("dipole", i, "tuned"), "a dipole cannot be retuned during a sweep; give its length or resonance")
		}
	}
	return nil
}

// mostWork is about a minute of one core, in solutions of a lone horizontal dipole of 60 segments.
const mostWork = 2e6

// Afford refuses to solve the dipole count times if that would take minutes.
func (w Wire) Afford(count int) error {
	work := float64(count) * math.Pow(max(float64(w.shape.Segments)/60, 1), 3)
	if w.job.Geometry.Vertical() {
		work *= 5
	}
	if work > mostWork {
		return w.job.Errorf("frequency", "computing %s so often would take %.2g times the most that is allowed; use fewer points, heights or segments", Name(w.job, w.index), work/mostWork)
	}
	return nil
}
