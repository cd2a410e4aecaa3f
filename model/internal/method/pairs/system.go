package pairs

import (
	"fmt"
	"slices"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
)

// system is the equations that a set of pairs makes.
type system struct {
	*gain.Solver
	names []string
	// unknown gives each name's index in the solver. Identical antennas share one.
	unknown map[string]int
}

// newSystem refuses pairs that leave an antenna undetermined, unless more are to come.
func newSystem(job *config.Job, keys []Key, partial bool) (system, error) {
	s := system{unknown: map[string]int{}}
	for _, key := range keys {
		for _, name := range []string{key.Tx, key.Rx} {
			if !slices.Contains(s.names, name) {
				s.unknown[name], s.names = len(s.names), append(s.names, name)
			}
		}
		switch {
		case job.Method == config.IdenticalPair:
			s.unite(key.Tx, key.Rx)
		case key.Tx == key.Rx && job.Method != config.ReferenceAntenna:
			return s, job.Errorf("method", "the pair %s has one name at both ends; correct the name, or use method = %q", key.Title(), config.IdenticalPair)
		}
	}
	known := gain.NoReference
	if job.Method == config.ReferenceAntenna {
		index, ok := s.unknown[job.Reference.Antenna]
		if ok {
			known = index
		} else if !partial {
			return s, job.Errorf("reference.antenna", "no pair holds the reference %q; name one of %s", job.Reference.Antenna, analysis.List(s.names))
		}
	}
	equations := make([]gain.Pair, len(keys))
	for i, key := range keys {
		equations[i] = gain.Pair{Tx: s.unknown[key.Tx], Rx: s.unknown[key.Rx]}
	}
	s.Solver = gain.NewSolver(len(s.names), equations, known)
	open := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return s.unknown[name] == known || s.Determined(s.unknown[name]) })
	switch {
	case partial:
		return s, nil
	case len(open) > 0:
		return s, job.Errorf("data", "the pairs do not determine %s; %s", analysis.List(open), s.wayOut(job, equations, open))
	case len(s.names) == 1 && known != gain.NoReference:
		return s, job.Errorf("reference.antenna", "%q is the only antenna, so there is nothing to calibrate; add a pair of it and another", s.names[0])
	}
	return s, nil
}

func (s system) unite(a, b string) {
	keep, drop := s.unknown[a], s.unknown[b]
	for name, index := range s.unknown {
		if index == drop {
			s.unknown[name] = keep
		}
	}
}

// wayOut names a pair that would settle the first open antenna.
func (s system) wayOut(job *config.Job, equations []gain.Pair, open []string) string {
	if job.Method == config.ReferenceAntenna {
		return fmt.Sprintf("add a pair of %s and %s", job.Reference.Antenna, open[0])
	}
	for i, tx := range open[:min(len(open), maxAntennas)] {
		for _, rx := range open[i+1 : min(len(open), maxAntennas)] {
			more := append(slices.Clone(equations), gain.Pair{Tx: s.unknown[tx], Rx: s.unknown[rx]})
			if gain.NewSolver(len(s.names), more, gain.NoReference).Determined(s.unknown[open[0]]) {
				return fmt.Sprintf("the pair %s is missing: add it, or check the spelling of the names", Key{Tx: tx, Rx: rx}.Title())
			}
		}
	}
	return fmt.Sprintf("add the three pairs of three antennas, or use method = %q or %q", config.IdenticalPair, config.ReferenceAntenna)
}
