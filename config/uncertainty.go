package config

import (
	"errors"
	"strings"
)

// Uncertainty is a term of the budget that the user declares.
type Uncertainty struct {
	Name string `toml:"name" is:"required"`
	// Value is the half-width, or for a normal distribution K standard deviations.
	Value        Spread  `toml:"value" is:"required"`
	Distribution string  `toml:"distribution" oneof:"normal rectangular triangular u-shaped"`
	K            float64 `toml:"k" min:"1" max:"10"`
	// Dof is zero for a value that is known well.
	Dof float64 `toml:"dof" min:"1"`
	// Shared means that the same error enters every pair.
	Shared bool `toml:"shared"`
	// Start and Stop confine the term to a band. Zero leaves that end open.
	Start Hertz `toml:"start" is:"positive"`
	Stop  Hertz `toml:"stop" is:"positive"`
}

func (u *Uncertainty) validate(j *Job, key string) {
	if u.Distribution == "" {
		u.Distribution = "normal"
	}
	j.require(u.K == 0 || u.Distribution == "normal", key+".k",
		"k belongs to a normal distribution; remove it, and give the half-width as the value")
	j.require(u.Stop == 0 || u.Stop >= u.Start, key+".stop", "stop (%v) is below start (%v); swap them", u.Stop, u.Start)
	u.K = max(u.K, 1)
}

// Spread is the size of an error: in the level, or in the distance between the antennas.
type Spread struct {
	Level    Decibels
	Distance Metres
}

// UnmarshalText reads "0.1 dB" or "2 mm", with or without a leading ±.
func (s *Spread) UnmarshalText(text []byte) error {
	bare := []byte(strings.TrimPrefix(strings.TrimPrefix(strings.TrimSpace(string(text)), "±"), "+/-"))
	switch {
	case s.Level.UnmarshalText(bare) != nil && s.Distance.UnmarshalText(bare) != nil:
		return errors.New(`is neither a level nor a distance; write it like "0.1 dB" or "2 mm"`)
	case s.Level < 0 || s.Distance < 0:
		return errors.New("is negative; give the size of the error without its sign")
	}
	return nil
}

// MonteCarlo asks for a numerical check of the budget.
type MonteCarlo struct {
	Trials int `toml:"trials" min:"1000" max:"1000000"`
	Seed   int `toml:"seed" min:"0"`
}

func (m *MonteCarlo) validate(*Job, string) {
	if m.Trials == 0 {
		m.Trials = 20_000
	}
}
