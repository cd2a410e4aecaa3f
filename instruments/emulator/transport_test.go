package emulator_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
)

func listen(t *testing.T, server emulator.Server, transport emulator.Transport) connect.Options {
	t.Helper()
	o, closer, err := emulator.Listen(server, transport)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closer.Close() })
	o.Timeout = time.Minute
	return o
}

func entry(t *testing.T, name string) emulator.Entry {
	t.Helper()
	for _, entry := range emulator.Catalogue() {
		if entry.Name == name {
			return entry
		}
	}
	t.Fatalf("there is no emulator %s", name)
	return emulator.Entry{}
}

func TestAutoIdentifiesEveryEmulatorOnItsOwnTransport(t *testing.T) {
	t.Parallel()
	for _, entry := range emulator.Catalogue() {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, entry, emulator.Options{})
			o := listen(t, r.injector, entry.Transport)
			if entry.Name == "hp8753c" {
				t.Skip("it is found only once *IDN? has timed out, which is tested on a fake clock")
			}
			id, kind, err := connect.Probe(t.Context(), o)
			if err != nil || id.Driver != entry.Driver || kind != entry.Kind || r.device.sweeps > 0 {
				t.Fatalf("found %+v, a %s, after %d sweeps: %v", id, kind, r.device.sweeps, err)
			}
			if kind == connect.KindAnalyzer {
				o.Driver = id.Driver
				r.open(o)
				r.mustSweep(band(401))
			}
		})
	}
}

func eachTransport(t *testing.T, o emulator.Options, test func(*rig, emulator.Transport)) {
	t.Parallel()
	for _, transport := range []emulator.Transport{
		emulator.Socket, emulator.Serial, emulator.VXI11, emulator.HiSLIP, emulator.PrologixUSB, emulator.PrologixEthernet,
	} {
		t.Run(string(transport), func(t *testing.T) {
			t.Parallel()
			r := newRig(t, entry(t, "znb"), o)
			options := listen(t, r.injector, transport)
			options.Driver = "znb"
			r.open(options)
			test(r, transport)
		})
	}
}

func TestEveryTransportSurvivesGarbageAndReportsACut(t *testing.T) {
	eachTransport(t, emulator.Options{}, func(r *rig, _ emulator.Transport) {
		s := band(1001)
		r.mustSweep(s)
		before := r.injector.Replies()
		r.mustSweep(s)
		// A sweep ends with S21, the axis, and two replies each on the error queue and the correction.
		atS21 := r.injector.Replies() - before - 6
		r.injector.Arm(faulty.Garbage, atS21)
		if _, err := r.sweep(r.Context(), s); err == nil || !strings.Contains(err.Error(), "block") {
			r.Fatalf("garbage in a block: %v", err)
		}
		r.mustSweep(s)
		r.injector.Arm(faulty.Cut, atS21)
		if _, err := r.sweep(r.Context(), s); !errors.Is(err, instruments.ErrLinkLost) {
			r.Fatalf("a cut link: %v", err)
		}
	})
}

func TestEveryTransportAwaitsASweepLongerThanOneRead(t *testing.T) {
	eachTransport(t, emulator.Options{SweepTime: 850 * time.Millisecond}, func(r *rig, _ emulator.Transport) { r.mustSweep(band(3)) })
}

func TestHaltInterruptsALongSweepOnLinksWithADeviceClear(t *testing.T) {
	eachTransport(t, emulator.Options{SweepTime: time.Hour}, func(r *rig, transport emulator.Transport) {
		if transport == emulator.Socket || transport == emulator.Serial {
			r.Skip("this link has no device clear")
		}
		ctx, cancel := context.WithCancel(r.Context())
		r.device.change(func() { r.device.spoil = func(*instruments.Trace) { time.AfterFunc(20*time.Millisecond, cancel) } })
		if _, err := r.sweep(ctx, band(3)); !errors.Is(err, context.Canceled) {
			r.Fatal(err)
		}
		bounded, cancel := context.WithTimeout(r.Context(), time.Minute)
		defer cancel()
		if err := r.analyzer.Halt(bounded); err != nil {
			r.Fatal(err)
		}
	})
}

func TestInstrumentsShareOnePrologixAdapter(t *testing.T) {
	t.Parallel()
	rigs := map[string]*rig{"GPIB::16": newRig(t, entry(t, "hp8753e"), emulator.Options{}), "GPIB0::20::INSTR": newRig(t, entry(t, "zvr"), emulator.Options{})}
	bus := emulator.NewPrologix(map[int]emulator.Server{16: rigs["GPIB::16"].injector, 20: rigs["GPIB0::20::INSTR"].injector})
	adapter := listen(t, bus, emulator.Serial).Address
	var sweeping sync.WaitGroup
	for address, r := range rigs {
		r.open(connect.Options{Address: address, Adapter: adapter, Timeout: time.Minute})
	}
	for _, r := range rigs {
		sweeping.Go(func() {
			if _, err := r.sweep(t.Context(), band(801)); err != nil {
				t.Error(err)
			}
		})
	}
	sweeping.Wait()
}

func TestVXI11AsksThePortmapperOnTheGivenPort(t *testing.T) {
	o := listen(t, emulator.NewPNA(emulator.Options{}), emulator.VXI11)
	o.Address = strings.Replace(o.Address, ",", ":", 1)
	if id, _, err := connect.Probe(t.Context(), o); err != nil || id.Model != "N5242A" {
		t.Fatalf("found %+v: %v", id, err)
	}
}

func TestAWrongDeviceNameIsReported(t *testing.T) {
	for _, transport := range []emulator.Transport{emulator.VXI11, emulator.HiSLIP} {
		o := listen(t, emulator.NewPNA(emulator.Options{}), transport)
		o.Address = strings.NewReplacer("inst0", "inst7", "hislip0", "hislip7").Replace(o.Address)
		if _, _, err := connect.Probe(t.Context(), o); err == nil || !strings.Contains(err.Error(), "no such device") {
			t.Errorf("%s: %v", transport, err)
		}
	}
}
