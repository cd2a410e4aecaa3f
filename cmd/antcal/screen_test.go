package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// simulatedRun starts a template on the simulated bench, in a folder of its own, as the run r.antcal.
func simulatedRun(t testing.TB, template, bench string, flags ...string) (term *terminal, dir string) {
	t.Helper()
	dir = t.TempDir()
	if out, err := programIn(t, dir, "init", template).CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	return openTerminal(t, dir, append([]string{"run", template + ".toml", "--bench", bench, "--out", "r.antcal"}, flags...)...), dir
}

func TestEnterAloneTakesANewUserThroughAWholeCalibration(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	term := openTerminal(t, dir)
	term.sees("▸ three-antenna", "enter start")
	term.press(keyEnter)
	mount := func(n string) {
		t.Helper()
		term.sees("SIMULATED", "Instruments", "mounting "+n+" of 3", "Your turn", "Live trace")
		term.press(keyEnter)
	}
	mount("1")
	term.sees("mounting 2 of 3", "Your turn")
	term.press("r")
	term.sees("Measure which again?")
	term.press(keyEnter)
	mount("1")
	mount("2")
	mount("3")
	term.sees("✓ done", "At 3.500 GHz", "Antenna factor", "e export", "t whole table")
	// The bell rings for each of the five prompts, and for the end.
	if bells := strings.Count(term.output(), "\a"); bells != 6 {
		t.Errorf("the bell rang %d times", bells)
	}
	term.press(keyRight)
	term.sees("At 3.525 GHz", "▸ 3.525")

	// The screen and the printed result are the same analysis.
	runs, _ := filepath.Glob(filepath.Join(dir, "*.antcal"))
	if len(runs) != 1 {
		t.Fatalf("run files: %v", runs)
	}
	csv, err := programIn(t, dir, "analyze", runs[0], "--format", "csv").Output()
	row := regexp.MustCompile(`horn-b,3525000000,([^,]+)`).FindSubmatch(csv)
	if err != nil || row == nil {
		t.Fatal(err, string(csv))
	}
	gainDBi, _ := strconv.ParseFloat(string(row[1]), 64)
	term.sees("horn-b " + strconv.FormatFloat(gainDBi, 'f', 2, 64) + " ±")

	term.resize(30, 8)
	term.sees("too small")
	term.resize(160, 48)
	term.press("b")
	term.sees("Uncertainty budget", "coverage factor", "Expanded uncertainty")
	term.press("qq")
	term.sees("Recent runs", "✓ done")
	if term.press("q"); term.wait() != 0 {
		t.Error(term.screen())
	}
}

// A query would stall the start for 5 s on a terminal that, like this one, does not answer.
func TestTheTerminalIsAskedNothing(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{{"--version"}, nil} {
		term := openTerminal(t, t.TempDir(), args...)
		if term.sees("antcal"); args == nil {
			term.press("q")
		}
		if term.wait(); regexp.MustCompile(`\x1b(\]1[01];\?|\[6n|\[0?c)`).MatchString(term.output()) {
			t.Errorf("%v sent %q", args, term.output())
		}
	}
}

func TestAPlainTerminalGetsNeitherUnicodeNorColour(t *testing.T) {
	t.Parallel()
	cmd := programIn(t, t.TempDir())
	cmd.Env = append(cmd.Env, "LANG=C", "NO_COLOR=1")
	term := startTerminal(t, cmd, 80, 24)
	term.sees("> three-antenna")
	term.press(keyEnter)
	term.sees("horn-a -> horn-b", "Live trace")
	term.press(keyCtrlC)
	if term.wait(); regexp.MustCompile(`[^\x00-\x7e]|\x1b\[([0-9]+;)*[349][0-9][0-9;]*m`).MatchString(term.output()) {
		t.Errorf("sent %q", term.output())
	}
}

func TestCtrlCAndSIGTERMStopTheRunAndRestoreTheTerminal(t *testing.T) {
	t.Parallel()
	for _, end := range []func(*terminal){
		func(term *terminal) { term.press(keyCtrlC) },
		func(term *terminal) { _ = term.cmd.Process.Signal(syscall.SIGTERM) },
	} {
		term, _ := simulatedRun(t, "three-antenna", "sim:instant")
		term.sees("Your turn")
		end(term)
		if status := term.wait(); status != exitFailed || !term.shows("stopped with 0 of 3 steps", "antcal resume") || term.shows("Your turn") {
			t.Errorf("status %d:\n%s", status, term.screen())
		}
	}
}

func TestARunOutlivesItsScreen(t *testing.T) {
	t.Parallel()
	term, dir := simulatedRun(t, "three-antenna", "sim:instant")
	term.sees("Your turn")
	if term.press("d"); term.wait() != 0 || !term.shows("antcal attach") {
		t.Error(term.screen())
	}
	term = openTerminal(t, dir, "attach", "r.antcal")
	term.sees("Your turn")
	if term.hangUp(); term.wait() != 0 {
		t.Errorf("a hang-up gave status %d", term.wait())
	}
	term = openTerminal(t, dir)
	term.sees("Live runs", "▸ r ", "waiting for you")
	term.press(keyEnter)
	term.sees("Your turn")
	term.press("q", keyEnter)
	term.sees("Recent runs", "stopped")
}

func TestStopReachesTheRunThroughAFrozenTerminal(t *testing.T) {
	t.Parallel()
	term, dir := simulatedRun(t, "three-antenna", "sim:instant")
	term.resize(400, 120) // A frame is then more than a pseudo-terminal buffers.
	term.sees("Live trace")
	witness := openTerminal(t, dir, "attach", "r.antcal")
	witness.sees("Your turn")
	term.mu.Lock()
	defer term.mu.Unlock()
	for range 5 {
		term.press("?")
		time.Sleep(40 * time.Millisecond) // Only lets frames pile up; the test holds however few do.
	}
	term.press("s")
	witness.sees("Stopped")
}

func TestAFaultyJobIsExplainedOnTheHomeScreen(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a\x1b]0;x\a.toml"), []byte("method = \"three-antena\"\n"), 0o600); err != nil {
		t.Skip(err)
	}
	term := openTerminal(t, dir)
	term.sees("a?]0;x?.toml", "! faulty")
	term.press(keyUp, keyEnter)
	term.sees("Cannot open", "three-antena")
	if strings.Contains(term.output(), "\x1b]0;x") {
		t.Error("a file's name set the terminal's title")
	}
}
