package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/config"
)

// BenchmarkScreenBytes measures what the screen sends at 120 by 40: for 20 s of
// a scan or of a live trace, and for 3 s of a paused run.
func BenchmarkScreenBytes(b *testing.B) {
	for _, scene := range []string{"extrapolation", "pattern", "trace"} {
		for _, link := range []string{"--slow-link=false", "--slow-link"} {
			b.Run(scene+link, func(b *testing.B) {
				term, _ := simulatedRun(b, strings.Replace(scene, "trace", "three-antenna", 1), "sim", link)
				term.resize(120, 40)
				term.sees("Live trace")
				rate := func(d time.Duration, confirm bool) float64 {
					before, began := len(term.output()), time.Now()
					for ; time.Since(began) < d; time.Sleep(500 * time.Millisecond) {
						if confirm && term.shows("Your turn") {
							term.press(keyEnter)
						}
					}
					return float64(len(term.output())-before) / time.Since(began).Seconds()
				}
				rate(5*time.Second, scene != "trace")
				b.ReportMetric(rate(20*time.Second, scene != "trace"), "B/s")
				if !term.shows("✓ done") {
					term.press(" ")
					term.sees("Paused")
				}
				rate(4*time.Second, false)
				b.ReportMetric(rate(3*time.Second, false), "idle-B/s")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

// BenchmarkScreenKeys times Tab until the next chart shows, at 120 by 40, while three
// pairs are scanned at 401 distances and 1,601 frequencies, and then on their result.
func BenchmarkScreenKeys(b *testing.B) {
	template, err := config.FindTemplate("extrapolation")
	if err != nil {
		b.Fatal(err)
	}
	job := regexp.MustCompile(`(?m)^points = \d+`).ReplaceAllString(template.Text, "points = 1601")
	job = regexp.MustCompile(`(?m)^step = "2 cm"`).ReplaceAllString(job, `step = "9 mm"`)
	dir := b.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "job.toml"), []byte(job), 0o600); err != nil {
		b.Fatal(err)
	}
	term := startTerminal(b, programIn(b, dir, "run", "job.toml", "--bench", "sim:instant"), 120, 40)
	term.sees("Live trace")
	number := regexp.MustCompile(`\d+/\d+ ─╮`)
	var ms []float64
	for onResult := 0; onResult < 50; time.Sleep(100 * time.Millisecond) {
		if term.shows("Your turn") {
			term.press(keyEnter)
			term.until("the scan", func() bool { return !term.shows("Your turn") })
		}
		before := number.FindString(term.screen())
		if before == "" {
			continue
		}
		began := time.Now()
		for term.press(keyTab); number.FindString(term.screen()) == before; time.Sleep(time.Millisecond) {
			if time.Since(began) > patience {
				b.Fatal(term.screen())
			}
		}
		if ms = append(ms, time.Since(began).Seconds()*1000); term.shows("✓ done") {
			onResult++
		}
	}
	slices.Sort(ms)
	b.ReportMetric(float64(len(ms)), "keys")
	b.ReportMetric(ms[len(ms)/2], "median-ms")
	b.ReportMetric(ms[len(ms)*95/100], "p95-ms")
	b.ReportMetric(ms[len(ms)-1], "worst-ms")
	b.ReportMetric(0, "ns/op")
}
