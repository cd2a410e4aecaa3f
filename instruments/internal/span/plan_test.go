package span

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"antcal/instruments"
)

func TestAPlanMeasuresEachWantedFrequencyOnceWithAllowedSweeps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limits := rapid.SampledFrom([]Limits{
			{MinPoints: 1, MaxPoints: 50}, {MinPoints: 2, MaxPoints: 101}, {MinPoints: 51, MaxPoints: 101},
			{MinPoints: 101, MaxPoints: 101}, {MinPoints: 3, MaxPoints: 11},
			{MaxPoints: 1601, Counts: []int{3, 11, 26, 51, 101, 201, 401, 801, 1601}},
		}).Draw(t, "limits")
		limits.WildFirstPoint = rapid.Bool().Draw(t, "wild")
		startHz := rapid.SampledFrom([]float64{1e6, 1e9}).Draw(t, "start")
		checkPlan(t, limits, startHz, rapid.IntRange(1, 4000).Draw(t, "points"))
	})
}

func TestEverySmallCountFitsAnInstrumentWithOneCount(t *testing.T) {
	for points := 1; points < 250; points++ {
		checkPlan(t, Limits{MinPoints: 101, MaxPoints: 101}, 1e9, points)
	}
}

func checkPlan(t rapid.TB, limits Limits, startHz float64, points int) {
	wantHz := instruments.Stimulus{StartHz: startHz, StopHz: startHz + 1e5*float64(points-1), Points: points}.Frequencies()
	var gotHz []float64
	for _, p := range plan(wantHz, limits) {
		if p.points < limits.MinPoints || p.points > limits.MaxPoints || limits.Counts != nil && !slices.Contains(limits.Counts, p.points) {
			t.Fatalf("%d points: %+v is not allowed", points, p)
		}
		if points > 1 && (p.startHz < wantHz[0] || p.stopHz > wantHz[points-1]) {
			t.Fatalf("%d points: %+v leaves the band", points, p)
		}
		if limits.WildFirstPoint && gotHz != nil && p.first == 0 {
			t.Fatalf("%d points: %+v keeps its first point at a seam", points, p)
		}
		gotHz = appendWanted(gotHz, instruments.Stimulus{StartHz: p.startHz, StopHz: p.stopHz, Points: p.points}.Frequencies(), p)
	}
	if !slices.EqualFunc(gotHz, wantHz, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
		t.Fatalf("%d points: the plan gives other frequencies, %d in all", points, len(gotHz))
	}
}
