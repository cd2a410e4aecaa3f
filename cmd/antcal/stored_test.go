package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"antcal/config"
)

// storedRuns holds simulated runs that stand for users' files, each with the table that it gave when it was made.
const storedRuns = "testdata/runs"

// storedToleranceDB leaves room for a better analysis, but not for a sweep that was lost or misread.
const storedToleranceDB = 0.05

func TestEveryTemplateHasAStoredRun(t *testing.T) {
	for _, template := range config.Templates() {
		if _, err := os.Stat(filepath.Join(storedRuns, template.Name+".antcal")); err != nil {
			t.Error(err)
		}
	}
}

func TestAStoredRunOpensWholeAndIsLeftAsItWas(t *testing.T) {
	runs, _ := filepath.Glob(filepath.Join(storedRuns, "*.antcal"))
	for _, path := range runs {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir, stored := t.TempDir(), contentOf(t, path)
			copied := filepath.Join(dir, "run.antcal")
			if err := os.WriteFile(copied, stored, 0o600); err != nil {
				t.Fatal(err)
			}
			var messages strings.Builder
			analyze := programIn(t, dir, "analyze", copied, "--format", "csv")
			analyze.Stderr = &messages
			table, err := analyze.Output()
			if err != nil {
				t.Fatalf("%v: %s", err, &messages)
			}
			wantSameTable(t, table, contentOf(t, strings.TrimSuffix(path, ".antcal")+".csv"))
			if !bytes.Equal(contentOf(t, copied), stored) {
				t.Error("the analysis changed the run file")
			}
		})
	}
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// wantSameTable demands every stored row and column, and the stored words and main figures. Columns may be added.
func wantSameTable(t *testing.T, gotText, wantText []byte) {
	t.Helper()
	got, gotErr := csv.NewReader(bytes.NewReader(gotText)).ReadAll()
	want, wantErr := csv.NewReader(bytes.NewReader(wantText)).ReadAll()
	if gotErr != nil || wantErr != nil || len(got) != len(want) {
		t.Fatalf("%d rows (%v), want %d (%v)", len(got), gotErr, len(want), wantErr)
	}
	held := []string{"frequency_hz", "gain_dbi", "af_db_per_m", "s21_db", "measured_s21_db", "deviation_db", "efficiency_db"}
	for column, name := range want[0] {
		at := slices.Index(got[0], name)
		if at < 0 {
			t.Fatalf("the column %s is gone", name)
		}
		for row := 1; row < len(want); row++ {
			was, wasErr := strconv.ParseFloat(want[row][column], 64)
			is, isErr := strconv.ParseFloat(got[row][at], 64)
			same := got[row][at] == want[row][column] || want[row][column] == ""
			if wasErr == nil && isErr == nil {
				same = !slices.Contains(held, name) || math.Abs(is-was) <= storedToleranceDB
			}
			if !same {
				t.Errorf("row %d has %s = %q, but had %q", row, name, got[row][at], want[row][column])
			}
		}
	}
}
