package span

import "slices"

// piece is one sweep of the instrument. Of its points, keep are wanted: the one
// at first and every stride-th after it.
type piece struct {
	startHz, stopHz     float64
	points              int
	first, stride, keep int
}

const (
	// padStepHz spaces the extra points around a single frequency.
	padStepHz = 1000
	// padDownAboveHz lies between the lowest and the highest frequency of every
	// analyser, so padding towards it stays in range.
	padDownAboveHz = 50e6
	// mostOversampling bounds the time spent on unwanted points to avoid a split.
	mostOversampling = 4
)

// plan covers the grid with sweeps that the instrument can do. No point is interpolated.
func plan(gridHz []float64, limits Limits) []piece {
	n, least := len(gridHz), limits.atLeast(1)
	if n == 1 && least > 1 {
		widthHz := float64(least-1) * padStepHz
		if gridHz[0] > padDownAboveHz {
			return []piece{{gridHz[0] - widthHz, gridHz[0], least, least - 1, 1, 1}}
		}
		return []piece{{gridHz[0], gridHz[0] + widthHz, least, 0, 1, 1}}
	}
	for stride := 1; stride <= max(mostOversampling, least); stride++ {
		if points := (n-1)*stride + 1; limits.atLeast(points) == points {
			return []piece{{gridHz[0], gridHz[n-1], points, 0, stride, n}}
		}
	}
	var pieces []piece
	for done := 0; done < n; {
		// The last piece reaches back over points already measured rather than beyond the stop.
		points := limits.atLeast(max(n-done, 2))
		if points == 0 || points > n {
			points = limits.atMost(n - done)
		}
		from := min(done, n-points)
		pieces = append(pieces, piece{gridHz[from], gridHz[from+points-1], points, done - from, 1, from + points - done})
		done = from + points
	}
	return pieces
}

// atLeast returns the smallest allowed count that is n or more, or zero.
func (l Limits) atLeast(n int) int {
	if n > l.MaxPoints {
		return 0
	}
	if l.Counts == nil {
		return max(n, l.MinPoints)
	}
	i, _ := slices.BinarySearch(l.Counts, n)
	return l.Counts[i]
}

// atMost returns the largest allowed count that is n or less.
func (l Limits) atMost(n int) int {
	if l.Counts == nil {
		return min(n, l.MaxPoints)
	}
	i, _ := slices.BinarySearch(l.Counts, n+1)
	return l.Counts[i-1]
}
