package quasifree

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/heightscan"
	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/sim"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/mast"
	"antcal/model/internal/method/wires"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// mostFrequencies bounds the heights that are computed for a plan.
const mostFrequencies = 2001

func sourceName(job *config.Job) string { return cmp.Or(options(job).Source, "the source") }

// underCalibration returns every antenna but the source and the standard.
func underCalibration(job *config.Job) (names []string, err error) {
	if job.Reference == nil {
		return nil, job.Errorf("method", `a measurement needs the standard dipole's name; add [reference] with antenna = "…", and describe it under [dipole]`)
	}
	for _, a := range job.Antennas {
		if a.Name != job.Reference.Antenna && a.Name != options(job).Source {
			names = append(names, a.Name)
		}
	}
	switch {
	case options(job).Source == job.Reference.Antenna:
		return nil, job.Errorf("quasi_free_space.source", "the standard stands on the mast, so it cannot be the source; name another antenna")
	case names == nil:
		return nil, job.Errorf("antenna", "there is nothing to calibrate; add an [[antenna]] besides the standard and the source")
	case len(job.Dipoles) > 1:
		return nil, job.Errorf("dipole.1", "a scan is made with one standard dipole; write a job for each")
	case job.Frequency.Points > mostFrequencies:
		return nil, job.Errorf("frequency", "%d frequencies are too many for this method, and the most is %d; use fewer points", job.Frequency.Points, mostFrequencies)
	}
	return names, cmp.Or(wires.RequireFixed(job), mast.Check(job, true))
}

// stop is one height, with what is swept there.
type stop struct {
	heightM  float64
	segments []instruments.Stimulus
}

func steps(in analysis.Input) (p plan.Plan, page view.Page, err error) {
	job := in.Job
	names, err := underCalibration(job)
	if err != nil {
		return p, page, err
	}
	segments, err := analysis.Segments(job, job.Frequency, false)
	if err != nil {
		return p, page, err
	}
	grid := analysis.Grid(segments)
	page.Warnings = siteWarnings(job, grid)
	stops := map[string][]stop{}
	for _, name := range names {
		if stops[name], err = stopsOf(job, name, segments, &page); err != nil {
			return p, page, err
		}
		stops[job.Reference.Antenna] = merge(stops[job.Reference.Antenna], stops[name])
	}
	if err := checkStandard(in, grid, stops[job.Reference.Antenna], &page); err != nil {
		return p, page, err
	}
	for repeat := range job.Repeats {
		for _, name := range slices.Insert(slices.Clone(names), 0, job.Reference.Antenna) {
			for _, s := range stops[name] {
				p.Steps = append(p.Steps, plan.Step{
					Mounting: len(p.Mountings), Segments: s.segments, Axes: []plan.Position{{Axis: plan.Height, Value: s.heightM}},
					Label: sweep.Label{Tx: sourceName(job), Rx: name, Repeat: repeat, Place: sweep.Place{Has: sweep.Height, HeightM: s.heightM}},
				})
			}
			p.Mountings = append(p.Mountings, mounting(job, name, repeat, len(p.Mountings) == 0))
		}
		if len(p.Steps) > mast.MostSteps {
			return p, page, job.Errorf("repeats", "the job makes over %d steps; use fewer repeats, antennas or heights", mast.MostSteps)
		}
	}
	all := stops[job.Reference.Antenna]
	page.Facts = []view.Fact{
		{Name: "sweep", Value: analysis.Points(grid)},
		{Name: "heights", Value: fmt.Sprintf("%d from %s to %s", len(all), analysis.Metres(all[0].heightM), analysis.Metres(all[len(all)-1].heightM))},
	}
	return p, page, nil
}

// checkStandard refuses, before anything is measured, a standard that cannot serve the band or the lowest height.
func checkStandard(in analysis.Input, gridHz []float64, stops []stop, page *view.Page) error {
	heights := len(stops)
	if options(in.Job).Simple() {
		heights = 1
	}
	std, err := newStandard(in, gridHz, heights)
	if err != nil {
		return err
	}
	k := loaded
	if readsOpenCircuit(in.Job) {
		k = openCircuit
	}
	page.Warnings = append(page.Warnings, std.warnings...)
	_, err = std.toFieldDB(k, 0, stops[0].heightM)
	return err
}

