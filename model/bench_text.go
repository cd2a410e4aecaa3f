package model

import (
	"fmt"
	"strings"

	"antcal/instruments/connect"
	"antcal/model/view"
)

// sectionLines is a section of a bench file that antcal writes.
type sectionLines []string

func tomlString(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(view.Clean(text)) + `"`
}

func benchSection(name, comment string, o connect.Options) sectionLines {
	s := sectionLines{"[" + name + "]  # " + view.Clean(comment)}.with("driver", o.Driver).with("address", o.Address).with("adapter", o.Adapter)
	if o.Baud != 0 {
		s = append(s, fmt.Sprint("baud = ", o.Baud))
	}
	return s
}

// with adds a key, unless its value is empty.
func (s sectionLines) with(key, value string) sectionLines {
	if value == "" {
		return s
	}
	return append(s, key+" = "+tomlString(value))
}

func (s sectionLines) text(asComment bool) string {
	lead := "\n"
	if asComment {
		lead = "\n# "
	}
	return lead + strings.Join(s, lead) + "\n"
}

func axisSection(axis, comment string, o connect.AxisOptions) sectionLines {
	s := benchSection("axis."+axis, comment, o.Options).with("channel", o.Channel)
	if c := o.Commands; c.Move != "" {
		s = append(s, "[axis."+axis+".commands]", fmt.Sprint("decimals = ", c.Decimals)).
			with("move", c.Move).with("position", c.Position).with("position_reply", c.PositionReply).
			with("busy", c.Busy).with("stop", c.Stop).with("home", c.Home).with("acknowledgement", c.Acknowledgement)
	}
	return s
}
