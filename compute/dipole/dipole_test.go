package dipole

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"antcal/compute/gain"
	"antcal/compute/network"
)

const oneMetreHz = gain.SpeedOfLight

func TestAThinHalfWaveDipoleHas2Point15DBi(t *testing.T) {
	r := must(Alone(Dipole{LengthM: 0.5, RadiusM: 1e-10}, oneMetreHz))(t)
	if got := r.GainDBi(oneMetreHz); math.Abs(got-2.15) > 0.01 {
		t.Errorf("gain %.4f dBi", got)
	}
	// The limit is approached only as 1/log(length/radius).
	if cmplx.Abs(r.ImpedanceOhm-(73.1+42.5i)) > 2.5 || math.Abs(cmplx.Abs(r.EffectiveLengthM)*math.Pi-1) > 0.015 {
		t.Errorf("got %+v, want 73.1 + j42.5 Ω and λ/π", r)
	}
}

func TestAShortDipoleHasAGainOfOneAndAHalf(t *testing.T) {
	for _, lengthM := range []float64{2e-4, 1e-2} {
		r := must(Alone(Dipole{LengthM: lengthM, RadiusM: lengthM / 1000}, oneMetreHz))(t)
		if got := r.GainDBi(oneMetreHz); math.Abs(got-10*math.Log10(1.5)) > 0.001 {
			t.Errorf("%g λ: %.4f dBi", lengthM, got)
		}
	}
}

func TestPairsAreReciprocalAndPassive(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for number := range 160 {
		tx, rx, site, f := randomPair(random, number)
		s, turned := must(Pair(tx, rx, site, f))(t), site
		turned.TxHeightM, turned.RxHeightM = site.RxHeightM, site.TxHeightM
		back := must(Pair(rx, tx, turned, f))(t)
		if cmplx.Abs(back.S21/s.S21-1) > 1e-5 || cmplx.Abs(back.S11-s.S22) > 1e-7 {
			t.Errorf("%+v: %v one way and %v the other", site, s, back)
		}
		// 1 − SᴴS is positive definite.
		power := func(a, b complex128) float64 { return real(a*cmplx.Conj(a) + b*cmplx.Conj(b)) }
		lost1, lost2 := 1-power(s.S11, s.S21), 1-power(s.S12, s.S22)
		if cross := cmplx.Abs(cmplx.Conj(s.S11)*s.S12 + cmplx.Conj(s.S21)*s.S22); lost1 <= 0 || lost1*lost2 <= cross*cross {
			t.Errorf("%+v makes power: %v", site, s)
		}
	}
}

func TestMoreSegmentsConverge(t *testing.T) {
	d, site := Dipole{LengthM: 0.48, RadiusM: 1e-5}, Site{DistanceM: 2, TxHeightM: 1, RxHeightM: 1.5, Metal: true}
	var previous complex128
	change := math.Inf(1)
	for d.Segments = 10; d.Segments <= 160; d.Segments *= 2 {
		s := must(Pair(d, d, site, oneMetreHz))(t).S21
		next := cmplx.Abs(previous/s - 1)
		if next > 0.75*change {
			t.Errorf("%d segments change S21 by %.2g, after %.2g", d.Segments, next, change)
		}
		previous, change = s, next
	}
	if change > 0.003 {
		t.Errorf("the last doubling changes S21 by %.2g", change)
	}
}

func TestFarApartAPairGivesThePlaneWaveFactor(t *testing.T) {
	d := Dipole{LengthM: 0.352, RadiusM: 0.0015}
	for _, f := range []float64{30e6, 400e6, 900e6} {
		const r = 20e3
		s := must(Pair(d, d, Site{DistanceM: r}, f))(t)
		height := Transfer(must(Alone(d, f))(t).Factor(Through()))
		if square := s.S21 * cmplx.Rect(r*gain.Wavelength(f), gain.Wavenumber(f)*r-math.Pi/2); cmplx.Abs(square/(height*height)-1) > 1e-3 {
			t.Errorf("%g Hz: Hn² is %v from the pair and %v from a plane wave", f, square, height*height)
		}
	}
}

