// Package finite tells a number from NaN and infinity.
package finite

import (
	"math"
	"math/cmplx"
)

// Real reports whether v is neither NaN nor infinite.
func Real(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Complex reports the same of both parts of v.
func Complex(v complex128) bool { return !cmplx.IsNaN(v) && !cmplx.IsInf(v) }
