package link

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// adapterTimeout is how long the adapter listens after "++read". It then gives up
	// silently, so a long sweep is awaited by asking again. Meanwhile the bus is taken.
	adapterTimeout = 500 * time.Millisecond
	// readWindow is how long the host waits before it takes the adapter to have given up.
	readWindow = adapterTimeout + 250*time.Millisecond
	// replyGap is the silence that ends a reply. The host cannot see EOI.
	replyGap = 30 * time.Millisecond
)

// bus is a Prologix adapter. It takes only one connection, so its instruments share that.
type bus struct {
	adapter Address
	stream  *stream
	users   int // guarded by buses
	broken  atomic.Bool
	// turn holds a token while an instrument uses the adapter. It guards the fields below.
	turn      chan struct{}
	addressed *gpibDevice
	// talker is the instrument to which input belongs, and quietAt is when none is expected any more.
	talker  *gpibDevice
	quietAt time.Time
}

var buses = struct {
	sync.Mutex
	open map[Address]*bus
}{open: map[Address]*bus{}}

type gpibDevice struct {
	bus     *bus
	address string
	// held is input that arrived during another instrument's turn.
	held []byte
	// askAt is when the adapter must be told again to read.
	askAt time.Time
	// receiving is true while the driver waits for more of a reply.
	receiving atomic.Bool
	closed    sync.Once
}

func openGPIB(ctx context.Context, a Address, baud int) (transport, error) {
	buses.Lock()
	defer buses.Unlock()
	b := buses.open[*a.Adapter]
	if b == nil || b.broken.Load() {
		if b != nil {
			b.stream.Close()
		}
		s, err := openStream(ctx, *a.Adapter, baud)
		if err != nil {
			return nil, err
		}
		if err := setUpAdapter(ctx, s); err != nil {
			s.Close()
			return nil, err
		}
		b = &bus{adapter: *a.Adapter, stream: s, turn: make(chan struct{}, 1)}
		buses.open[b.adapter] = b
	}
	b.users++
	d := &gpibDevice{bus: b, address: fmt.Sprint(a.Primary)}
	if a.Secondary >= 0 {
		d.address += fmt.Sprint(" ", 96+a.Secondary)
	}
	return d, nil
}

// setUpAdapter ends with a query, whose answer shows that an adapter is there and flushes old input.
func setUpAdapter(ctx context.Context, s *stream) error {
	setup := fmt.Appendf(nil, "++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms %d\n++auto\n",
		adapterTimeout.Milliseconds())
	err := s.send(ctx, setup)
	for tail := []byte("\n"); err == nil && !bytes.HasSuffix(tail, []byte("\n0\n")); {
		var chunk []byte
		chunk, err = s.receive(ctx)
		tail = append(tail[max(0, len(tail)-2):], bytes.ReplaceAll(chunk, []byte("\r"), nil)...)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("no Prologix adapter answers; check the adapter's address")
	}
	return err
}

// errTalking says that another instrument is in the middle of a reply.
var errTalking = errors.New("the bus is taken")

// during runs an action with the adapter addressed to this instrument.
func (d *gpibDevice) during(ctx context.Context, action func() error) error {
	for {
		if err := d.takeTurn(ctx, action); !errors.Is(err, errTalking) {
			return err
		}
	}
}

func (d *gpibDevice) takeTurn(ctx context.Context, action func() error) error {
	b := d.bus
	select {
	case b.turn <- struct{}{}:
		defer func() { <-b.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	var err error
	if b.addressed != d {
		if err = b.finishTalker(ctx); err == nil {
			b.addressed = nil
			err = b.stream.send(ctx, []byte("++addr "+d.address+"\n"))
		}
	}
	if err == nil {
		b.addressed = d
		err = action()
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, errTalking) {
		b.broken.Store(true)
	}
	return err
}

// listen gives the talker what arrives before the given time, and reports whether anything did.
func (b *bus) listen(ctx context.Context, until time.Time) (bool, error) {
	window, cancel := context.WithDeadline(ctx, until)
	defer cancel()
	chunk, err := b.stream.receive(window)
	if errors.Is(err, context.DeadlineExceeded) {
		return false, ctx.Err()
	}
	if err == nil {
		b.talker.held = append(b.talker.held, chunk...)
		b.quietAt, b.talker.askAt = time.Now().Add(replyGap), time.Now().Add(readWindow)
	}
	return err == nil, err
}

// finishTalker waits for the end of a read, so that no reply goes to the wrong instrument.
func (b *bus) finishTalker(ctx context.Context) error {
	for b.talker != nil {
		heard, err := b.listen(ctx, b.quietAt)
		if err != nil {
			return err
		}
		switch {
		case heard || len(b.stream.chunks) > 0:
		case b.talker.receiving.Load() && time.Now().Before(b.talker.askAt):
			return errTalking // a pause in its reply, not the end
		default:
			b.talker.askAt, b.talker = time.Time{}, nil
		}
	}
	return nil
}

func (d *gpibDevice) send(ctx context.Context, message []byte) error {
	const escape = 0x1B
	var line []byte
	for _, c := range message {
		if c == '\r' || c == '\n' || c == escape || c == '+' {
			line = append(line, escape)
		}
		line = append(line, c)
	}
	return d.during(ctx, func() error {
		d.askAt = time.Time{}
		return d.bus.stream.send(ctx, append(line, '\n'))
	})
}

func (d *gpibDevice) receive(ctx context.Context) (data []byte, err error) {
	d.receiving.Store(true)
	defer d.receiving.Store(false)
	for len(data) == 0 && err == nil {
		err = d.during(ctx, func() error {
			if len(d.held) == 0 {
				if err := d.read(ctx); err != nil {
					return err
				}
			}
			data, d.held = d.held, nil
			return nil
		})
	}
	return data, err
}

func (d *gpibDevice) read(ctx context.Context) error {
	b := d.bus
	if !time.Now().Before(d.askAt) {
		d.askAt = time.Now().Add(readWindow)
		b.talker, b.quietAt = d, d.askAt
		if err := b.stream.send(ctx, []byte("++read eoi\n")); err != nil {
			return err
		}
	}
	_, err := b.listen(ctx, d.askAt)
	return err
}

func (d *gpibDevice) clear(ctx context.Context) error {
	return d.during(ctx, func() error {
		if err := d.bus.finishTalker(ctx); err != nil {
			return err
		}
		d.held = nil
		return d.bus.stream.send(ctx, []byte("++clr\n"))
	})
}

func (d *gpibDevice) Close() error {
	var last io.Closer
	d.closed.Do(func() {
		buses.Lock()
		defer buses.Unlock()
		if d.bus.users--; d.bus.users > 0 {
			return
		}
		if buses.open[d.bus.adapter] == d.bus {
			delete(buses.open, d.bus.adapter)
		}
		last = d.bus.stream
	})
	if last == nil {
		return nil
	}
	return last.Close()
}
