package analysis

import "antcal/compute/curve"

// LoadMismatch is the standard uncertainty of S21 from a mismatch of port 2 that was not corrected.
type LoadMismatch struct {
	FrequencyHz, StandardDB []float64
}

// Terms returns it for one measurement. It depends on the receiving antenna, so pairs do not share it.
func (m LoadMismatch) Terms(gridHz []float64) []Term {
	if m.StandardDB == nil {
		return nil
	}
	return []Term{{Name: "port 2 mismatch", StandardDB: curve.Interpolate(m.FrequencyHz, m.StandardDB, gridHz)}}
}
