package result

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
