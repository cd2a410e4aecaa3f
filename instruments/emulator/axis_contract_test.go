package emulator_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
)

// mover is one axis of an emulated controller, on a fake clock.
type mover struct {
	*testing.T
	options  connect.AxisOptions
	motors   []*emulator.Motor
	motor    *emulator.Motor
	injector *faulty.Injector
	axis     instruments.Axis
	// target is reached in three seconds.
	target, resolution float64
}

func newMotors(p emulator.Positioner) (motors []*emulator.Motor) {
	for _, o := range p.Axes {
		m := emulator.LaggingMotor(30, 500*time.Millisecond)
		if o.Linear {
			m.Speed = 0.411
		}
		motors = append(motors, m)
	}
	return motors
}

func newMover(t *testing.T, p emulator.Positioner, index int) *mover {
	m := &mover{T: t, options: p.Axes[index], motors: newMotors(p)}
	m.motor, m.target = m.motors[index], 3*m.motors[index].Speed
	m.injector = &faulty.Injector{Server: p.New(m.motors...), Delay: timeout / 2}
	m.reconnect()
	traits, err := connect.CheckAxis(m.options)
	m.must(err)
	m.resolution = traits.Resolution
	t.Cleanup(func() { m.axis.Close(); time.Sleep(time.Hour) })
	return m
}

