package datafile

import (
	"bytes"
	"strings"

	"antcal/model/internal/datafile/number"
)

// splitCells appends a line's cells, trimmed and without their quotes.
func splitCells(cells [][]byte, line []byte, separator byte) [][]byte {
	separates := func(c byte) bool { return c == separator || separator == ' ' && c == '\t' }
	if separator == ' ' {
		line = trim(line)
	}
	for at := 0; at <= len(line) && len(cells) <= maxColumns; at++ {
		for at < len(line) && (line[at] == ' ' || line[at] == '\t' && separator != '\t') {
			at++
		}
		start := at
		if at < len(line) && line[at] == '"' {
			at = max(at, closingQuote(line, at))
		}
		for at < len(line) && !separates(line[at]) {
			at++
		}
		cell := trim(line[start:at])
		if n := len(cell); n > 1 && cell[0] == '"' && cell[n-1] == '"' {
			if cell = trim(cell[1 : n-1]); bytes.IndexByte(cell, '"') >= 0 {
				cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
			}
		}
		cells = append(cells, cell)
	}
	return cells
}

// closingQuote finds the quote that matches the one at text[open], or gives -1.
func closingQuote(text []byte, open int) int {
	for i := open + 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// typed turns typographic signs and spaces, and a spreadsheet's mark for text, into plain ones.
func typed(cell []byte) []byte {
	cell = bytes.TrimPrefix(cell, []byte("'"))
	if !bytes.ContainsFunc(cell, func(r rune) bool { return r > 127 }) {
		return cell
	}
	return []byte(strings.TrimSpace(strings.Map(func(r rune) rune {
		switch r {
		case '−', '–':
			return '-'
		case '\u00a0', '\u202f', '\u2009':
			return ' '
		case '’':
			return '\''
		}
		return r
	}, decode(cell))))
}

// parseCell reads a number whose thousands may be grouped by spaces or apostrophes, or, if
// the decimal mark is certain, by the other mark.
func parseCell(cell []byte, mark byte, certain bool, shift int) (float64, bool) {
	if value, ok := number.Parse(cell, mark, shift); ok {
		return value, true
	}
	cell = typed(cell)
	digits := bytes.TrimLeft(cell, "+-")
	lead := len(digits) - len(bytes.TrimLeft(digits, "0123456789"))
	if lead == 0 || lead > 3 || lead == len(digits) || digits[0] == '0' {
		return number.Parse(cell, mark, shift)
	}
	group, rest := digits[lead], digits[lead:]
	if group != ' ' && group != '\'' && (!certain || group != otherMark(mark)) {
		return number.Parse(cell, mark, shift)
	}
	var room [48]byte
	joined := append(room[:0], cell[:len(cell)-len(rest)]...)
	for len(rest) > 0 && rest[0] == group {
		if len(rest)-1-len(bytes.TrimLeft(rest[1:], "0123456789")) != 3 {
			return 0, false
		}
		joined, rest = append(joined, rest[1:4]...), rest[4:]
	}
	if len(rest) > 0 && rest[0] != mark {
		return 0, false
	}
	return number.Parse(append(joined, rest...), mark, shift)
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// readings says under which decimal marks a cell is a number.
func readings(cell []byte) (withPoint, withComma bool) {
	_, withPoint = parseCell(cell, '.', true, 0)
	_, withComma = parseCell(cell, ',', true, 0)
	return withPoint, withComma
}

func withEither(cell []byte) bool {
	withPoint, withComma := readings(cell)
	return withPoint && withComma
}

// cutUnit parts "300 MHz" into its number and its unit.
func cutUnit(cell []byte) (value, suffix []byte) {
	at := bytes.IndexFunc(cell, func(r rune) bool { return !strings.ContainsRune("0123456789+-−.,eE' \u00a0", r) })
	if at <= 0 {
		return cell, nil
	}
	return trim(cell[:at]), cell[at:]
}

// looksNumeric also takes a frequency with its unit.
func looksNumeric(cell []byte) bool {
	value, suffix := cutUnit(cell)
	if _, ok := frequencyUnits[squash(string(suffix))]; ok {
		cell = value
	}
	withPoint, withComma := readings(cell)
	return withPoint || withComma
}

func startsWithNumber(text []byte) bool {
	text = bytes.TrimLeft(text, blanks+`"'+-−.`)
	return len(text) > 0 && text[0]-'0' < 10
}

func isBlankCell(cell []byte) bool {
	switch string(bytes.ToLower(cell)) {
	case "", "-", "--", "–", "—", "n/a", "na", "null", "none":
		return true
	}
	return false
}

const doubtfulMark = `%s may have a decimal mark or grouped thousands; set decimal = "point" or decimal = "comma"`

// settleDecimal finds the decimal mark from the first rows. A frequency of "1,234" shows nothing: it may be 1234.
func (f *File) settleDecimal(p *rowParser, rows []textLine) error {
	if p.mark = f.options.decimalMark(); p.mark != 0 {
		p.markCertain = true
		return nil
	}
	var doubtful []byte
	var doubtfulLine int
	for _, row := range rows {
		if isComment(row.text) {
			continue
		}
		for i, cell := range splitCells(nil, row.text, p.separator) {
			if i >= len(p.columns) || p.columns[i].quantity == ignored || p.columns[i].quantity == antenna {
				continue
			}
			cell, _ = cutUnit(cell)
			withPoint, withComma := readings(cell)
			if withPoint && withComma && !p.columns[i].reachesThousands() {
				withPoint, withComma = bytes.IndexByte(cell, '.') >= 0, bytes.IndexByte(cell, ',') >= 0
			}
			if withPoint != withComma {
				p.mark, p.markCertain = map[bool]byte{true: '.', false: ','}[withPoint], true
				return nil
			}
			// Semicolons suggest a locale in which a point groups thousands.
			if withPoint && doubtful == nil && (bytes.IndexByte(cell, ',') >= 0 || p.separator == ';' && bytes.IndexByte(cell, '.') >= 0) {
				doubtful, doubtfulLine = cell, row.number
			}
		}
	}
	if doubtful != nil {
		return refuse(f.Name, doubtfulLine, doubtfulMark, excerpt(doubtful))
	}
	p.mark = '.'
	return nil
}
