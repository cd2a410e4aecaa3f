// Package host keeps a run alive: it holds the locks, the run file and the
// state machine, and serves watchers over a Unix socket that only the owner can reach.
package host

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/engine"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

// Request says which run to go on with.
type Request struct {
	Run string
	// Bench is a simulated bench's name or a bench file.
	Bench string
	// Vouched means that the user named the bench file or has it in place. Only then is its threshold command run.
	Vouched bool
	Trace   string
	// Unattended confirms every prompt, if the bench is simulated.
	Unattended bool
	// Retake lists the mountings to measure again.
	Retake []int
}

// retries is how long to wait before each try to mend a lost link.
var retries = []time.Duration{100 * time.Millisecond, time.Second, 3 * time.Second}

// firstClientWait bounds how long a run waits for whoever began it, who should see it from its start.
const firstClientWait = 5 * time.Second

// Host is a live run.
type Host struct {
	run      string
	bench    rig.Bench
	engine   *engine.Engine
	listener net.Listener
	// releases undo, last first, what Begin took.
	releases []func()
	started  chan struct{}
	start    func()
	done     chan struct{}

	mu       sync.Mutex
	status   live.Status
	peers    map[*peer]bool
	watchers int
	serving  sync.WaitGroup
}

// Begin takes the run and its bench, and goes on with it in this process.
func Begin(r Request) (_ *Host, err error) {
	h := &Host{peers: map[*peer]bool{}, started: make(chan struct{}), done: make(chan struct{})}
	h.start = sync.OnceFunc(func() { close(h.started) })
	defer func() {
		if err != nil {
			h.release()
		}
	}()
	place, err := placeOf(r.Run)
	if err != nil {
		return nil, err
	}
	unlock, err := place.lock()
	if err != nil {
		return nil, err
	}
	h.run, h.releases = place.run, append(h.releases, unlock)
	if h.listener, err = place.listen(); err != nil {
		return nil, err
	}
	h.releases = append(h.releases, func() { h.listener.Close() })
	if err := h.prepare(r); err != nil {
		return nil, err
	}
	go h.accept()
	go h.live()
	return h, nil
}

func (h *Host) prepare(r Request) error {
	file, err := runfile.Open(r.Run)
	if err != nil {
		return err
	}
	h.releases = append(h.releases, func() { file.Close() }, file.Fold)
	c := engine.Config{Store: store{file}, Retries: retries, Publish: h.publish}
	if c.Plan, err = file.Plan(); err != nil {
		return err
	}
	job, err := jobOf(file)
	if err != nil {
		return err
	}
	if err := h.takeBench(r, job, &c); err != nil {
		return err
	}
	notes, err := h.takeCorrection(file, job, &c)
	if err != nil {
		return err
	}
	if err := file.BeginRun(); err != nil {
		return err
	}
	if err := recordStart(file, h.bench, r.Retake, notes, c); err != nil {
		return err
	}
	if c.Progress, err = file.Progress(c.Plan); err != nil {
		return err
	}
	if !rig.IsSim(h.bench.Name) {
		c.Rig.Recall(c.Plan.Steps, c.Progress.Done)
	}
	h.engine = engine.New(c)
	return nil
}

func jobOf(file *runfile.File) (*config.Job, error) {
	text, err := file.Document(runfile.Job)
	if err != nil {
		return nil, err
	}
	return config.ParseJob(text.Name, text.Content)
}

func (h *Host) takeBench(r Request, job *config.Job, c *engine.Config) (err error) {
	if h.bench, err = rig.Load(r.Bench, ""); err != nil {
		return err
	}
	trace, closeTrace, err := rig.OpenTrace(r.Trace)
	if err != nil {
		return err
	}
	h.releases = append(h.releases, closeTrace)
	if c.Rig, err = h.bench.Rig(job, c.Plan, trace); err != nil {
		return err
	}
	if c.Rig.Threshold != nil && !r.Vouched && !rig.IsSim(h.bench.Name) {
		return h.bench.Errorf("threshold.command", "this command is run only from a bench file that you name or have in place; read it, then resume with --bench")
	}
	c.Estimate, c.Unattended = cmp.Or(c.Rig.SimulatedTime, rig.Estimate(c.Rig, c.Plan)), r.Unattended && h.bench.Simulated
	unlock, err := h.bench.Lock()
	if err == nil {
		h.releases = append(h.releases, unlock)
	}
	return err
}

func recordStart(file *runfile.File, bench rig.Bench, retakes []int, notes []live.Event, c engine.Config) error {
	former, err := file.Document(runfile.Bench)
	if err != nil {
		return err
	}
	if former.Name != bench.Name || !bytes.Equal(former.Content, bench.Text) {
		if err := file.AddDocument(runfile.Bench, runfile.Document{Name: bench.Name, Content: bench.Text}); err != nil {
			return err
		}
	}
	events := []live.Event{{Time: time.Now(), Kind: string(live.Connecting), Text: "bench " + bench.Name}}
	events = append(events, notes...)
	for _, mounting := range retakes {
		if mounting < 0 || mounting >= len(c.Plan.Mountings) {
			return &runfile.Error{Path: file.Path(), Problem: fmt.Sprintf("has no mounting %d; choose from 1 to %d", mounting+1, len(c.Plan.Mountings))}
		}
		events = append(events, live.Event{Time: time.Now(), Kind: string(live.Retake), Text: c.Plan.Mountings[mounting].Title})
	}
	for _, mounting := range retakes {
		if err := file.Retake(mounting); err != nil {
			return err
		}
	}
	return file.Log(live.Connecting, "", events)
}

// store keeps an emulator's sweeps from passing for measured ones.
type store struct{ *runfile.File }

func (s store) Identify(role string, id instruments.Identity) error {
	said := strings.ToLower(strings.Join([]string{id.Maker, id.Model, id.Serial, id.Firmware}, " "))
	if strings.Contains(said, "emulat") || strings.Contains(said, "simulat") {
		summary, err := s.Summary()
		switch {
		case err != nil:
			return err
		case summary.Simulated:
		case summary.Done > 0:
			return errors.New(role + " is an emulator, but this run holds measured sweeps; stop, and resume with the real bench")
		default:
			if err := s.MarkSimulated(); err != nil {
				return err
			}
		}
	}
	return s.File.Identify(role, id)
}

func (h *Host) release() {
	for _, release := range slices.Backward(h.releases) {
		release()
	}
}

// live runs the state machine. Its end is told only once everything is free to be taken again.
func (h *Host) live() {
	defer close(h.done)
	select {
	case <-h.started:
	case <-time.After(firstClientWait):
	}
	last := h.engine.Run()
	h.release()
	h.publish(last)
	h.serving.Wait()
}

// Stop ends the run, giving a reason.
func (h *Host) Stop(reason string) {
	_ = h.engine.SendBecause(live.Command{Verb: live.Stop}, reason) // a stop is never refused
	h.start()
}

// Done is closed once the run has ended and its watchers have been told.
func (h *Host) Done() <-chan struct{} { return h.done }
