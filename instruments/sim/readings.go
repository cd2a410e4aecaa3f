package sim

import (
	"context"
	"io"
	"math"
	"math/cmplx"
	"net"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
)

// The simulated instruments are about as good as those of a laboratory.
const (
	noiseDensityDBm    = -140 // in 1 Hz
	traceNoise         = 2e-4 // as a share of the reading
	defaultBandwidthHz = 1000
	// throughLoss is what is left of the signal in joined cables, where the instruments are not corrected for them.
	throughLoss = 0.7
)

// carrier is the generator's output.
type carrier struct {
	on                    bool
	frequencyHz, powerDBm float64
}

// Measure returns one sweep of the range as it stands. It is an emulator.Device.
func (r *Range) Measure(frequencyHz []float64, s emulator.Settings) instruments.Trace {
	r.mu.Lock()
	defer r.mu.Unlock()
	at := r.stance()
	at.receivePort = s.ReceivePort
	bandwidthHz := s.BandwidthHz
	if bandwidthHz <= 0 {
		bandwidthHz = defaultBandwidthHz
	}
	floor := math.Pow(10, (noiseDensityDBm-s.PowerDBm)/20) * math.Sqrt(bandwidthHz/float64(max(s.Averages, 1)))
	n := len(frequencyHz)
	t := instruments.Trace{
		FrequencyHz: frequencyHz,
		S11:         make([]complex128, n), S21: make([]complex128, n), S12: make([]complex128, n), S22: make([]complex128, n),
	}
	for i, f := range frequencyHz {
		p := r.twoPort(at, f)
		t.S11[i], t.S21[i], t.S12[i], t.S22[i] = r.noisy(p.s11, floor), r.noisy(p.s21, floor), r.noisy(p.s21, floor), r.noisy(p.s22, floor)
	}
	return t
}

func (r *Range) twoPort(at stance, frequencyHz float64) twoPort {
	if at.Through {
		return twoPort{s21: 1}
	}
	p := r.site.twoPort(at, max(frequencyHz, 1))
	if loss := r.setup.PolarizationLossFactor; loss > 0 {
		p.s21 *= complex(math.Sqrt(loss), 0)
	}
	return p
}

func (r *Range) noisy(value complex128, floor float64) complex128 {
	power := real(value)*real(value) + imag(value)*imag(value)
	sigma := math.Sqrt((floor*floor + traceNoise*traceNoise*power) / 2)
	return value + complex(sigma*r.noise.NormFloat64(), sigma*r.noise.NormFloat64())
}

// ReceivedDBm returns what a receiver reads: the generator through the range, or else an active device.
func (r *Range) ReceivedDBm(frequencyHz float64) float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	var amplitude float64 // in √mW
	switch at := r.stance(); {
	case r.carrier.on && math.Abs(r.carrier.frequencyHz-frequencyHz) <= 1:
		amplitude = throughLoss * math.Pow(10, r.carrier.powerDBm/20) * cmplx.Abs(r.twoPort(at, frequencyHz).s21)
	case r.site.powerDBm != nil:
		amplitude = math.Pow(10, r.site.powerDBm(at, frequencyHz)/20)
	}
	floor := math.Pow(10, noiseDensityDBm/20.0) * math.Sqrt(defaultBandwidthHz)
	return 20 * math.Log10(cmplx.Abs(r.noisy(complex(amplitude, 0), floor)))
}

// Emit sets the generator's carrier.
func (r *Range) Emit(frequencyHz, powerDBm float64, on bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.carrier = carrier{on, frequencyHz, powerDBm}
}

// ThresholdDBm returns the least level that the active device receives. It is NaN if there is no such device.
func (r *Range) ThresholdDBm(frequencyHz float64) float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.site.thresholdDBm == nil {
		return math.NaN()
	}
	return r.site.thresholdDBm(r.stance(), frequencyHz)
}

// Analyzer connects the PNA driver to an emulator that looks at this range. Trace may be nil.
func (r *Range) Analyzer(ctx context.Context, trace io.Writer) (instruments.Analyzer, error) {
	r.mu.Lock()
	server := emulator.NewPNA(emulator.Options{Device: r.Measure, SweepTime: r.perSweep})
	r.mu.Unlock()
	return plugIn(ctx, connect.Analyzer, server, connect.Options{Driver: "auto", Name: "analyzer", Trace: trace})
}

// Receiver connects a spectrum analyser to this range.
func (r *Range) Receiver(ctx context.Context, trace io.Writer) (instruments.Receiver, error) {
	return plugIn(ctx, connect.Receiver, emulator.NewSpectrumAnalyzer(r.ReceivedDBm), connect.Options{Driver: "auto", Name: "receiver", Trace: trace})
}

// Generator connects a signal generator to this range.
func (r *Range) Generator(ctx context.Context, trace io.Writer) (instruments.Generator, error) {
	return plugIn(ctx, connect.Generator, emulator.NewGenerator(r.Emit), connect.Options{Driver: "auto", Name: "generator", Trace: trace})
}

// plugIn joins a driver to its emulator within this process. The emulator ends when the driver closes.
func plugIn[T instruments.Instrument](ctx context.Context, open func(context.Context, connect.Options) (T, error), server emulator.Server, o connect.Options) (T, error) {
	near, far := net.Pipe()
	go func() { _ = server.Serve(far) }()
	o.Conn = near
	instrument, err := open(ctx, o)
	if err != nil {
		_ = near.Close()
	}
	return instrument, err
}
