package datafile

import "slices"

// Antennas returns the names in a table's antenna column, or nil if it has none.
func (f *File) Antennas() []string {
	if f.table == nil {
		return nil
	}
	return slices.Clone(f.table.antennas)
}

// IsPattern reports whether a table has values in several directions.
func (f *File) IsPattern() bool {
	return f.table != nil && len(f.table.groups) > 1 && (indexOf(f.table.columns, theta) >= 0 || indexOf(f.table.columns, phi) >= 0)
}

// Of returns the file as it reads with that antenna's rows picked.
func (f *File) Of(antenna string) *File {
	picked := *f
	picked.options.Antenna = antenna
	return &picked
}
