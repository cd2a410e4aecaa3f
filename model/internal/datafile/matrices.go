package datafile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"antcal/compute/network"
)

// systemOhm is the impedance to which every analysis refers.
const systemOhm = 50

// matrices are full network parameters as a file has them. Each slice has an element for each frequency.
type matrices struct {
	// kind is 's', 'z' (in ohms) or 'y' (in siemens).
	kind         byte
	ports        int
	frequencyHz  []float64
	values       [][]complex128
	referenceOhm [][]complex128
	lines        []int
}

// ascending gives the indices that sort the frequencies. A frequency that repeats is kept once if
// same says that its values are equal; otherwise clash is the index of the later one, else -1.
func ascending(hz []float64, same func(i, j int) bool) (order []int, clash int) {
	order = make([]int, len(hz))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(hz[i], hz[j]), i-j) })
	for k := 1; k < len(order); k++ {
		if i, j := order[k-1], order[k]; hz[i] == hz[j] && !same(i, j) {
			return nil, j
		}
	}
	return slices.CompactFunc(order, func(i, j int) bool { return hz[i] == hz[j] }), -1
}

func pick[T any](values []T, order []int) []T {
	picked := make([]T, len(order))
	for k, i := range order {
		picked[k] = values[i]
	}
	return picked
}

// adopt sorts the matrices by frequency and makes them the file's content.
func (f *File) adopt(m *matrices) error {
	order, clash := ascending(m.frequencyHz, func(i, j int) bool { return slices.Equal(m.values[i], m.values[j]) })
	if clash >= 0 {
		return refuse(f.Name, m.lines[clash], "%s appears a second time with other values; delete one of the two, or keep one sweep in a file", formatHz(m.frequencyHz[clash]))
	}
	m.frequencyHz, m.values = pick(m.frequencyHz, order), pick(m.values, order)
	m.referenceOhm, m.lines = pick(m.referenceOhm, order), pick(m.lines, order)
	f.matrices = m
	f.note("Reference", m.describeReference())
	if m.forwardOnly() {
		f.note("Note", "S12 and S22 are zero throughout, and are taken as not measured")
	}
	return nil
}

func (m *matrices) describeReference() string {
	first := m.referenceOhm[0]
	var ohms []string
	for _, z := range first {
		ohms = append(ohms, strings.Replace(strings.Trim(fmt.Sprintf("%.6g", z), "()"), "+0i", "", 1))
	}
	if len(slices.Compact(slices.Clone(ohms))) == 1 {
		ohms = ohms[:1]
	}
	text := strings.Join(ohms, ", ") + " ohm"
	if slices.ContainsFunc(m.referenceOhm, func(z []complex128) bool { return !slices.Equal(z, first) }) {
		text += " at the first frequency"
	}
	if m.needsConversion() {
		text += "; an analysis converts to S-parameters at 50 ohm"
	}
	return text
}

func (m *matrices) needsConversion() bool {
	return m.kind != 's' || slices.ContainsFunc(m.referenceOhm, func(ports []complex128) bool {
		return slices.ContainsFunc(ports, func(z complex128) bool { return z != systemOhm })
	})
}

// forwardOnly knows the files of analysers that measure one direction and write zeros for the other.
func (m *matrices) forwardOnly() bool {
	return m.kind == 's' && m.ports == 2 && allZero(m.values, 1) && allZero(m.values, 3)
}

func allZero(matrices [][]complex128, element int) bool {
	return !slices.ContainsFunc(matrices, func(s []complex128) bool { return s[element] != 0 })
}

// renormalized gives the ports that the options pick, as S-parameters at 50 Ω.
func (f *File) renormalized() (Network, error) {
	m := f.matrices
	n := Network{FrequencyHz: m.frequencyHz, Ports: m.ports, S: slices.Clone(m.values)}
	if !m.needsConversion() {
		return f.reduced(n)
	}
	if m.forwardOnly() {
		return Network{}, refuse(f.Name, 0, "the data is not for 50 ohm, and cannot be converted without S12 and S22; measure both directions, or export it for 50 ohm")
	}
	for k, matrix := range m.values {
		var err error
		switch m.kind {
		case 'z':
			n.S[k], err = network.FromImpedance(matrix, systemOhm)
		case 'y':
			n.S[k], err = network.FromAdmittance(matrix, systemOhm)
		default:
			n.S[k], err = network.Renormalize(matrix, m.referenceOhm[k], systemOhm)
		}
		if err != nil {
			return Network{}, refuse(f.Name, m.lines[k], "the data cannot be converted to 50 ohm: %v; export it for 50 ohm", err)
		}
	}
	return f.reduced(n)
}

// reduced replaces the elements of n.S.
func (f *File) reduced(n Network) (Network, error) {
	ports := f.options.Ports
	if len(ports) == 0 {
		return n, nil
	}
	for k, s := range n.S {
		var err error
		if n.S[k], err = network.Reduce(s, ports); err != nil {
			return Network{}, refuse(f.Name, 0, "%v; correct the key ports", err)
		}
	}
	n.Ports = len(ports)
	return n, nil
}

func (n Network) element(index int) []complex128 {
	values := make([]complex128, len(n.S))
	for k, s := range n.S {
		values[k] = s[index]
	}
	return values
}

// Network gives the full S matrix of the ports that the options pick.
func (f *File) Network() (Network, error) {
	if f.matrices != nil {
		if f.matrices.forwardOnly() && !slices.Equal(f.options.Ports, []int{1}) {
			return Network{}, refuse(f.Name, 0, "S12 and S22 are zero throughout, so they were not measured; the full matrix is needed, so measure both directions")
		}
		return f.renormalized()
	}
	m, err := f.tableMatrices()
	if err != nil {
		return Network{}, err
	}
	return (&File{Name: f.Name, options: f.options, matrices: m}).Network()
}
