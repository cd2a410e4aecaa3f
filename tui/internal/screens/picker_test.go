package screens

import (
	"slices"
	"testing"

	"antcal/tui/internal/ui"
)

func TestThePickerPutsTheClosestMatchFirst(t *testing.T) {
	p := picker{filter: ui.NewInput("Cert"), options: []ui.Option{{Text: "reference", Note: "has a certificate"}, {Text: "uncertainty"}, {Text: "sweep"}, {Text: "certificate"}}}
	p.narrow()
	var got []string
	for _, o := range p.shown {
		got = append(got, o.Text)
	}
	if !slices.Equal(got, []string{"certificate", "uncertainty", "reference"}) {
		t.Errorf("got %q", got)
	}
}
