package emulator

import "fmt"

// NewSpectrumAnalyzer emulates a SCPI spectrum analyser. It calls read once for
// each triggered sweep, with the centre frequency.
func NewSpectrumAnalyzer(read func(frequencyHz float64) (dBm float64)) Server {
	s := newSCPIServer("Rohde&Schwarz,FSV-30,EMULATED,3.40")
	centreHz, spanHz, bandwidthHz := 1e9, 1e9, 1e5
	continuous, markerOn := true, false
	unit := "DBM"
	peakDBm, markerDBm := -200.0, -200.0
	s.number("[SENSe]:FREQuency:CENTer", &centreHz, 1, 1.1e12, nil)
	s.number("[SENSe]:FREQuency:SPAN", &spanHz, 0, 1.1e12, nil)
	s.number("[SENSe]:BANDwidth:[RESolution]", &bandwidthHz, 1, 40e6, nil)
	s.query("[SENSe]:SWEep:TIME?", func(request) string { return "0.001" })
	s.toggle("INITiate:CONTinuous", &continuous, nil)
	s.choice("UNIT:POWer", &unit, nil, "DBM", "DBUV")
	s.toggle("CALCulate:MARKer:[STATe]", &markerOn, nil)
	s.command("INITiate:[IMMediate]", func(request) {
		if continuous {
			s.refuse(initIgnored)
			return
		}
		peakDBm = read(centreHz)
	})
	s.command("CALCulate:MARKer:MAXimum:[PEAK]", func(request) { markerDBm = peakDBm })
	s.query("CALCulate:MARKer:Y?", func(request) string {
		if !markerOn {
			return s.refuse(settingsConflict)
		}
		level := markerDBm
		if unit == "DBUV" {
			level += 106.99 // in 50 ohms
		}
		return fmt.Sprintf("%+.16E", orNoValue(level))
	})
	return s
}

// NewGenerator emulates a SCPI signal generator. It calls emit after each change of a setting.
func NewGenerator(emit func(frequencyHz, powerDBm float64, on bool)) Server {
	s := newSCPIServer("Rohde&Schwarz,SMB100A,EMULATED,3.1.19")
	frequencyHz, powerDBm, on := 1e9, -30.0, false
	changed := func() { emit(frequencyHz, powerDBm, on) }
	s.number("[SOURce]:FREQuency:[CW]", &frequencyHz, 1, 1.1e12, changed)
	s.number("[SOURce]:POWer:[LEVel]", &powerDBm, -145, 30, changed)
	s.toggle("OUTPut:[STATe]", &on, changed)
	return s
}
