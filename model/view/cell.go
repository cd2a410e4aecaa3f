package view

import "strings"

// Cell makes a name safe in a table's cell. An apostrophe keeps a spreadsheet from running
// it as a formula, and a reader from taking its row for a comment.
func Cell(name string) string {
	name = Clean(name)
	if strings.IndexAny(strings.TrimLeft(strings.TrimSpace(name), `"' `), "=+-@#!%/") == 0 {
		return "'" + name
	}
	return name
}
