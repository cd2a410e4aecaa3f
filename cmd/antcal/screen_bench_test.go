package main

import (
	"strings"
	"testing"
	"time"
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
