package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"antcal/config"
	"antcal/model/live"
)

// answer is one line of input.
type answer struct {
	text string
	// scripted means that the line came together with the one before, so its writer cannot have seen the run since.
	scripted bool
}

// answers holds the input back until it is due. What a person types counts at
// once, so that a stray Enter cannot confirm a prompt not yet shown. A script's
// lines wait until the run needs the operator.
type answers struct {
	terminal bool
	lines    chan answer
	quit     chan struct{}
	held     []answer
	ended    bool
}

// readAnswers leaves the input alone if the run is unattended and nobody types.
func readAnswers(input io.Reader, unattended bool) *answers {
	a := &answers{terminal: isTerminal(input), lines: make(chan answer), quit: make(chan struct{})}
	if unattended {
		a.terminal, a.ended = false, true
		return a
	}
	go func() {
		defer close(a.lines)
		reader := bufio.NewReader(input)
		for {
			scripted := reader.Buffered() > 0 && !a.terminal
			line, err := reader.ReadSlice('\n')
			if len(line) == 0 {
				return
			}
			select {
			case a.lines <- answer{strings.TrimSpace(string(line)), scripted}:
			case <-a.quit:
				return
			}
			if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
				return
			}
		}
	}()
	return a
}

func (a *answers) close() { close(a.quit) }

// next is nil while enough is held, so that an endless input takes no memory.
func (a *answers) next() <-chan answer {
	const most = 1000
	if a.ended || len(a.held) >= most {
		return nil
	}
	return a.lines
}

func (a *answers) receive(line answer, more bool) {
	if a.ended = !more; more {
		a.held = append(a.held, line)
	}
}

func (a *answers) exhausted() bool { return a.ended && len(a.held) == 0 }

// take returns the next line, if it is due.
func (a *answers) take(operatorNeeded bool) (text string, ok bool) {
	if len(a.held) == 0 {
		return "", false
	}
	first := a.held[0]
	if !operatorNeeded && !a.terminal && (first.scripted || needsAWaitingRun(first.text)) {
		return "", false
	}
	a.held = a.held[1:]
	return first.text, true
}

func needsAWaitingRun(text string) bool {
	verb, _, _ := strings.Cut(strings.ToLower(text), " ")
	return confirms(text) || verb == "home" || verb == "jog"
}

func confirms(text string) bool {
	switch strings.ToLower(text) {
	case "", "y", "yes", "ok", "confirm":
		return true
	}
	return false
}

func parseAnswer(text string, status live.Status) (live.Command, error) {
	if confirms(text) {
		if status.State == live.Paused {
			return live.Command{}, errors.New("the run is paused; type resume or stop")
		}
		if status.State != live.Waiting {
			return live.Command{}, errors.New("nothing to confirm yet")
		}
		return live.Command{Verb: live.Confirm, Prompt: status.PromptID}, nil
	}
	words := strings.Fields(strings.ToLower(text))
	switch verb, rest := words[0], words[1:]; {
	case verb == "pause" || verb == "p":
		return live.Command{Verb: live.Pause}, nil
	case verb == "resume":
		return live.Command{Verb: live.Resume}, nil
	case verb == "stop" || verb == "s" || verb == "quit" || verb == "q":
		return live.Command{Verb: live.Stop}, nil
	case (verb == "retake" || verb == "r") && len(rest) == 0:
		return retakeLatest(status)
	case (verb == "retake" || verb == "r") && len(rest) == 1:
		if number, err := strconv.Atoi(rest[0]); err == nil {
			return live.Command{Verb: live.Retake, Mounting: number - 1}, nil
		}
	case verb == "home" && len(rest) == 1:
		return live.Command{Verb: live.Home, Axis: rest[0]}, nil
	case verb == "jog" && len(rest) > 1:
		offset, err := config.ParsePosition(rest[0], strings.Join(rest[1:], " "))
		return live.Command{Verb: live.Jog, Axis: rest[0], Offset: offset}, err
	}
	return live.Command{}, fmt.Errorf("%.40q is not an answer; use one of: %s", text, plainAnswers)
}

// retakeLatest takes the mounting in progress, or the last before it that has a sweep.
func retakeLatest(status live.Status) (live.Command, error) {
	for mounting := min(status.Mounting, len(status.Mountings)-1); mounting >= 0; mounting-- {
		measuring := mounting == status.Mounting && (status.State == live.Moving || status.State == live.Measuring)
		if measuring || status.Mountings[mounting].Done > 0 {
			return live.Command{Verb: live.Retake, Mounting: mounting}, nil
		}
	}
	return live.Command{}, errors.New("nothing has been measured yet, so there is nothing to retake")
}
