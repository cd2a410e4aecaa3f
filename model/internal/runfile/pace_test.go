package runfile

import (
	"fmt"
	"testing"

	"antcal/model/internal/plan"
)

// BenchmarkStep commits a sweep of 1,601 points and reads it back as a session does, early and late in a run.
func BenchmarkStep(b *testing.B) {
	for _, stored := range []int{10, 10000} {
		b.Run(fmt.Sprint("after-", stored), func(b *testing.B) {
			p := plan.Plan{Mountings: make([]plan.Mounting, 1), Steps: make([]plan.Step, stored+1e5)}
			c := Contents{Reused: make([]Record, stored)}
			next := record(0, 0, 1601)
			for i := range c.Reused {
				c.Reused[i] = next
				next.Step++
			}
			f, _ := newRunWith(b, c)
			reader := f.NewReader(p)
			_, err := reader.Update()
			must(b, err)
			for b.Loop() {
				must(b, f.Commit(next))
				_, err := reader.Update()
				must(b, err)
				next.Step++
			}
		})
	}
}
