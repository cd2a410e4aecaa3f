package fixed

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/gain"
	"antcal/compute/room"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
)

// A signal is weak where its noise shows or, if the sweep is too short to tell, below a level that few analysers measure well.
const (
	weakLevelDB = -90
	weakNoiseDB = 0.2
)

func warnings(in analysis.Input, all []*measured) []string {
	job := in.Job
	var found []string
	add := func(texts ...string) { found = analysis.AppendNew(found, texts...) }
	for _, m := range all {
		add(m.advice...)
		add(nearField(job, []string{m.Tx, m.Rx}, m.FrequencyHz, m.DistanceM)...)
		add(floorNulls(m.setting, m.FrequencyHz[0], m.FrequencyHz[len(m.FrequencyHz)-1])...)
		weak := func(i int) bool {
			return m.noiseDB == nil && m.levelDB[i] < weakLevelDB || m.noiseDB != nil && m.noiseDB[i] > weakNoiseDB
		}
		if where := analysis.Where(m.FrequencyHz, weak); where != "" {
			add(fmt.Sprintf("%s: the signal is weak or noisy %s (down to %.0f dB); raise the power, narrow the bandwidth, or check the cables",
				m.Title(), where, slices.Min(m.levelDB)))
		}
		if where := analysis.Where(m.FrequencyHz, func(i int) bool { return m.levelDB[i] > 0 }); where != "" {
			add(fmt.Sprintf("%s: S21 is above 0 dB %s, which two passive antennas cannot give; check the correction and the file's format", m.Title(), where))
		}
		add(m.doubts()...)
	}
	add(misplacedFloor(all)...)
	add(echoesLeft(job, all)...)
	if job.Removal() != config.RemoveAbsorber && slices.ContainsFunc(in.Sweeps, func(s sweep.Sweep) bool { return s.Role == sweep.Blocked }) {
		add(fmt.Sprintf(`the blocked sweeps are not used, as remove is %q; set remove = "absorber" under [reflections] to subtract them`, job.Removal()))
	}
	add(metalGround(job)...)
	return found
}

// doubts words what keeps a room's echoes from being known.
func (m *measured) doubts() (found []string) {
	if m.fit == nil {
		if inRoom(m.setting.Job) && m.residualDB == nil {
			found = append(found, fmt.Sprintf("with under %d points the echoes cannot be found, so the budget holds only a guess at the floor's and none of the walls'; sweep more points", room.FewestPoints))
		}
		return found
	}
	strong := func(i int) bool { return m.fit.Strongest(i, i+1) > room.Rival }
	if where := analysis.Where(m.wide.FrequencyHz, strong); where != "" {
		found = append(found, fmt.Sprintf("%s: the echoes are as strong as the direct ray %s, so the result and its uncertainty are doubtful; move the antennas closer together, or lay absorber", m.Title(), where))
	}
	return found
}

// misplacedFloor holds the heights against the strongest echo, and words the first pair in which they disagree.
// A wrong height also gives a wrong slant distance, which no removal mends.
func misplacedFloor(all []*measured) []string {
	// An echo of that amplitude has a sure delay. A tape and the phase centres may move it by the share.
	const plain, share = 0.1, 0.1
	// The fit leaves a trace of a floor echo wherever it is told of one.
	const faint = 0.2
	for _, m := range all {
		found, statedS := m.echoes(), m.setting.prior().FloorS
		if statedS == 0 || len(found) == 0 || found[0].Level(m.rows) < plain {
			continue
		}
		nearStated := func(e room.Echo) bool {
			return e.Level(m.rows) > faint*found[0].Level(m.rows) && math.Abs(e.DelayS-statedS) < max(share*statedS, 0.25/spanOf(m.wide.FrequencyHz))
		}
		// Absorber may hide the floor, so an echo that comes much later is no evidence.
		if strongest := found[0]; strongest.DelayS < 1.5*statedS && !slices.ContainsFunc(found, nearStated) {
			return []string{fmt.Sprintf("the heights put the floor's echo %s behind the direct ray, but there is none, and the strongest comes at %s; unless that is another reflector, correct tx_height, rx_height or distance",
				nanoseconds(statedS), nanoseconds(strongest.DelayS))}
		}
	}
	return nil
}

