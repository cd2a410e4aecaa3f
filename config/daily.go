package config

// dailySections are the parts of a job that concern field checks and repeat calibrations.
type dailySections struct{}
