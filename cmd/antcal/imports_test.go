package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// mayImport gives, for each top-level folder, the others that it may use.
var mayImport = map[string][]string{
	"cmd":         {"tui", "model", "instruments", "config", "compute"},
	"tui":         {"model", "config"},
	"model":       {"instruments", "config", "compute"},
	"instruments": {},
	"config":      {},
	"compute":     {},
	"docs":        {"config"},
}

func TestImportsRunDownwardOnly(t *testing.T) {
	const root = "../.."
	seen := 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(path) != ".go" {
			return err
		}
		name := strings.TrimPrefix(filepath.ToSlash(path), root+"/")
		top, _, _ := strings.Cut(name, "/")
		allowed, known := mayImport[top]
		if !known {
			t.Errorf("%s lies outside the top-level folders", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			rest, ours := strings.CutPrefix(imported, "antcal/")
			if !ours {
				continue
			}
			seen++
			if target, _, _ := strings.Cut(rest, "/"); target != top && !slices.Contains(allowed, target) {
				t.Errorf("%s imports %s, but %s may import only %v", name, imported, top, allowed)
			}
		}
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("saw %d imports of our own: %v", seen, err)
	}
}
