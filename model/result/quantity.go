package result

import (
	"math"
	"strings"
)

// Quantity names a column.
type Quantity struct {
	// Key is the name in CSV and JSON output.
	Key string
	// Label is short enough to head a column on the screen.
	Label string
	Unit  string
}

// The quantities that several methods share. A method declares its own beside its analysis.
var (
	Gain           = Quantity{"gain_dbi", "Gain", "dBi"}
	AntennaFactor  = Quantity{"af_db_per_m", "Antenna factor", "dB/m"}
	FactorPhase    = Quantity{"af_phase_deg", "AF phase", "deg"}
	MagneticFactor = Quantity{"af_h_db_s_per_m", "Magnetic AF", "dB(S/m)"}
	MatchedGain    = Quantity{"gain_matched_dbi", "Matched gain", "dBi"}
	Uncertainty    = Quantity{"uncertainty_db", "U (95 %)", "dB"}
	Transmission   = Quantity{"s21_db", "S21", "dB"}
	Phase          = Quantity{"s21_deg", "S21 phase", "deg"}
)

// IsUncertainty reports whether the column is the expanded uncertainty of another.
func (q Quantity) IsUncertainty() bool { return strings.HasSuffix(q.Key, Uncertainty.Key) }

// Round keeps the given decimals of a value. An uncertainty is never rounded down.
func (q Quantity) Round(value float64, decimals int) float64 {
	if !q.IsUncertainty() {
		return rounded(value, decimals)
	}
	scale := math.Pow10(decimals)
	return math.Ceil(value*scale*(1-1e-12))/scale + 0 // the last bit of 0.07 must not make it 0.08
}
