package positioner

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"antcal/instruments/internal/link"
)

// lazily compiles a pattern when it is first used, which keeps start-up quick.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var (
	grblReportForm = lazily(`^<([A-Za-z]+(?::\d+)?)\|([MW])Pos:([-\d.,]+)((?:\|[ -=?-~]*)?)>$`)
	grblOffsetForm = lazily(`\|WCO:([-\d.,]+)`)
	grblSetting    = lazily(`^\$[\w/]+=[ -~]*$`)
)

// grblReport is a status report, in machine coordinates and the units of reports.
type grblReport struct {
	state    string
	position []float64
}

// report asks for the status. Work coordinates are of use only with their offset, which comes in one report of thirty.
func (g *grbl) report(ctx context.Context) (grblReport, error) {
	for range 32 {
		line, err := g.statusLine(ctx)
		if err != nil {
			return grblReport{}, err
		}
		parts := grblReportForm().FindStringSubmatch(line)
		if parts == nil {
			// A restart sends junk before its banner.
			if g.catchUp(); g.restarted {
				return grblReport{}, g.unreferenced()
			}
			return grblReport{}, g.unexpected("?", line)
		}
		position, err := link.Numbers(strings.Split(parts[3], ","))
		if offset := grblOffsetForm().FindStringSubmatch(parts[4]); offset != nil && err == nil {
			g.workOffset, err = link.Numbers(strings.Split(offset[1], ","))
		}
		if err != nil {
			return grblReport{}, g.note(err)
		}
		if parts[2] == "W" {
			if len(g.workOffset) != len(position) {
				continue
			}
			for i := range position {
				position[i] += g.workOffset[i]
			}
		}
		return grblReport{parts[1], position}, nil
	}
	return grblReport{}, errors.New("the controller reports no machine position; set $10=1")
}

func (g *grbl) statusLine(ctx context.Context) (string, error) {
	g.catchUp()
	switch {
	case g.lost != nil:
		return "", g.lost
	case g.deaf:
		return "", g.unreferenced()
	}
	if err := g.signal(ctx, grblStatus); err != nil {
		return "", err
	}
	for range 100 {
		line, err := g.read(ctx, 0)
		switch {
		case err != nil:
			return "", err
		case line == "ok":
		case !g.heed(line):
			return line, nil
		case isBanner(line) || g.deaf:
			// The request may have gone down with the restart.
			return "", g.unreferenced()
		}
	}
	return "", g.note(link.OutOfStep("the controller talks, but gives no status"))
}

// grblRefusal is an error:n reply.
type grblRefusal struct{ command, code string }

func (r grblRefusal) Error() string {
	return fmt.Sprintf("the controller refused %s with error %s%s", link.Quote(r.command), r.code, explained(grblErrors, r.code))
}

func explained(meanings map[string]string, code string) string {
	if meaning, ok := meanings[code]; ok {
		return " (" + meaning + ")"
	}
	return ""
}

var grblErrors = map[string]string{
	"3":  "an unknown command; firmware 1.1 or later is needed",
	"5":  "homing is off",
	"8":  "it is not idle; stop it first",
	"9":  "it is locked; home it first",
	"15": "beyond its own travel, which runs from minus the travel to 0; check offset, min and max in the bench file",
}

// Alarms from 10 up differ between GRBL's descendants.
var grblAlarms = map[string]string{
	"1": "a limit switch closed",
	"2": "the target lay beyond its travel",
	"3": "it was reset in motion",
	"6": "homing was broken off",
	"8": "the switch stayed closed after pull-off",
	"9": "homing found no switch",
}
