package emulator_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
)

// onFakeClock runs a test on one emulator.
func onFakeClock(t *testing.T, name string, test func(*rig)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(newRig(t, entry(t, name), emulator.Options{})) })
	})
}

// atPanel plays a user at the instrument, and returns the reply to the last line.
func (r *rig) atPanel(lines string) string {
	conn := piped(r.injector.Server)
	defer conn.Close()
	fmt.Fprintln(conn, lines)
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	return strings.TrimSpace(reply)
}

func TestChangesAtThePanelAreUndoneBeforeTheNextSweep(t *testing.T) {
	for name, meddling := range map[string][]string{
		"pna":     {"SENS:BWID 5000", "SOUR:POW 3", "OUTP OFF", "SENS:SWE:TYPE LOG", "CALC:PAR:DEL 'ANTCAL_S21';:CALC:PAR:EXT 'ANTCAL_S21',S12", "BOGUS"},
		"ena":     {"CALC:PAR2:DEF S12", "CALC:PAR:COUN 1", "TRIG:SOUR INT", "SENS:FREQ:STAR 2E8;:FORM:DATA ASC"},
		"hp8753e": {"STAR 2E8 HZ", "POWE0", "SOUP0", "S12"},
	} {
		onFakeClock(t, name, func(r *rig) {
			r.reconnect()
			s := band(11)
			s.BandwidthHz, s.PowerDBm, s.SetPower = 100, -5, true
			r.mustSweep(s)
			for _, command := range meddling {
				r.atPanel(command + "\n*IDN?")
				if r.mustSweep(s); r.device.settings.BandwidthHz != 100 || r.device.settings.PowerDBm != -5 {
					r.Errorf("after %s the device saw %+v", command, r.device.settings)
				}
			}
		})
	}
}

func TestHaltTurnsRFOffAndASweepOnAgain(t *testing.T) {
	for name, query := range map[string]string{
		"pna": "OUTP?", "ena": "OUTP?", "znb": "OUTP?", "zva": "OUTP?", "copper-mountain": "OUTP?", "siglent-sna": "OUTP?", "hp8753e": "SOUP?",
	} {
		onFakeClock(t, name, func(r *rig) {
			r.reconnect()
			r.mustSweep(band(3))
			if err := r.analyzer.Halt(r.Context()); err != nil || !strings.HasPrefix(r.atPanel(query), "0") {
				r.Errorf("%s is %s: %v", query, r.atPanel(query), err)
			}
			r.mustSweep(band(3))
		})
	}
}

func TestAFourPortAnalyzerReceivesOnAnyPort(t *testing.T) {
	for _, name := range []string{"pna", "ena", "znb"} {
		onFakeClock(t, name, func(r *rig) {
			r.reconnect()
			s := band(3)
			s.Reverse = true
			for _, s.ReceivePort = range []int{3, 2, 4, 3} {
				if r.mustSweep(s); r.device.settings.ReceivePort != s.ReceivePort {
					r.Errorf("port %d received instead of %d", r.device.settings.ReceivePort, s.ReceivePort)
				}
			}
		})
	}
}

// rewriting alters the driver's commands on their way to an emulator.
type rewriting struct {
	net.Conn
	old, new string
}

func (c rewriting) Write(command []byte) (int, error) {
	_, err := c.Conn.Write(bytes.ReplaceAll(command, []byte(c.old), []byte(c.new)))
	return len(command), err
}

func TestARefusedCorrectionQueryLeavesItUnknownAndIsNotRepeated(t *testing.T) {
	onFakeClock(t, "fieldfox", func(r *rig) {
		r.open(connect.Options{Conn: rewriting{piped(r.injector), "CORR:USER", "BOGUS"}})
		r.mustSweep(band(3))
		began := time.Now()
		if got := r.mustSweep(band(3)).Correction; got != instruments.CorrectionUnknown || time.Since(began) > 0 {
			r.Errorf("correction is %q after %v", got, time.Since(began))
		}
	})
}

