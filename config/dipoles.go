package config

// dipoleSections are the parts of a job that concern dipoles and height scans.
type dipoleSections struct{}
