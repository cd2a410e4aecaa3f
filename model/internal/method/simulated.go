package method

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/instruments/sim"
	"antcal/model/result"
	"antcal/model/view"
)

// simPrefix marks the name of a file that the simulated bench supplies.
const simPrefix = "sim:"

// SimSetup describes the simulated range on which a job is measured.
func SimSetup(job *config.Job) sim.Setup {
	setup := sim.Setup{
		Metal: job.Geometry.Metal(), Vertical: job.Geometry.Vertical(),
		PolarizationLossFactor: job.Geometry.PolarizationLossFactor,
		StartHz:                float64(job.Frequency.Start), StopHz: float64(job.Frequency.Stop),
	}
	for _, a := range job.Antennas {
		setup.Antennas = append(setup.Antennas, sim.Antenna{Name: a.Name, Kind: a.Kind, Serial: a.Serial, SizeM: float64(a.Size)})
	}
	if m := choose(job); m.Simulate != nil {
		m.Simulate(job, &setup)
	}
	return setup
}

// SimFiles answers for the files of the simulated bench, and leaves the others to next.
func SimFiles(job *config.Job, next Files) Files {
	return func(name string) ([]byte, error) {
		bare, simulated := strings.CutPrefix(name, simPrefix)
		if !simulated {
			return next(name)
		}
		bench, err := sim.New(SimSetup(job), false)
		if err != nil {
			return nil, err
		}
		reference := ""
		if job.Reference != nil {
			reference = job.Reference.Antenna
		}
		if content, ok := bench.File(bare, reference); ok {
			return content, nil
		}
		return nil, fmt.Errorf("the simulated bench has no file %q; name a real file", name)
	}
}

var simulatedGain = result.Quantity{Key: "simulated_gain_dbi", Label: "True gain", Unit: "dBi"}

// addSimulatedTruth sets the gains that the simulated antennas really have beside those that were found.
func addSimulatedTruth(job *config.Job, r *result.Result) {
	bench, err := sim.New(SimSetup(job), false)
	if err != nil {
		return
	}
	worstDB := math.Inf(-1)
	for c := range r.Curves {
		found := &r.Curves[c]
		gainDBi := found.Values(result.Gain)
		if gainDBi == nil || !slices.ContainsFunc(job.Antennas, func(a config.Antenna) bool { return a.Name == found.Antenna }) {
			continue
		}
		truth := curve.Map(found.FrequencyHz, func(f float64) float64 { return bench.GainDBi(found.Antenna, f) })
		found.Add(simulatedGain, truth)
		for i := range truth {
			if errorDB := math.Abs(gainDBi[i] - truth[i]); errorDB > worstDB {
				worstDB = errorDB
			}
		}
	}
	if worstDB >= 0 {
		r.Facts = append(r.Facts, view.Fact{Name: "largest error against the true gain", Value: fmt.Sprintf("%.3f dB", worstDB)})
	}
}
