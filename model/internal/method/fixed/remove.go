package fixed

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"antcal/compute/curve"
	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/compute/uncertainty"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

// finish removes the reflections, and works out the coupling with its budget.
func (m *measured) finish() error {
	s21 := analysis.Pick(m.wide.S21, m.rows)
	// The noise shows best where the echoes' ripple is gone, and in the whole sweep.
	quiet, noiseShare := m.wide.S21, curve.Constant(len(m.rows), 1)
	if m.fit != nil {
		quiet = m.fit.Direct
	}
	var placementDB []float64
	switch m.setting.Removal() {
	case config.RemoveAbsorber:
		s21 = slices.Clone(s21)
		for i, b := range m.blocked {
			s21[i] -= b
		}
		left := sweep.Sweep{Source: m.Source + ", less its blocked sweep"}
		left.FrequencyHz, left.S21 = m.FrequencyHz, s21
		if err := analysis.RequireTransmission(&left); err != nil {
			return err
		}
		noiseShare = curve.Constant(len(m.rows), math.Sqrt2)
	case config.RemoveEchoFit:
		s21 = analysis.Pick(m.fit.Steady, m.rows)
		// The smooth response takes up about as much noise as a gate that ends before the first echo.
		smoothShare := math.Sqrt(min(m.setting.firstEchoS()*stepOf(m.wide.FrequencyHz), 1))
		noiseShare = curve.Map(analysis.Pick(m.fit.Kept, m.rows), func(kept float64) float64 { return max(kept, smoothShare) })
	case config.RemoveGate:
		if err := m.placeGate(); err != nil {
			return err
		}
		gating := room.NewGating(*m.fit)
		s21, placementDB = analysis.Pick(gating.Apply(m.gate), m.rows), analysis.Pick(gating.PlacementDB(m.gate), m.rows)
		noiseShare = curve.Constant(len(m.rows), math.Sqrt((m.gate.BeforeS+m.gate.AfterS)*stepOf(m.wide.FrequencyHz)))
	}
	m.levelDB = curve.Map(s21, gain.AmplitudeDB)
	for i, f := range m.FrequencyHz {
		m.ProductDB = append(m.ProductDB, gain.ProductDB(s21[i], m.DistanceM, f))
	}
	if !m.scalar {
		m.PhaseRad = gain.ProductPhase(s21, m.DistanceM, m.FrequencyHz)
	}
	if noiseDB, dof := uncertainty.TraceNoise(quiet); noiseDB != nil {
		for i, row := range m.rows {
			m.noiseDB = append(m.noiseDB, noiseShare[i]*noiseDB[row])
		}
		m.Terms = append(m.Terms, analysis.Term{Name: "noise", StandardDB: m.noiseDB, Dof: curve.Constant(len(m.rows), dof)})
	}
	m.addReflectionTerms()
	if placementDB != nil {
		m.Terms = append(m.Terms, bounded("gate placement", placementDB))
	}
	m.addNearFieldTerm()
	return nil
}

func stepOf(gridHz []float64) float64 { return spanOf(gridHz) / float64(len(gridHz)-1) }

func spanOf(gridHz []float64) float64 { return gridHz[len(gridHz)-1] - gridHz[0] }

// notable is the amplitude from which an echo matters by itself: 0.09 dB of ripple.
const notable = 0.01

// placeGate puts the corners halfway to the first echo, unless the job places them.
func (m *measured) placeGate() error {
	spanHz, periodS := spanOf(m.wide.FrequencyHz), 1/stepOf(m.wide.FrequencyHz)
	firstS := periodS / 4
	for _, e := range m.fit.Echoes {
		if e.Floor || e.Level(m.rows) > notable {
			firstS = min(firstS, e.DelayS)
		}
	}
	r, halfS := m.setting.Reflections, max(firstS, 1/spanHz)/2
	m.gate = room.Gate{BeforeS: cmp.Or(float64(r.GateBefore), halfS), AfterS: cmp.Or(float64(r.GateAfter), halfS)}
	key := "reflections.gate_after"
	if r.GateAfter == 0 {
		key = "reflections.gate_before"
	}
	shortestS, longestS := m.gateLimits()
	switch {
	case min(m.gate.BeforeS, m.gate.AfterS) < shortestS:
		return m.setting.Errorf(key, "%s spans %s, so its pulse is wider than this gate; make gate_before and gate_after %s or more, or sweep wider",
			m.Source, roughHz(spanHz), nanoseconds(1.01*shortestS))
	case max(m.gate.BeforeS, m.gate.AfterS) > longestS:
		return m.setting.Errorf(key, "the time response of %s repeats every %s, so this gate would alias; make gate_before and gate_after %s or less, or use more points",
			m.Source, nanoseconds(periodS), nanoseconds(0.99*longestS))
	}
	for _, e := range m.fit.Echoes {
		if e.Level(m.rows)*m.gate.Pass(e.DelayS) > notable {
			m.advice = append(m.advice, fmt.Sprintf("the gate lets the echo at %s through; shorten gate_after, or remove it", nanoseconds(e.DelayS)))
			break
		}
	}
	return nil
}

