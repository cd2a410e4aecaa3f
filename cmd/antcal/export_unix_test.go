//go:build unix

package main

import (
	"slices"
	"strings"
	"testing"
)

func TestARunCorrectedOnTheHostExportsBothKindsOfSweep(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	hands := d.simulate("--uncorrected --correction field --out bench.toml")
	hands.correct("--job job.toml", "short", "open", "load", "through")
	hands.measure("")
	if said := d.run("export r.antcal --format touchstone --out raw", "", 0, "uncorrected", "largest value"); strings.Contains(said, "sweeps are written, but") {
		t.Error(said)
	}
	again := d.column("raw/job.toml", "uncertainty_db")
	for i, own := range d.column("r.antcal", "uncertainty_db") {
		if again[i] < own {
			t.Errorf("the uncertainty has shrunk from %v to %v", own, again[i])
		}
	}
	if !slices.Equal(d.column("raw/job.toml", "gain_dbi"), d.column("r.antcal", "gain_dbi")) {
		t.Error("the exported job gives other gains")
	}
	if !strings.Contains(d.read("raw/uncorrected/01-a-b.s2p"), "Correction: off") {
		t.Error("the analyser's own sweeps are missing")
	}
	if d.run("export r.antcal --out r.html", "", 0); !strings.Contains(d.read("r.html"), "field: enhanced response") {
		t.Error("the certificate does not name the correction")
	}
}
