package link

import (
	"bytes"
	"context"
	"io"
	"sync"
)

// stream is a transport over a socket or a serial port. Goroutines do the
// blocking calls, so that it needs no deadlines from the connection, and a
// cancelled write is still finished: half a command never reaches the instrument.
type stream struct {
	conn    io.ReadWriteCloser
	chunks  chan []byte
	readErr error         // valid once chunks is closed
	writing chan struct{} // holds a token while a write is under way
	closed  chan struct{}
	once    sync.Once
	// ahead is input that peek has looked at.
	ahead []byte
}

func newStream(conn io.ReadWriteCloser) *stream {
	s := &stream{
		conn:    conn,
		chunks:  make(chan []byte, 256),
		writing: make(chan struct{}, 1),
		closed:  make(chan struct{}),
	}
	go s.pump()
	return s
}

func (s *stream) pump() {
	defer close(s.chunks)
	buffer := make([]byte, 32<<10)
	for s.readErr == nil {
		var n int
		if n, s.readErr = s.conn.Read(buffer); n == 0 {
			continue
		}
		select {
		case s.chunks <- bytes.Clone(buffer[:n]):
		case <-s.closed:
			s.readErr = io.ErrClosedPipe
		}
	}
}

func (s *stream) send(ctx context.Context, message []byte) error {
	select {
	case s.writing <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	done := make(chan error, 1)
	go func(rest []byte) {
		var err error
		for len(rest) > 0 && err == nil { // a serial port may take only a part
			var n int
			n, err = s.conn.Write(rest)
			rest = rest[max(n, 0):]
		}
		<-s.writing
		done <- err
	}(bytes.Clone(message))
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *stream) receive(ctx context.Context) ([]byte, error) {
	select {
	case chunk, open := <-s.chunks:
		if !open {
			return nil, s.readErr
		}
		return chunk, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// peek returns the next count bytes and leaves them unread, so that a cancelled
// call never loses its place in a stream of framed messages.
func (s *stream) peek(ctx context.Context, count int) ([]byte, error) {
	for len(s.ahead) < count {
		chunk, err := s.receive(ctx)
		if err != nil {
			return nil, err
		}
		s.ahead = append(s.ahead, chunk...)
	}
	return s.ahead[:count:count], nil
}

func (s *stream) skip(count int) { s.ahead = s.ahead[count:] }

func (s *stream) Close() (err error) {
	s.once.Do(func() {
		close(s.closed)
		err = s.conn.Close()
	})
	return err
}
