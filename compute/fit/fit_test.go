package fit_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"antcal/compute/fit"
)

func solve(t *testing.T, columns [][]float64, y []float64, terms int) (*fit.Design, fit.Solution) {
	t.Helper()
	design, err := fit.Factor(columns)
	if err != nil {
		t.Fatal(err)
	}
	s, err := design.Solve(y, terms)
	if err != nil {
		t.Fatal(err)
	}
	return design, s
}

func TestThermometerOfJCGM100H3(t *testing.T) {
	x := []float64{1.521, 2.012, 2.512, 3.003, 3.507, 3.999, 4.513, 5.002, 5.503, 6.010, 6.511}
	b := []float64{-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160}
	_, s := solve(t, fit.Powers(x, 1), b, 2)
	for _, c := range []struct {
		name                 string
		got, want, lastDigit float64
	}{
		{"intercept", s.Coefficients[0], -0.1712, 1e-4}, {"u(intercept)", s.Standard(0), 0.0029, 1e-4},
		{"slope", s.Coefficients[1], 0.00218, 1e-5}, {"u(slope)", s.Standard(1), 0.00067, 1e-5},
		{"correlation", s.Correlation(0, 1), -0.93, 0.01}, {"degrees of freedom", float64(s.Dof), 9, 0},
	} {
		if !(math.Abs(c.got-c.want) <= c.lastDigit/2) {
			t.Errorf("%s is %g, want %g", c.name, c.got, c.want)
		}
	}
}

func TestLeadingColumnsFitAsGonumFitsThemAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normals := func(n int) (values []float64) {
		for range n {
			values = append(values, random.NormFloat64())
		}
		return values
	}
	for range 50 {
		rows, terms := 8+random.IntN(30), 1+random.IntN(6)
		a, y := mat.NewDense(rows, terms, nil), normals(rows)
		var columns [][]float64
		for j := range 6 {
			if columns = append(columns, normals(rows)); j < terms {
				a.SetCol(j, columns[j])
			}
		}
		design, s := solve(t, columns, y, terms)
		var want mat.VecDense
		if err := want.SolveVec(a, mat.NewVecDense(rows, y)); err != nil {
			t.Fatal(err)
		}
		if !mat.EqualApprox(&want, mat.NewVecDense(terms, s.Coefficients), 1e-10) {
			t.Fatalf("coefficients %v, want %v", s.Coefficients, want.RawVector().Data)
		}
		for j := range terms {
			column := mat.NewVecDense(rows, columns[j])
			column.ScaleVec(1/column.Norm(2), column)
			a.SetCol(j, columns[j])
		}
		if got, want := design.Condition(terms), mat.Cond(a, 2); math.Abs(got/want-1) > 1e-8 {
			t.Fatalf("condition %g, want %g", got, want)
		}
	}
}

func TestWhatCannotBeFittedIsAnError(t *testing.T) {
	for name, columns := range map[string][][]float64{
		"one abscissa": fit.Powers([]float64{2, 2, 2}, 1), "too few rows": fit.Powers([]float64{1, 2}, 2), "NaN": {{1, math.NaN()}},
	} {
		if _, err := fit.Factor(columns); !errors.Is(err, fit.ErrDependent) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := fit.Factor([][]float64{{1, 2}, {1}}); err == nil {
		t.Error("ragged columns were accepted")
	}
	design, _ := solve(t, [][]float64{{1, 2}}, []float64{1, 2}, 1)
	if _, err := design.Solve([]float64{1}, 1); err == nil {
		t.Error("too few values were accepted")
	}
}
