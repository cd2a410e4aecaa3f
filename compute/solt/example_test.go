package solt_test

import (
	"fmt"

	"antcal/compute/solt"
)

// A short, an open and a load correct a port with Ed = 0.1, Es = 0.2 and Er = 0.9.
func Example() {
	read := func(reflection complex128) complex128 { return 0.1 + 0.9*reflection/(1-0.2*reflection) }
	standards := solt.Kit{}.Reflections(1e9)
	terms, err := solt.OnePort([3]complex128{read(standards[0]), read(standards[1]), read(standards[2])}, standards)
	if err != nil {
		fmt.Println(err)
		return
	}
	raw := read(0.3 + 0.4i)
	fmt.Printf("raw %.3f, corrected %.3f\n", raw, terms.Reflection(raw))
	// Output: raw (0.353+0.404i), corrected (0.300+0.400i)
}
