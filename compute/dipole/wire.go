package dipole

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"antcal/compute/gain"
)

// wire is a dipole cut into equal segments, at one frequency. Each node but the two
// ends carries a basis function, sin k(step − |z|) / sin(k·step) over the two segments beside it.
type wire struct {
	k, step, radius, gap float64
	segments             int
	// The wire runs along z. Its middle is at (x, y, z), and the ground is y = 0, or z = 0 if it is vertical.
	x, y, z float64
}

func newWire(d Dipole, site Site, distanceM, heightM, frequencyHz float64) wire {
	w := wire{k: gain.Wavenumber(frequencyHz), radius: d.RadiusM, gap: cmp.Or(d.GapM, defaultGap*d.LengthM), segments: d.segments(), x: distanceM, y: heightM}
	// Half a radius more of tube has the area, and so the charge, of each flat end.
	w.step = (d.LengthM + d.RadiusM) / float64(w.segments)
	if site.Vertical {
		w.y, w.z = 0, heightM
	}
	return w
}

func (w wire) bases() int { return w.segments - 1 }

// node returns z of a node, counted from the lower end.
func (w wire) node(i int) float64 { return w.z + w.step*float64(i-w.segments/2) }

// area integrates a basis function from its peak to z.
func (w wire) area(z float64) float64 {
	t := min(math.Abs(z), w.step)
	return math.Copysign(2*math.Sin(w.k*(w.step-t/2))*math.Sin(w.k*t/2)/(w.k*math.Sin(w.k*w.step)), z)
}

// feed tests the field of 1 V spread over the gap.
func (w wire) feed() []float64 {
	v := make([]float64, w.bases())
	for i := range v {
		if z := w.node(i+1) - w.z; math.Abs(z) < w.gap/2+w.step {
			v[i] = (w.area(w.gap/2-z) - w.area(-w.gap/2-z)) / w.gap
		}
	}
	return v
}

// uniformField tests a field of 1 V/m.
func (w wire) uniformField() []float64 {
	return slices.Repeat([]float64{2 * w.area(w.step)}, w.bases())
}

// rule is Gauss-Legendre quadrature over 0 to 1.
type rule struct{ at, weight []float64 }

func legendre(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.at, r.weight, 0, 1)
	return r
}

const smoothPoints = 3

var rules = sync.OnceValues(func() (smooth, peaked rule) { return legendre(smoothPoints), legendre(16) })

// tester integrates a wire's basis functions against the kernel exp(−jkR)/R of a point that lies rho off its axis.
type tester struct {
	wire
	// The kernel's imaginary part has no peak. Taking it on the axis for a wire's own field keeps the result passive.
	rho, smoothRho     float64
	at, rising, waning [smoothPoints]float64
}

func newTester(w wire, rho float64) *tester {
	t := &tester{wire: w, rho: rho, smoothRho: rho}
	if rho == 0 {
		t.rho = w.radius
	}
	smooth, _ := rules()
	for i, u := range smooth.at {
		scale := smooth.weight[i] * w.step / math.Sin(w.k*w.step)
		t.at[i], t.rising[i], t.waning[i] = u*w.step, scale*math.Sin(w.k*w.step*u), scale*math.Sin(w.k*w.step*(1-u))
	}
	return t
}

