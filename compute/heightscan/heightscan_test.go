package heightscan

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"antcal/compute/dipole"
	"antcal/compute/gain"
)

// echoed is a factor of 20 dB/m under the echo of an image, at a wavelength of 1 m.
func echoed(heightM, phaseRad float64) float64 {
	return 20 + gain.AmplitudeDB(1+cmplx.Rect(0.08/heightM, phaseRad-4*math.Pi*heightM))
}

func TestExtremaGiveTheFreeSpaceFactorInNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	const scans = 100
	for _, noiseDB := range []float64{0.02, 0.3} {
		covered := 0
		for range scans {
			var heights, factors []float64
			phase := 2 * math.Pi * random.Float64()
			for h := 1.0; h < 3.01; h += 0.02 {
				heights, factors = append(heights, h), append(factors, echoed(h, phase)+noiseDB*random.NormFloat64())
			}
			factors[random.IntN(len(factors))] += 10
			a, err := AverageExtrema(heights, factors, gain.SpeedOfLight, 0)
			miss := math.Abs(a.PlainDB - a.BiasDB - 20)
			if err != nil || len(a.Extrema) != 7 && len(a.Extrema) != 9 || miss > noiseDB/2 {
				t.Fatalf("noise of %g dB: %d extrema miss by %.3f dB: %v", noiseDB, len(a.Extrema), miss, err)
			}
			if miss <= 2*math.Hypot(a.NoiseDB, a.ModelDB) {
				covered++
			}
		}
		if covered < 0.9*scans {
			t.Errorf("noise of %g dB: the uncertainty covers only %d of %d scans", noiseDB, covered, scans)
		}
	}
}

func TestThreeExtremaAloneGiveThePapersMean(t *testing.T) {
	a, err := AverageExtrema([]float64{1, 1.25, 1.5}, []float64{20.8, 19.4, 20.4}, gain.SpeedOfLight, 0)
	if err != nil || math.Abs(a.PlainDB-20) > 1e-12 || !a.Extrema[0].Maximum || a.Extrema[1].Maximum {
		t.Errorf("got %+v, %v", a, err)
	}
}

func TestAScanThatCannotShowThreeExtremaIsRefused(t *testing.T) {
	for _, c := range []struct {
		stepM, spanM float64
		reason       string
	}{{0.01, 0.4, "scan at least 0.75 m"}, {0.5, 8, "too far apart"}, {0.33, 3, "too far apart"}, {0.25, 0.3, "three heights"}} {
		var heights, factors []float64
		for h := 1.0; h <= 1+c.spanM; h += c.stepM {
			heights, factors = append(heights, h), append(factors, echoed(h, 1))
		}
		if _, err := AverageExtrema(heights, factors, gain.SpeedOfLight, 0); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestQuasiFreeSpaceHeightsLieAQuarterWaveApartBetweenTheExtrema(t *testing.T) {
	p, err := NewProbe(dipole.Dipole{LengthM: 0.48, RadiusM: 0.001}, 50, false, gain.SpeedOfLight)
	if err != nil {
		t.Fatal(err)
	}
	crossings, _ := p.Crossings(2, 3)
	_, _, extrema := p.Profile(2, 3)
	if len(crossings) != 4 || len(extrema) != 4 {
		t.Fatalf("got %v and %v", crossings, extrema)
	}
	for i, c := range crossings {
		excess, _ := p.ExcessDB(c.HeightM)
		if math.Abs(excess) > 1e-4 || math.Abs(math.Abs(c.HeightM-extrema[i])-0.125) > 0.01 {
			t.Errorf("at %.4f m the factor is off by %.2g dB, and an extremum is at %.4f m", c.HeightM, excess, extrema[i])
		}
	}
}

// The values are those that site standards tabulate for a source at 1 m and a scan from 1 to 4 m.
func TestTheoryGivesTheTabulatedSiteAttenuation(t *testing.T) {
	for _, c := range []struct {
		distanceM, frequencyHz, wantDB float64
		vertical                       bool
	}{{3, 30e6, 15.8, false}, {3, 1e9, -23.5, false}, {10, 30e6, 29.8, false}, {10, 1e9, -13.8, false}, {3, 30e6, 8.2, true}, {10, 30e6, 16.7, true}} {
		site := Site{DistanceM: c.distanceM, TxHeightM: 1, Vertical: c.vertical}
		if got := NormalizedAttenuationDB(site.BestPathDB(1, 4, c.frequencyHz), 0, c.frequencyHz); math.Abs(got-c.wantDB) > 0.1 {
			t.Errorf("%+v: got %.2f dB", c, got)
		}
	}
}
