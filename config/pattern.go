package config

// patternSections are the parts of a job that concern patterns.
type patternSections struct{}
