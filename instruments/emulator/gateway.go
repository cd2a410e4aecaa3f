package emulator

import (
	"bufio"
	"bytes"
	"io"
	"strconv"
	"strings"
	"sync"
	"time"
)

// backend is a connection to an emulator from a server of a message-based
// transport. Each Write of the emulator is one message.
type backend struct {
	*io.PipeReader
	input   *io.PipeWriter
	server  Server
	replies chan []byte
	// closed is closed when either side hangs up, and served once the emulator has returned.
	closed, served chan struct{}
	once           sync.Once
}

func newBackend(server Server) *backend {
	b := &backend{server: server, replies: make(chan []byte, 64), closed: make(chan struct{}), served: make(chan struct{})}
	b.PipeReader, b.input = io.Pipe()
	go func() {
		defer close(b.served)
		_ = server.Serve(b) // a failure shows as a closed connection
		b.Close()
	}()
	return b
}

func (b *backend) Write(reply []byte) (int, error) {
	select {
	case b.replies <- bytes.Clone(reply):
		return len(reply), nil
	case <-b.closed:
		return 0, io.ErrClosedPipe
	}
}

func (b *backend) Close() error {
	b.once.Do(func() { close(b.closed) })
	return b.PipeReader.Close()
}

// deliver passes a whole message on. Its end mark becomes a line end if it has none.
func (b *backend) deliver(message []byte) error {
	if !bytes.HasSuffix(message, []byte("\n")) && !bytes.HasSuffix(message, []byte("\r")) {
		message = append(message, '\n')
	}
	_, err := b.input.Write(message)
	return err
}

// await returns the next reply, or nil if none comes in time.
func (b *backend) await(timeout time.Duration) ([]byte, error) {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	select {
	case reply := <-b.replies:
		return reply, nil
	case <-timer.C:
		return nil, nil
	case <-b.closed:
		return nil, io.ErrClosedPipe
	}
}

// cleared plays a device clear: the pending query and its reply are dropped, and the settings stay.
func (b *backend) cleared() *backend {
	b.Close()
	<-b.served
	return newBackend(b.server)
}

// newPrologix emulates a Prologix adapter, with an instrument at each of the given GPIB addresses.
func newPrologix(bus map[int]Server) Server { return prologix(bus) }

type prologix map[int]Server

const escape = 0x1B

// untilUnescapedLineEnd leaves the escapes in, since an escaped "++" is data.
func untilUnescapedLineEnd(data []byte, _ bool) (int, []byte, error) {
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case escape:
			i++
		case '\r', '\n':
			return i + 1, data[:i], nil
		}
	}
	return 0, nil, nil
}

// unescape drops a bare plus, as the adapter does.
func unescape(line string) []byte {
	var data []byte
	for i := 0; i < len(line); i++ {
		if line[i] == '+' {
			continue
		}
		if line[i] == escape {
			i++
		}
		data = append(data, line[i])
	}
	return data
}

// adapter is the state of one connection to a Prologix.
type adapter struct {
	settings map[string]int
	devices  map[int]*backend
}

func (p prologix) Serve(conn io.ReadWriteCloser) error {
	defer conn.Close()
	a := adapter{
		settings: map[string]int{"addr": 0, "auto": 0, "mode": 1, "eoi": 1, "eos": 0, "eot_enable": 0, "read_tmo_ms": 500, "savecfg": 1},
		devices:  map[int]*backend{},
	}
	for address, server := range p {
		a.devices[address] = newBackend(server)
	}
	defer func() {
		for _, device := range a.devices {
			device.Close()
		}
	}()
	scanner := bufio.NewScanner(conn)
	scanner.Split(untilUnescapedLineEnd)
	for scanner.Scan() {
		reply, err := a.handle(scanner.Text())
		if err == nil && len(reply) > 0 {
			_, err = conn.Write(reply)
		}
		if err != nil {
			return unlessClosed(err)
		}
	}
	return unlessClosed(scanner.Err())
}

func (a adapter) handle(line string) ([]byte, error) {
	address := a.settings["addr"]
	device := a.devices[address]
	command, isCommand := strings.CutPrefix(line, "++")
	name, argument, _ := strings.Cut(command, " ")
	value, isSetting := a.settings[name]
	switch {
	case isCommand && isSetting && argument == "":
		return []byte(strconv.Itoa(value) + "\r\n"), nil
	case isCommand && isSetting:
		first, _, _ := strings.Cut(argument, " ")
		if value, err := strconv.Atoi(first); err == nil && value >= 0 && value <= 3000 {
			a.settings[name] = value
		}
	case isCommand && name != "read" && name != "clr":
		return []byte("Unrecognized command\r\n"), nil
	case device == nil || line == "":
	case !isCommand:
		return nil, device.deliver(unescape(line))
	case name == "clr":
		a.devices[address] = device.cleared()
	default:
		return device.await(time.Duration(a.settings["read_tmo_ms"]) * time.Millisecond)
	}
	return nil, nil
}
