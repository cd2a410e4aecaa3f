package link

import (
	"context"
	"errors"
	"fmt"
	"time"

	"antcal/instruments/internal/lan"
)

// readSlice bounds one device_read, because the channel takes no other call meanwhile.
const readSlice = 500 * time.Millisecond

// rpcClient makes ONC RPC calls to one program.
type rpcClient struct {
	*stream
	program, version uint32
	lastID           uint32
}

func (c *rpcClient) start(ctx context.Context, procedure uint32, arguments lan.XDR) error {
	c.lastID++
	call := lan.Words(c.lastID, lan.Call, lan.RPCVersion, c.program, c.version, procedure, 0, 0, 0, 0)
	return c.send(ctx, lan.Record(append(call, arguments...)))
}

// await returns the results of the last call, and skips those of abandoned ones.
func (c *rpcClient) await(ctx context.Context) (*lan.Decoder, error) {
	for {
		record, size, err := lan.ParseRecord(func(count int) ([]byte, error) { return c.peek(ctx, count) })
		if err != nil {
			return nil, err
		}
		c.skip(size)
		reply := lan.NewDecoder(record)
		if reply.Word() != c.lastID {
			continue
		}
		kind, denied := reply.Word(), reply.Word()
		_, _ = reply.Word(), reply.Bytes() // the verifier
		if status := reply.Word(); kind != lan.Reply || denied != 0 || status != 0 || reply.Err() != nil {
			return nil, errors.New("the server refused a VXI-11 call")
		}
		return reply, nil
	}
}

func (c *rpcClient) call(ctx context.Context, procedure uint32, arguments lan.XDR) (*lan.Decoder, error) {
	if err := c.start(ctx, procedure, arguments); err != nil {
		return nil, err
	}
	return c.await(ctx)
}

// vxi11 is the core channel of VXI-11. It never locks the device.
type vxi11 struct {
	rpc          rpcClient
	id           uint32
	largestWrite int
	// reading is true while a device_read is unanswered. Its data goes to held.
	reading bool
	held    []byte
}

func openVXI11(ctx context.Context, a Address) (transport, error) {
	port := a.Port
	if port == 0 {
		var err error
		if port, err = askPortmapper(ctx, a); err != nil {
			return nil, err
		}
	}
	s, err := dial(ctx, a.Host, port)
	if err != nil {
		return nil, err
	}
	v := &vxi11{rpc: rpcClient{stream: s, program: lan.CoreProgram, version: 1}}
	reply, err := v.call(ctx, lan.CreateLink, lan.Words(0, 0, 0).Bytes([]byte(a.Device)))
	if err != nil {
		s.Close()
		return nil, err
	}
	v.id, _ = reply.Word(), reply.Word()
	v.largestWrite = int(min(max(reply.Word(), 64), 1<<20))
	return v, nil
}

func askPortmapper(ctx context.Context, a Address) (int, error) {
	s, err := dial(ctx, a.Host, a.PortmapperPort)
	if err != nil {
		return 0, err
	}
	defer s.Close()
	mapper := rpcClient{stream: s, program: lan.PortmapperProgram, version: 2}
	reply, err := mapper.call(ctx, lan.GetPort, lan.Words(lan.CoreProgram, 1, lan.TCP, 0))
	if err != nil {
		return 0, err
	}
	port := reply.Word()
	if port == 0 || port > 65535 {
		return 0, errors.New("the host offers no VXI-11 service; enable it, or use TCPIP::host::5025::SOCKET")
	}
	return int(port), nil
}

func deviceError(code uint32) error {
	switch code {
	case 0:
		return nil
	case lan.ErrorTimeout:
		return context.DeadlineExceeded
	case lan.ErrorNotAccessible, lan.ErrorBadAddress:
		return errors.New("the VXI-11 server has no such device; check its name in the address")
	case lan.ErrorLocked:
		return errors.New("another program has locked the instrument; close that one")
	}
	return fmt.Errorf("VXI-11 error %d", code)
}

// call makes a call whose first result is an error code.
func (v *vxi11) call(ctx context.Context, procedure uint32, arguments lan.XDR) (*lan.Decoder, error) {
	if err := v.finishRead(ctx); err != nil {
		return nil, err
	}
	reply, err := v.rpc.call(ctx, procedure, arguments)
	if err != nil {
		return nil, err
	}
	return reply, errors.Join(deviceError(reply.Word()), reply.Err())
}

func (v *vxi11) finishRead(ctx context.Context) error {
	if !v.reading {
		return nil
	}
	reply, err := v.rpc.await(ctx)
	if err != nil {
		return err
	}
	v.reading = false
	code, _, data := reply.Word(), reply.Word(), reply.Bytes()
	v.held = append(v.held, data...)
	if code == lan.ErrorTimeout {
		return nil
	}
	return errors.Join(deviceError(code), reply.Err())
}

// milliseconds returns the time that the context has left, up to a limit.
func milliseconds(ctx context.Context, limit time.Duration) uint32 {
	if deadline, bounded := ctx.Deadline(); bounded {
		limit = min(limit, time.Until(deadline))
	}
	return uint32(max(limit.Milliseconds(), 1))
}

func (v *vxi11) send(ctx context.Context, message []byte) error {
	for len(message) > 0 {
		part, flags := message, uint32(lan.FlagEnd)
		if len(part) > v.largestWrite {
			part, flags = part[:v.largestWrite], 0
		}
		reply, err := v.call(ctx, lan.DeviceWrite, lan.Words(v.id, milliseconds(ctx, time.Hour), 0, flags).Bytes(part))
		if err != nil {
			return err
		}
		taken := reply.Word()
		if taken == 0 || taken > uint32(len(part)) {
			return fmt.Errorf("the instrument took %d bytes of %d", taken, len(part))
		}
		message = message[taken:]
	}
	return nil
}

func (v *vxi11) receive(ctx context.Context) ([]byte, error) {
	for len(v.held) == 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !v.reading {
			// No end character is set, since binary data may hold any byte.
			if err := v.rpc.start(ctx, lan.DeviceRead, lan.Words(v.id, 1<<20, milliseconds(ctx, readSlice), 0, 0, 0)); err != nil {
				return nil, err
			}
			v.reading = true
		}
		if err := v.finishRead(ctx); err != nil {
			return nil, err
		}
	}
	data := v.held
	v.held = nil
	return data, nil
}

func (v *vxi11) clear(ctx context.Context) error {
	_, err := v.call(ctx, lan.DeviceClear, lan.Words(v.id, 0, 0, milliseconds(ctx, time.Hour)))
	v.held = nil
	return err
}

func (v *vxi11) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*readSlice)
	defer cancel()
	_, _ = v.call(ctx, lan.DestroyLink, lan.Words(v.id)) // closing the socket frees the link too
	return v.rpc.Close()
}
