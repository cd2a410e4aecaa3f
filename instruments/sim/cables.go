package sim

import (
	"math"
	"math/cmplx"

	"antcal/instruments"
	"antcal/instruments/emulator"
)

// Terminated returns a device that is a reflection on each port, with nothing between them.
func (r *Range) Terminated(port1, port2 complex128) emulator.Device {
	const floor = 1e-5
	return func(frequencyHz []float64, _ emulator.Settings) instruments.Trace {
		r.mu.Lock()
		defer r.mu.Unlock()
		t := instruments.Trace{FrequencyHz: frequencyHz}
		for range frequencyHz {
			t.S11, t.S22 = append(t.S11, r.noisy(port1, floor)), append(t.S22, r.noisy(port2, floor))
			t.S21, t.S12 = append(t.S21, r.noisy(0, floor)), append(t.S12, r.noisy(0, floor))
		}
		return t
	}
}

// rawPort is one port of an analyser without correction, with its cable.
type rawPort struct {
	cableS, cableDBAt1GHz             float64
	directivity, source, load, leaked float64
}

// The ports are about as good as a pocket analyser's, each with half a metre or so of thin cable.
var rawPorts = [2]rawPort{{2.4e-9, 0.7, 0.05, 0.12, 0.05, 2e-6}, {3.1e-9, 0.9, 0.04, 0.10, 0.06, 2e-6}}

func delayed(size, delayS, frequencyHz float64) complex128 {
	return cmplx.Rect(size, -2*math.Pi*frequencyHz*delayS)
}

func (p rawPort) cable(frequencyHz float64) complex128 {
	return delayed(math.Pow(10, -p.cableDBAt1GHz*math.Sqrt(frequencyHz/1e9)/20), p.cableS, frequencyHz)
}

// drive follows the waves from this port through a device into the far port.
func (p rawPort) drive(far rawPort, near, forward, back, beyond complex128, f float64) (reflected, transmitted complex128) {
	out, in := p.cable(f), far.cable(f)
	source, load := delayed(p.source, 0.2e-9, f)*out*out, delayed(far.load, 0.3e-9, f)*in*in
	input := near + forward*back*load/(1-beyond*load)
	incident := out / (1 - source*input)
	receiver := delayed(0.9/(1+f/40e9), 0.4e-9, f)
	return delayed(p.directivity, 0.1e-9, f) + receiver*incident*input*out,
		delayed(p.leaked, 1e-9, f) + receiver*incident*forward/(1-beyond*load)*in
}

// Uncorrected returns a device as an analyser without error correction sees it, through its cables.
func Uncorrected(device emulator.Device) emulator.Device {
	return func(frequencyHz []float64, s emulator.Settings) instruments.Trace {
		t := device(frequencyHz, s)
		for i, f := range frequencyHz {
			s11, s21, s12, s22 := t.S11[i], t.S21[i], t.S12[i], t.S22[i]
			t.S11[i], t.S21[i] = rawPorts[0].drive(rawPorts[1], s11, s21, s12, s22, f)
			t.S22[i], t.S12[i] = rawPorts[1].drive(rawPorts[0], s22, s12, s21, s11, f)
		}
		return t
	}
}
