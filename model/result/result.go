// Package result holds what an analysis yields.
package result

import (
	"slices"
	"strings"

	"antcal/model/view"
)

// Origin says where the data came from.
type Origin string

// The origins of data.
const (
	Measured  Origin = "measured"
	Simulated Origin = "simulated"
	// Computed data comes from a field solver, ours or one that a data file names.
	Computed Origin = "computed"
	// Files are data files that do not say how they were made.
	Files Origin = "files"
)

// Result is the outcome of one job.
type Result struct {
	Method string
	Origin Origin
	// Partial is true if the run has steps left.
	Partial  bool
	Curves   []Curve
	Facts    []view.Fact
	Tables   []view.Table
	Warnings []string
	Verdict  *view.Verdict
}

// Curve holds one antenna's figures against frequency.
type Curve struct {
	Antenna     string
	FrequencyHz []float64
	// Columns starts with the quantity that the uncertainty belongs to.
	Columns []Column
	Budget  *Budget
}

// Column holds one value for each frequency of its curve. NaN means that the
// quantity has no value there.
type Column struct {
	Quantity
	Values []float64
}

// Values returns the curve's column for q, or nil.
func (c *Curve) Values(q Quantity) []float64 {
	for _, column := range c.Columns {
		if column.Key == q.Key {
			return column.Values
		}
	}
	return nil
}

// UncertaintyOf returns the column that holds the expanded uncertainty of q. Its Values are nil if there is none.
func (c *Curve) UncertaintyOf(q Quantity) Column {
	if q.IsUncertainty() || len(c.Columns) == 0 {
		return Column{}
	}
	// Antenna factor is gain and a constant in decibels, so the two share theirs.
	kin, first := []Quantity{Gain, AntennaFactor, MagneticFactor}, c.Columns[0].Quantity
	if q == first || slices.Contains(kin, q) && slices.Contains(kin, first) {
		return Column{Uncertainty, c.Values(Uncertainty)}
	}
	for _, column := range c.Columns {
		stem, found := strings.CutSuffix(column.Key, "_"+Uncertainty.Key)
		if found && strings.HasPrefix(q.Key, stem+"_") && strings.HasPrefix(q.Unit, "dB") {
			return column
		}
	}
	return Column{}
}

// Add appends a column. It does nothing if values is nil.
func (c *Curve) Add(q Quantity, values []float64) {
	if values != nil {
		c.Columns = append(c.Columns, Column{q, values})
	}
}

// Budget is a curve's uncertainty budget. Each slice has a value per frequency.
type Budget struct {
	Terms []Term
	// CombinedDB is the combined standard uncertainty.
	CombinedDB []float64
	// Dof is the effective number of degrees of freedom. It may be infinite.
	Dof        []float64
	Coverage   []float64
	ExpandedDB []float64
	// MonteCarloDB is half the 95 % interval of the Monte Carlo check, or nil.
	MonteCarloDB []float64
	// Undeclared names the usual terms that neither the data nor the job supplied.
	Undeclared []string
}

// Term is one line of a budget. Each slice has a value per frequency.
type Term struct {
	Name string
	// Source is "data", "certificate" or "job".
	Source       string
	Distribution string
	StandardDB   []float64
	Sensitivity  []float64
	// Dof may be infinite.
	Dof []float64
}
