package emulator

import (
	"bufio"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"
)

// wire is a connection whose input is read ahead, as by an instrument's input
// buffer. So a wait for the end of a sweep notices when the client has gone.
type wire struct {
	conn io.ReadWriteCloser
	gone chan struct{}
}

// serveMessages splits the input and gives each message to handle, which writes its own reply.
// The lock guards the instrument's state against other connections.
func serveMessages(conn io.ReadWriteCloser, lock *sync.Mutex, split bufio.SplitFunc, handle func(w *wire, message string) []byte) error {
	w := &wire{conn, make(chan struct{})}
	messages := make(chan string, 1024)
	scanner := bufio.NewScanner(conn)
	scanner.Split(split)
	go func() {
		defer close(messages)
		defer close(w.gone)
		for scanner.Scan() {
			messages <- scanner.Text()
		}
	}()
	defer conn.Close()
	var writeErr error
	// Commands that were received are carried out even if the client has left.
	for message := range messages {
		lock.Lock()
		reply := handle(w, message)
		lock.Unlock()
		if len(reply) > 0 && writeErr == nil {
			if _, writeErr = conn.Write(reply); writeErr != nil {
				conn.Close()
			}
		}
	}
	return unlessClosed(scanner.Err())
}

// waitUntil returns at the given time, or once the client has gone.
func (w *wire) waitUntil(moment time.Time) {
	if wait := time.Until(moment); wait > 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-w.gone:
		}
	}
}

// unlessClosed drops the errors that only say that the connection has ended.
func unlessClosed(err error) error {
	for _, closed := range []error{io.EOF, io.ErrClosedPipe, net.ErrClosed, os.ErrClosed} {
		if errors.Is(err, closed) {
			return nil
		}
	}
	return err
}
