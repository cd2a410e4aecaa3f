package model

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/instruments/emulator"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// serveAnalyzer returns the loopback address of an emulated analyser.
func serveAnalyzer(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	server := emulator.NewPNA(emulator.Options{})
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() { _ = server.Serve(conn) }()
		}
	}()
	return listener.Addr().String()
}

func writeBench(t *testing.T, path, keys string) {
	must(t, os.WriteFile(path, []byte(keys+"\n[analyzer]\naddress = \"tcp://"+serveAnalyzer(t)+"\"\n"), 0o600))
}

func TestOneBenchAndOneRunHaveOneHolder(t *testing.T) {
	atDesk(t)
	writeBench(t, "bench.toml", "")
	_, err := Start(Options{Job: "job.toml", Yes: true})
	refused(t, err, "is a real bench")
	first := opened(t)(Start(Options{Job: "job.toml", Out: "first.antcal"}))
	_, err = Start(Options{Job: "job.toml", Out: "second.antcal"})
	refused(t, err, "in use by another antcal")
	_, err = Resume("first.antcal", Options{})
	refused(t, err, "is live")

	must(t, opened(t)(Open("first.antcal")).Send(live.Command{Verb: live.Stop}))
	awaitState(t, first, live.Stopped)
	awaitState(t, opened(t)(Start(Options{Job: "job.toml", Out: "second.antcal"})), live.Waiting)
}

func TestARunOnAnEmulatorIsMarkedSimulatedAndCanBeTraced(t *testing.T) {
	atDesk(t)
	writeBench(t, "bench.toml", "")
	s := opened(t)(Start(Options{Job: "job.toml", Out: "r.antcal", Trace: "traffic.log"}))
	mount(t, s)
	awaitState(t, s, live.Waiting)
	e := evidenceOf(t, s)
	if traffic, _ := os.ReadFile("traffic.log"); !strings.Contains(string(traffic), "*IDN?") {
		t.Errorf("the trace holds %.200q", traffic)
	}
	if s.Info().Badge != "SIMULATED" || !e.header.Simulated || e.instruments[0].Model == "" || !strings.Contains(string(e.bench.Content), "[analyzer]") {
		t.Errorf("badge %q, %+v, %+v", s.Info().Badge, e.header, e.instruments)
	}
	must(t, s.Close())
	_, err := Resume("r.antcal", Options{Bench: rig.SimInstant})
	refused(t, err, "cannot go on with it")
}

func TestOnlyALostLastScreenPausesABenchThatAsksForIt(t *testing.T) {
	atDesk(t)
	writeBench(t, "bench.toml", `on_disconnect = "pause"`)
	s := opened(t)(Start(Options{Job: "job.toml", Out: "r.antcal"}))
	watch := func() *Session {
		screen := opened(t)(Open("r.antcal"))
		screen.Changed()
		return screen
	}
	must(t, opened(t)(Open("r.antcal")).Close()) // as antcal analyze does
	must(t, watch().Detach())
	one, two := watch(), watch()
	must(t, one.Close())
	mount(t, s)
	awaitState(t, s, live.Waiting)
	must(t, two.Close())
	if cause := awaitState(t, s, live.Paused).Cause; !strings.Contains(cause, "screen was lost") {
		t.Errorf("cause: %q", cause)
	}
}

func TestTheThresholdCommandComesOnlyFromABenchNamedOrInPlace(t *testing.T) {
	atDesk(t)
	echo, err := exec.LookPath("echo")
	if err != nil {
		t.Skip("no echo program")
	}
	bench := func(level string) []byte { return []byte("[threshold]\ncommand = ['" + echo + "', '" + level + "']\n") }
	elsewhere := filepath.Join(t.TempDir(), "theirs.toml")
	must(t, runfile.Create("r.antcal", runfile.Contents{
		Header: runfile.Header{Created: time.Now()},
		Job:    runfile.Document{Name: "job.toml", Content: []byte(threeHorns)},
		Bench:  runfile.Document{Name: elsewhere, Content: bench("-1")},
		Plan: plan.Plan{Mountings: []plan.Mounting{{}}, Steps: []plan.Step{
			{Reading: plan.Threshold, Segments: []instruments.Stimulus{{StartHz: 1e9, StopHz: 1e9, Points: 1}}},
		}},
	}))
	_, err = Resume("r.antcal", Options{})
	refused(t, err, "which is gone")
	must(t, os.WriteFile(elsewhere, bench("-92"), 0o600))
	_, err = Resume("r.antcal", Options{})
	refused(t, err, "only from a bench file that you name")

	s := opened(t)(Resume("r.antcal", Options{Bench: elsewhere}))
	mount(t, s)
	awaitState(t, s, live.Done)
	if got := evidenceOf(t, s).records[0].ThresholdDBm; got[0] != -92 {
		t.Errorf("got %v dBm", got)
	}
}

func TestSocketsAreKeptOnlyInAFolderThatOthersCannotEnter(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no Unix permissions")
	}
	atDesk(t)
	must(t, startSimulated(t, "r.antcal", false).Close())
	folders, _ := filepath.Glob(filepath.Join(os.Getenv("ANTCAL_RUNTIME_DIR"), "antcal-*"))
	if info, err := os.Stat(folders[0]); err != nil || info.Mode().Perm() != 0o700 {
		t.Fatalf("%v, %v", info, err)
	}
	must(t, os.Chmod(folders[0], 0o755))
	_, err := Resume("r.antcal", Options{})
	refused(t, err, "only you can enter")
}

func TestADriversWarningAndAChangeOfInstrumentReachTheResultOnce(t *testing.T) {
	atDesk(t)
	s := startSimulated(t, "r.antcal", true)
	awaitState(t, s, live.Done)
	for _, record := range evidenceOf(t, s).records[1:] {
		record.Take, record.Warnings = 1, []string{"cannot set the level"}
		must(t, s.file.Retake(record.Mounting))
		must(t, s.file.Commit(record))
	}
	must(t, s.file.Identify("analyzer", instruments.Identity{Model: "other"}))
	r, err := s.Result()
	must(t, err)
	if all := strings.Join(r.Warnings, "\n"); strings.Count(all, "cannot set the level") != 1 || strings.Count(all, "the analyzer changed") != 1 {
		t.Errorf("warnings: %s", all)
	}
}
