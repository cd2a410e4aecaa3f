package result

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"antcal/model/internal/finite"
	"antcal/model/view"
)

func (r *Result) writeTable(w io.Writer) error {
	var text strings.Builder
	text.WriteString(strings.Join(append([]string{r.Method}, r.Caveats()...), "; ") + "\n")
	for _, c := range r.Curves {
		text.WriteString("\n" + c.table().Text())
		if c.Budget != nil && len(c.Budget.Undeclared) > 0 {
			fmt.Fprintf(&text, "The uncertainty leaves out what nobody declared: %s.\n", strings.Join(c.Budget.Undeclared, ", "))
		}
	}
	text.WriteString(view.Page{Tables: r.Tables, Facts: r.Facts, Verdict: r.Verdict}.Text())
	_, err := io.WriteString(w, text.String())
	return err
}

func (c *Curve) table() view.Table {
	t := view.Table{Title: c.Antenna, Header: []string{"Frequency"}, Rows: [][]string{{"MHz"}}}
	for _, column := range c.Columns {
		t.Header, t.Rows[0] = append(t.Header, column.Label), append(t.Rows[0], column.Unit)
	}
	decimals := 3
	for i := 1; i < len(c.FrequencyHz); i++ {
		if c.FrequencyHz[i]-c.FrequencyHz[i-1] < 10e3 {
			decimals = 6
		}
	}
	for i, f := range c.FrequencyHz {
		row := []string{strconv.FormatFloat(f/1e6, 'f', decimals, 64)}
		for _, column := range c.Columns {
			cell := "-"
			if value := column.Values[i]; finite.Real(value) {
				cell = strconv.FormatFloat(column.Round(value, 2), 'f', 2, 64)
			}
			row = append(row, cell)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
