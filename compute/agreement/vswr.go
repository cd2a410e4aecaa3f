package agreement

import "math"

// totalReflection stands for an open or a short. Noise can carry those past 1, where VSWR has no value.
const totalReflection = 0.999

// VSWR returns (1 + |Γ|)/(1 − |Γ|), up to 1999.
func VSWR(reflection float64) float64 {
	reflection = min(reflection, totalReflection)
	return (1 + reflection) / (1 - reflection)
}

// Reflection returns |Γ| = (VSWR − 1)/(VSWR + 1).
func Reflection(vswr float64) float64 { return (vswr - 1) / (vswr + 1) }

// VSWRLimits returns the VSWR at |Γ| ± tolerance, as an analyser's error is
// nearly constant in |Γ|. A limit that no antenna could cross is NaN.
func VSWRLimits(reflection, tolerance float64) (lower, upper float64) {
	lower, upper = math.NaN(), math.NaN()
	if reflection > tolerance {
		lower = VSWR(min(reflection, 1) - tolerance)
	}
	if reflection+tolerance < totalReflection {
		upper = VSWR(reflection + tolerance)
	}
	return lower, upper
}
