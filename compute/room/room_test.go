package room

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"antcal/compute/gain"
)

var paper = Layout{DistanceM: 0.6, TxHeightM: 0.6, RxHeightM: 0.45}

func trace(points int, s21 func(frequencyHz float64) complex128) (t Trace) {
	for i := range points {
		f := 0.5e9 + 2e9*float64(i)/float64(points-1)
		t.FrequencyHz, t.S21 = append(t.FrequencyHz, f), append(t.S21, s21(f))
	}
	return t
}

func wave(size, delayS, frequencyHz float64) complex128 {
	return cmplx.Rect(size, -2*math.Pi*frequencyHz*delayS)
}

// resonant is a pair of antennas of Q = 6 behind 9 ns of air and cable.
func resonant(f float64) complex128 {
	return wave(0.02, 9e-9, f) / complex(1, 6*(f/0.9e9-0.9e9/f)) / complex(1, 6*(f/1.8e9-1.8e9/f))
}

func inRoom(f float64) complex128 {
	return resonant(f) * (1 + wave(-0.2, 2e-9, f) + wave(0.1, 7.5e-9, f) + wave(0.03, 20e-9, f))
}

func worstDB(gridHz []float64, got []complex128, want func(float64) complex128) (worst float64) {
	for i, f := range gridHz {
		worst = max(worst, math.Abs(gain.AmplitudeDB(got[i]/want(f))))
	}
	return worst
}

func TestThePapersBandLiesBetweenTwoNulls(t *testing.T) {
	nulls := paper.NullsHz(600e6, 2e9, 10)
	if math.Abs(paper.PathDifferenceM()-0.591) > 5e-4 || len(nulls) != 2 || math.Abs(nulls[0]-1.0147e9) > 1e6 || math.Abs(nulls[1]-1.522e9) > 1e6 {
		t.Errorf("path difference %.4f m, nulls %v", paper.PathDifferenceM(), nulls)
	}
	if paper.clearUpToHz(1100e6) < 1400e6 || paper.clearUpToHz(1020e6) != 0 {
		t.Errorf("clear up to %g Hz from 1100 MHz, and %g Hz from 1020 MHz", paper.clearUpToHz(1100e6), paper.clearUpToHz(1020e6))
	}
}

func TestProposedBandsJoinUpClearTheNullsAndKeepTheFarField(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		l := Layout{TxHeightM: 0.4 + random.Float64(), RxHeightM: 0.4 + random.Float64(), Vertical: random.IntN(2) == 0}
		limits := Limits{StartHz: 5e8, StopHz: 3e9, NearestM: 0.5, FarthestM: 4, SizeM: 0.3 * random.Float64()}
		reachedHz := limits.StartHz
		for _, b := range ProposeBands(l, limits) {
			l.DistanceM = b.DistanceM
			floor := map[bool]float64{false: -1, true: 1}[l.Vertical]
			for f := b.StartHz; f <= b.StopHz; f += 1e6 {
				if field := cmplx.Abs(1 + wave(floor, l.PathDifferenceM()/gain.SpeedOfLight, f)); field < 0.9 {
					t.Fatalf("%+v in %+v: the two rays give %.2f at %g Hz", b, l, field, f)
				}
			}
			if b.StartHz > reachedHz || b.DistanceM < 0.5 || b.DistanceM > 4 || l.DirectM() < gain.FarFieldDistance(limits.SizeM, b.StopHz) {
				t.Fatalf("%+v follows %g Hz within %+v", b, reachedHz, limits)
			}
			reachedHz = b.StopHz
		}
		if reachedHz != limits.StopHz {
			t.Errorf("%+v: the bands end at %g Hz", l, reachedHz)
		}
	}
}

func TestAFlatResponseStaysFlatThroughTheGateToTheBandEdges(t *testing.T) {
	for _, points := range []int{FewestPoints, 201, 9001} {
		for _, delayS := range []float64{0, 2.06e-9, 47e-9} {
			flat := func(f float64) complex128 { return wave(0.01, delayS, f) }
			in := trace(points, flat)
			gating := NewGating(FitEchoes([]Trace{in}, Prior{FloorS: 2e-9, FloorLevel: 0.2, EarliestS: 1.5e-9})[0])
			for _, gate := range []Gate{{1e-9, 1e-9}, {0.3e-9, 2.5e-9}} {
				if worst := worstDB(in.FrequencyHz, gating.Apply(gate), flat); !(worst < 0.01) {
					t.Errorf("%d points, %g s, %+v: off by %.4f dB", points, delayS, gate, worst)
				}
			}
		}
	}
}