func TestResonanceIsWhereNECFindsNoReactance(t *testing.T) {
	d := Dipole{RadiusM: 0.001}
	d.LengthM = must(ResonantLength(d, oneMetreHz))(t)
	s := necPair(t, d, d, Site{DistanceM: 1000}, oneMetreHz)
	if z := 50 * (1 + s.S11) / (1 - s.S11); math.Abs(imag(z)) > 1 || math.Abs(real(z)-72) > 1 {
		t.Errorf("at %.4f λ NEC-2 finds %.1f Ω", d.LengthM, z)
	}
}

func TestWhatIsNoThinWireIsRefusedWithTheReason(t *testing.T) {
	good, site := Dipole{LengthM: 0.5, RadiusM: 0.001}, Site{DistanceM: 1}
	for _, c := range []struct {
		d      Dipole
		site   Site
		reason string
	}{
		{Dipole{LengthM: 0.5, RadiusM: 0.015}, site, "33.3 radii"},
		{Dipole{LengthM: 2, RadiusM: 0.03}, site, "0.03 λ"},
		{Dipole{LengthM: 8, RadiusM: 0.001}, site, "more segments"},
		{Dipole{LengthM: 0.5, RadiusM: 0.005, Segments: 80}, site, "50 segments or fewer"},
		{Dipole{LengthM: 0.5, RadiusM: 0.001, Segments: 41}, site, "even"},
		{Dipole{LengthM: 0.5, RadiusM: 0.001, GapM: 0.2}, site, "gap"},
		{Dipole{LengthM: 1e-5, RadiusM: 1e-8}, site, "rounding"},
		{Dipole{LengthM: math.NaN(), RadiusM: 0.001}, site, "above zero"},
		{good, Site{DistanceM: 0.005}, "move them apart"},
		{good, Site{DistanceM: 1, Metal: true, TxHeightM: 1}, "ground"},
		{good, Site{DistanceM: 1, Metal: true, Vertical: true, TxHeightM: 1, RxHeightM: 0.2}, "ground"},
	} {
		if _, err := Pair(c.d, good, c.site, oneMetreHz); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v at %+v: got %v, want %q", c.d, c.site, err, c.reason)
		}
	}
}

// The reference removes the common mode in the impedance matrix, where it is I3 = −I2.
func TestAThreePortBalunDrivesTheElementsInSeries(t *testing.T) {
	z := []complex128{60 + 5i, 30 - 8i, -24 + 3i, 30 - 8i, 70 + 9i, 11, -24 + 3i, 11, 55 - 20i}
	want := must(network.FromImpedance([]complex128{z[0], z[1] - z[2], z[3] - z[6], z[4] - z[5] - z[7] + z[8]}, 50))(t)
	got := must(Balun(must(network.FromImpedance(z, 50))(t)))(t)
	for i, value := range []complex128{got.S11, got.S12, got.S21, got.S22} {
		if cmplx.Abs(value-want[i]) > 1e-12 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestInterpolationFollowsADelayAndStopsAtTheEnds(t *testing.T) {
	line := func(f float64) TwoPort { return TwoPort{S21: cmplx.Rect(0.7, -f/100)} }
	got := Interpolate([]float64{100, 200, 300}, []TwoPort{line(100), line(200), line(300)}, []float64{150, 400})
	if cmplx.Abs(got[0].S21-line(150).S21) > 1e-12 || !cmplx.IsNaN(got[1].S21) {
		t.Errorf("got %v", got)
	}
}

func ExampleResonantLength() {
	lengthM, _ := ResonantLength(Dipole{RadiusM: 0.0015}, 400e6)
	fmt.Printf("%.3f m\n", lengthM)
	// Output: 0.351 m
}
