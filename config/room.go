package config

// roomSections are the parts of a job that concern reflections and bands.
type roomSections struct{}
