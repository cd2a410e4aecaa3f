package pattern

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/sphere"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// What a run may hold. A 1° sphere in two polarizations has 130,000 sweeps.
const (
	mostSweeps   = 300_000
	mostSegments = 2_000_000
	mostValues   = 100_000_000
)

// planner writes the steps of one job.
type planner struct {
	plan.Plan
	job      *config.Job
	segments []instruments.Stimulus
	// variants holds the segments as the steps use them, so that steps share them.
	variants map[variant][]instruments.Stimulus
}

type variant struct{ secondPort, reflection bool }

func makePlan(in analysis.Input) (plan.Plan, view.Page, error) {
	job := in.Job
	segments, err := analysis.Segments(job, job.Frequency, false)
	if err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	tested := slices.DeleteFunc(slices.Clone(job.Antennas), func(a config.Antenna) bool { return a.Name == referenceName(job) })
	gridHz := analysis.Grid(segments)
	if err := checkJob(in, len(tested), len(segments), gridHz); err != nil {
		return plan.Plan{}, view.Page{}, err
	}
	p := planner{job: job, segments: segments, variants: map[variant][]instruments.Stimulus{}}
	var stops []sphere.Direction
	if len(tested) > 0 {
		stops = route(job.Pattern)
	}
	for repeat := range job.Repeats {
		if job.Reference != nil {
			p.calibrate(repeat)
		}
		for _, antenna := range tested {
			p.scan(sweep.Label{Tx: antenna.Name, Repeat: repeat}, stops)
		}
	}
	return p.Plan, outlook(job, tested, stops, gridHz), nil
}

// checkJob refuses, before anything is measured, what the analysis would refuse afterwards.
func checkJob(in analysis.Input, tested, segments int, gridHz []float64) error {
	job, p := in.Job, in.Job.Pattern
	sweeps := stopsAtMost(p) * float64(len(plannedPolarizations(p))*tested*job.Repeats)
	switch {
	case len(job.Antennas) == 0:
		return job.Errorf("antenna", `nothing is named to be measured; add an [[antenna]] section with name = "…"`)
	case sweeps > mostSweeps || sweeps*float64(segments) > mostSegments || sweeps*float64(len(gridHz)) > mostValues:
		return job.Errorf("pattern.step", "the scan makes about %.0f sweeps of %d frequencies, more than a run can hold; use a larger step or fewer frequencies", sweeps, len(gridHz))
	case p.Net() && p.VSWR == 0 && (p.Measure != "gain" || in.ScalarBench):
		return job.Errorf("pattern.power", "net power needs the antenna's mismatch, which only a network analyser measures; add its vswr")
	case p.Net() && p.VSWR == 0 && job.Range.AmplifierGain != nil:
		return job.Errorf("pattern.power", "the antenna's mismatch cannot be measured through an amplifier; add its vswr")
	}
	k := plannedKind(p)
	if tested == 0 {
		k = transmission
	}
	if err := checkKeys(job, []kind{k}); err != nil || in.Files == nil {
		return err
	}
	if job.Reference != nil {
		if _, err := analysis.Certified(in, gridHz); err != nil {
			return err
		}
		if _, err := statedReferenceMismatch(in, gridHz); err != nil && in.ScalarBench {
			return err
		}
		_, _, err := chains(in, gridHz)
		if err == nil {
			_, err = namedModel(in)
		}
		return err
	}
	if _, err := calibrate(in, nil, &scan{kind: k, gridHz: gridHz, polarizations: plannedPolarizations(p), distanceM: float64(job.Geometry.Distance)}); err != nil {
		return err
	}
	_, err := namedModel(in)
	return err
}

func plannedKind(p config.PatternScan) kind {
	switch p.Measure {
	case "power":
		return radiatedPower
	case "sensitivity":
		return sensitivity
	}
	return transmission
}

func (p *planner) mount(label sweep.Label, title, prompt, change string) {
	if label.Repeat > 0 {
		title += fmt.Sprintf(", repeat %d", label.Repeat+1)
	}
	switch settings := p.job.Pattern; {
	case settings.Polarization == "port":
		prompt += fmt.Sprintf(" The probe's theta output goes to port 2, and its phi output to port %d.", settings.PhiPort)
	case !switched(settings):
		prompt += " The probe's polarization is theta at 0 deg, and phi at 90 deg."
	}
	p.Mountings = append(p.Mountings, plan.Mounting{
		Title: title, Prompt: prompt, Change: change,
		Scene: plan.Scene{Tx: label.Tx, Rx: "probe", DistanceM: float64(p.job.Geometry.Distance)},
	})
}

// add appends a step at the positioner's angles. The reflection does not change with them, so it is taken once.
func (p *planner) add(label sweep.Label, at sphere.Direction, reading plan.Reading, reflection bool) {
	settings := p.job.Pattern
	turntableDeg, rollDeg := at.ThetaDeg, at.PhiDeg
	if settings.Turntable == phi {
		turntableDeg, rollDeg = rollDeg, turntableDeg
	}
	axes := append(make([]plan.Position, 0, 3), plan.Position{Axis: plan.Azimuth, Value: turntableDeg})
	if settings.Scan != "cut" {
		axes = append(axes, plan.Position{Axis: plan.Roll, Value: rollDeg})
	}
	v := variant{settings.Polarization == "port" && label.Polarization == phi, reflection}
	if settings.Polarization != "port" {
		axes = append(axes, plan.Position{Axis: plan.Polarization})
		if label.Polarization == phi {
			axes[len(axes)-1].Value = 90
		}
	}
	if p.variants[v] == nil {
		p.variants[v] = curve.Map(p.segments, func(s instruments.Stimulus) instruments.Stimulus {
			if s.Reflection = s.Reflection || v.reflection; v.secondPort {
				s.ReceivePort = settings.PhiPort
			}
			return s
		})
	}
	p.Steps = append(p.Steps, plan.Step{Mounting: len(p.Mountings) - 1, Axes: axes, Reading: reading, Segments: p.variants[v], Label: label})
}

