// Package pairs is the second stage of the gain methods. A first stage finds
// each pair's coupling, and this one splits the couplings into gains, so any
// first stage works with any solver.
package pairs

import (
	"cmp"
	"fmt"

	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/result"
	"antcal/model/view"
)

// Key names one mounting of a pair.
type Key struct {
	Tx, Rx string
	// Band and Repeat count from zero.
	Band, Repeat int
}

// KeyOf returns the mounting to which a sweep belongs.
func KeyOf(l sweep.Label) Key { return Key{l.Tx, l.Rx, l.Band, l.Repeat} }

// Label returns the label of this mounting's sweeps, without their place.
func (k Key) Label() sweep.Label {
	return sweep.Label{Tx: k.Tx, Rx: k.Rx, Band: k.Band, Repeat: k.Repeat}
}

// Title words the mounting for the screen and for messages.
func (k Key) Title() string {
	title := k.Tx + " → " + k.Rx
	if k.Band > 0 {
		title += fmt.Sprintf(", band %d", k.Band+1)
	}
	if k.Repeat > 0 {
		title += fmt.Sprintf(", repeat %d", k.Repeat+1)
	}
	return title
}

// Coupling is the product of two antennas' gains. Its slices are nil or have a value per frequency.
type Coupling struct {
	Key
	FrequencyHz []float64
	// ProductDB is 10 log Gt·Gr, with the job's polarization loss still in it.
	ProductDB []float64
	// PhaseRad is the unwrapped phase of the product of the normalised heights.
	PhaseRad []float64
	// Terms are what the data says about the uncertainty of ProductDB.
	Terms []analysis.Term
	// DistanceM is the length against which a declared error of distance counts.
	DistanceM float64
	// TxReflection and RxReflection are |S11| and |S22|.
	TxReflection, RxReflection []float64
	// Source names the data, for messages.
	Source string
}

// Findings is the outcome of a first stage.
type Findings struct {
	Couplings []Coupling
	Warnings  []string
	Facts     []view.Fact
	Tables    []view.Table
}

// Stage is a way to find couplings.
type Stage struct {
	// Plan measures the pairs, which the solver needs in this order.
	Plan func(in analysis.Input, pairs []Key) (plan.Plan, view.Page, error)
	// Couple leaves out, in a partial run, the pairs that it cannot use yet.
	Couple   func(analysis.Input) (Findings, error)
	Diagnose func(analysis.Input, view.Selection) view.Page
	// Simulate may be nil.
	Simulate func(*config.Job, *sim.Setup)
}

// Method joins a first stage to the solver that the job names.
func Method(stage Stage) analysis.Method {
	return analysis.Method{
		Plan: func(in analysis.Input) (plan.Plan, view.Page, error) {
			keys, err := toMeasure(in.Job)
			if err != nil {
				return plan.Plan{}, view.Page{}, err
			}
			p, page, err := stage.Plan(in, keys)
			if err == nil {
				err = checkReference(in)
			}
			return p, page, err
		},
		Analyze: func(in analysis.Input) (*result.Result, error) {
			if err := cmp.Or(requireNames(in.Job), requireOnePolarization(in.Sweeps)); err != nil {
				return nil, err
			}
			found, err := stage.Couple(in)
			if err != nil {
				return nil, err
			}
			return solve(in, found)
		},
		Diagnose: stage.Diagnose,
		Simulate: stage.Simulate,
	}
}

// Group is the sweeps of one mounting.
type Group struct {
	Key
	Sweeps []sweep.Sweep
}

// Groups sorts sweeps by mounting, in the order in which the mountings first appear.
func Groups(sweeps []sweep.Sweep) []Group {
	var groups []Group
	index := map[Key]int{}
	for _, s := range sweeps {
		key := KeyOf(s.Label)
		at, ok := index[key]
		if !ok {
			at, groups = len(groups), append(groups, Group{Key: key})
			index[key] = at
		}
		groups[at].Sweeps = append(groups[at].Sweeps, s)
	}
	return groups
}

func requireNames(job *config.Job) error {
	for i, d := range job.Data {
		if d.Tx == "" || d.Rx == "" {
			return job.Errorf(analysis.Key("data", i, "tx"), `%s needs the names of both its antennas; add tx = "…" and rx = "…"`, d.File)
		}
	}
	return nil
}

// checkReference refuses, before anything is measured, a reference that cannot serve the band.
func checkReference(in analysis.Input) error {
	band := in.Job.Frequency
	if bands := in.Job.Bands; len(bands) > 0 {
		band = bands[0].Frequency
		for _, b := range bands {
			band.Start, band.Stop = min(band.Start, b.Start), max(band.Stop, b.Stop)
		}
	}
	if in.Job.Reference == nil || in.Files == nil || band.Start == 0 || band.Stop == 0 {
		return nil
	}
	_, err := reference(in, []float64{float64(band.Start), float64(band.Stop)})
	return err
}
