package emulator_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
)

// The contract tests run on a fake clock, so their time-outs cost nothing and do not depend on the machine.
const (
	timeout   = 10 * time.Second
	sweepTime = 50 * time.Millisecond
	// tolerance allows for the coarsest wire format, which has six digits.
	tolerance = 2e-6
)

// hidden is a device whose response changes each time it is moved, so that a stale sweep shows.
type hidden struct {
	lock     sync.Mutex
	position int
	sweeps   int
	settings emulator.Settings
	spoil    func(*instruments.Trace)
}

func (h *hidden) change(change func()) {
	h.lock.Lock()
	defer h.lock.Unlock()
	change()
}

// response gives each parameter, position and frequency its own value.
func response(parameter, position int, hz float64) complex128 {
	return cmplx.Rect(0.1*float64(parameter+1), float64(position)+hz*1e-8*float64(parameter+1))
}

func parameters(t *instruments.Trace) []*[]complex128 {
	return []*[]complex128{&t.S21, &t.S11, &t.S12, &t.S22}
}

func (h *hidden) measure(frequencyHz []float64, s emulator.Settings) (trace instruments.Trace) {
	h.change(func() {
		h.sweeps, h.settings = h.sweeps+1, s
		for k, values := range parameters(&trace) {
			for _, hz := range frequencyHz {
				*values = append(*values, response(k, h.position, hz))
			}
		}
		if h.spoil != nil {
			h.spoil(&trace)
		}
	})
	return trace
}

// rig is a driver connected to its emulator.
type rig struct {
	*testing.T
	entry    emulator.Entry
	device   *hidden
	injector *faulty.Injector
	analyzer instruments.Analyzer
}

func newRig(t *testing.T, entry emulator.Entry, o emulator.Options) *rig {
	r := &rig{T: t, entry: entry, device: &hidden{}}
	o.Device = r.device.measure
	r.injector = &faulty.Injector{Server: entry.New(emulator.World{Analyzer: o}), Delay: timeout / 2}
	return r
}

func (r *rig) open(o connect.Options) {
	r.Helper()
	analyzer, err := connect.Analyzer(r.Context(), o)
	if err != nil {
		r.Fatal(err)
	}
	r.analyzer = analyzer
	r.Cleanup(func() { analyzer.Close() })
}

func (r *rig) reconnect() {
	r.Helper()
	if r.analyzer != nil {
		r.analyzer.Close()
		time.Sleep(time.Hour) // lets the emulator finish with the old connection
	}
	r.open(connect.Options{Driver: r.entry.Driver, Conn: piped(r.injector), Timeout: timeout})
}

func (r *rig) pocket() bool { return strings.HasPrefix(r.entry.Driver, "nanovna") }

// sweep moves the device and sweeps. It fails the test if a wrong trace comes back without an error.
func (r *rig) sweep(ctx context.Context, s instruments.Stimulus) (instruments.Trace, error) {
	r.Helper()
	var position int
	r.device.change(func() { r.device.position++; position = r.device.position })
	trace, err := r.analyzer.Sweep(ctx, s)
	if err != nil {
		if strings.ContainsFunc(err.Error(), func(c rune) bool { return c < ' ' || c > '~' }) {
			r.Fatalf("the error holds a control character: %q", err)
		}
		return trace, err
	}
	if len(trace.FrequencyHz) != s.Points {
		r.Fatalf("got %d points, want %d", len(trace.FrequencyHz), s.Points)
	}
	for i, hz := range s.Frequencies() {
		if off := math.Abs(trace.FrequencyHz[i] - hz); off > 1.5 && (r.entry.Driver != "nanovna-v2" || off > 512) {
			r.Fatalf("point %d is at %v Hz, want %v Hz", i, trace.FrequencyHz[i], hz)
		}
	}
	reverse := s.Reverse && !r.pocket()
	for k, wanted := range []bool{true, s.Reflection, reverse, reverse} {
		values := *parameters(&trace)[k]
		if wanted && len(values) != s.Points || !wanted && values != nil {
			r.Fatalf("parameter %d has %d points", k, len(values))
		}
		for i, got := range values {
			if want := response(k, position, trace.FrequencyHz[i]); !(cmplx.Abs(got-want) < tolerance) {
				r.Fatalf("parameter %d, point %d is %v, want %v", k, i, got, want)
			}
		}
	}
	return trace, nil
}

