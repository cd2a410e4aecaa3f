package emulator_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/emulator"
	"antcal/instruments/internal/faulty"
)

func withGRBL(t *testing.T, o emulator.GRBLOptions, test func(m *mover, board *emulator.GRBL)) {
	synctest.Test(t, func(t *testing.T) {
		var board *emulator.GRBL
		p := emulator.Positioners()[0]
		p.New = func(motors ...*emulator.Motor) emulator.Server { board = emulator.NewGRBL(o, motors...); return board }
		m := newMover(t, p, 0)
		m.resolution = 5e-6 // four decimals of an inch
		test(m, board)
	})
}

func (m *mover) expectUnreferenced(cause string) {
	m.Helper()
	_, err := m.axis.State(m.Context())
	for _, err := range []error{err, m.axis.Start(m.Context(), m.target)} {
		if !errors.Is(err, instruments.ErrUnreferenced) || !strings.Contains(err.Error(), cause) {
			m.Fatalf("got %v, want an axis that is not referenced because of %q", err, cause)
		}
	}
	m.expectStill()
}

func (m *mover) home() error { return m.axis.(instruments.Homer).Home(m.Context()) }

func TestGRBLIsReadRightlyInInchesAndInWorkCoordinates(t *testing.T) {
	withGRBL(t, emulator.GRBLOptions{Inches: true, WorkPositions: true}, func(m *mover, _ *emulator.GRBL) { m.must(m.travel()) })
}

func TestAGRBLThatRestartedOrHitALimitMovesOnlyAfterHoming(t *testing.T) {
	withGRBL(t, emulator.GRBLOptions{Homing: true, Restarts: true}, func(m *mover, board *emulator.GRBL) {
		for _, c := range []struct {
			fault func()
			cause string
		}{{func() {}, "restarted"}, {board.Restart, "restarted"}, {board.HitLimit, "limit switch"}, {m.reconnect, "restarted"}} {
			c.fault()
			m.expectUnreferenced(c.cause)
			m.must(m.home())
			m.must(m.travel())
		}
	})
}

func TestAGRBLWithoutSwitchesDoesNotPassOffARestartAsZero(t *testing.T) {
	withGRBL(t, emulator.GRBLOptions{}, func(m *mover, board *emulator.GRBL) {
		m.must(m.travel())
		if err := m.home(); err == nil || !strings.Contains(err.Error(), "$22=0") {
			m.Fatalf("homing away from zero gave %v", err)
		}
		board.Restart()
		m.expectUnreferenced("by hand")
		m.must(m.home())
		if s, err := m.axis.State(m.Context()); err != nil || s.Position != 0 {
			m.Fatalf("after the operator's word it reads %v, %v", s, err)
		}
	})
}

func TestEachAxisOfAGRBLWithoutSwitchesNeedsTheOperatorsWord(t *testing.T) {
	t.Parallel()
	board := emulator.NewGRBL(emulator.GRBLOptions{Restarts: true}, &emulator.Motor{}, &emulator.Motor{}, &emulator.Motor{})
	where, server, err := emulator.Listen(board, emulator.Socket)
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	where.Driver = "grbl"
	x, y := &mover{T: t}, &mover{T: t}
	for channel, m := range map[string]*mover{"X": x, "Y": y} {
		m.axis, err = connect.Axis(t.Context(), connect.AxisOptions{Options: where, Channel: channel})
		m.must(err)
		defer m.axis.Close()
	}
	x.must(x.home())
	x.must(x.axis.Start(t.Context(), 1))
	if err := y.axis.Start(t.Context(), 1); !errors.Is(err, instruments.ErrUnreferenced) || !strings.Contains(err.Error(), "by hand") {
		t.Errorf("homing X let Y move: %v", err)
	}
	y.must(y.home())
	y.must(y.axis.Start(t.Context(), 1))
}

// booting is a controller that the opening of its port restarts. It is deaf for a while, and then greets.
type booting struct{ emulator.Server }

