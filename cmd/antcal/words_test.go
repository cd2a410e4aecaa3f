package main

import (
	"runtime"
	"strings"
	"testing"
	"time"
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

func TestAnOfferedCommandQuotesItsPath(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("its shells quote otherwise")
	}
	for path, want := range map[string]string{"runs/é-1.antcal": "runs/é-1.antcal", "my run": "'my run'", "it's": `'it'\''s'`} {
		if got := shellWord(path); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
