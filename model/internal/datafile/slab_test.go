package datafile

import (
	"slices"
	"testing"
)

func TestPlacesCutFromOneSlabNeverShareValues(t *testing.T) {
	var s slab
	var places [][]complex128
	const size, count = 1000, 600
	for i := range count {
		// Every third place outgrows its room, and the last ones come after the slab has run out.
		filled := slices.Repeat([]complex128{complex(float64(i), 0)}, size+i%3-1)
		places = append(places, append(s.take(size, (count/2-i)*size), filled...))
	}
	for i, place := range places {
		if len(place) != size+i%3-1 || slices.ContainsFunc(place, func(v complex128) bool { return real(v) != float64(i) }) {
			t.Fatalf("place %d was overwritten", i)
		}
	}
}
