package pairs

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

// Three pairs fit three gains whatever they hold, so a mix-up leaves no residual. These checks look at what else the data says.

// requireOnePolarization refuses a pair whose polarizations would be averaged as if they were repeats.
func requireOnePolarization(sweeps []sweep.Sweep) error {
	firsts := map[Key]*sweep.Sweep{}
	for i := range sweeps {
		s := &sweeps[i]
		key := Key{Tx: s.Tx, Rx: s.Rx, Band: s.Band}
		switch first := firsts[key]; {
		case s.Polarization == "":
		case first == nil:
			firsts[key] = s
		case first.Polarization != s.Polarization:
			return analysis.DataErrorf("%s: the pair %s comes in both %s and %s polarization; keep one polarization to a job", s.Source, key.Title(), first.Polarization, s.Polarization)
		}
	}
	return nil
}

// mixups warns of couplings, on one grid, that cannot be what their names say.
func mixups(job *config.Job, couplings []Coupling) []string {
	return slices.Concat(copies(couplings), strangers(couplings, job.Method == config.IdenticalPair), mistimed(couplings))
}

// copies finds the same data under two entries. A lone value may agree by its rounding.
func copies(couplings []Coupling) (warnings []string) {
	for i, c := range couplings {
		at := slices.IndexFunc(couplings[:i], func(other Coupling) bool {
			return slices.Equal(other.ProductDB, c.ProductDB) && (len(c.ProductDB) > 2 || other.Source == c.Source)
		})
		if at < 0 {
			continue
		}
		first, effect := couplings[at], "two antennas come out alike"
		if first.Tx == c.Tx && first.Rx == c.Rx {
			effect = "the repeatability is too good"
		}
		warnings = append(warnings, fmt.Sprintf("%s (%s) holds the very same data as %s (%s), so %s; check that each entry names its own file",
			c.Title(), c.Source, first.Title(), first.Source, effect))
	}
	return warnings
}

// strangers finds antennas whose own reflection changes from pair to pair.
func strangers(couplings []Coupling, identical bool) []string {
	// A room, the other antenna or a pocket analyser moves |S11| by some hundredths. A lone point may be a sharp resonance that shifted.
	const unlike, leastShare = 0.15, 0.05
	type seen struct {
		source     string
		reflection []float64
	}
	firsts := map[string]seen{}
	var names []string
	var example string
	compare := func(name string, now seen) {
		first, ok := firsts[name]
		if !ok && now.reflection != nil {
			firsts[name] = now
		}
		if !ok || slices.Contains(names, name) {
			return
		}
		var count, largest float64
		for i, value := range now.reflection {
			if apart := math.Abs(value - first.reflection[i]); apart > unlike {
				count, largest = count+1, max(largest, apart)
			}
		}
		if count > leastShare*float64(len(now.reflection)) {
			names, example = append(names, name), fmt.Sprintf("that of %s by up to %.2f between %s and %s", name, largest, first.source, now.source)
		}
	}
	for _, c := range couplings {
		compare(c.Tx, seen{"port 1 of " + c.Source, c.TxReflection})
		if identical {
			c.Rx = c.Tx
		}
		compare(c.Rx, seen{"port 2 of " + c.Source, c.RxReflection})
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("the reflection of %s changes from one measurement to the next (%s), as if it were another antenna; check the files' names, tx and rx, and the connectors",
		analysis.List(names), example)}
}

// mistimed holds each pair's delay against its distance, and words the first that disagrees.
func mistimed(couplings []Coupling) []string {
	// Phase centres may lie a little ahead of the marks. Feeds and cables only add delay, and resonances up to a turn for each antenna.
	const aheadRad, behindShare, behindRad = math.Pi / 2, 8, 4 * math.Pi
	// Two log-periodic arrays delay by about ten wavelengths, and have long feeds.
	const feedsM, wavelengths = 6, 12
	for _, c := range couplings {
		if c.PhaseRad == nil {
			continue
		}
		leastM, mostM := gain.ExcessPath(c.PhaseRad, c.FrequencyHz)
		spanPerM := gain.Wavenumber(c.FrequencyHz[len(c.FrequencyHz)-1] - c.FrequencyHz[0])
		behindM := min(behindShare*c.DistanceM, feedsM+wavelengths*gain.Wavelength(c.FrequencyHz[len(c.FrequencyHz)/2]))
		switch pathM := c.DistanceM + (leastM+mostM)/2; {
		case mostM < 0 && c.DistanceM-pathM > aheadRad/spanPerM:
			return []string{fmt.Sprintf("%s: the signal arrives sooner than light could over %.4g m, as if by a path of %.4g m; check the distance and its unit, "+
				"that the phase falls with frequency, and that the steps are fine enough to follow it", c.Title(), c.DistanceM, pathM)}
		case leastM > behindM+behindRad/spanPerM:
			return []string{fmt.Sprintf("%s: the signal's delay is that of %.3g m, and the distance only %.3g m; check the distance and its unit, and that the cables are corrected for",
				c.Title(), pathM, c.DistanceM)}
		}
	}
	return nil
}
