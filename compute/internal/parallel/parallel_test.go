package parallel

import (
	"slices"
	"testing"
)

func TestBlocksCoverEveryIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 100} {
		visits := make([]int, n)
		Blocks(n, 8, func() func(int, int) {
			return func(start, stop int) {
				for i := start; i < stop; i++ {
					visits[i]++
				}
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d indices were visited %v times", n, visits)
		}
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if crash := recover(); crash != "broken" {
			t.Errorf("the caller saw %v", crash)
		}
	}()
	Each(5, func(int) { panic("broken") })
}
