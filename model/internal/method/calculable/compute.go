package calculable

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/wires"
	"antcal/model/result"
	"antcal/model/view"
)

var (
	transfer        = result.Quantity{Key: "transfer_db_m", Label: "Transfer Hn", Unit: "dB(m)"}
	transferPhase   = result.Quantity{Key: "transfer_phase_deg", Label: "Hn phase", Unit: "deg"}
	txFactor        = result.Quantity{Key: "tx_af_db_per_m", Label: "Tx AF", Unit: "dB/m"}
	bareFactor      = result.Quantity{Key: "bare_af_db_per_m", Label: "AF, no balun", Unit: "dB/m"}
	resistance      = result.Quantity{Key: "resistance_ohm", Label: "R", Unit: "ohm"}
	reactance       = result.Quantity{Key: "reactance_ohm", Label: "X", Unit: "ohm"}
	effectiveLength = result.Quantity{Key: "effective_length_m", Label: "Eff. length", Unit: "m"}
	tunedLength     = result.Quantity{Key: "length_m", Label: "Length", Unit: "m"}
)

// part is one dipole's share of the result.
type part struct {
	share
	tx, rx wires.Wire
}

// calculation is all that is computed for a grid. Its curve has no budget yet.
type calculation struct {
	parts []part
	curve result.Curve
	// s21 is nil if the job sets up no pair. Terms belong to it, or else to the antenna factor.
	s21      []complex128
	terms    []analysis.Weighted
	warnings []string
	// jointRad is the phase at the stop of the dipole last added.
	jointRad float64
	phaseRad []float64
}

// planned is the calculation on the job's own grid.
func planned(in analysis.Input) (*calculation, error) {
	return analysis.Cached(in, "calculable plan", nil, func() (*calculation, error) {
		all, err := shares(in.Job)
		if err != nil {
			return nil, err
		}
		return calculate(in, all)
	})
}

// calculate joins the dipoles' shares, which ascend. Each dipole's phase is
// shifted to meet that of the one before at its stop frequency, as in the paper.
func calculate(in analysis.Input, all []share) (*calculation, error) {
	c := &calculation{curve: result.Curve{Antenna: antennaName(in.Job)}}
	first, last := all[0].index, all[len(all)-1].index
	for index := first; index <= last; index++ {
		s := share{index: index}
		if at := slices.IndexFunc(all, func(s share) bool { return s.index == index }); at >= 0 {
			s = all[at]
		}
		if err := c.add(in, s, index > first, index < last); err != nil {
			return nil, err
		}
	}
	phaseDeg, grid := gain.FactorPhaseDeg(c.phaseRad), c.curve.FrequencyHz
	c.put(result.FactorPhase, phaseDeg)
	c.put(transferPhase, curve.Map(phaseDeg, func(deg float64) float64 { return 0 - deg }))
	for i := range c.terms {
		c.terms[i].StandardDB = append(c.terms[i].StandardDB, make([]float64, len(grid)-len(c.terms[i].StandardDB))...)
	}
	// A column that only some dipoles need is filled for all, and dropped if it says nothing new.
	factorDB := c.curve.Values(result.AntennaFactor)
	c.curve.Columns = slices.DeleteFunc(c.curve.Columns, func(column result.Column) bool {
		return (column.Quantity == txFactor || column.Quantity == bareFactor) && slices.Equal(column.Values, factorDB) ||
			column.Quantity == tunedLength && slices.Min(column.Values) == slices.Max(column.Values) && in.Job.Dipoles[first].Length > 0
	})
	return c, nil
}

// put appends values to a column, which it starts if need be.
func (c *calculation) put(q result.Quantity, values []float64) {
	at := slices.IndexFunc(c.curve.Columns, func(column result.Column) bool { return column.Quantity == q })
	if at < 0 {
		at, c.curve.Columns = len(c.curve.Columns), append(c.curve.Columns, result.Column{Quantity: q})
	}
	c.curve.Columns[at].Values = append(c.curve.Columns[at].Values, values...)
}

