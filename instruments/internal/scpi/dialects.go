package scpi

import "antcal/instruments/internal/span"

// Dialect is one family's commands. In them {n} is a trace's number, {name} its
// name and {s} its S-parameter. An empty command is one that the family lacks.
type Dialect struct {
	// Name is the driver's name in a bench file.
	Name string
	// Pattern is a regular expression that matches "maker,model" in upper case.
	Pattern string

	limits span.Limits
	// setup is sent before the first sweep, and again if the panel was touched.
	setup []string
	// modes are fixed settings that are read back before every sweep.
	modes []setting
	// sense starts the commands for frequency, points, bandwidth and sweep time.
	sense string
	// bandwidth follows sense. It is :BWID unless given.
	bandwidth     string
	power, output string

	averaging string
	// averageCounts all take the number of averages. Without them the host averages.
	averageCounts []string

	// Traces are either named: listed by catalogue, and made and deleted by define and remove,
	catalogue, define, remove string
	// or numbered: counted by traceCount or switched on by show, and each given a parameter.
	traceCount, show, parameter, parameterValue string
	oneTrace                                    bool

	trigger, triggerAverages string
	// estimateTime is true if no query for the sweep time is known.
	estimateTime bool
	// held answers HOLD once the sweep has ended. Polling it keeps the link free for a halt.
	held string

	choose, read, readRaw, axis string
	// text is true if arrays come as text rather than as little-endian float64.
	text bool
	// unmeasuredBelow is the level under which a value stands for a point that was not measured.
	unmeasuredBelow float64

	correction, correctionLabel string
}

// Dialects lists the network analysers.
func Dialects() []Dialect {
	return []Dialect{pna(), ena(), fieldFox(), znb(), zva(), zvr(), copperMountain(), siglentSNA()}
}

const keysight = `^(KEYSIGHT|AGILENT)[^,]*,`

func pna() Dialect {
	return Dialect{
		Name:    "pna",
		Pattern: keysight + `(N52\d\d|E83[56]\d|E880\d|N338\d)`,
		// The oldest models stop at 16001 points.
		limits:          span.Limits{MinPoints: 1, MaxPoints: 16001, Ports: 4},
		setup:           []string{"FORM REAL,64", "FORM:BORD SWAP"},
		modes:           []setting{keyword("SENS1:SWE:MODE", "HOLD"), keyword("TRIG:SOUR", "IMM"), keyword("SENS1:SWE:TYPE", "LIN")},
		sense:           "SENS1",
		power:           "SOUR1:POW",
		output:          "OUTP",
		averaging:       "SENS1:AVER:STAT",
		averageCounts:   []string{"SENS1:AVER:COUN", "SENS1:SWE:GRO:COUN"},
		catalogue:       "CALC1:PAR:CAT:EXT?",
		define:          "CALC1:PAR:EXT '{name}',{s}",
		remove:          "CALC1:PAR:DEL '{name}'",
		trigger:         "SENS1:SWE:MODE SING",
		triggerAverages: "SENS1:SWE:MODE GRO",
		held:            "SENS1:SWE:MODE?",
		choose:          "CALC1:PAR:SEL '{name}'",
		read:            "CALC1:DATA? SDATA",
		axis:            "CALC1:X?",
		correction:      "SENS1:CORR:STAT?",
	}
}

func ena() Dialect {
	return Dialect{
		Name:    "ena",
		Pattern: keysight + `E50[67]\d`,
		limits:  span.Limits{MinPoints: 2, MaxPoints: 1601, Ports: 4},
		setup:   []string{"FORM:DATA REAL", "FORM:BORD SWAP"},
		modes: []setting{
			keyword("TRIG:SOUR", "BUS"), toggle("INIT1:CONT", true), toggle("TRIG:AVER", true), keyword("SENS1:SWE:TYPE", "LIN"),
		},
		sense:         "SENS1",
		power:         "SOUR1:POW",
		output:        "OUTP",
		averaging:     "SENS1:AVER:STAT",
		averageCounts: []string{"SENS1:AVER:COUN"},
		traceCount:    "CALC1:PAR:COUN",
		parameter:     "CALC1:PAR{n}:DEF",
		trigger:       "TRIG:SING",
		choose:        "CALC1:PAR{n}:SEL",
		read:          "CALC1:DATA:SDAT?",
		axis:          "SENS1:FREQ:DATA?",
		correction:    "SENS1:CORR:STAT?",
	}
}

func fieldFox() Dialect {
	return Dialect{
		Name:    "fieldfox",
		Pattern: keysight + `N99\d\d`,
		limits:  span.Limits{MinPoints: 3, MaxPoints: 10001, Ports: 2},
		// Its blocks are always little-endian, and it refuses FORM:BORD.
		setup:      []string{`INST:SEL "NA";*WAI`, "FORM REAL,64"},
		modes:      []setting{toggle("INIT:CONT", false), near("SENS:AVER:COUN", "number of averages", 1, 0)},
		sense:      "SENS",
		power:      "SOUR:POW",
		traceCount: "CALC:PAR:COUN",
		parameter:  "CALC:PAR{n}:DEF",
		trigger:    "INIT",
		choose:     "CALC:PAR{n}:SEL",
		read:       "CALC:DATA:SDATA?",
		axis:       "SENS:FREQ:DATA?",
		correction: "SENS:CORR:USER?",
	}
}

