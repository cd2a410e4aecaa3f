package gain_test

import (
	"fmt"

	"antcal/compute/gain"
)

// Three pairs, each 3 m apart at 1 GHz, give the gains of three antennas.
func Example() {
	const distanceM, frequencyHz = 3, 1e9
	pairs := []gain.Pair{{Tx: 0, Rx: 1}, {Tx: 0, Rx: 2}, {Tx: 1, Rx: 2}}
	var productsDB [][]float64
	for _, s21 := range []complex128{0.05018, 0.03166, 0.01998} {
		productsDB = append(productsDB, []float64{gain.ProductDB(s21, distanceM, frequencyHz)})
	}
	gainsDBi, _ := gain.NewSolver(3, pairs, gain.NoReference).Solve(productsDB, nil)
	for _, g := range gainsDBi {
		fmt.Printf("%.1f dBi, %.1f dB/m\n", g[0], gain.FactorDB(g[0], frequencyHz))
	}
	// Output:
	// 10.0 dBi, 20.2 dB/m
	// 6.0 dBi, 24.2 dB/m
	// 2.0 dBi, 28.2 dB/m
}
