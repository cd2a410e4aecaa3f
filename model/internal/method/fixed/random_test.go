package fixed_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

const lightSpeed = 299_792_458.0

// randomRoom is a closed-form room that shares no code with the analysis or with the simulated bench.
type randomRoom struct {
	*rand.Rand
	// unitHz scales the frequencies, and its wavelength the lengths.
	unitHz, distanceM, txHeightM, rxHeightM float64
	antennas                                [3]func(frequencyHz float64) complex128
	reflectors                              []reflector
	noise                                   float64
	leak                                    reflector
}

// reflector is one echo. Each antenna sees it through a pattern of its own, which changes with frequency.
type reflector struct {
	extraM, slope float64
	size          complex128
	pattern, tilt [3]float64
}

func (r *randomRoom) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r *randomRoom) reflector(extraM, size float64) reflector {
	e := reflector{extraM: extraM, slope: r.between(-0.7, 0.2), size: cmplx.Rect(size, r.between(0, 2*math.Pi))}
	for a := range e.pattern {
		e.pattern[a], e.tilt[a] = r.between(0.7, 1), r.between(-0.25, 0.1)
	}
	return e
}

func newRandomRoom(seed int) *randomRoom {
	r := &randomRoom{Rand: rand.New(rand.NewPCG(uint64(seed), 3))}
	r.unitHz = 1e9 * math.Pow(2, r.between(-1, 1))
	metre := 1e9 / r.unitHz
	r.distanceM, r.txHeightM, r.rxHeightM = metre*r.between(0.6, 1.5), metre*r.between(0.55, 1.2), metre*r.between(0.45, 1.2)
	for a := range r.antennas {
		resonanceHz, q, feedS := r.unitHz*r.between(0.7, 1.9), math.Pow(2, r.between(0, 3.3)), r.between(0, 4e-9)
		r.antennas[a] = func(f float64) complex128 {
			x := f / resonanceHz
			return cmplx.Rect(1.25*x/math.Sqrt(0.6+0.4*x*x), -2*math.Pi*f*feedS) / complex(1, q*(x-1/x))
		}
	}
	directM := math.Hypot(r.distanceM, r.txHeightM-r.rxHeightM)
	floorM := math.Hypot(r.distanceM, r.txHeightM+r.rxHeightM)
	// The heights are a little off what the job says.
	r.reflectors = []reflector{r.reflector(floorM-directM+r.between(-0.02, 0.02), r.between(0.1, 0.9)*directM/floorM)}
	for range 1 + r.IntN(4) {
		extraM := metre * r.between(0.9, 7)
		r.reflectors = append(r.reflectors, r.reflector(extraM, r.between(0.1, 0.5)*directM/(directM+extraM)))
	}
	// Every third room is cluttered with many faint echoes.
	for n := 0; n < 30 && seed%3 == 0; n++ {
		r.reflectors = append(r.reflectors, r.reflector(metre*r.between(0.7, 12), r.between(0, 0.01)))
	}
	r.noise, r.leak = math.Pow(10, r.between(-120, -100)/20), r.reflector(metre*r.between(0.05, 0.4), r.between(0.005, 0.05))
	return r
}

func (r *randomRoom) sweep(tx, rx int, role sweep.Role, points int) sweep.Sweep {
	s := sweep.Sweep{Label: sweep.Label{Tx: strconv.Itoa(tx), Rx: strconv.Itoa(rx), Role: role}}
	directM := math.Hypot(r.distanceM, r.txHeightM-r.rxHeightM)
	for i := range points {
		f := r.unitHz * (0.4 + 2.1*float64(i)/float64(points-1))
		k, logF := 2*math.Pi*f/lightSpeed, math.Log(f/r.unitHz)
		echo := func(e reflector) complex128 {
			return e.size * cmplx.Rect(e.pattern[tx]*e.pattern[rx]*math.Exp(logF*(e.slope+e.tilt[tx]+e.tilt[rx])), -k*e.extraM)
		}
		field := complex(1, 0)
		if role == sweep.Blocked {
			field = echo(r.leak)
		}
		for _, e := range r.reflectors {
			field += echo(e)
		}
		field *= r.antennas[tx](f) * r.antennas[rx](f) * cmplx.Rect(1/(2*k*directM), -k*directM)
		s.FrequencyHz, s.S21 = append(s.FrequencyHz, f), append(s.S21, field+complex(r.noise*r.NormFloat64(), r.noise*r.NormFloat64()))
	}
	return s
}

