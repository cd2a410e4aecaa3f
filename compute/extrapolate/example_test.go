package extrapolate_test

import (
	"fmt"
	"math"

	"antcal/compute/extrapolate"
	"antcal/compute/gain"
)

// Two antennas of 10 dBi have their phase centres 0.2 m farther apart than their marks.
func Example() {
	const frequencyHz = 3e9
	scan := extrapolate.Scan{DistanceM: extrapolate.Distances(1, 4, 20), FrequencyHz: []float64{frequencyHz}}
	for _, d := range scan.DistanceM {
		scan.S21 = append(scan.S21, []complex128{complex(10*gain.Wavelength(frequencyHz)/(4*math.Pi*(d+0.2)), 0)})
	}
	model, err := extrapolate.Polynomial(scan, extrapolate.Options{Order: 3})
	if err != nil {
		fmt.Println(err)
		return
	}
	fit := model.Fits([]int{0})[0]
	fmt.Printf("at 4 m: %.1f dB\n", extrapolate.ProductDB(fit.FarDB, frequencyHz))
	fmt.Printf("extrapolated: %.1f dB\n", extrapolate.ProductDB(fit.LevelDB, frequencyHz))
	// Output:
	// at 4 m: 19.6 dB
	// extrapolated: 20.0 dB
}