// segment integrates the rising and the waning half of a basis function over a segment that starts z beyond the point.
func (t *tester) segment(z float64) (rising, waning complex128) {
	for i, offset := range t.at {
		along := (z + offset) * (z + offset)
		r := math.Sqrt(t.rho*t.rho + along)
		sin, cos := math.Sincos(t.k * r)
		kernel, radiating := cos/r, -sin/r
		if t.smoothRho != t.rho {
			r = math.Sqrt(along)
			radiating = -math.Sin(t.k*r) / r
		}
		rising += complex(kernel*t.rising[i], radiating*t.rising[i])
		waning += complex(kernel*t.waning[i], radiating*t.waning[i])
	}
	if clear := max(z, -z-t.step, 0); t.rho*t.rho+clear*clear > 3*t.step*t.step {
		return rising, waning
	}
	// With z = ρ·sinh u, dz/R is du, and the peak is gone.
	_, peaked := rules()
	from, to := math.Asinh(z/t.rho), math.Asinh((z+t.step)/t.rho)
	var up, down float64
	for i, u := range peaked.at {
		e := math.Exp(from + u*(to-from))
		offset, weight := t.rho*(e-1/e)/2-z, peaked.weight[i]*math.Cos(t.k*t.rho*(e+1/e)/2)
		up, down = up+weight*math.Sin(t.k*offset), down+weight*math.Sin(t.k*(t.step-offset))
	}
	scale := (to - from) / math.Sin(t.k*t.step)
	return complex(up*scale, imag(rising)), complex(down*scale, imag(waning))
}

// row integrates count successive basis functions, the first of which starts z beyond the point.
func (t *tester) row(z float64, count int) []complex128 {
	sums := make([]complex128, count)
	before, _ := t.segment(z)
	for i := range sums {
		rising, waning := t.segment(z + float64(i+1)*t.step)
		sums[i], before = before+waning, rising
	}
	return sums
}

// block holds the impedances between two wires' basis functions: that of m and n is values[origin + m·down + n·across].
type block struct {
	values               []complex128
	origin, down, across int
}

func (b block) at(m, n int) complex128 { return b.values[b.origin+m*b.down+n*b.across] }

// couple returns the impedances of the first rows basis functions of w to all those of source.
//
// A basis function's field along z is exactly that of three points (Schelkunoff):
// E = −jη0/(4π·sin kΔ) · [G(z−Δ) + G(z+Δ) − 2·cos kΔ·G(z)], with G = exp(−jkR)/R.
func couple(w, source wire, rows int) block {
	t := newTester(w, math.Hypot(w.x-source.x, w.y-source.y))
	sin, cos := math.Sincos(w.k * source.step)
	scale := gain.FreeSpaceOhms / (4 * math.Pi * sin)
	field := func(left, middle, right complex128) complex128 {
		sum := left + right - complex(2*cos*real(middle), 2*cos*imag(middle))
		return complex(-scale*imag(sum), scale*real(sum))
	}
	columns := source.bases()
	if w.step != source.step {
		b := block{values: make([]complex128, rows*columns), down: 1, across: rows}
		left, middle := t.row(w.node(0)-source.node(0), rows), t.row(w.node(0)-source.node(1), rows)
		for n := range columns {
			right := t.row(w.node(0)-source.node(n+2), rows)
			for m := range rows {
				b.values[n*rows+m] = field(left[m], middle[m], right[m])
			}
			left, middle = middle, right
		}
		return b
	}
	// With equal steps only m − n matters, and for wires that stand side by side only its size.
	b := block{values: make([]complex128, rows+columns-1), origin: columns - 1, down: 1, across: -1}
	count := len(b.values)
	if w.z == source.z && w.segments == source.segments {
		count = columns
	}
	sums := t.row(w.node(0)-source.node(source.segments), count+2)
	for i := range b.values {
		if i < count {
			b.values[i] = field(sums[i], sums[i+1], sums[i+2])
		} else {
			b.values[i] = b.values[2*b.origin-i]
		}
	}
	return b
}

// coupleImage is couple for the image of source. A horizontal current's image
// is reversed. A vertical one's flows the same way, on a wire that is upside down.
func coupleImage(w, source wire, rows int, vertical bool) (b block, sign float64) {
	if !vertical {
		source.y = -source.y
		return couple(w, source, rows), -1
	}
	source.z = -source.z
	b = couple(w, source, rows)
	b.origin, b.across = b.origin+(source.bases()-1)*b.across, -b.across
	return b, 1
}
