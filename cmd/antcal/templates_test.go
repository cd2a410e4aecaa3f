package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"antcal/config"
)

func TestAWrongNumberOfArgumentsIsSaidInWords(t *testing.T) {
	for call, want := range map[string]string{
		"view": "view needs JOB or RUN", "run": "run needs JOB", "plan my job.toml": "too many arguments",
	} {
		var out strings.Builder
		if status := execute(strings.Fields(call), strings.NewReader(""), &out, &out); status != exitBadInput || !strings.Contains(out.String(), want) {
			t.Errorf("%s: status %d: %s", call, status, out.String())
		}
	}
}

func TestAnEstimateIsWordedRoughly(t *testing.T) {
	for d, want := range map[time.Duration]string{0: "1 s", 75 * time.Second: "75 s", 662 * time.Second: "11 min", 3599 * time.Second: "1 h 0 min", 10747 * time.Second: "2 h 59 min"} {
		if got := roughly(d); got != want {
			t.Errorf("%v is %q, want %q", d, got, want)
		}
	}
}

func TestEveryTemplateRunsWithoutAWarningOrAGapInItsBudget(t *testing.T) {
	t.Parallel()
	for _, template := range config.Templates() {
		if template.Name == config.FieldCheck { // It has no result until a baseline is recorded.
			continue
		}
		t.Run(template.Name, func(t *testing.T) {
			t.Parallel()
			dir, output := t.TempDir(), ""
			for _, call := range []string{"init " + template.Name, "run " + template.Name + ".toml --bench sim:instant --yes --out r.antcal", "analyze r.antcal --format json"} {
				out, err := programIn(t, dir, strings.Fields(call)...).CombinedOutput()
				if output += string(out); err != nil {
					t.Fatalf("%s: %v: %s", call, err, out)
				}
			}
			if found := regexp.MustCompile(`warning:.*|"undeclared": ?\[\s*".*`).FindString(output); found != "" {
				t.Error(found)
			}
		})
	}
}

// Real instruments would take hours over this job.
func TestASimulatedScanPromisesAboutAMinute(t *testing.T) {
	t.Parallel()
	term, _ := simulatedRun(t, "pattern", "sim")
	if term.sees("Live trace"); !regexp.MustCompile(` (0:[3-5]\d|1:[0-2]\d) left`).MatchString(term.screen()) {
		t.Error(term.screen())
	}
}