func (b booting) Serve(conn io.ReadWriteCloser) error {
	for began := time.Now(); time.Since(began) < 1700*time.Millisecond; {
		if _, err := conn.Read(make([]byte, 64)); err != nil {
			return err
		}
	}
	_, _ = io.WriteString(conn, "Rotator controller 2.0\r\n")
	return b.Server.Serve(conn)
}

func TestAControllerThatBootsOrIsSlowAtFirstIsWaitedFor(t *testing.T) {
	for _, p := range emulator.Positioners() {
		if driver := p.Axes[0].Driver; driver != "gs232" && driver != "generic" {
			continue
		}
		synctest.Test(t, func(t *testing.T) {
			plain := p.New
			p.New = func(motors ...*emulator.Motor) emulator.Server { return booting{plain(motors...)} }
			m := newMover(t, p, 0)
			m.must(m.travel())
			m.injector.Server = plain(m.motors...)
			m.injector.Arm(faulty.Late, 0)
			m.reconnect()
			m.target = 0
			m.must(m.travel())
		})
	}
}

func TestAGS232TellsItsRangeBeforeAnythingMoves(t *testing.T) {
	o := connect.AxisOptions{Options: connect.Options{Driver: "gs232", Address: "/dev/ttyUSB0"}, Offset: 90, Reversed: true}
	if traits, err := connect.CheckAxis(o); err != nil || traits.Min != -360 || traits.Max != 90 {
		t.Errorf("got %+v, %v", traits, err)
	}
}

func TestHaltBreaksOffHoming(t *testing.T) {
	withGRBL(t, emulator.GRBLOptions{Homing: true}, func(m *mover, _ *emulator.GRBL) {
		m.must(m.travel())
		ctx, cancel := context.WithTimeout(m.Context(), time.Second)
		defer cancel()
		if err := m.axis.(instruments.Homer).Home(ctx); !errors.Is(err, context.DeadlineExceeded) {
			m.Fatalf("homing gave %v", err)
		}
		_ = m.axis.Halt(m.Context()) // it may report the alarm that it caused
		if time.Sleep(time.Millisecond); m.motor.Position() == 0 {
			m.Fatal("homing ran to its end")
		}
		m.expectStill()
	})
}

// canned is a controller that gives one reply to everything.
type canned string

func (c canned) Serve(conn io.ReadWriteCloser) error {
	defer conn.Close()
	for buffer := make([]byte, 64); ; {
		if _, err := conn.Read(buffer); err != nil {
			return err
		}
		if _, err := io.WriteString(conn, string(c)); err != nil {
			return err
		}
	}
}

func TestTheRepliesOfRealGS232sAreRead(t *testing.T) {
	for reply, want := range map[canned]float64{"AZ=070EL=000\r": 70, "AZ=0123EL=000\r": 123, "AZ=229\r": 229, "AZ=010  EL=005\r\n": 10, "+0359-0002\r\n": 359} {
		synctest.Test(t, func(t *testing.T) {
			axis, err := connect.Axis(t.Context(), connect.AxisOptions{Options: connect.Options{Driver: "gs232", Conn: piped(reply)}})
			if err != nil {
				t.Fatal(err)
			}
			defer axis.Close()
			if s, err := axis.State(t.Context()); err != nil || s.Position != want {
				t.Errorf("%q reads as %v, %v", reply, s.Position, err)
			}
		})
	}
}

