package correction

import (
	"bytes"
	"errors"
	"math/cmplx"
	"strings"
	"testing"
	"time"

	"antcal/compute/solt"
	"antcal/instruments"
	"antcal/instruments/emulator"
	"antcal/instruments/sim"
	"antcal/model/internal/plan"
)

var (
	wide = instruments.Stimulus{StartHz: 1e8, StopHz: 3e9, Points: 201}
	// pair is like two mismatched antennas, but not reciprocal, so that swapped parameters show.
	pair     = solt.TwoPort{S11: 0.3i, S21: 0.01, S12: 0.02i, S22: -0.25}
	onCables = map[string]solt.TwoPort{
		"short": {S11: -1, S22: -1}, "open": {S11: 1, S22: 1}, "load": {}, "through": {S21: 1, S12: 1},
	}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func farthest(a, b []complex128) (worst float64) {
	for i := range a {
		worst = max(worst, cmplx.Abs(a[i]-b[i]))
	}
	return worst
}

func flat(s solt.TwoPort, frequencyHz []float64) instruments.Trace {
	t := instruments.Trace{FrequencyHz: frequencyHz, Correction: instruments.CorrectionOff}
	for range frequencyHz {
		t.S11, t.S21, t.S12, t.S22 = append(t.S11, s.S11), append(t.S21, s.S21), append(t.S12, s.S12), append(t.S22, s.S22)
	}
	return t
}

// raw reads a device through the simulated cables, which share no code with the correction.
func raw(s solt.TwoPort, sweep instruments.Stimulus) instruments.Trace {
	return sim.Uncorrected(func(f []float64, _ emulator.Settings) instruments.Trace { return flat(s, f) })(sweep.Frequencies(), emulator.Settings{})
}

func procedure(t *testing.T, kind Kind, sweep instruments.Stimulus) *Procedure {
	t.Helper()
	p, err := NewProcedure(Header{Name: "c", Kind: kind, Created: time.Now(), Settings: Settings{Segments: []instruments.Stimulus{sweep}, Isolation: true}})
	must(t, err)
	return p
}

// made takes the named standards in the steps' order, or else the right ones, and stores and reads the result.
func made(t *testing.T, kind Kind, sweep instruments.Stimulus, instead ...string) *Corrector {
	t.Helper()
	p := procedure(t, kind, sweep)
	for i, step := range p.Steps {
		name := step.standard.String()
		if i < len(instead) {
			name = instead[i]
		}
		must(t, p.Take(raw(onCables[name], sweep), false))
	}
	c, err := p.Solve(raw(onCables["through"], p.SweepBetween()[0]))
	must(t, err)
	content, err := c.Encode()
	must(t, err)
	c, err = Decode("c.json", content)
	must(t, err)
	return &Corrector{Correction: c}
}

func planOf(s instruments.Stimulus) plan.Plan {
	return plan.Plan{Steps: []plan.Step{{Reading: plan.Network, Segments: []instruments.Stimulus{s}}}}
}

func TestEachKindGivesBackADeviceWhoseMismatchItRemoves(t *testing.T) {
	for _, c := range []struct {
		kind   Kind
		device solt.TwoPort
		sweep  instruments.Stimulus
		within float64
	}{
		{Full, pair, wide, 1e-12},
		{Full, pair, instruments.Stimulus{StartHz: 2e8, StopHz: 2.9e9, Points: 77}, 1e-3},
		{Enhanced, solt.TwoPort{S11: 0.3i, S21: 0.01}, wide, 1e-12},
		{Response, onCables["through"], wide, 1e-12},
	} {
		got, err := made(t, c.kind, wide).Apply(raw(c.device, c.sweep))
		must(t, err)
		want := flat(c.device, got.FrequencyHz)
		worst := max(farthest(got.S21, want.S21)/cmplx.Abs(c.device.S21), farthest(got.S11, want.S11), farthest(got.S12, want.S12), farthest(got.S22, want.S22))
		if !(worst < c.within) || (got.S11 == nil) != (c.kind == Response) || (got.S22 != nil) != (c.kind == Full) {
			t.Errorf("%s at %d points is off by %g, or passes on a raw parameter", c.kind, c.sweep.Points, worst)
		}
	}
}

func TestTheWarningBoundsWhatEnhancedResponseLeaves(t *testing.T) {
	c, device := made(t, Enhanced, wide), solt.TwoPort{S21: 0.01, S22: 1.0 / 3}
	// Port 2 reflects 0.06, behind 0.28 dB of cable at the lowest frequency: 0.164 dB with VSWR 2.
	if warnings := c.Warnings(planOf(wide), c.Created, 0); len(warnings) != 1 || !strings.Contains(warnings[0], "0.16 dB") {
		t.Errorf("warnings: %q", warnings)
	}
	got, err := c.Apply(raw(device, wide))
	must(t, err)
	if share := farthest(got.S21, flat(device, got.FrequencyHz).S21) / 0.01; share < 0.017 || share > 0.0191 {
		t.Errorf("off by a share of %g, want nearly 0.16 dB", share)
	}
}

func TestEveryWrongStandardIsDoubtedAndNoRightOne(t *testing.T) {
	for _, kind := range Kinds {
		p := procedure(t, kind, wide)
		for _, step := range p.Steps {
			right := step.standard.String()
			for name, device := range onCables {
				// For isolation alone, any termination will do.
				fits := name == right || kind == Response && right == "load" && name != "through"
				if doubt := p.Doubt(raw(device, wide)); (doubt == "") != fits {
					t.Errorf("%s, step %s, with the %s on: %q", kind, step.Title, name, doubt)
				}
			}
			if step.Through() && p.Doubt(raw(pair, wide)) == "" {
				t.Errorf("%s takes antennas for the through", kind)
			}
			must(t, p.Take(raw(onCables[right], wide), false))
		}
	}
}

// A narrow band cannot tell the short from the open, so this mistake can pass.
func TestASwappedIdealOpenAndShortLeaveTheTransmissionRight(t *testing.T) {
	narrow := instruments.Stimulus{StartHz: 2.4e9, StopHz: 2.5e9, Points: 21}
	for kind, swapped := range map[Kind][]string{Enhanced: {"open", "short"}, Full: {"open", "short", "load", "open", "short"}} {
		got, err := made(t, kind, narrow, swapped...).Apply(raw(pair, narrow))
		want, wantErr := made(t, kind, narrow).Apply(raw(pair, narrow))
		must(t, errors.Join(err, wantErr))
		if worst := farthest(got.S21, want.S21); !(worst < 1e-12) {
			t.Errorf("%s: S21 is off by %g", kind, worst)
		}
	}
}

func TestASwapOnOnePortShowsInTheThrough(t *testing.T) {
	narrow := instruments.Stimulus{StartHz: 2.4e9, StopHz: 2.5e9, Points: 21}
	p := procedure(t, Full, narrow)
	for _, name := range []string{"short", "open", "load", "open", "short", "load"} {
		must(t, p.Take(raw(onCables[name], narrow), false))
	}
	if doubt := p.Doubt(raw(onCables["through"], narrow)); !strings.Contains(doubt, "swapped") {
		t.Errorf("the doubt is %q", doubt)
	}
}

func TestACorrectionRefusesWhatItCannotServe(t *testing.T) {
	c := made(t, Enhanced, wide)
	fit := func(c *Corrector, s instruments.Stimulus) error {
		_, err := c.Fit(planOf(s))
		return err
	}
	corrected, err := c.Apply(raw(pair, wide))
	must(t, err)
	_, twice := c.Apply(corrected)
	content, err := c.Encode()
	must(t, err)
	_, newer := Decode("c.json", bytes.Replace(content, []byte(`"format":1`), []byte(`"format":2`), 1))
	_, cut := Decode("c.json", content[:len(content)/2])
	coarse := made(t, Enhanced, instruments.Stimulus{StartHz: 1e8, StopHz: 3e9, Points: 11})
	for says, err := range map[string]error{
		"corrected twice":          twice,
		"from 99 MHz":              fit(c, instruments.Stimulus{StartHz: 99e6, StopHz: 1e9, Points: 11}),
		"to 3.001 GHz":             fit(c, instruments.Stimulus{StartHz: 1e9, StopHz: 3.001e9, Points: 11}),
		"uses port 3":              fit(c, instruments.Stimulus{StartHz: 1e9, StopHz: 2e9, Points: 11, ReceivePort: 3}),
		"only at its own 11":       fit(coarse, wide),
		"correction_max_age":       c.Admit(c.Created.Add(2*time.Hour), time.Hour, false),
		"made on a real bench":     c.Admit(c.Created, 0, true),
		"connect that analyser":    c.AdmitAnalyzer(instruments.Identity{Model: "other"}),
		"does not drive port 2":    procedure(t, Full, wide).Admit(instruments.Trace{S11: []complex128{1}, S21: []complex128{1}}),
		"of format 2":              newer,
		"is damaged":               cut,
		"cannot name a correction": CheckName("lab/field"),
	} {
		if _, bad := errors.AsType[refusal](err); !bad || !strings.Contains(err.Error(), says) {
			t.Errorf("want a refusal with %q, got %v", says, err)
		}
	}
	if warnings := c.Warnings(planOf(wide), c.Created.Add(25*time.Hour), 0); !strings.Contains(warnings[0], "stale") {
		t.Errorf("after a day: %q", warnings)
	}
}
