package result

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// Write prints the result as "table", "csv" or "json". Only JSON holds the warnings.
func (r *Result) Write(w io.Writer, format string) error {
	switch format {
	case "table":
		return r.writeTable(w)
	case "csv":
		return r.writeCSV(w)
	case "json":
		return r.writeJSON(w)
	}
	return fmt.Errorf("there is no format %q; use table, csv or json", format)
}

// Caveats says what a reader must know before using the figures: that they
// are not from a measurement, or that the run is not finished.
func (r *Result) Caveats() []string {
	var caveats []string
	switch r.Origin {
	case Simulated:
		caveats = append(caveats, "SIMULATED data, not a measurement")
	case Computed:
		caveats = append(caveats, "COMPUTED data, not a measurement")
	}
	if r.Partial {
		caveats = append(caveats, "PARTIAL result: the run has steps left")
	}
	return caveats
}

// quantities returns every curve's columns, each once.
func (r *Result) quantities() []Quantity {
	var all []Quantity
	for _, c := range r.Curves {
		for _, column := range c.Columns {
			if !slices.ContainsFunc(all, func(q Quantity) bool { return q.Key == column.Key }) {
				all = append(all, column.Quantity)
			}
		}
	}
	return all
}

// rounded keeps the given decimals, and drops the sign of a zero.
func rounded(value float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(value*scale)/scale + 0
}

// hertzText hides the last bit of a frequency that was written in another unit.
func hertzText(frequencyHz float64) string {
	return strconv.FormatFloat(rounded(frequencyHz, 3), 'f', -1, 64)
}
