package config

import (
	"embed"
	"fmt"
	"strings"
)

//go:embed templates/*.toml
var templateFiles embed.FS

// templateNames is the order in which templates are offered.
var templateNames = []string{
	ThreeAntenna, IdenticalPair, ReferenceAntenna, "room", "extrapolation",
	QuasiFreeSpace, CalculableDipole, StandardSite, Pattern, FieldCheck,
}

// Template is a commented job that runs as it is on the simulated bench.
type Template struct {
	Name string
	// Summary is the text's first line.
	Summary string
	Text    string
}

// Templates returns the built-in jobs.
func Templates() []Template {
	var all []Template
	for _, name := range templateNames {
		text, _ := templateFiles.ReadFile("templates/" + name + ".toml") // embedded, and a test runs each
		first, _, _ := strings.Cut(string(text), "\n")
		all = append(all, Template{Name: name, Summary: strings.Trim(first, "#. \r"), Text: string(text)})
	}
	return all
}

// FindTemplate returns the template of that name.
func FindTemplate(name string) (Template, error) {
	for _, t := range Templates() {
		if t.Name == name {
			return t, nil
		}
	}
	return Template{}, &Error{File: name, Problem: fmt.Sprintf("no such template; %s", suggest(name, templateNames))}
}
