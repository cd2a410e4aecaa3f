package solt

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestTheLoadMismatchsUncertaintyIsThatOfRandomPassiveDevices(t *testing.T) {
	const devices = 100_000
	terms, random, squares := Terms{LoadMatch: cmplx.Rect(0.08, 1)}, rand.New(rand.NewPCG(1, 2)), 0.0
	for range devices {
		s22 := cmplx.Rect(math.Sqrt(random.Float64()), 2*math.Pi*random.Float64())
		errorDB := 20 * math.Log10(cmplx.Abs(1-terms.LoadMatch*s22))
		squares += errorDB * errorDB
	}
	if got, want := terms.LoadMismatchStandardDB(), math.Sqrt(squares/devices); math.Abs(got/want-1) > 0.01 {
		t.Errorf("got %.4f dB, want %.4f dB", got, want)
	}
}
