// Package replay plays the instrument's side of a recorded trace, so that a
// user's bug report becomes a test.
package replay

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
)

type event struct {
	line       int
	mark, data string
}

// Recording is the traffic of one connection.
type Recording struct {
	// Address is the one that was opened. Automatic identification depends on it.
	Address string
	events  []event
}

// Parse returns the connections that the named instrument made, in order.
func Parse(trace, name string) ([]Recording, error) {
	var recordings []Recording
	for i, line := range strings.Split(trace, "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		fields := append(strings.SplitN(line, " ", 4), "", "", "")
		data, err := strconv.Unquote(fields[3])
		if mark := fields[2]; err != nil || len(mark) != 1 || !strings.Contains("<>!#", mark) {
			return nil, fmt.Errorf("line %d: expected a time, a name, a mark and quoted bytes", i+1)
		}
		if fields[1] != name {
			continue
		}
		address, opens := strings.CutPrefix(data, "open ")
		if opens && fields[2] == "#" {
			recordings = append(recordings, Recording{Address: address})
			continue
		}
		if recordings == nil {
			return nil, fmt.Errorf("line %d: the trace starts in the middle of a connection; record it again", i+1)
		}
		last := &recordings[len(recordings)-1]
		last.events = append(last.events, event{i + 1, fields[2], data})
	}
	if recordings == nil {
		return nil, fmt.Errorf("the trace has no instrument named %q", name)
	}
	return recordings, nil
}

// Play returns a connection for a driver. Once that is closed, verdict says
// where the driver first departed from the recording, or nil.
func (r Recording) Play() (conn net.Conn, verdict func() error) {
	near, far := net.Pipe()
	done := make(chan error, 1)
	go func() {
		defer far.Close()
		done <- r.serve(far)
	}()
	return near, func() error { return <-done }
}

func (r Recording) serve(conn net.Conn) error {
	buffer := make([]byte, 64<<10)
	for _, e := range r.events {
		switch e.mark {
		case ">":
			// A pipe delivers each message of the driver whole.
			if n, _ := conn.Read(buffer); string(buffer[:n]) != e.data {
				return fmt.Errorf("line %d: the driver sent %q instead of %q", e.line, buffer[:n], e.data)
			}
		case "<":
			if _, err := io.WriteString(conn, e.data); err != nil {
				return fmt.Errorf("line %d: the driver left before this reply", e.line)
			}
		case "!":
			return nil
		}
	}
	if n, _ := conn.Read(buffer); n > 0 {
		return fmt.Errorf("the driver sent %q after the end of the recording", buffer[:n])
	}
	return nil
}
