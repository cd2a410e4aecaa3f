package datafile

import (
	"bytes"
	"slices"
	"strings"

	"antcal/model/view"
)

// disguised says what is wrong with a comment that, passed over, would lose a row or change what the later rows mean.
func (p *rowParser) disguised(comment []byte) (problem string) {
	cells := splitCells(nil, comment, p.separator)
	if first := p.columns[0].quantity; (first == antenna || first == ignored) && len(cells) == len(p.columns) &&
		len(bytes.Trim(cells[0], "#!%/")) > 0 && !bytes.HasPrefix(bytes.TrimLeft(cells[0], "#!%/"), []byte(" ")) && looksNumeric(cells[p.frequency]) {
		return excerpt(cells[0]) + " may start a row or a comment; put an apostrophe before it for a row, or a blank after the mark for a comment"
	}
	titles := splitTitles(comment, p.separator)
	if len(titles) != len(p.columns) {
		return ""
	}
	columns := recognizeAll(titles)
	if indexOf(columns, frequency) < 0 {
		return ""
	}
	for i, c := range columns {
		if own := p.columns[i]; !c.unitless && !c.quantity.isPart() && c.quantity != ignored && own.quantity != ignored && (c.quantity != own.quantity || c.unit != own.unit) {
			return "this comment heads a column " + excerpt(c.title) + ", where the table has " + excerpt(own.title) + "; keep one table in a file, or delete the comment"
		}
	}
	return ""
}

// checkSkipped looks at the comments between the header and the first row.
func (f *File) checkSkipped(p *rowParser, l layout, above []textLine) error {
	at := slices.IndexFunc(above, func(line textLine) bool { return line.number == l.header.number })
	if at < 0 {
		return nil
	}
	for _, line := range above[at+1:] {
		if problem := p.disguised(line.text); problem != "" && isComment(line.text) {
			return refuse(f.Name, line.number, "%s", problem)
		}
	}
	return nil
}

// withoutGuard drops the apostrophe that keeps a name from passing as a formula or a comment.
func withoutGuard(name string) string {
	if rest, guarded := strings.CutPrefix(name, "'"); guarded && view.Cell(rest) == name {
		return rest
	}
	return name
}
