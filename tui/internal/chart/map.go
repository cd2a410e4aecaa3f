package chart

import (
	"math"
	"strconv"
	"strings"

	"antcal/model/view"
	"antcal/tui/internal/look"
)

// sphereLevels returns the range of a sphere's levels. It is empty if there are none.
func sphereLevels(s *view.Sphere) span {
	var levels span
	if s != nil {
		for i := range s.ThetaDeg {
			for k := range s.PhiDeg {
				levels.add(levelAt(s, i, k))
			}
		}
	}
	return levels
}

// levelAt is NaN outside the sphere's data. A perfect null stays a very low level.
func levelAt(s *view.Sphere, theta, phi int) float64 {
	if theta < 0 || phi < 0 || theta >= len(s.LevelDB) || phi >= len(s.LevelDB[theta]) {
		return math.NaN()
	}
	return max(s.LevelDB[theta][phi], -999)
}

// nearestAngle returns the index of the angle nearest to deg, or -1 if deg lies
// more than half a step beyond them all, or beyond reach.
func nearestAngle(angles []float64, deg, reach float64) int {
	best, bestDistance, step := -1, math.Inf(1), 0.0
	for i, angle := range angles {
		if distance := math.Abs(math.Remainder(angle-deg, 360)); distance < bestDistance {
			best, bestDistance = i, distance
		}
		if i > 0 {
			step = max(step, angle-angles[i-1])
		}
	}
	if bestDistance > max(step/2, reach)+1e-9 {
		return -1
	}
	return best
}

// shade returns the step of the scale that a level falls in.
func shade(levels span, level float64) int {
	return int(max(0, min(levels.fraction(level)*look.HeatLevels, look.HeatLevels-1)))
}

// shadeGlyph grows denser with the level, so that the scale reads without colour.
func shadeGlyph(t look.Theme, step int) rune {
	if t.ASCII {
		return rune(".:-=+*#@"[step])
	}
	if t.Colour {
		return []rune("░░▒▒▓▓██")[step]
	}
	return []rune("·:-+░▒▓█")[step]
}

// shadeScale is the key to a map's shades.
func shadeScale(t look.Theme, axis view.Axis, levels span) string {
	var key strings.Builder
	key.WriteString(t.Paint(look.Muted, levelText(levels.low)+" "))
	for step := range look.HeatLevels {
		key.WriteString(t.Paint(look.Heat(step), strings.Repeat(string(shadeGlyph(t, step)), 2)))
	}
	return key.String() + t.Paint(look.Muted, " "+levelText(levels.high)+" "+axis.Unit)
}

func drawMap(t look.Theme, c view.Chart, o Options) []string {
	levels := sphereLevels(c.Sphere)
	if !levels.filled {
		return nil
	}
	levels = levelRange(c.Y, levels)
	const margin = 3
	g := newGrid(t, o.Width-margin-1, o.Height-3)
	degPerColumn, degPerRow := 360/float64(g.width), 180/float64(g.height-1)
	phis := make([]int, g.width)
	for column := range phis {
		phis[column] = nearestAngle(c.Sphere.PhiDeg, (float64(column)+0.5)*degPerColumn, degPerColumn/2)
	}
	for row := range g.height {
		theta := nearestAngle(c.Sphere.ThetaDeg, float64(row)*degPerRow, degPerRow/2)
		for column, phi := range phis {
			if level := levelAt(c.Sphere, theta, phi); drawable(level) {
				step := shade(levels, level)
				g.put(column, row, shadeGlyph(t, step), look.Heat(step), layerCurve)
			}
		}
	}
	labels := make([]string, g.height)
	thetas := span{0, 180, true}
	for _, tk := range thetas.ticks(thetas.tickStep(max(g.height/3, 1), "deg"), 1) {
		labels[int(math.Round(tk.value/degPerRow))] = strconv.Itoa(int(tk.value))
	}
	block := []string{t.Spread(t.Paint(look.Muted, "θ, deg"), shadeScale(t, c.Y, levels), o.Width)}
	block = append(block, look.Beside(verticalAxis(t, labels, margin), g.lines())...)
	column := func(deg float64) int { return min(int(deg/degPerColumn), g.width-1) }
	return append(block, horizontalAxis(t, view.Axis{Label: "φ", Unit: "deg"}, span{0, 360, true}, column, -1, margin, o.Width)...)
}
