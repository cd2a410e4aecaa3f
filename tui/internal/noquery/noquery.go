// Package noquery stops Bubble Tea from asking the terminal for its background
// colour at start-up, which stalls every command for 5 s on a terminal that does
// not answer. Go initialises packages in the order of their import paths, so
// this one runs first. Our colours read on any background.
package noquery

import "github.com/charmbracelet/lipgloss"

func init() { lipgloss.SetHasDarkBackground(true) }
