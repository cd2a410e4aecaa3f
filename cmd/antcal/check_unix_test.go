//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// checkDesk has the field check's template as its one job, with a baseline.
func checkDesk(t *testing.T) desk {
	d := newDesk(t, "")
	d.run("init field-check", "", exitDone)
	if err := os.Remove(filepath.Join(d.dir, "job.toml")); err != nil {
		t.Fatal(err)
	}
	d.run("run field-check.toml --bench sim:instant --yes --out first.antcal", "", exitDone, "NOT JUDGED")
	d.run("baseline first.antcal", "", exitDone, "lpda.baseline.csv")
	return d
}

// strongerBaseline is one that the simulated antenna misses by over 10 dB.
const strongerBaseline = "frequency_hz,s21_db\n4e8,-5\n9e8,-5\n"

func TestAtMostFiveKeysLeadFromLaunchToAFieldVerdict(t *testing.T) {
	t.Parallel()
	user := keyCounter{terminal: startTerminal(t, checkDesk(t).command(""), 80, 24)}
	user.sees("▸ field-check.toml")
	user.key(keyEnter)
	user.sees("Your turn", "Live trace", "baseline", "limit")
	user.key(keyEnter)
	if user.sees("✓ done", "PASS, margin +", "worst at"); user.count > 5 {
		t.Errorf("%d keys", user.count)
	}
}

func TestOneKeyRecordsTheBaselineAndTheLastCheckSetsTheExitStatus(t *testing.T) {
	t.Parallel()
	d := newDesk(t, "")
	d.run("init field-check", "", exitDone)
	term := startTerminal(t, d.command("run field-check.toml --bench sim:instant --yes"), 80, 24)
	term.sees("✓ done", "NOT JUDGED")
	term.press("B")
	term.sees("baseline recorded")
	term.press("R")
	term.sees("✓ done", "PASS, margin")
	d.write("lpda.baseline.csv", strongerBaseline)
	term.press("R")
	term.sees("✓ done", "FAIL, margin -", "900.000 MHz")
	if term.press("q"); term.wait() != exitOutsideTolerance {
		t.Errorf("status %d:\n%s", term.wait(), term.screen())
	}
}

func TestPlainChecksAndComparisonsExitWithTheirVerdict(t *testing.T) {
	t.Parallel()
	d := checkDesk(t)
	const check = "run field-check.toml --bench sim:instant --yes"
	d.run(check, "", exitDone, "PASS: worst margin")
	d.write("lpda.baseline.csv", strongerBaseline)
	d.run(check, "", exitOutsideTolerance, "FAIL: worst margin", "at 900 MHz")
	d.write("lpda.baseline.csv", strings.Replace(strongerBaseline, "9e8", "8e8", 1))
	if out := d.run(check, "", exitBadInput, "never extrapolated"); strings.Contains(out, "PASS") {
		t.Error(out)
	}

	d.write("job.toml", smallJob+"[[uncertainty]]\nname = 'analyser'\nvalue = '0.1 dB'\n")
	d.run("run job.toml --bench sim:instant --yes --out a.antcal", "", exitDone)
	d.run("next a.antcal 0413 --yes --out b.antcal", "", exitDone, "reused: a → b, from a.antcal")
	d.run("compare a.antcal b.antcal --antenna a", "", exitDone, "PASS", "share 1 of 3 sweeps")
	d.write("maker.csv", "frequency_mhz,gain_dbi,uncertainty_db\n1000,40,1\n2000,40,1\n")
	d.run("compare maker.csv a.antcal --antenna c", "", exitOutsideTolerance, "FAIL")
}