func (r *rig) mustSweep(s instruments.Stimulus) instruments.Trace {
	r.Helper()
	trace, err := r.sweep(r.Context(), s)
	if err != nil {
		r.Fatalf("%+v: %v", s, err)
	}
	return trace
}

// mustRecover demands a right sweep after a fault, over a new link only if the old one is said to be lost.
func (r *rig) mustRecover(s instruments.Stimulus) {
	r.Helper()
	r.injector.Arm("", 0)
	_, err := r.sweep(r.Context(), s)
	if errors.Is(err, instruments.ErrLinkLost) {
		r.reconnect()
	}
	if err != nil {
		r.mustSweep(s)
	}
}

func entries(kind connect.Kind) (found []emulator.Entry) {
	for _, entry := range emulator.Catalogue() {
		if entry.Kind == kind {
			found = append(found, entry)
		}
	}
	return found
}

// eachAnalyzer runs a test on every driver and firmware, over a pipe and on a fake clock.
func eachAnalyzer(t *testing.T, o emulator.Options, test func(*rig)) {
	for _, entry := range entries(connect.KindAnalyzer) {
		t.Run(entry.Name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				t.Cleanup(func() { time.Sleep(time.Hour) })
				r := newRig(t, entry, o)
				r.reconnect()
				test(r)
			})
		})
	}
}

func band(points int) instruments.Stimulus {
	if points == 1 {
		return instruments.Stimulus{StartHz: 433.92e6, StopHz: 433.92e6, Points: 1}
	}
	return instruments.Stimulus{StartHz: 100e6, StopHz: 1.3e9, Points: points, Reflection: true}
}

func TestEveryAnalyzerReturnsTheHiddenDevice(t *testing.T) {
	eachAnalyzer(t, emulator.Options{SweepTime: sweepTime}, func(r *rig) {
		if id := r.analyzer.Identity(); id.Driver != r.entry.Driver || id.Model == "" || id.Firmware == "" || r.device.sweeps > 0 {
			r.Errorf("connecting gave %+v and %d sweeps", id, r.device.sweeps)
		}
		for _, points := range []int{2, 7, 1, 7, 4, 102} {
			s := band(points)
			s.Reverse = points == 7
			r.mustSweep(s)
		}
	})
}

func TestLongSweepsAreSplitAndJoined(t *testing.T) {
	beyondLimit := map[string]int{"pna": 16002, "fieldfox": 10002, "copper-mountain": 10002, "znb": 5002, "zva": 5002, "librevna": 4502}
	eachAnalyzer(t, emulator.Options{}, func(r *rig) {
		s := band(max(beyondLimit[r.entry.Driver], 2003))
		s.Reflection = false
		if r.mustSweep(s); r.device.sweeps < 2 {
			r.Errorf("%d points took %d sweep", s.Points, r.device.sweeps)
		}
	})
}

func TestSettingsReachTheInstrumentOrAreWarnedOf(t *testing.T) {
	eachAnalyzer(t, emulator.Options{}, func(r *rig) {
		s := band(101)
		s.Reflection, s.BandwidthHz, s.PowerDBm, s.SetPower, s.Averages = false, 100, -12.5, true, 3
		warnings := strings.Join(r.mustSweep(s).Warnings, "\n")
		got := r.device.settings
		if (got.BandwidthHz == 100) == strings.Contains(warnings, "bandwidth") || (got.PowerDBm == -12.5) == strings.Contains(warnings, "power") {
			r.Errorf("the device saw %+v, with the warnings %q", got, warnings)
		}
		if r.device.sweeps*got.Averages != 3 {
			r.Errorf("3 averages took %d triggers of %d sweeps", r.device.sweeps, got.Averages)
		}
	})
}

