package datafile

import (
	"path/filepath"
	"testing"

	"antcal/model/internal/sweep"
)

const ranges = "../../../docs/examples/ranges"

func TestEveryKindOfComputedRangeIsRead(t *testing.T) {
	for _, c := range []struct {
		file   string
		places int
		has    sweep.Coordinate
		first  func(sweep.Sweep) float64
		want   float64
	}{
		{"room/long_short.s2p", 1, 0, func(s sweep.Sweep) float64 { return real(s.S21[0]) }, 4.5284e-06},
		{"extrapolation/anechoic_lpda-a_lpda-b.csv", 191, sweep.Distance, func(s sweep.Sweep) float64 { return imag(s.S21[1]) }, 0.188214},
		{"pattern/conical.csv", 19 * 36 * 2, sweep.Theta | sweep.Phi, func(s sweep.Sweep) float64 { return real(s.S21[0]) }, 0.000651369},
		{"pattern/radiated-power.csv", 11 * 24 * 2, sweep.Theta | sweep.Phi, func(s sweep.Sweep) float64 { return s.PowerDBm[0] }, -16.5111},
		{"pattern/sensitivity.csv", 11 * 24 * 2, sweep.Theta | sweep.Phi, func(s sweep.Sweep) float64 { return s.ThresholdDBm[0] }, -66.4891},
		{"quasi-free-space/scan.csv", 151, sweep.Height, func(s sweep.Sweep) float64 { return s.VoltageDBuV[0] }, 57.6556},
	} {
		sweeps, err := ReadSweeps(filepath.Join(ranges, c.file), Options{})
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		first, last := sweeps[0], sweeps[len(sweeps)-1]
		if len(sweeps) != c.places || first.Has != c.has || c.first(first) != c.want {
			t.Errorf("%s: %d places with coordinates %b and first value %g", c.file, len(sweeps), first.Has, c.first(first))
		}
		if &first.FrequencyHz[0] != &last.FrequencyHz[0] {
			t.Errorf("%s: the sweeps do not share their frequencies", c.file)
		}
	}
}
