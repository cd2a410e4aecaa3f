// Package screens holds antcal's screens. They draw what package model hands
// them, and know no method. The comment of package tui says how to add one.
package screens

import (
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// A file adds keys to a screen by appending to one of these in its init. The
// functions are called for every frame and key, so they must be quick.
var (
	homeKeys   []func(*home) []ui.Binding
	runKeys    []func(*session) []ui.Binding
	resultKeys []func(*session) []ui.Binding
)

// source is what the run and result screens need of a *model.Session.
type source interface {
	Info() live.Info
	Status() live.Status
	Changed() <-chan struct{}
	Send(live.Command) error
	History() []live.Event
	Page(view.Selection) view.Page
	Result() (*result.Result, error)
	Choose([]view.Choice) error
	Detach() error
	Close() error
}

// stateLabel words a state, with a sign and an ink.
func stateLabel(state live.State) (string, look.Ink) {
	switch state {
	case live.Waiting:
		return "● waiting for you", look.Warn
	case live.Paused:
		return "‖ paused", look.Warn
	case live.Done:
		return "✓ done", look.Good
	case live.Stopped:
		return "■ stopped", look.Warn
	case live.Failed:
		return "✗ failed", look.Bad
	}
	return "▶ " + string(state), look.Accent
}

// titleOf joins a method and a name, unless they say the same.
func titleOf(method, name string) string {
	if method == "" || name == "" {
		return method + name
	}
	if name == method {
		return name
	}
	return method + " · " + name
}
