package emulator

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"antcal/instruments"
)

// NewPNA emulates a four-port Keysight PNA. Its range, 1 Hz to 1.1 THz, is wider
// than any real model's, so that it can stand in for every simulated bench.
func NewPNA(o Options) Server {
	v := newVNA(o, vnaModel{"Keysight Technologies,N5242A,EMULATED,A.10.65.01", 1, 1.1e12, 1, 100001, 4})
	v.addBenchCommands()
	v.addByteOrder()
	v.addFormats(map[string]int{"ASC": 0, "ASCII": 0, "ASC,0": 0, "ASCII,0": 0, "REAL,32": 32, "REAL,64": 64})
	v.addNamedTraces("CALCulate:PARameter:[DEFine]:EXTended", "CALCulate:PARameter:CATalog:EXTended?", `"`)
	v.query("CALCulate:X:[VALues]?", v.axis)

	source, mode, groups := "IMM", "CONT", 1.0
	v.choice("TRIGger:[SEQuence]:SOURce", &source, nil, "IMM", "EXT", "MAN")
	v.number("[SENSe]:SWEep:GROups:COUNt", &groups, 1, 2e6, nil)
	v.choice("[SENSe]:SWEep:MODE", &mode, func() {
		switch {
		case source != "IMM":
		case mode == "SING":
			v.sweep(1)
		case mode == "GRO":
			v.sweep(groups)
		}
	}, "HOLD", "CONT", "SING", "GRO")
	v.query("[SENSe]:SWEep:MODE?", func(request) string {
		if mode != "CONT" && source == "IMM" && !v.busy() {
			mode = "HOLD"
		}
		return mode
	})
	return v
}

// addBusTrigger adds the trigger system of the ENA and its followers.
func (v *vna) addBusTrigger(source string) {
	selected, continuous, averages := "INT", true, false
	v.choice("TRIGger:[SEQuence]:SOURce", &selected, nil, "INT", "EXT", "MAN", "BUS")
	v.toggle("INITiate:CONTinuous", &continuous, nil)
	v.toggle("TRIGger:[SEQuence]:AVERage", &averages, nil)
	v.command("TRIGger:[SEQuence]:SINGle", func(request) {
		switch {
		case selected != source || !continuous:
			v.refuse(triggerIgnored)
		case averages:
			v.sweep(v.averageCount)
		default:
			v.sweep(1)
		}
	})
}

// addInitiate adds a trigger that works only while continuous sweeping is off.
func (v *vna) addInitiate(sweeps *float64) {
	continuous := true
	v.toggle("INITiate:CONTinuous", &continuous, nil)
	v.command("INITiate:[IMMediate]", func(request) {
		if continuous {
			v.refuse(initIgnored)
		} else {
			v.sweep(*sweeps)
		}
	})
}

func newENA(o Options) Server {
	v := newVNA(o, vnaModel{"Agilent Technologies,E5071C,EMULATED,B.13.30", 9e3, 20e9, 2, 1601, 4})
	v.addBenchCommands()
	v.addByteOrder()
	v.addFormats(map[string]int{"ASC": 0, "ASCII": 0, "REAL32": 32, "REAL": 64})
	v.addNumberedTraces()
	v.addBusTrigger("BUS")
	v.query("CALCulate:[SELected]:DATA:SDATa?", func(request) string { return v.traceData(v.selected) })
	v.query("[SENSe]:FREQuency:DATA?", v.axis)
	return v
}

func newFieldFox(o Options) Server {
	v := newVNA(o, vnaModel{"Keysight Technologies,N9918A,EMULATED,A.12.16", 30e3, 26.5e9, 3, 10001, 2})
	v.byteOrder = "SWAP"
	v.addFormats(map[string]int{"ASC": 0, "ASC,0": 0, "REAL,32": 32, "REAL,64": 64})
	v.addNumberedTraces()
	v.addInitiate(new(1.0))
	v.choice("INSTrument:[SELect]", new("CAT"), nil, "NA", "SA", "CAT")
	v.number("[SENSe]:BWIDth", &v.bandwidthHz, 1, 1e6, func() {
		v.bandwidthHz = nearest(v.bandwidthHz, 10, 30, 100, 300, 1e3, 10e3, 30e3, 100e3)
	})
	v.query("CALCulate:[SELected]:DATA:SDATa?", func(request) string { return v.traceData(v.selected) })
	v.query("[SENSe]:FREQuency:DATA?", v.axis)
	v.query("[SENSe]:CORRection:USER:[STATe]?", v.corrected)
	return v
}

// nearest picks the step that is closest by ratio.
func nearest(value float64, steps ...float64) float64 {
	return slices.MinFunc(steps, func(a, b float64) int {
		return cmp.Compare(math.Abs(math.Log(a/value)), math.Abs(math.Log(b/value)))
	})
}