func TestTheGateIsATenthOrderButterworthShape(t *testing.T) {
	g := Gate{BeforeS: 2, AfterS: 1}
	for delayS, wantDB := range map[float64]float64{0: 0, -2: -3.0103, 1: -3.0103, 2: -60.206} {
		if gotDB := 20 * math.Log10(g.Pass(delayS)); math.Abs(gotDB-wantDB) > 1e-3 {
			t.Errorf("%.3f dB at %g, want %.3f", gotDB, delayS, wantDB)
		}
	}
}

func TestTheGateRemovesEchoesThatNoFitHasFound(t *testing.T) {
	in := trace(401, inRoom)
	gated := NewGating(Fit{Trace: in, Smooth: trace(401, resonant).S21}).Apply(Gate{1e-9, 1e-9})
	if worst := worstDB(in.FrequencyHz[120:281], gated[120:281], resonant); worst > 0.2 {
		t.Errorf("%.2f dB is left in the middle of the sweep", worst)
	}
}

func TestEchoesAreFoundBehindResonantAntennasOnAnyGrid(t *testing.T) {
	var logarithmic Trace
	for f := 0.5e9; f < 2.5e9; f *= 1.003 {
		logarithmic.FrequencyHz, logarithmic.S21 = append(logarithmic.FrequencyHz, f), append(logarithmic.S21, inRoom(f))
	}
	for name, in := range map[string]Trace{"even": trace(401, inRoom), "long": trace(9001, inRoom), "logarithmic": logarithmic} {
		// No floor is foretold.
		fit := FitEchoes([]Trace{in}, Prior{EarliestS: 1.5e-9})[0]
		for delayS, level := range map[float64]float64{2e-9: 0.2, 7.5e-9: 0.1, 20e-9: 0.03} {
			if !slices.ContainsFunc(fit.Echoes, func(e Echo) bool {
				return math.Abs(e.DelayS-delayS) < 0.05e-9 && math.Abs(e.Level([]int{100, 200, 300})/level-1) < 0.05
			}) {
				t.Errorf("%s: no echo of %g at %g s", name, level, delayS)
			}
		}
		if worst := worstDB(in.FrequencyHz, fit.Direct, resonant); worst > 0.15 || math.Abs(fit.PulseS-10.5e-9) > 1.5e-9 {
			t.Errorf("%s: %.3f dB is left, and the pulse is at %g s", name, worst, fit.PulseS)
		}
	}
}

func TestPairsTogetherFindAnEchoThatIsLostInTheNoiseOfOne(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	traces := make([]Trace, 12)
	for p := range traces {
		traces[p] = trace(201, func(f float64) complex128 {
			return 1 + wave(0.011, 13e-9, f) + complex(0.05*random.NormFloat64(), 0.05*random.NormFloat64())
		})
	}
	alone, together := FitEchoes(traces[:1], Prior{EarliestS: 1.5e-9})[0], FitEchoes(traces, Prior{EarliestS: 1.5e-9})[0]
	if len(alone.Echoes) != 0 || len(together.Echoes) != 1 || math.Abs(together.Echoes[0].DelayS-13e-9) > 0.2e-9 {
		t.Errorf("%d echoes alone, and %d together", len(alone.Echoes), len(together.Echoes))
	}
}

func TestAFloorEchoThatTheSweepCannotResolveStaysInTheDoubt(t *testing.T) {
	in := trace(201, func(f float64) complex128 { return resonant(f) * (1 + wave(-0.2, 0.15e-9, f)) })
	fit := FitEchoes([]Trace{in}, Prior{FloorS: 0.15e-9, FloorLevel: 0.2, EarliestS: 1.5e-9})[0]
	if least := slices.Min(fit.DoubtDB); least < 0.7 {
		t.Errorf("the doubt is as low as %.2f dB", least)
	}
}

