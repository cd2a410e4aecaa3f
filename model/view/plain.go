package view

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// Text returns the table as lines of aligned columns, safe for a terminal.
func (t Table) Text() string {
	var text strings.Builder
	if t.Title != "" {
		text.WriteString(Clean(t.Title) + "\n")
	}
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	for i, row := range append([][]string{t.Header}, t.Rows...) {
		line := ""
		for _, cell := range row {
			line += Clean(cell) + "\t"
		}
		if i > 0 && i == t.Marked {
			line += "  in use"
		}
		if line != "" {
			_, _ = fmt.Fprintln(columns, line) // a strings.Builder takes every write
		}
	}
	_ = columns.Flush()
	return text.String()
}

// Text returns the page's tables, facts and verdict as plain lines, each part after an empty line.
func (p Page) Text() string {
	text := ""
	for _, t := range p.Tables {
		text += "\n" + t.Text()
	}
	if len(p.Facts) > 0 {
		text += "\n"
	}
	for _, f := range p.Facts {
		text += Clean(f.Name+": "+f.Value) + "\n"
	}
	if v := p.Verdict; v != nil {
		word := "FAIL"
		if v.Pass {
			word = "PASS"
		}
		text += "\n" + Clean(fmt.Sprintf("%s: worst margin %.2f %s at %.6g MHz (%s)", word, v.Margin, v.Unit, v.FrequencyHz/1e6, v.Rule)) + "\n"
	}
	return text
}