func newZNB(o Options) Server {
	return newRohdeSchwarz(o, vnaModel{"Rohde-Schwarz,ZNB20-4Port,EMULATED,2.86", 100e3, 20e9, 1, 100001, 4})
}

func newZVA(o Options) Server {
	return newRohdeSchwarz(o, vnaModel{"Rohde&Schwarz,ZVA24-4Port,EMULATED,3.60", 10e6, 24e9, 1, 60001, 4})
}

func newRohdeSchwarz(o Options, m vnaModel) Server {
	v := newVNA(o, m)
	v.addBenchCommands()
	v.addByteOrder()
	v.addFormats(map[string]int{"ASC": 0, "ASCII": 0, "REAL": 32, "REAL,32": 32, "REAL,64": 64})
	v.addNamedTraces("CALCulate:PARameter:SDEFine", "CALCulate:PARameter:CATalog?", "'")
	sweeps := 1.0
	v.number("[SENSe]:SWEep:COUNt", &sweeps, 1, 100000, nil)
	v.addInitiate(&sweeps)
	v.toggle("SYSTem:DISPlay:UPDate", new(false), nil)
	v.query("CALCulate:DATA:STIMulus?", v.axis)
	// Outside its calibrated range the switch stays on, and only the label tells.
	v.query("[SENSe]:CORRection:[STATe]?", func(request) string { return "1" })
	v.query("[SENSe]:CORRection:SSTate?", func(request) string {
		if o.Uncorrected {
			return "'CAL OFF'"
		}
		return "'CAL'"
	})
	return v
}

func newZVR(o Options) Server {
	v := newVNA(o, vnaModel{"Rohde&Schwarz,ZVC,EMULATED,3.52", 20e3, 8e9, 3, 2001, 2})
	v.byteOrder = "SWAP"
	v.addFormats(map[string]int{"ASC": 0, "ASCII": 0, "REAL,32": 32, "REAL,64": 64})
	v.addInitiate(new(1.0))
	v.toggle("[SENSe]:AVERage:[STATe]", &v.averaging, nil)
	v.number("[SENSe]:BANDwidth", &v.bandwidthHz, 1, 26e3, nil)
	v.query("[SENSe]:CORRection:[STATe]?", v.corrected)
	v.query("[SENSe]:FUNCtion?", func(request) string { return `"XFR:POW:` + v.traces[0].parameter + `"` })
	v.command("[SENSe]:FUNCtion", func(r request) {
		if name := strings.TrimPrefix(r.args[0], "XFR:POW:"); v.isParameter(name) {
			v.traces[0].parameter, v.memory = name, memory{}
		} else {
			v.refuse(illegalValue)
		}
	})
	v.query("TRACe:[DATA]?", func(request) string { return v.traceData(0) })
	v.query("TRACe:STIMulus?", v.axis)
	return v
}

func newCopperMountain(o Options) Server {
	v := newVNA(o, vnaModel{"CMT, M5180, EMULATED, 25.3.1/2", 300e3, 18e9, 2, 200001, 2})
	v.addBenchCommands()
	v.addNumberedTraces()
	v.addBusTrigger("BUS")
	v.query("CALCulate:TRACe:DATA:SDATa?", func(r request) string { return v.traceData(r.suffix - 1) })
	v.query("[SENSe]:FREQuency:DATA?", v.axis)
	return v
}

func newSiglentSNA(o Options) Server {
	// It marks a point that it has not measured by a value near zero, so a measured one has a floor.
	inner := o
	o.Device = func(frequencyHz []float64, s Settings) instruments.Trace {
		trace := inner.measure(frequencyHz, s)
		for _, values := range []*[]complex128{&trace.S11, &trace.S21, &trace.S12, &trace.S22} {
			*values = slices.Clone(*values)
			for i, value := range *values {
				if cmplx.Abs(value) < 1e-9 {
					(*values)[i] = 1e-9
				}
			}
			if *values != nil {
				*values = append(*values, make([]complex128, max(0, len(frequencyHz)-len(*values)))...)
			}
		}
		return trace
	}
	v := newVNA(o, vnaModel{"Siglent Technologies,SNA5012A,EMULATED,1.0.0.2.9", 9e3, 8.5e9, 2, 20001, 2})
	v.addBenchCommands()
	v.addNumberedTraces()
	v.addBusTrigger("MAN")
	v.command("DISPlay:WINDow:TRACe:[STATe]", func(r request) { v.setTraceCount(max(len(v.traces), min(r.suffix, 16))) })
	data := func(r request) string {
		if !slices.ContainsFunc(v.traces, func(m measurement) bool { return m.parameter == r.args[0] }) {
			return v.refuse(settingsConflict)
		}
		return v.parameterData(r.args[0])
	}
	v.query("[SENSe]:DATA:CORRdata?", data)
	v.query("[SENSe]:DATA:RAWData?", data)
	v.query("CALCulate:DATA:XAXIs?", v.axis)
	return v
}
