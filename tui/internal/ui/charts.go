package ui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model/view"
	"antcal/tui/internal/chart"
	"antcal/tui/internal/look"
)

// Charts is a pane that shows one of several charts, with the keys that go through them.
type Charts struct {
	// Empty is shown while there is no chart.
	Empty string
	// HasMenu is true where MenuKey is bound, so that Tabs may point to it.
	HasMenu bool
	list    []view.Chart
	// wishes holds the titles asked for, the latest first, since charts come and go during a run.
	wishes           []string
	turnDeg, tiltDeg float64

	drawn     []string
	drawnWith chart.Options
}

// Set replaces the charts. The one on view stays if its title is still there.
func (c *Charts) Set(list []view.Chart) {
	c.list, c.drawn = slices.Clone(list), nil
	seen := map[string]int{}
	for i, each := range c.list {
		if seen[each.Title]++; seen[each.Title] > 1 {
			c.list[i].Title = fmt.Sprintf("%s %d", each.Title, seen[each.Title])
		}
	}
}

// Show turns to the chart with this title, now or when it comes.
func (c *Charts) Show(title string) {
	c.wishes = append([]string{title}, slices.DeleteFunc(c.wishes, func(w string) bool { return w == title })...)
	c.drawn = nil
}

// Current returns the chart on view and its index, which is -1 if there is none.
func (c *Charts) Current() (view.Chart, int) {
	for _, wish := range c.wishes {
		if i := slices.IndexFunc(c.list, func(each view.Chart) bool { return each.Title == wish }); i >= 0 {
			return c.list[i], i
		}
	}
	if len(c.list) == 0 {
		return view.Chart{}, -1
	}
	return c.list[0], 0
}

// Pane draws the chart on view, with the cursor at cursorHz and the values under it.
func (c *Charts) Pane(t look.Theme, cursorHz float64, width, height int) []string {
	current, i := c.Current()
	o := chart.Options{CursorHz: cursorHz, TurnDeg: c.turnDeg, TiltDeg: c.tiltDeg}
	o.Width, o.Height = look.Inside(width, height)
	if i < 0 {
		return t.Pane(look.Pane{Title: "Chart", Body: t.Message(look.Muted, c.Empty, o.Width, o.Height)}, width, height)
	}
	if c.drawn == nil || c.drawnWith != o {
		p := look.Pane{Title: current.Title, Body: chart.Draw(t, current, o), Foot: readOut(t, current, cursorHz, width-8)}
		if len(c.list) > 1 {
			p.Note = fmt.Sprintf("%d/%d", i+1, len(c.list))
		}
		// The caption says which pair is drawn, so it goes below, or the title gives way, before it is cut.
		title, caption := t.Clean(p.Title), t.Clean(" · "+current.Caption)
		switch {
		case current.Caption == "":
		case p.Foot == "" && look.Width(title+caption+p.Note)+11 > width && look.Width(caption)+6 <= width:
			p.Foot = current.Caption
		default:
			p.Title = t.Cut(title, max(width-6-look.Width(caption), width/3)) + caption
		}
		c.drawn, c.drawnWith = t.Pane(p, width, height), o
	}
	return c.drawn
}

// UncertaintyLabel names an axis whose values are read out rounded up, as are those of "U(A0)" and its like.
const UncertaintyLabel = "U"

// readOut words a frequency and, in the legend's order, each curve's value there.
// The frequency is that of the point nearest to the cursor, since a chart may have a grid of its own.
func readOut(t look.Theme, c view.Chart, cursorHz float64, width int) string {
	if c.Kind != view.XY || c.X.Unit != view.Hertz || cursorHz <= 0 {
		return ""
	}
	curves := slices.DeleteFunc(slices.Clone(c.Series), func(s view.Series) bool { return s.Style == view.Faint || s.Style == view.Limit })
	var nearestHz []float64
	for _, s := range curves {
		if i := Nearest(s.X, cursorHz); i >= 0 {
			nearestHz = append(nearestHz, s.X[i])
		}
	}
	if i := Nearest(nearestHz, cursorHz); i >= 0 {
		cursorHz = nearestHz[i]
	}
	var values []string
	for _, s := range curves {
		value := math.NaN()
		if i := At(s.X, cursorHz); i >= 0 && i < len(s.Y) {
			value = s.Y[i]
		}
		switch size := math.Abs(value); {
		case c.Y.Label == UncertaintyLabel || strings.HasPrefix(c.Y.Label, UncertaintyLabel+"("):
			values = append(values, look.Uncertainty(value, 2))
		case size > 0 && size < 0.1 && !strings.HasPrefix(c.Y.Unit, "dB"):
			values = append(values, fmt.Sprintf("%.3g", value))
		default:
			values = append(values, look.Number(value, 2))
		}
	}
	text := look.Frequency(cursorHz)
	if full := strings.TrimSpace(text + ":  " + strings.Join(values, "  ") + " " + c.Y.Unit); values != nil && look.Width(t.Clean(full)) <= width {
		return full
	}
	return text
}

