// Package correction keeps error corrections that are made on the host: how
// one is measured and stored, when it may be used, and what it does to a raw sweep.
package correction

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"antcal/compute/curve"
	"antcal/compute/solt"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/plan"
)

// Kind is how much a correction removes.
type Kind string

// The kinds of correction.
const (
	Response Kind = "response"
	Enhanced Kind = "enhanced"
	Full     Kind = "full"
)

// Kinds lists the kinds, the simplest first.
var Kinds = []Kind{Response, Enhanced, Full}

// Words names the kind in prose.
func (k Kind) Words() string {
	return map[Kind]string{Response: "through response", Enhanced: "enhanced response", Full: "twelve terms"}[k]
}

// StaleAfter is the age beyond which a correction draws a warning, unless a maximum age is stated.
const StaleAfter = 24 * time.Hour

// The bounds on Between, as shares of the signal.
const (
	noticeableBetween = 0.012 // 0.1 dB
	unusableBetween   = 0.06  // 0.5 dB
)

// Header is all of a correction but its terms.
type Header struct {
	Name    string    `json:"name"`
	Kind    Kind      `json:"kind"`
	Created time.Time `json:"created"`
	// Simulated is true if the bench was.
	Simulated bool                 `json:"simulated"`
	Analyzer  instruments.Identity `json:"-"`
	Settings
	// Overruled lists the standards that were taken although they looked wrong.
	Overruled []string `json:"overruled,omitempty"`
	// Between is nil if the through was not measured between the points.
	Between     *Misfit   `json:"between,omitempty"`
	FrequencyHz []float64 `json:"frequency_hz"`
}

// Settings are how a correction was measured, so that it can be made again.
type Settings struct {
	Segments []instruments.Stimulus `json:"segments"`
	// Kit is nil for ideal standards.
	Kit       *KitFile `json:"kit,omitempty"`
	Isolation bool     `json:"isolation"`
}

// Band words the band that was asked for.
func (s Settings) Band() string {
	return band([]float64{s.Segments[0].StartHz, s.Segments[len(s.Segments)-1].StopHz})
}

// KitFile is a copy of a kit's definitions.
type KitFile struct {
	File string `json:"file"`
	Text string `json:"text"`
}

// Misfit is how far the corrected through is from its definition, as a share of the signal.
type Misfit struct {
	Typical float64 `json:"typical"`
	Worst   float64 `json:"worst"`
}

// WorstDB is the most that the worst misfit can add to a level.
func (m Misfit) WorstDB() float64 { return 20 * math.Log10(1+m.Worst) }

// Correction is the error terms of one analyser with its cables.
type Correction struct {
	Header
	// forward has terms for each frequency, and so has reverse if the kind is Full.
	forward, reverse []solt.Terms
}

// refusal is the user's to mend.
type refusal struct{ error }

func (refusal) BadInput() {}

