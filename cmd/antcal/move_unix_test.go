//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"antcal/instruments/emulator"
)

// withRail gives the desk a bench.toml of an emulated analyser and an emulated
// GRBL rail on a pseudo-terminal, which stands at its zero, 5 m.
func (d desk) withRail(speed float64, limits string) (*emulator.Motor, emulator.Server) {
	serve := func(server emulator.Server, transport emulator.Transport) string {
		o, closer, err := emulator.Listen(server, transport)
		if err != nil {
			d.Fatal(err)
		}
		d.Cleanup(func() { closer.Close() })
		return o.Address
	}
	motor := &emulator.Motor{Speed: speed}
	board := emulator.Positioners()[0].New(motor, &emulator.Motor{}, &emulator.Motor{}) // GRBL
	d.write("bench.toml", fmt.Sprintf("simulated = true\n[analyzer]\naddress = %q\n[axis.distance]\ndriver = \"grbl\"\naddress = %q\noffset = \"5 m\"\n%s\n",
		serve(emulator.NewPNA(emulator.Options{}), emulator.Socket), serve(board, emulator.Serial), limits))
	return motor, board
}

func TestMoveWaitsForArrivalAndKeepsWithinTheLimits(t *testing.T) {
	t.Parallel()
	d := newDesk(t, scanJob(4))
	motor, board := d.withRail(10, `min = "2.5 m"`)
	d.run("run job.toml --yes --out r.antcal", "", 2, "bench.toml:8", "distance 2.000 m is beyond the soft limit")
	d.run("move distance -1 m", "", 2, "distance -1.000 m is beyond the soft limit")
	d.run("move distance 3", "", 2, "has no unit")
	d.run("move height 1m", "", 2, "has no [axis.height] section")
	if _, err := os.Stat(filepath.Join(d.dir, "r.antcal")); err == nil || motor.Position() != 0 {
		t.Errorf("refusals left a run file, or moved the rail to %v", motor.Position())
	}
	if d.run("move distance 350cm", "", 0, "distance 3.500 m"); math.Abs(motor.Position()+1.5) > 1e-9 {
		t.Errorf("the rail is at %v", motor.Position())
	}
	board.(interface{ Restart() }).Restart()
	d.run("move distance 3m", "", 1, "home it first")
	d.run("move distance 3m --home", "", 0, "distance 3.000 m")
}

func TestResumeDistrustsARailThatHasComeBackAtZero(t *testing.T) {
	t.Parallel()
	d := newDesk(t, scanJob(4))
	d.withRail(0, "")
	d.run("run job.toml --out r.antcal", "\n", 1, "4 of 12 steps")
	// A new board is one that restarted with nobody listening.
	motor, _ := d.withRail(0, "")
	if d.run("resume r.antcal", "\n", 1, "now reads its controller's zero"); motor.Position() != 0 {
		t.Errorf("the rail moved to %v", motor.Position())
	}
	d.run("resume r.antcal", "\nhome distance\nresume\n\n", 0, "done")
}

func TestEveryWayOfStoppingHaltsATravellingRail(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		command string
		signal  os.Signal
	}{
		"move, Ctrl-C":        {"move distance 1m", os.Interrupt},
		"plain run, SIGTERM":  {"run job.toml --yes --plain", syscall.SIGTERM},
		"plain run, hang-up":  {"run job.toml --yes --plain", syscall.SIGHUP},
		"screen, SIGTERM":     {"run job.toml --yes", syscall.SIGTERM},
		"screen, antcal stop": {"run job.toml --yes", nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t, scanJob(4))
			motor, _ := d.withRail(0.001, "")
			user := d.terminal(c.command)
			user.until("the rail move", func() bool { return motor.Position() != 0 })
			if c.signal == nil {
				d.run("move distance 4m", "", 1, "in use by another antcal")
				d.run("stop", "", 0, "stopped")
			} else {
				if err := user.cmd.Process.Signal(c.signal); err != nil {
					t.Fatal(err)
				}
				user.wait()
			}
			halted := motor.Position()
			if time.Sleep(time.Millisecond); motor.Position() != halted {
				t.Error("the rail is still moving")
			}
		})
	}
}