func TestCorrectionIsReportedAndRawIsHonouredWhereItCanBe(t *testing.T) {
	for _, uncorrected := range []bool{false, true} {
		eachAnalyzer(t, emulator.Options{Uncorrected: uncorrected}, func(r *rig) {
			s := band(3)
			for _, s.Raw = range []bool{false, true} {
				want := instruments.CorrectionOn
				if uncorrected || r.entry.Driver == "nanovna-v2" || s.Raw && (r.entry.Name == "nanovna-h4" || r.entry.Name == "siglent-sna") {
					want = instruments.CorrectionOff
				}
				if got := r.mustSweep(s).Correction; got != want {
					r.Errorf("uncorrected %v, raw %v: correction is %q, want %q", uncorrected, s.Raw, got, want)
				}
			}
		})
	}
}

// Each reply of a sweep is spoiled in turn. The rig fails the test on a wrong trace, and the fake clock on a hang.
func TestNoFaultOnTheLinkGivesAWrongSweep(t *testing.T) {
	eachAnalyzer(t, emulator.Options{SweepTime: 2 * time.Millisecond}, func(r *rig) {
		s := band(3)
		r.mustSweep(s)
		before := r.injector.Replies()
		r.mustSweep(s)
		replies := r.injector.Replies() - before
		for _, fault := range faulty.All() {
			for skip := range replies {
				// The middle of a long series of equal polls adds nothing.
				if replies > 50 && skip > 20 && skip < replies-12 || fault == faulty.Split && skip > 0 {
					continue
				}
				r.injector.Arm(fault, skip)
				began := time.Now()
				_, err := r.sweep(r.Context(), s)
				place := fmt.Sprintf("%s at reply %d: %v", fault, skip, err)
				switch {
				case (fault == faulty.Split || fault == faulty.Late) && err != nil:
					r.Fatalf("a harmless fault failed the sweep: %s", place)
				case (fault == faulty.Cut || fault == faulty.Stall) && !errors.Is(err, instruments.ErrLinkLost):
					r.Fatalf("a lost link was not called so: %s", place)
				case time.Since(began) > 2*time.Minute:
					r.Fatalf("it took %v: %s", time.Since(began), place)
				}
				r.mustRecover(s)
			}
		}
	})
}

// Host error correction relies on this state, and it is among the last replies of a sweep.
func TestNoFaultOnTheLinkFlipsTheCorrectionState(t *testing.T) {
	for _, uncorrected := range []bool{false, true} {
		eachAnalyzer(t, emulator.Options{Uncorrected: uncorrected}, func(r *rig) {
			s := band(3)
			want := r.mustSweep(s).Correction
			before := r.injector.Replies()
			r.mustSweep(s)
			replies := r.injector.Replies() - before
			for _, fault := range []faulty.Fault{faulty.Garbage, faulty.Noise, faulty.Repeat} {
				for skip := max(0, replies-6); skip < replies; skip++ {
					r.injector.Arm(fault, skip)
					if got, err := r.sweep(r.Context(), s); err == nil && got.Correction != want && got.Correction != instruments.CorrectionUnknown {
						r.Errorf("%s at reply %d: correction is %s, want %s", fault, skip, got.Correction, want)
					}
					r.mustRecover(s)
				}
			}
		})
	}
}

