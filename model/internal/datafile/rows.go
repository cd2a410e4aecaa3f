package datafile

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"antcal/model/internal/datafile/number"
)

// rowParser turns text into rows of numbers. It does not change while it works, so the cores share one.
type rowParser struct {
	*schema
	separator, mark byte
	markCertain     bool
	// ragged is set if rows leave out their last cells where those are empty.
	ragged bool
	// header is skipped where it repeats, as it does in files that were joined.
	header []byte
}

// block is a run of whole lines and what was read from them. Its lines count from 1.
type block struct {
	text []byte
	// rows has a number for each column of each row. An empty cell is NaN, a polarization its code,
	// and an antenna its index in antennas. A pair's two columns hold its real and imaginary part.
	rows      []float64
	rowLines  []int32
	lineCount int
	antennas  []string
	// prose is the first line that is no row. It is harmless only if no row follows.
	prose     []byte
	proseLine int
	// problem is what is wrong with the last line.
	problem string
	cells   [][]byte
}

func (p *rowParser) parse(b *block) {
	*b = block{text: b.text, rows: b.rows[:0], rowLines: b.rowLines[:0], cells: b.cells}
	width := len(p.columns)
	// Each cell takes a byte at least, which bounds the room that empty lines can claim.
	expected := min(bytes.Count(b.text, []byte("\n"))+1, len(b.text)/width+1)
	b.rows, b.rowLines = slices.Grow(b.rows, expected*width), slices.Grow(b.rowLines, expected)
	for at := 0; at < len(b.text) && b.problem == ""; {
		b.lineCount++
		line, filled := b.lineCount, len(b.rows)
		b.rows = slices.Grow(b.rows, width)
		row := b.rows[filled : filled+width]
		next, isRow := p.plainRow(b.text, at, row)
		if !isRow {
			next, isRow = p.anyRow(b, at, row)
		}
		if at = next; isRow {
			b.problem = p.combine(row)
			b.rows, b.rowLines = b.rows[:filled+width], append(b.rowLines, int32(line))
		}
	}
}

// plainRow is the common path: bare numbers and words, one for each column. It leaves all else to anyRow.
func (p *rowParser) plainRow(text []byte, at int, row []float64) (next int, ok bool) {
	separator, last := p.separator, len(row)-1
	if separator == p.mark {
		return 0, false
	}
	for i := range row {
		c := &p.columns[i]
		for at < len(text) && text[at] == ' ' {
			at++
		}
		start := at
		switch c.quantity {
		case antenna:
			return 0, false
		case ignored, polarization:
			for at < len(text) && text[at] != separator && text[at] > '%' {
				at++
			}
			if c.quantity == polarization {
				if row[i] = float64(polarizationCode(text[start:at])); row[i] == 0 {
					return 0, false
				}
			} else if i == 0 && at > start && text[start] == '/' {
				return 0, false
			}
		default:
			var value float64
			if value, at = number.Scan(text, at, p.mark, c.unit.shift); !isReading(value) || c.unitInCells {
				return 0, false
			}
			row[i] = c.unit.convert(value)
		}
		if at == start && (c.quantity != ignored || separator == ' ') || at >= len(text) {
			return 0, false
		}
		if i < last {
			if text[at] != separator {
				return 0, false
			}
			at++
		}
	}
	switch {
	case text[at] == '\n':
		return at + 1, true
	case text[at] == '\r' && at+1 < len(text) && text[at+1] == '\n':
		return at + 2, true
	}
	return 0, false
}

// anyRow reads a line in any tolerated form, and notes in b what it cannot read.
func (p *rowParser) anyRow(b *block, at int, row []float64) (next int, isRow bool) {
	end, next := lineEnd(b.text, at)
	line := b.text[at:end]
	if isFiller(line) || bytes.Equal(trim(line), p.header) {
		return next, false
	}
	if isComment(line) {
		b.problem = p.disguised(line)
		return next, false
	}
	if close := spanningQuote(b.text, at, end, p.separator); close > end {
		b.lineCount += bytes.Count(b.text[end:close], []byte("\n"))
		end, next = lineEnd(b.text, close)
		line = b.text[at:end]
	}
	b.cells = splitCells(b.cells[:0], line, p.separator)
	cells := b.cells
	if p.isProse(cells) {
		if b.prose == nil {
			b.prose, b.proseLine = line, b.lineCount
		}
		return next, false
	}
	if cut := bytes.IndexAny(line, "#!"); cut > 0 && (line[cut-1] == ' ' || line[cut-1] == '\t') && !isSpreadsheetError(line[cut:]) {
		if before := splitCells(nil, line[:cut], p.separator); len(before) >= len(row) && len(before[len(row)-1]) > 0 {
			cells = before
		}
	}
	for len(cells) > len(row) && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	for p.ragged && len(cells) < len(row) {
		cells = append(cells, nil)
	}
	if p.ragged {
		cells = cells[:len(row)]
	}
	// Only a trailing separator may be left off: any other short row may have been cut within a number.
	if len(cells) > len(row) || len(cells) < len(row) && (p.separator == ' ' || slices.ContainsFunc(p.columns[len(cells):], func(c column) bool { return c.title != "" })) {
		b.problem = fmt.Sprintf("this row has %d cells, but the table has %d columns; mend the row or delete it", len(cells), len(row))
		if len(cells) > len(row) && p.separator == ',' {
			b.problem += " (with decimal commas, separate the cells by semicolons)"
		}
		return next, false
	}
	for i, cell := range cells {
		if row[i], b.problem = p.cell(b, &p.columns[i], cell); b.problem != "" {
			b.problem = "in the column " + excerpt(p.columns[i].title) + ", " + b.problem
			return next, false
		}
	}
	return next, true
}

