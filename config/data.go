package config

// Data names one file of measurements. Paths are relative to the job.
type Data struct {
	Tx   string `toml:"tx"`
	Rx   string `toml:"rx"`
	File string `toml:"file" is:"required"`
	// PhaseFile holds the phase, where an analyser exports it apart from the magnitude.
	PhaseFile string `toml:"phase_file"`
	// Blocked is the same sweep with absorber in the direct ray.
	Blocked string `toml:"blocked"`
	// Through is the sweep with the cables joined. The data is divided by it.
	Through string `toml:"through"`
	// Band and Repeat count from 1. They are zero if the job leaves them out.
	Band   int `toml:"band" min:"1" max:"1000"`
	Repeat int `toml:"repeat" min:"1" max:"1000"`
	// Drift marks a sweep that repeats an earlier position at the end of a scan.
	Drift bool `toml:"drift"`
	// The rest place a file that does not say where it was taken.
	Distance     *Metres  `toml:"distance" is:"positive" max:"1e6"`
	Height       *Metres  `toml:"height" is:"positive" max:"1e4"`
	Theta        *Degrees `toml:"theta" min:"-360" max:"360"`
	Phi          *Degrees `toml:"phi" min:"-360" max:"360"`
	Polarization string   `toml:"polarization" oneof:"theta phi horizontal vertical"`
	Layout
}

// Layout settles what a data file leaves open about itself.
type Layout struct {
	FrequencyUnit string   `toml:"frequency_unit" oneof:"Hz kHz MHz GHz"`
	LengthUnit    string   `toml:"length_unit"`
	Columns       []string `toml:"columns"`
	Ports         []int    `toml:"ports" min:"1" max:"99"`
	Sheet         string   `toml:"sheet"`
	Decimal       string   `toml:"decimal"`
}
