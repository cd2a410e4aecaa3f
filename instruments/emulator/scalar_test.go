package emulator_test

import (
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
)

func TestNoFaultGivesAReceiverAWrongLevel(t *testing.T) {
	const carrierHz = 868.3e6
	for _, entry := range entries(connect.KindReceiver) {
		t.Run(entry.Name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var step atomic.Int64
				level := func() float64 { return -20 - float64(step.Load())/4 }
				injector := &faulty.Injector{Delay: timeout / 2, Server: entry.New(emulator.World{Read: func(hz float64) float64 {
					return level() - math.Abs(hz-carrierHz)
				}})}
				open := func() instruments.Receiver {
					receiver, err := connect.Receiver(t.Context(), connect.Options{Driver: entry.Driver, Conn: piped(injector)})
					if err != nil {
						t.Fatal(err)
					}
					return receiver
				}
				receiver := open()
				defer func() { receiver.Close() }()
				read := func() error {
					step.Store((step.Load() + 1) % 256)
					got, err := receiver.PowerDBm(t.Context(), carrierHz, 10e3)
					if err == nil && got != level() {
						t.Fatalf("read %v dBm, want %v dBm", got, level())
					}
					return err
				}
				err := read()
				before := injector.Replies()
				if err := errors.Join(err, read()); err != nil {
					t.Fatal(err)
				}
				replies := injector.Replies() - before
				for _, fault := range faulty.All() {
					for skip := range replies {
						injector.Arm(fault, skip)
						if err := read(); err != nil && (fault == faulty.Split || fault == faulty.Late) {
							t.Fatalf("%s at reply %d: %v", fault, skip, err)
						}
						injector.Arm("", 0)
						if read() != nil {
							receiver.Close()
							time.Sleep(time.Hour)
							receiver = open()
						}
						if err := read(); err != nil {
							t.Fatalf("after %s at reply %d: %v", fault, skip, err)
						}
					}
				}
			})
		})
	}
}

func TestAReceiverRefusesWhatItCannotMeasure(t *testing.T) {
	for _, entry := range entries(connect.KindReceiver) {
		t.Run(entry.Name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				server := entry.New(emulator.World{Read: func(hz float64) float64 { return map[bool]float64{true: math.NaN(), false: -40}[hz == 2e9] }})
				receiver, err := connect.Receiver(t.Context(), connect.Options{Driver: entry.Driver, Conn: piped(server)})
				if err != nil {
					t.Fatal(err)
				}
				defer receiver.Close()
				for _, c := range [][2]float64{{2e12, 1e4}, {1e9, 1e9}, {-1, 0}, {1e9, math.NaN()}, {2e9, 1e4}} {
					if got, err := receiver.PowerDBm(t.Context(), c[0], c[1]); err == nil {
						t.Errorf("%v Hz in %v Hz read %v dBm", c[0], c[1], got)
					}
				}
				if got, err := receiver.PowerDBm(t.Context(), 1e9, 0); got != -40 {
					t.Errorf("read %v dBm: %v", got, err)
				}
			})
		})
	}
}

func TestAGeneratorStaysOffIfItRefusesThePower(t *testing.T) {
	var lit atomic.Bool
	server := emulator.NewGenerator(func(_, _ float64, on bool) { lit.Store(lit.Load() || on) })
	generator, err := connect.Generator(t.Context(), connect.Options{Conn: piped(server)})
	if err != nil {
		t.Fatal(err)
	}
	defer generator.Close()
	if err := generator.Emit(t.Context(), 1e9, 50); err == nil || !strings.Contains(err.Error(), "SOUR:POW 50") || lit.Load() {
		t.Fatalf("RF on: %v; %v", lit.Load(), err)
	}
}

func TestAGeneratorIsHaltedAfterALostReply(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var lit atomic.Bool
		injector := &faulty.Injector{Server: emulator.NewGenerator(func(_, _ float64, on bool) { lit.Store(on) })}
		generator, err := connect.Generator(t.Context(), connect.Options{Conn: piped(injector)})
		if err != nil {
			t.Fatal(err)
		}
		defer generator.Close()
		for _, fault := range []faulty.Fault{faulty.Drop, faulty.Stall} {
			if err := generator.Emit(t.Context(), 1e9, 0); err != nil {
				t.Fatal(err)
			}
			injector.Arm(fault, 0)
			if err := generator.Emit(t.Context(), 2e9, 0); !errors.Is(err, instruments.ErrLinkLost) {
				t.Fatal(err)
			}
			// A halt that cannot be confirmed is reported, but is still sent.
			if err := generator.Halt(t.Context()); lit.Load() || (err != nil) != (fault == faulty.Stall) {
				t.Fatalf("%s: RF on: %v; %v", fault, lit.Load(), err)
			}
		}
	})
}
