package main

import "testing"

func TestAScriptsFirstLineWaitsForTheRunUnlessItInterrupts(t *testing.T) {
	for text, due := range map[string]bool{"": false, "home distance": false, "jog distance 5 mm": false, "stop": true, "pause": true} {
		a := answers{held: []answer{{text: text}}}
		if _, taken := a.take(false); taken != due {
			t.Errorf("%q taken while the run is busy: %v", text, taken)
		}
		if _, taken := a.take(true); taken == due {
			t.Errorf("%q taken once the run waits: %v", text, taken)
		}
	}
}
