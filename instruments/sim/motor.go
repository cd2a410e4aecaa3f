package sim

import (
	"context"
	"time"

	"antcal/instruments"
)

// motor is a simulated axis. Its owner's lock guards it.
type motor struct {
	owner          *Range
	name           string
	from, to       float64
	begins, arrive time.Time
}

// Axis returns the motorised axis of that name, if the site has one.
func (r *Range) Axis(name string) (instruments.Axis, bool) {
	if m, ok := r.motors[name]; ok {
		return m, true
	}
	return nil, false
}

func (m *motor) position() float64 {
	left := time.Until(m.arrive)
	if left <= 0 || m.from == m.to {
		return m.to
	}
	return m.to + (m.from-m.to)*left.Seconds()/m.arrive.Sub(m.begins).Seconds()
}

func (m *motor) Identity() instruments.Identity {
	return instruments.Identity{Driver: "sim", Maker: "antcal", Model: "simulated"}
}

func (m *motor) Start(ctx context.Context, target float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	m.owner.mu.Lock()
	defer m.owner.mu.Unlock()
	m.from, m.to, m.begins = m.position(), target, time.Now()
	m.arrive = m.begins.Add(m.owner.perMove)
	return nil
}

func (m *motor) State(ctx context.Context) (instruments.AxisState, error) {
	m.owner.mu.Lock()
	defer m.owner.mu.Unlock()
	position := m.position()
	return instruments.AxisState{Position: position, Busy: position != m.to}, ctx.Err()
}

func (m *motor) Halt(context.Context) error {
	m.owner.mu.Lock()
	defer m.owner.mu.Unlock()
	m.to = m.position()
	m.from = m.to
	return nil
}

func (m *motor) Close() error { return nil }
