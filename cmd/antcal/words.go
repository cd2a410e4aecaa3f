package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"antcal/model/live"
)

// jobTitle names a job, and its method where the name does not.
func jobTitle(name, method string) string {
	if name == method {
		return name
	}
	return name + " (" + method + ")"
}

// roughly words an estimate with no more digits than it deserves.
func roughly(d time.Duration) string {
	minutes := int(d.Round(time.Minute).Minutes())
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", max(d.Seconds(), 1))
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	}
	return fmt.Sprintf("%d h %d min", minutes/60, minutes%60)
}

// unfinished says how far a run came, why it ended, and how to go on. The reason may be empty.
func unfinished(path string, status live.Status, reason string) error {
	problem := fmt.Sprintf("%s with %d of %d steps stored", status.State, status.Done, status.Steps)
	for _, cause := range slices.Compact([]string{reason, status.Cause}) {
		if cause != "" {
			problem += ": " + cause
		}
	}
	return errors.New(problem + "\ngo on with: antcal resume " + shellWord(path))
}

// shellWord quotes a path if a command that is offered for copying needs that.
func shellWord(path string) string {
	switch {
	case !strings.ContainsFunc(path, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != filepath.Separator && !strings.ContainsRune("/.-_:+", r)
	}):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
