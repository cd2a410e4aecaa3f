// Package ui runs a stack of screens, and holds the parts that screens are made
// of: key bindings, lists, menus, text fields, scrolling text and chart panes.
package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
)

// Screen is what fills the terminal between the header and the footer.
// Its methods run on the update loop, so none may block.
type Screen interface {
	Header() Header
	// View returns painted lines. What exceeds width or height is cut.
	View(t look.Theme, width, height int) []string
	// Keys is the one table from which keys, footer and help derive. The first binding of a key wins.
	Keys() []Binding
}

// Header is the top line. Its text is plain.
type Header struct {
	Title string
	// Badge marks simulated or computed data.
	Badge    string
	State    string
	StateInk look.Ink
}

// A screen may also be any of these.
type (
	// Shower is told whenever it comes to the top, the first time included.
	Shower interface{ Show() tea.Cmd }
	// Floater is drawn over the screen below it. Its View returns a box of one width.
	Floater interface{ Float() }
	// Editor takes text. While it is on top it gets every key that it has not
	// bound, q and ? too, and every message that is not the App's own.
	Editor interface{ Edit(tea.Msg) tea.Cmd }
	// Closer is closed off the update loop when it leaves the stack or the program ends.
	Closer interface{ Close() error }
	// Interrupter is told of Ctrl-C and SIGTERM before it is closed.
	Interrupter interface{ Interrupt() error }
)

// Binding is a key and all that is said about it.
type Binding struct {
	// Keys are named as Bubble Tea names them, with "space" for the space bar.
	Keys []string
	// Label shows the keys. If empty, it is the first key.
	Label string
	// Help is a word or two for the footer, and Detail a phrase for the help screen.
	Help, Detail string
	// Disabled says why the key does nothing now. The footer leaves such a key out.
	Disabled string
	// Quiet keeps the key out of the footer.
	Quiet bool
	// Everywhere keeps the key working on screens pushed over this one, editors aside.
	Everywhere bool
	// Do is given the key that was pressed.
	Do func(key string) tea.Cmd
}

// Key binds one key.
func Key(key, help, detail string, do func() tea.Cmd) Binding {
	return Binding{Keys: []string{key}, Help: help, Detail: detail, Do: func(string) tea.Cmd { return do() }}
}

// Unless disables the binding for a reason if the condition holds.
func (b Binding) Unless(condition bool, reason string) Binding {
	if condition && b.Disabled == "" {
		b.Disabled = reason
	}
	return b
}

// Quietly keeps the binding out of the footer.
func (b Binding) Quietly() Binding {
	b.Quiet = true
	return b
}

// continuation is the message that carries finished work back to the update loop.
type continuation func() tea.Cmd

// Async does work off the update loop, and then hands its outcome to then on
// the loop. Only then may touch a screen.
func Async[T any](work func() (T, error), then func(T, error) tea.Cmd) tea.Cmd {
	return func() tea.Msg {
		value, err := work()
		return continuation(func() tea.Cmd { return then(value, err) })
	}
}

// Try is Async for work that yields only an error.
func Try(work func() error, then func(error) tea.Cmd) tea.Cmd {
	return func() tea.Msg {
		err := work()
		return continuation(func() tea.Cmd { return then(err) })
	}
}