func (r refusal) Unwrap() error { return r.error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// errTwice refuses a sweep that the analyser has corrected already.
var errTwice error = refusal{errors.New("the analyser's own correction is on, and its sweeps would be corrected twice; " +
	"turn it off at the analyser, or use no correction on the host")}

// Band words the calibrated band.
func (h Header) Band() string { return band(h.FrequencyHz) }

func band(frequencyHz []float64) string {
	return fmt.Sprintf("%v to %v", config.Hertz(frequencyHz[0]), config.Hertz(frequencyHz[len(frequencyHz)-1]))
}

// Named words an analyser's identity.
func Named(id instruments.Identity) string {
	return strings.Join(strings.Fields(id.Maker+" "+id.Model+" "+id.Serial), " ")
}

// Age words a length of time.
func Age(age time.Duration) string {
	switch {
	case age < time.Minute:
		return fmt.Sprintf("%.0f s", age.Seconds())
	case age < 2*time.Hour:
		return fmt.Sprintf("%.0f min", age.Minutes())
	case age < 72*time.Hour:
		return fmt.Sprintf("%.1f h", age.Hours())
	}
	return fmt.Sprintf("%.0f days", age.Hours()/24)
}

// Describe says which correction this is, and how old at a moment.
func (h Header) Describe(now time.Time) string {
	return fmt.Sprintf("%s: %s, %s, made %s, %s old", h.Name, h.Kind.Words(), h.Band(),
		h.Created.UTC().Format("2006-01-02 15:04 UTC"), Age(now.Sub(h.Created)))
}

func (h Header) again() string { return "make it again with: antcal correct " + h.Name }

// MaxAge returns the strictest of the stated ages, or zero if none is stated.
func MaxAge(choices ...config.CorrectionChoice) (strictest time.Duration) {
	for _, c := range choices {
		if age := time.Duration(float64(c.CorrectionMaxAge) * float64(time.Second)); age > 0 && (strictest == 0 || age < strictest) {
			strictest = age
		}
	}
	return strictest
}

// Admit refuses a correction that is too old, or that belongs to the other side of simulated and real.
func (h Header) Admit(now time.Time, maxAge time.Duration, simulatedBench bool) error {
	const clockSlack = 5 * time.Minute
	switch age := now.Sub(h.Created); {
	case h.Simulated && !simulatedBench:
		return refusef("the correction %q was made on a simulated bench, and this one is real; %s", h.Name, h.again())
	case !h.Simulated && simulatedBench:
		return refusef("the correction %q was made on a real bench, and this one is simulated; make one under another name", h.Name)
	case maxAge > 0 && age < -clockSlack:
		return refusef("the correction %q is dated %s ahead, so its age is not known; set the clock, or %s", h.Name, Age(-age), h.again())
	case maxAge > 0 && age > maxAge:
		return refusef("the correction %q is %s old, and correction_max_age allows %s; %s", h.Name, Age(age), Age(maxAge), h.again())
	}
	return nil
}

// AdmitAnalyzer refuses any analyser but the correction's own. Firmware counts only where there is no serial number.
func (h Header) AdmitAnalyzer(id instruments.Identity) error {
	own := h.Analyzer
	if own.Maker == id.Maker && own.Model == id.Model && own.Serial == id.Serial && (id.Serial != "" || own.Firmware == id.Firmware) {
		return nil
	}
	return refusef("the correction %q belongs to %s (firmware %s), but this is %s (firmware %s); connect that analyser, or make a correction for this one with antcal correct",
		h.Name, Named(own), own.Firmware, Named(id), id.Firmware)
}

// ask returns the stimulus whose sweep a correction of this kind needs.
func (k Kind) ask(s instruments.Stimulus) instruments.Stimulus {
	s.Raw, s.Reflection, s.Reverse = true, s.Reflection || k != Response, s.Reverse || k == Full
	return s
}

// Fit returns the plan with the raw sweeps that the correction needs, or says why it cannot serve the plan.
func (c *Correction) Fit(p plan.Plan) (plan.Plan, error) {
	p.Steps = slices.Clone(p.Steps)
	var checked []instruments.Stimulus
	for i, step := range p.Steps {
		if step.Reading != plan.Network {
			continue
		}
		if !slices.Equal(step.Segments, checked) {
			for _, s := range step.Segments {
				if s.ReceivePort > 2 {
					return p, refusef("the job uses port %d, but the correction %q is of ports 1 and 2; use the analyser's own correction", s.ReceivePort, c.Name)
				}
				if err := c.serves(s.Frequencies()); err != nil {
					return p, err
				}
			}
		}
		checked, p.Steps[i].Segments = step.Segments, curve.Map(step.Segments, c.Kind.ask)
	}
	return p, nil
}

// roundingHz bounds how far from the frequency asked for an analyser sweeps:
// one that steps in whole hertz gathers up to a hertz at each point.
const roundingHz = 1024

// snap returns the frequencies with those that the analyser has only rounded put on the correction's own.
func (c *Correction) snap(frequencyHz []float64) (snapped []float64, between bool) {
	snapped = slices.Clone(frequencyHz)
	for i, f := range frequencyHz {
		if own := c.FrequencyHz[curve.Nearest(c.FrequencyHz, f)]; math.Abs(own-f) <= min(roundingHz, max(1, 1e-3*f)) {
			snapped[i] = own
		} else {
			between = true
		}
	}
	return snapped, between
}

func (c *Correction) covers(snapped []float64) error {
	if len(snapped) > 0 && (!curve.Covers(c.FrequencyHz, snapped[0]) || !curve.Covers(c.FrequencyHz, snapped[len(snapped)-1])) {
		return refusef("the correction %q covers %s, but the sweep is from %s; narrow the job's band, or %s --job JOB", c.Name, c.Band(), band(snapped), c.again())
	}
	return nil
}

func (c *Correction) serves(frequencyHz []float64) error {
	snapped, between := c.snap(frequencyHz)
	if err := c.covers(snapped); err != nil {
		return err
	}
	if between && c.Coarse() {
		return refusef("the correction %q holds only at its own %d frequencies, and the job has others; %s --job JOB, or with more --points", c.Name, len(c.FrequencyHz), c.again())
	}
	return nil
}

// Coarse reports whether the terms cannot be interpolated.
func (h Header) Coarse() bool { return h.Between == nil || h.Between.Typical > unusableBetween }

// Warnings says what is doubtful about using the correction for a plan at a moment.
func (c *Correction) Warnings(p plan.Plan, now time.Time, maxAge time.Duration) (warnings []string) {
	if age := now.Sub(c.Created); maxAge > 0 && age > maxAge || maxAge == 0 && age > StaleAfter {
		warnings = append(warnings, fmt.Sprintf("the correction %q is stale, at %s old: analysers and cables drift; %s", c.Name, Age(age), c.again()))
	}
	if len(c.Overruled) > 0 {
		warnings = append(warnings, fmt.Sprintf("the correction %q was made with standards that looked wrong: %s", c.Name, strings.Join(c.Overruled, ", ")))
	}
	if c.Between != nil && c.Between.Worst > noticeableBetween && c.interpolates(p) {
		warnings = append(warnings, fmt.Sprintf("the correction %q is interpolated, and between its points its through was off by up to %.2f dB; %s --job JOB",
			c.Name, c.Between.WorstDB(), c.again()))
	}
	return append(warnings, c.mismatchLeft()...)
}

// LoadMismatchStandardDB is the standard uncertainty that the kind leaves in S21, at its frequencies.
// It is nil for twelve terms, which leave none, and for a through response, which cannot tell.
func (c *Correction) LoadMismatchStandardDB() []float64 {
	if c.Kind != Enhanced {
		return nil
	}
	return curve.Map(c.forward, solt.Terms.LoadMismatchStandardDB)
}

// mismatchLeft says what the kind does not remove.
func (c *Correction) mismatchLeft() []string {
	const reflectionAtVSWR2, noticeableDB = 1.0 / 3, 0.1
	const advice = "put a 6 to 10 dB attenuator at the end of %s cable and correct again"
	worstDB := func(reflection float64) float64 {
		return slices.Max(curve.Map(c.forward, func(t solt.Terms) float64 { return t.LoadMismatchDB(reflection) }))
	}
	switch {
	case c.Kind == Response:
		return []string{fmt.Sprintf("a through response leaves the mismatch of both ports in the result; "+advice+", or count it under [[uncertainty]]", "each")}
	case c.Kind == Enhanced && worstDB(1) > noticeableDB:
		return []string{fmt.Sprintf("enhanced response leaves port 2's mismatch, up to %.2f dB in S21 with an antenna of VSWR 2 and %.2f dB with any; to lower the uncertainty, "+advice,
			worstDB(reflectionAtVSWR2), worstDB(1), "port 2's")}
	}
	return nil
}

func (c *Correction) interpolates(p plan.Plan) bool {
	seen := map[instruments.Stimulus]bool{}
	for _, step := range p.Steps {
		for _, s := range step.Segments {
			if step.Reading != plan.Network || seen[s] {
				continue
			}
			if _, between := c.snap(s.Frequencies()); between {
				return true
			}
			seen[s] = true
		}
	}
	return false
}

// admits refuses a sweep that is not what a correction of this kind needs.
func (k Kind) admits(t instruments.Trace, reverse bool) error {
	switch {
	case t.Correction == instruments.CorrectionOn:
		return errTwice
	case t.Scalar || t.S21 == nil || k != Response && t.S11 == nil:
		return refusef("the analyser gave no complex S11 and S21, which %s needs", k.Words())
	case reverse && k == Full && (t.S12 == nil || t.S22 == nil):
		return refusef("the analyser does not drive port 2, which twelve terms need; use the kind enhanced")
	}
	return nil
}

// AdmitSweep refuses a sweep that could not be corrected later.
func (c *Correction) AdmitSweep(t instruments.Trace, s instruments.Stimulus) error {
	snapped, _ := c.snap(t.FrequencyHz)
	return errors.Join(c.Kind.admits(t, s.Reverse), c.covers(snapped))
}
