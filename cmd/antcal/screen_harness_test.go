package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// Keys as a terminal sends them.
const (
	keyEnter = "\r"
	keyTab   = "\t"
	keyCtrlC = "\x03"
	keyUp    = "\x1b[A"
	keyDown  = "\x1b[B"
	keyRight = "\x1b[C"
	keyLeft  = "\x1b[D"
)

// patience is how long a test waits for anything, on a machine that may be busy.
const patience = 60 * time.Second

var programDir string

func TestMain(m *testing.M) {
	// Most tests here wait for a program, so more can run at once than there are cores. A flag overrides this.
	_ = flag.Set("test.parallel", strconv.Itoa(max(runtime.GOMAXPROCS(0), 6)))
	if signal.Ignored(syscall.SIGHUP) { // Under nohup, the programs would inherit that, and sit out their hang-ups.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	status := m.Run()
	if programDir != "" {
		_ = os.RemoveAll(programDir)
	}
	os.Exit(status)
}

// startingDir and startingEnv are kept for the build, since tests change both.
var (
	startingDir, _ = os.Getwd()
	startingEnv    = os.Environ()
)

var buildOnce = sync.OnceValues(func() (path string, err error) {
	if programDir, err = os.MkdirTemp("", ""); err != nil {
		return "", err
	}
	path = filepath.Join(programDir, "antcal.exe")
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, ".")
	build.Dir, build.Env = startingDir, startingEnv
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// programIn returns a command for the built program, with dir as its folder and its user's home.
func programIn(t testing.TB, dir string, args ...string) *exec.Cmd {
	t.Helper()
	path, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	// Each folder has its own live runs, so that no test meets another's, or the user's. Sockets need a short path.
	sockets := filepath.Join(programDir, strconv.FormatUint(uint64(crc32.ChecksumIEEE([]byte(dir))), 36))
	if err := os.MkdirAll(sockets, 0o700); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(path, args...)
	cmd.Dir = dir
	cmd.Env = []string{"HOME=" + dir, "ANTCAL_RUNTIME_DIR=" + sockets, "PATH=" + os.Getenv("PATH"), "TERM=xterm-256color", "LANG=C.UTF-8"}
	return cmd
}

// terminal is a user at a pseudo-terminal, which answers no queries.
type terminal struct {
	t      testing.TB
	cmd    *exec.Cmd
	pty    *os.File
	exited chan struct{}

	mu         sync.Mutex
	emulator   *vt.Emulator
	received   bytes.Buffer
	receivedAt time.Time
}

// openTerminal runs the built program in dir, at 80 by 24.
func openTerminal(t testing.TB, dir string, args ...string) *terminal {
	t.Helper()
	return startTerminal(t, programIn(t, dir, args...), 80, 24)
}

// startTerminal runs cmd on a new pseudo-terminal. The test's end ends it.
func startTerminal(t testing.TB, cmd *exec.Cmd, width, height int) *terminal {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("no pseudo-terminals")
	}
	master, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err != nil {
		t.Fatal(err)
	}
	term := &terminal{t: t, cmd: cmd, pty: interruptible(t, master), exited: make(chan struct{}), emulator: vt.NewEmulator(width, height)}
	go func() { _, _ = io.Copy(io.Discard, term.emulator) }()
	go func() {
		_, _ = io.Copy(term, term.pty)
		_ = cmd.Wait()
		close(term.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt)
		select {
		case <-term.exited:
		case <-time.After(patience):
			_ = cmd.Process.Kill()
		}
		term.hangUp()
	})
	return term
}

func (term *terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.received.Write(p)
	term.receivedAt = time.Now()
	return term.emulator.Write(p)
}

// screen returns the text that the user sees.
func (term *terminal) screen() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.emulator.String()
}

// output returns every byte that the program has sent.
func (term *terminal) output() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.received.String()
}

// progress returns how many bytes the program has sent, and when the last came.
func (term *terminal) progress() (int, time.Time) {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.received.Len(), term.receivedAt
}

// press types keys, or text.
func (term *terminal) press(keys ...string) {
	term.t.Helper()
	if _, err := term.pty.WriteString(strings.Join(keys, "")); err != nil {
		term.t.Fatal(err)
	}
}

// shows reports whether the screen has all the texts now. A run of spaces counts as one.
func (term *terminal) shows(texts ...string) bool {
	screen := strings.Join(strings.Fields(term.screen()), " ")
	return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(screen, text) })
}

// sees waits until the screen shows all the texts.
func (term *terminal) sees(texts ...string) {
	term.t.Helper()
	term.until(fmt.Sprintf("%q", texts), func() bool { return term.shows(texts...) })
}

// until waits for a condition, and fails with the screen if it never holds.
func (term *terminal) until(what string, holds func() bool) {
	term.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		over := term.hasExited() || time.Now().After(deadline)
		if holds() {
			return
		}
		if over {
			term.t.Fatalf("never saw %s:\n%s", what, term.screen())
		}
	}
}

func (term *terminal) hasExited() bool {
	select {
	case <-term.exited:
		return true
	default:
		return false
	}
}

// wait returns the program's exit status, which is -1 if a signal killed it.
func (term *terminal) wait() int {
	term.t.Helper()
	term.until("the program end", term.hasExited)
	return term.cmd.ProcessState.ExitCode()
}

func (term *terminal) resize(width, height int) {
	term.t.Helper()
	term.mu.Lock()
	defer term.mu.Unlock()
	term.emulator.Resize(width, height)
	if err := setSize(term.pty, width, height); err != nil {
		term.t.Fatal(err)
	}
}

// hangUp closes the terminal, as a dropped link does.
func (term *terminal) hangUp() {
	if err := term.pty.Close(); err != nil && !errors.Is(err, os.ErrClosed) {
		term.t.Error(err)
	}
}
