package extrapolate_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"antcal/compute/extrapolate"
)

// trueDB is 10 log A0 of every closed form here.
const trueDB = -40

func wavenumber(frequencyHz float64) float64 { return 2 * math.Pi * frequencyHz / 299792458 }

func span(n int, from, to float64) []float64 { return floats.Span(make([]float64, n), from, to) }

func every(scan extrapolate.Scan) (rows []int) {
	for i := range scan.FrequencyHz {
		rows = append(rows, i)
	}
	return rows
}

// sources is two point sources at a complex offset, that echo between each other, over an optional floor.
type sources struct {
	behindM                    complex128
	echoM2, heightM            float64
	noiseDB, scatterM, stretch float64
}

func (s sources) scan(seed uint64, distancesM, frequenciesHz []float64) extrapolate.Scan {
	random := rand.New(rand.NewPCG(seed, 1))
	scan := extrapolate.Scan{DistanceM: distancesM, FrequencyHz: frequenciesHz}
	for _, d := range distancesM {
		d += d*s.stretch + s.scatterM*random.NormFloat64()
		sweep := make([]complex128, len(frequenciesHz))
		for i, f := range frequenciesHz {
			k := wavenumber(f)
			ray := cmplx.Rect(1, -k*d) / (complex(d, 0) + s.behindM)
			ray /= 1 - ray*ray*complex(s.echoM2, 0)
			if along := d + real(s.behindM); s.heightM > 0 {
				path := math.Hypot(along, 2*s.heightM)
				ray -= cmplx.Rect((0.2+0.8*along/path)/path, -k*(path-real(s.behindM)))
			}
			sweep[i] = ray * complex(math.Pow(10, (trueDB+s.noiseDB*random.NormFloat64())/20), 0)
		}
		scan.S21 = append(scan.S21, sweep)
	}
	return scan
}

type maker func(extrapolate.Scan, extrapolate.Options) (extrapolate.Model, error)

