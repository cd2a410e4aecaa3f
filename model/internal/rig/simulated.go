package rig

import (
	"context"
	"io"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/sim"
	"antcal/model/internal/method"
	"antcal/model/internal/plan"
)

// The pace of a simulated run that is watched. Half its time goes to sweeps and half to moves.
const (
	simRunTime     = 50 * time.Second
	simLongestRead = 2 * time.Second
	// simLongestScanPart bounds a scan's moves and its sweeps.
	simLongestScanPart = 300 * time.Millisecond
)

func simulatedRig(job *config.Job, p plan.Plan, paced bool, trace io.Writer) (*Rig, error) {
	bench, err := sim.New(method.SimSetup(job), paced)
	if err != nil {
		return nil, err
	}
	r, n := &Rig{}, needsOf(p)
	if n.readings[plan.Network] {
		r.Devices = append(r.Devices, &Device{Role: Analyzer, Open: func(ctx context.Context) (instruments.Instrument, error) {
			return bench.Analyzer(ctx, trace)
		}})
	}
	if n.readings[plan.Scalar] {
		r.Devices = append(r.Devices, &Device{Role: Generator, Open: func(ctx context.Context) (instruments.Instrument, error) {
			return bench.Generator(ctx, trace)
		}})
	}
	if n.readings[plan.Power] || n.readings[plan.Scalar] {
		r.Devices = append(r.Devices, &Device{Role: Receiver, Open: func(ctx context.Context) (instruments.Instrument, error) {
			return bench.Receiver(ctx, trace)
		}})
	}
	for _, name := range n.axes {
		if axis, motorised := bench.Axis(name); motorised {
			r.Devices = append(r.Devices, simulatedAxis(name, axis))
		}
	}
	r.Threshold = func(ctx context.Context, _ plan.Step, frequencyHz float64) (float64, error) {
		return bench.ThresholdDBm(frequencyHz), ctx.Err()
	}
	r.Stage = func(request Request) {
		bench.Mount(sim.Scene(request.Scene))
		for _, position := range request.Axes {
			if !r.Motorised(position.Axis) {
				bench.Place(position.Axis, position.Value)
			}
		}
		bench.Seed(request.Index, request.Take)
	}
	perSweep, perMove, total := simulatedPace(p)
	bench.Pace(perSweep, perMove)
	if r.SimulatedTime = total; !paced {
		r.SimulatedTime = time.Duration(len(p.Steps)) * time.Millisecond
	}
	return r, nil
}

func simulatedPace(p plan.Plan) (perSweep, perMove, total time.Duration) {
	sweeps, moves, longest := 1, 0, simLongestRead
	for _, step := range p.Steps {
		if len(step.Axes) > 0 {
			moves, longest = moves+1, simLongestScanPart
		}
		for _, segment := range step.Segments {
			sweeps += max(segment.Averages, 1)
		}
	}
	steps := time.Duration(max(len(p.Steps), 1))
	sweeping, perMove := min(simRunTime/2, steps*longest), min(simRunTime/2/steps, simLongestScanPart)
	return sweeping / time.Duration(sweeps), perMove, sweeping + time.Duration(moves)*perMove
}

func simulatedAxis(name string, axis instruments.Axis) *Device {
	motion := DefaultMotion(name)
	// A simulated motor starts at once and stops dead on its target.
	motion.Steady, motion.StartLag = 0, 0
	return &Device{Role: name, Motion: motion, Open: func(context.Context) (instruments.Instrument, error) { return axis, nil }}
}
