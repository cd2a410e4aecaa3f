//go:build unix

package main

import (
	"testing"
)

// keyCounter is a user whose keys are counted.
type keyCounter struct {
	*terminal
	count int
}

func (k *keyCounter) key(key string) {
	k.count++
	k.press(key)
}

func TestAtMostThreeKeysLeadFromAResultToTheNextAntennasFirstSweep(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	d.run("run job.toml --bench sim:instant --yes --out first.antcal", "", exitDone)
	user := keyCounter{terminal: startTerminal(t, d.command("view first.antcal"), 80, 24)}
	user.sees("✓ done", "Antenna factor")
	user.key("n")
	user.sees("1 mounting of this run can be reused", "replaces c")
	user.press("0413") // the serial number does not count
	user.key(keyEnter)
	user.sees("job 0413", "mounting 2 of 3", "Your turn", "Mount a on port 1 and c on port 2")
	user.press(keyEnter) // nor does a mounting's confirmation
	if user.sees("mounting 3 of 3", "2/3", "Your turn"); user.count > 3 {
		t.Errorf("%d keys", user.count)
	}
	user.press(keyEnter)
	user.sees("✓ done", "Antenna factor")
	user.press("h")
	user.sees("history · a", "This less each", "first.antcal")
}

func TestNoReuseIsOfferedAfterANewerCorrection(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	hands := d.simulate("--uncorrected --correction field --out bench.toml")
	hands.correct("--job job.toml --kind response", "through")
	hands.measure("")
	for _, offered := range []bool{true, false} {
		user := d.terminal("view r.antcal")
		user.sees("✓ done", "Antenna factor")
		user.press("n")
		if user.sees("replaces c"); user.shows("can be reused") != offered {
			t.Error(user.screen())
		}
		hands.correct("", "through")
	}
}
