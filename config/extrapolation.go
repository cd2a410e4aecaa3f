package config

// extrapolationSections are the parts of a job that concern a scan over distance.
type extrapolationSections struct{}
