package chart

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

var ascii = look.Theme{ASCII: true}

func series(n int, at func(i float64) (x, y float64)) view.Series {
	var s view.Series
	for i := range n {
		x, y := at(float64(i))
		s.X, s.Y = append(s.X, x), append(s.Y, y)
	}
	return s
}

func sphere(level func(thetaDeg, phiDeg float64) float64) *view.Sphere {
	s := &view.Sphere{}
	for phi := 0.0; phi < 360; phi += 5 {
		s.PhiDeg = append(s.PhiDeg, phi)
	}
	for theta := 0.0; theta <= 180; theta += 5 {
		var row []float64
		for _, phi := range s.PhiDeg {
			row = append(row, level(theta, phi))
		}
		s.ThetaDeg, s.LevelDB = append(s.ThetaDeg, theta), append(s.LevelDB, row)
	}
	return s
}

// bounds returns the rows and columns between which any of the characters stand.
func bounds(block []string, characters string) (rows, columns span) {
	for row, line := range block {
		for column, r := range []rune(line) {
			if strings.ContainsRune(characters, r) {
				rows.add(float64(row))
				columns.add(float64(column))
			}
		}
	}
	return rows, columns
}

func TestAnyDataStaysWithinTheChart(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-200, 400),
		rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1), math.Inf(-1), 9.91e37, 1e29, 5e-324}))
	values := rapid.SliceOfN(value, 0, 6)
	rapid.Check(t, func(t *rapid.T) {
		axis := func(unit string) view.Axis {
			if rapid.Bool().Draw(t, "fixed") {
				return view.Axis{Unit: unit, Min: value.Draw(t, "min"), Max: value.Draw(t, "max")}
			}
			return view.Axis{Label: "θ", Unit: unit}
		}
		c := view.Chart{
			X: axis(view.Hertz), Y: axis(rapid.SampledFrom([]string{"", "dB", "deg"}).Draw(t, "unit")),
			Marks:  []view.Mark{{X: value.Draw(t, "mark"), Label: "天 echo"}},
			Sphere: &view.Sphere{ThetaDeg: []float64{0, 90, 180}, PhiDeg: []float64{0, 120, 240}, LevelDB: rapid.SliceOfN(values, 0, 4).Draw(t, "levels")},
		}
		for style := range view.Limit + 1 {
			c.Series = append(c.Series, view.Series{Name: "a → b", X: values.Draw(t, "x"), Y: values.Draw(t, "y"), Style: style})
		}
		theme := look.Theme{ASCII: rapid.Bool().Draw(t, "ascii")}
		o := Options{Width: rapid.IntRange(2, 70).Draw(t, "width"), Height: rapid.IntRange(1, 20).Draw(t, "height"), CursorHz: value.Draw(t, "cursor")}
		for c.Kind = range view.Solid + 1 {
			block := Draw(theme, c, o)
			if len(block) > o.Height {
				t.Fatalf("kind %d has %d lines", c.Kind, len(block))
			}
			for _, line := range block {
				if look.Width(line) > o.Width || theme.Guard(line) != line {
					t.Fatalf("kind %d drew %q", c.Kind, line)
				}
			}
		}
	})
}

func TestAPointLiesLevelWithItsLabelAndAboveItsTick(t *testing.T) {
	c := view.Chart{
		X: view.Axis{Unit: view.Hertz, Min: 1e9, Max: 5e9}, Y: view.Axis{Min: 0, Max: 40},
		Series: []view.Series{{X: []float64{2e9}, Y: []float64{30}, Style: view.Points}},
	}
	block := Draw(ascii, c, Options{Width: 44, Height: 16})
	rows, columns := bounds(block, "o")
	labels := block[len(block)-1]
	if !strings.HasPrefix(block[int(rows.low)], "30+") || labels[int(columns.low)] != '2' || !strings.Contains(labels, "GHz") {
		t.Error(strings.Join(block, "\n"))
	}
}

func TestANullOfOnePointInThousandsIsDrawn(t *testing.T) {
	s := series(20001, func(i float64) (float64, float64) { return i, 0 })
	s.Y[7777] = -60
	block := Draw(ascii, view.Chart{Series: []view.Series{s}}, Options{Width: 40, Height: 10})
	if bottom := block[len(block)-3]; !strings.HasPrefix(bottom, "-60+") || strings.TrimSpace(bottom[4:]) == "" {
		t.Error(strings.Join(block, "\n"))
	}
}

func TestAMissingValueLeavesAGap(t *testing.T) {
	s := view.Series{X: []float64{0, 1, 2, 3, 4}, Y: []float64{1, 1, math.NaN(), 1, 1}}
	block := Draw(ascii, view.Chart{Series: []view.Series{s}}, Options{Width: 45, Height: 10})
	if !slices.ContainsFunc(block, func(line string) bool {
		return len(strings.Fields(line[5:])) == 2 && strings.Contains(line, look.Spaces(15))
	}) {
		t.Error(strings.Join(block, "\n"))
	}
}

