package fixed

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/view"
)

// echoes returns those that the data confirms in this pair, the strongest first.
func (m *measured) echoes() []room.Echo {
	if m.fit == nil {
		return nil
	}
	found := slices.DeleteFunc(slices.Clone(m.fit.Echoes), func(e room.Echo) bool { return !e.Sure || e.Level(m.rows) < notable/3 })
	slices.SortStableFunc(found, func(a, b room.Echo) int { return cmp.Compare(b.Level(m.rows), a.Level(m.rows)) })
	return found
}

// echoTable gives each echo's whole path, from antenna to antenna, so that a string of that length finds the reflector.
func (m *measured) echoTable(title string) view.Table {
	table := view.Table{Title: title, Header: []string{"path m", "+ns", "dB", ""}}
	for _, e := range m.echoes() {
		origin := ""
		if e.Floor {
			origin = "floor"
		}
		table.Rows = append(table.Rows, []string{
			analysis.Number(m.DistanceM+e.DelayS*gain.SpeedOfLight, 2), analysis.Number(e.DelayS*1e9, 1), analysis.Number(20*math.Log10(e.Level(m.rows)), 0), origin,
		})
	}
	return table
}

// summary gives the result a table of echoes for each band, from the pair that has the strongest.
func summary(job *config.Job, all []*measured) (facts []view.Fact, tables []view.Table) {
	if job.Reflections != nil {
		facts = append(facts, view.Fact{Name: "reflection removal", Value: job.Removal()})
	}
	strongest := func(m *measured) float64 {
		if found := m.echoes(); len(found) > 0 {
			return found[0].Level(m.rows)
		}
		return 0
	}
	var bands []int
	for _, m := range all {
		bands = append(bands, m.Band)
	}
	slices.Sort(bands)
	bands = slices.Compact(bands)
	for _, band := range bands {
		own := slices.DeleteFunc(slices.Clone(all), func(m *measured) bool { return m.Band != band })
		m := slices.MaxFunc(own, func(a, b *measured) int { return cmp.Compare(strongest(a), strongest(b)) })
		if strongest(m) > 0 {
			tables = append(tables, m.echoTable("Echoes of "+m.Title()))
		}
		if job.Removal() == config.RemoveGate {
			name := "gate"
			if len(bands) > 1 {
				name += fmt.Sprintf(", band %d", band+1)
			}
			facts = append(facts, view.Fact{Name: name, Value: m.gateText()})
		}
	}
	return facts, tables
}

func (m *measured) gateText() string {
	return fmt.Sprintf("-%.2f +%.2f ns", m.gate.BeforeS*1e9, m.gate.AfterS*1e9)
}

// pulseS returns when the direct pulse arrives. The response repeats, so it takes the first arrival that light could make.
func (m *measured) pulseS() float64 {
	if room.UnevenAt(m.wide.FrequencyHz) >= 0 {
		return m.fit.PulseS
	}
	periodS := 1 / stepOf(m.wide.FrequencyHz)
	return m.fit.PulseS + periodS*math.Ceil((m.DistanceM/gain.SpeedOfLight-m.fit.PulseS)/periodS-0.1)
}

// timeChart draws the pulse and its echoes, with the gate over them.
func (m *measured) timeChart() view.Chart {
	const points, rangeDB = 480, 60
	pulseS, widthS := m.pulseS(), 1/spanOf(m.wide.FrequencyHz)
	lastS := max(2*m.setting.firstEchoS(), 2*m.gate.AfterS, 6*widthS)
	for _, e := range m.echoes() {
		if e.Level(m.rows) > notable {
			lastS = max(lastS, e.DelayS+4*widthS)
		}
	}
	startS, stopS := pulseS-max(4*widthS, 2*m.gate.BeforeS), pulseS+lastS
	timeS, rawDB := room.TimeResponse(m.wide, startS, stopS, points)
	_, directDB := room.TimeResponse(room.Trace{FrequencyHz: m.wide.FrequencyHz, S21: m.fit.Smooth}, startS, stopS, points)
	timeNS, peakDB := curve.Map(timeS, func(t float64) float64 { return t * 1e9 }), slices.Max(rawDB)
	relative := func(dB float64) float64 { return max(dB-peakDB, -rangeDB) }
	chart := view.Chart{
		Title: "Time response", Caption: m.Title(), X: view.Axis{Label: "Time", Unit: "ns"}, Y: view.Axis{Label: "Level", Unit: "dB", Min: -rangeDB, Max: 5},
		Series: []view.Series{
			{Name: "direct", X: timeNS, Y: curve.Map(directDB, relative), Style: view.Faint},
			{Name: "measured", X: timeNS, Y: curve.Map(rawDB, relative)},
		},
	}
	if m.setting.Removal() == config.RemoveGate {
		chart.Series = append(chart.Series, view.Series{Name: "gate", X: timeNS, Style: view.Limit, Y: curve.Map(timeS, func(t float64) float64 {
			if dB := 20 * math.Log10(m.gate.Pass(t-pulseS)); dB > -rangeDB {
				return dB
			}
			return math.NaN()
		})})
	}
	if floorS := m.setting.prior().FloorS; floorS > 0 {
		chart.Marks = []view.Mark{{X: (pulseS + floorS) * 1e9, Label: "floor"}}
	}
	return chart
}

// controls are the keys that change the removal and move the gate.
func (m *measured) controls(hasBlocked bool) []view.Control {
	const before, after = "reflections.gate_before", "reflections.gate_after"
	job := m.setting.Job
	ways := []string{config.RemoveNone}
	if hasBlocked {
		ways = append(ways, config.RemoveAbsorber)
	}
	for _, way := range []string{config.RemoveGate, config.RemoveEchoFit} {
		trial := *job
		trial.Reflections = &config.Reflections{Remove: way}
		if _, err := checkSweep(setting{&trial, m.setting.Layout}, m.wide.FrequencyHz, m.Source); err == nil {
			ways = append(ways, way)
		}
	}
	next := ways[(slices.Index(ways, job.Removal())+1)%len(ways)]
	change := view.Control{Key: "m", Help: "change the reflection removal to " + next, Short: "use " + next, Choices: []view.Choice{{Key: "reflections.remove", Value: strconv.Quote(next)}}}
	byHand := job.Has(before) || job.Has(after)
	switch {
	case byHand:
		change.Disabled = "the gate is placed by hand"
	case len(ways) == 1:
		change.Disabled = "this sweep allows no removal"
	}
	if job.Removal() != config.RemoveGate {
		return []view.Control{change}
	}
	shortestS, longestS := m.gateLimits()
	move := func(key, help, jobKey string, toS float64) view.Control {
		short := map[string]string{before: "gate start", after: "gate end"}[jobKey]
		c := view.Control{Key: key, Help: help, Short: short, Choices: []view.Choice{{Key: jobKey, Value: fmt.Sprintf(`"%.4f ns"`, toS*1e9)}}}
		// Other pairs may have a little less usable sweep than this one.
		if toS < 1.2*shortestS || toS > longestS/1.01 {
			c.Disabled = "the sweep allows no more"
		}
		return c
	}
	const factor = 1.15
	return []view.Control{
		move("[", "close the gate earlier", after, m.gate.AfterS/factor), move("]", "close it later", after, m.gate.AfterS*factor),
		move("{", "open the gate earlier", before, m.gate.BeforeS*factor), move("}", "open it later", before, m.gate.BeforeS/factor),
		{Key: "0", Help: "place the gate as the job does", Short: "reset", Choices: []view.Choice{{Key: before}, {Key: after}}},
		change,
	}
}
