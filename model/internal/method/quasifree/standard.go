package quasifree

import (
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
)

// standard turns the standard antenna's readings into field strength, on a grid.
type standard struct {
	job    *config.Job
	gridHz []float64
	// The job gives at most one of these three, which have a value per frequency.
	statedM   []float64
	certified []float64
	wire      []solvedWire
	// terms hold for a loaded standard, and openTerms for an open one.
	terms, openTerms []analysis.Term
	warnings         []string
}

type solvedWire struct {
	shape dipole.Dipole
	balun dipole.TwoPort
}

func options(job *config.Job) config.QuasiFree {
	if job.QuasiFree == nil {
		return config.QuasiFree{}
	}
	return *job.QuasiFree
}

func readsOpenCircuit(job *config.Job) bool {
	return options(job).OpenCircuit || len(options(job).EffectiveLength) > 0
}

// newStandard takes heights, the number of them at each frequency, to bound the work.
func newStandard(in analysis.Input, gridHz []float64, heights int) (*standard, error) {
	job := in.Job
	std := &standard{job: job, gridHz: gridHz}
	switch stated := options(job).EffectiveLength; {
	case len(stated) == 1:
		std.statedM = curve.Constant(len(gridHz), float64(stated[0]))
	case len(stated) == len(gridHz):
		std.statedM = curve.Map(stated, func(m config.Metres) float64 { return float64(m) })
	case len(stated) > 0:
		return nil, job.Errorf("quasi_free_space.effective_length", "%d effective lengths do not fit %s; give one for each frequency, in rising order", len(stated), analysis.Points(gridHz))
	case len(job.Dipoles) > 0:
		return std, std.solve(in, heights)
	case job.Reference != nil:
		if options(job).Simple() {
			return nil, job.Errorf("quasi_free_space.procedure", "a certificate gives the standard's factor in free space, not at one height; use the accurate procedure, or a [dipole]")
		}
		known, err := analysis.Certified(in, gridHz)
		if err != nil {
			return nil, err
		}
		for i, f := range gridHz {
			std.certified = append(std.certified, gain.FactorDB(known.GainDBi[i], f))
		}
		std.terms, std.warnings = known.Terms, known.Warnings
	}
	if len(std.statedM) > 1 && len(options(job).EffectiveLength) == 1 && gridHz[len(gridHz)-1] > 1.05*gridHz[0] {
		std.warnings = append(std.warnings, "one effective length serves all of "+analysis.Span(gridHz[0], gridHz[len(gridHz)-1])+
			", which holds only for a short dipole; give one for each frequency, or have it computed from [dipole]")
	}
	return std, nil
}

// solve computes each dipole on the frequencies that it owns.
func (std *standard) solve(in analysis.Input, heights int) error {
	owners := make([]int, len(std.gridHz))
	for i, f := range std.gridHz {
		var err error
		if owners[i], err = wires.Owner(std.job, f); err != nil {
			return err
		}
	}
	for _, index := range slices.Compact(slices.Clone(owners)) {
		from := len(std.wire)
		count, _ := slices.BinarySearch(owners[from:], index+1)
		grid := std.gridHz[from : from+count]
		_, w, err := wires.Of(std.job, index)
		if err != nil {
			return err
		}
		if err := w.Afford(count * heights); err != nil {
			return err
		}
		balun, err := w.Balun(in, grid)
		if err != nil {
			return err
		}
		elements, err := w.Solve(grid)
		if err != nil {
			return err
		}
		for i := range grid {
			std.wire = append(std.wire, solvedWire{elements.Shapes[i], balun.S[i]})
		}
		open := elements.Terms(func(r dipole.Response, _ int) float64 { return gain.AmplitudeDB(r.EffectiveLengthM) })
		std.terms, std.openTerms = std.widen(std.terms, elements.Factor(balun).Terms, from), std.widen(std.openTerms, open, from)
		std.warnings = append(std.warnings, balun.Warnings...)
	}
	return nil
}

// widen appends one dipole's terms, which start at a point of the grid and are zero elsewhere.
func (std *standard) widen(all, terms []analysis.Term, from int) []analysis.Term {
	for _, t := range terms {
		wide := make([]float64, len(std.gridHz))
		copy(wide[from:], t.StandardDB)
		t.StandardDB = wide
		all = append(all, t)
	}
	return all
}

// toFieldDB returns what to add to a reading at point i to have the field there. A
// calculable dipole is solved at that very height, so its own image does not enter.
func (std *standard) toFieldDB(k kind, i int, heightM float64) (float64, error) {
	switch {
	case k == field:
		return 0, nil
	case k == openCircuit && std.statedM != nil:
		return -20 * math.Log10(std.statedM[i]), nil
	case k == loaded && std.certified != nil:
		return std.certified[i], nil
	case std.wire == nil:
		return 0, std.job.Errorf("data", "an open-circuit voltage needs the standard dipole's effective length; "+
			`state effective_length under [quasi_free_space], or add [dipole] with its radius and its length or tuned = true`)
	case k == openCircuit && std.wire[i].balun != dipole.Through():
		return 0, std.job.Errorf("dipole", "an open-circuit voltage is read at the elements; remove the balun")
	}
	r, err := dipole.OverMetal(std.wire[i].shape, heightM, std.job.Geometry.Vertical(), std.gridHz[i])
	if err != nil {
		return 0, std.job.Errorf("dipole", "%v", err)
	}
	if k == openCircuit {
		return -gain.AmplitudeDB(r.EffectiveLengthM), nil
	}
	return gain.AmplitudeDB(r.Factor(std.wire[i].balun)), nil
}
