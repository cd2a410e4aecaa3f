// Package docs holds the manual, and tests that it is true to the program.
package docs

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"antcal/config"
)

// pages returns the text of the README and of every page of the manual, by path.
func pages(t *testing.T) map[string]string {
	t.Helper()
	found := map[string]string{}
	read := func(path string) error {
		text, err := os.ReadFile(path)
		found[path] = string(text)
		return err
	}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		return read(path)
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := read("../README.md"); err != nil {
		t.Fatal(err)
	}
	return found
}

func TestEveryJobAndBenchShownIsValid(t *testing.T) {
	block := regexp.MustCompile("(?s)```toml\n(.*?)```")
	isJob, isBench := regexp.MustCompile(`(?m)^method *=`), regexp.MustCompile(`(?m)^\[(analyzer|receiver|generator|threshold|axis\.)`)
	checked := 0
	for path, text := range pages(t) {
		for _, match := range block.FindAllStringSubmatch(text, -1) {
			var err error
			switch {
			case isJob.MatchString(match[1]):
				_, err = config.ParseJob(path, []byte(match[1]))
			case isBench.MatchString(match[1]):
				_, err = config.ParseBench(path, []byte(match[1]))
			default:
				continue
			}
			if checked++; err != nil {
				t.Errorf("%v, in:\n%s", err, match[1])
			}
		}
	}
	if checked == 0 {
		t.Error("no job was found")
	}
}

func TestEveryLinkLeadsToAFile(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#:\s]+)(#[^)]*)?\)`)
	all := pages(t)
	for path, text := range all {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s links to %s, which is not there", path, match[1])
			}
		}
		if !strings.Contains(path, "README") && !strings.Contains(all["../README.md"], "(docs/"+filepath.ToSlash(path)+")") {
			t.Errorf("the README does not list %s", path)
		}
	}
}
