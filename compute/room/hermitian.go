package room

import (
	"math"
	"math/cmplx"
)

// hermitian is the lower triangle of a positive definite matrix, by rows. Gonum has no complex solver.
type hermitian [][]complex128

func newHermitian(n int) hermitian {
	cells, h := make([]complex128, n*n), make(hermitian, n)
	for i := range h {
		h[i] = cells[i*n : (i+1)*n]
	}
	return h
}

// dot returns Σ conj(a)·b.
func dot(a, b []complex128) complex128 {
	var re, im float64
	b = b[:len(a)]
	for i, x := range a {
		re += real(x)*real(b[i]) + imag(x)*imag(b[i])
		im += real(x)*imag(b[i]) - imag(x)*real(b[i])
	}
	return complex(re, im)
}

// whiten replaces the matrix by L⁻¹, where L·Lᴴ was the matrix.
func (h hermitian) whiten() {
	for i, row := range h {
		for j := range i {
			row[j] = scale(row[j]-dot(h[j][:j], row), 1/real(h[j][j]))
		}
		row[i] = complex(math.Sqrt(max(real(row[i]-dot(row[:i], row)), 1e-12*math.Abs(real(row[i])))), 0)
	}
	sum := make([]complex128, len(h))
	for i, row := range h {
		clear(sum)
		for k, l := range row[:i] {
			for j, inverse := range h[k][:k+1] {
				sum[j] -= l * inverse
			}
		}
		sum[i] = 1
		pivot := 1 / real(row[i])
		for j := range i + 1 {
			row[j] = scale(sum[j], pivot)
		}
	}
}

// solve returns the solution for one right-hand side, and the diagonal of the inverse. It follows whiten.
func (h hermitian) solve(right []complex128) (solution []complex128, variance []float64) {
	solution, variance = make([]complex128, len(h)), make([]float64, len(h))
	for i, row := range h {
		var white complex128
		for j, l := range row[:i+1] {
			white += l * right[j]
		}
		for j, l := range row[:i+1] {
			solution[j] += cmplx.Conj(l) * white
			variance[j] += power(l)
		}
	}
	return solution, variance
}

// variance returns that of Σ factors·solution. It follows whiten.
func (h hermitian) variance(factors []complex128) (sum float64) {
	for i, row := range h {
		sum += power(dot(factors[:i+1], row))
	}
	return sum
}

// covariance returns the whole inverse, both its triangles. It follows whiten.
func (h hermitian) covariance() hermitian {
	c := newHermitian(len(h))
	for i, row := range h {
		for j, l := range row[:i+1] {
			l = cmplx.Conj(l)
			sums := c[j][:j+1]
			for k, value := range row[:len(sums)] {
				sums[k] += l * value
			}
		}
	}
	for j, row := range c {
		for k, value := range row[:j] {
			c[k][j] = cmplx.Conj(value)
		}
	}
	return c
}
