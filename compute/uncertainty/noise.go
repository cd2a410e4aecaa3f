package uncertainty

import (
	"math"
	"math/cmplx"
	"slices"
)

// noiseWindow is how many neighbouring differences each estimate rests on.
const noiseWindow = 41

// TraceNoise estimates, at each point of a sweep, the standard uncertainty in dB
// that noise gives its level, and the degrees of freedom of that estimate.
//
// Fourth differences of the level remove a response that is smooth from point to
// point and leave √70 times the noise; their running median ignores a lone
// resonance. Detail finer than the grid counts as noise. With too few points
// for an estimate, it returns nil.
func TraceNoise(trace []complex128) (standardDB []float64, dof float64) {
	const span, fewest = 4, 8
	if len(trace) < span+fewest {
		return nil, 0
	}
	level := make([]float64, len(trace))
	for i, s := range trace {
		level[i] = 20 * math.Log10(cmplx.Abs(s))
	}
	differences := make([]float64, len(trace)-span)
	for i := range differences {
		differences[i] = math.Abs(level[i] - 4*level[i+1] + 6*level[i+2] - 4*level[i+3] + level[i+4])
	}
	// Half of all normal errors lie within 0.6745 standard deviations.
	scale := 1 / (0.6745 * math.Sqrt(70))
	width := min(noiseWindow, len(differences))
	window := slices.Sorted(slices.Values(differences[:width]))
	standardDB = make([]float64, len(trace))
	start := 0
	for i := range standardDB {
		if i-span/2-width/2 > start && start+width < len(differences) {
			leaving, _ := slices.BinarySearch(window, differences[start])
			window = slices.Delete(window, leaving, leaving+1)
			entering, _ := slices.BinarySearch(window, differences[start+width])
			window = slices.Insert(window, entering, differences[start+width])
			start++
		}
		standardDB[i] = scale * window[width/2]
	}
	// The median is 37 % efficient, and neighbouring differences overlap.
	return standardDB, max(2, float64(width)/4)
}
