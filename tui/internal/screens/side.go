package screens

import (
	"cmp"

	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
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
	// pinned is painted, and keeps the bottom of the pane however many figures there are.
	pinned []string
	keys   []ui.Binding
}

func (s *session) side(title string, figures []string) side {
	if s.feed.refitting || len(s.feed.controls) > 0 {
		title += " · working…"
	}
	return side{title: title, verdict: s.verdict(), figures: figures, warnings: s.warnings(), keys: s.controlKeys()}
}

// pane sets the figures between the verdict and the warnings. If they overflow,
// its foot says what is hidden. If room is left, the method's keys go at the bottom.
func (s side) pane(t look.Theme, width, height int) []string {
	inner, rows := look.Inside(width, height)
	p := look.Pane{Title: s.title, Body: look.Paragraphs(s.figures, t.Warnings(s.warnings, inner), s.after, s.pinned)}
	if s.verdict != nil {
		verdict, rule := t.Verdict(*s.verdict, inner), t.Wrap(look.Muted, s.verdict.Rule, inner)
		if len(verdict)+len(rule)+len(p.Body) < rows {
			verdict = append(verdict, rule...)
		}
		p.Body = look.Paragraphs(verdict, p.Body)
	}
	switch keys := keyHints(t, s.keys, inner); {
	case len(p.Body) > rows && len(s.warnings) > 0:
		p.Foot = "! " + view.Count(len(s.warnings), "warning") + ": press f"
	case len(p.Body) > rows:
		p.Foot = "f shows all"
	case len(p.Body) == 0:
		p.Body = t.Message(look.Muted, "no figures yet", inner, rows)
	case len(p.Body)+len(keys) < rows:
		p.Body = append(t.Block(p.Body, inner, rows-len(keys)), keys...)
	}
	if kept := rows - len(s.pinned) - 1; len(p.Body) > rows && len(s.pinned) > 0 && kept >= rows/2 {
		p.Body = look.Paragraphs(p.Body[:kept], s.pinned)
	}
	return t.Pane(p, width, height)
}

func keyHints(t look.Theme, keys []ui.Binding, width int) []string {
	var lines []string
	for _, b := range ui.Brief(keys) {
		hint := t.Paint(look.Accent, cmp.Or(b.Label, b.Keys[0])) + " " + t.Paint(look.Muted, b.Help)
		if last := len(lines) - 1; last >= 0 && look.Width(lines[last]+hint)+2 <= width {
			lines[last] += "  " + hint
		} else {
			lines = append(lines, hint)
		}
	}
	return lines
}
