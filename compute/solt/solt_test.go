package solt

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// reading is the model in the package's comment.
func reading(forward, reverse Terms, s TwoPort) TwoPort {
	drive := func(t Terms, s TwoPort) (reflected, transmitted complex128) {
		det := s.S11*s.S22 - s.S21*s.S12
		d := 1 - t.SourceMatch*s.S11 - t.LoadMatch*s.S22 + t.SourceMatch*t.LoadMatch*det
		return t.Directivity + t.ReflectionTracking*(s.S11-t.LoadMatch*det)/d, t.Isolation + t.TransmissionTracking*s.S21/d
	}
	var m TwoPort
	m.S11, m.S21 = drive(forward, s)
	m.S22, m.S12 = drive(reverse, s.Flipped())
	return m
}

func TestAnyErrorBoxIsFoundAndRemoved(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 7))
	about := func(size float64) complex128 {
		return cmplx.Rect(size*(0.3+0.7*random.Float64()), 2*math.Pi*random.Float64())
	}
	box := func() Terms { return Terms{about(0.2), about(0.3), about(1), about(0.3), about(1), about(1e-3)} }
	kit := Kit{OpenOffset: Offset{DelayS: 30e-12}, OpenF: [4]float64{50e-15}, LoadOhm: 51, ThroughOffset: Offset{80e-12, 2e9, 48}}
	for range 500 {
		f := 1e6 + 3e9*random.Float64()
		find := func(hidden Terms) Terms {
			var measured [3]complex128
			for i, reflection := range kit.Reflections(f) {
				measured[i] = reading(hidden, hidden, TwoPort{S11: reflection}).S11
			}
			onePort, err := OnePort(measured, kit.Reflections(f))
			found, throughErr := onePort.WithThrough(reading(hidden, hidden, kit.Through(f)), kit.Through(f), hidden.Isolation)
			if err := errors.Join(err, throughErr); err != nil {
				t.Fatal(err)
			}
			return found
		}
		forward, reverse, device := box(), box(), TwoPort{S11: about(0.7), S21: about(0.7), S12: about(0.7), S22: about(0.7)}
		got := Full(find(forward), find(reverse), reading(forward, reverse, device))
		if off := cmplx.Abs(got.S11-device.S11) + cmplx.Abs(got.S21-device.S21) + cmplx.Abs(got.S12-device.S12) + cmplx.Abs(got.S22-device.S22); !(off < 1e-11) {
			t.Fatalf("got %v, want %v", got, device)
		}
	}
}

func TestOneStandardReadTwiceIsSingular(t *testing.T) {
	if _, err := OnePort([3]complex128{0.9, 0.9, 0.1}, Kit{}.Reflections(1e9)); !errors.Is(err, ErrSingular) {
		t.Errorf("got %v", err)
	}
}
