package sim

import (
	"math"
	"math/cmplx"
	"testing"
)

// Carter's values for thin half-wave dipoles side by side, and end to end.
func TestWiresCoupleAsHalfWaveDipolesDo(t *testing.T) {
	w := solveWire(0.5, 1e-9, lightSpeed)
	for _, c := range []struct {
		got, want complex128
	}{{w.impedance, 73.1 + 42.5i}, {mutual(w, w, 0.5, 0, lightSpeed), -12.5 - 29.9i}, {mutual(w, w, 0, 1, lightSpeed), -4.1 - 0.7i}} {
		if cmplx.Abs(c.got/c.want-1) > 0.08 {
			t.Errorf("got %.1f Ω, want %.1f Ω", c.got, c.want)
		}
	}
}

func TestTheOpenSiteObeysFriisFarApart(t *testing.T) {
	const frequencyHz, distanceM = 400e6, 500
	s := newOpenSite(Setup{Antennas: []Antenna{{Name: "a", Kind: Calculable, Serial: "balun.s2p", SizeM: 0.35}, {Name: "b", Kind: "horn", SizeM: 1}}})
	got := 20 * math.Log10(cmplx.Abs(s.twoPort(stance{Scene: Scene{Tx: "a", Rx: "b", DistanceM: distanceM}}, frequencyHz).s21))
	want := s.gainDBi("a", frequencyHz) + s.gainDBi("b", frequencyHz) + 20*math.Log10(lightSpeed/frequencyHz/(4*math.Pi*distanceM))
	if math.Abs(got-want) > 0.001 {
		t.Errorf("got %.4f dB, want %.4f dB", got, want)
	}
}
