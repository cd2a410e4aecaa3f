package method

import (
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/calculable"
	"antcal/model/internal/method/extrapolation"
	"antcal/model/internal/method/fieldcheck"
	"antcal/model/internal/method/fixed"
	"antcal/model/internal/method/pairs"
	"antcal/model/internal/method/pattern"
	"antcal/model/internal/method/quasifree"
	"antcal/model/internal/method/standardsite"
	"antcal/model/internal/method/wires"
)

// choose returns the method as the job uses it.
func choose(job *config.Job) analysis.Method {
	switch job.Method {
	case config.ThreeAntenna, config.IdenticalPair, config.ReferenceAntenna:
		if len(job.Dipoles) > 0 {
			return wires.AsReference(ofPairs(job))
		}
		return ofPairs(job)
	case config.CalculableDipole:
		return calculable.Method(job)
	case config.QuasiFreeSpace:
		return quasifree.Method(job)
	case config.StandardSite:
		return standardsite.Method(job)
	case config.Pattern:
		return pattern.Method()
	case config.FieldCheck:
		m := fieldcheck.Method()
		m.Attachments = checkFiles
		return m
	}
	panic("package config accepted the unknown method " + job.Method)
}

// ofPairs gives the job's solver its first stage.
func ofPairs(job *config.Job) analysis.Method {
	switch {
	case job.HeightScan != nil:
		return pairs.Method(standardsite.Stage())
	case job.Extrapolation != nil:
		return extrapolation.Method(job)
	}
	return pairs.Method(fixed.Stage())
}