func (m *mover) must(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

func (m *mover) reconnect() {
	m.Helper()
	if m.axis != nil {
		m.axis.Close()
		time.Sleep(time.Millisecond)
	}
	m.options.Conn, m.options.Timeout = piped(m.injector), timeout
	axis, err := connect.Axis(m.Context(), m.options)
	m.must(err)
	m.axis = axis
}

// read fails the test if a reading without an error is not where the motor was during the call.
func (m *mover) read() (instruments.AxisState, error) {
	m.Helper()
	before := m.motor.Position()
	s, err := m.axis.State(m.Context())
	after, slack := m.motor.Position(), m.resolution
	if m.flips() {
		slack = 45
	}
	if err == nil && (s.Position < min(before, after)-slack || s.Position > max(before, after)+slack) {
		m.Fatalf("read %v while the motor went from %v to %v", s.Position, before, after)
	}
	if err != nil && (strings.Contains(err.Error(), "\x1b") || strings.Contains(err.Error(), "\xfe")) {
		m.Fatalf("the error holds raw bytes: %q", err)
	}
	return s, err
}

func (m *mover) flips() bool { return strings.HasSuffix(m.options.Channel, "polarization") }

// travel makes a whole move, as the state machine does.
func (m *mover) travel() error {
	m.Helper()
	if err := m.axis.Start(m.Context(), m.target); err != nil {
		return err
	}
	for range 20 {
		s, err := m.read()
		if err != nil {
			return err
		}
		if !s.Busy && math.Abs(s.Position-m.target) <= m.resolution {
			if time.Sleep(time.Second); math.Abs(m.motor.Position()-m.target) > m.resolution {
				m.Fatalf("arrived, but the motor is at %v and not at %v", m.motor.Position(), m.target)
			}
			return nil
		}
		time.Sleep(2 * time.Second)
	}
	return errors.New("did not arrive")
}

func (m *mover) expectStill() {
	m.Helper()
	stoppedAt := m.motor.Position()
	if time.Sleep(time.Minute); m.motor.Position() != stoppedAt {
		m.Fatalf("the motor went on from %v to %v", stoppedAt, m.motor.Position())
	}
}

func forEveryAxis(t *testing.T, test func(t *testing.T, fresh func(*testing.T) *mover)) {
	for _, p := range emulator.Positioners() {
		for index, o := range p.Axes {
			t.Run(p.Name+"/"+o.Channel, func(t *testing.T) {
				test(t, func(t *testing.T) *mover { return newMover(t, p, index) })
			})
		}
	}
}

func withEveryAxis(t *testing.T, test func(m *mover)) {
	forEveryAxis(t, func(t *testing.T, fresh func(*testing.T) *mover) {
		synctest.Test(t, func(t *testing.T) { test(fresh(t)) })
	})
}

func TestEveryAxisMovesOnlyItsOwnMotorAndOnlyWhenAsked(t *testing.T) {
	withEveryAxis(t, func(m *mover) {
		m.expectStill()
		if m.axis.Start(m.Context(), math.NaN()) == nil {
			m.Fatal("NaN was taken for a target")
		}
		m.must(m.travel())
		for _, other := range m.motors {
			if other != m.motor && other.Position() != 0 {
				m.Errorf("another motor moved to %v", other.Position())
			}
		}
	})
}

func TestAnAxisThatHasNotStartedOrHasStalledNeverReadsAsArrived(t *testing.T) {
	withEveryAxis(t, func(m *mover) {
		m.motor.Jam()
		want := "did not arrive"
		if m.options.Driver == "emcenter" {
			want = "motor not moving"
		}
		if err := m.travel(); err == nil || !strings.Contains(err.Error(), want) {
			m.Fatalf("a jammed move gave %v", err)
		}
	})
}

func TestHaltStopsAMoveWhetherOrNotItHasBegun(t *testing.T) {
	for _, after := range []time.Duration{0, time.Second} {
		withEveryAxis(t, func(m *mover) {
			m.must(m.axis.Start(m.Context(), m.target))
			time.Sleep(after)
			cancelled, cancel := context.WithCancel(m.Context())
			cancel()
			if _, err := m.axis.State(cancelled); !errors.Is(err, context.Canceled) {
				m.Fatalf("a cancelled reading gave %v", err)
			}
			if m.must(m.axis.Halt(m.Context())); !m.flips() {
				if m.expectStill(); m.motor.Position() > m.target/2 {
					m.Errorf("stopped only at %v", m.motor.Position())
				}
			}
			m.must(m.travel())
		})
	}
}

func TestNoFaultOfAnyReplyGivesAWrongPositionAHangOrARunningMotor(t *testing.T) {
	forEveryAxis(t, func(t *testing.T, fresh func(*testing.T) *mover) {
		var replies int
		synctest.Test(t, func(t *testing.T) {
			m := fresh(t)
			replies = -m.injector.Replies()
			m.must(m.travel())
			replies += m.injector.Replies()
		})
		for _, fault := range faulty.All() {
			for skip := range replies {
				t.Run(fmt.Sprintf("%s@%d", fault, skip), func(t *testing.T) {
					synctest.Test(t, func(t *testing.T) { suffer(fresh(t), fault, skip) })
				})
			}
		}
	})
}

func suffer(m *mover, fault faulty.Fault, skip int) {
	m.injector.Arm(fault, skip)
	began := time.Now()
	err := m.travel()
	if took := time.Since(began); took > time.Minute {
		m.Errorf("took %v", took)
	}
	if err == nil {
		return
	}
	if fault == faulty.Split || fault == faulty.Late {
		m.Fatalf("a harmless fault gave %v", err)
	}
	// The stop must get through on a spoiled link, or on a new one if that was cut.
	if m.axis.Halt(m.Context()) != nil && fault == faulty.Cut {
		m.injector.Arm("", 0)
		m.reconnect()
		m.must(m.axis.Halt(m.Context()))
	}
	if time.Sleep(time.Millisecond); !m.flips() {
		m.expectStill()
	}
	m.injector.Arm("", 0)
	m.reconnect()
	m.must(m.travel())
}

func TestAxesOfOneControllerShareItsPortOverEveryTransport(t *testing.T) {
	t.Parallel()
	for _, p := range emulator.Positioners() {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			motors := make([]*emulator.Motor, len(p.Axes))
			for i := range motors {
				motors[i] = &emulator.Motor{}
			}
			where, server, err := emulator.Listen(p.New(motors...), p.Transport)
			if err != nil {
				t.Skip(err)
			}
			defer server.Close()
			for i, o := range p.Axes {
				o.Address, o.Adapter = where.Address, where.Adapter
				target := 90.0
				if o.Linear {
					// The controller must be sent to 1.5 m.
					o.Offset, o.Reversed, target = 4, true, 2.5
				}
				m := mover{T: t, motor: motors[i]}
				m.axis, err = connect.Axis(t.Context(), o)
				m.must(err)
				defer m.axis.Close()
				if twin, err := connect.Axis(t.Context(), o); err == nil {
					twin.Close()
					t.Error("two axes took one channel")
				}
				m.must(m.axis.Start(t.Context(), target))
				s, err := m.axis.State(t.Context())
				m.must(err)
				if at := motors[i].Position(); math.Abs(s.Position-target) > 1e-9 || at != 90 && math.Abs(at-1.5) > 1e-9 {
					t.Errorf("channel %s reads %v, and its motor is at %v", o.Channel, s.Position, at)
				}
			}
		})
	}
}
