package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOneKeyExportsTheResultAndAsksBeforeItReplaces(t *testing.T) {
	t.Parallel()
	term, dir := simulatedRun(t, "identical-pair", "sim:instant", "--yes")
	term.sees("✓ done", "Antenna factor")
	for _, then := range []string{"Wrote r.pdf", "r.pdf exists already"} {
		term.press("e")
		term.sees("▸ pdf", "touchstone")
		term.press(keyEnter)
		term.sees("Write to:", "r.pdf")
		term.press(keyEnter)
		term.sees(then)
		term.press(keyEnter)
		term.until("the box closes", func() bool { return !term.shows(then) })
	}
	if content, err := os.ReadFile(filepath.Join(dir, "r.pdf")); err != nil || !strings.HasPrefix(string(content), "%PDF") {
		t.Errorf("no certificate: %v", err)
	}
	for line, says := range map[string]string{
		"": "say what to write", "--out r": "say what to write", "--out r.pdf": "--force", "--out r.doc": "one of: pdf", "--out r.csv --step 100": "unit", "--out r.csv --step 100GHz": "nothing is extrapolated",
		"--out r.csv --antenna x": "one of: horn", "--out none/r.csv": "folder", "--format touchstone --step 1MHz": "means nothing", "--out r.svg --chart x": "Gain",
	} {
		cmd := programIn(t, dir, append([]string{"export", "r.antcal"}, strings.Fields(line)...)...)
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != exitBadInput || !strings.Contains(string(out), says) {
			t.Errorf("%s: status %d, %s", line, cmd.ProcessState.ExitCode(), out)
		}
	}
}
