//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestPlainModeTakesAScriptAndStopsCleanlyWhenItEnds(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	d.run("run job.toml --bench sim:instant --out r.antcal", "retake\n\nnonsense\nretake\npause\n\nresume\n\n", 1,
		"nothing to retake", `"nonsense" is not an answer`, "retake     a → b", "the run is paused", "1 of 3 steps stored: the input ended")
	d.run("run job.toml --bench sim:instant --out r.antcal", "", 2, "never overwritten")
	d.run("resume r.antcal", "\nstop\n", 1, "[2 of 3] Mount a on port 1 and c on port 2", "stopped with 2 of 3")
	d.run("resume r.antcal --retake 4", "", 2, "has no mounting 4")
	d.run("resume r.antcal --retake 1", "\n\n", 0, "[1 of 3]", "[3 of 3]", "SIMULATED")
	if files, _ := os.ReadDir(d.dir); len(files) != 2 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestASignalOrAntcalStopEndsAPlainRunCleanly(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	d.run("run job.toml --bench sim:instant --out r.antcal", "", 1)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, nil} {
		cmd := d.startUntil("resume r.antcal", "Press Enter")
		if signal == nil {
			d.run("stop", "", 0, "r.antcal: stopped, with 0 of 3 steps")
		} else if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitFailed {
			t.Errorf("after %v: %v", signal, err)
		}
	}
	d.run("stop", "", 1, "no run is live")
}

func TestARunKilledAtAnyMomentResumesToTheSameResult(t *testing.T) {
	t.Parallel()
	const kills, fresh, again = 50, "run job.toml --bench sim:instant --yes --out r.antcal", "resume r.antcal --yes"
	d := newDesk(t, scanJob(4))
	path := filepath.Join(d.dir, "r.antcal")
	unbroken := d.startUntil(fresh, "r.antcal")
	began := time.Now()
	if err := unbroken.Wait(); err != nil {
		t.Fatal(err)
	}
	span := time.Since(began) / 4
	want := d.run("analyze r.antcal --format json", "", 0)
	random := rand.New(rand.NewPCG(8, 50))
	for killed := 0; killed < kills; {
		if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
		// Each run is killed again and again, until a process lives to finish it.
		for round := 0; ; round++ {
			line, sign := again, "r.antcal"
			if _, err := os.Stat(path); err != nil {
				line = fresh
			}
			if round%4 == 0 {
				sign = "" // this one may die while it creates or recovers the file
			}
			cmd := d.startUntil(line, sign)
			if killed < kills {
				time.Sleep(time.Duration(random.Float64() * float64(span)))
				_ = cmd.Process.Kill()
			}
			err := cmd.Wait()
			if err == nil {
				if round == 0 {
					span /= 2
				}
				break
			}
			if cmd.ProcessState.Exited() {
				t.Fatalf("after %d kills, antcal %s: %v\n%s", killed, line, err, d.run(line, "", 0))
			}
			killed++
		}
		if got := d.run("analyze r.antcal --format json", "", 0); got != want {
			t.Fatalf("after %d kills the result is\n%.500s\nwant\n%.500s", killed, got, want)
		}
	}
}

func TestAScanOutlivesItsTerminalAndIsFinishedFromAnother(t *testing.T) {
	t.Parallel()
	d := newDesk(t, scanJob(5))
	first := d.terminal("run job.toml --bench sim --out r.antcal")
	first.sees("Mount a on port 1")
	first.press(keyEnter)
	first.until("the scan begin", func() bool { return first.shows("▶ m") || first.shows("replace b with c") })
	first.hangUp()
	first.wait()

	// The run cannot have ended, whatever the machine's speed: the second pair needs the operator.
	second := d.terminal("attach")
	second.sees("replace b with c", "5/15")
	second.press(keyEnter)
	second.sees("replace a with b")
	second.press(keyEnter)
	second.sees("done")
	d.run("run job.toml --bench sim:instant --yes --out unbroken.antcal", "", 0)
	if got, want := d.run("analyze r.antcal --format csv", "", 0), d.run("analyze unbroken.antcal --format csv", "", 0); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestADetachedRunWaitsAndIsJoinedWithItsHistory(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	first := d.terminal("run job.toml --bench sim:instant --out r.antcal")
	first.sees("Mount a on port 1")
	first.press(keyEnter)
	first.sees("replace b with c")
	first.press("d")
	if status := first.wait(); status != exitDone {
		t.Fatalf("detaching gave status %d:\n%s", status, first.screen())
	}
	second := d.terminal("attach --plain")
	second.sees("measured a → b", "[2 of 3]")
	second.press(keyEnter)
	second.sees("[3 of 3]")
	second.press(keyEnter)
	if status := second.wait(); status != exitDone {
		t.Fatalf("finishing gave status %d:\n%s", status, second.screen())
	}
}

func TestAFrozenScreenHoldsUpNeitherTheRunNorAStop(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	screen := d.terminal("run job.toml --bench sim:instant --out r.antcal")
	screen.sees("Mount a on port 1")
	if err := screen.cmd.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = screen.cmd.Process.Signal(syscall.SIGCONT) }()
	d.run("attach", "\n\n", 0, "[3 of 3]", "the run goes on")
	d.run("stop r.antcal", "", 0, "stopped, with 2 of 3 steps")
}
