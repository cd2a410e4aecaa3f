package model

import (
	"path/filepath"
	"time"

	"antcal/config"
	"antcal/model/internal/correction"
	"antcal/model/internal/rig"
)

// StoredCorrection describes one of the user's corrections.
type StoredCorrection struct {
	Name, Kind, Band, Age, Analyzer, Kit string
	Points                               int
	Isolation, Stale, Simulated          bool
	// Problem says why it cannot be read.
	Problem string
}

// Corrections lists the stored corrections by name.
func Corrections() ([]StoredCorrection, error) {
	names, err := correction.Names()
	var all []StoredCorrection
	for _, name := range names {
		c, err := correction.Load(name)
		if err != nil {
			all = append(all, StoredCorrection{Name: name, Problem: err.Error()})
			continue
		}
		age := time.Since(c.Created)
		all = append(all, StoredCorrection{
			Name: name, Kind: string(c.Kind), Band: c.Band(), Points: len(c.FrequencyHz), Age: correction.Age(age),
			Analyzer: correction.Named(c.Analyzer), Kit: kitName(c.Kit), Isolation: c.Isolation, Stale: age > correction.StaleAfter, Simulated: c.Simulated,
		})
	}
	return all, err
}

func kitName(kit *correction.KitFile) string {
	if kit == nil {
		return IdealKit
	}
	if parsed, err := config.ParseKit(kit.File, []byte(kit.Text)); err == nil && parsed.Name != "" {
		return parsed.Name
	}
	return filepath.Base(kit.File)
}

// BenchCorrection returns the name of the correction that a bench uses, or "".
func BenchCorrection(bench string) string {
	b, err := rig.Load(bench, ".")
	if err != nil || b.Correction == config.NoCorrection {
		return ""
	}
	return b.Correction
}
