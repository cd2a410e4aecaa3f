package config

// Bench says which instruments a run uses.
type Bench struct {
	// Simulated marks a bench of emulators. Its runs are marked so too.
	Simulated bool `toml:"simulated"`
	// OnDisconnect is what a run does when its last screen is lost.
	OnDisconnect string `toml:"on_disconnect" oneof:"continue pause"`
	// Preview allows live traces, and so RF, while the operator mounts antennas.
	Preview   bool        `toml:"preview"`
	Analyzer  *Instrument `toml:"analyzer"`
	Receiver  *Instrument `toml:"receiver"`
	Generator *Instrument `toml:"generator"`
	Axis      axisTables  `toml:"axis"`
	Threshold *Threshold  `toml:"threshold"`
	CorrectionChoice

	document *document
}

// Instrument says how one instrument is reached.
type Instrument struct {
	// Driver is empty or "auto" if the instrument is to be asked.
	Driver  string `toml:"driver" is:"lowercase"`
	Address string `toml:"address" is:"required"`
	// Adapter is the address of the GPIB adapter that leads to Address.
	Adapter string `toml:"adapter"`
	Baud    int    `toml:"baud" min:"50" max:"12000000"`
	// ReplyTimeout bounds an ordinary reply. It is zero for the driver's own.
	ReplyTimeout Seconds `toml:"reply_timeout" is:"positive" max:"3600"`
}

// Threshold is the program that finds a receiver's sensitivity threshold.
type Threshold struct {
	// Command is the program and its arguments. No shell reads it.
	Command []string `toml:"command" is:"required verbatim"`
	// Timeout is zero for the default.
	Timeout Seconds `toml:"timeout" is:"positive" max:"86400"`
}

// ParseBench reads the text of a bench file. The name is for messages.
func ParseBench(name string, text []byte) (*Bench, error) {
	b := &Bench{OnDisconnect: "continue", Preview: true}
	var err error
	if b.document, err = decode(name, text, b); err != nil {
		return nil, err
	}
	axes := b.Axes()
	b.document.require(b.Analyzer != nil || b.Receiver != nil || b.Generator != nil || b.Threshold != nil || len(axes) > 0, "analyzer",
		"names no instrument; add an [analyzer] section with its address")
	b.document.require(b.Threshold == nil || len(b.Threshold.Command) > 0 && b.Threshold.Command[0] != "", "threshold.command",
		`command names no program; write it like ["./find-threshold", "{frequency_hz}"]`)
	for _, axis := range axes {
		axis.validate(b.document)
	}
	if b.document.err != nil {
		return nil, b.document.err
	}
	return b, nil
}

// PausesOnDisconnect reports whether a run pauses when its last screen is lost.
func (b *Bench) PausesOnDisconnect() bool { return b.OnDisconnect == "pause" }

// Errorf returns an error placed at the line of a dotted key, or of its section if the key is absent.
func (b *Bench) Errorf(key, format string, args ...any) error {
	return b.document.errorf(key, format, args...)
}
