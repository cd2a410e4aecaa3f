package config

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The models of transmission against distance.
const (
	PolynomialModel = "polynomial"
	WaveModel       = "wave"
)

// The rules that choose an order.
const (
	LeastUncertainty = "least-uncertainty"
	FTest            = "f-test"
	AIC              = "aic"
)

const (
	maxOrder     = 8
	maxDistances = 10_000
	// maxScanReadings bounds a run at about half a gigabyte of S21.
	maxScanReadings = 30_000_000
)

// Extrapolation finds each pair's coupling at infinite distance from a scan.
type Extrapolation struct {
	Model string `toml:"model" oneof:"polynomial wave"`
	Order Order  `toml:"order"`
	// Start, Stop and either Step or Points lay out a scan that is to be measured.
	Start  Metres `toml:"start" min:"0.001" max:"1e4"`
	Stop   Metres `toml:"stop" min:"0.001" max:"1e4"`
	Step   Metres `toml:"step" min:"0.0001"`
	Points int    `toml:"points" min:"4" max:"10000"`
	// DriftCheck repeats the first position after the last. It is true unless the job says otherwise.
	DriftCheck bool `toml:"drift_check"`
	// Aperture sets the span that the polynomial fits. Zero leaves that to the antennas' sizes.
	Aperture Metres `toml:"aperture" is:"positive" max:"1000"`
	// Span "all" makes the polynomial fit every distance, whatever the aperture.
	Span string `toml:"span" oneof:"aperture all"`
	// FitStart and FitStop bound the distances fitted. Zero leaves that end to the model.
	FitStart Metres `toml:"fit_start" is:"positive" max:"1e6"`
	FitStop  Metres `toml:"fit_stop" is:"positive" max:"1e6"`
}

// Order is a fixed highest power of 1/d, or else the rule that chooses one.
type Order struct {
	Fixed int
	Rule  string
}

// UnmarshalText reads a number or the name of a rule.
func (o *Order) UnmarshalText(text []byte) error {
	word := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(string(text))))
	if slices.Contains([]string{LeastUncertainty, FTest, AIC}, word) {
		*o = Order{Rule: word}
		return nil
	}
	number, err := strconv.Atoi(word)
	if err != nil || number < 1 || number > maxOrder {
		return errors.New(`is not an order; write a whole number from 1 to 8, or "least-uncertainty", "f-test" or "aic"`)
	}
	*o = Order{Fixed: number}
	return nil
}

func (e *Extrapolation) validate(j *Job, key string) {
	if e.Model == "" {
		e.Model = PolynomialModel
	}
	if e.Order == (Order{}) {
		e.Order.Rule = LeastUncertainty
	}
	for _, other := range []string{"reflections", "band", "band_plan", "height_scan"} {
		j.require(!j.Has(other), other, "[%s] serves a measurement at one distance; remove it, or remove [extrapolation]", other)
	}
	g := j.Geometry
	j.require(g.Distance == 0, "geometry.distance", "an extrapolation has many distances; remove this one, or remove [extrapolation]")
	j.require((g.TxHeight == 0) == (g.RxHeight == 0), "geometry", "only one height is given; state both tx_height and rx_height, or neither")
	j.require(e.FitStop == 0 || e.FitStop > e.FitStart, key+".fit_stop", "fit_stop (%v) is not beyond fit_start (%v); swap them, or check their units", e.FitStop, e.FitStart)
	j.require(e.Span != "aperture" || e.Aperture > 0 || slices.ContainsFunc(j.Antennas, func(a Antenna) bool { return a.Size > 0 }), key+".span",
		`no aperture is given; add aperture = "30 cm" here, or a size to each [[antenna]]`)
	if e.Model == WaveModel {
		j.require(e.Order.Rule != FTest && e.Order.Rule != AIC, key+".order", `%q chooses the order of the polynomial only; give a number, or "least-uncertainty"`, e.Order.Rule)
		j.require(e.Span != "aperture", key+".span", "the wave model chooses its own span; remove this key, and set fit_start if need be")
		j.require(!g.Metal() || g.TxHeight > 0, "geometry.ground", "the floor ray needs the antennas' heights; add tx_height and rx_height")
	}
	if j.FromFiles() {
		for _, name := range []string{"start", "stop", "step", "points", "drift_check"} {
			j.require(!j.Has(key+"."+name), key+"."+name, "%s lays out a scan to be measured, but this job has [[data]]; remove it, and bound the fit with fit_start and fit_stop", name)
		}
		return
	}
	e.DriftCheck = e.DriftCheck || !j.Has(key+".drift_check")
	e.validateScan(j, key)
}

func (e *Extrapolation) validateScan(j *Job, key string) {
	j.require(e.Start > 0 && e.Stop > 0 && (e.Step > 0 || e.Points > 0), key,
		`a measurement needs its distances; add start = "0.5 m", stop = "3 m" and either step = "1 cm" or points = 12, or name files in [[data]]`)
	j.require(e.Stop > e.Start, key+".stop", "stop (%v) is not beyond start (%v); swap them, or check their units", e.Stop, e.Start)
	j.require(e.Step == 0 || e.Points == 0, key+".points", "step and points both set the distances; keep one of them")
	count := float64(e.Points)
	if e.Step > 0 {
		steps := float64((e.Stop - e.Start) / e.Step)
		count = math.Round(steps) + 1
		j.require(count <= maxDistances, key+".step", "a step of %v makes %.0f distances, and the most is %d; use a larger step", e.Step, count, maxDistances)
		j.require(math.Abs(steps-math.Round(steps)) < 1e-6, key+".step",
			"a step of %v does not end on %v; set stop to %v", e.Step, e.Stop, e.Start+Metres(math.Floor(steps))*e.Step)
	}
	j.require(count*float64(j.Frequency.Points) <= maxScanReadings, key,
		"%.0f distances of %d frequencies are over %d readings; use fewer of either", count, j.Frequency.Points, maxScanReadings)
}
