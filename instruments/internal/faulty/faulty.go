// Package faulty spoils an emulator's replies, for the drivers' contract tests.
// A reply is one Write of the emulator.
package faulty

import (
	"io"
	"slices"
	"sync"
	"time"
)

// Fault is one way of spoiling a reply.
type Fault string

// The faults. Split, Cut and Stall last; the others strike once.
const (
	Split    Fault = "split"    // replies come a few bytes at a time
	Late     Fault = "late"     // the reply comes after Injector.Delay
	Garbage  Fault = "garbage"  // foreign bytes come in the middle of the reply
	Noise    Fault = "noise"    // a foreign line comes before the reply
	Truncate Fault = "truncate" // the second half of the reply is lost
	Drop     Fault = "drop"     // the reply is lost
	Repeat   Fault = "repeat"   // the reply comes twice
	Cut      Fault = "cut"      // the connection closes in the middle of the reply
	Stall    Fault = "stall"    // no reply comes any more
)

// All lists the faults.
func All() []Fault { return []Fault{Split, Late, Garbage, Noise, Truncate, Drop, Repeat, Cut, Stall} }

// Foreign is what Garbage and Noise insert. It holds a terminal escape, which must reach no message.
const Foreign = "\xfe\x1b[2J~"

// Server is an emulator.
type Server interface {
	Serve(conn io.ReadWriteCloser) error
}

// Injector is a Server that passes its emulator's replies on, until it is armed.
type Injector struct {
	Server Server
	// Delay is how long a late reply takes.
	Delay time.Duration

	lock    sync.Mutex
	replies int
	fault   Fault
	at      int
}

// Arm lets skip more replies pass, and spoils the next. An empty fault disarms.
func (in *Injector) Arm(fault Fault, skip int) {
	in.lock.Lock()
	defer in.lock.Unlock()
	in.fault, in.at = fault, in.replies+skip
}

// Replies counts the replies so far, so that a test can spoil each in turn.
func (in *Injector) Replies() int {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.replies
}

// Serve runs the emulator on conn.
func (in *Injector) Serve(conn io.ReadWriteCloser) error { return in.Server.Serve(spoiled{conn, in}) }

func (in *Injector) next() Fault {
	in.lock.Lock()
	defer in.lock.Unlock()
	index := in.replies
	in.replies++
	if index == in.at || index > in.at && (in.fault == Split || in.fault == Stall) {
		return in.fault
	}
	return ""
}

type spoiled struct {
	io.ReadWriteCloser
	injector *Injector
}

func (s spoiled) Write(reply []byte) (int, error) {
	head, tail := reply[:len(reply)/2], reply[len(reply)/2:]
	parts := [][]byte{reply}
	switch s.injector.next() {
	case Split:
		parts = slices.Collect(slices.Chunk(reply, 1+len(reply)/16))
	case Late:
		time.Sleep(s.injector.Delay)
	case Garbage:
		parts = [][]byte{slices.Concat(head, []byte(Foreign), tail)}
	case Noise:
		parts = [][]byte{slices.Concat([]byte(Foreign+"\r\n"), reply)}
	case Truncate:
		parts = [][]byte{head}
	case Drop, Stall:
		parts = nil
	case Repeat:
		parts = [][]byte{reply, reply}
	case Cut:
		parts = [][]byte{head}
		defer s.Close()
	}
	for _, part := range parts {
		if _, err := s.ReadWriteCloser.Write(part); err != nil {
			return 0, err
		}
	}
	return len(reply), nil
}
