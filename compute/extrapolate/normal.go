package extrapolate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
)

// normal holds the Cholesky factor L of a complex least-squares problem's normal
// equations, AᴴA + ridge = LLᴴ, as gonum has no complex solver. The first rows of L
// serve the model of the first columns alone. Row i runs to the diagonal, which is real.
type normal [][]complex128

// newTriangle returns the rows of a lower triangular matrix.
func newTriangle(n int) [][]complex128 {
	rows, store := make([][]complex128, n), make([]complex128, n*(n+1)/2)
	for i := range rows {
		rows[i], store = store[:i+1], store[i+1:]
	}
	return rows
}

// newNormal factors the lower triangle of AᴴA in place.
func newNormal(products [][]complex128, ridge []float64) normal {
	l := normal(products)
	for i, row := range l {
		for j := range i {
			row[j] = over(row[j]-cmplxs.Dot(l[j][:j], row[:j]), real(l[j][j]))
		}
		left := real(row[i]-cmplxs.Dot(row[:i], row[:i])) + ridge[i]
		row[i] = complex(math.Sqrt(max(left, ridge[i])), 0)
	}
	return l
}

func over(z complex128, x float64) complex128 { return complex(real(z)/x, imag(z)/x) }

func times(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }

// forward replaces b with L⁻¹b.
func (l normal) forward(b []complex128) []complex128 {
	for i, row := range l {
		for j, value := range row[:i] {
			b[i] -= value * b[j]
		}
		b[i] = over(b[i], real(row[i]))
	}
	return b
}

// shares returns L⁻¹Aᴴy: what each column explains of y beyond those before it.
func (l normal) shares(columns [][]complex128, y []complex128) []complex128 {
	b := make([]complex128, len(l))
	for i, column := range columns {
		b[i] = cmplxs.Dot(column, y)
	}
	return l.forward(b)
}

// coefficients returns those of the model that has as many columns as there are shares.
func (l normal) coefficients(shares []complex128) []complex128 {
	x := slices.Clone(shares)
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = over(x[i], real(l[i][i]))
		for j, value := range l[i][:i] {
			x[j] -= cmplx.Conj(value) * x[i]
		}
	}
	return x
}

// condition returns that of the first columns, each scaled to unit length. A real matrix of twice the size has the same.
func (l normal) condition(terms int) float64 {
	m := mat.NewDense(2*terms, 2*terms, nil)
	for i, row := range l[:terms] {
		norm := cmplxs.Norm(row, 2)
		for j, value := range row {
			value = over(value, norm)
			if cmplx.IsNaN(value) {
				return math.NaN()
			}
			m.Set(2*i, 2*j, real(value))
			m.Set(2*i+1, 2*j+1, real(value))
			m.Set(2*i, 2*j+1, -imag(value))
			m.Set(2*i+1, 2*j, imag(value))
		}
	}
	return mat.Cond(m, 2)
}
