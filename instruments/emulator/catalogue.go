package emulator

import (
	"io"

	"antcal/instruments/connect"
)

// World is what emulated instruments are connected to. Each uses its own part, and any part may be left out.
type World struct {
	Analyzer Options
	// Read gives a receiver its level. Without it, the level is -50 dBm.
	Read func(frequencyHz float64) (dBm float64)
	// Emit is told each change of a generator's output.
	Emit func(frequencyHz, powerDBm float64, on bool)
}

// Entry is one emulator of the catalogue.
type Entry struct {
	Name, Driver string
	Kind         connect.Kind
	// Transport is one by which the real instrument is commonly reached.
	Transport Transport
	New       func(World) Server
}

// Listen serves the emulator on its transport until the closer is called, and returns the options that open it.
func (e Entry) Listen(w World) (connect.Options, io.Closer, error) {
	o, closer, err := Listen(e.New(w), e.Transport)
	o.Driver = e.Driver
	return o, closer, err
}

// Catalogue lists every emulator of a measuring instrument.
func Catalogue() []Entry {
	analyzer := func(name, driver string, transport Transport, create func(Options) Server) Entry {
		return Entry{name, driver, connect.KindAnalyzer, transport, func(w World) Server { return create(w.Analyzer) }}
	}
	textShell := func(name string, f firmware) Entry {
		return analyzer(name, "nanovna", Serial, func(o Options) Server { return newNanoVNA(o, f) })
	}
	return []Entry{
		analyzer("pna", "pna", Socket, NewPNA),
		analyzer("ena", "ena", VXI11, newENA),
		analyzer("fieldfox", "fieldfox", Socket, newFieldFox),
		analyzer("znb", "znb", HiSLIP, newZNB),
		analyzer("zva", "zva", VXI11, newZVA),
		analyzer("zvr", "zvr", PrologixEthernet, newZVR),
		analyzer("copper-mountain", "copper-mountain", Socket, newCopperMountain),
		analyzer("siglent-sna", "siglent-sna", Socket, newSiglentSNA),
		analyzer("hp8753e", "hp8753", PrologixUSB, func(o Options) Server { return newHP8753(o, "8753E") }),
		analyzer("hp8753c", "hp8753", PrologixEthernet, func(o Options) Server { return newHP8753(o, "8753C") }),
		analyzer("librevna", "librevna", Socket, func(o Options) Server { return newLibreVNA(o, "1.6.5") }),
		analyzer("librevna-1.4", "librevna", Socket, func(o Options) Server { return newLibreVNA(o, "1.4.1") }),
		textShell("nanovna-h4", disLord),
		textShell("nanovna-0.8", ttrftech),
		textShell("nanovna-0.2", earlyShell),
		textShell("nanovna-f-v2", modelFV2),
		analyzer("nanovna-v2", "nanovna-v2", Serial, func(o Options) Server { return newV2(o, 2, 1, 1) }),
		analyzer("litevna", "nanovna-v2", Serial, func(o Options) Server { return newV2(o, 2, 2, 2) }),
		{"tinysa", "tinysa", connect.KindReceiver, Serial, func(w World) Server { return newTinySA(w.read) }},
		{"spectrum-analyzer", "scpi-spectrum", connect.KindReceiver, Socket, func(w World) Server { return NewSpectrumAnalyzer(w.read) }},
		{"generator", "scpi-generator", connect.KindGenerator, Socket, func(w World) Server { return NewGenerator(w.emit) }},
	}
}

func (w World) read(frequencyHz float64) float64 {
	if w.Read == nil {
		return -50
	}
	return w.Read(frequencyHz)
}

func (w World) emit(frequencyHz, powerDBm float64, on bool) {
	if w.Emit != nil {
		w.Emit(frequencyHz, powerDBm, on)
	}
}