// side is one dipole of a pair, solved.
type side struct {
	wires.Elements
	balun  wires.Balun
	factor wires.Factor
}

// solveSide takes the elements from a twin, if there is one.
func solveSide(in analysis.Input, w wires.Wire, twin *side, gridHz []float64) (s side, err error) {
	if s.balun, err = w.Balun(in, gridHz); err != nil {
		return s, err
	}
	if twin != nil {
		s.Elements = twin.Elements
	} else if s.Elements, err = w.Solve(gridHz); err != nil {
		return s, err
	}
	s.factor = s.Factor(s.balun)
	return s, nil
}

// pairWork is the cost of a pair, in lone dipoles.
const pairWork = 6

// add computes one dipole's share, and the joints with the dipoles before and after it.
func (c *calculation) add(in analysis.Input, s share, joinsBefore, joinsAfter bool) (err error) {
	job, p := in.Job, part{share: s}
	if p.tx, p.rx, err = wires.Of(job, s.index); err != nil {
		return err
	}
	if err := p.rx.Afford(pairWork * len(s.gridHz)); err != nil {
		return err
	}
	grid, from := slices.Clone(s.gridHz), 0
	if joinsBefore {
		grid, from = slices.Insert(grid, 0, float64(job.Dipoles[s.index-1].Stop)), 1
	}
	if joinsAfter {
		grid = append(grid, float64(job.Dipoles[s.index].Stop))
	}
	rx, err := solveSide(in, p.rx, nil, grid)
	if err != nil {
		return err
	}
	twin := &rx
	if !p.tx.SameShape(p.rx) {
		twin = nil
	}
	tx, err := solveSide(in, p.tx, twin, grid)
	if err != nil {
		return err
	}
	var shiftRad float64
	if joinsBefore {
		shiftRad = c.jointRad - rx.factor.HeightPhaseRad[0]
	}
	c.jointRad = rx.factor.HeightPhaseRad[len(grid)-1] + shiftRad
	if len(s.gridHz) == 0 {
		return nil
	}
	c.warnings = analysis.AppendNew(c.warnings, slices.Concat(tx.balun.Warnings, rx.balun.Warnings)...)
	if placed(job) {
		if err := c.addPair(job, tx, rx, s.gridHz, from); err != nil {
			return err
		}
		c.addTerms(tx.factor.Terms, from, len(s.gridHz))
	}
	c.addTerms(rx.factor.Terms, from, len(s.gridHz))
	c.addFactors(tx, rx, s.gridHz, from, shiftRad)
	c.parts, c.curve.FrequencyHz = append(c.parts, p), append(c.curve.FrequencyHz, s.gridHz...)
	return nil
}

func (c *calculation) addPair(job *config.Job, tx, rx side, gridHz []float64, from int) error {
	s21, site := make([]complex128, len(gridHz)), siteOf(job)
	err := analysis.Each(len(gridHz), func(i int) error {
		pair, err := dipole.Pair(tx.Shapes[from+i], rx.Shapes[from+i], site, gridHz[i])
		s21[i] = dipole.Cascade(tx.balun.S[from+i], pair, rx.balun.S[from+i])
		return err
	})
	if err != nil {
		return job.Errorf("geometry", "%v", err)
	}
	c.s21 = append(c.s21, s21...)
	c.put(result.Transmission, curve.Map(s21, gain.AmplitudeDB))
	c.put(result.Phase, curve.Map(s21, degrees))
	return nil
}

func degrees(s complex128) float64 { return cmplx.Phase(s) * 180 / math.Pi }

// addTerms enters count values of one side's terms, which are zero at the other dipoles' frequencies.
func (c *calculation) addTerms(terms []analysis.Term, from, count int) {
	for _, t := range terms {
		t.StandardDB = append(make([]float64, len(c.curve.FrequencyHz)), t.StandardDB[from:from+count]...)
		at := slices.IndexFunc(c.terms, func(other analysis.Weighted) bool {
			return other.Name == t.Name && len(other.StandardDB) == len(c.curve.FrequencyHz)
		})
		if at < 0 {
			c.terms = append(c.terms, analysis.Weigh(1, t)...)
			continue
		}
		c.terms[at].StandardDB = append(c.terms[at].StandardDB, t.StandardDB[len(c.curve.FrequencyHz):]...)
	}
}