func TestRippleIsMeasuredWithoutPhase(t *testing.T) {
	in := trace(401, func(f float64) complex128 { return complex(cmplx.Abs(1+wave(0.1, 6e-9, f))*1e9/f, 0) })
	if got := RippleDB(in, 1.5e-9)[200]; math.Abs(got-0.1*8.686/math.Sqrt2) > 0.06 {
		t.Errorf("ripple of %.3f dB rms", got)
	}
}

// The shortfalls are NEC-2's, for wires of 0.5 mm radius in 21 segments, 0.618 m apart against 100 m.
func TestTheNearFieldBoundIsNearWhatDipolesLose(t *testing.T) {
	for _, c := range []struct{ frequencyHz, rxSizeM, productDB, lostDB float64 }{
		{600e6, 0.075, -39, 0.117}, {950e6, 0.15, 3.9, 0.177}, {1400e6, 0.15, -8, 0.185}, {1900e6, 0.075, -3.1, 0.186}, {1900e6, 0.15, -9.9, 0.35},
		{2000e6, 0.15, -12.5, 0.72}, // wires of 1 mm, loaded with 3 kΩ/m
	} {
		if boundDB := NearFieldDB([]float64{c.frequencyHz}, []float64{c.productDB}, 0.618, 0.15, c.rxSizeM)[0]; boundDB < c.lostDB/1.7 || boundDB > 1.7*c.lostDB {
			t.Errorf("%+v: bound of %.3f dB", c, boundDB)
		}
	}
}

func TestAnyTraceGivesFiniteFigures(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range 40 {
		noise, echo := math.Pow(10, 2-6*random.Float64()), 1.2*random.Float64()
		in := trace(FewestPoints+random.IntN(100), func(f float64) complex128 {
			return 1 + wave(echo, 2e-9, f) + complex(noise*random.NormFloat64(), noise*random.NormFloat64())
		})
		in.S21[random.IntN(FewestPoints)] *= complex(math.Pow(10, 12*random.Float64()-8), 0)
		fit := FitEchoes([]Trace{in}, Prior{FloorS: float64(trial%2) * 2e-9, FloorLevel: 0.3, EarliestS: 1e-9})[0]
		gated := NewGating(fit).Apply(Gate{1e-9, 1e-9})
		for i := range in.S21 {
			if sum := gain.AmplitudeDB(fit.Direct[i]*gated[i]) + fit.DoubtDB[i] + fit.RippleDB[i] + fit.PulseS; math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Fatalf("trial %d, point %d: direct %v, gated %v, doubt %v", trial, i, fit.Direct[i], gated[i], fit.DoubtDB[i])
			}
		}
	}
}

// dipoles returns the pairs of three short dipoles that resonate at different frequencies, each with the echoes of a room.
func dipoles(points int, q float64, echoes func(pair int, frequencyHz float64) complex128) (traces []Trace, truths []func(float64) complex128) {
	for p, at := range [][2]float64{{0.9e9, 1.3e9}, {0.9e9, 2.1e9}, {1.3e9, 2.1e9}} {
		truth := func(f float64) complex128 {
			return wave(0.02, 9e-9, f) / complex(1, q*(f/at[0]-at[0]/f)) / complex(1, q*(f/at[1]-at[1]/f))
		}
		traces, truths = append(traces, trace(points, func(f float64) complex128 { return truth(f) * (1 + echoes(p, f)) })), append(truths, truth)
	}
	return traces, truths
}

func TestResonancesInFreeSpaceAreNotTakenForEchoes(t *testing.T) {
	for _, points := range []int{41, 61, 91, 121, 181} {
		for _, q := range []float64{3, 6, 10} {
			traces, _ := dipoles(points, q, func(int, float64) complex128 { return 0 })
			if found := FitEchoes(traces, Prior{EarliestS: 1.5e-9, Clear: true})[0].Echoes; len(found) > 0 {
				t.Errorf("%d points and a Q of %g give an echo of %.4f at %g s", points, q, found[0].Level([]int{10, 20, 30}), found[0].DelayS)
			}
		}
	}
	traces, _ := dipoles(181, 6, func(_ int, f float64) complex128 { return wave(0.01, 12e-9, f) })
	if found := FitEchoes(traces, Prior{EarliestS: 1.5e-9, Clear: true})[0].Echoes; !slices.ContainsFunc(found, func(e Echo) bool { return math.Abs(e.DelayS-12e-9) < 0.2e-9 }) {
		t.Error("a true echo of −40 dB was dismissed")
	}
}

