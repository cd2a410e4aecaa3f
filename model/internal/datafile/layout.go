package datafile

import (
	"bytes"
	"slices"
	"strings"
)

// preambleLines is how far down a table may start.
const preambleLines = 2000

// separators are tried in this order, because a comma may be a decimal mark. A space stands for any run of blanks.
const separators = "\t;|, "

// textLine is a line of a file's head that is not blank.
type textLine struct {
	text           []byte
	number, offset int
}

// layout says where a table's rows start and how they are written.
type layout struct {
	separator byte
	titles    []string
	// header is the line of the titles, if they are in the file, and first that of the first row.
	header, first textLine
	// statedRows is the count that the file announces, or 0.
	statedRows int
	// contradiction is set if a row of units disagrees with the titles.
	contradiction string
}

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, blanks+`"`)
	return len(line) > 0 && strings.IndexByte("#!%", line[0]) >= 0 && !isSpreadsheetError(line) || bytes.HasPrefix(line, []byte("//"))
}

// isSpreadsheetError keeps a row that starts with #N/A from passing as a comment.
func isSpreadsheetError(text []byte) bool {
	return slices.ContainsFunc([]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", uncalculated}, func(e string) bool {
		return bytes.HasPrefix(text, []byte(e))
	})
}

// isFiller knows empty rows and rules.
func isFiller(line []byte) bool { return len(bytes.Trim(line, blanks+separators+`"-=_+:*`)) == 0 }

func headLines(head []byte, skipped int) []textLine {
	var found []textLine
	for at, n := 0, 1; at < len(head) && len(found) < preambleLines; n++ {
		end, next := lineEnd(head, at)
		if !isFiller(head[at:end]) {
			found = append(found, textLine{head[at:end], skipped + n, at})
		}
		at = next
	}
	return found
}

func splitTitles(line []byte, separator byte) []string {
	if isComment(line) {
		line = bytes.TrimLeft(line, "#!%/ ")
	}
	var titles []string
	for _, cell := range splitCells(nil, line, separator) {
		titles = append(titles, decode(cell))
	}
	if separator == ' ' {
		return joinWords(titles)
	}
	return titles
}

// joinWords rebuilds titles such as "Antenna Factor (dB/m)" that were split at their blanks.
func joinWords(words []string) []string {
	var titles []string
	for len(words) > 0 {
		n := min(len(words), 5)
		for n > 1 && recognize(strings.Join(words[:n], " ")).quantity == ignored {
			n--
		}
		if title := strings.Join(words[:n], " "); len(titles) > 0 && strings.IndexAny(title, "([") == 0 {
			titles[len(titles)-1] += " " + title
		} else {
			titles = append(titles, title)
		}
		words = words[n:]
	}
	return titles
}

// findHeader looks for the titles: a line that names the frequency and is followed by a row of numbers.
// Failing that it takes a line that names the frequency and a value, so that a bad first row is reported as such.
func findHeader(head []textLine) (best layout, found bool) {
	for i, line := range head {
		if found && countNumbers(splitCells(nil, line.text, best.separator)) > 1 && !isComment(line.text) {
			break
		}
		// Each name and unit of frequency has one of these letters, and a row of numbers has none.
		if !bytes.ContainsAny(line.text, "fFzZsS") {
			continue
		}
		rows := head[i+1:]
		for _, separator := range []byte(separators) {
			l := layout{separator: separator, titles: splitTitles(line.text, separator), header: line}
			if len(l.titles) < 2 || len(l.titles) > maxColumns || slices.ContainsFunc(l.titles, func(t string) bool { return looksNumeric([]byte(t)) }) {
				continue
			}
			at := indexOf(recognizeAll(l.titles), frequency)
			if at < 0 {
				continue
			}
			rest := l.takeUnitsRow(rows, at)
			if k := slices.IndexFunc(rest, func(row textLine) bool { return !isComment(row.text) }); k >= 0 {
				l.first = rest[k]
			}
			namesValue := slices.ContainsFunc(recognizeAll(l.titles), func(c column) bool { return c.quantity >= power })
			cells := splitCells(nil, l.first.text, separator)
			if isCopperMountain(line.text) && separator != ' ' {
				l.titles = withoutSecondValues(l.titles, len(cells))
			}
			if at < len(cells) && looksNumeric(cells[at]) && (namesValue && !isComment(line.text) || len(cells) == len(l.titles)) {
				// A comment that reads like a header yields to a later one.
				if best, found = l, true; !isComment(line.text) {
					return best, true
				}
				break
			}
			if namesValue && !found && !isComment(line.text) && separator != ' ' {
				best, found = l, true
			}
		}
	}
	return best, found
}

// takeUnitsRow adds a second header row, of units, to the titles. It returns the lines that remain.
func (l *layout) takeUnitsRow(rows []textLine, frequencyAt int) []textLine {
	if len(rows) == 0 {
		return rows
	}
	units := splitTitles(rows[0].text, l.separator)
	if l.separator == ' ' {
		units = strings.Fields(strings.TrimLeft(decode(rows[0].text), "#!%"))
		if len(units) != len(l.titles) {
			return rows
		}
	}
	if frequencyAt >= len(units) {
		return rows
	}
	// The frequency's cell may be empty where its title has the unit.
	if _, ok := lookUp(frequencyUnits, squash(units[frequencyAt])); !ok && (units[frequencyAt] != "" || !l.hasUnitsOnly(units)) {
		return rows
	}
	for i := range min(len(units), len(l.titles)) {
		c := recognize(l.titles[i])
		u, known := spellings[c.quantity].units[squash(units[i])]
		switch {
		case c.quantity == ignored || c.unitless || c.quantity == magnitude && squash(units[i]) == "db":
			l.titles[i] = strings.TrimSpace(l.titles[i] + " " + units[i])
		case known && u != c.unit, !known && c.quantity.isValue() && c.quantity.isMeasurand() && strings.HasPrefix(squash(units[i]), "db") && squash(units[i]) != "db":
			l.contradiction = "the column " + excerpt(c.title) + " has the other unit " + excerpt(units[i]) + " below its title; correct one of them"
		}
	}
	return rows[1:]
}

