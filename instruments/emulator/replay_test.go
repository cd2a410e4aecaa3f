package emulator_test

import (
	"errors"
	"io"
	"math/cmplx"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
	"antcal/instruments/internal/replay"
)

// sweepOnce connects, sweeps and closes.
func sweepOnce(t *testing.T, o connect.Options, s instruments.Stimulus) (instruments.Trace, error) {
	analyzer, err := connect.Analyzer(t.Context(), o)
	if err != nil {
		return instruments.Trace{}, err
	}
	defer analyzer.Close()
	return analyzer.Sweep(t.Context(), s)
}

// replaySweep runs a driver against the first connection of an instrument in a trace.
func replaySweep(t *testing.T, recorded, name, driver string, s instruments.Stimulus) (instruments.Trace, error) {
	t.Helper()
	recordings, err := replay.Parse(recorded, name)
	if err != nil {
		t.Fatal(err)
	}
	conn, verdict := recordings[0].Play()
	trace, err := sweepOnce(t, connect.Options{Driver: driver, Address: recordings[0].Address, Conn: conn}, s)
	if departure := verdict(); departure != nil {
		t.Fatalf("%s: %v", name, departure)
	}
	return trace, err
}

func TestOneTraceOfManyInstrumentsReplaysEach(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var recorded strings.Builder
		var recording sync.WaitGroup
		all := entries(connect.KindAnalyzer)
		measured := make([]instruments.Trace, len(all))
		for i, entry := range all {
			recording.Go(func() {
				o := connect.Options{Driver: entry.Driver, Conn: piped(entry.New(emulator.World{})), Trace: &recorded, Name: entry.Name}
				measured[i], _ = sweepOnce(t, o, band(3))
			})
		}
		recording.Wait()
		if strings.ContainsFunc(recorded.String(), func(r rune) bool { return r < ' ' && r != '\n' || r > '~' }) {
			t.Error("the trace is not plain text")
		}
		for i, entry := range all {
			if got, err := replaySweep(t, recorded.String(), entry.Name, entry.Driver, band(3)); err != nil || !reflect.DeepEqual(got, measured[i]) {
				t.Errorf("%s: replayed %v, %v; measured %v", entry.Name, got, err, measured[i])
			}
		}
	})
}

func TestARecordedFaultReplaysAsTheSameError(t *testing.T) {
	for _, fault := range []faulty.Fault{faulty.Cut, faulty.Stall, faulty.Garbage} {
		synctest.Test(t, func(t *testing.T) {
			var recorded strings.Builder
			injector := &faulty.Injector{Server: emulator.NewPNA(emulator.Options{})}
			injector.Arm(fault, 16)
			_, want := sweepOnce(t, connect.Options{Conn: piped(injector), Trace: &recorded, Name: "vna"}, band(3))
			if _, got := replaySweep(t, recorded.String(), "vna", "auto", band(3)); want == nil || got == nil || got.Error() != want.Error() {
				t.Errorf("%s: replayed %v; recorded %v", fault, got, want)
			}
		})
	}
}

// This is the pattern for a trace from a bug report.
func TestABinaryScanMayHoldThePromptsBytes(t *testing.T) {
	recorded, err := os.ReadFile("testdata/prompt-in-data.trace")
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		trace, err := replaySweep(t, string(recorded), "analyzer", "auto", instruments.Stimulus{StartHz: 1e6, StopHz: 540960867, Points: 2})
		if err != nil || trace.FrequencyHz[1] != 540960867 || trace.S21[0] != 0.5-0.25i || trace.Correction != instruments.CorrectionOn {
			t.Fatalf("got %+v, %v", trace, err)
		}
	})
}

// patched writes a patch over its emulator's output, from a given byte on.
type patched struct {
	io.ReadWriteCloser
	skip  int
	patch []byte
}

func (p *patched) Write(reply []byte) (int, error) {
	reply = append([]byte(nil), reply...)
	if p.skip < len(reply) {
		p.patch = p.patch[copy(reply[p.skip:], p.patch):]
	}
	p.skip = max(0, p.skip-len(reply))
	return p.ReadWriteCloser.Write(reply)
}

type serverFunc func(io.ReadWriteCloser) error

func (f serverFunc) Serve(conn io.ReadWriteCloser) error { return f(conn) }

// FuzzReplies reaches every parser of replies, by overwriting a part of a good conversation.
func FuzzReplies(f *testing.F) {
	all := emulator.Catalogue()
	for i := range all {
		f.Add(uint8(i), uint16(40*i), []byte("#9\n1e999,[\x1b"))
	}
	f.Fuzz(func(t *testing.T, which uint8, skip uint16, patch []byte) {
		entry := all[int(which)%len(all)]
		synctest.Test(t, func(t *testing.T) {
			o := connect.Options{Driver: entry.Driver, Conn: piped(serverFunc(func(conn io.ReadWriteCloser) error {
				return entry.New(emulator.World{}).Serve(&patched{conn, int(skip % 4096), patch})
			}))}
			var err error
			switch entry.Kind {
			case connect.KindAnalyzer:
				var trace instruments.Trace
				if trace, err = sweepOnce(t, o, band(3)); err == nil && (len(trace.S21) != 3 || cmplx.IsNaN(trace.S21[0]+trace.S21[1]+trace.S21[2])) {
					t.Fatalf("accepted %v", trace)
				}
			case connect.KindReceiver:
				var receiver instruments.Receiver
				if receiver, err = connect.Receiver(t.Context(), o); err == nil {
					_, err = receiver.PowerDBm(t.Context(), 1e9, 0)
					err = errors.Join(err, receiver.Close())
				}
			default:
				_, _, err = connect.Probe(t.Context(), o)
			}
			if err != nil && strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' || r > '~' }) {
				t.Fatalf("the error is not plain text: %q", err)
			}
		})
	})
}
