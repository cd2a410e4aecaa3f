package wires

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/dipole"
	"antcal/model/internal/analysis"
	"antcal/model/internal/datafile"
)

// Balun is a dipole's balun on a grid.
type Balun struct {
	S []dipole.TwoPort
	// delayRad is near the phase of S12, unwrapped on the file's own grid, which may be the finer.
	delayRad []float64
	Warnings []string
}

type balunFile struct {
	frequencyHz, phaseRad []float64
	s                     []dipole.TwoPort
}

// Balun interpolates the dipole's balun, and never extrapolates. With no file it is a direct connection.
func (w Wire) Balun(in analysis.Input, gridHz []float64) (Balun, error) {
	if !w.HasBalun() {
		return Balun{S: slices.Repeat([]dipole.TwoPort{dipole.Through()}, len(gridHz)), delayRad: make([]float64, len(gridHz))}, nil
	}
	key := analysis.Key("dipole", w.index, w.balunKey)
	file, err := analysis.Cached(in, key, nil, func() (balunFile, error) { return w.readBalun(in, key) })
	if err != nil {
		return Balun{}, err
	}
	known, start, stop := file.frequencyHz, gridHz[0], gridHz[len(gridHz)-1]
	if !curve.Covers(known, start) || !curve.Covers(known, stop) {
		return Balun{}, w.job.Errorf(key, "%s covers %s, but the job needs %s, and a balun is never extrapolated; narrow [frequency], or measure the balun again",
			w.balunFile, analysis.Span(known[0], known[len(known)-1]), analysis.Span(start, stop))
	}
	b := Balun{S: dipole.Interpolate(known, file.s, gridHz), delayRad: curve.Interpolate(known, file.phaseRad, gridHz)}
	if where := analysis.Where(gridHz, func(i int) bool { return !(cmplx.Abs(b.S[i].S21*b.S[i].S12) > 1e-12) }); where != "" {
		return Balun{}, w.job.Errorf(key, "%s passes nothing one way or both %s; measure all its S-parameters, with port 1 as the connector", w.balunFile, where)
	}
	between := slices.ContainsFunc(gridHz, func(f float64) bool { return !curve.Same(known[curve.Nearest(known, f)], f) })
	if step, i := curve.LargestStep(file.phaseRad); between && step > math.Pi/2 {
		b.Warnings = append(b.Warnings, fmt.Sprintf("%s turns by %.0f° in one step at %s, so its interpolation is unsure; measure it with more points",
			w.balunFile, step*180/math.Pi, analysis.Hz(known[i])))
	}
	if where := analysis.Where(gridHz, func(i int) bool { return math.Hypot(cmplx.Abs(b.S[i].S11), cmplx.Abs(b.S[i].S21)) > 1.02 }); where != "" {
		b.Warnings = append(b.Warnings, fmt.Sprintf("%s gives out more power than it takes %s; check the analyser's correction and the file's format", w.balunFile, where))
	}
	// Between the points of a coarse file the phase may have turned either way.
	switch step, _ := curve.LargestStep(file.phaseRad); {
	case len(known) > 2 && step == 0 && slices.ContainsFunc(file.s, func(p dipole.TwoPort) bool { return p.S22 != 0 }):
		b.Warnings = append(b.Warnings, w.balunFile+" has one phase throughout, but its mismatch with the dipole depends on the phase; export it with its phases")
	case step < math.Pi/2 && file.phaseRad[len(known)-1]-file.phaseRad[0] > math.Pi/4:
		b.Warnings = append(b.Warnings, w.balunFile+" has a phase that rises with frequency, where a balun's falls; check the sign of its phases, and the analyser's correction")
	}
	return b, nil
}

func (w Wire) readBalun(in analysis.Input, key string) (file balunFile, err error) {
	data, err := in.Files(w.balunFile)
	if err != nil {
		return file, w.job.Errorf(key, "%v", err)
	}
	network, err := datafile.ReadNetwork(w.balunFile, data, datafile.Options{Ports: w.job.Dipoles[w.index].BalunPorts})
	if err != nil {
		return file, err
	}
	file.frequencyHz, file.s = network.FrequencyHz, make([]dipole.TwoPort, len(network.S))
	for i, matrix := range network.S {
		if file.s[i], err = dipole.Balun(matrix); err != nil {
			return file, w.job.Errorf(key, "%s: %v; name another file, or pick its ports with balun_ports, the connector first", w.balunFile, err)
		}
	}
	file.phaseRad = curve.Unwrap(curve.Map(file.s, func(p dipole.TwoPort) float64 { return cmplx.Phase(p.S12) }))
	return file, nil
}