// hasUnitsOnly reports whether each cell is empty or a unit of its column, and one at least is a unit.
func (l *layout) hasUnitsOnly(cells []string) (found bool) {
	for i, cell := range cells[:min(len(cells), len(l.titles))] {
		q := recognize(l.titles[i]).quantity
		_, known := spellings[q].units[squash(cell)]
		if known = known || q.isPart() && recognize(cell).quantity.isPart(); cell != "" && q != ignored && !known {
			return false
		}
		found = found || squash(cell) != "" && q != ignored
	}
	return found
}

// findRows looks for the first row of a table whose titles come from elsewhere.
// A row has a number at frequencyAt and at least one more cell.
func findRows(head []textLine, frequencyAt int, mark byte) (l layout, width int) {
	for _, line := range head {
		if isComment(line.text) {
			continue
		}
		for _, separator := range []byte(separators) {
			cells := splitCells(nil, line.text, separator)
			for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
				cells = cells[:len(cells)-1]
			}
			if len(cells) <= max(1, frequencyAt) {
				continue
			}
			numbers, hz := countNumbers(cells), cells[frequencyAt]
			// "1,5 2,5" has two numbers, not three cells; and "2024 calibration" is a title.
			blankSeparated := separator == ',' && (mark == ',' || numbers < len(cells)) && allNumeric(splitCells(nil, line.text, ' '))
			// A first row whose frequency is mistyped must not pass as a title.
			mistyped := numbers == len(cells)-1 && (startsWithNumber(hz) && !bytes.ContainsAny(hz, separators) || spellsNonFinite(hz))
			if (looksNumeric(hz) || mistyped) && !blankSeparated && (numbers > 1 || separator != ' ') {
				return layout{separator: separator, first: line}, len(cells)
			}
		}
	}
	return l, 0
}

func countNumbers(cells [][]byte) (n int) {
	for _, cell := range cells {
		if looksNumeric(cell) {
			n++
		}
	}
	return n
}

func allNumeric(cells [][]byte) bool { return len(cells) > 1 && countNumbers(cells) == len(cells) }

// findLayout takes the titles from the options, else from an instrument's preamble, else from the header.
func (f *File) findLayout(head []textLine) (layout, error) {
	headed, hasHeader := findHeader(head)
	if titles := f.options.Columns; len(titles) > 0 {
		l, width := findRows(head, max(0, indexOf(recognizeAll(titles), frequency)), f.options.decimalMark())
		if hasHeader && headed.first.number >= l.first.number {
			l, width = headed, len(headed.titles)
			for width > len(titles) && headed.titles[width-1] == "" {
				width--
			}
		}
		if width > 0 && width != len(titles) {
			return l, refuse(f.Name, l.first.number, `the table has %d columns, but the key columns names %d; name each, with "-" for one to skip`, width, len(titles))
		}
		if width == 0 {
			return l, refuse(f.Name, 0, "no row of numbers fits the key columns; check their order against the file")
		}
		l.titles, l.statedRows = titles, f.dialectAbove(head, l, width).rows
		return l, nil
	}
	l, width := findRows(head, 0, f.options.decimalMark())
	if d := f.dialectAbove(head, l, width); width > 0 && d.titles != nil {
		f.Format, l.titles, l.statedRows = d.format, d.titles, d.rows
		return l, nil
	}
	if headed.contradiction != "" {
		f.holdsData = true
		return l, refuse(f.Name, headed.header.number, "%s", headed.contradiction)
	}
	if hasHeader {
		// Rows above the header would otherwise be dropped as titles.
		for _, line := range head[:slices.IndexFunc(head, func(line textLine) bool { return line.number == headed.header.number })] {
			if cells := splitCells(nil, line.text, headed.separator); len(cells) == len(headed.titles) && allNumeric(cells) {
				f.holdsData = true
				return l, refuse(f.Name, line.number, "this row stands above the header on line %d; move it below, or start it with # if it is no data", headed.header.number)
			}
		}
		return headed, nil
	}
	if width == 0 {
		return l, refuse(f.Name, 0, "no rows with a frequency and a value were found; export the data as such a table, Touchstone or a CITIfile")
	}
	if i := slices.IndexFunc(head, func(line textLine) bool { return line.number == l.first.number }); i > 0 && !isComment(head[i-1].text) {
		if titles := splitTitles(head[i-1].text, l.separator); len(titles) >= width {
			return l, refuse(f.Name, head[i-1].number, "none of the columns %s is known as the frequency; name them with the key columns, %s", listed(titles), columnsExample)
		}
	}
	return l, refuse(f.Name, l.first.number, "the table has no header, so what its %d columns hold is unknown; name them with the key columns, %s", width, columnsExample)
}
