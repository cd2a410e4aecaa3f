package fixed

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
)

// A signal is weak below a level that few analysers measure well, or where its noise shows.
const (
	weakLevelDB = -90
	weakNoiseDB = 0.2
)

func warnings(job *config.Job, all []measured) []string {
	var found []string
	add := func(texts ...string) {
		for _, text := range texts {
			if !slices.Contains(found, text) {
				found = append(found, text)
			}
		}
	}
	for _, m := range all {
		add(nearField(job, m.FrequencyHz, m.DistanceM)...)
		weak := func(i int) bool { return m.levelDB[i] < weakLevelDB || m.noiseDB != nil && m.noiseDB[i] > weakNoiseDB }
		if where := analysis.Where(m.FrequencyHz, weak); where != "" {
			add(fmt.Sprintf("%s: the signal is weak or noisy %s (down to %.0f dB); raise the power, narrow the bandwidth, or check the cables",
				m.Title(), where, slices.Min(m.levelDB)))
		}
		if where := analysis.Where(m.FrequencyHz, func(i int) bool { return m.levelDB[i] > 0 }); where != "" {
			add(fmt.Sprintf("%s: S21 is above 0 dB %s, which two passive antennas cannot give; check the correction and the file's format", m.Title(), where))
		}
	}
	add(metalGround(job)...)
	return found
}

// nearField warns about each antenna of stated size for which the distance is under 2D²/λ.
func nearField(job *config.Job, gridHz []float64, distanceM float64) []string {
	var found []string
	for _, a := range job.Antennas {
		needs := func(i int) float64 { return gain.FarFieldDistance(float64(a.Size), gridHz[i]) }
		if where := analysis.Where(gridHz, func(i int) bool { return needs(i) > distanceM }); where != "" {
			found = append(found, fmt.Sprintf("%s is in the near field of %s %s, so its gain reads low; 2D²/λ needs %s: move apart, or use [extrapolation]",
				analysis.Metres(distanceM), a.Name, where, analysis.Metres(math.Ceil(needs(len(gridHz)-1)*100)/100)))
		}
	}
	return found
}

func metalGround(job *config.Job) []string {
	if !job.Geometry.Metal() {
		return nil
	}
	return []string{`the ground is metal, and its reflection is left in the result; remove it, or use method = "standard-site"`}
}