// merge returns the stops that serve both lists, from the lowest up.
func merge(all, more []stop) []stop {
	all = slices.Clone(all)
	for _, s := range more {
		at, found := slices.BinarySearchFunc(all, s.heightM, func(other stop, h float64) int { return cmp.Compare(other.heightM, h) })
		if !found {
			all = slices.Insert(all, at, s)
			continue
		}
		segments := slices.Concat(all[at].segments, s.segments)
		slices.SortFunc(segments, func(a, b instruments.Stimulus) int { return cmp.Compare(a.StartHz, b.StartHz) })
		all[at].segments = slices.Compact(segments)
	}
	return all
}

func stopsOf(job *config.Job, antenna string, segments []instruments.Stimulus, page *view.Page) (stops []stop, err error) {
	grid := analysis.Grid(segments)
	forecasts, err := forecast(job, antenna, grid)
	if err != nil {
		return nil, err
	}
	describe(job, antenna, grid, forecasts, page)
	if options(job).Simple() {
		for i, f := range forecasts {
			if f.crossings != nil {
				s := segments[0]
				s.StartHz, s.StopHz, s.Points = grid[i], grid[i], 1
				stops = merge(stops, []stop{{math.Round(best(job, f.crossings, grid[i]).HeightM*1000) / 1000, []instruments.Stimulus{s}}})
			}
		}
		if stops == nil {
			return nil, job.Errorf("height_scan", "the mast is too short: it holds no quasi-free-space height of %s, and they lie λ/4 apart; scan further", antenna)
		}
		return stops, nil
	}
	shortest := gain.Wavelength(grid[len(grid)-1])
	lowM, highM := mast.Span(job)
	heights, err := mast.Heights(job, min(shortest/12, (highM-lowM)/30))
	if err != nil {
		return nil, err
	}
	if where := analysis.Where(grid, func(i int) bool { return heights[1]-heights[0] > gain.Wavelength(grid[i])/7 }); where != "" {
		page.Warnings = append(page.Warnings, fmt.Sprintf("the step is too long to show the ripple well %s; use %.2g m (λ/12) or less", where, shortest/12))
	}
	return curve.Map(heights, func(h float64) stop { return stop{h, segments} }), nil
}

// expected is what the antenna's model shows on the mast at one frequency.
type expected struct {
	computed  bool
	crossings []heightscan.Crossing
	extremaM  []float64
	chart     view.Series
}

const listed = 12

func isListed(i, count int) bool {
	return i == count-1 || i%((count+listed-1)/listed) == 0
}

// forecast computes the frequencies that are listed, those at which the mast may be too short, and all for the simple procedure.
func forecast(job *config.Job, antenna string, gridHz []float64) ([]expected, error) {
	lowM, highM := mast.Span(job)
	all, simple := make([]expected, len(gridHz)), options(job).Simple()
	err := analysis.Each(len(gridHz), func(i int) error {
		f, e := gridHz[i], &all[i]
		quarters := (highM - lowM) / gain.Wavelength(f) * 4
		if !simple && !isListed(i, len(gridHz)) && quarters > float64(max(options(job).Extrema, 3)+1) {
			return nil
		}
		probe, err := probeOf(job, antenna, f)
		if err == nil {
			e.crossings, err = probe.Crossings(lowM, highM)
		}
		if err != nil {
			if !simple {
				return nil // the accurate procedure needs no model of the antenna
			}
			return job.Errorf("quasi_free_space.element", "the heights of %s cannot be computed at %s: %v", antenna, analysis.Hz(f), err)
		}
		if e.computed = true; !simple || i == len(gridHz)/2 {
			e.chart.X, e.chart.Y, e.extremaM = probe.Profile(lowM, highM)
		}
		return nil
	})
	return all, err
}

