package engine

import (
	"fmt"
	"slices"
	"strings"

	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/live"
)

// setup is what only the operator can arrange.
type setup struct {
	mounting int
	byHand   []plan.Position
}

var nothingKnown = setup{mounting: -1}

func (e *Engine) needs(index int) setup {
	step := e.Plan.Steps[index]
	s := setup{mounting: step.Mounting}
	for _, p := range step.Axes {
		if !e.Rig.Motorised(p.Axis) {
			s.byHand = append(s.byHand, p)
		}
	}
	return s
}

// missing returns the positions that must be set by hand to get from s to needed.
func (s setup) missing(needed setup) []plan.Position {
	if s.mounting != needed.mounting {
		return needed.byHand
	}
	return slices.DeleteFunc(slices.Clone(needed.byHand), func(p plan.Position) bool { return slices.Contains(s.byHand, p) })
}

func (s setup) serves(needed setup) bool {
	return s.mounting == needed.mounting && len(s.missing(needed)) == 0
}

// ask words the difference between the known set-up and the needed one. Until
// the operator confirms, the range may be anywhere between them.
func (e *Engine) ask() {
	index, _ := e.progress.next()
	e.asked = e.needs(index)
	var lines []string
	switch mounting := e.Plan.Mountings[e.asked.mounting]; {
	case e.known.mounting == e.asked.mounting:
	case mounting.Change != "" && e.known.mounting >= 0 && e.known.mounting == e.asked.mounting-1:
		lines = append(lines, mounting.Change)
	default:
		lines = append(lines, mounting.Prompt)
	}
	for _, p := range e.known.missing(e.asked) {
		lines = append(lines, fmt.Sprintf("Set the %s to %s.", p.Axis, rig.Word(p.Axis, p.Value)))
	}
	if e.known.mounting != e.asked.mounting {
		e.Rig.Forget()
	}
	e.known, e.previewFailed = nothingKnown, e.previewFailed && e.retries > 0
	e.status.Prompt = strings.Join(lines, " ")
	e.status.PromptID++
	e.note(string(live.Waiting), e.status.Prompt)
}
