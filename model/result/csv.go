package result

import (
	"encoding/csv"
	"io"
	"strconv"

	"antcal/model/internal/finite"
	"antcal/model/view"
)

func (r *Result) writeCSV(w io.Writer) error {
	quantities := r.quantities()
	header := []string{"antenna", "frequency_hz"}
	for _, q := range quantities {
		header = append(header, q.Key)
	}
	// The marks travel with each row, as a table is often handed on without its messages.
	var marks []string
	if r.Origin == Simulated || r.Origin == Computed {
		header, marks = append(header, "origin"), append(marks, string(r.Origin))
	}
	if r.Partial {
		header, marks = append(header, "status"), append(marks, "partial")
	}
	out := csv.NewWriter(w)
	if err := out.Write(header); err != nil {
		return err
	}
	var row []string
	for _, c := range r.Curves {
		name := view.Cell(c.Antenna)
		for i, f := range c.FrequencyHz {
			row = append(row[:0], name, hertzText(f))
			for _, q := range quantities {
				cell := ""
				if values := c.Values(q); values != nil && finite.Real(values[i]) {
					cell = strconv.FormatFloat(q.Round(values[i], 4), 'f', 4, 64)
				}
				row = append(row, cell)
			}
			if err := out.Write(append(row, marks...)); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}
