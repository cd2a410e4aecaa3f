// Package tui is antcal's full-screen interface. It draws what package model
// hands it and sends back commands: it knows no method, reads no file and does
// no calibration mathematics.
package tui

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"antcal/model"
	"antcal/tui/internal/look"
	_ "antcal/tui/internal/noquery" // must be initialised before Bubble Tea
	"antcal/tui/internal/screens"
	"antcal/tui/internal/ui"
)

// Options says what to show, and on what kind of terminal.
type Options struct {
	// Session is shown, and left for the caller to close. Nil opens the home screen.
	Session *model.Session
	// Guide, if not nil, is shown in place of the home screen.
	Guide *model.Guide
	// Dir is the folder that the home screen lists.
	Dir string
	// ASCII sends nothing but ASCII. It is automatic outside UTF-8.
	ASCII bool
	// SlowLink redraws less often, to stay under 2 kB/s.
	SlowLink bool
	Version  string
}

// framesPerSecond is how often a changed frame is looked for, which bounds the wait of a key's
// answer. The link, and not this, sets how often the screen changes.
const framesPerSecond = 120

// Run shows the screen on the process's terminal until the user leaves it.
// Ctrl-C, SIGTERM and the end of ctx stop a live run first. SIGHUP only ends the screen.
func Run(ctx context.Context, o Options) error {
	link := ui.NewLink(os.Stdout, o.SlowLink)
	theme := look.NewTheme(lipgloss.ColorProfile(), o.ASCII || !showsUnicode(os.Getenv))
	theme.Thrifty = o.SlowLink
	app := ui.NewApp(theme, link)
	switch {
	case o.Session != nil:
		app.Begin(screens.Session(app, o.Session))
	case o.Guide != nil:
		app.Begin(screens.Guide(app, o.Guide))
	default:
		app.Begin(screens.Home(app, o.Dir, o.Version))
	}
	program := tea.NewProgram(app, tea.WithAltScreen(), tea.WithOutput(terminal{link}), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond))

	signals, ended := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(signals)
	go func() {
		select {
		case <-ended:
			return
		case <-ctx.Done():
		case s := <-signals:
			if s == syscall.SIGHUP {
				program.Quit()
				return
			}
		}
		program.Send(ui.Interrupt{})
	}()
	_, err := program.Run()
	close(ended)
	if errors.Is(err, syscall.EIO) {
		err = nil // The terminal has gone, and its SIGHUP is on the way.
	} else if err != nil {
		app.Update(ui.Interrupt{}) // A screen that has failed cannot offer its stop key.
	}

	closeErr := app.Finish()
	select {
	case <-link.Drained():
	case <-time.After(5 * time.Second): // A frozen terminal must not keep the program alive.
	}
	return errors.Join(err, closeErr)
}

// terminal is standard output as Bubble Tea knows a terminal, with writes going through the link.
type terminal struct{ *ui.Link }

func (terminal) Fd() uintptr                { return os.Stdout.Fd() }
func (terminal) Read(p []byte) (int, error) { return os.Stdout.Read(p) }
func (terminal) Close() error               { return nil }

// showsUnicode reports whether the terminal takes UTF-8 and is likely to have Braille.
func showsUnicode(getenv func(string) string) bool {
	if name := getenv("TERM"); name == "linux" || name == "dumb" || strings.HasPrefix(name, "vt") {
		return false
	}
	for _, name := range []string{"LC_ALL", "LC_CTYPE", "LANG"} {
		if locale := strings.ToLower(getenv(name)); locale != "" {
			return strings.Contains(locale, "utf-8") || strings.Contains(locale, "utf8")
		}
	}
	return runtime.GOOS == "windows" && getenv("WT_SESSION") != ""
}