// gateLimits returns how near to the pulse a corner may lie, and how far from it.
func (m *measured) gateLimits() (shortestS, longestS float64) {
	return 0.4 / spanOf(m.wide.FrequencyHz), 0.25 / stepOf(m.wide.FrequencyHz)
}

const residualTerm, unresolvedTerm = "residual reflections", "unresolved echoes"

// leakDB is what 5 % of the direct ray does by getting round an absorber. Joseph
// and Martens computed a sixth for a small metal plate, and 1/140 for a large absorber.
const leakDB = 0.3

// addUnfittedTerms serves a sweep without phase or with few points. What the data cannot show comes from the geometry.
func (m *measured) addUnfittedTerms() {
	prior, enough := m.setting.prior(), len(m.wide.S21) >= room.FewestPoints
	if enough && (inRoom(m.setting.Job) || m.setting.hasFloor()) {
		m.residualDB = analysis.Pick(room.RippleDB(m.wide, min(prior.EarliestS, m.setting.firstEchoS())), m.rows)
		m.Terms = append(m.Terms, analysis.Term{Name: residualTerm, StandardDB: m.residualDB})
	}
	unresolvedDB := gain.DBPerNeper * prior.FloorLevel / math.Sqrt2
	if m.setting.Removal() == config.RemoveAbsorber {
		unresolvedDB = leakDB
	}
	if inRoom(m.setting.Job) && unresolvedDB > 0 && (!enough || prior.FloorS*spanOf(m.wide.FrequencyHz) < 2) {
		m.Terms = append(m.Terms, analysis.Term{Name: unresolvedTerm, StandardDB: curve.Constant(len(m.rows), unresolvedDB)})
	}
}

// addReflectionTerms holds the result against the fitted direct ray. The difference keeps its sign,
// so that the solver combines the pairs' shares of one room as they really combine.
func (m *measured) addReflectionTerms() {
	removal := m.setting.Removal()
	if m.fit == nil {
		m.addUnfittedTerms()
		return
	}
	if len(m.fit.Echoes) == 0 && removal == config.RemoveNone && !inRoom(m.setting.Job) {
		return
	}
	best, rippleDB := m.fit.Direct, analysis.Pick(m.fit.RippleDB, m.rows)
	if removal == config.RemoveGate || removal == config.RemoveAbsorber {
		// These also remove the many faint echoes that the fit leaves. Ripple that stands out in one place is the antennas' own.
		best = m.fit.Smooth
		usualDB := slices.Sorted(slices.Values(rippleDB))[len(rippleDB)/2]
		rippleDB = curve.Map(rippleDB, func(dB float64) float64 { return math.Sqrt(max(dB*dB-4*usualDB*usualDB, 0)) })
	}
	m.residualDB = make([]float64, len(m.rows))
	doubtDB := make([]float64, len(m.rows))
	for i, row := range m.rows {
		m.residualDB[i] = m.levelDB[i] - gain.AmplitudeDB(best[row])
		doubtDB[i] = math.Hypot(m.fit.DoubtDB[row], rippleDB[i])
		if removal == config.RemoveAbsorber {
			// A fit that knows less than is known of absorbers counts for that much less.
			trust := leakDB * leakDB / (leakDB*leakDB + doubtDB[i]*doubtDB[i])
			m.residualDB[i], doubtDB[i] = trust*m.residualDB[i], math.Sqrt(trust)*doubtDB[i]
		}
	}
	if removal != config.RemoveEchoFit {
		m.Terms = append(m.Terms, analysis.Term{Name: residualTerm, StandardDB: m.residualDB, Shared: true})
	}
	// Its variances are each taken from some two dozen points.
	m.Terms = append(m.Terms, analysis.Term{Name: unresolvedTerm, StandardDB: doubtDB, Dof: curve.Constant(len(m.rows), room.FewestPoints)})
}

// addNearFieldTerm adds nothing for a few lone frequencies unless the job gives sizes and terms of
// its own. It would be a guess there, or would pass for the whole uncertainty.
func (m *measured) addNearFieldTerm() {
	txSizeM, rxSizeM := float64(m.setting.Antenna(m.Tx).Size), float64(m.setting.Antenna(m.Rx).Size)
	if len(m.Terms) == 0 && (len(m.setting.Uncertainty) == 0 || txSizeM+rxSizeM == 0) {
		return
	}
	m.Terms = append(m.Terms, bounded("near field", room.NearFieldDB(m.FrequencyHz, m.ProductDB, m.DistanceM, txSizeM, rxSizeM)))
}

// bounded returns the term of an error that may lie anywhere within a bound.
func bounded(name string, boundDB []float64) analysis.Term {
	standardDB := curve.Map(boundDB, func(dB float64) float64 { return dB / uncertainty.Rectangular.Divisor() })
	return analysis.Term{Name: name, Distribution: uncertainty.Rectangular, StandardDB: standardDB}
}

func nanoseconds(timeS float64) string { return fmt.Sprintf("%.3g ns", timeS*1e9) }
