package host

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
)

// outcome is a host process's one word to its parent.
type outcome struct {
	Problem  string
	BadInput bool
}

type badInput struct{ error }

func (badInput) BadInput() {}

// Spawn begins a run in a new process of this program, which must call Serve when given these arguments.
func Spawn(arguments []string, r Request) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	var request bytes.Buffer
	if err := gob.NewEncoder(&request).Encode(r); err != nil {
		return err
	}
	command := exec.Command(program, append(arguments[:len(arguments):len(arguments)], r.Run)...)
	command.Stdin, command.SysProcAttr = &request, apart()
	answer, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	if err := command.Start(); err != nil {
		return fmt.Errorf("cannot start the run's process: %w; try --plain, which needs none", err)
	}
	var o outcome
	err = gob.NewDecoder(answer).Decode(&o)
	go func() { _ = command.Wait() }()
	switch {
	case err != nil:
		return fmt.Errorf("the run's process ended at once (%w); try --plain, which needs none", err)
	case o.BadInput:
		return badInput{errors.New(o.Problem)}
	case o.Problem != "":
		return errors.New(o.Problem)
	}
	return nil
}

// Serve is the life of a process that Spawn started.
func Serve(stdin io.Reader, stdout io.Writer) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)
	// Caught and not ignored, so that a threshold command does not inherit the deafness.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP, syscall.SIGPIPE)
	var r Request
	if err := gob.NewDecoder(stdin).Decode(&r); err != nil {
		return badInput{errors.New("this command is for antcal's own use; start a run with antcal run")}
	}
	h, err := Begin(r)
	var o outcome
	if err != nil {
		var bad interface{ BadInput() }
		o = outcome{err.Error(), errors.As(err, &bad)}
	}
	_ = gob.NewEncoder(stdout).Encode(o) // the parent may be gone; the run goes on
	if err != nil {
		return err
	}
	select {
	case s := <-signals:
		h.Stop("stopped by a signal: " + s.String())
	case <-h.Done():
	}
	<-h.Done()
	return nil
}
