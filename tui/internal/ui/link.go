package ui

import (
	"io"
	"sync"
	"time"
)

// The pace of a link. Its rate lies below the documented limit, which leaves room for one large frame.
const (
	usualBytesPerSecond, slowBytesPerSecond = 7500, 1400
	usualStatusInterval, slowStatusInterval = 250 * time.Millisecond, 2 * time.Second
	// mostOwedBytes is about one whole frame. It keeps a burst of keys from holding up the live picture for long.
	mostOwedBytes = 17000
)

// Link carries frames to the terminal. Writing to it never blocks, so a frozen
// terminal cannot hold up the key that stops a motor. It also meters the bytes,
// so that screens can tell when to redraw what the user did not ask for.
type Link struct {
	terminal io.Writer
	slow     bool

	mu      sync.Mutex
	queue   []byte
	drained chan struct{} // nil while there is nothing to send
	paidAt  time.Time     // when all bytes so far will have gone, at the link's rate
}

// NewLink returns a link to a terminal.
func NewLink(terminal io.Writer, slow bool) *Link { return &Link{terminal: terminal, slow: slow} }

func (l *Link) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	rate := time.Duration(usualBytesPerSecond)
	if l.slow {
		rate = slowBytesPerSecond
	}
	debt := max(time.Until(l.paidAt), 0) + time.Duration(len(p))*time.Second/rate
	l.paidAt = time.Now().Add(min(debt, mostOwedBytes*time.Second/rate))
	l.queue = append(l.queue, p...)
	if l.drained == nil {
		l.drained = make(chan struct{})
		go l.send()
	}
	return len(p), nil
}

func (l *Link) send() {
	for {
		l.mu.Lock()
		p := l.queue
		l.queue = nil
		if len(p) == 0 {
			close(l.drained)
			l.drained = nil
			l.mu.Unlock()
			return
		}
		l.mu.Unlock()
		// A terminal that has gone is noticed by its signal.
		_, _ = l.terminal.Write(p)
	}
}

// Drained returns a channel that is closed once the terminal has taken all that was written.
func (l *Link) Drained() <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.drained != nil {
		return l.drained
	}
	done := make(chan struct{})
	close(done)
	return done
}

// Behind reports whether the terminal has yet to take some of what was written.
func (l *Link) Behind() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.drained != nil
}

// Debt is how long a chart that nobody asked for should wait.
func (l *Link) Debt() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return max(time.Until(l.paidAt), 0)
}

// StatusInterval is the least time between two redrawings of the progress.
func (l *Link) StatusInterval() time.Duration {
	if l.slow {
		return slowStatusInterval
	}
	return usualStatusInterval
}

// Bell calls the operator.
func (l *Link) Bell() { _, _ = l.Write([]byte{'\a'}) }
