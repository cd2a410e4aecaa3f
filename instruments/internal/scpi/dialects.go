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
	sense         string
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
	// held answers HOLD once the sweep has ended. Polling it keeps the link free for a halt.
	held string

	choose, read, readRaw, axis string
	// text is true if arrays come as text rather than as little-endian float64.
	text bool

	correction, correctionLabel string
}

// Dialects lists the network analysers.
func Dialects() []Dialect {
	return []Dialect{pna()}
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
