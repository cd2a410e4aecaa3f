package dipole_test

import (
	"fmt"

	"antcal/compute/dipole"
	"antcal/compute/gain"
)

// A thin wire is cut to resonance at 300 MHz, and feeds 50 Ω with no balun.
func Example() {
	const frequencyHz = 300e6
	wire := dipole.Dipole{RadiusM: 0.5e-3}
	var err error
	if wire.LengthM, err = dipole.ResonantLength(wire, frequencyHz); err != nil {
		fmt.Println(err)
		return
	}
	r, err := dipole.Alone(wire, frequencyHz)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f m, %.0f Ω, %.1f dBi, %.1f dB/m\n", wire.LengthM, real(r.ImpedanceOhm), r.GainDBi(frequencyHz), gain.AmplitudeDB(r.Factor(dipole.Through())))
	// Output: 0.48 m, 72 Ω, 2.1 dBi, 17.8 dB/m
}
