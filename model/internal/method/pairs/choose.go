package pairs

import (
	"fmt"
	"slices"

	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
)

// maxAntennas bounds "every pair", which grows as the square.
const maxAntennas = 24

// toMeasure lists the mountings of a measured job, repeats included.
func toMeasure(job *config.Job) ([]Key, error) {
	if len(job.Bands) > 0 {
		return Tour(job, job.Bands)
	}
	once, err := pairsOf(job, nil)
	return repeated(job, once), err
}

// pairsOf returns the pairs to be measured among some antennas, or among all if none are named.
func pairsOf(job *config.Job, names []string) (keys []Key, err error) {
	if len(names) == 0 {
		for _, a := range job.Antennas {
			names = append(names, a.Name)
		}
	}
	for _, p := range job.Pairs {
		if key := (Key{Tx: p.Tx, Rx: p.Rx}); !slices.Contains(keys, key) && slices.Contains(names, p.Tx) && slices.Contains(names, p.Rx) {
			keys = append(keys, key)
		}
	}
	switch {
	case len(job.Pairs) == 0:
		if keys, err = Choose(job, names); err != nil {
			return nil, err
		}
	case len(keys) == 0:
		return nil, job.Errorf("pair", "no [[pair]] is made of %s; add their pairs", analysis.List(names))
	}
	_, err = newSystem(job, keys, false)
	return keys, err
}

func repeated(job *config.Job, once []Key) []Key {
	var all []Key
	for repeat := range job.Repeats {
		for _, key := range once {
			key.Repeat = repeat
			all = append(all, key)
		}
	}
	return all
}

// Choose returns the pairs that the job's solver needs of these antennas, so
// ordered that only one antenna changes from each pair to the next.
func Choose(job *config.Job, names []string) ([]Key, error) {
	fewest := 3
	switch job.Method {
	case config.IdenticalPair:
		fewest = 1
	case config.ReferenceAntenna:
		fewest = 2
	}
	switch {
	case len(names) < fewest:
		return nil, job.Errorf("antenna", `%s needs %d or more antennas, and the job has %d; add [[antenna]] sections with name = "…", or name files in [[data]]`, job.Method, fewest, len(names))
	case len(names) > maxAntennas:
		return nil, job.Errorf("antenna", "the job has %d antennas, and the most is %d; split it, or list the pairs as [[pair]] sections", len(names), maxAntennas)
	}
	switch job.Method {
	case config.IdenticalPair:
		if len(names) > 2 {
			return nil, job.Errorf("antenna.2", "an identical pair is two antennas, or one entry that stands for both; remove the others, or list the pairs as [[pair]] sections")
		}
		return []Key{{Tx: names[0], Rx: names[len(names)-1]}}, nil
	case config.ReferenceAntenna:
		known := job.Reference.Antenna
		others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == known })
		if len(others) == 1 {
			return []Key{{Tx: known, Rx: others[0]}}, nil
		}
		keys := []Key{{Tx: others[0], Rx: known}}
		for _, name := range others[1:] {
			keys = append(keys, Key{Tx: others[0], Rx: name})
		}
		return keys, nil
	}
	var keys []Key
	for i, rx := range names {
		partners := slices.Clone(names[:i])
		if len(keys) > 0 {
			at := slices.Index(partners, keys[len(keys)-1].Tx)
			partners[0], partners[at] = partners[at], partners[0]
		}
		for _, tx := range partners {
			keys = append(keys, Key{Tx: tx, Rx: rx})
		}
	}
	return keys, nil
}

// Mounting asks for a pair to be set up as the job's geometry says. Where, such
// as ", 3 m apart", goes on from the names. Previous is nil for the first pair.
func Mounting(job *config.Job, key Key, previous *Key, where string) plan.Mounting {
	g := job.Geometry
	rx := key.Rx
	if rx == key.Tx {
		rx = "its twin"
	}
	m := plan.Mounting{
		Title:  key.Title(),
		Prompt: fmt.Sprintf("Mount %s on port 1 and %s on port 2%s, facing each other with their polarizations aligned.", key.Tx, rx, where),
		Scene:  plan.Scene{Tx: key.Tx, Rx: key.Rx, DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight), RxHeightM: float64(g.RxHeight)},
	}
	switch {
	case previous == nil || previous.Band != key.Band:
	case previous.Repeat != key.Repeat:
		m.Change = "Take both antennas down, as a repeat includes the mounting. " + m.Prompt
	case previous.Tx == key.Tx:
		m.Change = fmt.Sprintf("Leave %s on port 1. On port 2, replace %s with %s%s.", key.Tx, previous.Rx, rx, where)
	case previous.Rx == key.Rx:
		m.Change = fmt.Sprintf("Leave %s on port 2. On port 1, replace %s with %s%s.", key.Rx, previous.Tx, key.Tx, where)
	}
	return m
}
