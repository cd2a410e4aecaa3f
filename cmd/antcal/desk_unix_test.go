//go:build unix

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const smallJob = `method = "three-antenna"
[frequency]
start = "1 GHz"
stop = "2 GHz"
points = 11
[geometry]
distance = "3 m"
[[antenna]]
name = "a"
[[antenna]]
name = "b"
[[antenna]]
name = "c"
`

// scanJob moves the simulated rail to so many distances for each pair.
func scanJob(distances int) string {
	return strings.Replace(smallJob, "[geometry]\ndistance = \"3 m\"", fmt.Sprintf(`[extrapolation]
model = "polynomial"
order = 1
start = "2 m"
stop = "4 m"
points = %d
drift_check = false`, distances), 1)
}

// desk is a user's folder with job.toml in it, and live runs of its own.
type desk struct {
	*testing.T
	dir, runtime string
}

func newDesk(t *testing.T, job string) desk {
	runtime, err := os.MkdirTemp("", "antcal") // short enough for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	d := desk{t, t.TempDir(), runtime}
	t.Cleanup(func() {
		if sockets, _ := filepath.Glob(filepath.Join(runtime, "*", "*.sock")); len(sockets) > 0 {
			_ = d.command("stop --all").Run()
		}
		os.RemoveAll(runtime)
	})
	d.write("job.toml", job)
	return d
}

func (d desk) write(name, text string) {
	if err := os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o600); err != nil {
		d.Fatal(err)
	}
}

func (d desk) read(name string) string {
	d.Helper()
	text, err := os.ReadFile(filepath.Join(d.dir, name))
	if err != nil {
		d.Fatal(err)
	}
	return string(text)
}

func (d desk) command(line string) *exec.Cmd {
	cmd := programIn(d.T, d.dir, strings.Fields(line)...)
	cmd.Env = append(cmd.Env, "ANTCAL_RUNTIME_DIR="+d.runtime)
	return cmd
}

// run returns all that the program printed, having checked its exit status and that it said certain things.
func (d desk) run(line, input string, status int, says ...string) string {
	d.Helper()
	cmd := d.command(line)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		d.Fatalf("antcal %s: %v, want status %d\n%s", line, err, status, out)
	}
	for _, text := range says {
		if !bytes.Contains(out, []byte(text)) {
			d.Fatalf("antcal %s did not say %q:\n%s", line, text, out)
		}
	}
	return string(out)
}

// startUntil starts the program with its input held open, and returns once it has printed a text.
func (d desk) startUntil(line, text string) *exec.Cmd {
	d.Helper()
	cmd := d.command(line)
	_, _ = cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		d.Fatal(err)
	}
	d.Cleanup(func() { _ = cmd.Process.Kill() })
	for lines := bufio.NewScanner(out); text != "" && !strings.Contains(lines.Text(), text); {
		if !lines.Scan() {
			d.Fatalf("antcal %s ended without saying %q", line, text)
		}
	}
	go func() { _, _ = io.Copy(io.Discard, out) }()
	return cmd
}

func (d desk) terminal(line string) *terminal { return startTerminal(d.T, d.command(line), 100, 30) }