// MenuKey returns the key that picks a chart by name, since a result can have dozens.
func (c *Charts) MenuKey(app *App) Binding {
	return Key("c", "", "choose a chart from a list", func() tea.Cmd {
		options := make([]Option, len(c.list))
		for i, each := range c.list {
			options[i] = Option{Text: each.Title, Note: each.Y.Unit, Do: func() tea.Cmd {
				c.Show(each.Title)
				return nil
			}}
		}
		_, current := c.Current()
		return app.Ask("Charts", "Show which?", current, options...)
	}).Quietly().Unless(len(c.list) < 2, "there is no other chart")
}

// Tabs names the charts around the one on view, on one line.
func (c *Charts) Tabs(t look.Theme, width int) string {
	_, current := c.Current()
	tabs := make([]string, len(c.list))
	for i, each := range c.list {
		if tabs[i] = t.Paint(look.Muted, " "+each.Title+" "); i == current {
			tabs[i] = t.Paint(look.Selected, " "+each.Title+" ")
		}
	}
	more := t.Paint(look.Muted, "› ")
	if c.HasMenu {
		more += t.Paint(look.Accent, "c") + t.Paint(look.Muted, " all ")
	}
	first, lead, room := 0, " ", width-look.Width(more)-2
	for first < current && look.Width(strings.Join(tabs[first:min(current+2, len(tabs))], " ")) > room {
		first, lead = first+1, t.Paint(look.Muted, "‹")
	}
	line := lead
	for i := first; i < len(tabs); i++ {
		if i > current && look.Width(line+tabs[i]) > room {
			return t.Spread(line, more, width)
		}
		line += tabs[i] + " "
	}
	return line
}

// Keys returns the keys that change the chart, turn a solid, and move a cursor
// from cursorHz along gridHz by calling move.
func (c *Charts) Keys(gridHz []float64, cursorHz float64, move func(hz float64) tea.Cmd) []Binding {
	current, i := c.Current()
	next := Binding{Keys: []string{"tab", "shift+tab"}, Help: "chart", Detail: "show the next chart; with shift, the one before", Do: func(key string) tea.Cmd {
		c.Show(c.list[(i+len(c.list)+map[string]int{"tab": 1, "shift+tab": -1}[key])%len(c.list)].Title)
		return nil
	}}
	keys := []Binding{next.Unless(len(c.list) < 2, "there is no other chart")}
	cursor := CursorKeys(gridHz, cursorHz, move)
	if current.Kind != view.Solid {
		return append(keys, cursor...)
	}
	turn := Binding{Keys: []string{"left", "right", "up", "down"}, Label: "←→↑↓", Help: "turn", Detail: "turn the solid", Do: func(key string) tea.Cmd {
		const stepDeg = 15
		c.turnDeg += map[string]float64{"left": stepDeg, "right": -stepDeg}[key]
		c.tiltDeg = max(-60, min(c.tiltDeg+map[string]float64{"up": stepDeg, "down": -stepDeg}[key], 120))
		return nil
	}}
	cursor[0].Label = "- +"
	return append(append(keys, turn), cursor...)
}

// CursorKeys returns the keys that move a frequency cursor from cursorHz along gridHz.
func CursorKeys(gridHz []float64, cursorHz float64, move func(hz float64) tea.Cmd) []Binding {
	leap := max(len(gridHz)/20, 1)
	steps := map[string]int{
		"left": -1, "right": 1, "-": -1, "+": 1, "=": 1, "home": -far, "end": far,
		"down": -leap, "up": leap, "pgdown": -leap, "pgup": leap,
	}
	do := func(key string) tea.Cmd {
		return move(gridHz[max(0, min(Nearest(gridHz, cursorHz)+steps[key], len(gridHz)-1))])
	}
	keys := []Binding{
		{Keys: []string{"left", "right", "-", "+", "="}, Label: "←→", Help: "frequency", Detail: "move the frequency cursor by one point", Do: do},
		{Keys: []string{"up", "down"}, Label: "↑↓", Detail: "move it by a twentieth of the band", Quiet: true, Do: do},
		{Keys: []string{"home", "end"}, Label: "home end", Detail: "move it to either end of the band", Quiet: true, Do: do},
	}
	if len(gridHz) < 2 {
		return []Binding{keys[0].Unless(true, "there is no other frequency")}
	}
	return keys
}

// Nearest returns the index of the value nearest to x, or -1 if there is none.
func Nearest(values []float64, x float64) int {
	best, least := -1, math.Inf(1)
	for i, v := range values {
		if distance := math.Abs(v - x); distance < least {
			best, least = i, distance
		}
	}
	return best
}

// At returns the index of the point of gridHz that lies at hz, or -1. A read-out
// uses it, since a neighbour's value would be a wrong number under this frequency.
func At(gridHz []float64, hz float64) int {
	if i := Nearest(gridHz, hz); i >= 0 && math.Abs(gridHz[i]-hz) <= hz*1e-6 {
		return i
	}
	return -1
}