// longestNote bounds a quoted cell that spans lines.
const longestNote = 4096

// spanningQuote finds the end of a quoted cell that opens in text[at:end] and closes on a later line, or gives -1.
func spanningQuote(text []byte, at, end int, separator byte) int {
	for i := at; i < end; i++ {
		if text[i] != '"' || i > at && text[i-1] != separator {
			continue
		}
		close := closingQuote(text[:min(len(text), i+longestNote)], i)
		if close < 0 {
			return -1
		}
		if close > end {
			// A stray quote must not swallow the rows up to the next one.
			for _, line := range lines(text[end:close]) {
				if startsWithNumber(line) && bytes.IndexByte(line, separator) >= 0 {
					return -1
				}
			}
			return close
		}
		i = close
	}
	return -1
}

func (p *rowParser) isProse(cells [][]byte) bool {
	for i, cell := range cells[:min(len(cells), len(p.columns))] {
		if p.columns[i].quantity == ignored || p.columns[i].quantity == antenna {
			continue
		}
		// Split at its blanks, a sentence may well have a number in it.
		if p.separator == ' ' && i > 0 && !slices.ContainsFunc(cells[:2], startsWithNumber) && len(cells) != len(p.columns) {
			break
		}
		if startsWithNumber(cell) || spellsNonFinite(cell) || isSpreadsheetError(cell) {
			return false
		}
	}
	return true
}

func (p *rowParser) cell(b *block, c *column, cell []byte) (value float64, problem string) {
	switch c.quantity {
	case ignored:
		return 0, ""
	case antenna:
		if n := len(b.antennas); n == 0 || b.antennas[n-1] != string(cell) {
			b.antennas = append(b.antennas, withoutGuard(decode(cell)))
		}
		return float64(len(b.antennas) - 1), ""
	case polarization:
		code := polarizationCode([]byte(squash(decode(cell))))
		if code == 0 {
			return 0, excerpt(cell) + " is unknown; write theta, phi, horizontal or vertical"
		}
		return float64(code), ""
	}
	grouped := p.markCertain && c.reachesThousands()
	value, ok := parseCell(cell, p.mark, grouped, c.unit.shift)
	if ok && c.unitInCells {
		return 0, excerpt(cell) + " has no unit, unlike the first row; add it"
	}
	if ok && isReading(value) {
		return c.unit.convert(value), ""
	}
	if digits, suffix := cutUnit(cell); suffix != nil {
		if u, known := spellings[c.quantity].units[squash(decode(suffix))]; known && squash(decode(suffix)) != "" {
			if value, ok := parseCell(digits, p.mark, grouped, u.shift); ok && isReading(value) {
				return u.convert(value), ""
			}
		}
	}
	switch _, withOther := parseCell(cell, otherMark(p.mark), true, 0); {
	case isBlankCell(cell) && c.quantity.isValue():
		return math.NaN(), ""
	case isBlankCell(cell):
		return 0, "the value is missing; fill it in or delete its row"
	case c.quantity == uncertainty && bytes.HasPrefix([]byte(decode(cell)), []byte("±")):
		return p.cell(b, c, bytes.TrimLeft([]byte(decode(cell))[len("±"):], "± "))
	case !ok && withOther && !p.markCertain && withEither(cell):
		return 0, fmt.Sprintf(doubtfulMark, excerpt(cell))
	case !ok && withOther:
		return 0, fmt.Sprintf("%s does not fit the decimal mark %q; use one mark throughout, and name it with the key decimal", excerpt(cell), string(p.mark))
	}
	return 0, whyNoValue(cell, ok)
}

// combine checks a row and turns each pair of columns into a real and an imaginary part.
func (s *schema) combine(row []float64) (problem string) {
	if row[s.frequency] < 0 {
		return "the frequency is negative; check the order of the columns"
	}
	for i := range s.pairs {
		p := &s.pairs[i]
		if p.form == realPart {
			continue
		}
		size := 1.0
		switch p.form {
		case levelDB:
			if size = fromDB(row[p.first]); !isReading(size) {
				return fmt.Sprintf("%g dB is beyond any reading; check the order of the columns", row[p.first])
			}
		case magnitude:
			if size = row[p.first]; size < 0 {
				return fmt.Sprintf("the magnitude %g is negative; if the column is in dB, name it %s_db in its title or with the key columns", size, p)
			}
		}
		if p.isScalar() {
			row[p.first] = size
			continue
		}
		value := fromPolar(size, row[p.second])
		if row[p.second] = imag(value); p.first >= 0 {
			row[p.first] = real(value)
		} else {
			row[p.second] = math.Atan2(imag(value), real(value))
		}
	}
	return ""
}
