package wires

import (
	"math"
	"math/cmplx"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/compute/gain"
	"antcal/compute/uncertainty"
	"antcal/model/internal/analysis"
)

// Elements is a dipole without its balun, solved in free space on a grid.
type Elements struct {
	Shapes    []dipole.Dipole
	Responses []dipole.Response
	// coarser has other segments, and longer is off by the length's tolerance. Longer is nil if the job states none.
	coarser, longer []dipole.Response
}

// Solve solves the elements at each frequency.
func (w Wire) Solve(gridHz []float64) (Elements, error) {
	n, toleranceM := len(gridHz), float64(w.job.Dipoles[w.index].LengthTolerance)
	if err := w.Afford(n); err != nil {
		return Elements{}, err
	}
	e := Elements{Shapes: make([]dipole.Dipole, n), Responses: make([]dipole.Response, n), coarser: make([]dipole.Response, n)}
	if toleranceM > 0 {
		e.longer = make([]dipole.Response, n)
	}
	return e, analysis.Each(n, func(i int) error {
		f := gridHz[i]
		d, err := w.At(f)
		if err != nil {
			return err
		}
		e.Shapes[i] = d
		if e.Responses[i], err = dipole.Alone(d, f); err != nil {
			return err
		}
		if e.coarser[i], err = dipole.Alone(d.Coarser(f), f); err != nil || e.longer == nil {
			return err
		}
		if e.longer[i], err = dipole.Alone(d.Lengthened(toleranceM), f); err != nil {
			return w.job.Errorf(analysis.Key("dipole", w.index, "length_tolerance"), "at the end of this tolerance, %v", err)
		}
		return nil
	})
}

// Terms returns the uncertainty of a level in dB that follows from the solution at point i.
func (e Elements) Terms(levelDB func(r dipole.Response, i int) float64) []analysis.Term {
	term := func(name, source string, changed []dipole.Response) analysis.Term {
		t := analysis.Term{Name: name, Source: source, Distribution: uncertainty.Rectangular, Shared: true}
		for i, r := range changed {
			t.StandardDB = append(t.StandardDB, math.Abs(levelDB(r, i)-levelDB(e.Responses[i], i))/t.Distribution.Divisor())
		}
		return t
	}
	terms := []analysis.Term{term("dipole model", analysis.FromData, e.coarser)}
	if e.longer != nil {
		terms = append(terms, term("dipole length", analysis.FromJob, e.longer))
	}
	return terms
}

// Factor is the complex antenna factor in free space, at the connector.
type Factor struct {
	DBPerM []float64
	// HeightPhaseRad is the unwrapped phase of the normalised height, which is minus that of the factor.
	HeightPhaseRad []float64
	Terms          []analysis.Term
}

// Factor puts a balun behind the elements.
func (e Elements) Factor(b Balun) Factor {
	levelDB := func(r dipole.Response, i int) float64 { return gain.AmplitudeDB(r.Factor(b.S[i])) }
	f := Factor{Terms: e.Terms(levelDB)}
	for i, r := range e.Responses {
		f.DBPerM = append(f.DBPerM, levelDB(r, i))
		f.HeightPhaseRad = append(f.HeightPhaseRad, -cmplx.Phase(r.Factor(b.S[i]))-b.delayRad[i])
	}
	f.HeightPhaseRad = curve.Unwrap(f.HeightPhaseRad)
	for i := range f.HeightPhaseRad {
		f.HeightPhaseRad[i] += b.delayRad[i]
	}
	return f
}
