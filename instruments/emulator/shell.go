package emulator

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
)

// shell is the command line of the NanoVNA and the tinySA.
type shell struct {
	lock sync.Mutex
	// commands take the whole numbers among their arguments, and the words as typed.
	commands map[string]func(w *wire, numbers []int64, words []string) string
	prompt   string
}

func newShell(info, version string) *shell {
	s := &shell{commands: map[string]func(*wire, []int64, []string) string{}, prompt: "ch> "}
	s.constant("info", info+"\r\n")
	s.constant("version", version+"\r\n")
	s.constant("pause", "")
	s.constant("resume", "")
	s.commands["help"] = func(*wire, []int64, []string) string {
		return "Commands: " + strings.Join(slices.Sorted(maps.Keys(s.commands)), " ") + "\r\n"
	}
	return s
}

func (s *shell) constant(name, reply string) {
	s.commands[name] = func(*wire, []int64, []string) string { return reply }
}

func untilCR(data []byte, _ bool) (int, []byte, error) {
	if i := bytes.IndexByte(data, '\r'); i >= 0 {
		return i + 1, data[:i], nil
	}
	return 0, nil, nil
}

func (s *shell) Serve(conn io.ReadWriteCloser) error {
	return serveMessages(conn, &s.lock, untilCR, func(w *wire, line string) []byte {
		const longestLine = 47
		line = strings.Map(func(r rune) rune {
			if r < ' ' {
				return -1
			}
			return r
		}, line)
		line = line[:min(len(line), longestLine)]
		reply := ""
		if words := strings.Fields(line); len(words) > 0 {
			reply = s.execute(w, words)
		}
		return []byte(line + "\r\n" + reply + s.prompt)
	})
}

func (s *shell) execute(w *wire, words []string) string {
	command, known := s.commands[words[0]]
	if !known {
		return words[0] + "?\r\n"
	}
	// Parsing stops at the first character that is no digit, so 1e6 is 1.
	numbers := make([]int64, len(words)-1)
	for i, word := range words[1:] {
		_, _ = fmt.Sscanf(word, "%d", &numbers[i])
	}
	return command(w, numbers, words[1:])
}

// firmware is one build of the NanoVNA's text shell.
type firmware struct {
	info, version        string
	minPoints, maxPoints int64
	// masks holds the bits of scan's last argument that the build knows. It ignores the others.
	masks int64
	// bandwidth is "divider" for DiSlord's command, "hertz" for ttrftech's, or empty.
	bandwidth    string
	doublePrompt bool
}

var (
	disLord    = firmware{"Board: NanoVNA-H 4\r\nVersion: 1.2.52 [p:401, IF:12k, ADC:384k, Lcd:480x320]", "1.2.52", 2, 401, 0xBF, "divider", false}
	ttrftech   = firmware{"Board: NanoVNA", "0.8.0", 2, 101, 0x07, "hertz", false}
	earlyShell = firmware{"info?", "0.2.3", 2, 101, 0, "", false}
	modelFV2   = firmware{"Model:        NanoVNA-F_V2", "0.3.0", 51, 201, 0x07, "", true}
)

type nanoVNA struct {
	*shell
	memory
	options     Options
	firmware    firmware
	bandwidthHz int64
}

func newNanoVNA(o Options, f firmware) Server {
	v := &nanoVNA{shell: newShell(f.info, f.version), options: o, firmware: f, bandwidthHz: 1000}
	if f.doublePrompt {
		v.prompt = "ch> \r\nch> "
	}
	v.constant("cal", map[bool]string{false: "Es Er Et cal'ed \r\n", true: "\r\n"}[o.Uncorrected])
	v.commands["scan"] = v.scan
	v.commands["frequencies"] = func(*wire, []int64, []string) string { return v.print(0x01, "") }
	v.commands["data"] = func(_ *wire, channel []int64, _ []string) string {
		if len(channel) > 0 && channel[0] == 1 {
			return v.print(0x04, "")
		}
		return v.print(0x02, "")
	}
	switch f.bandwidth {
	case "divider":
		divider := int64(3)
		v.commands["bandwidth"] = func(_ *wire, n []int64, _ []string) string {
			if len(n) > 0 {
				divider = n[0] & 511
			}
			v.bandwidthHz = 4000 / (divider + 1)
			return fmt.Sprintf("bandwidth %d (%dHz)\r\n", divider, v.bandwidthHz)
		}
	case "hertz":
		v.commands["bandwidth"] = func(_ *wire, hz []int64, _ []string) string {
			if len(hz) != 1 || !slices.Contains([]int64{1000, 300, 100, 30, 10}, hz[0]) {
				return "usage: bandwidth {1000|300|100|30|10}\r\n"
			}
			v.bandwidthHz = hz[0]
			return ""
		}
	}
	return v
}

