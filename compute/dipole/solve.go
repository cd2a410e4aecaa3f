package dipole

import (
	"slices"
	"sync"
)

// drive is a field along one wire, tested with each of its basis functions. It is symmetric about the wire's middle.
type drive struct {
	wire   int
	tested []float64
}

// matrices lends out scratch space, as a sweep would otherwise spend much of its time collecting garbage.
var matrices = sync.Pool{New: func() any { return new([]complex128) }}

// react returns vᵢᵀ·Z⁻¹·vⱼ for j ≤ i, where Z is the wires' impedance matrix. For two feeds that is their admittance.
func react(site Site, wires []wire, drives []drive) (reactions [2][2]complex128) {
	// Where the surroundings are symmetric about the feeds, so is the current, and half the unknowns go.
	folded := !site.Vertical || !site.Metal && wires[0].z == wires[len(wires)-1].z
	starts := []int{0}
	for i, w := range wires {
		count := w.bases()
		if folded {
			count = w.segments / 2
		}
		starts = append(starts, starts[i]+count)
	}
	unknowns := starts[len(wires)]
	size := unknowns + len(drives)
	scratch := matrices.Get().(*[]complex128)
	defer matrices.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], size*size)
	z := (*scratch)[:size*size]
	clear(z)

	for i, w := range wires {
		rows := starts[i+1] - starts[i]
		for j, source := range wires[:i+1] {
			p := patch{z[starts[i]*size+starts[j]:], size, rows, starts[j+1] - starts[j], i == j, folded}
			p.add(couple(w, source, rows), 1)
			if site.Metal {
				p.add(coupleImage(w, source, rows, site.Vertical))
			}
		}
	}
	for i, d := range drives {
		row := z[(unknowns+i)*size:][starts[d.wire]:starts[d.wire+1]]
		for m := range row {
			row[m] = complex(d.tested[m], 0)
		}
	}
	eliminate(z, size, unknowns)
	for i := range drives {
		for j := range i + 1 {
			reactions[i][j] = -z[(unknowns+i)*size+unknowns+j]
			if folded {
				reactions[i][j] *= 2
			}
		}
	}
	return reactions
}

// patch is the part of the matrix that belongs to two wires.
type patch struct {
	z                     []complex128
	stride, rows, columns int
	// diagonal patches hold only their lower triangle.
	diagonal, folded bool
}

// add enters a block. Folded, an unknown stands for a basis function and its mirror
// image together; the middle one is its own, so it counts twice and the matrix stays symmetric.
func (p patch) add(b block, sign float64) {
	last := 2 * (p.columns - 1)
	for m := range p.rows {
		row := p.z[m*p.stride:][:p.columns]
		if p.diagonal {
			row = row[:m+1]
		}
		for n := range row {
			value := b.at(m, n)
			if p.folded {
				value += b.at(m, last-n)
			}
			row[n] += complex(sign*real(value), sign*imag(value))
		}
	}
}

// eliminate factors the leading unknowns of a complex symmetric matrix as L·D·Lᵀ, in its
// lower triangle, and leaves the Schur complement in the rest. It needs no pivoting, as each
// leading block is the matrix of a shorter wire, which radiates and so is not singular.
func eliminate(z []complex128, size, unknowns int) {
	scaled, inverse := make([]complex128, size), make([]complex128, unknowns)
	for i := range size {
		row := z[i*size:][:i+1]
		for j := range row {
			known := min(j, unknowns)
			scaled[j] = row[j] - dot(scaled[:known], z[j*size:][:known])
			row[j] = scaled[j]
			if j < min(i, unknowns) {
				row[j] *= inverse[j]
			}
		}
		if i < unknowns {
			inverse[i] = 1 / row[i]
		}
	}
}

func dot(a, b []complex128) complex128 {
	var rr, ii, ri, ir float64
	b = b[:len(a)]
	for i, x := range a {
		rr, ii = rr+real(x)*real(b[i]), ii+imag(x)*imag(b[i])
		ri, ir = ri+real(x)*imag(b[i]), ir+imag(x)*real(b[i])
	}
	return complex(rr-ii, ri+ir)
}
