package config

// certificateSections are the parts of a job that concern certificates.
type certificateSections struct{}
