package standardsite

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/heightscan"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/finite"
	"antcal/model/internal/method/mast"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/sweep"
)

// scan is one mounting's sweeps, from the lowest up and on one grid.
type scan struct {
	pairs.Key
	sweeps []sweep.Sweep
	// heightM is nil for one sweep that holds the maximum of a whole scan.
	heightM, gridHz []float64
	complete        bool
}

func scansOf(in analysis.Input) ([]scan, error) {
	if err := mast.Check(in.Job, true); err != nil {
		return nil, err
	}
	var all []scan
	for _, group := range pairs.Groups(in.Sweeps) {
		s, err := scanOf(in.Job, group)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	if in.Partial && all != nil {
		heights, err := heightsOf(in.Job)
		if err != nil {
			return nil, err
		}
		for i := range all {
			all[i].complete = len(all[i].sweeps) >= len(heights)
		}
	}
	return all, nil
}

func scanOf(job *config.Job, group pairs.Group) (scan, error) {
	s, first := scan{Key: group.Key, complete: true}, &group.Sweeps[0]
	rows, err := analysis.Rows(first, job.Frequency)
	if err != nil {
		return s, err
	}
	for i := range group.Sweeps {
		one := &group.Sweeps[i]
		if err := cmp.Or(mast.CheckSweep(job, one), analysis.RequireSameGrid(first.Source, first.FrequencyHz, one.Source, one.FrequencyHz)); err != nil {
			return s, err
		}
		held := one.Has&sweep.Height == 0
		if held && (job.HeightScan == nil || len(group.Sweeps) > 1) {
			return s, analysis.DataErrorf("%s gives no height; add a height_m column, or, if it holds the maximum of the pair's whole scan, give start and stop under [height_scan]", one.Source)
		}
		if held || mast.Holds(job, one.HeightM) {
			s.sweeps = append(s.sweeps, analysis.Crop(*one, rows))
		}
	}
	if s.sweeps == nil {
		return s, job.Errorf("height_scan", "%s has no height within this span; widen it", first.Source)
	}
	slices.SortStableFunc(s.sweeps, func(a, b sweep.Sweep) int { return cmp.Compare(a.HeightM, b.HeightM) })
	if s.gridHz = s.sweeps[0].FrequencyHz; first.Has&sweep.Height != 0 {
		s.heightM = curve.Map(s.sweeps, func(one sweep.Sweep) float64 { return one.HeightM })
	}
	if bare := slices.IndexFunc(s.sweeps, func(one sweep.Sweep) bool { return one.S21 == nil }); bare >= 0 {
		return s, analysis.RequireTransmission(&s.sweeps[bare])
	}
	return s, nil
}

// peak is a scan at one frequency.
type peak struct {
	levelDB, pathDB []float64
	// topDB is the largest S21, at index at, and bestDB the largest that antennas of 0 dBi would give.
	topDB, bestDB float64
	at            int
	// departureDB is how far the scan's shape is from the theory's, around meanHeightM.
	departureDB, meanHeightM float64
}

func (s scan) peakAt(job *config.Job, i int) peak {
	site, f := mast.Site(job), s.gridHz[i]
	p := peak{levelDB: make([]float64, len(s.sweeps)), pathDB: curve.Map(s.heightM, func(h float64) float64 { return site.PathDB(h, f) })}
	for n := range s.sweeps {
		if p.levelDB[n] = gain.AmplitudeDB(s.sweeps[n].S21[i]); p.levelDB[n] > p.levelDB[p.at] {
			p.at = n
		}
	}
	if p.topDB = p.levelDB[p.at]; s.heightM == nil {
		lowM, highM := mast.Span(job)
		p.bestDB = site.BestPathDB(lowM, highM, f)
		return p
	}
	p.bestDB = slices.Max(p.pathDB)
	p.departureDB, p.meanHeightM = heightscan.Departure(s.heightM, p.levelDB, p.pathDB, p.topDB, p.bestDB)
	return p
}

// coupled is a pair's coupling with what led to it.
type coupled struct {
	pairs.Coupling
	topDB, bestDB []float64
	warnings      []string
}

// poorShapeDB is beyond what the antennas' own images do to a scan.
const poorShapeDB = 2

func (s scan) couple(in analysis.Input) (coupled, error) {
	return analysis.Cached(in, "standard site "+s.Title(), s.sweeps, func() (coupled, error) {
		site, n := mast.Site(in.Job), len(s.gridHz)
		c := coupled{Coupling: pairs.Coupling{Key: s.Key, FrequencyHz: s.gridHz, DistanceM: site.DistanceM, Source: s.sweeps[0].Source}}
		departureDB, sourceDB, patternDB := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range s.gridHz {
			p := s.peakAt(in.Job, i)
			if sum := p.topDB - p.bestDB + p.departureDB; !finite.Real(sum) {
				return c, analysis.DataErrorf("%s: S21 is zero or no number at %s, so no gain follows from it; measure again, or leave that frequency out with [frequency]",
					c.Source, analysis.Hz(s.gridHz[i]))
			}
			c.topDB, c.bestDB, c.ProductDB = append(c.topDB, p.topDB), append(c.bestDB, p.bestDB), append(c.ProductDB, p.topDB-p.bestDB)
			// The source's image cannot be seen, as the source stays put. It is taken to be like the scanned one, which falls as 1/h.
			departureDB[i], sourceDB[i] = p.departureDB, p.departureDB*p.meanHeightM/site.TxHeightM
			if s.heightM != nil {
				patternDB[i] = math.Abs(site.PatternDB(s.heightM[p.at], s.gridHz[i]))
			}
		}
		if len(s.heightM) > 1 {
			c.Terms = []analysis.Term{
				{Name: "ground, scanned antenna", StandardDB: departureDB, Shared: true},
				{Name: "ground, source", StandardDB: sourceDB, Shared: true},
			}
			if site.Vertical {
				c.Terms = append(c.Terms, analysis.Term{Name: "elevation pattern", StandardDB: patternDB, Shared: true})
			}
		} else {
			c.warnings = append(c.warnings, "a single sweep does not show what the ground does to the antennas, so the budget lacks that; declare it as an [[uncertainty]]")
		}
		if where := analysis.Where(s.gridHz, func(i int) bool { return departureDB[i] > poorShapeDB }); where != "" {
			c.warnings = append(c.warnings, fmt.Sprintf("%s: the scan does not follow the two-ray theory %s; check the distance, tx_height and the polarization, and look for other reflections", s.Title(), where))
		}
		return c, nil
	})
}

func coupleAll(in analysis.Input) (all []coupled, warnings []string, err error) {
	scans, err := scansOf(in)
	for _, s := range scans {
		if !s.complete {
			continue
		}
		c, err := s.couple(in)
		if err != nil {
			return nil, nil, err
		}
		all = append(all, c)
		warnings = analysis.AppendNew(warnings, append(siteWarnings(in.Job, s.gridHz), c.warnings...)...)
	}
	return all, warnings, err
}

func couple(in analysis.Input) (pairs.Findings, error) {
	all, warnings, err := coupleAll(in)
	return pairs.Findings{Couplings: curve.Map(all, func(c coupled) pairs.Coupling { return c.Coupling }), Warnings: warnings}, err
}
