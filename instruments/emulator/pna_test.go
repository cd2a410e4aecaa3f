package emulator_test

import (
	"math"
	"net"
	"slices"
	"strings"
	"testing"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
)

// piped serves an emulator in this process.
func piped(server emulator.Server) net.Conn {
	near, far := net.Pipe()
	go func() { _ = server.Serve(far) }() // a failure shows to the driver as a closed link
	return near
}

func TestPNACarriesFloat64AndSendsOnlyChangedSettings(t *testing.T) {
	var seen []emulator.Settings
	server := emulator.NewPNA(emulator.Options{Device: func(hz []float64, s emulator.Settings) instruments.Trace {
		seen = append(seen, s)
		return instruments.Trace{S21: slices.Repeat([]complex128{complex(math.Pi, 1.0/3)}, len(hz))}
	}})
	var traffic strings.Builder
	pna, err := connect.Analyzer(t.Context(), connect.Options{Conn: piped(server), Trace: &traffic})
	if err != nil {
		t.Fatal(err)
	}
	defer pna.Close()
	s := instruments.Stimulus{StartHz: 1e9, StopHz: 2e9, Points: 7, BandwidthHz: 100, PowerDBm: -7, SetPower: true, Averages: 4}
	for _, s.ReceivePort = range []int{0, 3, 2} {
		trace, err := pna.Sweep(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		if trace.S21[6] != complex(math.Pi, 1.0/3) || !slices.Equal(trace.FrequencyHz, s.Frequencies()) {
			t.Fatalf("the sweep was rounded: %v", trace)
		}
	}
	want := slices.Repeat([]emulator.Settings{{BandwidthHz: 100, PowerDBm: -7, Averages: 4, ReceivePort: 2}}, 3)
	if want[1].ReceivePort = 3; !slices.Equal(seen, want) {
		t.Errorf("the device saw %v, want %v", seen, want)
	}
	if n := strings.Count(traffic.String(), "FREQ:STAR 1"); n != 1 {
		t.Errorf("the start frequency was sent %d times", n)
	}
}

func TestReceiverReadsWhatTheGeneratorEmits(t *testing.T) {
	var carrierHz, carrierDBm float64
	var lit bool
	generator, err := connect.Generator(t.Context(), connect.Options{
		Conn: piped(emulator.NewGenerator(func(hz, dBm float64, on bool) { carrierHz, carrierDBm, lit = hz, dBm, on })),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer generator.Close()
	receiver, err := connect.Receiver(t.Context(), connect.Options{
		Conn: piped(emulator.NewSpectrumAnalyzer(func(hz float64) float64 {
			if lit && hz == carrierHz {
				return carrierDBm - 20
			}
			return -130
		})),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer receiver.Close()
	expect := func(hz, wantDBm float64) {
		t.Helper()
		if got, err := receiver.PowerDBm(t.Context(), hz, 1000); err != nil || got != wantDBm {
			t.Fatalf("read %v dBm, %v; want %v dBm", got, err, wantDBm)
		}
	}
	for _, hz := range []float64{1e9, 2.45e9} {
		if err := generator.Emit(t.Context(), hz, -3.5); err != nil {
			t.Fatal(err)
		}
		expect(hz, -23.5)
		if err := generator.Halt(t.Context()); err != nil {
			t.Fatal(err)
		}
		expect(hz, -130)
	}
}

func BenchmarkPNASweep(b *testing.B) {
	pna, err := connect.Analyzer(b.Context(), connect.Options{Conn: piped(emulator.NewPNA(emulator.Options{}))})
	if err != nil {
		b.Fatal(err)
	}
	defer pna.Close()
	for b.Loop() {
		if _, err := pna.Sweep(b.Context(), instruments.Stimulus{StartHz: 1e9, StopHz: 2e9, Points: 201}); err != nil {
			b.Fatal(err)
		}
	}
}
