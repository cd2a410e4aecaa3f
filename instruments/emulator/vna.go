package emulator

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

type measurement struct{ name, parameter string }

// vna is what the SCPI network analysers share: one channel, its traces and the data formats.
type vna struct {
	*scpiServer
	memory
	options Options
	ports   int

	startHz, stopHz, points float64
	bandwidthHz, powerDBm   float64
	averageCount            float64
	averaging, output       bool
	sweepType               string

	traces   []measurement
	selected int
	// floatBits is 32 or 64, or zero for text.
	floatBits int
	byteOrder string
}

// vnaModel holds the limits of one model.
type vnaModel struct {
	identity             string
	minHz, maxHz         float64
	minPoints, maxPoints float64
	ports                int
}

func newVNA(o Options, m vnaModel) *vna {
	v := &vna{
		scpiServer: newSCPIServer(m.identity), options: o, ports: m.ports,
		startHz: m.minHz, stopHz: m.maxHz, points: 201, bandwidthHz: 1000, averageCount: 1,
		output: true, sweepType: "LIN", byteOrder: "NORM", traces: []measurement{{"CH1_S11_1", "S11"}},
	}
	v.pendingUntil = func() time.Time { return v.doneAt }
	v.number("[SENSe]:FREQuency:STARt", &v.startHz, m.minHz, m.maxHz, func() { v.stopHz = max(v.stopHz, v.startHz) })
	v.number("[SENSe]:FREQuency:STOP", &v.stopHz, m.minHz, m.maxHz, func() { v.startHz = min(v.startHz, v.stopHz) })
	// Too many points are cut down without an error, as on many instruments.
	v.number("[SENSe]:SWEep:POINts", &v.points, 0, math.MaxInt32, func() {
		v.points = min(max(math.Round(v.points), m.minPoints), m.maxPoints)
	})
	v.number("[SENSe]:BWIDth:[RESolution]", &v.bandwidthHz, 1, 15e6, nil)
	v.number("SOURce:POWer:[LEVel]", &v.powerDBm, -90, 20, nil)
	v.number("[SENSe]:AVERage:COUNt", &v.averageCount, 1, 65536, nil)
	v.command("[SENSe]:AVERage:CLEar", func(request) {})
	v.query("[SENSe]:SWEep:TIME?", func(request) string { return fmt.Sprintf("%+.6E", o.SweepTime.Seconds()) })
	return v
}

// addBenchCommands adds what all but the handheld and the oldest models have.
func (v *vna) addBenchCommands() {
	v.toggle("[SENSe]:AVERage:[STATe]", &v.averaging, nil)
	v.toggle("OUTPut:[STATe]", &v.output, nil)
	v.choice("[SENSe]:SWEep:TYPE", &v.sweepType, nil, "LIN", "LOG")
	v.query("[SENSe]:CORRection:[STATe]?", v.corrected)
}

func (v *vna) corrected(request) string { return bit(!v.options.Uncorrected) }

// addFormats takes the width of the floats for each spelling of a format.
func (v *vna) addFormats(bits map[string]int) {
	v.command("FORMat:[DATA]", func(r request) {
		if width, known := bits[strings.Join(r.args, ",")]; known {
			v.floatBits = width
		} else {
			v.refuse(illegalValue)
		}
	})
}

func (v *vna) addByteOrder() { v.choice("FORMat:BORDer", &v.byteOrder, nil, "NORM", "SWAP") }

func (v *vna) isParameter(name string) bool {
	last := byte('0' + v.ports)
	return len(name) == 3 && name[0] == 'S' && name[1] >= '1' && name[1] <= last && name[2] >= '1' && name[2] <= last
}

func (v *vna) find(name string) int {
	return slices.IndexFunc(v.traces, func(m measurement) bool { return m.name == name })
}

// addNamedTraces adds the commands of the families whose traces have names.
func (v *vna) addNamedTraces(define, catalogue, quote string) {
	v.command(define, func(r request) {
		if len(r.args) != 2 || !v.isParameter(r.args[1]) || v.find(r.args[0]) >= 0 {
			v.refuse(illegalValue)
			return
		}
		v.traces = append(v.traces, measurement{r.args[0], r.args[1]})
	})
	v.query(catalogue, func(request) string {
		var fields []string
		for _, m := range v.traces {
			fields = append(fields, m.name, m.parameter)
		}
		return quote + strings.Join(fields, ",") + quote
	})
	v.command("CALCulate:PARameter:SELect", func(r request) {
		if v.selected = v.find(r.args[0]); v.selected < 0 {
			v.refuse(illegalValue)
		}
	})
	v.command("CALCulate:PARameter:DELete", func(r request) {
		if i := v.find(r.args[0]); i >= 0 {
			v.traces, v.selected = slices.Delete(v.traces, i, i+1), -1
		} else {
			v.refuse(illegalValue)
		}
	})
	v.query("CALCulate:DATA?", func(r request) string {
		if !strings.HasPrefix(r.args[0], "SDAT") {
			return v.refuse(illegalValue)
		}
		return v.traceData(v.selected)
	})
}

