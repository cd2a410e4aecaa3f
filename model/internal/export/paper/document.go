// Package paper sets one document as PDF and as HTML. It knows nothing of antennas.
package paper

import (
	"time"

	"antcal/model/internal/export/plot"
)

// Missing stands for a detail that nobody gave.
const Missing = "not stated"

// Document is plain text throughout: the writers clean and escape it.
type Document struct {
	Title, Subtitle string
	// Issuer and Number head every page, and Stamp marks it.
	Issuer, Number, Stamp string
	// Reference ends every page, and ties the pages together.
	Reference string
	Program   string
	Created   time.Time
	Blocks    []Block
}

// Block is one piece of a document. Those of its parts that are set are shown in this order.
type Block struct {
	NewPage             bool
	Heading, Subheading string
	Text                string
	// Note is in small print.
	Note    string
	Fields  []Field
	Bullets []string
	Table   *Table
	// Figures holds one across the page, or two side by side.
	Figures []plot.Figure
	// Signatures are captions of lines to sign on.
	Signatures []string
}

// Field is a named detail. Its value may have several lines. An empty one shows as Missing.
type Field struct{ Name, Value string }

// Table has as many cells in each row as it has columns.
type Table struct {
	// Caption is repeated with the header on each page.
	Caption string
	Columns []Column
	Rows    [][]string
	// Totals counts the last rows, which stand out.
	Totals int
}

// Column heads a column of figures, or of words.
type Column struct {
	Title, Unit string
	Words       bool
	// Opens marks the first column of a group that repeats across the page.
	Opens bool
}

// textWidth is that of an A4 page between its margins, in points.
const textWidth = 495

// drawings lays out a block's figures.
func (b Block) drawings(spell func(string) string) (all []*plot.Drawing) {
	width, height := float64(textWidth), 200.0
	if len(b.Figures) > 1 {
		width = textWidth / float64(len(b.Figures))
	}
	for _, f := range b.Figures {
		all = append(all, plot.Draw(f, width, height, spell))
	}
	return all
}