func (v *nanoVNA) scan(w *wire, args []int64, _ []string) string {
	if len(args) < 2 || len(args) > 4 || len(args) == 4 && v.firmware.masks == 0 {
		return "usage: scan {start(Hz)} {stop(Hz)} [points]\r\n"
	}
	args = append(args, []int64{101, 0}[len(args)-2:]...)
	startHz, stopHz, points, mask := args[0], args[1], args[2], args[3]
	if startHz <= 0 || stopHz < startHz || stopHz > math.MaxUint32 {
		return "frequency range is invalid\r\n"
	}
	if points < v.firmware.minPoints || points > v.firmware.maxPoints {
		return fmt.Sprintf("sweep points exceeds range %d\r\n", v.firmware.maxPoints)
	}
	frequencyHz := make([]float64, points)
	for i := range points {
		frequencyHz[i] = float64(startHz + (i*(stopHz-startHz)+(points-1)/2)/(points-1))
	}
	if !v.start(v.options, frequencyHz, Settings{BandwidthHz: float64(v.bandwidthHz), Averages: 1, ReceivePort: 2}) {
		return "frequency range is invalid\r\n"
	}
	w.waitUntil(v.doneAt)
	if mask&v.firmware.masks&0x80 != 0 {
		return v.pack(mask, points)
	}
	return v.print(mask&v.firmware.masks, " ")
}

// print writes a line for each point, with the fields that the mask asks for.
func (v *nanoVNA) print(mask int64, trailing string) string {
	var text strings.Builder
	trace := v.latest()
	for i := range min(len(trace.S21), len(trace.FrequencyHz)) {
		var fields []string
		if mask&0x01 != 0 {
			fields = append(fields, fmt.Sprintf("%.0f", trace.FrequencyHz[i]))
		}
		for channel, value := range []complex128{trace.S11[i], trace.S21[i]} {
			if mask&(0x02<<channel) != 0 {
				fields = append(fields, fmt.Sprintf("%.9f %.9f", float32(real(value)), float32(imag(value))))
			}
		}
		if fields != nil {
			text.WriteString(strings.Join(fields, " ") + trailing + "\r\n")
		}
	}
	return text.String()
}

func (v *nanoVNA) pack(mask, points int64) string {
	order, trace := binary.LittleEndian, v.latest()
	data := order.AppendUint16(order.AppendUint16(nil, uint16(mask)), uint16(points))
	for i := range min(len(trace.S21), len(trace.FrequencyHz)) {
		if mask&0x01 != 0 {
			data = order.AppendUint32(data, uint32(trace.FrequencyHz[i]))
		}
		for channel, value := range []complex128{trace.S11[i], trace.S21[i]} {
			if mask&(0x02<<channel) != 0 {
				data = order.AppendUint32(data, math.Float32bits(float32(real(value))))
				data = order.AppendUint32(data, math.Float32bits(float32(imag(value))))
			}
		}
	}
	return string(data)
}

// newTinySA emulates a tinySA Ultra in its ultra mode. Each scan calls read
// once, for its middle frequency, and shows a floor 40 dB lower elsewhere.
func newTinySA(read func(frequencyHz float64) float64) Server {
	const zeroDB, maxHz = 174, 6_000_000_000
	s := newShell("tinySA ULTRA", "tinySA4_v1.4-199\r\nHW Version:V0.4.5.1")
	s.constant("mode", "")
	s.constant("rbw", "")
	s.constant("zero", fmt.Sprintf("usage: zero {level}\r\n%ddBm\r\n", zeroDB))
	var startHz, stopHz int64 = 0, 800e6
	s.commands["sweep"] = func(_ *wire, args []int64, _ []string) string {
		if len(args) < 2 {
			return fmt.Sprintf("%d %d 450\r\n", startHz, stopHz)
		}
		startHz, stopHz = min(args[0], maxHz), min(args[1], maxHz)
		return ""
	}
	s.commands["scanraw"] = func(_ *wire, args []int64, _ []string) string {
		if len(args) != 3 || args[1] < args[0] || args[2] < 1 || args[2] > 1e5 {
			return "usage: scanraw {start(Hz)} {stop(Hz)} [points]\r\n"
		}
		middle := args[2] / 2
		dBm := read(float64(args[0] + middle*((args[1]-args[0])/args[2])))
		if math.IsNaN(dBm) {
			return "{}" // as when a touch cuts the scan short
		}
		data := []byte("{")
		for i := range args[2] {
			level := dBm + zeroDB
			if i != middle {
				level -= 40
			}
			data = binary.LittleEndian.AppendUint16(append(data, 'x'), uint16(min(max(math.Round(32*level), 0), math.MaxUint16)))
		}
		return string(data) + "}"
	}
	return s
}