func TestASweepThatOutlastsItsStatedTimeIsAwaited(t *testing.T) {
	// The query for the sweep time is turned into one whose reply is 0, or 100.
	for name, query := range map[string]string{"none is stated": "AVER:STAT?", "four ports are driven": "SWE:POIN?"} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, entry(t, "znb"), emulator.Options{SweepTime: 400 * time.Second})
				r.open(connect.Options{Conn: rewriting{piped(r.injector), "SWE:TIME?", query}})
				s := band(100)
				s.BandwidthHz = 1
				r.mustSweep(s)
			})
		})
	}
}

func TestTheEndOfAPolledSweepIsSeenAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, entry(t, "pna"), emulator.Options{SweepTime: 100 * time.Millisecond})
		r.reconnect()
		began := time.Now()
		if r.mustSweep(band(3)); time.Since(began) > 101*time.Millisecond {
			t.Errorf("a sweep of 100 ms took %v", time.Since(began))
		}
	})
}

func TestInstrumentsThatAnswerOnlyTheSecondQuestionAreFound(t *testing.T) {
	for name, o := range map[string]connect.Options{
		"hp8753c":   {Address: "GPIB::16::INSTR", Adapter: "COM3"},
		"generator": {Address: "COM3"},
	} {
		onFakeClock(t, name, func(r *rig) {
			o.Conn = piped(r.injector)
			if id, _, err := connect.Probe(r.Context(), o); err != nil || id.Driver != r.entry.Driver {
				r.Errorf("found %+v: %v", id, err)
			}
		})
	}
}

// answering replies to every line with the same text.
type answering string

func (a answering) Serve(conn io.ReadWriteCloser) error {
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		fmt.Fprintln(conn, a)
	}
	return conn.Close()
}

func TestAutoChoosesByMakerAndModel(t *testing.T) {
	for idn, want := range map[string]string{
		"Agilent Technologies,E8364B,1,A.07":           "pna",
		"Agilent Technologies,N9912A,1,A.07,2013-01-1": "fieldfox",
		"Keysight Technologies,E5063A,1,A.05":          "ena",
		"Rohde-Schwarz,ZNL6-2Port,1,1.4":               "znb",
		"Rohde&Schwarz,ZVB8-2Port,1,2.0":               "zva",
		"Keysight Technologies,N9020B,1,A.25":          "scpi-spectrum",
		"Rigol Technologies,DSA815,1,00.01":            "scpi-spectrum",
		"Siglent Technologies,SSA3021X,1,1.2":          "scpi-spectrum",
		"Agilent Technologies, E8257D, 1, C.06":        "scpi-generator",
		"Siglent Technologies,SVA1032X,1,3.2":          "",
		"Keysight Technologies,DSA91304A,1,5.5":        "",
		"+1.0E+09,+2.0E+09,+3.0E+09,+4.0E+09":          "",
	} {
		if id, _, err := connect.Probe(t.Context(), connect.Options{Conn: piped(answering(idn))}); id.Driver != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v; want %q", idn, id.Driver, err, want)
		}
	}
}

func TestAnIdentityHoldsNoTerminalEscape(t *testing.T) {
	id, _, err := connect.Probe(t.Context(), connect.Options{Conn: piped(answering("CMT,M5180\x1b]0;x\a,\x9b2J,1"))})
	if err != nil || id.Model != "M5180]0;x" || id.Serial != "2J" {
		t.Fatalf("got %q, %v", id, err)
	}
}

func TestTheWrongKindOfInstrumentIsRefused(t *testing.T) {
	for _, driver := range []string{"auto", "scpi-generator"} {
		_, err := connect.Generator(t.Context(), connect.Options{Name: "source", Driver: driver, Conn: piped(emulator.NewPNA(emulator.Options{}))})
		if err == nil || !strings.HasPrefix(err.Error(), "source: the instrument there is no generator") {
			t.Errorf("%s: %v", driver, err)
		}
	}
	if err := connect.CheckReceiver(connect.Options{Driver: "pna", Address: "COM3"}); err == nil || !strings.Contains(err.Error(), "tinysa") {
		t.Errorf("an analyser's driver for a receiver: %v", err)
	}
}
