package emulator

import (
	"math"
	"sync"
	"time"
)

// Motor is what an emulated controller drives. It counts in metres or degrees, and is safe for concurrent use.
type Motor struct {
	// Speed is per second. Zero moves at once.
	Speed float64

	// lag is how long after a command the motor still stands, and is not busy.
	lag      time.Duration
	lock     sync.Mutex
	from, to float64
	begins   time.Time
	jammed   bool
}

// Position returns where the motor is now.
func (m *Motor) Position() float64 {
	position, _ := m.state()
	return position
}

func (m *Motor) state() (position float64, busy bool) {
	m.lock.Lock()
	defer m.lock.Unlock()
	return m.now()
}

func (m *Motor) now() (position float64, busy bool) {
	running := time.Since(m.begins).Seconds()
	switch way := m.to - m.from; {
	case running < 0 || way == 0:
		return m.from, false
	case m.jammed:
		return m.from, true
	case m.Speed > 0 && running*m.Speed < math.Abs(way):
		return m.from + math.Copysign(running*m.Speed, way), true
	}
	return m.to, false
}

// change starts a new leg from where the motor is.
func (m *Motor) change(set func(here float64)) {
	m.lock.Lock()
	defer m.lock.Unlock()
	m.from, _ = m.now()
	m.begins = time.Now()
	set(m.from)
}

func (m *Motor) seek(target float64) {
	m.change(func(float64) { m.to, m.begins = target, m.begins.Add(m.lag) })
}

func (m *Motor) stop() { m.change(func(here float64) { m.to = here }) }

// settled is false from the command on, where busy is false during the lag.
func (m *Motor) settled() bool {
	m.lock.Lock()
	defer m.lock.Unlock()
	position, _ := m.now()
	return position == m.to
}

// strains reports whether the motor is driven against a jam.
func (m *Motor) strains() bool {
	m.lock.Lock()
	defer m.lock.Unlock()
	_, busy := m.now()
	return busy && m.jammed
}

// Put sets the motor down at a position at once, as a hand would.
func (m *Motor) Put(position float64) {
	m.change(func(float64) { m.from, m.to = position, position })
}
