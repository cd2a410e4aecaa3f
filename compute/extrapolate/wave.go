package extrapolate

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"antcal/compute/gain"
	"antcal/compute/internal/parallel"
)

const (
	// lowestWaveOrder leaves one term beyond the phase centres, for the size of the apertures.
	lowestWaveOrder, highestWaveOrder = 2, 5
	// unseenDB is the slow error, from cables and drift, that even a good range has and no residual
	// shows. A higher order or a shorter span magnifies it, so each must win back as much in truncation.
	unseenDB = 0.02
	// Each narrower span starts this much farther out, and keeps at least the given ratio of its ends.
	spanStep, leastSpanRatio = 1.45, 2.5
	// mostProbes frequencies serve to find the errors of position, and starting values for the others.
	mostProbes = 12
	// lostPhaseRad is the scatter beyond which the rays no longer add as the model has them.
	lostPhaseRad = 0.3
)

type wave struct {
	Scan
	Options
	first, end int
	// pathM is each distance as the phase has it.
	pathM  []float64
	probes []probe
}

// probe is where the search at one frequency ended.
type probe struct {
	row, first int
	centresM   float64
}

// Wave fits complex S21 to the paper's (13), expanded about the phase centres, with the
// ray from a metal floor if heights are given. Unless the options fix them, it chooses the
// order and the near end of the span at each frequency.
func Wave(scan Scan, o Options) (Model, error) {
	w := &wave{Scan: scan, Options: o, pathM: slices.Clone(scan.DistanceM)}
	var err error
	if w.first, w.end, err = scan.bounds(o, o.WaveNeeds()); err != nil {
		return nil, err
	}
	for _, row := range scan.probeRows() {
		w.probes = append(w.probes, probe{row: row})
	}
	count := len(w.probes)
	// Low frequencies go first, as a large error of position wraps the phase of the high ones.
	for _, used := range []int{(count + 3) / 4, (count + 1) / 2, count, count} {
		w.correctPaths(w.probes[:used])
	}
	return w, nil
}

func (o Options) metal() bool { return o.TxHeightM > 0 && o.RxHeightM > 0 }

// WaveNeeds returns the fewest distances that the wave model can fit.
func (o Options) WaveNeeds() int {
	need := max(o.Order, lowestWaveOrder) + 4
	if o.metal() {
		return 2*need + 4
	}
	return need
}

// floorPathM returns the length of the floor ray that goes with a direct ray.
func (w *wave) floorPathM(directM float64) float64 {
	return math.Sqrt(directM*directM + 4*w.TxHeightM*w.RxHeightM)
}

// correctPaths moves each distance by the delay that its residuals share across frequency.
// An error of position and a flexed cable both look so.
func (w *wave) correctPaths(probes []probe) {
	n := len(w.pathM)
	pulls, weights := make([]float64, len(probes)*n), make([]float64, len(probes)*n)
	parallel.Blocks(len(probes), 1, func() func(int, int) {
		f := w.fitter()
		return func(p, _ int) {
			r, trial := f.solve(probes[p].row, w.first, probes[p].centresM)
			if probes[p].first = r.first; math.IsNaN(trial.LevelDB) {
				return
			}
			probes[p].centresM = r.centresM
			floor, rest := r.parts(r.coefficients(trial.Order))
			k, variance := gain.Wavenumber(w.FrequencyHz[probes[p].row]), trial.ResidualDB*trial.ResidualDB/(amplitudeDB*amplitudeDB)+typicalNoise*typicalNoise
			for i, z := range r.z {
				slope := complex(0, -k) * (rest[i] + floor[i]*complex(r.cosine[i], 0))
				pulls[p*n+r.first+i] = real((z-rest[i]-floor[i])*cmplx.Conj(slope)) / variance
				weights[p*n+r.first+i] = squared(slope) / variance
			}
		}
	})
	for i := range w.pathM {
		var pull, weight float64
		for p := range probes {
			pull, weight = pull+pulls[p*n+i], weight+weights[p*n+i]
		}
		if weight > 0 {
			w.pathM[i] += pull / weight
		}
	}
}

// waveFitter holds one core's scratch space.
type waveFitter struct {
	*wave
	// s21 and turns, exp(jkd), hold one frequency at every distance.
	s21, turns   []complex128
	level, phase []float64
	best, spare  *rays
}

func (w *wave) fitter() *waveFitter {
	n := len(w.DistanceM)
	return &waveFitter{w, make([]complex128, n), make([]complex128, n), make([]float64, n), make([]float64, n), &rays{}, &rays{}}
}

// solve fits one frequency, and moves the phase centres until they stay.
func (f *waveFitter) solve(row, first int, centresM float64) (*rays, Trial) {
	const passes, settled = 6, 0.02
	k := gain.Wavenumber(f.FrequencyHz[row])
	for i, sweep := range f.S21 {
		f.s21[i] = sweep[row]
	}
	for i := first; i < f.end; i++ {
		f.turns[i] = cmplx.Rect(1, k*f.pathM[i])
	}
	for pass := 1; ; pass++ {
		trial := f.search(k, first, centresM)
		nextM := min(max(f.best.centres(trial.Order), -f.DistanceM[f.first]/2), f.DistanceM[f.end-1])
		if pass == passes || !(math.Abs(nextM-centresM) > settled*f.best.startM) {
			return f.best, trial
		}
		centresM = nextM
	}
}

