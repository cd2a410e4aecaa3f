package ui

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
)

func appWith(keys ...Binding) *App {
	a := NewApp(look.Theme{}, NewLink(io.Discard, false))
	a.Begin(&Reader{Body: func(look.Theme, int) []string { return nil }, Extra: keys})
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	return a
}

func write(a *App, text string) { a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text)}) }

func counter(n *int) func() tea.Cmd {
	return func() tea.Cmd {
		*n++
		return nil
	}
}

func TestADisabledKeyLeavesTheFooterAndSaysWhy(t *testing.T) {
	presses := 0
	a := appWith(Key("x", "works", "", counter(&presses)), Key("y", "blocked", "", counter(&presses)).Unless(true, "not today"))
	if frame := a.View(); !strings.Contains(frame, "x works") || strings.Contains(frame, "blocked") {
		t.Error(frame)
	}
	if write(a, "y"); presses != 0 || !strings.Contains(a.View(), "y: not today") {
		t.Error(presses, a.View())
	}
	if write(a, "?"); !strings.Contains(a.View(), "blocked (not today)") {
		t.Error(a.View())
	}
}

func TestKeysTypedTogetherCountButPastedOnesDoNot(t *testing.T) {
	presses := 0
	a := appWith(Key("x", "", "", counter(&presses)))
	write(a, "xxx")
	a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("x"), Paste: true})
	if presses != 3 {
		t.Errorf("%d presses", presses)
	}
}

func TestAQuestionTakesEveryLetterAndOnlyAGoodAnswer(t *testing.T) {
	a, answer := appWith(), ""
	a.AskText(Question{
		Check: func(text string) error {
			if len(text) < 3 {
				return errors.New("too short")
			}
			return nil
		},
		Do: func(text string) tea.Cmd {
			answer = text
			return nil
		},
	})
	write(a, "q?")
	if a.Update(tea.KeyMsg{Type: tea.KeyEnter}); answer != "" || !strings.Contains(a.View(), "too short") {
		t.Error(a.View())
	}
	write(a, "7")
	if a.Update(tea.KeyMsg{Type: tea.KeyEnter}); answer != "q?7" {
		t.Errorf("the answer is %q", answer)
	}
}

func TestAListKeepsItsChoiceInView(t *testing.T) {
	var l List
	for _, name := range strings.Fields("a b c d e f g h i j") {
		l.Items = append(l.Items, Item{Section: "up to " + max(name, "e"), Text: name})
	}
	for _, index := range []int{9, 0, 5, 4, 8} {
		for height := 1; height < 8; height++ {
			l.Index = index
			if lines := l.View(look.Theme{}, 20, height); len(lines) > height || !strings.Contains(strings.Join(lines, "\n"), "▸ "+l.Items[index].Text) {
				t.Errorf("item %d in %d lines: %q", index, height, lines)
			}
		}
	}
}

func TestAFrozenTerminalBlocksNoWriteAndLosesNoByte(t *testing.T) {
	screen, terminal := io.Pipe()
	link := NewLink(terminal, true)
	for _, frame := range []string{"one ", strings.Repeat(" ", 10*slowBytesPerSecond), "two"} {
		_, _ = link.Write([]byte(frame))
	}
	if debt := link.Debt(); debt > 11*time.Second || debt == 0 {
		t.Errorf("ten seconds of bytes are a debt of %v", debt)
	}
	go func() {
		<-link.Drained()
		_ = terminal.Close()
	}()
	if got, _ := io.ReadAll(screen); strings.Join(strings.Fields(string(got)), " ") != "one two" {
		t.Errorf("got %q", got)
	}
}

func TestFramesAreSkippedWhileTheTerminalIsBehindButKeysAreNot(t *testing.T) {
	screen, terminal := io.Pipe()
	presses := 0
	a := appWith(Key("x", "", "", counter(&presses)))
	a.link = NewLink(terminal, false)
	before := a.View()
	a.link.Bell()
	_, wait := a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("x")})
	if write(a, "?"); presses != 1 || a.View() != before {
		t.Error(presses, a.View())
	}
	_, _ = screen.Read(make([]byte, 1))
	if a.Update(wait()); !strings.Contains(a.View(), "show this help") {
		t.Error(a.View())
	}
}
