package datafile

import (
	"errors"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"antcal/model/internal/sweep"
)

func oneSweep(t *testing.T, name, text string, o Options) sweep.Sweep {
	t.Helper()
	sweeps, err := Sweeps(name, []byte(text), o)
	if err != nil || len(sweeps) != 1 {
		t.Fatalf("%d sweeps, error %v", len(sweeps), err)
	}
	return sweeps[0]
}

func near(got, want []complex128) bool {
	return slices.EqualFunc(got, want, func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-12 })
}

// wantRefusal demands a *Error on the given line that says the given words.
func wantRefusal(t *testing.T, err error, line int, words string) {
	t.Helper()
	refusal, ok := errors.AsType[*Error](err)
	if !ok || refusal.Line != line || !strings.Contains(refusal.Problem, words) {
		t.Errorf("got %v, want a refusal on line %d with %q", err, line, words)
	}
}

func writeFiles(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
