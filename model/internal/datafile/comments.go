package datafile

import (
	"bytes"
	"strings"
)

// Comments returns the text of a table's lines that begin with #, in whatever encoding
// they are, and without the quotes and empty cells that a spreadsheet puts round them.
func Comments(data []byte) (comments []string) {
	src, err := newSource("", bytes.NewReader(data), int64(len(data)))
	if err == nil {
		src, err = src.asText()
	}
	if err == nil {
		data, err = src.whole()
	}
	if err != nil {
		return nil // reading the table names the fault
	}
	for _, line := range strings.FieldsFunc(decode(data), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if text, ok := strings.CutPrefix(strings.Trim(line, "\ufeff\"\t ,;"), "#"); ok {
			comments = append(comments, strings.TrimSpace(text))
		}
	}
	return comments
}