// search tries ever narrower spans and every order, and leaves the most certain in f.best.
func (f *waveFitter) search(k float64, first int, centresM float64) (chosen Trial) {
	least := math.Inf(1)
	for {
		n, r := f.end-first, f.spare
		top := max(f.Order, min(highestWaveOrder, max(lowestWaveOrder, n/2-2))) + 1
		r.build(f, k, first, centresM, top)
		r.flatten(min(top, max(3, n/8)))
		r.try()
		candidates := r.trials[lowestWaveOrder-1:]
		if f.Order > 0 {
			candidates = r.trials[f.Order-1 : f.Order]
		}
		unseen := func(t Trial) float64 { return unseenDB * math.Sqrt(float64(n)*r.leverage[t.Order]) }
		for _, t := range candidates {
			if cost := math.Hypot(t.StandardDB(), unseen(t)); cost < least || chosen.Order == 0 {
				chosen, least = t, cost
				if f.best != r {
					f.best, f.spare = r, f.best
				}
			}
		}
		// A narrower span magnifies more, so it cannot win once that is nearly all of the cost.
		const nearlyAll = 0.9
		next, _ := f.within(r.startM*spanStep-centresM, 0)
		if f.StartM > 0 || !(unseen(candidates[0]) < nearlyAll*least) || next <= first || f.end-next < max(12, 3*len(r.columns)/2) ||
			f.DistanceM[f.end-1]+centresM < leastSpanRatio*(f.DistanceM[next]+centresM) {
			return chosen
		}
		first = next
	}
}

// fit starts from the probes on either side, so it gives the same whichever other rows are fitted.
func (f *waveFitter) fit(row int) (found Fit, model []complex128) {
	at := sort.Search(len(f.probes), func(i int) bool { return f.probes[i].row >= row })
	start := f.probes[at]
	if start.row > row {
		below := f.probes[at-1]
		start.centresM += (below.centresM - start.centresM) * float64(start.row-row) / float64(start.row-below.row)
		start.first = min(start.first, below.first)
	}
	r, trial := f.solve(row, start.first, start.centresM)
	x, n := r.coefficients(trial.Order), len(r.z)
	found = Fit{First: r.first, End: f.end, FarDB: 10 * math.Log10(f.Power(f.end-1, row)), CentresM: r.centres(trial.Order), FloorTurns: r.floorTurns}
	floors, model := r.parts(x)
	level, phase := f.level[:n], f.phase[:n]
	var shifts float64
	for i, floor := range floors {
		model[i] += floor
		found.FloorRatio = max(found.FloorRatio, squared(floor))
		if i == 0 && f.metal() {
			found.ImageDB = amplitudeDB * r.scale * cmplx.Abs(floor) / r.cosine[0] / (f.TxHeightM + f.RxHeightM)
		}
		residual := (r.z[i] - model[i]) * over(cmplx.Conj(model[i]), math.Sqrt(squared(model[i])))
		level[i], phase[i] = real(residual), imag(residual)
		shiftM := f.pathM[r.first+i] - f.DistanceM[r.first+i]
		shifts += shiftM * shiftM
	}
	found.FloorRatio = math.Sqrt(found.FloorRatio / squared(x[r.direct]))
	found.PhaseRad = math.Hypot(gain.Wavenumber(f.FrequencyHz[row])*math.Sqrt(shifts/trial.Dof), math.Sqrt(floats.Dot(phase, phase)/trial.Dof))
	alike := redundancy(correlation(level, floats.Dot(level, level)), n)
	found.FarResidualDB, found.FarCorrelation = farRipple(level)
	found.FarResidualDB *= amplitudeDB
	for i := range r.trials {
		t := &r.trials[i]
		t.NoiseDB, t.Dof = t.NoiseDB*math.Sqrt(alike), max(min(t.Dof, 3), t.Dof/alike)
		if found.PhaseRad > lostPhaseRad || math.Abs(found.CentresM) > f.DistanceM[f.end-1] {
			// The fit may then have caught any part of the signal, and the plain reading is the only check left.
			t.TruncationDB = max(t.TruncationDB, math.Abs(t.LevelDB-found.FarDB))
		}
	}
	found.Trial = r.trials[trial.Order-1]
	if f.Order > 0 {
		found.BetterOrder = betterOrder(r.trials, found.Trial)
	}
	if slices.Contains(f.s21[r.first:f.end], 0) {
		found.LevelDB = math.NaN()
	}
	return found, model
}

func (w *wave) Fits(rows []int) []Fit {
	fits := make([]Fit, len(rows))
	parallel.Blocks(len(rows), 4, func() func(int, int) {
		f := w.fitter()
		return func(start, stop int) {
			for i := start; i < stop; i++ {
				fits[i], _ = f.fit(rows[i])
			}
		}
	})
	return fits
}

func (w *wave) Detail(row int) Detail {
	f := w.fitter()
	found, model := f.fit(row)
	r := f.best
	series := r.coefficients(found.Order)[r.direct:]
	power := func(z complex128, perMetre float64) float64 {
		return squared(over(z, (1+r.centresM*perMetre)/r.scale))
	}
	d := Detail{Fit: found, Trials: r.trials, Condition: r.normal.condition(r.direct + found.Order + 1)}
	for i, z := range model {
		d.Fitted = append(d.Fitted, power(z, 1/w.DistanceM[r.first+i]))
	}
	d.Smooth = func(perMetre float64) float64 {
		return power(horner(series, complex(r.startM*perMetre/(1+r.centresM*perMetre), 0)), perMetre)
	}
	return d
}
