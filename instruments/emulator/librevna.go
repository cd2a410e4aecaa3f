package emulator

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
)

// libreVNA emulates the SCPI server of LibreVNA-GUI.
type libreVNA struct {
	*scpiServer
	memory
	// old is version 1.4, which answers every command, and goes on calling the last acquisition finished after a trigger.
	old        bool
	staleUntil time.Time
	// unfinished makes one query find the acquisition running, however short that is.
	unfinished bool
}

func newLibreVNA(o Options, version string) Server {
	v := &libreVNA{scpiServer: newSCPIServer("LibreVNA,LibreVNA-GUI,EMULATED," + version), old: version < "1.6"}
	delete(v.handlers, ":SYST:ERR?")
	if v.old {
		delete(v.handlers, ":*CLS")
	} else {
		v.query("*ESR?", func(request) string {
			events := min(len(v.queue), 1) * 32
			v.queue = nil
			return fmt.Sprint(events)
		})
	}
	constant := func(header, reply string) { v.query(header, func(request) string { return reply }) }
	constant("DEVice:CONNect?", "EMULATED")
	constant("DEVice:STAtus:ADCOVERload?", "FALSE")
	constant("DEVice:STAtus:UNLOcked?", "FALSE")
	constant("VNA:CALibration:ACTIVE?", map[bool]string{false: "SOLT_12", true: "None"}[o.Uncorrected])
	v.choice("DEVice:MODE", new("VNA"), nil, "VNA", "SA", "GEN")
	v.choice("VNA:SWEEP", new("FREQUENCY"), nil, "FREQUENCY", "POWER")
	v.choice("VNA:SWEEPTYPE", new("LIN"), nil, "LIN", "LOG")
	v.addAcquisition(o)
	v.addTraces()
	return v
}

func (v *libreVNA) addAcquisition(o Options) {
	startHz, stopHz, points, averages := 1e6, 6e9, 501.0, 1.0
	s := Settings{BandwidthHz: 1000, PowerDBm: -10, ReceivePort: 2}
	// It cuts every value to its range without an error.
	clamped := func(header string, value *float64, least, most float64) {
		v.number(header, value, math.Inf(-1), math.Inf(1), func() { *value = min(max(*value, least), most) })
	}
	clamped("VNA:FREQuency:START", &startHz, 100e3, 6e9)
	clamped("VNA:FREQuency:STOP", &stopHz, 100e3, 6e9)
	clamped("VNA:ACQuisition:POINTS", &points, 2, 4501)
	clamped("VNA:ACQuisition:AVG", &averages, 1, 99999)
	clamped("VNA:ACQuisition:IFBW", &s.BandwidthHz, 6, 50e3)
	clamped("VNA:STIMulus:LVL", &s.PowerDBm, -40, 0)
	v.command("VNA:ACQuisition:STOP", func(request) {})
	v.command("VNA:ACQuisition:SINGLE", func(request) {
		frequencyHz := grid(startHz, stopHz, int(points))
		for i, hz := range frequencyHz {
			frequencyHz[i] = math.Floor(hz)
		}
		s.Averages = int(averages)
		if v.unfinished = v.start(o, frequencyHz, s); !v.unfinished {
			v.refuse(triggerIgnored)
		} else if v.old {
			const lag = 400 * time.Millisecond
			v.staleUntil, v.doneAt = time.Now().Add(lag), v.doneAt.Add(lag)
		}
	})
	v.query("VNA:ACQuisition:FINished?", func(request) string {
		if time.Now().Before(v.staleUntil) || !v.unfinished && !v.busy() {
			return "TRUE"
		}
		v.unfinished = false
		return "FALSE"
	})
}

func (v *libreVNA) addTraces() {
	names := []string{"S11", "S12", "S21", "S22"}
	v.query("VNA:TRACe:LIST?", func(request) string { return strings.Join(names, ",") })
	about := func(header string, reply func(name string) string) {
		v.query(header, func(r request) string {
			if !slices.Contains(names, r.args[0]) {
				return v.refuse(illegalValue)
			}
			return reply(r.args[0])
		})
	}
	about("VNA:TRACe:PARAMeter?", func(name string) string { return name })
	about("VNA:TRACe:PAUSED?", func(string) string { return "FALSE" })
	about("VNA:TRACe:TYPE?", func(string) string { return "Overwrite" })
	about("VNA:TRACe:DATA?", func(name string) string {
		var points []string
		values := v.parameter(name)
		for i, value := range values[:min(len(values), len(v.shown.FrequencyHz))] {
			points = append(points, fmt.Sprintf("[%.0f,%.6g,%.6g]", v.shown.FrequencyHz[i], real(value), imag(value)))
		}
		if points == nil {
			return "EMPTY"
		}
		return strings.Join(points, ",")
	})
}

func (v *libreVNA) Serve(conn io.ReadWriteCloser) error {
	return serveMessages(conn, &v.lock, bufio.ScanLines, func(w *wire, line string) []byte {
		reply := v.answer(w, line)
		switch {
		case !v.old || reply != nil:
			return reply
		case len(v.queue) > 0:
			v.queue = nil
			return []byte("ERROR\n")
		}
		return []byte("\n")
	})
}