// describe lists the heights to use, and says where the mast is too short.
func describe(job *config.Job, antenna string, gridHz []float64, forecasts []expected, page *view.Page) {
	simple, needed := options(job).Simple(), max(options(job).Extrema, 3)
	table := view.Table{Title: "Computed heights of " + antenna, Header: []string{"frequency", "quasi-free space at", "extrema at"}}
	if simple {
		table.Header[2] = "used"
	}
	heights := view.Series{Name: antenna, Style: view.Points}
	for i, e := range forecasts {
		for _, c := range e.crossings {
			heights.X, heights.Y = append(heights.X, gridHz[i]), append(heights.Y, c.HeightM)
		}
		if !e.computed || !simple && !isListed(i, len(gridHz)) {
			continue
		}
		used := wordHeights(e.extremaM)
		if simple && e.crossings != nil {
			used = wordHeights([]float64{best(job, e.crossings, gridHz[i]).HeightM})
		}
		table.Rows = append(table.Rows, []string{analysis.Hz(gridHz[i]), heightList(e.crossings), used})
	}
	if table.Rows != nil {
		page.Tables = append(page.Tables, table)
	}
	if at := slices.IndexFunc(forecasts[len(gridHz)/2:], func(e expected) bool { return e.chart.X != nil }); at >= 0 {
		at += len(gridHz) / 2
		page.Charts = append(page.Charts,
			view.Chart{Title: "Computed ripple of " + antenna, Caption: analysis.Hz(gridHz[at]), X: heightAxis, Y: view.Axis{Label: "AF − free space", Unit: "dB"}, Series: []view.Series{forecasts[at].chart}},
			view.Chart{Title: "Quasi-free-space heights of " + antenna, X: analysis.FrequencyAxis, Y: heightAxis, Series: []view.Series{heights}})
	}
	lowM, highM := mast.Span(job)
	lacks := func(i int) bool {
		switch e := forecasts[i]; {
		case simple:
			return e.crossings == nil
		case e.computed:
			return len(e.extremaM) < needed
		}
		return highM-lowM < float64(needed)*gain.Wavelength(gridHz[i])/4
	}
	wanted := fmt.Sprintf("%d extrema", needed)
	if simple {
		wanted, needed = "a quasi-free-space height", 1
	} else if needed == 3 {
		wanted = "three extrema"
	}
	if where := analysis.Where(gridHz, lacks); where != "" {
		page.Warnings = append(page.Warnings, fmt.Sprintf("the mast is too short for %s of %s %s, so there will be no result there; scan up to %s, or raise the frequency",
			wanted, antenna, where, analysis.Metres(math.Ceil(10*(lowM+float64(needed)*gain.Wavelength(gridHz[0])/4))/10)))
	}
	page.Warnings = append(page.Warnings, kindWarnings(job, antenna)...)
}

func mounting(job *config.Job, name string, repeat int, first bool) plan.Mounting {
	g := job.Geometry
	m := plan.Mounting{
		Title: name,
		Prompt: fmt.Sprintf("Mount %s on port 1 at a height of %v, and %s on the mast on port 2, %v away. Both are %s, over the metal ground.",
			sourceName(job), g.TxHeight, name, g.Distance, mast.Polarization(job)),
		Scene: plan.Scene{Tx: sourceName(job), Rx: name, DistanceM: float64(g.Distance), TxHeightM: float64(g.TxHeight)},
	}
	if !first {
		m.Change = fmt.Sprintf("Leave %s as it is. On the mast, put %s in the very place of the antenna that is there.", sourceName(job), name)
	}
	if repeat > 0 {
		m.Title += fmt.Sprintf(", repeat %d", repeat+1)
	}
	return m
}

func simulate(job *config.Job, setup *sim.Setup) {
	setup.Site, setup.Metal = sim.MastSite, true
	o := options(job)
	for i := range setup.Antennas {
		a := &setup.Antennas[i]
		switch {
		case job.Reference == nil || a.Name != job.Reference.Antenna:
			a.Kind, a.RadiusM = cmp.Or(a.Kind, "dipole"), float64(o.ElementRadius)
		case len(o.EffectiveLength) > 0:
			a.Kind, a.SizeM = sim.OpenProbe, float64(o.EffectiveLength[0])
		case len(job.Dipoles) > 0:
			if _, w, err := wires.Of(job, 0); err == nil {
				*a = w.Simulated(a.Name)
			}
			if o.OpenCircuit {
				a.Kind = sim.OpenDipole
			}
		}
	}
}
