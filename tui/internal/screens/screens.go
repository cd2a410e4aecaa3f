// Package screens holds antcal's screens. They draw what package model hands
// them, and know no method.
//
// A screen is a pointer with three methods (ui.Screen): Header, View and Keys. A key is a
// ui.Binding, from which footer and help derive. No method of a screen may block: slow work
// and all I/O go through ui.Async or ui.Try. Text reaches the terminal only through a
// look.Theme, which neutralises escape sequences and spells it in ASCII where needed.
package screens

import (
	"errors"
	"strings"

	"antcal/config"
	"antcal/model"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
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
	RecordBaseline(replace bool) (path string, err error)
	NextAntenna() (antenna config.Antenna, reused int, err error)
	Next(model.NextOptions, *model.Options) (*model.Session, error)
	AntennaHistory(name string) (view.Page, error)
	ExportName(format, antenna string) string
	Export(model.ExportOptions) (model.Exported, error)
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

// needed is a question's check that refuses an empty answer.
func needed(what string) func(string) error {
	return func(answer string) error {
		if strings.TrimSpace(answer) == "" {
			return errors.New("type " + what + " first")
		}
		return nil
	}
}
