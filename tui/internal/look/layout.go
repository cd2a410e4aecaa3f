package look

import "strings"

// Pane is a framed part of the screen.
type Pane struct {
	// Title, Note (top right) and Foot (bottom right) are plain text.
	Title, Note, Foot string
	// Ink colours the frame, to draw the eye. Plain leaves it quiet.
	Ink  Ink
	Body []string
}

// Inside returns the room that a pane of this size has for its body.
func Inside(width, height int) (int, int) { return max(width-4, 0), max(height-2, 0) }

// Pane draws p as a block of exactly width by height.
func (t Theme) Pane(p Pane, width, height int) []string {
	if width < 4 || height < 2 {
		return t.Block(nil, width, height)
	}
	frame, title := p.Ink, p.Ink
	if p.Ink == Plain {
		frame, title = Muted, Strong
	}
	if p.Ink == Plain && t.Thrifty {
		frame = Plain
	}
	inner, rows := Inside(width, height)
	side := t.Either("│", "|")
	left, right := t.Paint(frame, side)+" ", " "+t.Paint(frame, side)
	block := []string{t.edge(frame, t.Either("╭", "+"), t.Paint(title, p.Title), t.Paint(Muted, p.Note), t.Either("╮", "+"), width)}
	for _, line := range t.Block(p.Body, inner, rows) {
		block = append(block, left+line+right)
	}
	return append(block, t.edge(frame, t.Either("╰", "+"), "", t.Paint(Accent, p.Foot), t.Either("╯", "+"), width))
}

// edge draws the top or bottom of a frame, with painted labels let into it.
func (t Theme) edge(ink Ink, start, left, right, end string, width int) string {
	rule := t.Either("─", "-")
	if left != "" {
		start += rule
		left = " " + t.Cut(left, width-6) + " "
	}
	if right != "" && Width(left)+Width(right)+7 <= width {
		right, end = " "+right+" ", rule+end
	} else {
		right = ""
	}
	gap := width - Width(start) - Width(left) - Width(right) - Width(end)
	return t.Fit(t.Paint(ink, start)+left+t.Paint(ink, strings.Repeat(rule, max(gap, 0)))+right+t.Paint(ink, end), width)
}

// Block cuts or pads lines to exactly width by height.
func (t Theme) Block(lines []string, width, height int) []string {
	block := make([]string, max(height, 0))
	for i := range block {
		if i < len(lines) {
			block[i] = t.Fit(lines[i], width)
		} else {
			block[i] = Spaces(width)
		}
	}
	return block
}

// Beside joins blocks from left to right. Each is of one width, and as tall as the first.
func Beside(first []string, others ...[]string) []string {
	joined := append([]string(nil), first...)
	for _, block := range others {
		for i := range min(len(joined), len(block)) {
			joined[i] += block[i]
		}
	}
	return joined
}

// Paragraphs stacks blocks with a blank line between those that are not empty.
func Paragraphs(blocks ...[]string) []string {
	var all []string
	for _, block := range blocks {
		if len(all) > 0 && len(block) > 0 {
			all = append(all, "")
		}
		all = append(all, block...)
	}
	return all
}

// Message sets plain text in the middle of an otherwise empty area.
func (t Theme) Message(ink Ink, text string, width, height int) []string {
	lines := t.Wrap(ink, text, min(width, 60))
	block := make([]string, max((height-len(lines))/2, 0))
	for _, line := range lines {
		block = append(block, Centre(line, width))
	}
	return block[:max(0, min(len(block), height))]
}

// Bar draws a fraction from 0 to 1 as a bar.
func (t Theme) Bar(ink Ink, fraction float64, width int) string {
	full := 0
	if width = max(width, 0); fraction > 0 {
		full = int(min(fraction, 1) * float64(width))
	}
	return t.Paint(ink, strings.Repeat("█", full)) + t.Paint(Muted, strings.Repeat("░", width-full))
}

// Pair words a named figure on one line, or on several if it must.
func (t Theme) Pair(name, value string, width int) []string {
	left, right := t.Paint(Muted, name), t.Paint(Plain, value)
	if Width(left)+Width(right) < width {
		return []string{t.Spread(left, right, width)}
	}
	if Width(right) <= width {
		lines := t.Wrap(Muted, name, width)
		if last := len(lines) - 1; Width(lines[last])+Width(right) < width {
			return append(lines[:last], t.Spread(lines[last], right, width))
		}
		return append(lines, Spaces(width-Width(right))+right)
	}
	return append(t.Wrap(Muted, name, width), t.Hang("  ", Plain, value, width)...)
}