func TestAReplyAfterItsTimeOutNeverAnswersALaterQuery(t *testing.T) {
	eachAnalyzer(t, emulator.Options{}, func(r *rig) {
		s := band(3)
		r.mustSweep(s)
		before := r.injector.Replies()
		r.mustSweep(s)
		r.injector.Delay = 10 * time.Minute
		for skip := range min(r.injector.Replies()-before, 30) {
			r.injector.Arm(faulty.Late, skip)
			if _, err := r.sweep(r.Context(), s); !errors.Is(err, instruments.ErrLinkLost) {
				r.Fatalf("reply %d came after ten minutes: %v", skip, err)
			}
			time.Sleep(r.injector.Delay)
			r.mustSweep(s)
		}
	})
}

func TestAStaleShortOrEmptySweepIsAnError(t *testing.T) {
	eachAnalyzer(t, emulator.Options{SweepTime: sweepTime}, func(r *rig) {
		s := band(11)
		for name, spoil := range map[string]func(*instruments.Trace){
			"missed trigger": func(t *instruments.Trace) { t.S21 = nil },
			"short sweep":    func(t *instruments.Trace) { t.S21 = t.S21[:len(t.S21)-1] },
			"no value":       func(t *instruments.Trace) { t.S21[len(t.S21)-1] = cmplx.NaN() },
		} {
			r.mustSweep(s)
			r.device.change(func() { r.device.spoil = spoil })
			if _, err := r.sweep(r.Context(), s); err == nil {
				r.Errorf("%s gave no error", name)
			}
			r.device.change(func() { r.device.spoil = nil })
			r.mustRecover(s)
		}
	})
}

func TestASlowSweepOutlastsTheTimeOut(t *testing.T) {
	eachAnalyzer(t, emulator.Options{SweepTime: timeout + 80*time.Millisecond}, func(r *rig) {
		s := band(101)
		s.BandwidthHz = 10
		r.mustSweep(s)
	})
}

func TestACancelledSweepReturnsAtOnceAndTheNextIsFresh(t *testing.T) {
	eachAnalyzer(t, emulator.Options{SweepTime: 3 * time.Second}, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.Context(), time.Second)
		defer cancel()
		deadline, _ := ctx.Deadline()
		if _, err := r.sweep(ctx, band(11)); !errors.Is(err, context.DeadlineExceeded) || time.Now().After(deadline) {
			r.Fatalf("the sweep returned %v late: %v", time.Since(deadline), err)
		}
		if err := r.analyzer.Halt(r.Context()); err != nil {
			r.Fatal(err)
		}
		r.mustSweep(band(11))
	})
}

func TestAnImpossibleSweepIsRefusedAndTheNextWorks(t *testing.T) {
	eachAnalyzer(t, emulator.Options{}, func(r *rig) {
		for name, spoil := range map[string]func(*instruments.Stimulus){
			"no points":         func(s *instruments.Stimulus) { s.Points = 0 },
			"too many points":   func(s *instruments.Stimulus) { s.Points = math.MaxInt32 },
			"one point, a span": func(s *instruments.Stimulus) { s.Points = 1 },
			"backwards":         func(s *instruments.Stimulus) { s.StartHz = 2 * s.StopHz },
			"not a number":      func(s *instruments.Stimulus) { s.StartHz = math.NaN() },
			"beyond the range":  func(s *instruments.Stimulus) { s.StopHz = 2e12 },
			"negative averages": func(s *instruments.Stimulus) { s.Averages = -1 },
			"infinite power":    func(s *instruments.Stimulus) { s.SetPower, s.PowerDBm = true, math.Inf(1) },
			"no such port":      func(s *instruments.Stimulus) { s.ReceivePort = 9 },
		} {
			s := band(11)
			spoil(&s)
			if _, err := r.analyzer.Sweep(r.Context(), s); err == nil || errors.Is(err, instruments.ErrLinkLost) {
				r.Errorf("%s: %v", name, err)
			}
		}
		if r.device.sweeps > 0 {
			r.Errorf("refused requests set off %d sweeps", r.device.sweeps)
		}
		r.mustSweep(band(11))
	})
}
