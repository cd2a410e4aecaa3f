package network

import (
	"errors"
	"math/cmplx"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func near(got, want []complex128) bool {
	return slices.EqualFunc(got, want, func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-10 })
}

func TestASeriesImpedanceHasItsClosedFormAt50Ohm(t *testing.T) {
	// Between ports of Z1 and Z2: S11 = (Z + Z2 − Z1)/Σ and S21 = 2√Z1√Z2/Σ, with Σ = Z + Z1 + Z2.
	series := func(z, z1, z2 complex128) []complex128 {
		sum := z + z1 + z2
		through := 2 * cmplx.Sqrt(z1) * cmplx.Sqrt(z2) / sum
		return []complex128{(z + z2 - z1) / sum, through, through, (z + z1 - z2) / sum}
	}
	for _, z := range []complex128{0, 20 + 30i} {
		got, err := Renormalize(series(z, 75, 30-4i), []complex128{75, 30 - 4i}, 50)
		if err != nil || !near(got, series(z, 50, 50)) {
			t.Errorf("%v ohm gives %v, %v", z, got, err)
		}
	}
	y := 1 / (20 + 30i)
	if got, err := FromAdmittance([]complex128{y, -y, -y, y}, 50); err != nil || !near(got, series(1/y, 50, 50)) {
		t.Errorf("the admittance matrix gives %v, %v", got, err)
	}
}

func TestAOneWayImpedanceMatrixKeepsItsDirection(t *testing.T) {
	// S21 = 2·R·Z21/((Z11 + R)(Z22 + R)) where Z12 is zero.
	if got, err := FromImpedance([]complex128{50, 0, 400, 150}, 50); err != nil || !near(got, []complex128{0, 0, 2, 0.5}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestRenormalizingThereAndBackChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, ohm := rapid.IntRange(1, 5).Draw(t, "ports"), rapid.Float64Range(5, 500).Draw(t, "ohm")
		part := rapid.Float64Range(-0.7/float64(n), 0.7/float64(n))
		s := make([]complex128, n*n)
		for i := range s {
			s[i] = complex(part.Draw(t, "re"), part.Draw(t, "im"))
		}
		there, _ := Renormalize(s, slices.Repeat([]complex128{50}, n), ohm)
		back, err := Renormalize(there, slices.Repeat([]complex128{complex(ohm, 0)}, n), 50)
		if err != nil || !near(back, s) {
			t.Fatalf("got %v, %v", back, err)
		}
	})
}

func TestReduceKeepsPortsInTheOrderGiven(t *testing.T) {
	s := []complex128{11, 12, 13, 21, 22, 23, 31, 32, 33}
	if got, err := Reduce(s, []int{3, 1}); err != nil || !near(got, []complex128{33, 31, 13, 11}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, ports := range [][]int{{0}, {4}, {1, 1}} {
		if _, err := Reduce(s, ports); err == nil {
			t.Errorf("ports %v are accepted", ports)
		}
	}
}

func TestWhatHasNoSParametersIsAnError(t *testing.T) {
	if _, err := FromImpedance([]complex128{-50}, 50); !errors.Is(err, ErrSingular) {
		t.Errorf("−50 ohm gives %v", err)
	}
	if _, err := Renormalize([]complex128{0}, []complex128{30i}, 50); err == nil {
		t.Error("a port below cut-off is accepted")
	}
	if _, err := FromImpedance([]complex128{1, 2}, 50); err == nil {
		t.Error("two elements are accepted as a matrix")
	}
}