func build(t testing.TB, model maker, scan extrapolate.Scan, o extrapolate.Options) extrapolate.Model {
	t.Helper()
	m, err := model(scan, o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// cubic has |S21·d|² exactly a cubic in 1/d, but for noise.
func cubic(noise float64, frequencies int) extrapolate.Scan {
	random := rand.New(rand.NewPCG(3, 4))
	scan := extrapolate.Scan{DistanceM: span(120, 0.25, 4), FrequencyHz: span(frequencies, 1e9, 2e9)}
	for _, d := range scan.DistanceM {
		sweep := make([]complex128, frequencies)
		for i := range sweep {
			sweep[i] = complex(math.Sqrt(1e-4*(1-0.1/d+0.02/(d*d)-0.002/(d*d*d)+noise*random.NormFloat64()))/d, 0)
		}
		scan.S21 = append(scan.S21, sweep)
	}
	return scan
}

func TestPolynomialGivesTheInterceptOfItsOwnSeries(t *testing.T) {
	scan := cubic(0, 2)
	d := build(t, extrapolate.Polynomial, scan, extrapolate.Options{Order: 3}).Detail(0)
	if math.Abs(d.LevelDB-trueDB) > 1e-9 || math.Abs(d.Smooth(0)/1e-4-1) > 1e-9 || math.Abs(d.Smooth(2)/0.864e-4-1) > 1e-9 {
		t.Errorf("A0 is %g dB, and the curve runs from %g to %g", d.LevelDB, d.Smooth(0), d.Smooth(2))
	}
	// 20 log(4π/λ) at 1 GHz is twice the paper's 16.22 dB.
	if got := extrapolate.ProductDB(trueDB, 1e9); math.Abs(got-(trueDB+2*16.224)) > 0.002 {
		t.Errorf("the gain product is %g dB", got)
	}
}

func TestNoiseOfA0IsItsScatterOverManyScans(t *testing.T) {
	scan := cubic(1e-3, 400)
	var errorSquares, statedSquares float64
	for _, fit := range build(t, extrapolate.Polynomial, scan, extrapolate.Options{Order: 3}).Fits(every(scan)) {
		errorSquares, statedSquares = errorSquares+(fit.LevelDB-trueDB)*(fit.LevelDB-trueDB), statedSquares+fit.NoiseDB*fit.NoiseDB
	}
	if ratio := math.Sqrt(statedSquares / errorSquares); ratio < 0.9 || ratio > 1.2 {
		t.Errorf("the stated noise is %.2f times the true scatter", ratio)
	}
}

func TestEachRuleMostlyFindsTheTrueOrder(t *testing.T) {
	scan := cubic(1e-5, 100)
	for _, rule := range []extrapolate.Rule{extrapolate.FTest, extrapolate.AIC, extrapolate.LeastUncertainty} {
		var right int
		for _, fit := range build(t, extrapolate.Polynomial, scan, extrapolate.Options{Rule: rule}).Fits(every(scan)) {
			if fit.Order < 3 || math.Abs(fit.LevelDB-trueDB) > 0.001 {
				t.Fatalf("rule %d chose order %d, with A0 at %g dB", rule, fit.Order, fit.LevelDB)
			}
			if fit.Order == 3 {
				right++
			}
		}
		if rule != extrapolate.LeastUncertainty && right < 60 {
			t.Errorf("rule %d chose order 3 only %d times in 100", rule, right)
		}
	}
}

func TestApertureGivesTheSpansOfThePapersTable1(t *testing.T) {
	scan := sources{}.scan(1, span(395, 0.06, 4), []float64{1e9, 3e9, 6e9, 12e9, 18e9})
	want := [][2]float64{{0.06, 0.6}, {0.18, 1.8}, {0.36, 3.6}, {0.72, 4}, {1.08, 4}}
	for i, fit := range build(t, extrapolate.Polynomial, scan, extrapolate.Options{Order: 3, ApertureM: 0.3}).Fits(every(scan)) {
		if from, to := scan.DistanceM[fit.First], scan.DistanceM[fit.End-1]; math.Abs(from-want[i][0]) > 0.0101 || math.Abs(to-want[i][1]) > 0.0101 {
			t.Errorf("at %g Hz the span is %g to %g m, want %v", scan.FrequencyHz[i], from, to, want[i])
		}
	}
}

func TestWaveModelFindsLevelAndPhaseCentres(t *testing.T) {
	frequenciesHz := []float64{1e9, 2e9, 3.7e9, 7.49481145e9, 11e9} // 2 cm is half a wavelength at the fourth
	horn := sources{behindM: 0.35 + 0.1i, echoM2: 0.005, noiseDB: 0.005, scatterM: 1e-4}
	metal, stretched := horn, horn
	metal.heightM, stretched.stretch = 1.504, 1e-3
	for _, c := range []struct {
		name       string
		sources    sources
		distancesM []float64
		limitDB    float64
	}{
		{"free space", horn, span(196, 0.1, 4), 0.03}, {"metal floor", metal, span(196, 0.1, 4), 0.04},
		{"stretched rail", stretched, span(196, 0.1, 4), 0.03}, {"twelve distances", horn, extrapolate.Distances(0.5, 4, 12), 0.08},
	} {
		for seed := range uint64(3) {
			scan, heightM := c.sources.scan(seed, c.distancesM, frequenciesHz), math.Round(c.sources.heightM*10)/10
			for i, fit := range build(t, extrapolate.Wave, scan, extrapolate.Options{TxHeightM: heightM, RxHeightM: heightM}).Fits(every(scan)) {
				if !(math.Abs(fit.LevelDB-trueDB) < c.limitDB && math.Abs(fit.CentresM-0.35) < 0.03) {
					t.Errorf("%s at %g Hz: A0 is %.3f dB, centres %.3f m", c.name, frequenciesHz[i], fit.LevelDB, fit.CentresM)
				}
			}
		}
	}
}

func TestWaveModelMeasuresTheScatterOfPositions(t *testing.T) {
	scan := sources{behindM: 0.2, noiseDB: 0.005, scatterM: 2e-3}.scan(1, span(150, 0.3, 3.28), span(8, 1e9, 6e9))
	for i, fit := range build(t, extrapolate.Wave, scan, extrapolate.Options{}).Fits(every(scan)) {
		if want := 2e-3 * wavenumber(scan.FrequencyHz[i]); math.Abs(fit.PhaseRad/want-1) > 0.2 || math.Abs(fit.LevelDB-trueDB) > 0.05 {
			t.Errorf("the phase strays by %g rad, want %g; A0 is %g dB", fit.PhaseRad, want, fit.LevelDB)
		}
	}
}

func TestAFitDependsNeitherOnCoresNorOnOtherRows(t *testing.T) {
	scan := sources{behindM: 0.3, heightM: 2, noiseDB: 0.01}.scan(1, span(60, 0.3, 3), span(40, 1e9, 3e9))
	o := extrapolate.Options{ApertureM: 0.3, TxHeightM: 2, RxHeightM: 2}
	for _, model := range []maker{extrapolate.Polynomial, extrapolate.Wave} {
		fits := build(t, model, scan, o).Fits(every(scan))
		cores := runtime.GOMAXPROCS(1)
		alone := build(t, model, scan, o)
		runtime.GOMAXPROCS(cores)
		for row, fit := range fits {
			detail := alone.Detail(row)
			if math.Abs(fit.LevelDB-detail.LevelDB)+math.Abs(fit.StandardDB()-detail.StandardDB()) > 1e-9 || fit.First != detail.First || fit.Order != detail.Order {
				t.Fatalf("row %d:\n%v\n%v", row, fit, detail.Fit)
			}
		}
	}
}

func TestBadScansAreRefusedAndBadReadingsLeaveNoLevel(t *testing.T) {
	for _, model := range []maker{extrapolate.Polynomial, extrapolate.Wave} {
		var few extrapolate.TooFewError
		if _, err := model(sources{}.scan(1, span(3, 1, 2), []float64{1e9}), extrapolate.Options{}); !errors.As(err, &few) || few.Have != 3 {
			t.Errorf("three distances gave %v", err)
		}
		if _, err := model(sources{}.scan(1, span(9, 2, 1), []float64{1e9}), extrapolate.Options{}); err == nil {
			t.Error("falling distances were accepted")
		}
		for _, bad := range []complex128{0, cmplx.NaN(), cmplx.Inf()} {
			scan := sources{behindM: 0.1, noiseDB: 0.001}.scan(1, span(20, 0.5, 3), []float64{1e9, 2e9})
			scan.S21[17][1] = bad
			m := build(t, model, scan, extrapolate.Options{})
			if good, spoiled := m.Detail(0), m.Detail(1); !(math.Abs(good.LevelDB-trueDB) < 0.02) || !math.IsNaN(spoiled.LevelDB) {
				t.Errorf("with a reading of %v the levels are %g and %g", bad, good.LevelDB, spoiled.LevelDB)
			}
		}
	}
}

func TestEveryCountOfDistancesThatIsAcceptedCanBeFitted(t *testing.T) {
	for n := 2; n < 36; n++ {
		scan := sources{behindM: 0.1, noiseDB: 0.001}.scan(1, extrapolate.Distances(0.3, 3, n), []float64{1e9})
		for order := range extrapolate.MaxOrder + 1 {
			for _, o := range []extrapolate.Options{{Order: order}, {Order: order, Rule: extrapolate.FTest, ApertureM: 0.05, TxHeightM: 2, RxHeightM: 2}} {
				for _, model := range []maker{extrapolate.Polynomial, extrapolate.Wave} {
					m, err := model(scan, o)
					if err != nil {
						continue
					}
					if d := m.Detail(0); !(d.Dof >= 1) || math.IsNaN(d.StandardDB()) {
						t.Fatalf("%d distances at order %d give %+v", n, order, d.Fit)
					}
				}
			}
		}
	}
}

// BenchmarkPair fits one pair of the paper's campaign.
func BenchmarkPair(b *testing.B) {
	scan := sources{behindM: 0.35 + 0.1i, echoM2: 0.005, noiseDB: 0.005}.scan(1, span(395, 0.06, 4), span(1601, 1e9, 18e9))
	for name, c := range map[string]struct {
		model maker
		extrapolate.Options
	}{
		"order 3":      {extrapolate.Polynomial, extrapolate.Options{Order: 3}},
		"chosen order": {extrapolate.Polynomial, extrapolate.Options{}},
		"aperture":     {extrapolate.Polynomial, extrapolate.Options{Order: 3, ApertureM: 0.3}},
		"wave":         {extrapolate.Wave, extrapolate.Options{}},
		"wave floor":   {extrapolate.Wave, extrapolate.Options{TxHeightM: 2, RxHeightM: 2}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				build(b, c.model, scan, c.Options).Fits(every(scan))
			}
		})
	}
}

// Steps of about a wavelength alias the floor ray, and the phase centres may then run away.
func TestAWaveFitThatRunsAwayOwnsUpToItsError(t *testing.T) {
	scan := sources{behindM: 0.07, echoM2: 0.001, heightM: 1.7, noiseDB: 0.005, scatterM: 1e-4}.scan(1, span(23, 0.31, 1.4), span(60, 5.5e9, 9e9))
	for i, fit := range build(t, extrapolate.Wave, scan, extrapolate.Options{TxHeightM: 1.7, RxHeightM: 1.7}).Fits(every(scan)) {
		if errorDB := math.Abs(fit.LevelDB - trueDB); errorDB > 3 && errorDB > 3*fit.StandardDB() {
			t.Errorf("at %g Hz, A0 errs by %.1f dB and claims %.1f dB, with centres of %.2f m", scan.FrequencyHz[i], errorDB, fit.StandardDB(), fit.CentresM)
		}
	}
}
