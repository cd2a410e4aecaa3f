package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyReplaceTakesAFilesPlaceAndNoDraftIsLeft(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.csv")
	expect := func(err, wantErr error, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		if left, _ := os.ReadDir(dir); !errors.Is(err, wantErr) || string(got) != want || len(left) != 1 {
			t.Errorf("got %v and %q, among %d files", err, got, len(left))
		}
	}
	expect(Create(path, []byte("first")), nil, "first")
	expect(Create(path, []byte("second")), fs.ErrExist, "first")
	expect(Replace(path, []byte("third")), nil, "third")
}

func TestAFailureNamesTheFileAndNotItsDraft(t *testing.T) {
	err := Create(filepath.Join(t.TempDir(), "missing", "a.csv"), nil)
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "a.csv") || strings.Contains(err.Error(), ".tmp") {
		t.Error(err)
	}
}
