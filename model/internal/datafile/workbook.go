package datafile

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxWorkbookBytes bounds a workbook as unpacked, and the text of a sheet, whose cells may all repeat one long string.
const maxWorkbookBytes = 256 << 20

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
	for _, name := range book.GetSheetList() {
		parts = append(parts, part{name, func(f *File) error {
			err := f.readSheet(book, name)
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
func (f *File) readSheet(book *excelize.File, name string) error {
	rows, err := book.Rows(name)
	if err != nil {
		return refuse(f.Name, 0, "it is not a sheet of cells, or is damaged; %s", saveAgain)
	}
	defer rows.Close()
	var text []byte
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			f.holdsData = true
			return refuse(f.Name, line, "the row is damaged; %s", saveAgain)
		}
		for i, cell := range cells[:min(len(cells), maxColumns)] {
			if i > 0 {
				text = append(text, '\t')
			}
			if text = appendCell(text, cell, f.options.decimalMark()); len(text) > maxWorkbookBytes {
				f.holdsData = true
				return refuse(f.Name, line, "its cells hold more than the limit of %d MiB; save it as CSV", maxWorkbookBytes>>20)
			}
		}
		text = append(text, '\n')
	}
	if rows.Error() != nil {
		return refuse(f.Name, 0, "it is damaged; %s", saveAgain)
	}
	f.inSheet = true
	return f.readTable(textSource(f.Name, text), 0)
}

// appendCell writes numbers with a decimal point, as a workbook stores them, even those typed as text with a comma.
func appendCell(text []byte, cell string, mark byte) []byte {
	withPoint, withComma := readings([]byte(cell))
	switch {
	case withComma && (!withPoint || mark == ',' && strings.Contains(cell, ",")):
		mark = ','
	case withPoint && (!withComma || mark == '.' || !strings.Contains(cell, ",")):
		mark = '.'
	default:
		return append(text, strings.Join(strings.Fields(strings.ReplaceAll(cell, `"`, "'")), " ")...)
	}
	// The shortest form turns a stored 0.28999999999999998 back into 0.29 before a unit scales it.
	value, _ := parseCell([]byte(cell), mark, true, 0)
	return strconv.AppendFloat(text, value, 'f', -1, 64)
}
