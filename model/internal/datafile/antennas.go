package datafile

import "slices"

// Antennas returns the names in a table's antenna column, or nil if it has none.
func (f *File) Antennas() []string {
	if f.table == nil {
		return nil
	}
	return slices.Clone(f.table.antennas)
}

// Of returns the file as it reads with that antenna's rows picked.
func (f *File) Of(antenna string) *File {
	picked := *f
	picked.options.Antenna = antenna
	return &picked
}