func TestTicksAreRound(t *testing.T) {
	for want, s := range map[string]span{
		"0.2 0.4 0.6 0.8":             {0.13, 0.97, true},
		"1.2e-3 1.4e-3 1.6e-3 1.8e-3": {1.1e-3, 1.9e-3, true},
		"-40 -20 0":                   {-47, 12, true},
	} {
		var labels []string
		for _, tk := range s.ticks(s.tickStep(5, ""), 1) {
			labels = append(labels, tk.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnEvenPatternIsRound(t *testing.T) {
	cut := series(72, func(i float64) (float64, float64) { return 5 * i, 0 })
	cut.Style = view.Limit
	for characters, c := range map[string]view.Chart{
		"=":      {Kind: view.Polar, Series: []view.Series{cut}},
		".:=*#@": {Kind: view.Solid, Sphere: sphere(func(_, _ float64) float64 { return 0 })},
	} {
		block := Draw(ascii, c, Options{Width: 90, Height: 25})
		// A cell is twice as tall as it is wide.
		rows, columns := bounds(block, characters)
		if ratio := (columns.high - columns.low + 1) / (rows.high - rows.low + 1) / 2; math.Abs(ratio-1) > 0.08 {
			t.Errorf("width over height is %.2f:\n%s", ratio, strings.Join(block, "\n"))
		}
	}
}

func TestPolarAnglesGrowClockwiseFromTheTop(t *testing.T) {
	beam := view.Series{X: []float64{90}, Y: []float64{0}, Style: view.Points}
	block := Draw(ascii, view.Chart{Kind: view.Polar, Series: []view.Series{beam}}, Options{Width: 60, Height: 15})
	if !strings.Contains(strings.Join(strings.Fields(block[7]), " "), "o 90") {
		t.Error(strings.Join(block, "\n"))
	}
}

func TestMapHasPhiAcrossAndThetaDownAndLeavesOutWhatIsNotMeasured(t *testing.T) {
	s := sphere(func(theta, phi float64) float64 {
		if theta == 45 && phi == 270 {
			return 0
		}
		return math.NaN()
	})
	block := Draw(ascii, view.Chart{Kind: view.Map, Sphere: s}, Options{Width: 148, Height: 16})[1:]
	rows, columns := bounds(block[:13], ".:-=*#@")
	if rows.low != 3 || rows.high != 3 || math.Abs(columns.low-(4+108)) > 1 || columns.high-columns.low > 1 {
		t.Error(strings.Join(block, "\n"))
	}
}

func TestTurningASolidSwingsItsBeamRound(t *testing.T) {
	alongY := view.Chart{Kind: view.Solid, Sphere: sphere(func(theta, phi float64) float64 { return 40 * (direction(theta, phi).Y - 1) })}
	for turn, side := range map[float64]float64{-30: 1, 150: -1} {
		block := Draw(ascii, alongY, Options{Width: 60, Height: 20, TurnDeg: turn})[1:]
		if _, columns := bounds(block, "=*#@"); ((columns.low+columns.high)/2-30)*side < 5 {
			t.Errorf("turned by %g:\n%s", turn, strings.Join(block, "\n"))
		}
	}
}

func TestAFreeScaleHoldsAllTheDataAndSpacesItsTicksEvenly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		y := rapid.SliceOfN(rapid.Float64Range(-100, 100), 2, 2).Draw(t, "y")
		c := view.Chart{Y: view.Axis{Unit: "dB"}, Series: []view.Series{{X: []float64{0, 1}, Y: y, Style: view.Points}}}
		block := Draw(look.Theme{}, c, Options{Width: 40, Height: rapid.IntRange(9, 50).Draw(t, "height")})
		var ticks, gaps []int
		for row, line := range block {
			if strings.Contains(line, "┤") {
				if ticks = append(ticks, row); len(ticks) > 1 {
					gaps = append(gaps, row-ticks[len(ticks)-2])
				}
			}
		}
		if picture := strings.Join(block, "\n"); strings.Count(picture, "●") != 2 || len(slices.Compact(gaps)) != 1 {
			t.Fatal(picture)
		}
	})
}

func TestTheDataFillsMostOfALowChart(t *testing.T) {
	const rows = 10
	for highDB := 12.0; highDB < 40; highDB += 0.25 {
		data := span{5.1, highDB, true}
		drawn, step := data.fitted(data.tickStep(5, "dB"), rows, "dB")
		if share := (data.high - data.low) / (drawn.high - drawn.low); share < 0.62 || len(drawn.ticks(step, 1)) < 2 {
			t.Errorf("%v is drawn on %v with a step of %g", data, drawn, step)
		}
	}
}
