package rig

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
)

// stub is an analyser, a generator and a receiver that hears the generator 30 dB down.
type stub struct {
	spoil   func(*instruments.Trace)
	levels  []float64
	carrier *float64
}

func (*stub) Identity() instruments.Identity { return instruments.Identity{} }
func (*stub) Close() error                   { return nil }

func (s *stub) Halt(context.Context) error {
	s.carrier = nil
	return nil
}

func (s *stub) Sweep(_ context.Context, stimulus instruments.Stimulus) (instruments.Trace, error) {
	t := instruments.Trace{FrequencyHz: stimulus.Frequencies()}
	for _, hz := range t.FrequencyHz {
		t.S21 = append(t.S21, complex(hz, 0))
	}
	if s.spoil != nil {
		s.spoil(&t)
	}
	return t, nil
}

func (s *stub) Emit(_ context.Context, _, powerDBm float64) error {
	s.carrier = &powerDBm
	return nil
}

func (s *stub) PowerDBm(context.Context, float64, float64) (float64, error) {
	if s.carrier != nil {
		return *s.carrier - 30, nil
	}
	level := s.levels[0]
	s.levels = s.levels[1:]
	return level, nil
}

func stubRig(t *testing.T, s *stub) *Rig {
	r := &Rig{}
	for _, role := range []string{Analyzer, Generator, Receiver} {
		r.Devices = append(r.Devices, &Device{Role: role, Open: func(context.Context) (instruments.Instrument, error) { return s, nil }})
	}
	if err := r.Connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	return r
}

func measure(t *testing.T, r *Rig, reading plan.Reading, segments ...instruments.Stimulus) (sweep.Sweep, error) {
	s, _, err := r.Measure(t.Context(), Request{Step: plan.Step{Reading: reading, Segments: segments}})
	return s, err
}

func TestSegmentsAreJoinedWithASharedPointKeptOnce(t *testing.T) {
	s, err := measure(t, stubRig(t, &stub{}), plan.Network,
		instruments.Stimulus{StartHz: 1, StopHz: 3, Points: 3}, instruments.Stimulus{StartHz: 3, StopHz: 7, Points: 3}, instruments.Stimulus{StartHz: 9, StopHz: 9, Points: 1})
	if !slices.Equal(s.FrequencyHz, []float64{1, 2, 3, 5, 7, 9}) || !slices.Equal(s.S21, []complex128{1, 2, 3, 5, 7, 9}) || s.S11 != nil {
		t.Errorf("got %+v, %v", s.Trace, err)
	}
}

func TestASpoiledTraceIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*instruments.Trace){
		"short":      func(t *instruments.Trace) { t.FrequencyHz, t.S21 = t.FrequencyHz[1:], t.S21[1:] },
		"uneven":     func(t *instruments.Trace) { t.S11 = t.S21[1:] },
		"empty":      func(t *instruments.Trace) { t.S21 = nil },
		"NaN":        func(t *instruments.Trace) { t.S21[1] = complex(0, math.NaN()) },
		"descending": func(t *instruments.Trace) { slices.Reverse(t.FrequencyHz) },
	} {
		if _, err := measure(t, stubRig(t, &stub{spoil: spoil}), plan.Network, instruments.Stimulus{StartHz: 1, StopHz: 3, Points: 3}); err == nil {
			t.Errorf("a %s trace was accepted", name)
		}
	}
}

func TestAGeneratorGivesTransmissionAndIsOffForAPowerReading(t *testing.T) {
	r := stubRig(t, &stub{levels: []float64{0, 10, 9.91e37}})
	spot := instruments.Stimulus{StartHz: 1e9, StopHz: 1e9, Points: 1, PowerDBm: -7, Averages: 2}
	if s, err := measure(t, r, plan.Scalar, spot); err != nil || !s.Scalar || math.Abs(real(s.S21[0])-math.Sqrt(1e-3)) > 1e-12 {
		t.Errorf("30 dB of loss gave %+v, %v", s.Trace, err)
	}
	// 1 mW and 10 mW average to 5.5 mW.
	if s, err := measure(t, r, plan.Power, spot); err != nil || math.Abs(s.PowerDBm[0]-7.403627) > 1e-6 {
		t.Errorf("got %v dBm, %v", s.PowerDBm, err)
	}
	if _, err := measure(t, r, plan.Power, spot); err == nil {
		t.Error("SCPI's not-a-number was taken for a level")
	}
}

