package pairs

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"antcal/config"
	"antcal/model/internal/analysis"
)

// stop is one pair, with the bands in which it is measured.
type stop struct {
	tx, rx string
	bands  []int
}

// Tour lists the mountings of a job with these bands. Each pair is mounted once
// and taken through all its bands, and the pairs are so ordered that the fewest
// antennas change.
func Tour(job *config.Job, bands []config.Band) ([]Key, error) {
	// Transmission is reciprocal, so a pair may be turned round unless the job gives its ends a meaning.
	turnable := job.Method == config.ThreeAntenna && len(job.Pairs) == 0
	var stops []stop
	for b, band := range bands {
		keys, err := pairsOf(job, band.Antennas)
		if fault := (*config.Error)(nil); errors.As(err, &fault) && len(band.Antennas) > 0 {
			if turnable && len(band.Antennas) < 3 {
				fault.Problem = "three-antenna needs 3 or more antennas; add to the list"
			}
			err = job.Errorf(analysis.Key("band", b, "antennas"), "in band %d, %s", b+1, fault.Problem)
		}
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			at := slices.IndexFunc(stops, func(s stop) bool {
				return s.tx == key.Tx && s.rx == key.Rx || turnable && s.tx == key.Rx && s.rx == key.Tx
			})
			if at < 0 {
				at, stops = len(stops), append(stops, stop{tx: key.Tx, rx: key.Rx})
			}
			stops[at].bands = append(stops[at].bands, b)
		}
	}
	var once []Key
	for _, s := range shortestRoute(stops, turnable) {
		// Begin in the band whose distance is already set.
		if len(once) > 0 {
			if at := slices.Index(s.bands, once[len(once)-1].Band); at > 0 {
				s.bands = slices.Concat(s.bands[at:], s.bands[:at])
			}
		}
		for _, b := range s.bands {
			once = append(once, Key{Tx: s.tx, Rx: s.rx, Band: b})
		}
	}
	return repeated(job, once), nil
}

// swapEffort is that of changing one antenna, where moving the stands is 1.
const swapEffort = 1000

// effort counts the antennas that change from one stop to the next, and far below that, a change of band.
func effort(from, to stop) int {

	sum := 1
	if slices.ContainsFunc(from.bands, func(b int) bool { return slices.Contains(to.bands, b) }) {
		sum = 0
	}
	if from.tx != to.tx {
		sum += swapEffort
	}
	if from.rx != to.rx {
		sum += swapEffort
	}
	return sum
}

// shortestRoute tries the easiest next stop first, and goes on to others for a bounded number of steps.
func shortestRoute(stops []stop, turnable bool) []stop {
	type move struct {
		stop
		index, effort int
	}
	var best, route []stop
	least, budget := math.MaxInt, 300_000
	taken := make([]bool, len(stops))
	var visit func(spent int)
	visit = func(spent int) {
		if len(route) == len(stops) {
			best, least = slices.Clone(route), spent
			return
		}
		var moves []move
		for i, s := range stops {
			for _, way := range []stop{s, {s.rx, s.tx, s.bands}} {
				switch {
				case taken[i] || way.tx != s.tx && !turnable:
				case len(route) == 0:
					moves = append(moves, move{way, i, 0})
				default:
					moves = append(moves, move{way, i, effort(route[len(route)-1], way)})
				}
			}
		}
		budget -= len(stops)
		slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.effort, b.effort) })
		// Every stop still to come changes an antenna at least.
		toCome := (len(stops) - len(route) - 1) * swapEffort
		for _, m := range moves {
			if best != nil && (budget < 0 || spent+m.effort+toCome >= least) {
				return
			}
			taken[m.index], route = true, append(route, m.stop)
			visit(spent + m.effort)
			taken[m.index], route = false, route[:len(route)-1]
		}
	}
	visit(0)
	return best
}
