package extrapolate

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
)

const (
	// mostFloorTerms bounds the series that stands for the two patterns along the floor ray.
	mostFloorTerms = 24
	// floorTermsPerTurn keeps that series too slow to mimic the direct ray, which would take two terms a turn.
	floorTermsPerTurn = 0.7
	// Each ray has a weak prior: its likely size against the direct ray, where readings are good to typicalNoise.
	// It matters only where the distances cannot tell two rays apart, as when the step is half a wavelength.
	typicalNoise, likelyDirect, likelyFloor, likelyEcho = 1e-3, 1e3, 0.5, 0.1
)

// rays is the wave model over one span at one frequency. With r the distance between
// the phase centres and u = r₀/r, it fits z = S21·r·exp(jkd), which by the paper's (13) is
//
//	Σ aₙuⁿ  +  exp(−2jkd)·u²·Σ bₙuⁿ  +  exp(−4jkd)·u⁴·c  +  (r/R)·exp(−jk(R−r))·Σ gₙTₙ
//
// for the direct ray, the triple and fivefold passes, and the floor ray of length R,
// whose amplitude is a Chebyshev series in the cosine r/R of its angle.
type rays struct {
	first            int
	centresM, startM float64
	// scale is the size by which z was divided.
	scale float64
	z     []complex128
	// columns holds the floor's first, then the echoes, then from index direct the powers of u.
	columns       [][]complex128
	floor, direct int
	cosine        []float64
	floorTurns    float64
	normal        normal
	shares        []complex128
	// leverage[order] is the variance of a₀ over that of one reading.
	leverage []float64
	trials   []Trial
	// store holds z and the columns, and model what parts returns.
	store, model []complex128
}

// echoTerms returns how many terms the triple and the fivefold pass get from n distances.
func echoTerms(n int) (triple, fivefold int) { return min(3, max(1, n/8)), min(1, n/32) }

// build lays out the model, in the space that the last one used.
func (r *rays) build(w *waveFitter, k float64, first int, centresM float64, top int) {
	distanceM, pathM := w.DistanceM[first:w.end], w.pathM[first:w.end]
	n := len(distanceM)
	r.first, r.centresM, r.startM, r.floor, r.floorTurns = first, centresM, distanceM[0]+centresM, 0, 0
	nearCosine, farCosine := 0.0, 1.0
	if w.metal() {
		nearM, farM := r.startM, distanceM[n-1]+centresM
		nearCosine, farCosine = nearM/w.floorPathM(nearM), farM/w.floorPathM(farM)
		r.floorTurns = k * (w.floorPathM(nearM) - nearM - w.floorPathM(farM) + farM) / (2 * math.Pi)
		r.floor = min(mostFloorTerms, n/4, 2+int(min(floorTermsPerTurn*r.floorTurns, mostFloorTerms)))
	}
	triple, fivefold := echoTerms(n)
	r.direct = r.floor + triple + fivefold
	ridge := r.allot(n, r.direct+top+1)
	for i, d := range distanceM {
		rangeM, turn := d+centresM, w.turns[first+i]
		r.z[i] = w.s21[first+i] * times(turn, rangeM)
		u := r.startM / rangeM
		echo := times(cmplx.Conj(turn*turn), u*u)
		fill(r.columns[r.floor:r.floor+triple], i, echo, u)
		fill(r.columns[r.floor+triple:r.direct], i, echo*echo, u)
		fill(r.columns[r.direct:], i, 1, u)
		if r.floor == 0 {
			continue
		}
		rangeM = pathM[i] + centresM
		floorM := w.floorPathM(rangeM)
		r.cosine[i] = rangeM / floorM
		ray, t := cmplx.Rect(r.cosine[i], -k*(floorM-rangeM)), 2*(r.cosine[i]-nearCosine)/(farCosine-nearCosine)-1
		chebyshev, next := 1.0, t
		for _, column := range r.columns[:r.floor] {
			column[i] = times(ray, chebyshev)
			chebyshev, next = next, 2*t*next-chebyshev
		}
	}
	far := r.z[n/2:]
	r.scale = math.Sqrt(real(cmplxs.Dot(far, far)) / float64(len(far)))
	cmplxs.ScaleReal(1/r.scale, r.z)
	r.normal = newNormal(r.products(triple), ridge)
	r.shares = r.normal.shares(r.columns, r.z)
}

