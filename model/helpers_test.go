package model

import (
	"os"
	"strings"
	"testing"
	"time"

	"antcal/config"
	"antcal/model/internal/rig"
	"antcal/model/live"
	"antcal/model/result"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error with %q", err, want)
	}
}

// atDesk moves into an empty folder that holds job.toml, with no bench in place and no live run.
func atDesk(t testing.TB) {
	t.Helper()
	runtime, err := os.MkdirTemp("", "antcal") // short enough for a socket's name
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(runtime) })
	for _, name := range []string{"ANTCAL_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "HOME", "AppData"} {
		t.Setenv(name, runtime)
	}
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("job.toml", []byte(threeHorns), 0o600))
}

// opened closes a session when the test ends: opened(t)(Open(path)).
func opened(t testing.TB) func(*Session, error) *Session {
	return func(s *Session, err error) *Session {
		t.Helper()
		must(t, err)
		t.Cleanup(func() { s.Close() })
		return s
	}
}

func startSimulated(t testing.TB, out string, yes bool) *Session {
	t.Helper()
	return opened(t)(Start(Options{Job: "job.toml", Bench: rig.SimInstant, Out: out, Yes: yes}))
}

func await(t testing.TB, s *Session, holds func(live.Status) bool) live.Status {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if status := s.Status(); holds(status) {
			return status
		}
	}
	t.Fatalf("stuck at %+v", s.Status())
	return live.Status{}
}

func awaitState(t testing.TB, s *Session, state live.State) live.Status {
	t.Helper()
	return await(t, s, func(status live.Status) bool { return status.State == state })
}

// mount confirms the next prompt, and waits until the run has left it.
func mount(t testing.TB, s *Session) {
	t.Helper()
	prompt := awaitState(t, s, live.Waiting).PromptID
	must(t, s.Send(live.Command{Verb: live.Confirm, Prompt: prompt}))
	await(t, s, func(status live.Status) bool { return status.State != live.Waiting || status.PromptID != prompt })
}

func evidenceOf(t testing.TB, s *Session) evidence {
	t.Helper()
	e, err := s.evidence()
	must(t, err)
	return e
}

func writeText(t testing.TB, path, text string) {
	t.Helper()
	must(t, os.WriteFile(path, []byte(text), 0o600))
}

func mentions(t *testing.T, lines []string, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(lines, "\n"), want) {
		t.Errorf("%q is not in %q", want, lines)
	}
}

// firstRun measures a job to its end, at a desk with no remembered antenna.
func firstRun(t *testing.T, job string) *Session {
	atDesk(t)
	writeText(t, "job.toml", job)
	s := startSimulated(t, "first.antcal", true)
	awaitState(t, s, live.Done)
	return s
}

func resultOf(t *testing.T, s *Session) *result.Result {
	t.Helper()
	r, err := s.Result()
	must(t, err)
	return r
}

func templateText(t *testing.T, name string) string {
	template, err := config.FindTemplate(name)
	must(t, err)
	return template.Text
}