func TestTheWholePlanIsCheckedAgainstTheSoftLimits(t *testing.T) {
	for _, c := range []struct {
		axis               string
		min, max, backlash float64
		last               float64
		want               string
	}{
		{plan.Distance, 1, 4, 0, 4 + 1e-12, ""},
		{plan.Distance, 1, 4, 0, 4.01, `step 2: distance 4.010 m is beyond the soft limit max = "4.000 m"`},
		{plan.Distance, 1, 4, 0.1, 1, `distance 0.900 m, the run-up to 1.000 m, is beyond the soft limit min`},
		{plan.Distance, 1, 400, 0, -359, "is beyond"},
		{plan.Azimuth, -180, 180, 0, 355, ""},
		{plan.Azimuth, 0, 180, 0, 270, "azimuth 270 deg is beyond"},
	} {
		r := &Rig{Devices: []*Device{{Role: c.axis, Motion: &Motion{Min: c.min, Max: c.max, Backlash: c.backlash}}}}
		err := r.CheckLimits(plan.Plan{Steps: []plan.Step{
			{Axes: []plan.Position{{Axis: c.axis, Value: 2}, {Axis: plan.Height, Value: 1e3}}},
			{Axes: []plan.Position{{Axis: c.axis, Value: c.last}}},
		}})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAJitteringReadBackStillArrives(t *testing.T) {
	began := time.Now()
	trip := newTrip(&Device{Role: plan.Azimuth, Motion: DefaultMotion(plan.Azimuth)}, 10)
	trip.begin(began)
	for i := range 100 {
		arrived, err := trip.observe(instruments.AxisState{Position: 10 + 0.2*float64(i%2)}, began.Add(time.Duration(i)*100*time.Millisecond))
		if err != nil {
			t.Fatal(err)
		}
		if arrived {
			return
		}
	}
	t.Error("it never arrived")
}

func TestAnAngleCountedATurnAwayArrivesOnlyOnceItStands(t *testing.T) {
	for name, c := range map[string]struct {
		from, target float64
		at           func(seconds float64) float64
		wantS        float64
	}{
		"just short of zero":       {10, 0, func(float64) float64 { return 359.9 }, 2},
		"zero for 360":             {350, 360, func(float64) float64 { return 0 }, 2},
		"a whole turn, begun late": {0, 360, func(s float64) float64 { return min(max(60*(s-1), 0), 360) }, 7.3},
	} {
		d := &Device{Role: plan.Azimuth, Motion: DefaultMotion(plan.Azimuth), axis: axisState{position: c.from}}
		d.Motion.Min, d.Motion.Max = 0, max(c.from, c.target)
		trip, began := newTrip(d, c.target), time.Now()
		trip.begin(began)
		for s, arrived := 0.0, false; !arrived; s += 0.05 {
			var err error
			arrived, err = trip.observe(instruments.AxisState{Position: c.at(s)}, began.Add(seconds(s)))
			if err != nil || arrived && math.Abs(s-c.wantS) > 0.11 {
				t.Fatalf("%s: ended after %.2f s with %v", name, s, err)
			}
		}
	}
}

func TestTwoRunsCannotTakeOneInstrumentHoweverItIsSpelt(t *testing.T) {
	t.Setenv("ANTCAL_RUNTIME_DIR", t.TempDir())
	lock := func(addresses ...string) (func(), error) {
		b := Bench{Bench: &config.Bench{Analyzer: &config.Instrument{Address: addresses[0]}, Receiver: &config.Instrument{Address: addresses[len(addresses)-1]}}}
		return b.Lock()
	}
	release, err := lock("TCPIP0::localhost::5025::SOCKET")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := lock("tcp://127.0.0.1:5026", "tcp://127.0.0.1:5025"); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("got %v", err)
	}
	release()
	release, err = lock("tcp://127.0.0.1:5026", "tcp://127.0.0.1:5025")
	if err != nil {
		t.Fatalf("a lock was left behind: %v", err)
	}
	release()
}

func thresholdScript(t *testing.T, script string, arguments ...string) thresholdCommand {
	if _, err := exec.LookPath("/bin/sh"); err != nil {
		t.Skip("no /bin/sh for the test's script")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "find"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	return thresholdCommand{config.Threshold{Command: append([]string{"/bin/sh", "./find"}, arguments...)}, dir}
}

func TestTheThresholdCommandGetsItsArgumentsAsTheyAre(t *testing.T) {
	c := thresholdScript(t, `printf '[%s]' "$@" > got; echo searching; echo '-92.5 dBm'`, "--hz={frequency_hz}", "$HOME; *", "{theta_deg},{phi_deg},{polarization}")
	step := plan.Step{Label: sweep.Label{Place: sweep.Place{ThetaDeg: 22.5, PhiDeg: 90, Polarization: "phi"}}}
	level, err := c.read(t.Context(), step, 2.44e9)
	if got, _ := os.ReadFile(filepath.Join(c.dir, "got")); level != -92.5 || string(got) != "[--hz=2440000000][$HOME; *][22.5,90,phi]" {
		t.Errorf("%v dBm, %v, with arguments %s", level, err, got)
	}
}

func TestAFailingThresholdCommandGivesNoLevel(t *testing.T) {
	for script, want := range map[string]string{
		"echo -90; echo no link >&2; exit 3": `saying "no link"`,
		"echo -90; echo done":                `printed "done"`,
		"exec sleep 600":                     "gave no answer",
	} {
		c := thresholdScript(t, script)
		if strings.Contains(script, "sleep") {
			c.Timeout = 0.05
		}
		if _, err := c.read(t.Context(), plan.Step{}, 1e9); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", script, err)
		}
	}
	stopped, stop := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, stop)
	if _, err := thresholdScript(t, "exec sleep 600").read(stopped, plan.Step{}, 1e9); !errors.Is(err, context.Canceled) {
		t.Errorf("a stop gave %v", err)
	}
}