// products returns the lower triangle of AᴴA. Most entries follow from earlier ones: within series in u
// only the sum of the powers matters, and in the floor's 2·Tm·Tn = T(m+n) + T(m−n).
func (r *rays) products(triple int) [][]complex128 {
	starts := func(j int) bool { return j == r.floor || j == r.floor+triple || j == r.direct }
	p := newTriangle(len(r.columns))
	for i, row := range p {
		for j := range row {
			switch {
			case j+2 <= i && j >= r.floor && !starts(i) && !starts(j+1):
				row[j] = p[i-1][j+1]
			case j+2 <= i && j > 0 && i < r.floor:
				row[j] = p[i-1][j+1] + times(p[i-j][0]-p[i-j-2][0], 0.5)
			default:
				row[j] = cmplxs.Dot(r.columns[i], r.columns[j])
			}
		}
	}
	return p
}

// fill writes a geometric series across row i.
func fill(columns [][]complex128, i int, value complex128, ratio float64) {
	for _, column := range columns {
		column[i], value = value, times(value, ratio)
	}
}

// allot makes room for the columns, and returns their ridge.
func (r *rays) allot(rows, columns int) (ridge []float64) {
	if size := rows * (columns + 1); len(r.store) < size {
		r.store = make([]complex128, size)
	}
	if len(r.cosine) < rows {
		r.cosine = make([]float64, rows)
	}
	r.z, r.columns, ridge = r.store[:rows], r.columns[:0], make([]float64, columns)
	for j := range columns {
		r.columns = append(r.columns, r.store[(j+1)*rows:(j+2)*rows])
		likely := likelyDirect
		switch {
		case j < r.floor:
			likely = likelyFloor / float64(1+j)
		case j < r.direct:
			likely = likelyEcho
		}
		ridge[j] = typicalNoise * typicalNoise / (likely * likely)
	}
	return ridge
}

// coefficients returns those of every column up to an order.
func (r *rays) coefficients(order int) []complex128 {
	return r.normal.coefficients(r.shares[:r.direct+order+1])
}

// flatten takes the direct ray's own slow phase out of the data. That phase says nothing
// of the gain, and a stretched rail or a bending cable would otherwise use up terms of the series.
func (r *rays) flatten(order int) {
	const passes, flatRad = 3, 0.1
	u := r.columns[r.direct+1]
	for range passes {
		series := r.coefficients(order)[r.direct:]
		last, least := horner(series, u[len(u)-1]), 1.0
		last = over(last, cmplx.Abs(last))
		for i := range r.z {
			direct := horner(series, u[i])
			undo := over(cmplx.Conj(direct), math.Sqrt(squared(direct)))
			r.z[i] *= undo
			least = min(least, real(undo*last))
		}
		if r.shares = r.normal.shares(r.columns, r.z); least > math.Cos(flatRad) {
			return
		}
	}
}

// try fits every order from 1 to one below the top, which serves to show their truncation.
func (r *rays) try() {
	influence := make([]complex128, len(r.columns))
	influence[r.direct] = 1
	r.normal.forward(influence)
	squares := real(cmplxs.Dot(r.z, r.z) - cmplxs.Dot(r.shares[:r.direct], r.shares[:r.direct]))
	var intercept complex128
	var leverage float64
	r.trials, r.leverage = nil, r.leverage[:0]
	for j := r.direct; j < len(r.columns)-1; j++ {
		intercept += cmplx.Conj(influence[j]) * r.shares[j]
		leverage += squared(influence[j])
		squares = max(squares-squared(r.shares[j]), 0)
		if r.leverage = append(r.leverage, leverage); j == r.direct {
			continue
		}
		size, dof := cmplx.Abs(intercept), float64(len(r.z)-j-1)
		next := cmplx.Abs(intercept + cmplx.Conj(influence[j+1])*r.shares[j+1])
		residualDB := amplitudeDB * math.Sqrt(squares/dof)
		r.trials = append(r.trials, Trial{
			Order: j - r.direct, LevelDB: 20 * math.Log10(size*r.scale), ResidualDB: residualDB, Dof: dof,
			NoiseDB: residualDB * math.Sqrt(leverage) / size, TruncationDB: math.Abs(20 * math.Log10(next/size)),
			AIC: math.NaN(), Chance: math.NaN(),
		})
	}
}

// parts returns the model's floor ray and the rest of it, which last until the next call.
func (r *rays) parts(coefficients []complex128) (floor, rest []complex128) {
	n := len(r.z)
	r.model = append(r.model[:0], make([]complex128, 2*n)...)
	floor, rest = r.model[:n], r.model[n:]
	for j, c := range coefficients {
		if j < r.floor {
			cmplxs.AddScaled(floor, c, r.columns[j])
		} else {
			cmplxs.AddScaled(rest, c, r.columns[j])
		}
	}
	return floor, rest
}

// centres returns the offset of the phase centres about which the amplitude would have no term in 1/r.
func (r *rays) centres(order int) float64 {
	series := r.coefficients(order)[r.direct:]
	return r.centresM - r.startM*real(series[1]/series[0])
}
