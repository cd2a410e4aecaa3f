package datafile

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxWorkbookBytes bounds a workbook as unpacked, and the text of a sheet, whose cells may all repeat one long string.
const maxWorkbookBytes = 256 << 20

// maxWorkbookCells counts empty cells and rows too, of which a few bytes can make millions.
const maxWorkbookCells = 20_000_000

// uncalculated stands for a formula with no stored value, as libraries write it.
const uncalculated = "#FORMULA"

const saveAgain = "save it again as .xlsx or CSV"

var (
	zipSignature = []byte("PK\x03\x04")
	// oleSignature starts both an old .xls file and a workbook with a password.
	oleSignature = []byte("\xd0\xcf\x11\xe0")
)

func (f *File) readWorkbook(data []byte) (err error) {
	if err := f.checkArchive(data); err != nil {
		return err
	}
	defer func() {
		// The library trusts the indices in a workbook.
		if recover() != nil {
			err = refuse(f.Name, 0, "the workbook is damaged; %s", saveAgain)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil || len(book.GetSheetList()) == 0 {
		return refuse(f.Name, 0, "this archive is no .xlsx workbook, or a damaged one; unpack it, or %s", saveAgain)
	}
	defer book.Close()
	f.Format = "Excel workbook"
	var parts []part
	cellsLeft := maxWorkbookCells
	for _, name := range book.GetSheetList() {
		parts = append(parts, part{name, func(f *File) error {
			err := f.readSheet(&sheetText{book: book, name: name, cellsLeft: &cellsLeft, calculated: map[int]bool{}})
			if refusal, ok := errors.AsType[*Error](err); ok {
				refusal.Problem = "sheet " + excerpt(name) + ": " + refusal.Problem
			}
			return err
		}})
	}
	return f.choose("sheet", parts)
}

// checkArchive refuses by the stated sizes, which the zip reader enforces, before anything is unpacked.
// It then verifies the checksums, as the library reads a damaged sheet up to the damage and says nothing.
func (f *File) checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return refuse(f.Name, 0, "the workbook is damaged or cut short; %s", saveAgain)
	}
	var unpacked uint64
	for _, entry := range archive.File {
		if unpacked += min(entry.UncompressedSize64, maxWorkbookBytes+1); unpacked > maxWorkbookBytes {
			return refuse(f.Name, 0, "the workbook unpacks to more than the limit of %d MiB; save the sheet as CSV", maxWorkbookBytes>>20)
		}
	}
	for _, entry := range archive.File {
		r, err := entry.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		if err != nil {
			return refuse(f.Name, 0, "the workbook is damaged; %s", saveAgain)
		}
	}
	return nil
}

// readSheet hands a sheet to the table reader as text with tabs, so a line's number is its row's.
func (f *File) readSheet(s *sheetText) error {
	s.file, s.mark = f, f.options.decimalMark()
	s.typedCommas = s.mark == ','
	err := s.fill()
	if err == nil && s.typedCommas && s.mark == 0 {
		err = s.fill() // the cells above the first decimal comma are now in doubt too
	}
	if err != nil {
		f.holdsData = len(s.text) > 0 || *s.cellsLeft < 0
		return err
	}
	f.inSheet = true
	return f.readTable(textSource(f.Name, s.text), 0)
}

// sheetText writes a sheet's numbers with a decimal point, as a workbook stores them, even those typed as text.
type sheetText struct {
	file *File
	book *excelize.File
	name string
	// cellsLeft is shared by the sheets of a workbook.
	cellsLeft *int
	// mark is the option decimal, and typedCommas is set if that or a cell shows decimal commas.
	mark        byte
	typedCommas bool
	text        []byte
	// calculated tells, for a column, whether its formulas that show nothing were calculated.
	calculated map[int]bool
}

func (s *sheetText) fill() error {
	rows, err := s.book.Rows(s.name)
	if err != nil {
		return refuse(s.file.Name, 0, "it is not a sheet of cells, or is damaged; %s", saveAgain)
	}
	defer rows.Close()
	s.text = s.text[:0]
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return refuse(s.file.Name, line, "the row is damaged; %s", saveAgain)
		}
		if *s.cellsLeft -= len(cells) + 1; *s.cellsLeft < 0 {
			return refuse(s.file.Name, line, "the workbook spans more than the limit of %d cells; save the sheet as CSV", maxWorkbookCells)
		}
		s.markUncalculated(cells, line)
		for i, cell := range cells[:min(len(cells), maxColumns)] {
			if i > 0 {
				s.text = append(s.text, '\t')
			}
			if !s.appendCell(cell, i+1, line) {
				return refuse(s.file.Name, line, doubtfulMark, excerpt(cell))
			}
			if len(s.text) > maxWorkbookBytes {
				return refuse(s.file.Name, line, "its cells hold more than the limit of %d MiB; save it as CSV", maxWorkbookBytes>>20)
			}
		}
		s.text = append(s.text, '\n')
	}
	if rows.Error() != nil {
		return refuse(s.file.Name, 0, "it is damaged; %s", saveAgain)
	}
	return nil
}

// markUncalculated keeps a row of formulas without values from passing as empty. A row ends in an empty cell only if that is a formula.
func (s *sheetText) markUncalculated(cells []string, row int) {
	last := len(cells) - 1
	if last < 0 || cells[last] != "" {
		return
	}
	if _, known := s.calculated[last]; !known {
		// A formula that gave an empty text has that type stored. Looking it up is slow, so one cell speaks for its column.
		s.calculated[last] = s.cellType(last+1, row) == excelize.CellTypeFormula
	}
	for i := last; i >= 0 && cells[i] == "" && !s.calculated[last]; i-- {
		cells[i] = uncalculated
	}
}

// appendCell reports false for a text such as 1.000 among decimal commas.
func (s *sheetText) appendCell(cell string, column, row int) bool {
	withPoint, withComma := readings([]byte(cell))
	mark := byte('.')
	switch either := withPoint && withComma; {
	case withComma && !withPoint:
		mark, s.typedCommas = ',', true
	case either && strings.Contains(cell, ","):
		mark = s.mark
	case either && s.typedCommas && strings.Contains(cell, ".") && s.isText(column, row):
		if mark = s.mark; mark == 0 {
			return false
		}
	}
	if mark == 0 || !withPoint && !withComma {
		s.text = append(s.text, strings.Join(strings.Fields(strings.ReplaceAll(cell, `"`, "'")), " ")...)
		return true
	}
	// The shortest form turns a stored 0.28999999999999998 back into 0.29 before a unit scales it.
	value, _ := parseCell([]byte(cell), mark, true, 0)
	s.text = append(s.text, formatNumber(value)...)
	return true
}

func (s *sheetText) isText(column, row int) bool {
	kind := s.cellType(column, row)
	return kind == excelize.CellTypeSharedString || kind == excelize.CellTypeInlineString
}

func (s *sheetText) cellType(column, row int) excelize.CellType {
	cell, _ := excelize.CoordinatesToCellName(column, row)
	kind, _ := s.book.GetCellType(s.name, cell)
	return kind
}
