package datafile

import (
	"slices"
	"strconv"
	"strings"
)

// maxParts bounds the sheets, blocks or packages of a file.
const maxParts = 1000

// part is one of several tables in a file: a sheet, a block or a package.
type part struct {
	name string
	// read fills a File. It sets holdsData once it knows that the part is meant as data.
	read func(f *File) error
}

// choose reads the part that the options name, or else the only one that holds data.
// A faulty part counts as data, so that a fault never leads to another being taken in silence.
func (f *File) choose(kind string, parts []part) error {
	if len(parts) == 0 || len(parts) > maxParts {
		return refuse(f.Name, 0, "the file has %d %ss, and 1 to %d can be read; export the data again", len(parts), kind, maxParts)
	}
	if wanted := f.options.Sheet; wanted != "" {
		var names []string
		for _, p := range parts {
			names = append(names, p.name)
		}
		matches := func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(wanted)) }
		i := slices.IndexFunc(names, matches)
		if i >= 0 && slices.ContainsFunc(names[i+1:], matches) {
			return refuse(f.Name, 0, `several %ss are called %s; pick one by its position, such as sheet = "%d"`, kind, excerpt(wanted), i+1)
		}
		if position, err := strconv.Atoi(wanted); i < 0 && err == nil {
			i = position - 1
		}
		if i < 0 || i >= len(parts) {
			return refuse(f.Name, 0, "there is no %s %s, only %s; correct the key sheet", kind, excerpt(wanted), listed(names))
		}
		parts = parts[i : i+1]
	}
	var chosen File
	var chosenErr error
	var candidates []string
	for i, p := range parts {
		trial := *f
		trial.Facts = slices.Clone(f.Facts)
		if p.name != "" {
			trial.note(strings.ToUpper(kind[:1])+kind[1:], excerpt(p.name))
		}
		err := p.read(&trial)
		if trial.holdsData {
			candidates = append(candidates, p.name)
		}
		if i == 0 || trial.holdsData {
			chosen, chosenErr = trial, err
		}
	}
	if len(candidates) > 1 {
		return refuse(f.Name, 0, "the %ss %s all hold data; pick one with the key sheet, by name or by position", kind, listed(candidates))
	}
	*f = chosen
	return chosenErr
}
