package gain

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Pair names the two antennas of one coupling by index. They are equal for an identical pair.
type Pair struct{ Tx, Rx int }

// Solver splits couplings into antennas by least squares. In logarithms each
// pair is one equation, x[Tx] + x[Rx] = coupling, so the three-antenna,
// identical-pair and reference-antenna methods are one problem. The same
// solver serves decibels and phases.
type Solver struct {
	pairs     []Pair
	reference int
	// weights is the pseudo-inverse, indexed by antenna and then pair.
	weights    [][]float64
	determined []bool
	spare      int
}

// NoReference says that no antenna is known beforehand.
const NoReference = -1

// NewSolver prepares for antennas numbered from zero, of which reference is known.
func NewSolver(antennas int, pairs []Pair, reference int) *Solver {
	s := &Solver{pairs: pairs, reference: reference, weights: make([][]float64, antennas), determined: make([]bool, antennas)}
	for a := range s.weights {
		s.weights[a] = make([]float64, len(pairs))
	}
	if antennas == 0 || len(pairs) == 0 {
		return s
	}
	design := mat.NewDense(len(pairs), antennas, nil)
	for p, pair := range pairs {
		for _, a := range []int{pair.Tx, pair.Rx} {
			if a != reference {
				design.Set(p, a, design.At(p, a)+1)
			}
		}
	}
	var svd mat.SVD
	if !svd.Factorize(design, mat.SVDThin) {
		return s
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	// An antenna is determined if its unit vector lies wholly in the row space.
	inRowSpace := make([]float64, antennas)
	s.spare = len(pairs)
	for k, singular := range svd.Values(nil) {
		if singular < 1e-9 {
			break
		}
		s.spare--
		for a := range antennas {
			inRowSpace[a] += v.At(a, k) * v.At(a, k)
			for p := range pairs {
				s.weights[a][p] += v.At(a, k) * u.At(p, k) / singular
			}
		}
	}
	for a := range antennas {
		s.determined[a] = inRowSpace[a] > 1-1e-9
		for p, w := range s.weights[a] {
			if math.Abs(w) < 1e-12 {
				s.weights[a][p] = 0
			}
		}
	}
	return s
}

// Determined reports whether the pairs fix that antenna. The reference is not solved for, so it is false there.
func (s *Solver) Determined(antenna int) bool { return s.determined[antenna] }

// Spare returns how many pairs there are beyond those needed: the degrees of freedom of the closure.
func (s *Solver) Spare() int { return s.spare }

// Sensitivity returns the derivative of an antenna's value by one pair's coupling.
func (s *Solver) Sensitivity(antenna, pair int) float64 { return s.weights[antenna][pair] }

// ReferenceSensitivity returns the derivative of an antenna's value by the reference's.
func (s *Solver) ReferenceSensitivity(antenna int) float64 {
	var sum float64
	for p := range s.pairs {
		sum -= s.weights[antenna][p] * s.referenceCount(p)
	}
	return sum
}

func (s *Solver) referenceCount(pair int) (count float64) {
	for _, a := range [2]int{s.pairs[pair].Tx, s.pairs[pair].Rx} {
		if a == s.reference {
			count++
		}
	}
	return count
}

// Solve takes a curve for each pair, and the reference's curve or nil, all on
// one grid. It returns a curve for each antenna, nil where it is not
// determined, and the closure residual of each pair.
func (s *Solver) Solve(couplings [][]float64, reference []float64) (antennas, residuals [][]float64) {
	if len(couplings) == 0 {
		return make([][]float64, len(s.weights)), nil
	}
	points := len(couplings[0])
	for p, coupling := range couplings {
		rest := append([]float64(nil), coupling...)
		for i, known := range reference {
			rest[i] -= s.referenceCount(p) * known
		}
		residuals = append(residuals, rest)
	}
	for _, weights := range s.weights {
		values := make([]float64, points)
		for p, w := range weights {
			for i := range values {
				values[i] += w * residuals[p][i]
			}
		}
		antennas = append(antennas, values)
	}
	for p, pair := range s.pairs {
		for i := range points {
			residuals[p][i] -= antennas[pair.Tx][i] + antennas[pair.Rx][i]
		}
	}
	for a := range antennas {
		if !s.determined[a] {
			antennas[a] = nil
		}
	}
	return antennas, residuals
}

// Closure returns the standard deviation of one coupling that the residuals
// imply at each point, √(Σr²/spare). It is nil if no pair is spare.
func (s *Solver) Closure(residuals [][]float64) []float64 {
	if s.spare == 0 {
		return nil
	}
	deviation := make([]float64, len(residuals[0]))
	for i := range deviation {
		for _, r := range residuals {
			deviation[i] += r[i] * r[i]
		}
		deviation[i] = math.Sqrt(deviation[i] / float64(s.spare))
	}
	return deviation
}