func (r *randomRoom) input(t testing.TB, removal string, points int) method.Input {
	text := fmt.Sprintf("method = \"three-antenna\"\n[frequency]\nstart = \"%f Hz\"\nstop = \"%f Hz\"\n"+
		"[geometry]\ndistance = \"%.6f m\"\ntx_height = \"%.6f m\"\nrx_height = \"%.6f m\"\n[reflections]\nremove = %q\n",
		0.6*r.unitHz, 2*r.unitHz, r.distanceM, r.txHeightM, r.rxHeightM, removal)
	in := method.Input{Job: mt.Must(config.ParseJob("room.toml", []byte(text)))(t)}
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		in.Sweeps = append(in.Sweeps, r.sweep(pair[0], pair[1], sweep.Measurement, points))
		if removal == config.RemoveAbsorber {
			in.Sweeps = append(in.Sweeps, r.sweep(pair[0], pair[1], sweep.Blocked, points))
		}
	}
	return in
}

// tally pools errors with the uncertainties that were stated for them.
type tally struct{ errorsDB, statedDB []float64 }

func (y *tally) add(errorDB, statedDB float64) {
	y.errorsDB, y.statedDB = append(y.errorsDB, math.Abs(errorDB)), append(y.statedDB, statedDB)
}

// check demands an uncertainty that covers the truth and is not idly large. It returns the rms error.
func (y *tally) check(t *testing.T, name string) (rmsDB float64) {
	t.Helper()
	var covered, squares float64
	n := float64(len(y.errorsDB))
	for i, errorDB := range y.errorsDB {
		if squares += errorDB * errorDB; errorDB <= y.statedDB[i] {
			covered++
		}
	}
	rmsDB, medianDB := math.Sqrt(squares/n), slices.Sorted(slices.Values(y.statedDB))[len(y.statedDB)/2]
	t.Logf("%-9s rms error %.3f dB, largest %.3f dB, covered %.1f %%, median uncertainty %.3f dB", name, rmsDB, slices.Max(y.errorsDB), 100*covered/n, medianDB)
	if !(covered/n >= 0.9 && medianDB <= 5*rmsDB+0.05) {
		t.Errorf("%s: the uncertainty cannot be trusted", name)
	}
	return rmsDB
}

var removals = []string{config.RemoveNone, config.RemoveAbsorber, config.RemoveGate, config.RemoveEchoFit}

// The rooms take the removals in turn. With ANTCAL_LONG_TESTS set, every room takes all four, on a finer sweep.
func TestTheUncertaintyCoversTheTruthIn200RandomRooms(t *testing.T) {
	long, points := os.Getenv("ANTCAL_LONG_TESTS") != "", 141
	if long {
		points = 421
	}
	var pooled tally
	doubted := map[int]bool{}
	each := make([]tally, len(removals))
	for seed := range 200 {
		for way, removal := range removals {
			if !long && seed%len(removals) != way {
				continue
			}
			room := newRandomRoom(seed)
			r := mt.Must(method.Analyze(room.input(t, removal, points)))(t)
			if strings.Contains(strings.Join(r.Warnings, "\n"), "correct tx_height") {
				doubted[seed] = true
			}
			for a, c := range r.Curves {
				for i, f := range c.FrequencyHz {
					errorDB := c.Values(result.Gain)[i] - 20*math.Log10(cmplx.Abs(room.antennas[a](f)))
					pooled.add(errorDB, c.Values(result.Uncertainty)[i])
					each[way].add(errorDB, c.Values(result.Uncertainty)[i])
				}
			}
		}
	}
	// A stronger reflector just behind a weak floor echo looks like a wrong height.
	if len(doubted) > 2 {
		t.Errorf("the true heights are doubted in over 1 %% of the rooms: %v", doubted)
	}
	pooled.check(t, "pooled")
	leftInDB := each[0].check(t, removals[0])
	for way := 1; way < len(removals); way++ {
		if rmsDB := each[way].check(t, removals[way]); rmsDB > leftInDB/4 {
			t.Errorf("%s leaves %.2f dB of %.2f dB", removals[way], rmsDB, leftInDB)
		}
	}
}
