// Package fit solves linear least-squares problems, with the covariance of
// their coefficients as JCGM 100, H.3 derives it.
//
// Factor and Solve check their lengths. The other methods serve inner loops, and
// panic on a length or an index that the design does not have.
package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrDependent means that a column is a combination of those before it, so the data cannot tell their coefficients apart.
var ErrDependent = errors.New("the columns of the design are not independent")

// independent is the least share of a column that must be left once the earlier ones are taken out.
const independent = 1e-12

// Design is a factored design matrix A = QR. One serves any number of data
// sets, concurrently, and also every model made of its first columns alone.
type Design struct {
	// q holds orthonormal columns. inverse[j] is column j of R⁻¹, down to the diagonal.
	q, inverse [][]float64
	norms      []float64
}

// Factor factors a matrix that is given column by column, and leaves it as it is.
// It uses Gram-Schmidt, twice over, which is as accurate as Householder's method and gives Q outright.
func Factor(columns [][]float64) (*Design, error) {
	if len(columns) == 0 {
		return nil, errors.New("a design needs at least one column")
	}
	d := &Design{}
	for j, column := range columns {
		if len(column) != len(columns[0]) {
			return nil, fmt.Errorf("column %d has %d rows, but the first has %d", j+1, len(column), len(columns[0]))
		}
		q, inverse := slices.Clone(column), make([]float64, j+1)
		inverse[j] = 1
		for range 2 {
			for i, earlier := range d.q {
				share := floats.Dot(earlier, q)
				floats.AddScaled(q, -share, earlier)
				floats.AddScaled(inverse[:i+1], -share, d.inverse[i])
			}
		}
		norm, left := math.Sqrt(floats.Dot(column, column)), math.Sqrt(floats.Dot(q, q))
		if !(left > independent*norm) {
			return nil, ErrDependent
		}
		floats.Scale(1/left, q)
		floats.Scale(1/left, inverse)
		d.q, d.inverse, d.norms = append(d.q, q), append(d.inverse, inverse), append(d.norms, norm)
	}
	return d, nil
}

// Powers returns the columns 1, x, x², … of a polynomial of the given order.
func Powers(x []float64, order int) [][]float64 {
	columns := [][]float64{slices.Repeat([]float64{1}, len(x))}
	for n := range order {
		columns = append(columns, floats.MulTo(make([]float64, len(x)), columns[n], x))
	}
	return columns
}

// Solution is the outcome of a fit.
type Solution struct {
	Coefficients []float64
	// Covariance is s²(AᵀA)⁻¹, with s² the residuals' sum of squares over Dof. It is NaN if Dof is zero.
	Covariance [][]float64
	// Residuals are the data less the model.
	Residuals []float64
	Dof       int
}

// Standard returns the standard uncertainty of a coefficient.
func (s Solution) Standard(i int) float64 { return math.Sqrt(s.Covariance[i][i]) }

// Correlation returns the correlation coefficient of two coefficients.
func (s Solution) Correlation(i, j int) float64 {
	return s.Covariance[i][j] / (s.Standard(i) * s.Standard(j))
}

// Solve fits the first terms columns to y, whose errors are taken to be independent and of one size.
func (d *Design) Solve(y []float64, terms int) (Solution, error) {
	if len(y) != len(d.q[0]) || terms < 1 || terms > len(d.q) {
		return Solution{}, fmt.Errorf("%d values and %d terms do not suit a design of %d rows and %d columns", len(y), terms, len(d.q[0]), len(d.q))
	}
	s := Solution{Coefficients: make([]float64, terms), Residuals: slices.Clone(y), Dof: len(y) - terms}
	for j := range terms {
		floats.AddScaled(s.Coefficients[:j+1], d.Deflate(s.Residuals, j), d.inverse[j])
		s.Covariance = append(s.Covariance, make([]float64, terms))
	}
	variance := math.NaN()
	if s.Dof > 0 {
		variance = floats.Dot(s.Residuals, s.Residuals) / float64(s.Dof)
	}
	for _, column := range d.inverse[:terms] {
		for i, value := range column {
			floats.AddScaled(s.Covariance[i][:len(column)], variance*value, column)
		}
	}
	return s, nil
}

// Deflate brings column j into a fit that holds the columns before it. It updates
// the residuals in place, and returns the share that Influence turns into coefficients.
// The residuals must have a value for each row.
func (d *Design) Deflate(residuals []float64, j int) (share float64) {
	share = d.Share(residuals, j)
	floats.AddScaled(residuals, -share, d.q[j])
	return share
}

// Share returns what Deflate would, and changes nothing.
func (d *Design) Share(y []float64, j int) float64 { return floats.Dot(d.q[j], y) }

// Influence returns how far coefficient i ≤ j moves for a unit share of column j.
// Its square is what that column adds to the coefficient's variance, over s².
func (d *Design) Influence(i, j int) float64 { return d.inverse[j][i] }

// Condition returns the 2-norm condition number of the first terms columns, each scaled to unit length.
func (d *Design) Condition(terms int) float64 {
	scaled := mat.NewDense(terms, terms, nil)
	for j, column := range d.inverse[:terms] {
		for i, value := range column {
			scaled.Set(i, j, value*d.norms[i])
		}
	}
	return mat.Cond(scaled, 2)
}
