package host

import (
	"encoding/gob"
	"errors"
	"net"
	"time"

	"antcal/model/internal/engine"
	"antcal/model/live"
)

// call goes from a client to the host, which answers each with a reply.
type call struct {
	Command *live.Command
	// Watch says that a person sees the run. Leave says that they go on purpose.
	Watch, Leave bool
}

// report goes from the host to a client: a status, or a reply.
type report struct {
	Run    string
	Status *live.Status
	Reply  *reply
}

type reply struct {
	Refusal string
	Ended   bool
}

const (
	// reportGap bounds the rate of statuses. Those in between are dropped.
	reportGap = 20 * time.Millisecond
	// lastWordWait is how long a frozen client can hold up the host's exit.
	lastWordWait = 2 * time.Second
)

// peer is one connected client.
type peer struct {
	conn    net.Conn
	changed chan struct{}
	replies chan reply
	// deaf is closed once nothing more will be read, and mute once nothing more will be written.
	deaf, mute chan struct{}
}

// publish never waits: a peer that is behind gets only the latest status.
func (h *Host) publish(s live.Status) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.status = s
	for p := range h.peers {
		if s.State.Ended() {
			_ = p.conn.SetWriteDeadline(time.Now().Add(lastWordWait))
		}
		select {
		case p.changed <- struct{}{}:
		default:
		}
	}
}

func (h *Host) accept() {
	for {
		conn, err := h.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(reportGap) // out of descriptors, perhaps; the run must stay stoppable
			continue
		}
		p := &peer{conn, make(chan struct{}, 1), make(chan reply), make(chan struct{}), make(chan struct{})}
		h.mu.Lock()
		if h.status.State.Ended() {
			conn.Close()
		} else {
			h.peers[p] = true
			h.serving.Go(func() { h.tell(p) })
			go h.listen(p)
		}
		h.mu.Unlock()
		h.start()
	}
}

func (h *Host) tell(p *peer) {
	defer close(p.mute)
	defer p.conn.Close()
	encoder := gob.NewEncoder(p.conn)
	for due := true; ; {
		changed, rested := p.changed, (<-chan time.Time)(nil)
		if due {
			h.mu.Lock()
			status := h.status
			h.mu.Unlock()
			if encoder.Encode(report{Run: h.run, Status: &status}) != nil || status.State.Ended() {
				return
			}
			changed, rested = nil, time.After(reportGap)
		}
		due = false
		select {
		case <-changed:
			due = true
		case <-rested:
		case r := <-p.replies:
			if encoder.Encode(report{Reply: &r}) != nil {
				return
			}
		case <-p.deaf:
			return
		}
	}
}

func (h *Host) listen(p *peer) {
	watching := false
	defer func() {
		close(p.deaf)
		h.mu.Lock()
		delete(h.peers, p)
		h.mu.Unlock()
		if watching && h.addWatchers(-1) == 0 && h.bench.PausesOnDisconnect() {
			_ = h.engine.SendBecause(live.Command{Verb: live.Pause}, "the screen was lost, and the bench asks to pause then")
		}
	}()
	decoder := gob.NewDecoder(p.conn)
	for {
		var c call
		if decoder.Decode(&c) != nil {
			return
		}
		var r reply
		switch {
		case c.Command != nil:
			if err := h.engine.Send(*c.Command); err != nil {
				r = reply{err.Error(), errors.Is(err, engine.ErrEnded)}
			}
		case c.Watch && !watching:
			watching = true
			h.addWatchers(1)
		case c.Leave && watching:
			watching = false
			h.addWatchers(-1)
		}
		select {
		case p.replies <- r:
		case <-p.mute:
			return
		}
	}
}

// addWatchers keeps live traces, and so RF, for when someone looks.
func (h *Host) addWatchers(n int) int {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watchers += n
	h.engine.SetPreviews(h.watchers > 0 && h.bench.Preview)
	return h.watchers
}
