//go:build unix

package main

import (
	"strings"
	"testing"
)

func TestTheFormChecksAsYouTypeAndPicksARememberedAntenna(t *testing.T) {
	t.Parallel()
	const keyCtrlP, keyCtrlS, keyBackspace = "\x10", "\x13", "\x7f"
	d := newDesk(t, "# Our range.\n"+smallJob)
	d.write("other.toml", strings.Replace(smallJob, `name = "b"`, "name = 'horn'\nmodel = 'H1'\nserial = '0412'\n[[antenna]]\nname = 'lpda'\nserial = '77'", 1))
	d.run("run other.toml --bench sim:instant --yes", "", exitDone)
	term := startTerminal(t, d.command(""), 80, 24)
	term.sees("▸ job.toml")
	term.press("e")
	term.sees("job · job.toml", "✓ valid")
	term.press(keyDown, "0")
	term.sees("! not valid", "!repeats 0")
	term.press(keyBackspace, "3")
	term.sees("✓ valid", "repeats 3")
	term.press(keyTab, keyTab, keyTab, keyCtrlP)
	term.sees("H1 0412", "77 (lpda)")
	term.press("041")
	term.until("the list narrow", func() bool { return term.shows("/ 041") && !term.shows("77 (lpda)") })
	term.press(keyEnter)
	term.sees("serial 0412")
	term.press(keyCtrlS)
	term.sees("saved job.toml")
	want := strings.NewReplacer("\n[frequency]", "\nrepeats = 3\n[frequency]", `name = "a"`, "name = \"horn\"\nmodel = \"H1\"\nserial = \"0412\"").Replace(smallJob)
	if got := d.read("job.toml"); got != "# Our range.\n"+want {
		t.Errorf("saved:\n%s", got)
	}
}