func (p *planner) calibrate(repeat int) {
	job := p.job
	for i, polarization := range plannedPolarizations(job.Pattern) {
		label := sweep.Label{Tx: job.Reference.Antenna, Repeat: repeat, Place: sweep.Place{Polarization: polarization}}
		prompt := fmt.Sprintf("Mount the reference %s at the centre of the positioner, so that at 0 deg it points at the probe%s, parallel to the probe's %s polarization. Connect it to the source.",
			label.Tx, p.away(), polarization)
		change := ""
		if i > 0 {
			change = fmt.Sprintf("Turn %s by 90 deg about the line of sight, parallel to the probe's %s polarization.", label.Tx, polarization)
		}
		p.mount(label, "range, "+polarization, prompt, change)
		p.add(label, sphere.Direction{}, plan.Network, job.Range.ReferenceGain == "net" && job.Range.ReferenceVSWR == 0)
	}
}

func (p *planner) away() string {
	if p.job.Geometry.Distance == 0 {
		return ""
	}
	return ", " + p.job.Geometry.Distance.String() + " away"
}

func (p *planner) scan(label sweep.Label, stops []sphere.Direction) {
	settings := p.job.Pattern
	reading, connection := plan.Network, "Connect it to the source."
	switch plannedKind(settings) {
	case radiatedPower:
		reading, connection = plan.Power, "Connect the probe to the receiver, and set the device transmitting."
	case sensitivity:
		reading, connection = plan.Threshold, "Connect the probe to the tester, and set the device receiving."
	}
	p.mount(label, label.Tx, fmt.Sprintf("Mount %s at the centre of the positioner%s, %s. %s", label.Tx, p.away(), attitude(settings), connection), "")
	reflection := settings.Net() && settings.VSWR == 0
	take := func(at sphere.Direction, polarization string) {
		d := at.Canonical()
		label.Place = sweep.Place{Has: sweep.Theta | sweep.Phi, ThetaDeg: d.ThetaDeg, PhiDeg: d.PhiDeg, Polarization: polarization}
		p.add(label, at, reading, reflection)
		reflection = false
	}
	polarizations := plannedPolarizations(settings)
	if settings.Polarization == "pass" {
		for _, at := range stops {
			take(at, theta)
		}
		for _, at := range slices.Backward(stops) {
			take(at, phi)
		}
		return
	}
	for _, at := range stops {
		for _, polarization := range polarizations {
			take(at, polarization)
		}
		if switched(settings) {
			slices.Reverse(polarizations) // the next stop begins with the one that is set
		}
	}
}

// attitude words how the antenna's own axes lie on the positioner.
func attitude(p config.PatternScan) string {
	switch {
	case p.Theta != nil:
		return fmt.Sprintf("with its z axis along the turntable's, and the probe at theta = %g deg and, at azimuth 0, at phi = 0", float64(*p.Theta))
	case p.Phi != nil:
		return fmt.Sprintf("with its plane phi = %g deg level, and its z axis pointing at the probe at azimuth 0", float64(*p.Phi))
	case p.Turntable == phi:
		return "with its z axis along the turntable's, and its x axis towards the probe's arc at azimuth 0"
	}
	return "with its z axis along the roll axis and pointing at the probe at azimuth 0, and its x axis level at roll 0"
}

// outlook says what the job alone shows of the grid and of the range.
func outlook(job *config.Job, tested []config.Antenna, stops []sphere.Direction, gridHz []float64) view.Page {
	var page view.Page
	p := job.Pattern
	for _, a := range job.Antennas {
		page.Warnings = append(page.Warnings, rangeLength(a.Name, float64(job.Geometry.Distance), gridHz, func(int) float64 { return float64(a.Size) })...)
	}
	if len(tested) == 0 {
		page.Facts = []view.Fact{{Name: "scan", Value: "none: the range alone is calibrated"}}
		return page
	}
	stepDeg := float64(max(p.ThetaStep, p.PhiStep))
	page.Facts = []view.Fact{{Name: "scan", Value: fmt.Sprintf("%s, %d directions, %g deg steps", p.Scan, len(stops), stepDeg)}}
	for _, a := range tested {
		finestDeg := func(i int) float64 { return sphere.FinestDetailDeg(float64(a.Size), gain.Wavelength(gridHz[i])) }
		if where := analysis.Where(gridHz, func(i int) bool { return stepDeg > finestDeg(i) }); where != "" {
			page.Warnings = append(page.Warnings, fmt.Sprintf("steps of %g deg may be too coarse for %s %s; an antenna of %v needs %.2g deg or less",
				stepDeg, a.Name, where, a.Size, finestDeg(len(gridHz)-1)))
		}
	}
	if capDeg := 180 - math.Floor(float64(p.ThetaMax/p.ThetaStep)+1e-9)*float64(p.ThetaStep); p.Scan != "cut" && capDeg > float64(p.ThetaStep) {
		page.Warnings = append(page.Warnings, missingCap(tested[0].Name, capDeg, 180))
	}
	calibrated := job.Reference != nil || job.Range.Calibration != ""
	switch {
	case !calibrated && job.Range.ProbeGain == nil:
		page.Warnings = append(page.Warnings, noCalibration)
	case calibrated && p.Measure != "gain" && job.Range.RxCableLoss == nil:
		page.Warnings = append(page.Warnings,
			`a cable from the probe that the range calibration does not hold lowers every figure; give its loss as rx_cable_loss under [range], or "0 dB" if there is none`)
	}
	return page
}
