package pattern

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"

	"antcal/compute/curve"
	"antcal/model/internal/analysis"
	"antcal/model/result"
)

// A result carries its range calibration in these columns, so that it serves later jobs.
var (
	rangeLosses = []struct {
		polarization string
		result.Quantity
	}{
		{theta, result.Quantity{Key: "range_theta_db", Label: "Range θ", Unit: "dB"}},
		{phi, result.Quantity{Key: "range_phi_db", Label: "Range φ", Unit: "dB"}},
		{"vertical", result.Quantity{Key: "range_vertical_db", Label: "Range V", Unit: "dB"}},
		{"horizontal", result.Quantity{Key: "range_horizontal_db", Label: "Range H", Unit: "dB"}},
		{"", result.Quantity{Key: "range_db", Label: "Range", Unit: "dB"}},
	}
	rangePhase       = result.Quantity{Key: "range_phase_deg", Label: "Range phase", Unit: "deg"}
	rangeUncertainty = result.Quantity{Key: "range_uncertainty_db", Label: "Range U", Unit: "dB"}
	rangeDistance    = result.Quantity{Key: "range_length_m", Label: "Length", Unit: "m"}
)

// store adds the calibration's columns to a curve. Its uncertainty is that of terms, with a coverage factor of 2.
func (r rangeLoss) store(c *result.Curve, terms []analysis.Term, distanceM float64) {
	for _, column := range rangeLosses {
		c.Add(column.Quantity, r.lossDB[column.polarization])
	}
	c.Add(rangePhase, curve.Map(r.phaseRad, func(rad float64) float64 { return rad * 180 / math.Pi }))
	if len(terms) > 0 {
		expandedDB := make([]float64, len(c.FrequencyHz))
		for _, t := range terms {
			for i, u := range t.StandardDB {
				expandedDB[i] = math.Hypot(expandedDB[i], 2*u)
			}
		}
		c.Add(rangeUncertainty, expandedDB)
	}
	if distanceM > 0 {
		c.Add(rangeDistance, curve.Constant(len(c.FrequencyHz), distanceM))
	}
}

// storedTable is the first calibration in a result.
type storedTable struct {
	columns map[string][]float64
	origin  result.Origin
}

const frequencyKey = "frequency_hz"

func readStored(in analysis.Input) (storedTable, error) {
	name, t := in.Job.Range.Calibration, storedTable{columns: map[string][]float64{}}
	refuse := func(format string, args ...any) (storedTable, error) {
		return t, in.Job.Errorf("range.calibration", format, args...)
	}
	data, err := in.Files(name)
	if err != nil {
		return refuse("%v", err)
	}
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	records, err := reader.ReadAll()
	const wayOut = "name the run of a pattern job with a [reference], or its result from antcal analyze --format csv"
	if err != nil || len(records) < 2 {
		return refuse("%s is no range calibration; %s", name, wayOut)
	}
	cell := func(record []string, key string) string {
		if at := slices.Index(records[0], key); at >= 0 {
			return record[at]
		}
		return ""
	}
	var losses []string
	for _, column := range rangeLosses {
		losses = append(losses, column.Key)
	}
	first := 1 + slices.IndexFunc(records[1:], func(record []string) bool {
		return slices.ContainsFunc(losses, func(key string) bool { return cell(record, key) != "" })
	})
	if first == 0 || !slices.Contains(records[0], frequencyKey) {
		return refuse("%s holds no range calibration; %s", name, wayOut)
	}
	t.origin = result.Origin(cell(records[first], "origin"))
	keys := slices.DeleteFunc(append(losses, rangePhase.Key, rangeUncertainty.Key, rangeDistance.Key), func(key string) bool { return cell(records[first], key) == "" })
	for row := first; row < len(records) && cell(records[row], "antenna") == cell(records[first], "antenna"); row++ {
		for _, key := range append(keys, frequencyKey) {
			value, err := strconv.ParseFloat(cell(records[row], key), 64)
			earlier := t.columns[key]
			if err != nil || !(math.Abs(value) < 1e15) || key == frequencyKey && len(earlier) > 0 && value <= earlier[len(earlier)-1] {
				return refuse("%s, row %d: %s is %.40q, which a calibration cannot hold there; write the file again with antcal analyze --format csv", name, row+1, key, cell(records[row], key))
			}
			t.columns[key] = append(earlier, value)
		}
	}
	return t, nil
}

// storedLoss returns the calibration that the job names, if it covers the scan.
func storedLoss(in analysis.Input, s *scan) (rangeLoss, error) {
	r := rangeLoss{source: in.Job.Range.Calibration, lossDB: map[string][]float64{}}
	t, err := analysis.Cached(in, "range.calibration", nil, func() (storedTable, error) { return readStored(in) })
	if err != nil {
		return r, err
	}
	if r.origin = t.origin; t.origin != "" && in.Origin == result.Measured {
		return r, in.Job.Errorf("range.calibration", "%s is %.20s, so it cannot calibrate a real range; calibrate on this bench, or use --bench sim", r.source, t.origin)
	}
	if lengths := t.columns[rangeDistance.Key]; lengths != nil {
		if !sameLength(lengths[0], s.distanceM) {
			return r, otherLength(r.source, lengths[0], s.distanceM)
		}
		s.distanceM = cmp.Or(s.distanceM, lengths[0])
	}
	ownHz := t.columns[frequencyKey]
	for _, column := range rangeLosses {
		if ownDB := t.columns[column.Key]; ownDB != nil {
			lossDB, errorDB, err := onGrid(r.source, ownHz, ownDB, s.gridHz)
			if err = cmp.Or(err, requireNear(r.source, ownHz, s.gridHz)); err != nil {
				return r, err
			}
			r.lossDB[column.polarization] = lossDB
			r.raise("range interpolation", errorDB, 0)
		}
	}
	scaled := func(key string, factor float64) []float64 {
		return curve.Map(curve.Interpolate(ownHz, t.columns[key], s.gridHz), func(v float64) float64 { return v * factor })
	}
	if t.columns[rangePhase.Key] != nil {
		r.phaseRad = scaled(rangePhase.Key, math.Pi/180)
	}
	if t.columns[rangeUncertainty.Key] == nil {
		r.warnings = append(r.warnings, r.source+" states no uncertainty, so the budget lacks the range's; declare it as an [[uncertainty]]")
	} else {
		r.terms = append(r.terms, analysis.Term{Name: "range calibration", Source: analysis.FromCertificate, StandardDB: scaled(rangeUncertainty.Key, 0.5)})
	}
	return r, nil
}
