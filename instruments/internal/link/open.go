package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"go.bug.st/serial"
)

const defaultBaud = 115200

// Options say where an instrument is and how to talk to it.
type Options struct {
	Address string
	// Adapter is the Prologix adapter behind a GPIB address.
	Adapter string
	// Baud is the speed of a serial port, with 8 data bits, no parity and 1 stop bit. Zero means 115200.
	Baud int
	// Conn is used instead of Address. The link closes it.
	Conn io.ReadWriteCloser
	// Trace gets a line for everything sent and received, tagged with Name.
	Trace io.Writer
	Name  string
	// Timeout bounds an ordinary reply. Zero means 10 s.
	Timeout time.Duration
}

// Open connects, and sends nothing to the instrument.
func Open(ctx context.Context, o Options) (*Link, error) {
	l := &Link{timeout: cmp.Or(o.Timeout, defaultTimeout), trace: newRecorder(o.Trace, o.Name)}
	l.trace.record(markNote, []byte("open "+o.Address))
	if o.Conn != nil {
		l.transport = newStream(o.Conn)
		return l, nil
	}
	address, err := ParseAddress(o.Address, o.Adapter)
	if err != nil {
		return nil, err
	}
	bounded, cancel := context.WithTimeout(ctx, l.timeout)
	defer cancel()
	if l.transport, err = openTransport(bounded, address, cmp.Or(o.Baud, defaultBaud)); err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", Printable(o.Address), l.explain(ctx, err, l.timeout))
	}
	return l, nil
}

func openStream(ctx context.Context, a Address, baud int) (*stream, error) {
	if a.Kind == Serial {
		return openSerial(a.Device, baud)
	}
	return dial(ctx, a.Host, a.Port)
}

func openTransport(ctx context.Context, a Address, baud int) (transport, error) {
	switch a.Kind {
	case Socket, Serial:
		return openStream(ctx, a, baud)
	case VXI11:
		return openVXI11(ctx, a)
	case HiSLIP:
		return openHiSLIP(ctx, a)
	case GPIB:
		return openGPIB(ctx, a, baud)
	}
	return openUSBTMC(a)
}

func dial(ctx context.Context, host string, port int) (*stream, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", hostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("%w; check the address, and that the instrument is on and its server enabled", err)
	}
	return newStream(conn), nil
}

func openSerial(device string, baud int) (*stream, error) {
	defer keepDTR(device)()
	port, err := serial.Open(device, &serial.Mode{BaudRate: baud})
	if err == nil {
		return newStream(port), nil
	}
	advice := "check the cable and the device's name"
	if portErr := new(serial.PortError); errors.As(err, &portErr) {
		switch portErr.Code() {
		case serial.PermissionDenied:
			advice = "join the group that owns the device (dialout or uucp) and log in again"
		case serial.PortBusy:
			advice = "close the other program that is using it"
		case serial.InvalidSpeed:
			advice = "choose a usual baud rate, such as 9600 or 115200"
		}
	}
	return nil, fmt.Errorf("%w; %s", err, advice)
}
