package result

import (
	"encoding/json"
	"io"
	"strconv"

	"antcal/compute/curve"
	"antcal/model/internal/finite"
	"antcal/model/view"
)

const jsonDecimals = 6

func (q Quantity) rounded(values []float64) numbers {
	return curve.Map(values, func(v float64) float64 { return q.Round(v, jsonDecimals) })
}

// numbers writes NaN and infinity, which JSON lacks, as null.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, value := range n {
		if i > 0 {
			text = append(text, ',')
		}
		switch {
		case !finite.Real(value):
			text = append(text, "null"...)
		case value > 1e9:
			text = append(text, hertzText(value)...)
		default:
			text = strconv.AppendFloat(text, rounded(value, jsonDecimals), 'f', -1, 64)
		}
	}
	return append(text, ']'), nil
}

type jsonResult struct {
	Method   string        `json:"method"`
	Origin   Origin        `json:"origin"`
	Partial  bool          `json:"partial"`
	Verdict  *view.Verdict `json:"verdict,omitempty"`
	Warnings []string      `json:"warnings"`
	Facts    []view.Fact   `json:"facts"`
	Tables   []view.Table  `json:"tables"`
	Antennas []jsonCurve   `json:"antennas"`
}

type jsonCurve struct {
	Antenna     string             `json:"antenna"`
	FrequencyHz numbers            `json:"frequency_hz"`
	Columns     map[string]numbers `json:"columns"`
	Budget      *jsonBudget        `json:"budget,omitempty"`
}

type jsonBudget struct {
	Terms        []jsonTerm `json:"terms"`
	CombinedDB   numbers    `json:"combined_db"`
	Dof          numbers    `json:"dof"`
	Coverage     numbers    `json:"coverage_factor"`
	ExpandedDB   numbers    `json:"expanded_db"`
	MonteCarloDB numbers    `json:"monte_carlo_db,omitempty"`
	Undeclared   []string   `json:"undeclared"`
}

type jsonTerm struct {
	Name         string  `json:"name"`
	Source       string  `json:"source"`
	Distribution string  `json:"distribution"`
	StandardDB   numbers `json:"standard_db"`
	Sensitivity  numbers `json:"sensitivity"`
	Dof          numbers `json:"dof"`
}

// list makes an empty list print as [] and not as null.
func list[T any](items []T) []T { return append([]T{}, items...) }

func (r *Result) writeJSON(w io.Writer) error {
	doc := jsonResult{
		Method: r.Method, Origin: r.Origin, Partial: r.Partial, Verdict: r.Verdict,
		Warnings: list(r.Warnings), Facts: list(r.Facts), Tables: list(r.Tables), Antennas: []jsonCurve{},
	}
	for _, c := range r.Curves {
		out := jsonCurve{Antenna: c.Antenna, FrequencyHz: c.FrequencyHz, Columns: map[string]numbers{}}
		for _, column := range c.Columns {
			out.Columns[column.Key] = column.rounded(column.Values)
		}
		if b := c.Budget; b != nil {
			up := Uncertainty.rounded
			out.Budget = &jsonBudget{[]jsonTerm{}, up(b.CombinedDB), b.Dof, b.Coverage, up(b.ExpandedDB), up(b.MonteCarloDB), list(b.Undeclared)}
			for _, t := range b.Terms {
				out.Budget.Terms = append(out.Budget.Terms, jsonTerm{t.Name, t.Source, t.Distribution, t.StandardDB, t.Sensitivity, t.Dof})
			}
		}
		doc.Antennas = append(doc.Antennas, out)
	}
	return json.NewEncoder(w).Encode(doc)
}
