package analysis

import (
	"math/cmplx"
	"slices"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/finite"
	"antcal/model/internal/sweep"
)

// Segments returns the sweep of a band with the job's settings. Whether S11 is
// taken too follows the method's habit unless the job says.
func Segments(job *config.Job, band config.Frequency, reflectionByDefault bool) ([]instruments.Stimulus, error) {
	if band.Start == 0 || band.Stop == 0 {
		return nil, job.Errorf("frequency", `a measurement needs a band; add [frequency] with start = "1 GHz", stop = "6 GHz" and points = 201, or name files in [[data]]`)
	}
	s := instruments.Stimulus{
		StartHz: float64(band.Start), StopHz: float64(band.Stop), Points: band.Points,
		BandwidthHz: float64(job.Sweep.Bandwidth), Averages: job.Sweep.Averages,
		Reflection: reflectionByDefault, Reverse: job.Sweep.Reverse,
	}
	if job.Sweep.Power != nil {
		s.PowerDBm, s.SetPower = float64(*job.Sweep.Power), true
	}
	if job.Sweep.Reflection != nil {
		s.Reflection = *job.Sweep.Reflection
	}
	if len(band.List) == 0 {
		return []instruments.Stimulus{s}, nil
	}
	return curve.Map(band.List, func(f config.Hertz) instruments.Stimulus {
		s.StartHz, s.StopHz, s.Points = float64(f), float64(f), 1
		return s
	}), nil
}

// Grid returns the nominal frequencies of a sweep's segments.
func Grid(segments []instruments.Stimulus) []float64 {
	var grid []float64
	for _, s := range segments {
		grid = append(grid, s.Frequencies()...)
	}
	return grid
}

// Rows returns the indices of a sweep's frequencies that lie in the band. It
// leaves out 0 Hz, and refuses a sweep that does not cover the band.
func Rows(s *sweep.Sweep, band config.Frequency) ([]int, error) {
	grid := s.FrequencyHz
	if len(grid) == 0 {
		return nil, DataErrorf("%s holds no frequencies; export it again", s.Source)
	}
	start, stop := float64(band.Start), float64(band.Stop)
	if start == 0 {
		start = grid[0]
	}
	if stop == 0 {
		stop = grid[len(grid)-1]
	}
	if !curve.Covers(grid, start) || !curve.Covers(grid, stop) {
		wayOut := "lower frequency.stop"
		if start < grid[0] {
			wayOut = "raise frequency.start"
		}
		return nil, DataErrorf("%s covers %s, but the job asks for %s; %s or measure again",
			s.Source, Span(grid[0], grid[len(grid)-1]), Span(start, stop), wayOut)
	}
	var rows []int
	for _, f := range band.List {
		i := curve.Nearest(grid, float64(f))
		if !curve.Same(grid[i], float64(f)) {
			return nil, DataErrorf("%s has no point at %v; the nearest is %s: change frequency.list or measure again", s.Source, f, Hz(grid[i]))
		}
		rows = append(rows, i)
	}
	for i, f := range grid {
		if len(band.List) == 0 && f > 0 && curve.Covers([]float64{start, stop}, f) {
			rows = append(rows, i)
		}
	}
	if len(rows) == 0 {
		return nil, DataErrorf("%s has no point within %s; widen the band or measure again", s.Source, Span(start, stop))
	}
	return rows, nil
}

// Pick returns the values at ascending rows, without a copy where they follow one another. Nil stays nil.
func Pick[T any](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	if n := len(rows); n > 0 && rows[n-1]-rows[0] == n-1 {
		return values[rows[0] : rows[0]+n : rows[0]+n]
	}
	return curve.Map(rows, func(i int) T { return values[i] })
}

// Crop returns the given rows of a sweep.
func Crop(s sweep.Sweep, rows []int) sweep.Sweep {
	for _, values := range []*[]complex128{&s.S11, &s.S21, &s.S12, &s.S22} {
		*values = Pick(*values, rows)
	}
	for _, values := range []*[]float64{&s.FrequencyHz, &s.PowerDBm, &s.ThresholdDBm, &s.GainDBi, &s.FieldDBuVPerM, &s.OpenCircuitDBuV, &s.VoltageDBuV} {
		*values = Pick(*values, rows)
	}
	return s
}

// SameGrid reports whether two grids have the same frequencies.
func SameGrid(a, b []float64) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.EqualFunc(a, b, curve.Same))
}

// RequireSameGrid refuses two grids that differ, and says where.
func RequireSameGrid(sourceA string, a []float64, sourceB string, b []float64) error {
	if SameGrid(a, b) {
		return nil
	}
	wayOut := "measure both on one grid, or set [frequency] to a band in which they agree"
	if len(a) > 0 && len(b) > 0 && max(a[0], b[0]) > 999*min(a[0], b[0]) {
		wayOut = "check the unit of the frequencies in each"
	}
	for i := range min(len(a), len(b)) {
		if len(a) == len(b) && !curve.Same(a[i], b[i]) {
			return DataErrorf("the frequency grids differ: point %d is %s in %s but %s in %s; %s", i+1, Hz(a[i]), sourceA, Hz(b[i]), sourceB, wayOut)
		}
	}
	return DataErrorf("the frequency grids differ: %s has %s, but %s has %s; %s", sourceA, Points(a), sourceB, Points(b), wayOut)
}

// RequireTransmission refuses a sweep whose S21 is missing, zero or not finite.
func RequireTransmission(s *sweep.Sweep) error {
	if s.S21 == nil {
		return DataErrorf("%s holds no S21; give a two-port file, or a table with s21 columns", s.Source)
	}
	for i, value := range s.S21 {
		if value == 0 || !finite.Complex(value) {
			return DataErrorf("%s: S21 is %g at %s, so no gain follows from it; measure again, or leave that frequency out with [frequency]",
				s.Source, cmplx.Abs(value), Hz(s.FrequencyHz[i]))
		}
	}
	return nil
}
