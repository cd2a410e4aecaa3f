package emulator

import (
	"bufio"
	"bytes"
	"io"
	"time"

	"antcal/instruments/internal/lan"
)

// largestMessage is small, so that clients must join the parts of an ordinary sweep.
const largestMessage = 4096

// vxi11 serves the core channel of VXI-11, and a portmapper on the same port that names that port.
type vxi11 struct {
	instrument Server
	port       int
}

// vxi11Link is the one link of a connection.
type vxi11Link struct {
	vxi11
	device *backend
	// written is a message without its end so far, and unread the rest of a reply.
	written, unread []byte
}

func (v vxi11) Serve(conn io.ReadWriteCloser) error {
	defer conn.Close()
	l := &vxi11Link{vxi11: v}
	defer l.destroy()
	input := bufio.NewReaderSize(conn, 4*largestMessage)
	for {
		record, size, err := lan.ParseRecord(input.Peek)
		if err != nil {
			return unlessClosed(err)
		}
		_, _ = input.Discard(size) // it was peeked, so it is there
		call := lan.NewDecoder(record)
		id, _, _, program, _, procedure := call.Word(), call.Word(), call.Word(), call.Word(), call.Word(), call.Word()
		_, _, _, _ = call.Word(), call.Bytes(), call.Word(), call.Bytes() // credentials and verifier
		var results lan.XDR
		status := uint32(0)
		switch {
		case procedure == 0:
		case program == lan.PortmapperProgram && procedure == lan.GetPort && call.Word() == lan.CoreProgram:
			results = lan.Words(uint32(v.port))
		case program == lan.PortmapperProgram:
			results = lan.Words(0)
		case program == lan.CoreProgram:
			results, err = l.call(procedure, call)
		default:
			status = 1 // no such program
		}
		if err == nil {
			_, err = conn.Write(lan.Record(append(lan.Words(id, lan.Reply, 0, 0, 0, status), results...)))
		}
		if err != nil {
			return unlessClosed(err)
		}
	}
}

func (l *vxi11Link) destroy() {
	if l.device != nil {
		l.device.Close()
	}
	l.device, l.written, l.unread = nil, nil, nil
}

func (l *vxi11Link) call(procedure uint32, args *lan.Decoder) (lan.XDR, error) {
	const linkID = 1
	if procedure == lan.CreateLink {
		if _, _, _, name := args.Word(), args.Word(), args.Word(), args.Bytes(); !bytes.EqualFold(name, []byte("inst0")) {
			return lan.Words(lan.ErrorNotAccessible, 0, 0, 0), nil
		}
		l.destroy()
		l.device = newBackend(l.instrument)
		return lan.Words(0, linkID, 0, largestMessage), nil
	}
	if args.Word() != linkID || l.device == nil {
		return lan.Words(lan.ErrorBadLink, 0, 0), nil
	}
	switch procedure {
	case lan.DeviceWrite:
		return l.write(args)
	case lan.DeviceRead:
		return l.read(args)
	case lan.DeviceClear:
		l.device, l.written, l.unread = l.device.cleared(), nil, nil
	case lan.DestroyLink:
		l.destroy()
	default:
		return lan.Words(lan.ErrorUnsupported, 0), nil
	}
	return lan.Words(0), nil
}

func (l *vxi11Link) write(args *lan.Decoder) (results lan.XDR, err error) {
	_, _, flags, data := args.Word(), args.Word(), args.Word(), args.Bytes()
	l.written = append(l.written, data...)
	if flags&lan.FlagEnd != 0 || len(l.written) > bufio.MaxScanTokenSize {
		err, l.written = l.device.deliver(l.written), nil
	}
	return lan.Words(0, uint32(len(data))), err
}

func (l *vxi11Link) read(args *lan.Decoder) (results lan.XDR, err error) {
	wanted, timeoutMS, _, flags, endCharacter := args.Word(), args.Word(), args.Word(), args.Word(), args.Word()
	if len(l.unread) == 0 {
		if l.unread, err = l.device.await(time.Duration(timeoutMS) * time.Millisecond); len(l.unread) == 0 {
			return lan.Words(lan.ErrorTimeout, 0).Bytes(nil), err
		}
	}
	data, reason := l.unread[:min(len(l.unread), int(min(wanted, largestMessage)))], uint32(0)
	if i := bytes.IndexByte(data, byte(endCharacter)); flags&lan.FlagEndCharacter != 0 && i >= 0 {
		data, reason = data[:i+1], lan.ReasonCharacter
	}
	if uint32(len(data)) == wanted {
		reason |= lan.ReasonSize
	}
	if l.unread = l.unread[len(data):]; len(l.unread) == 0 {
		reason |= lan.ReasonEnd
	}
	return lan.Words(0, reason).Bytes(data), nil
}
