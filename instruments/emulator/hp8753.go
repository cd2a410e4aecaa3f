package emulator

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// hp8753 emulates the mnemonics of an HP 8753. The C model knows neither *IDN? nor SOUP.
type hp8753 struct {
	lock sync.Mutex
	memory
	options  Options
	model    string
	settings map[string]float64
	measured string
	binary   bool
	// announce is true from OPC? until the next command has ended.
	announce bool
	queue    []string
}

func newHP8753(o Options, model string) Server {
	h := &hp8753{options: o, model: model, measured: "S11",
		settings: map[string]float64{"STAR": 30e3, "STOP": 6e9, "POIN": 201, "IFBW": 3000, "POWE": 0, "AVERO": 0}}
	if model == "8753E" {
		h.settings["SOUP"] = 1
	}
	return h
}

func (h *hp8753) Serve(conn io.ReadWriteCloser) error {
	return serveMessages(conn, &h.lock, bufio.ScanLines, func(w *wire, line string) (reply []byte) {
		for command := range strings.SplitSeq(strings.ToUpper(line), ";") {
			if command = strings.ReplaceAll(command, " ", ""); command != "" {
				reply = append(reply, h.execute(w, command)...)
			}
		}
		return reply
	})
}

func hpNumber(x float64) string { return fmt.Sprintf("%24.15E\n", x) }

func (h *hp8753) execute(w *wire, command string) string {
	switch command {
	case "*IDN?", "IDN?", "OUTPIDEN":
		if command != "*IDN?" || h.model == "8753E" {
			return "HEWLETT PACKARD," + h.model + ",EMULATED,7.10\n"
		}
	case "OUTPERRO":
		oldest := append(h.queue, `0,"NO ERRORS"`)[0]
		h.queue = h.queue[min(1, len(h.queue)):]
		return oldest + "\n"
	case "S11", "S21", "S12", "S22":
		h.measured, h.memory = command, memory{}
		return ""
	case "LINFREQ", "CONT":
		return ""
	case "LINFREQ?":
		return "1\n"
	case "CORR?":
		return bit(!h.options.Uncorrected) + "\n"
	case "SWET?":
		return hpNumber(h.options.SweepTime.Seconds())
	case "FORM2", "FORM4":
		h.binary = command == "FORM2"
		return ""
	case "OPC?":
		h.announce = true
		return ""
	case "SING":
		return h.sweep(w)
	case "OUTPDATA":
		return h.data()
	}
	return h.setting(command)
}

func (h *hp8753) refuse(entry string) string {
	const longestQueue = 20
	h.queue = append(h.queue[:min(len(h.queue), longestQueue-1)], entry)
	return ""
}

// setting cuts a value to its range without an error.
func (h *hp8753) setting(command string) string {
	const syntaxError = `33,"SYNTAX ERROR"`
	argument := strings.TrimLeft(command, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	name := strings.TrimSuffix(command, argument)
	value, known := h.settings[name]
	if known && argument == "?" {
		return hpNumber(value)
	}
	value, err := strconv.ParseFloat(strings.TrimSuffix(argument, "HZ"), 64)
	if !known || err != nil || math.IsInf(value, 0) {
		return h.refuse(syntaxError)
	}
	switch name {
	case "STAR", "STOP":
		value = min(max(value, 30e3), 6e9)
	case "POIN":
		value = nearest(value, 3, 11, 26, 51, 101, 201, 401, 801, 1601)
	case "IFBW":
		value = nearest(value, 10, 30, 100, 300, 1000, 3000)
	case "POWE":
		value = min(max(value, -85), 10)
	}
	h.settings[name] = value
	return ""
}

func (h *hp8753) sweep(w *wire) string {
	o := h.options
	if on, switched := h.settings["SOUP"]; switched && on == 0 {
		o.Device = unlit
	}
	s := Settings{BandwidthHz: h.settings["IFBW"], PowerDBm: h.settings["POWE"], Averages: 1, ReceivePort: 2}
	if !h.start(o, grid(h.settings["STAR"], h.settings["STOP"], int(h.settings["POIN"])), s) {
		h.refuse(`7,"PHASE LOCK LOST"`)
	}
	if !h.announce {
		return ""
	}
	h.announce = false
	w.waitUntil(h.doneAt)
	return "1\n"
}

func (h *hp8753) data() string {
	var data []byte
	for _, value := range h.parameter(h.measured) {
		if !h.binary {
			data = fmt.Appendf(data, "%24.15E,%24.15E\n", real(value), imag(value))
			continue
		}
		data = binary.BigEndian.AppendUint32(data, math.Float32bits(float32(real(value))))
		data = binary.BigEndian.AppendUint32(data, math.Float32bits(float32(imag(value))))
	}
	if h.binary {
		data = slices.Concat(binary.BigEndian.AppendUint16([]byte("#A"), uint16(len(data))), data)
	}
	return string(data)
}