// echoesLeft warns, once for all pairs, of reflections that are still in the result.
func echoesLeft(job *config.Job, all []*measured) []string {
	var worstDB float64
	for _, m := range all {
		if m.residualDB != nil && (m.fit == nil || job.Removal() != config.RemoveNone || len(m.echoes()) > 0) {
			worstDB = max(worstDB, slices.Max(m.residualDB), -slices.Min(m.residualDB))
		}
	}
	switch removal := job.Removal(); {
	case removal == config.RemoveNone && worstDB > 0.3:
		return []string{fmt.Sprintf(`reflections move S21 by up to %.1f dB, which is in the result and its uncertainty; set remove = "echo-fit" or "gate" under [reflections]`, worstDB)}
	case removal == config.RemoveAbsorber && worstDB > 1:
		return []string{fmt.Sprintf("less its blocked sweep, S21 is still up to %.1f dB from the fitted direct ray; check that the absorber hides the antennas from each other, and that nothing moved", worstDB)}
	}
	return nil
}

// checkSweep refuses a grid on which the job's removal cannot work, and advises on one that barely serves.
func checkSweep(s setting, gridHz []float64, source string) (advice []string, err error) {
	if !needsPulse(s.Job) {
		return nil, nil
	}
	refuse := func(format string, args ...any) ([]string, error) {
		return nil, s.Errorf("reflections.remove", format, args...)
	}
	if len(gridHz) < room.FewestPoints {
		return refuse("%s has %s, and remove = %q needs %d or more; sweep more points", source, analysis.Points(gridHz), s.Removal(), room.FewestPoints)
	}
	if at := room.UnevenAt(gridHz); at >= 0 && s.Removal() == config.RemoveGate {
		return refuse(`the gate needs even steps, but %s leaves them at %s; use a linear sweep, or remove = "echo-fit"`, source, analysis.Hz(gridHz[at]))
	}
	// Walls some metres off add about this much path.
	const roomPathM = 10
	spanHz, stepHz, firstS := spanOf(gridHz), stepOf(gridHz), s.firstEchoS()
	echo := "the floor's echo"
	if !s.hasFloor() {
		echo = "an echo"
	}
	narrow := fmt.Sprintf("%s spans %s of usable signal, too little to resolve %s at %s; sweep %s or more, raise the antennas, or move them closer",
		source, roughHz(spanHz), echo, nanoseconds(firstS), roughHz(2/firstS))
	finerHz := min(gain.SpeedOfLight/(2*roomPathM), 1/(8*firstS))
	coarse := fmt.Sprintf("%s has steps of %s, so echoes with over %.2g m of extra path alias; use steps of %s or less",
		source, roughHz(stepHz), gain.SpeedOfLight/stepHz, roughHz(finerHz))
	switch {
	case spanHz*firstS < 1 && s.hasFloor():
		return refuse("%s", narrow)
	case stepHz*firstS > 0.25:
		return refuse("%s", coarse)
	}
	if spanHz*firstS < 1.9 {
		advice = append(advice, narrow)
	}
	if s.TxHeightM == 0 && s.Geometry.Ground != "none" {
		advice = append(advice, fmt.Sprintf(`with no heights, an echo with under %.2g m of extra path stays in the result unseen; add tx_height and rx_height under [geometry], or ground = "none"`,
			gain.SpeedOfLight*max(firstS, 2/spanHz)))
	}
	if gain.SpeedOfLight/stepHz < roomPathM {
		advice = append(advice, coarse)
	}
	return advice, nil
}

// nearField warns about a distance that is too short for any antenna, and about each of the named ones whose size puts it under 2D²/λ.
func nearField(job *config.Job, names []string, gridHz []float64, distanceM float64) []string {
	var found []string
	if where := analysis.Where(gridHz, func(i int) bool { return distanceM < gain.Wavelength(gridHz[i])/2 }); where != "" {
		found = append(found, fmt.Sprintf("%s is under half a wavelength %s, where Friis's formula does not hold; check the units of distance and frequency, or move apart",
			analysis.Metres(distanceM), where))
	}
	for _, name := range names {
		needs := func(i int) float64 { return gain.FarFieldDistance(float64(job.Antenna(name).Size), gridHz[i]) }
		if where := analysis.Where(gridHz, func(i int) bool { return needs(i) > distanceM }); where != "" {
			found = append(found, fmt.Sprintf("%s is in the near field of %s %s, so its gain reads low; 2D²/λ needs %s: move apart, or use [extrapolation]",
				analysis.Metres(distanceM), name, where, analysis.Metres(math.Ceil(needs(len(gridHz)-1)*100)/100)))
		}
	}
	return found
}

func metalGround(job *config.Job) []string {
	if !job.Geometry.Metal() || job.Removal() != config.RemoveNone {
		return nil
	}
	return []string{`the ground is metal, and its reflection is left in the result; remove it under [reflections], or use method = "standard-site"`}
}