// noisyRoom has a floor's echo and a second one, both stronger at low frequencies.
func noisyRoom(floorS, secondS, noise float64) func(int, float64) complex128 {
	random := rand.New(rand.NewPCG(4, 4))
	return func(_ int, f float64) complex128 {
		return wave(-0.2*math.Sqrt(1e9/f), floorS, f) + wave(0.08*1e9/f, secondS, f) + complex(noise*random.NormFloat64(), noise*random.NormFloat64())
	}
}

func inBandDB(fit Fit, s21 []complex128, truth func(float64) complex128) float64 {
	return worstDB(fit.FrequencyHz[40:361], s21[40:361], truth)
}

func TestAnEchoJustBehindTheFloorsIsNotTakenForTheAntennas(t *testing.T) {
	for _, q := range []float64{4, 7, 10, 15} {
		traces, truths := dipoles(401, q, noisyRoom(3e-9, 3.9e-9, 0.003))
		for p, fit := range FitEchoes(traces, Prior{FloorS: 3e-9, FloorLevel: 0.2, EarliestS: 1.5e-9}) {
			if leftDB := inBandDB(fit, fit.Steady, truths[p]); leftDB > 0.2 {
				t.Errorf("Q of %g, pair %d: %.2f dB is left", q, p, leftDB)
			}
		}
	}
}

func TestPairsTogetherTellAnEarlyEchoFromTheirResonancesAndShedNoise(t *testing.T) {
	traces, truths := dipoles(401, 15, noisyRoom(2e-9, 7e-9, 0.01))
	prior := Prior{FloorS: 2e-9, FloorLevel: 0.2, EarliestS: 1.5e-9}
	var aloneDB, togetherDB, steadyDB, noisyDB float64
	for p, fit := range FitEchoes(traces, prior) {
		aloneDB, togetherDB = aloneDB+inBandDB(fit, FitEchoes(traces[p:p+1], prior)[0].Smooth, truths[p]), togetherDB+inBandDB(fit, fit.Smooth, truths[p])
		steadyDB, noisyDB = steadyDB+inBandDB(fit, fit.Steady, truths[p]), noisyDB+inBandDB(fit, fit.Direct, truths[p])
	}
	if togetherDB > 0.75*aloneDB || steadyDB > 0.9*noisyDB {
		t.Errorf("the errors sum to %.3f dB together and %.3f dB alone, and to %.3f dB with the noise shed and %.3f dB without", togetherDB, aloneDB, steadyDB, noisyDB)
	}
}

func TestPairsThatSeeAnEchoDifferentlyKeepTheirOwnAmplitudes(t *testing.T) {
	sizes := []float64{0.3, -0.1, 0}
	traces, truths := dipoles(401, 4, func(p int, f float64) complex128 { return wave(sizes[p], 3e-9, f) })
	for p, fit := range FitEchoes(traces, Prior{FloorS: 3e-9, FloorLevel: 0.2, EarliestS: 1.5e-9}) {
		if worst := worstDB(fit.FrequencyHz, fit.Steady, truths[p]); worst > 0.1 {
			t.Errorf("an echo of %g leaves %.3f dB", sizes[p], worst)
		}
	}
}

func TestTheDoubtCoversEchoesThatOutweighTheDirectRay(t *testing.T) {
	traces, truths := dipoles(401, 4, func(_ int, f float64) complex128 { return wave(-0.9*1e9/f, 3e-9, f) })
	for p, fit := range FitEchoes(traces, Prior{FloorS: 3e-9, FloorLevel: 0.3, EarliestS: 1.5e-9}) {
		covered := 0
		for i, f := range fit.FrequencyHz {
			if math.Abs(gain.AmplitudeDB(fit.Steady[i]/truths[p](f))) < 2*fit.DoubtDB[i] {
				covered++
			}
		}
		if covered < 361 {
			t.Errorf("pair %d: the doubt covers %d of 401 points", p, covered)
		}
	}
}