func TestAWrongAxisSectionIsRefusedWithTheWayOut(t *testing.T) {
	generic := connect.Commands{Move: "M {position}", Position: "P?", Stop: "S", PositionReply: "AT .*"}
	for want, o := range map[string]connect.AxisOptions{
		"use one of grbl, rotctld": {Options: connect.Options{Driver: "auto"}},
		`such as "1A"`:             {Options: connect.Options{Driver: "emcenter"}, Channel: "1A:ST\r"},
		"only turns":               {Options: connect.Options{Driver: "rotctld"}, Linear: true},
		"has commands of its own":  {Options: connect.Options{Driver: "grbl"}, Commands: generic},
		"has no group":             {Options: connect.Options{Driver: "generic"}, Commands: generic},
		`unit = "1 mm"`:            {Options: connect.Options{Driver: "generic"}, Linear: true},
	} {
		if _, err := connect.CheckAxis(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// hamlib starts the real rotctld on loopback, and opens its azimuth with our driver.
func hamlib(t *testing.T, args ...string) *mover {
	program, err := exec.LookPath("rotctld")
	if err != nil {
		t.Skip("Hamlib's rotctld is not installed")
	}
	m := &mover{T: t}
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	m.must(err)
	port := listener.Addr().(*net.TCPAddr).Port
	m.must(listener.Close())
	daemon := exec.CommandContext(t.Context(), program, append(args, "-T", "127.0.0.1", "-t", strconv.Itoa(port))...)
	m.must(daemon.Start())
	t.Cleanup(func() { _ = daemon.Wait() })
	o := connect.AxisOptions{Options: connect.Options{Driver: "rotctld", Address: fmt.Sprintf("tcp://127.0.0.1:%d", port)}}
	m.await(func() bool { m.axis, err = connect.Axis(t.Context(), o); return err == nil })
	t.Cleanup(func() { m.axis.Close() })
	return m
}

func (m *mover) await(done func() bool) {
	m.Helper()
	for began := time.Now(); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 30*time.Second {
			m.Fatal("waited in vain")
		}
	}
}

func (m *mover) position() float64 {
	m.Helper()
	s, err := m.axis.State(m.Context())
	m.must(err)
	return s.Position
}

func TestOurDriverTurnsAndStopsHamlibsDummyRotator(t *testing.T) {
	t.Parallel()
	m := hamlib(t, "-m", "1")
	m.must(m.axis.Start(t.Context(), 2.5))
	m.await(func() bool { return math.Abs(m.position()-2.5) < 0.01 })
	if err := m.axis.Start(t.Context(), 451); err == nil || !strings.Contains(err.Error(), "out of its range") {
		t.Errorf("451 degrees gave %v", err)
	}
	m.must(m.axis.Start(t.Context(), 400))
	m.await(func() bool { return m.position() > 3 })
	m.must(m.axis.Halt(t.Context()))
	stoppedAt := m.position()
	if time.Sleep(200 * time.Millisecond); m.position() != stoppedAt {
		t.Errorf("it went on from %v", stoppedAt)
	}
}

func TestHamlibsBackEndsDriveOurGS232Emulators(t *testing.T) {
	t.Parallel()
	for _, p := range emulator.Positioners() {
		model, ok := map[string]string{"gs232a": "601", "gs232b": "603"}[p.Name]
		if !ok {
			continue
		}
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			azimuth := &emulator.Motor{}
			where, server, err := emulator.Listen(p.New(azimuth, &emulator.Motor{}), emulator.Serial)
			if err != nil {
				t.Skip(err)
			}
			defer server.Close()
			m := hamlib(t, "-m", model, "-r", where.Address)
			m.must(m.axis.Start(t.Context(), 123))
			m.await(func() bool { return m.position() == 123 && azimuth.Position() == 123 })
		})
	}
}

func FuzzAxisReplies(f *testing.F) {
	for i, reply := range []string{"<Idle|MPos:1,2,3|WCO:0,0,0>\r\nok\r\n", "get_pos:\nAzimuth: 1\nElevation: 2\nRPRT 0\n", "AZ=001\r", "1\n", "MA1, 0, 1.0 CM, PH\n"} {
		f.Add(uint8(i), reply)
	}
	f.Fuzz(func(t *testing.T, which uint8, reply string) {
		all := emulator.Positioners()
		o := all[int(which)%len(all)].Axes[0]
		synctest.Test(t, func(t *testing.T) {
			o.Conn = piped(canned(reply))
			axis, err := connect.Axis(t.Context(), o)
			if err != nil {
				return
			}
			defer axis.Close()
			if s, err := axis.State(t.Context()); err == nil && (math.IsNaN(s.Position) || math.IsInf(s.Position, 0)) {
				t.Errorf("position %v", s.Position)
			}
			_ = errors.Join(axis.Start(t.Context(), 1), axis.Halt(t.Context())) // only a panic or a hang counts here
		})
	})
}
