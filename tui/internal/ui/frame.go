package ui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"antcal/tui/internal/look"
)

// The layout is made for 80 by 24, and holds together down to this size.
const minWidth, minHeight = 60, 18

// View implements tea.Model. No frame is larger than the terminal.
func (a *App) View() string {
	if !a.holding {
		a.frame = a.draw()
	}
	return a.frame
}

func (a *App) draw() string {
	if a.width == 0 || len(a.stack) == 0 {
		return ""
	}
	t := a.theme
	var lines []string
	if a.width < minWidth || a.height < minHeight {
		text := fmt.Sprintf("The terminal is too small: %dx%d. It needs %dx%d. Keys still work.\n%s",
			a.width, a.height, minWidth, minHeight, a.header().State)
		lines = t.Message(look.Plain, text, a.width, a.height)
	} else {
		lines = slices.Concat([]string{a.headerLine()}, a.body(len(a.stack)-1, a.height-2), []string{a.footer()})
		if a.notice != "" {
			notice := t.Hang(" ", look.Warn, a.notice, a.width-1)
			copy(lines[max(len(lines)-len(notice), 1):], notice)
		}
	}
	lines = lines[:min(len(lines), a.height)]
	for i, line := range lines {
		lines[i] = strings.TrimRight(t.Cut(t.Guard(line), a.width), " ")
	}
	return strings.Join(lines, "\n")
}

// body draws the screen at a depth of the stack, over those below it if it floats.
func (a *App) body(depth, height int) []string {
	t, s := a.theme, a.stack[depth]
	if _, floats := s.(Floater); !floats || depth == 0 {
		return t.Block(s.View(t, a.width, height), a.width, height)
	}
	below, over := a.body(depth-1, height), s.View(t, a.width-2, height)
	for i, line := range over[:min(len(over), height)] {
		row := max((height-len(over))/2, 0) + i
		left := max((a.width-look.Width(line))/2-1, 0)
		// What lies below loses its colours, so that the box stands out.
		plain := ansi.Strip(below[row])
		if left < 4 { // A sliver of it would only be clutter.
			plain = ""
		}
		below[row] = t.Paint(look.Muted, t.Fit(ansi.Truncate(plain, left, ""), left)) + " " + line + " " +
			t.Paint(look.Muted, ansi.TruncateLeft(plain, left+look.Width(line)+2, ""))
	}
	for row, top := 0, max((height-len(over))/2, 0); row < height; row++ {
		if row < top || row >= top+len(over) {
			below[row] = t.Paint(look.Muted, ansi.Strip(below[row]))
		}
	}
	return below
}

// header is the top screen's, or the first one below it that has a title.
func (a *App) header() Header {
	for _, s := range slices.Backward(a.stack) {
		if h := s.Header(); h.Title != "" {
			return h
		}
	}
	return Header{}
}

func (a *App) headerLine() string {
	t, h := a.theme, a.header()
	right := t.Paint(h.StateInk, h.State)
	if h.Badge != "" {
		right = strings.TrimRight(t.Paint(look.WarnTag, " "+h.Badge+" ")+"  "+right, " ")
	}
	return t.Spread(" "+t.Paint(look.Accent, "antcal")+"  "+t.Paint(look.Strong, h.Title), right, a.width-1)
}

func (b Binding) label() string {
	if b.Label != "" {
		return b.Label
	}
	return b.Keys[0]
}

func keyLabel(t look.Theme, b Binding) string {
	if t.ASCII {
		return strings.NewReplacer("←→↑↓", "arrows", "←→", "lt/rt", "↑↓", "up/dn").Replace(b.label())
	}
	return b.label()
}

// Brief returns the bindings as a footer names them: those that work now, with neighbours of one Help as one.
func Brief(bindings []Binding) []Binding {
	var brief []Binding
	for _, b := range bindings {
		switch last := len(brief) - 1; {
		case b.Quiet || b.Disabled != "":
		case last >= 0 && brief[last].Help == b.Help:
			brief[last].Label = brief[last].label() + " " + b.label()
		default:
			brief = append(brief, b)
		}
	}
	return brief
}

// footer shows the keys that fit, in their order. The way out and the help always do.
func (a *App) footer() string {
	t := a.theme
	var items, last []string
	for _, b := range Brief(a.bindings()) {
		item := t.Paint(look.Accent, keyLabel(t, b)) + " " + t.Paint(look.Plain, b.Help)
		if slices.Contains([]string{"d", "q", "esc", "?", "f1"}, b.Keys[0]) {
			last = append(last, item)
		} else {
			items = append(items, item)
		}
	}
	right, left := strings.Join(last, "  "), ""
	for _, item := range items {
		if look.Width(left+item+right)+4 > a.width {
			break
		}
		left += item + "  "
	}
	return t.Spread(" "+strings.TrimRight(left, " "), right, a.width-1)
}

func (a *App) showHelp() tea.Cmd {
	if b, ok := a.Top().(*box); ok && b.title == "Keys" {
		return a.Pop()
	}
	bindings := a.bindings()
	return a.Push(&box{app: a, title: "Keys", ink: look.Accent, body: func(t look.Theme, width int) []string {
		labels := 0
		for _, b := range bindings {
			labels = max(labels, look.Width(t.Clean(keyLabel(t, b))))
		}
		var lines []string
		for _, b := range bindings {
			ink, text := look.Plain, b.Detail
			if text == "" {
				text = b.Help
			}
			if b.Disabled != "" {
				ink, text = look.Muted, text+" ("+b.Disabled+")"
			}
			lines = append(lines, t.Hang(t.Fit(t.Paint(look.Accent, keyLabel(t, b)), labels+2), ink, text, width)...)
		}
		return lines
	}})
}