// addNumberedTraces adds the commands of the families whose traces have numbers.
func (v *vna) addNumberedTraces() {
	count := 1.0
	v.number("CALCulate:PARameter:COUNt", &count, 1, 16, func() { v.setTraceCount(int(count)) })
	exists := func(r request) bool {
		if r.suffix < 1 || r.suffix > len(v.traces) {
			v.refuse(settingsConflict)
			return false
		}
		return true
	}
	v.command("CALCulate:PARameter:DEFine", func(r request) {
		if !v.isParameter(r.args[0]) {
			v.refuse(illegalValue)
		} else if exists(r) {
			v.traces[r.suffix-1].parameter = r.args[0]
		}
	})
	v.query("CALCulate:PARameter:DEFine?", func(r request) string {
		if !exists(r) {
			return ""
		}
		return v.traces[r.suffix-1].parameter
	})
	v.command("CALCulate:PARameter:SELect", func(r request) {
		if exists(r) {
			v.selected = r.suffix - 1
		}
	})
}

func (v *vna) setTraceCount(count int) {
	for len(v.traces) < count {
		v.traces = append(v.traces, measurement{parameter: "S11"})
	}
	v.traces = v.traces[:count]
}

func (v *vna) frequencies() []float64 {
	if v.sweepType == "LIN" {
		return grid(v.startHz, v.stopHz, int(v.points))
	}
	frequencyHz := grid(math.Log(v.startHz), math.Log(v.stopHz), int(v.points))
	for i, logarithm := range frequencyHz {
		frequencyHz[i] = math.Exp(logarithm)
	}
	return frequencyHz
}

// sweep answers one trigger, which sets off the given number of sweeps.
func (v *vna) sweep(sweeps float64) {
	s := Settings{BandwidthHz: v.bandwidthHz, PowerDBm: v.powerDBm, Averages: 1, ReceivePort: 2}
	if v.averaging {
		s.Averages = int(min(sweeps, v.averageCount))
	}
	for _, m := range v.traces {
		if m.parameter[2] == '1' && m.parameter[1] != '1' {
			s.ReceivePort = int(m.parameter[1] - '0')
		}
	}
	o := v.options
	if !v.output {
		o.Device = unlit
	}
	if !v.start(o, v.frequencies(), s) {
		v.refuse(triggerIgnored)
	}
}

func (v *vna) axis(request) string { return v.encode(v.frequencies()) }

func (v *vna) traceData(index int) string {
	if index < 0 || index >= len(v.traces) {
		return v.refuse(settingsConflict)
	}
	return v.parameterData(v.traces[index].parameter)
}

func (v *vna) parameterData(name string) string {
	values := v.parameter(name)
	if values == nil {
		values = make([]complex128, int(v.points))
	}
	numbers := make([]float64, 0, 2*len(values))
	for _, value := range values {
		numbers = append(numbers, orNoValue(real(value)), orNoValue(imag(value)))
	}
	return v.encode(numbers)
}

// orNoValue replaces a number that is not finite by SCPI's mark for it.
func orNoValue(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 9.91e37
	}
	return x
}

func (v *vna) encode(numbers []float64) string {
	var order binary.AppendByteOrder = binary.BigEndian
	if v.byteOrder == "SWAP" {
		order = binary.LittleEndian
	}
	data := make([]byte, 0, 8*len(numbers))
	for _, x := range numbers {
		switch v.floatBits {
		case 64:
			data = order.AppendUint64(data, math.Float64bits(x))
		case 32:
			data = order.AppendUint32(data, math.Float32bits(float32(x)))
		default:
			data = append(strconv.AppendFloat(data, x, 'E', 11, 64), ',')
		}
	}
	if v.floatBits == 0 {
		return strings.TrimSuffix(string(data), ",")
	}
	size := strconv.Itoa(len(data))
	return "#" + strconv.Itoa(len(size)) + size + string(data)
}
