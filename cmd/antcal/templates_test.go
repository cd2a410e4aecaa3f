package main

import (
	"regexp"
	"strings"
	"testing"

	"antcal/config"
)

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
