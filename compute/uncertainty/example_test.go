package uncertainty_test

import (
	"fmt"

	"antcal/compute/uncertainty"
)

// The mean of five readings scatters by 0.1 dB, and a cable is known to within ±0.3 dB.
func Example() {
	standardDB, dof := uncertainty.Combine([]uncertainty.Component{
		{Contribution: 0.1, Distribution: uncertainty.Normal, Dof: 4},
		{Contribution: 0.3 / uncertainty.Rectangular.Divisor(), Distribution: uncertainty.Rectangular},
	})
	k := uncertainty.Coverage(dof)
	fmt.Printf("u = %.2f dB with %.0f degrees of freedom, k = %.2f, U = %.2f dB\n", standardDB, dof, k, k*standardDB)
	// Output: u = 0.20 dB with 64 degrees of freedom, k = 2.04, U = 0.41 dB
}
