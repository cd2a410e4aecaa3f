package emulator

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"antcal/instruments/internal/lan"
)

// hislip serves both channels of HiSLIP in synchronised mode. A device clear
// takes effect when the client completes it, so the channels share nothing.
type hislip struct{ instrument Server }

type hislipChannel struct {
	conn       io.ReadWriteCloser
	instrument Server
	device     *backend
	written    []byte
	// forwarding ends once the device's replies have stopped.
	forwarding sync.WaitGroup
	// lock guards the connection's output and the fields below.
	lock     sync.Mutex
	lastID   uint32
	clearing bool
}

func (h hislip) Serve(conn io.ReadWriteCloser) error {
	c := &hislipChannel{conn: conn, instrument: h.instrument}
	defer c.detach()
	defer conn.Close()
	input := bufio.NewReaderSize(conn, 4*largestMessage)
	for {
		m, size, err := lan.ParseMessage(input.Peek)
		if err == nil {
			err = c.handle(m)
		}
		if err != nil {
			return unlessClosed(err)
		}
		_, _ = input.Discard(size) // it was peeked, so it is there
	}
}

func (c *hislipChannel) locked(action func()) {
	c.lock.Lock()
	defer c.lock.Unlock()
	action()
}

func (c *hislipChannel) send(m lan.Message) (err error) {
	c.locked(func() { _, err = c.conn.Write(m.Encode()) })
	return err
}

func (c *hislipChannel) handle(m lan.Message) error {
	const sessionID = 1
	switch {
	case m.Type == lan.Initialize && string(m.Payload) != "hislip0":
		return c.send(lan.Message{Type: lan.FatalError, Control: 3, Payload: []byte("no such device")})
	case m.Type == lan.Initialize:
		c.attach()
		return c.send(lan.Message{Type: lan.InitializeResponse, Parameter: lan.Version1 | sessionID})
	case m.Type == lan.AsyncInitialize:
		return c.send(lan.Message{Type: lan.AsyncInitializeResponse})
	case m.Type == lan.AsyncMaximumMessageSize:
		return c.send(lan.Message{Type: lan.AsyncMaximumMessageSizeResponse, Payload: binary.BigEndian.AppendUint64(nil, largestMessage)})
	case m.Type == lan.AsyncDeviceClear:
		return c.send(lan.Message{Type: lan.AsyncDeviceClearAcknowledge})
	case m.Type == lan.DeviceClearComplete && c.device != nil:
		c.attach()
		return c.send(lan.Message{Type: lan.DeviceClearAcknowledge})
	case m.Type == lan.Data && c.device != nil && len(c.written) < bufio.MaxScanTokenSize:
		c.written = append(c.written, m.Payload...)
		return nil
	case m.Type == lan.DataEnd && c.device != nil:
		c.locked(func() { c.lastID = m.Parameter })
		message := slices.Concat(c.written, m.Payload)
		c.written = nil
		return c.device.deliver(message)
	}
	return c.send(lan.Message{Type: lan.Error, Control: 1, Payload: []byte("unrecognized message type")})
}

func (c *hislipChannel) attach() {
	c.detach()
	device := newBackend(c.instrument)
	c.device, c.written = device, nil
	c.forwarding.Go(func() { c.forward(device) })
}

func (c *hislipChannel) detach() {
	if c.device == nil {
		return
	}
	c.locked(func() { c.clearing = true })
	c.device.Close()
	<-c.device.served
	c.forwarding.Wait()
	c.clearing = false
}

// forward sends the device's replies, and hangs up if the device does.
func (c *hislipChannel) forward(device *backend) {
	const payloadBytes = largestMessage - lan.HeaderBytes
	for {
		select {
		case reply := <-device.replies:
			c.locked(func() {
				for ; len(reply) > payloadBytes; reply = reply[payloadBytes:] {
					_, _ = c.conn.Write(lan.Message{Type: lan.Data, Parameter: c.lastID, Payload: reply[:payloadBytes]}.Encode())
				}
				// If the client has gone, reading from it fails too, and that ends the session.
				_, _ = c.conn.Write(lan.Message{Type: lan.DataEnd, Parameter: c.lastID, Payload: reply}.Encode())
			})
		case <-device.closed:
			c.locked(func() {
				if !c.clearing {
					c.conn.Close()
				}
			})
			return
		}
	}
}
