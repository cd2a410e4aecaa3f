package host

import (
	"encoding/gob"
	"errors"
	"net"
	"sync"
	"time"

	"antcal/model/internal/engine"
	"antcal/model/live"
)

// ErrNotLive means that no process holds the run.
var ErrNotLive = errors.New("the run is not live")

// answerWait is long, as a host answers without waiting for an instrument or the disk.
const answerWait = 20 * time.Second

var errSilent = errors.New("the run's process does not answer; if it is suspended, continue it")

// Client is a connection to a live run.
type Client struct {
	conn    net.Conn
	decoder *gob.Decoder
	first   report
	replies chan reply
	gone    chan struct{}

	mu      sync.Mutex
	encoder *gob.Encoder
}

// Dial joins the process that holds a run. Follow must be called next.
func Dial(run string) (*Client, error) {
	p, err := placeOf(run)
	if err != nil {
		// Without a usable private folder, nothing can have begun the run either.
		return nil, ErrNotLive
	}
	return dial(p.socket, answerWait)
}

func dial(socket string, wait time.Duration) (*Client, error) {
	conn, err := net.DialTimeout("unix", socket, wait)
	if err != nil {
		return nil, ErrNotLive
	}
	c := &Client{conn: conn, decoder: gob.NewDecoder(conn), encoder: gob.NewEncoder(conn), replies: make(chan reply, 1), gone: make(chan struct{})}
	_ = conn.SetReadDeadline(time.Now().Add(wait))
	if err := c.decoder.Decode(&c.first); err != nil || c.first.Status == nil {
		conn.Close()
		if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
			return nil, errSilent
		}
		return nil, ErrNotLive
	}
	_ = conn.SetReadDeadline(time.Time{})
	return c, nil
}

// Follow passes on the present status before it returns, and then each new
// one. It calls lost if the run's process hangs up before the run has ended.
func (c *Client) Follow(update func(live.Status), lost func()) {
	update(*c.first.Status)
	go func() {
		defer close(c.gone)
		defer c.conn.Close()
		for ended := c.first.Status.State.Ended(); !ended; {
			var r report
			switch err := c.decoder.Decode(&r); {
			case err != nil:
				if !errors.Is(err, net.ErrClosed) {
					lost()
				}
				return
			case r.Status != nil:
				ended = r.Status.State.Ended()
				update(*r.Status)
			case r.Reply != nil:
				select {
				case c.replies <- *r.Reply:
				default:
				}
			}
		}
	}()
}

func (c *Client) call(request call) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	select {
	case <-c.replies: // the late answer to a call that was given up
	default:
	}
	_ = c.conn.SetWriteDeadline(time.Now().Add(answerWait))
	// A failed write shows as the end of the connection.
	_ = c.encoder.Encode(request)
	var r reply
	select {
	case r = <-c.replies:
	case <-c.gone:
		select {
		case r = <-c.replies:
		default:
			return engine.ErrEnded
		}
	case <-time.After(answerWait):
		return errSilent
	}
	switch {
	case r.Ended:
		return engine.ErrEnded
	case r.Refusal != "":
		return errors.New(r.Refusal)
	}
	return nil
}

// Send returns once the run has accepted or refused the command.
func (c *Client) Send(command live.Command) error { return c.call(call{Command: &command}) }

// Watch tells the run that a person sees it.
func (c *Client) Watch() error { return c.call(call{Watch: true}) }

// Leave tells the run that the person goes on purpose.
func (c *Client) Leave() error { return c.call(call{Leave: true}) }

// Gone is closed once the last status has been passed on.
func (c *Client) Gone() <-chan struct{} { return c.gone }

// Close hangs up.
func (c *Client) Close() { c.conn.Close() }