func (c *calculation) addFactors(tx, rx side, gridHz []float64, from int, shiftRad float64) {
	column := func(q result.Quantity, value func(i int) float64) {
		values := make([]float64, len(gridHz))
		for i := range values {
			values[i] = value(from + i)
		}
		c.put(q, values)
	}
	for i := range gridHz {
		c.phaseRad = append(c.phaseRad, rx.factor.HeightPhaseRad[from+i]+shiftRad)
	}
	column(result.AntennaFactor, func(i int) float64 { return rx.factor.DBPerM[i] })
	c.put(result.FactorPhase, nil)
	column(result.Gain, func(i int) float64 { return gain.FactorDB(rx.factor.DBPerM[i], gridHz[i-from]) })
	column(transfer, func(i int) float64 { return gain.AmplitudeDB(dipole.Transfer(rx.Responses[i].Factor(rx.balun.S[i]))) })
	c.put(transferPhase, nil)
	column(txFactor, func(i int) float64 { return tx.factor.DBPerM[i] })
	column(bareFactor, func(i int) float64 { return gain.AmplitudeDB(rx.Responses[i].Factor(dipole.Through())) })
	column(resistance, func(i int) float64 { return real(rx.Responses[i].ImpedanceOhm) })
	column(reactance, func(i int) float64 { return imag(rx.Responses[i].ImpedanceOhm) })
	column(effectiveLength, func(i int) float64 { return cmplx.Abs(rx.Responses[i].EffectiveLengthM) })
	column(tunedLength, func(i int) float64 { return rx.Shapes[i].LengthM })
}

// separationPoints is enough to find the largest change, which is smooth in frequency.
const separationPoints = 33

// separations is the paper's Table I: how far the factor that a pair gives changes between two separations.
func (c *calculation) separations(job *config.Job) (view.Table, error) {
	table := view.Table{Title: "Change of the factor with separation", Header: []string{"dipole", "band", "separations", "dB", "deg"}}
	for _, p := range c.parts {
		d := job.Dipoles[p.index]
		grid := slices.DeleteFunc(slices.Clone(c.curve.FrequencyHz), func(f float64) bool { return !wires.Serves(d, f) })
		longest, err := p.rx.At(grid[0])
		if err != nil {
			return table, err
		}
		nearM := max(30, 10*math.Ceil(5*longest.LengthM))
		farM := 10 * math.Ceil(nearM*4/30)
		if len(d.Separations) == 2 {
			nearM, farM = float64(d.Separations[0]), float64(d.Separations[1])
		}
		n := min(len(grid), separationPoints)
		changeDB, changeDeg := make([]float64, n), make([]float64, n)
		err = analysis.Each(n, func(i int) error {
			f := grid[i*(len(grid)-1)/max(n-1, 1)]
			shape, err := p.rx.At(f)
			if err != nil {
				return err
			}
			ratio, err := dipole.SeparationChange(shape, nearM, farM, f)
			if err != nil {
				return job.Errorf(analysis.Key("dipole", p.index, "separations"), "%v", err)
			}
			changeDB[i], changeDeg[i] = math.Abs(gain.AmplitudeDB(ratio)), math.Abs(degrees(ratio))
			return nil
		})
		if err != nil {
			return table, err
		}
		table.Rows = append(table.Rows, []string{
			wires.Name(job, p.index), analysis.Span(grid[0], grid[len(grid)-1]), fmt.Sprintf("%g, %g m", nearM, farM),
			analysis.Number(slices.Max(changeDB), 4), analysis.Number(slices.Max(changeDeg), 2),
		})
	}
	return table, nil
}
