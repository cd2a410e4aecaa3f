// Package inspect shows how a data file is read, before a job depends on it.
package inspect

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"antcal/model/internal/datafile"
	"antcal/model/view"
)

// Request names a data file, with the job keys that settle what it leaves open.
type Request struct {
	// Path is a file, or a folder of Touchstone files. PhasePath is optional.
	Path, PhasePath           string
	FrequencyUnit, LengthUnit string
	Columns                   []string
	Ports                     []int
	Sheet, Decimal, Antenna   string
	// Renormalize asks for S-parameters at 50 Ω in place of the file's own values.
	Renormalize bool
}

// shownRows is how many rows a summary ends with.
const shownRows = 3

func (r Request) read() (*datafile.File, datafile.Listing, error) {
	o := datafile.Options{
		FrequencyUnit: r.FrequencyUnit, LengthUnit: r.LengthUnit, Columns: r.Columns,
		Ports: r.Ports, Sheet: r.Sheet, Decimal: r.Decimal, Antenna: r.Antenna,
	}
	var file *datafile.File
	var err error
	if r.PhasePath == "" {
		file, err = datafile.Open(r.Path, o)
	} else {
		file, err = datafile.OpenWithPhase(r.Path, r.PhasePath, o)
	}
	if err != nil {
		return nil, datafile.Listing{}, err
	}
	listing, err := file.List(r.Renormalize)
	return file, listing, err
}

// WriteSummary says what the file is, what each column is taken for, and how its values begin.
func WriteSummary(w io.Writer, r Request) error {
	file, listing, err := r.read()
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, fact := range file.Summary() {
		fmt.Fprintf(&out, "%-17s %s\n", fact.Name, view.Clean(fact.Value))
	}
	out.WriteString("\n" + preview(listing))
	_, err = io.WriteString(w, out.String())
	return err
}

// preview lays the first rows out side by side, so that any number of columns fits a terminal.
func preview(listing datafile.Listing) string {
	lines := make([]string, len(listing.Header))
	for i, key := range listing.Header {
		lines[i] = fmt.Sprintf("%-17s", key)
	}
	shown := 0
	for row := range listing.Rows {
		for i, cell := range row {
			lines[i] += fmt.Sprintf(" %-19s", shorten(cell))
		}
		if shown++; shown == shownRows {
			break
		}
	}
	var out strings.Builder
	out.WriteString("The first values (--format csv prints all):\n")
	for _, line := range lines {
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}

func shorten(cell string) string {
	if value, err := strconv.ParseFloat(cell, 64); err == nil && len(cell) > 12 {
		return strconv.FormatFloat(value, 'g', 12, 64)
	}
	return view.Clean(cell)
}

// WriteCSV prints every value under the column names that the program reads back.
func WriteCSV(w io.Writer, r Request) error {
	_, listing, err := r.read()
	if err != nil {
		return err
	}
	out := csv.NewWriter(w)
	if err := out.Write(listing.Header); err != nil {
		return err
	}
	for row := range listing.Rows {
		if listing.Header[0] == "antenna" {
			row[0] = view.Cell(row[0])
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
