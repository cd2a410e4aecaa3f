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
	n, least := len(gridHz), limits.least()
	if n == 1 {
		widthHz := float64(least-1) * padStepHz
		if gridHz[0] > padDownAboveHz {
			return []piece{{gridHz[0] - widthHz, gridHz[0], least, least - 1, 1, 1}}
		}
		return []piece{{gridHz[0], gridHz[0] + widthHz, least, 0, 1, 1}}
	}
	var pieces []piece
	for done := 0; done < n; {
		start := done
		if limits.WildFirstPoint && done > 0 {
			start--
		}
		covered := limits.cover(n-start, n)
		// The last piece reaches back over points already measured rather than beyond the stop.
		from, stride := min(start, n-covered), limits.stride(covered)
		pieces = append(pieces, piece{
			startHz: gridHz[from], stopHz: gridHz[from+covered-1], points: (covered-1)*stride + 1,
			first: (done - from) * stride, stride: stride, keep: from + covered - done,
		})
		done = from + covered
	}
	return pieces
}

func (l Limits) least() int {
	if l.Counts != nil {
		return l.Counts[0]
	}
	return l.MinPoints
}

// cover returns how many of a grid's points the next sweep spans: the fewest
// that include all those left, or else the most that it can. Two always fit.
func (l Limits) cover(left, total int) int {
	for n := max(left, 2); n <= min(total, l.MaxPoints); n++ {
		if l.stride(n) > 0 {
			return n
		}
	}
	n := min(left, l.MaxPoints)
	for l.stride(n) == 0 {
		n--
	}
	return n
}

// stride returns the least oversampling that turns n points into an allowed count, or zero.
func (l Limits) stride(n int) int {
	for stride := 1; stride <= max(mostOversampling, l.least()); stride++ {
		points := (n-1)*stride + 1
		if points >= l.least() && points <= l.MaxPoints && (l.Counts == nil || slices.Contains(l.Counts, points)) {
			return stride
		}
	}
	return 0
}
