package model

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"antcal/config"
	"antcal/model/internal/engine"
	"antcal/model/internal/host"
	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
	"antcal/model/result"
)

// Session is an open run or job. It is safe for concurrent use, and Status and
// Send never wait for an analysis.
type Session struct {
	// file is nil for a job.
	file    *runfile.File
	plan    plan.Plan
	options Options
	changed chan struct{}

	mu     sync.Mutex
	info   live.Info
	status live.Status
	// hostRevision is the last revision that the run's process told of.
	hostRevision int64
	client       *host.Client
	// ownHost is the last run that this process held for the session.
	ownHost                   *host.Host
	watched, stopping, closed bool

	// successor is the run that Next last started.
	successor atomic.Pointer[Session]

	// restarting is held while an ended run is taken up again.
	restarting sync.Mutex

	historyMu sync.Mutex
	history   []live.Event

	studyMu sync.Mutex
	study   study
}

var errClosed = errors.New("the session is closed")

func newSession(info live.Info) *Session {
	return &Session{info: info, changed: make(chan struct{}, 1)}
}

// Info says what the session is about. Its badge changes if an instrument turns out to be an emulator.
func (s *Session) Info() live.Info {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.info
}

// Status returns the latest state of the run. A job is always done.
func (s *Session) Status() live.Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

// Changed receives when Status has changed; changes in quick succession come as one. It
// is closed by Close. Whoever asks for it counts as watching: the run takes
// live traces for them, and their loss is a disconnection.
func (s *Session) Changed() <-chan struct{} {
	s.mu.Lock()
	first, client := !s.watched, s.client
	s.watched = true
	s.mu.Unlock()
	if first && client != nil && !s.options.Plain {
		_ = client.Watch() // fails only if the run has ended
	}
	return s.changed
}

// notify needs s.mu held.
func (s *Session) notify() {
	if !s.closed {
		select {
		case s.changed <- struct{}{}:
		default:
		}
	}
}

