package method_test

import (
	"fmt"
	"runtime"
	"testing"

	. "antcal/model/internal/method/methodtest"
)

func TestNoResultDependsOnTheNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, job := range []string{
		"extrapolation/polynomial", "extrapolation/metal-floor", "room/gate", "room/echo-fit",
		"pattern/conical", "calculable-dipole/site", "quasi-free-space/extrema", "complex-factor/three-antenna",
	} {
		on := func(cores int) string {
			runtime.GOMAXPROCS(cores)
			r := Must(Analyze(Range(job + ".toml")))(t)
			// Text holds every digit, and unlike == takes a NaN as equal to itself.
			text := fmt.Sprint(r.Tables, r.Warnings)
			for _, c := range r.Curves {
				text += fmt.Sprint(c.Columns)
			}
			return text
		}
		if on(1) != on(5) {
			t.Errorf("%s has one result on one core, and another on five", job)
		}
	}
}
