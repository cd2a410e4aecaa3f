// Package datafile reads measured data and certificates from the files that laboratories have.
//
// Each format has a parser that fills a File with the file's own values. Sweeps, certificates and
// networks are views of a File. Whatever is ambiguous is refused with the option that settles it.
package datafile

import (
	"bytes"
	"os"

	"antcal/instruments"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// Options settle what a file leaves open. They are the keys frequency_unit, length_unit, columns,
// ports, sheet, decimal and antenna of a job, and flags of `antcal inspect`.
type Options struct {
	FrequencyUnit, LengthUnit string
	// Columns names every column of a table, in place of its header. "-" skips one.
	Columns []string
	// Ports picks and orders ports, counted from 1: transmitting first.
	Ports []int
	// Sheet names a sheet of a workbook, a block of an analyser's export or a CITIfile's package.
	Sheet string
	// Decimal is "point" or "comma", or the mark itself.
	Decimal string
	// Antenna picks the rows of a table that has an antenna column.
	Antenna string
}

// Network is a full S matrix at each frequency, in row order and referred to 50 Ω.
type Network struct {
	FrequencyHz []float64
	Ports       int
	S           [][]complex128
}

// Fact is one statement on how a file was read.
type Fact struct{ Name, Value string }

// File is a data file as it was read.
type File struct {
	Name, Format string
	Facts        []Fact
	// Declared is "computed" or "simulated" if the file says so of itself.
	Declared   string
	options    Options
	correction instruments.Correction
	// partial is set for our own export of a run that has steps left.
	partial bool
	// holdsData, inSheet and preamble serve files of several parts. The preamble is the lines above the first block.
	holdsData, inSheet bool
	preamble           []textLine
	// One of matrices and table is set.
	matrices *matrices
	table    *table
}

func (f *File) note(name, value string) { f.Facts = append(f.Facts, Fact{name, view.Clean(value)}) }

// Open reads the file, or the folder of files, at path.
func Open(path string, o Options) (*File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(path, o)
	}
	file, size, err := open(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	src, err := newSource(path, file, size)
	if err != nil {
		return nil, err
	}
	return parse(src, o)
}

// Parse reads a file's content. The name serves in messages, and gives a Touchstone 1 file's port count.
func Parse(name string, data []byte, o Options) (*File, error) {
	src, err := newSource(name, bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	return parse(src, o)
}

// Sweeps gives one sweep for each place in a file's content, referred to 50 Ω.
func Sweeps(name string, data []byte, o Options) ([]sweep.Sweep, error) {
	f, err := Parse(name, data, o)
	if err != nil {
		return nil, err
	}
	return f.Sweeps()
}

// ReadSweeps is Sweeps for a path. A folder holds a file for each place, which its name gives.
func ReadSweeps(path string, o Options) ([]sweep.Sweep, error) {
	f, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	return f.Sweeps()
}

// ReadSweepsWithPhase is ReadSweeps for magnitude and phase that were exported as two files.
func ReadSweepsWithPhase(path, phasePath string, o Options) ([]sweep.Sweep, error) {
	f, err := OpenWithPhase(path, phasePath, o)
	if err != nil {
		return nil, err
	}
	return f.Sweeps()
}

// Certificate reads a table of gain or antenna factor.
func Certificate(name string, data []byte, o Options) (sweep.Certificate, error) {
	f, err := Parse(name, data, o)
	if err != nil {
		return sweep.Certificate{}, err
	}
	return f.Certificate()
}

// ReadNetwork reads a full S matrix, such as a balun's.
func ReadNetwork(name string, data []byte, o Options) (Network, error) {
	f, err := Parse(name, data, o)
	if err != nil {
		return Network{}, err
	}
	return f.Network()
}

// parse tells the format by content, since extensions such as .dat and .txt say nothing.
func parse(src source, o Options) (*File, error) {
	f := &File{Name: src.name, options: o}
	if err := o.check(f.Name); err != nil {
		return nil, err
	}
	if err := f.read(src); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) read(src source) error {
	readAll := f.readWorkbook
	if bytes.HasPrefix(src.head, oleSignature) {
		return refuse(f.Name, 0, "this is an old .xls workbook, or one with a password; save it as plain .xlsx or CSV")
	}
	if !bytes.HasPrefix(src.head, zipSignature) {
		var err error
		if src, err = src.asText(); err != nil {
			return err
		}
		f.note("Encoding", src.encoding)
		switch {
		case isCITI(src.head):
			readAll = f.readCITI
		case isNEC(src.head):
			readAll = f.readNEC
		case isTouchstone(src, f.options):
			readAll = f.readTouchstone
		default:
			return f.readText(src)
		}
	}
	data, err := src.whole()
	if err != nil {
		return err
	}
	return readAll(data)
}
