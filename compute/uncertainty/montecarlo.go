package uncertainty

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// MonteCarlo propagates the distributions of a sum of components. It keeps its
// draws, so that the budgets of many frequencies cost one set of them. It is
// not safe for concurrent use.
type MonteCarlo struct {
	seed  uint64
	draws map[drawKey][]float64
	sums  []float64
}

type drawKey struct {
	component    int
	distribution Distribution
	dof          int
}

// NewMonteCarlo returns a propagator whose results depend only on its arguments.
func NewMonteCarlo(trials int, seed uint64) *MonteCarlo {
	return &MonteCarlo{seed: seed, draws: map[drawKey][]float64{}, sums: make([]float64, max(trials, 1))}
}

// HalfWidth returns half the width of the symmetric 95 % interval of the sum.
func (m *MonteCarlo) HalfWidth(components []Component) float64 {
	clear(m.sums)
	for i, c := range components {
		if c.Contribution != 0 {
			floats.AddScaled(m.sums, c.Contribution, m.unitDraws(i, c))
		}
	}
	// The bound mostly lies beyond 1.8 standard deviations, and then only that tail needs sorting.
	standard, _ := Combine(components)
	rank := len(m.sums) / 20
	var tail []float64
	for _, floor := range []float64{1.8 * standard, 0} {
		tail = tail[:0]
		for _, sum := range m.sums {
			if size := math.Abs(sum); size >= floor {
				tail = append(tail, size)
			}
		}
		if len(tail) > rank {
			slices.Sort(tail)
			return tail[len(tail)-1-rank]
		}
	}
	return math.NaN()
}

// unitDraws returns draws of the component's shape with a standard uncertainty of 1.
func (m *MonteCarlo) unitDraws(index int, c Component) []float64 {
	key := drawKey{component: index, distribution: c.Distribution}
	if c.Dof > 0 && c.Dof < 100 {
		key.dof = max(int(c.Dof), 1)
	}
	if draws, ok := m.draws[key]; ok {
		return draws
	}
	source := rand.NewPCG(m.seed, uint64(index))
	random := rand.New(source)
	draws := make([]float64, len(m.sums))
	for i := range draws {
		switch {
		case c.Distribution == Rectangular:
			draws[i] = 2*random.Float64() - 1
		case c.Distribution == Triangular:
			draws[i] = random.Float64() - random.Float64()
		case c.Distribution == UShaped:
			draws[i] = math.Sin(2 * math.Pi * random.Float64())
		case key.dof > 0:
			draws[i] = distuv.StudentsT{Sigma: 1, Nu: float64(key.dof), Src: source}.Rand()
		default:
			draws[i] = random.NormFloat64()
		}
		draws[i] *= c.Distribution.Divisor()
	}
	m.draws[key] = draws
	return draws
}