func (s *Session) update(status live.Status) {
	connected := s.Status().State == live.Connecting && status.State != live.Connecting
	simulated := false
	if (connected || status.State.Ended()) && s.Info().Badge == "" {
		simulated, _ = s.file.Simulated() // an unreadable file shows in the analysis
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if simulated {
		s.info.Badge = badge(result.Simulated)
	}
	revision := s.status.Revision
	if status.Revision != s.hostRevision || status.State.Ended() {
		revision++
	}
	s.hostRevision, status.Revision = status.Revision, revision
	s.status = status
	s.notify()
}

// readStatus takes the status from the file, for a run that no process holds.
func (s *Session) readStatus() error {
	summary, err := s.file.Summary()
	if err != nil {
		return err
	}
	progress, err := s.file.Progress(s.plan)
	if err != nil {
		return err
	}
	s.update(engine.StatusAtRest(s.plan, progress, summary))
	return nil
}

// join follows the process that holds the run.
func (s *Session) join() error {
	client, err := host.Dial(s.file.Path())
	if err != nil {
		return err
	}
	s.mu.Lock()
	s.client, s.stopping, s.hostRevision = client, false, -1
	watched := s.watched
	s.mu.Unlock()
	client.Follow(s.update, func() {
		if err := s.readStatus(); err != nil {
			s.update(live.Status{State: live.Failed, Cause: err.Error()})
		}
	})
	if watched && !s.options.Plain {
		_ = client.Watch()
	}
	return nil
}

// Send passes a command to the run, or says why it is refused. Resume and Retake restart a run that has ended.
func (s *Session) Send(c live.Command) error {
	if s.file == nil {
		return errors.New("this job is not measured, so it takes no commands")
	}
	if err := s.sendLive(c); !errors.Is(err, engine.ErrEnded) {
		return err
	}
	s.restarting.Lock()
	defer s.restarting.Unlock()
	s.mu.Lock()
	closed := s.closed
	s.mu.Unlock()
	if closed {
		return errClosed
	}
	// Someone else may have taken the run up, or carried it further, since it ended here.
	if !s.Status().State.Ended() || s.join() == nil {
		if err := s.sendLive(c); !errors.Is(err, engine.ErrEnded) {
			return err
		}
	}
	if c.Verb == live.Stop {
		return nil
	}
	if err := engine.Check(s.Status(), c); err != nil {
		return err
	}
	if c.Verb == live.Retake {
		return s.restart([]int{c.Mounting})
	}
	return s.restart(nil)
}

// sendLive returns engine.ErrEnded only once the status shows the end.
func (s *Session) sendLive(c live.Command) error {
	s.mu.Lock()
	client := s.client
	s.stopping = s.stopping || c.Verb == live.Stop
	s.mu.Unlock()
	if client == nil {
		return engine.ErrEnded
	}
	err := client.Send(c)
	if errors.Is(err, engine.ErrEnded) {
		<-client.Gone()
	} else if err != nil && c.Verb == live.Stop {
		s.mu.Lock()
		s.stopping = false // the process is frozen, and Close must not wait for it
		s.mu.Unlock()
	}
	return err
}

func (s *Session) restart(retake []int) error {
	request, err := s.request()
	if err != nil {
		return err
	}
	request.Retake = retake
	if arguments := thisProgram().HostArguments; arguments != nil && !s.options.Plain {
		err = host.Spawn(arguments, request)
	} else {
		var own *host.Host
		if own, err = host.Begin(request); err == nil {
			s.mu.Lock()
			s.ownHost = own
			s.mu.Unlock()
		}
	}
	if err != nil {
		return err
	}
	if err = s.join(); errors.Is(err, host.ErrNotLive) {
		return s.readStatus()
	}
	return err
}

// request chooses the bench to go on with. The copy in the run file is a
// record and is never used: a run file may come from anyone.
func (s *Session) request() (host.Request, error) {
	path := s.file.Path()
	r := host.Request{Run: path, Bench: s.options.Bench, Vouched: true, Trace: s.options.Trace, Unattended: s.options.Yes}
	former, err := s.file.Document(runfile.Bench)
	if err != nil {
		return r, err
	}
	if r.Bench == "" {
		if r.Bench, r.Vouched = formerBench(former, filepath.Dir(path)); r.Bench == "" {
			return r, &config.Error{File: path, Problem: fmt.Sprintf("was measured with %s, which is gone; name the bench file with --bench", former.Name)}
		}
	}
	bench, err := rig.Load(r.Bench, "")
	if err != nil {
		return r, err
	}
	summary, err := s.file.Summary()
	switch {
	case err != nil:
		return r, err
	case rig.IsSim(former.Name) && !rig.IsSim(bench.Name):
		return r, &config.Error{File: path, Problem: "is a simulated run, and cannot go on with another bench; leave out --bench, or start a new run"}
	case !rig.IsSim(former.Name) && rig.IsSim(bench.Name), bench.Simulated && !summary.Simulated:
		return r, &config.Error{File: path, Problem: "was not begun on this simulated bench, and cannot go on with it; leave out --bench, or start a new run"}
	}
	return r, s.options.admit(bench)
}

// formerBench finds the bench that a run used, as it is now, and tells whether the user has it in place.
func formerBench(former runfile.Document, dir string) (name string, inPlace bool) {
	found := rig.InPlace(dir)
	if rig.IsSim(former.Name) || slices.Contains(found, former.Name) {
		return former.Name, true
	}
	for _, path := range found {
		if text, err := config.ReadFile(path); err == nil && bytes.Equal(text, former.Content) {
			return path, true
		}
	}
	if info, err := os.Stat(former.Name); err == nil && info.Mode().IsRegular() {
		return former.Name, false
	}
	return "", false
}

// History returns the run's events, oldest first.
func (s *Session) History() []live.Event {
	s.historyMu.Lock()
	defer s.historyMu.Unlock()
	if s.file != nil {
		if more, err := s.file.Events(len(s.history)); err == nil {
			s.history = append(s.history, more...)
		}
	}
	return slices.Clip(s.history)
}

// Detach closes the session and leaves the run going, whatever its bench says of disconnections.
func (s *Session) Detach() error {
	s.mu.Lock()
	client, own, ended := s.client, s.ownHost, s.status.State.Ended()
	s.mu.Unlock()
	if own != nil && !ended {
		return errors.New("this run lives in this process, so it cannot be left; stop it and resume later")
	}
	if client != nil {
		if err := client.Leave(); err != nil && !errors.Is(err, engine.ErrEnded) {
			return err
		}
	}
	return s.Close()
}

// Close ends the session. A run in this process is stopped. One in its own
// process sees a lost screen, and goes on or pauses as its bench says. If the
// run was told to stop, Close returns once it has.
func (s *Session) Close() error {
	s.restarting.Lock()
	defer s.restarting.Unlock()
	s.mu.Lock()
	client, own, stopping, closed := s.client, s.ownHost, s.stopping, s.closed
	s.closed = true
	s.mu.Unlock()
	if closed {
		return nil
	}
	defer close(s.changed)
	if own != nil {
		own.Stop("")
		<-own.Done()
	}
	if client != nil {
		if !stopping && own == nil {
			client.Close()
		}
		<-client.Gone()
	}
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}
