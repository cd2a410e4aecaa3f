package emulator

import "time"

// The contract tests play faults and settings that are no promise to other programs.

type (
	GRBL        = grbl
	GRBLOptions = grblOptions
)

var (
	NewGRBL     = newGRBL
	NewPrologix = newPrologix
)

// LaggingMotor stands for a while after each command, and is not busy meanwhile.
func LaggingMotor(speed float64, lag time.Duration) *Motor { return &Motor{Speed: speed, lag: lag} }

// Jam holds the motor where it is, so that it stays busy and never arrives.
func (m *Motor) Jam() { m.change(func(float64) { m.jammed = true }) }

// HitLimit plays a limit switch that closes.
func (g *grbl) HitLimit() {
	g.lock.Lock()
	defer g.lock.Unlock()
	stopAll(g.motors)
	g.locked, g.deaf, g.unasked = true, true, "ALARM:1\r\n[MSG:Reset to continue]\r\n"
}
