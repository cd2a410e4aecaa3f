package emulator

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"

	"antcal/instruments/connect"
)

// Transport is how an emulator is reached.
type Transport string

// The transports. Serial and PrologixUSB use a pseudo-terminal, which Windows lacks.
const (
	Socket           Transport = "socket"
	Serial           Transport = "serial"
	VXI11            Transport = "vxi11"
	HiSLIP           Transport = "hislip"
	PrologixUSB      Transport = "prologix-usb"
	PrologixEthernet Transport = "prologix-ethernet"
)

// gpibAddress is where Listen puts an instrument behind a Prologix adapter.
const gpibAddress = 16

// Listen serves an emulator on a free loopback port or a new pseudo-terminal,
// until the closer is called. The options hold its address, but no driver.
func Listen(server Server, transport Transport) (connect.Options, io.Closer, error) {
	switch transport {
	case PrologixUSB, PrologixEthernet:
		carrier := Socket
		if transport == PrologixUSB {
			carrier = Serial
		}
		adapter, closer, err := Listen(newPrologix(map[int]Server{gpibAddress: server}), carrier)
		return connect.Options{Address: fmt.Sprintf("GPIB::%d::INSTR", gpibAddress), Adapter: adapter.Address}, closer, err
	case Serial:
		device, closer, err := serveTerminal(server)
		return connect.Options{Address: device}, closer, err
	case Socket, VXI11, HiSLIP:
		return listenOnLoopback(server, transport)
	}
	return connect.Options{}, nil, fmt.Errorf("there is no transport %q", transport)
}

func listenOnLoopback(server Server, transport Transport) (connect.Options, io.Closer, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return connect.Options{}, nil, err
	}
	port := listener.Addr().(*net.TCPAddr).Port
	address := "TCPIP::127.0.0.1::%d::SOCKET"
	switch transport {
	case VXI11:
		server, address = vxi11{server, port}, "TCPIP::127.0.0.1,%d::inst0::INSTR"
	case HiSLIP:
		server, address = hislip{server}, "TCPIP::127.0.0.1::hislip0,%d::INSTR"
	}
	ctx, hangUp := context.WithCancel(context.Background())
	var accepting sync.WaitGroup
	accepting.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer context.AfterFunc(ctx, func() { conn.Close() })()
				_ = server.Serve(conn) // one client's failure does not end the server
			}()
		}
	})
	return connect.Options{Address: fmt.Sprintf(address, port)}, closerFunc(func() error {
		defer accepting.Wait()
		hangUp()
		return listener.Close()
	}), nil
}

type closerFunc func() error

func (f closerFunc) Close() error { return f() }
