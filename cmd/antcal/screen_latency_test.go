package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"antcal/config"
)

// timings are in milliseconds.
type timings []float64

// await notes how long after began the screen came to satisfy done.
func (ms *timings) await(term *terminal, began time.Time, done func(screen string) bool) {
	term.t.Helper()
	for seen := -1; ; time.Sleep(500 * time.Microsecond) {
		// Reading the screen is slow, so it is done only when bytes have come.
		if n, at := term.progress(); n != seen {
			if seen = n; done(term.screen()) {
				*ms = append(*ms, at.Sub(began).Seconds()*1000)
				return
			}
		}
		if time.Since(began) > patience {
			term.t.Fatalf("no answer:\n%s", term.screen())
		}
	}
}

// key times a key until the part of the screen that answers it has changed.
func (ms *timings) key(term *terminal, key string, answer *regexp.Regexp) {
	term.t.Helper()
	before, began := answer.FindString(term.screen()), time.Now()
	term.press(key)
	ms.await(term, began, func(screen string) bool { return answer.FindString(screen) != before })
	time.Sleep(40 * time.Millisecond) // as a quick typist does
}

func (ms timings) report(b *testing.B, name string) {
	if slices.Sort(ms); len(ms) > 0 {
		b.ReportMetric(ms[len(ms)/2], name+"-median-ms")
		b.ReportMetric(ms[len(ms)-1], name+"-worst-ms")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkFirstFrame times the start of the process until its text is on a terminal that answers no queries.
// It reads the bare bytes, as a terminal emulator in this process would compete for the cores.
func BenchmarkFirstFrame(b *testing.B) {
	for _, scene := range []struct {
		name, text string
		args       []string
	}{{"home", "field-check", nil}, {"--version", "antcal", []string{"--version"}}} {
		b.Run(scene.name, func(b *testing.B) {
			var wall timings
			for b.Loop() {
				wall = append(wall, timeUntil(b, programIn(b, b.TempDir(), scene.args...), scene.text).Seconds()*1000)
			}
			wall.report(b, "wall")
		})
	}
}

func timeUntil(b *testing.B, cmd *exec.Cmd, text string) time.Duration {
	began := time.Now()
	master, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 80, Rows: 24})
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), master.Close() }()
	var received []byte
	for chunk := make([]byte, 1<<14); !bytes.Contains(received, []byte(text)); {
		n, err := master.Read(chunk)
		if err != nil {
			b.Fatalf("%v after %q", err, received)
		}
		received = append(received, chunk[:n]...)
	}
	return time.Since(began)
}

// largestJob writes a template as job.toml, with these lines in place of those of the same key.
func largestJob(b *testing.B, template string, lines ...string) (dir string) {
	found, err := config.FindTemplate(template)
	if err != nil {
		b.Fatal(err)
	}
	job := found.Text
	for _, line := range lines {
		job = regexp.MustCompile(`(?m)^`+strings.Fields(line)[0]+` = (\d+|"[\d.]+ (c?m|deg)")`).ReplaceAllString(job, line)
	}
	dir = b.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "job.toml"), []byte(job), 0o600); err != nil {
		b.Fatal(err)
	}
	return dir
}

// The parts of the screen that answer a key.
var (
	chartNumber = regexp.MustCompile(`\d+/\d+ ─╮`)
	helpBox     = regexp.MustCompile(`─ Keys ─`)
	atFrequency = regexp.MustCompile(`At [\d.]+ GHz`)
	fitCaption  = regexp.MustCompile(`· [\d.]+ GHz`)
)

// BenchmarkScreenKeys times keys until their answer is on a terminal of 120 by 40, on the
// largest runs: while they are measured at full speed, and then under antcal view.
func BenchmarkScreenKeys(b *testing.B) {
	for _, scene := range []struct {
		template, diagnostic string
		lines                []string
	}{
		{"extrapolation", "─ |S21·d|²", []string{"points = 1601", `stop = "4.34 m"`, `step = "1 cm"`}},
		{"pattern", "─ Solid view", []string{"points = 201", `step = "5 deg"`}},
	} {
		b.Run(scene.template, func(b *testing.B) {
			dir := largestJob(b, scene.template, scene.lines...)
			term := startTerminal(b, programIn(b, dir, "run", "job.toml", "--bench", "sim:instant", "--out", "r.antcal"), 120, 40)
			keysDuringRun(term).report(b, "live")
			term.press("q")
			term.wait()

			term = startTerminal(b, programIn(b, dir, "view", "r.antcal"), 120, 40)
			term.sees("✓ done", scene.diagnostic[len("─ "):])
			var keys, refits timings
			for range 30 {
				keys.key(term, "+", atFrequency)
				keys.key(term, "?", helpBox)
				keys.key(term, "?", helpBox)
			}
			for i := 0; i < 30 || !term.shows(scene.diagnostic); i++ {
				keys.key(term, keyTab, chartNumber)
			}
			for range 30 {
				refits.key(term, "+", fitCaption)
			}
			keys.report(b, "view")
			refits.report(b, "redrawn-fit")
		})
	}
}

// keysDuringRun goes through the charts, and in and out of the help, until the run is done.
func keysDuringRun(term *terminal) (ms timings) {
	for term.sees("Live trace"); !term.shows("✓ done"); time.Sleep(20 * time.Millisecond) {
		if term.shows("Your turn") {
			term.press(keyEnter)
		} else if chartNumber.MatchString(term.screen()) {
			ms.key(term, keyTab, chartNumber)
			ms.key(term, "?", helpBox)
			ms.key(term, "?", helpBox)
		}
	}
	return ms
}
