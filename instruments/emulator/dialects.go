package emulator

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
