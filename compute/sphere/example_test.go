package sphere_test

import (
	"fmt"
	"math"

	"antcal/compute/sphere"
)

// A short dipole along z radiates as sin²θ, so its directivity is 1.5.
func Example() {
	var directions []sphere.Direction
	for theta := 0.0; theta <= 180; theta += 15 {
		for phi := 0.0; phi < 360; phi += 15 {
			directions = append(directions, sphere.Direction{ThetaDeg: theta, PhiDeg: phi})
		}
	}
	grid, points := sphere.NewGrid(directions)
	power := make([]float64, len(grid.Points))
	for i, d := range directions {
		power[points[i]] = math.Pow(math.Sin(d.ThetaDeg*math.Pi/180), 2)
	}
	peak, mean := grid.Peak(power), sphere.NewIntegrator(grid).Totals(power).Sphere
	fmt.Printf("directivity %.3f at θ = %.0f°\n", peak.Power/mean, peak.ThetaDeg)
	// Output: directivity 1.500 at θ = 90°
}