const rohdeSchwarz = `^ROHDE[^,]*,`

func znb() Dialect {
	return Dialect{
		Name:    "znb",
		Pattern: rohdeSchwarz + `ZN[ABCDL]`,
		// Low enough for the smaller models, whose limits are not confirmed.
		limits: span.Limits{MinPoints: 2, MaxPoints: 5001, Ports: 4},
		setup:  []string{"FORM REAL,64", "FORM:BORD SWAP", "SYST:DISP:UPD ON"},
		// Left in CW mode, it never answers a query for the start frequency.
		modes:           []setting{keyword("SENS1:SWE:TYPE", "LIN"), toggle("INIT1:CONT", false)},
		sense:           "SENS1",
		power:           "SOUR1:POW",
		output:          "OUTP1",
		averaging:       "SENS1:AVER:STAT",
		averageCounts:   []string{"SENS1:AVER:COUN", "SENS1:SWE:COUN"},
		catalogue:       "CALC1:PAR:CAT?",
		define:          "CALC1:PAR:SDEF '{name}','{s}'",
		remove:          "CALC1:PAR:DEL '{name}'",
		trigger:         "INIT1:IMM",
		choose:          "CALC1:PAR:SEL '{name}'",
		read:            "CALC1:DATA? SDAT",
		axis:            "CALC1:DATA:STIM?",
		correction:      "SENS1:CORR:STAT?",
		correctionLabel: "SENS1:CORR:SST?",
	}
}

func zva() Dialect {
	d := znb()
	d.Name, d.Pattern = "zva", rohdeSchwarz+`ZV[ABT]`
	return d
}

func zvr() Dialect {
	return Dialect{
		Name:           "zvr",
		Pattern:        rohdeSchwarz + `ZV[RCMK]`,
		limits:         span.Limits{MinPoints: 3, MaxPoints: 2001, Ports: 2},
		setup:          []string{"FORM:DATA REAL,64"},
		modes:          []setting{toggle("INIT:CONT", false)},
		sense:          "SENS1",
		bandwidth:      ":BAND",
		power:          "SOUR1:POW",
		averaging:      "SENS1:AVER:STAT",
		parameter:      "SENS1:FUNC",
		parameterValue: "'XFR:POW:{s}'",
		oneTrace:       true,
		trigger:        "INIT:IMM;*WAI",
		read:           "TRAC? CH1DATA",
		axis:           "TRAC:STIM? CH1DATA",
		correction:     "SENS1:CORR:STAT?",
	}
}

func copperMountain() Dialect {
	return Dialect{
		Name:    "copper-mountain",
		Pattern: `^(CMT|COPPER MOUNTAIN|PLANAR)`,
		// Low enough for the older models, whose limits are not confirmed.
		limits: span.Limits{MinPoints: 2, MaxPoints: 10001, Ports: 4},
		modes: []setting{
			keyword("TRIG:SOUR", "BUS"), toggle("INIT1:CONT", true), toggle("TRIG:SEQ:AVER", true), keyword("SENS1:SWE:TYPE", "LIN"),
		},
		sense:         "SENS1",
		power:         "SOUR1:POW",
		output:        "OUTP:STAT",
		averaging:     "SENS1:AVER:STAT",
		averageCounts: []string{"SENS1:AVER:COUN"},
		traceCount:    "CALC1:PAR:COUN",
		parameter:     "CALC1:PAR{n}:DEF",
		trigger:       "TRIG:SEQ:SING",
		estimateTime:  true,
		read:          "CALC1:TRAC{n}:DATA:SDAT?",
		axis:          "SENS1:FREQ:DATA?",
		text:          true,
		correction:    "SENS1:CORR:STAT?",
	}
}

func siglentSNA() Dialect {
	return Dialect{
		Name:    "siglent-sna",
		Pattern: `^SIGLENT[^,]*,SNA`,
		// Low enough for every model, since the limits are not confirmed.
		limits:          span.Limits{MinPoints: 2, MaxPoints: 1601, Ports: 4},
		modes:           []setting{keyword("TRIG:SOUR", "MAN"), toggle("INIT:CONT", true), keyword("SENS:SWE:TYPE", "LIN")},
		sense:           "SENS",
		power:           "SOUR:POW",
		output:          "OUTP",
		averaging:       "SENS:AVER:STAT",
		show:            "DISP:WIND:TRAC{n}",
		parameter:       "CALC:PAR{n}:DEF",
		trigger:         "TRIG:SING",
		read:            "SENS:DATA:CORR? {s}",
		readRaw:         "SENS:DATA:RAWD? {s}",
		axis:            "CALC:DATA:XAXIS?",
		text:            true,
		unmeasuredBelow: 1e-10,
		correction:      "SENS:CORR:STAT?",
	}
}
