package screens

import (
	"antcal/model/view"
	"antcal/tui/internal/look"
)

// sideWidth is the width of the pane beside a chart.
func sideWidth(width int) int { return max(26, min(width*35/100, 28+(width-80)/4, 52)) }

// side is the pane beside a chart.
type side struct {
	title   string
	verdict *view.Verdict
	// figures and after are painted. The warnings stand between them.
	figures, after []string
	warnings       []string
	controls       []view.Control
}

func (s *session) side(title string, figures []string) side {
	return side{title: title, verdict: s.verdict(), figures: figures, warnings: s.warnings(), controls: s.page.Controls}
}

// pane sets the figures between the verdict and the warnings. If they overflow,
// its foot says what is hidden. If room is left, the method's keys go at the bottom.
func (s side) pane(t look.Theme, width, height int) []string {
	inner, rows := look.Inside(width, height)
	p := look.Pane{Title: s.title}
	if s.verdict != nil {
		p.Body = t.Verdict(*s.verdict, inner)
	}
	p.Body = look.Paragraphs(p.Body, s.figures, t.Warnings(s.warnings, inner), s.after)
	switch keys := controlHints(t, s.controls, inner); {
	case len(p.Body) > rows && len(s.warnings) > 0:
		p.Foot = "! " + look.Count(len(s.warnings), "warning") + ": press f"
	case len(p.Body) > rows:
		p.Foot = "f shows all"
	case len(p.Body) == 0:
		p.Body = t.Message(look.Muted, "no figures yet", inner, rows)
	case len(p.Body)+len(keys) < rows:
		p.Body = append(t.Block(p.Body, inner, rows-len(keys)), keys...)
	}
	return t.Pane(p, width, height)
}

func controlHints(t look.Theme, controls []view.Control, width int) []string {
	var lines []string
	for _, c := range controls {
		if c.Disabled != "" {
			continue
		}
		hint := t.Paint(look.Accent, c.Key) + " " + t.Paint(look.Muted, c.Help)
		if last := len(lines) - 1; last >= 0 && look.Width(lines[last]+hint)+2 <= width {
			lines[last] += "  " + hint
		} else {
			lines = append(lines, hint)
		}
	}
	return lines
}
