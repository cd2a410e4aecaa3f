package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/live"
)

const plainAnswers = "Enter, retake [N], pause, resume, stop, jog AXIS OFFSET, home AXIS"

const plainHelp = `
With --plain, or without a terminal, it prints lines and reads answers:
  ` + plainAnswers + `
The end of the input stops the run, which can be resumed.`

// progressGap is the least time between two lines of progress.
const progressGap = 5 * time.Second

// plainRun shows a run as lines of text, and passes on the answers.
type plainRun struct {
	cmd     *cobra.Command
	session *model.Session
	// yes means that the run confirms its own prompts. guest means that the run is another process's, and outlives this one.
	yes, guest bool
	input      *answers
	eventsSeen int
	// shown is the last prompt printed, and answered the last that was confirmed.
	shown, answered int
	// settledAt is the revision at which the last command was sent: the next waits for its effect.
	settledAt int64
	// pausedAt is the revision at which a pause was last printed.
	pausedAt     int64
	lastProgress time.Time
	// abandoned is why the run was stopped from here, if the operator did not ask for it.
	abandoned string
}

func conductPlain(cmd *cobra.Command, yes bool, begin func() (*model.Session, error)) error {
	signals := make(chan os.Signal, 1)
	// A closed pipe must not end the process while a motor runs.
	signal.Notify(signals, append(endingSignals(), syscall.SIGPIPE)...)
	defer signal.Stop(signals)
	session, err := begin()
	if err != nil {
		return err
	}
	defer session.Close()
	over := make(chan struct{})
	// Stopping has a goroutine of its own, as the output may be blocked.
	go func() {
		for {
			select {
			case s := <-signals:
				switch {
				case s == syscall.SIGPIPE: // a broken link to an instrument raises it too
				case session.Status().State.Ended():
					signal.Stop(signals) // all is safe, so the next signal may end the process
				default:
					_ = session.Send(live.Command{Verb: live.Stop})
				}
			case <-over:
				return
			}
		}
	}()
	p := &plainRun{cmd: cmd, session: session, yes: yes}
	p.follow()
	close(over)
	signal.Stop(signals)
	return p.conclude()
}

// attachPlain leaves the run going when its input ends.
func attachPlain(cmd *cobra.Command, open func() (*model.Session, error)) error {
	session, err := open()
	if err != nil {
		return err
	}
	defer session.Close()
	p := &plainRun{cmd: cmd, session: session, guest: true}
	if p.follow(); !session.Status().State.Ended() {
		say(cmd, "detached; the run goes on")
		return session.Detach()
	}
	return p.conclude()
}

// follow returns when the run has ended, or a guest's input has.
func (p *plainRun) follow() {
	info := p.session.Info()
	say(p.cmd, "%s", strings.TrimSpace(fmt.Sprintf("%s  %s  %s", jobTitle(info.Name, info.Method), info.Path, info.Badge)))
	p.settledAt, p.lastProgress = -1, time.Now()
	p.input = readAnswers(p.cmd.InOrStdin(), p.yes)
	defer p.input.close()
	changed := p.session.Changed()
	for {
		status := p.session.Status()
		p.report(status)
		if status.State.Ended() || !p.respond(status) {
			return
		}
		select {
		case <-changed:
		case line, more := <-p.input.next():
			p.input.receive(line, more)
		}
	}
}

func (p *plainRun) report(status live.Status) {
	history := p.session.History()
	for _, event := range history[p.eventsSeen:] {
		if event.Kind == string(live.Paused) && status.State == live.Paused && event.Text == status.Cause {
			event.Text = ""
		}
		if p.yes || event.Kind != string(live.Waiting) {
			say(p.cmd, "%s", strings.TrimSpace(fmt.Sprintf("%s  %-10s %s", event.Time.Format(time.TimeOnly), event.Kind, event.Text)))
		}
	}
	p.eventsSeen = len(history)
	switch {
	case status.State == live.Waiting && status.PromptID != p.shown && !p.yes:
		p.shown = status.PromptID
		say(p.cmd, "[%d of %d] %s", status.Mounting+1, len(status.Mountings), status.Prompt)
		say(p.cmd, "Press Enter when ready (or: retake, pause, stop).")
	case status.State == live.Paused && status.Revision != p.pausedAt:
		// The cause comes from the status, as a full disk keeps it out of the history.
		p.pausedAt = status.Revision
		say(p.cmd, "%s", strings.TrimSuffix("Paused: "+status.Cause, ": "))
		say(p.cmd, "Type resume or stop.")
	case (status.State == live.Moving || status.State == live.Measuring) && time.Since(p.lastProgress) >= progressGap:
		say(p.cmd, "%s  step %d of %d, about %s left", time.Now().Format(time.TimeOnly), status.Done+1, status.Steps, roughly(status.Remaining))
	default:
		return
	}
	p.lastProgress = time.Now()
}

// respond gives the run whatever answer is due. It returns false if a guest should leave.
func (p *plainRun) respond(status live.Status) bool {
	settled := status.Revision != p.settledAt
	needed := settled && (status.State == live.Paused || status.State == live.Waiting && status.PromptID != p.answered && !p.yes)
	for {
		text, ok := p.input.take(needed)
		if !ok {
			break
		}
		command, err := parseAnswer(text, status)
		if err != nil {
			say(p.cmd, "%v", err)
		} else if p.send(status, command) {
			return true
		}
	}
	if !p.input.exhausted() || !needed && !p.input.terminal || p.abandoned != "" {
		return true
	}
	if p.guest {
		return false
	}
	if p.abandoned = "the input ended"; status.State == live.Paused && status.Cause != "" {
		p.abandoned = status.Cause
	}
	p.send(status, live.Command{Verb: live.Stop})
	return true
}

func (p *plainRun) send(status live.Status, c live.Command) (accepted bool) {
	if c.Verb == live.Pause && status.State == live.Paused {
		return false
	}
	if err := p.session.Send(c); err != nil {
		say(p.cmd, "%v", err)
		return false
	}
	if c.Verb == live.Confirm {
		p.answered = c.Prompt
	}
	p.settledAt = status.Revision
	return true
}

func (p *plainRun) conclude() error {
	status, path := p.session.Status(), p.session.Info().Path
	if status.State != live.Done {
		return unfinished(path, status, p.abandoned)
	}
	warnOfLastCause(p.cmd, status)
	r, err := p.session.Result()
	// The file is closed first, as a closed pipe may end the process while it prints.
	if err = errors.Join(err, p.session.Close()); err != nil {
		return err
	}
	say(p.cmd, "")
	return printResult(p.cmd, r, "table")
}
