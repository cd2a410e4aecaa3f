package config

// NoCorrection, as a job's correction, turns off the one that its bench names.
const NoCorrection = "none"

// CorrectionChoice names a stored error correction, in a bench file or under a job's [sweep].
type CorrectionChoice struct {
	Correction string `toml:"correction"`
	// CorrectionMaxAge is zero if no age is too great.
	CorrectionMaxAge Seconds `toml:"correction_max_age" is:"positive" max:"1e9"`
}

// Kit is a calibration kit's definitions, in the units of its maker's data sheet. What is left out is ideal.
type Kit struct {
	Name  string `toml:"name"`
	Short struct {
		KitOffset
		// L0 to L3 are in 1e-12 H, 1e-24 H/Hz, 1e-33 H/Hz² and 1e-42 H/Hz³.
		L0 float64 `toml:"l0"`
		L1 float64 `toml:"l1"`
		L2 float64 `toml:"l2"`
		L3 float64 `toml:"l3"`
	} `toml:"short"`
	Open struct {
		KitOffset
		// C0 to C3 are in 1e-15 F, 1e-27 F/Hz, 1e-36 F/Hz² and 1e-45 F/Hz³.
		C0 float64 `toml:"c0"`
		C1 float64 `toml:"c1"`
		C2 float64 `toml:"c2"`
		C3 float64 `toml:"c3"`
	} `toml:"open"`
	Load struct {
		KitOffset
		ResistanceOhm float64 `toml:"resistance_ohm" min:"25" max:"100"`
	} `toml:"load"`
	Through KitOffset `toml:"through"`
}

// KitOffset is the line between a standard's connector and its termination.
type KitOffset struct {
	Delay        Seconds `toml:"delay" min:"-1e-9" max:"1e-6"`
	LossGOhmPerS float64 `toml:"loss_gohm_per_s" min:"0" max:"1000"`
	ImpedanceOhm float64 `toml:"impedance_ohm" min:"10" max:"200"`
}

// ParseKit reads the text of a kit file. The name is for messages.
func ParseKit(name string, text []byte) (*Kit, error) {
	k := &Kit{}
	d, err := decode(name, text, k)
	if err != nil {
		return nil, err
	}
	d.require(d.has("short") || d.has("open") || d.has("load") || d.has("through"), "open",
		"defines no standard; add [short], [open], [load] or [through]")
	// A value in farads or henries would pass for an ideal standard.
	const least = 1e-6
	d.require(k.Open.C0 == 0 || k.Open.C0*k.Open.C0 > least*least, "open.c0", "c0 counts in 1e-15 F; write 50 for 50 fF")
	d.require(k.Short.L0 == 0 || k.Short.L0*k.Short.L0 > least*least, "short.l0", "l0 counts in 1e-12 H; write 2 for 2 pH")
	return k, d.err
}
