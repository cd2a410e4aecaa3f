package datafile

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
)

// readTable reads a text table that starts after the given number of lines of its file.
func (f *File) readTable(src source, skipped int) error {
	if f.Format == "" {
		f.Format = "table"
	}
	head := headLines(src.wholeLines(), skipped)
	l, err := f.findLayout(head)
	if err != nil {
		return err
	}
	f.holdsData = true
	first := slices.IndexFunc(head, func(line textLine) bool { return line.number == l.first.number })
	if first < 0 {
		return refuse(f.Name, l.header.number, "the table has no rows; export the data again")
	}
	above := slices.Concat(f.preamble, head[:first])
	for _, line := range above {
		if line.number != l.header.number {
			f.takeRemark(line.text)
		}
	}
	if len(above) > 0 && !f.inSheet {
		f.nameAnalyzer(&l, above)
	}
	p, err := f.newRowParser(l, head[first:])
	if err != nil {
		return err
	}
	if err := f.checkSkipped(p, l, head[:first]); err != nil {
		return err
	}
	f.takeMarks(l, head[first:])
	t := newTable(f.Name, p.schema)
	if err := t.fill(p, src.from(l.first.offset), src.size, l.first.number-1); err != nil {
		return err
	}
	if l.statedRows > 0 && l.statedRows != t.rows {
		return refuse(f.Name, 0, "the file announces %d rows, but has %d; export it again", l.statedRows, t.rows)
	}
	f.table = t
	return t.finish()
}

// takeMarks reads the columns in which our own results say that they are simulated, computed or partial.
func (f *File) takeMarks(l layout, rows []textLine) {
	for at, title := range l.titles {
		title = squash(title)
		if title != "origin" && title != "status" {
			continue
		}
		for _, row := range rows {
			switch cells := splitCells(nil, row.text, l.separator); {
			case at >= len(cells):
			case title == "origin":
				f.declare(cells[at])
			case string(cells[at]) == "partial":
				f.partial = true
			}
		}
	}
}

func (f *File) newRowParser(l layout, rows []textLine) (*rowParser, error) {
	unitInCells := l.takeUnitsFromCells()
	s, err := f.newSchema(l.titles, l.header.number)
	if err != nil {
		return nil, err
	}
	for _, i := range unitInCells {
		s.columns[i].unitInCells = true
	}
	p := &rowParser{schema: s, separator: l.separator, mark: '.', header: trim(l.header.text)}
	// A sheet's rows end at their last filled cell, and its numbers always have a point.
	if p.ragged = f.inSheet && l.separator == '\t'; !p.ragged {
		if err := f.settleDecimal(p, rows); err != nil {
			return nil, err
		}
		f.note("Separator", map[byte]string{'\t': "tab", ';': "semicolon", '|': "bar", ',': "comma", ' ': "blanks"}[p.separator])
		f.note("Decimal mark", map[byte]string{'.': "point", ',': "comma"}[p.mark])
	}
	f.noteColumns(s)
	return p, nil
}

// takeUnitsFromCells serves tables that write "300 MHz" under a bare "Frequency". It lists such columns.
func (l *layout) takeUnitsFromCells() (columns []int) {
	l.titles = slices.Clone(l.titles)
	cells := splitCells(nil, l.first.text, l.separator)
	for i, c := range recognizeAll(l.titles[:min(len(cells), len(l.titles))]) {
		_, suffix := cutUnit(cells[i])
		if _, known := spellings[c.quantity].units[squash(decode(suffix))]; known && c.unitless {
			l.titles[i] += " " + decode(suffix)
			columns = append(columns, i)
		}
	}
	return columns
}

// fill parses blocks on all cores and adds them in the file's order, so that neither the result
// nor the error depends on how many there are.
func (t *table) fill(p *rowParser, r io.Reader, size int64, line int) error {
	type job struct {
		block
		done chan struct{}
	}
	var queue []*job
	defer func() {
		for _, j := range queue {
			<-j.done
		}
	}()
	depth := min(2*runtime.GOMAXPROCS(0), 8)
	cutter := blockCutter{r: r, size: int(min(2*size+longestNote, blockBytes))}
	var spare *job
	var readErr error
	for {
		for len(queue) < depth && !cutter.ended && readErr == nil {
			j := spare
			if spare = nil; j == nil {
				j = &job{done: make(chan struct{}, 1)}
			}
			if j.text, readErr = cutter.next(j.text); readErr == nil {
				queue = append(queue, j)
				go func() { p.parse(&j.block); j.done <- struct{}{} }()
			}
		}
		if len(queue) == 0 {
			break
		}
		spare, queue = queue[0], queue[1:]
		<-spare.done
		if t.expectedRows == 0 && len(spare.text) > 0 {
			t.expectedRows = int(min(size*int64(len(spare.rowLines))/int64(len(spare.text)), maxRows))
		}
		if err := t.addBlock(&spare.block, line); err != nil {
			return err
		}
		line += spare.lineCount
	}
	if errors.Is(readErr, errLongLine) {
		return refuse(t.file, line+1, "this line is longer than the limit of %d KiB; a table has one row for each frequency and place", blockBytes>>10)
	}
	if readErr != nil {
		return unreadable(t.file, readErr)
	}
	return nil
}

var errLongLine = errors.New("line too long")

// blockCutter cuts a stream into blocks of whole lines.
type blockCutter struct {
	r     io.Reader
	size  int
	carry []byte
	ended bool
}

func (c *blockCutter) next(buffer []byte) ([]byte, error) {
	buffer = slices.Grow(buffer[:0], c.size)[:c.size]
	carried := copy(buffer, c.carry)
	n, err := io.ReadFull(c.r, buffer[carried:])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		c.ended = true
		return buffer[:carried+n], nil
	}
	if err != nil {
		return nil, err
	}
	cut := bytes.LastIndexByte(buffer, '\n') + 1
	if cut == 0 {
		cut = bytes.LastIndexByte(buffer[:len(buffer)-1], '\r') + 1
	}
	if cut == 0 {
		return nil, errLongLine
	}
	// An odd count of quotes means that a cell goes on in the next line, so its row is carried over.
	if bytes.Count(buffer[:cut], []byte(`"`))%2 == 1 {
		if row := bytes.LastIndexByte(buffer[:bytes.LastIndexByte(buffer[:cut], '"')], '\n') + 1; row > 0 && cut-row < longestNote {
			cut = row
		}
	}
	c.carry = append(c.carry[:0], buffer[cut:]...)
	return buffer[:cut], nil
}
