package emulator

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// grblOptions are the settings of an emulated GRBL board.
type grblOptions struct {
	// Homing is $22. Inches is $13. WorkPositions makes reports give WPos, as $10=0 does.
	Homing, Inches, WorkPositions bool
	// Restarts makes each new connection restart the board, as opening an Arduino's port does.
	Restarts bool
}

// grbl is an emulated GRBL 1.1 board. X and Y count in millimetres, and Z in degrees.
type grbl struct {
	options grblOptions
	motors  []*Motor

	lock sync.Mutex
	// zero is where each motor stands when the board reads 0.
	zero                   [3]float64
	locked, deaf, isHoming bool
	reports                int
	// unasked is sent before the next reply.
	unasked string
}

const grblBanner = "\r\nGrbl 1.1h ['$' for help]\r\n"

var (
	grblUnits      = [3]float64{0.001, 0.001, 1}
	grblWorkOffset = [3]float64{-12.5, 3, 0}
)

// newGRBL returns a board with three motors, which has been homed.
func newGRBL(o grblOptions, motors ...*Motor) *grbl { return &grbl{options: o, motors: motors} }

// Restart plays a dip in the power: the motors stop, and the board takes where they stand for zero.
func (g *grbl) Restart() {
	g.lock.Lock()
	defer g.lock.Unlock()
	stopAll(g.motors)
	for i, m := range g.motors {
		g.zero[i] = m.Position()
	}
	g.locked, g.deaf, g.isHoming, g.reports, g.unasked = g.options.Homing, false, false, 0, "\xf8"+grblBanner
}

// Serve answers on conn until that is closed.
func (g *grbl) Serve(conn io.ReadWriteCloser) error {
	if g.options.Restarts {
		g.Restart()
	}
	line := ""
	bytewise := func(data []byte, _ bool) (int, []byte, error) {
		if len(data) == 0 {
			return 0, nil, nil
		}
		return 1, data[:1], nil
	}
	return serveMessages(conn, &g.lock, bytewise, func(_ *wire, b string) []byte {
		reply := g.unasked
		g.unasked = ""
		switch {
		case b == "\x18":
			line, reply = "", reply+g.reset()
		case g.deaf || g.isHoming:
		case b == "?":
			reply += g.status()
		case b == "\x85" || b == "!":
			stopAll(g.motors)
		case b == "\r" || b == "\n":
			line, reply = "", reply+g.execute(conn, line)
		case b > " " && b < "\x7f":
			line += strings.ToUpper(b)
		}
		return []byte(reply)
	})
}

func (g *grbl) busy() bool {
	return slices.ContainsFunc(g.motors, func(m *Motor) bool { _, busy := m.state(); return busy })
}

func (g *grbl) reset() (reply string) {
	switch {
	case g.isHoming:
		g.locked, reply = true, "ALARM:6\r\n"
	case g.busy():
		g.locked, reply = true, "ALARM:3\r\n"
	}
	stopAll(g.motors)
	g.deaf, g.isHoming, g.reports = false, false, 0
	return reply + grblBanner
}

func (g *grbl) status() string {
	state := "Idle"
	if g.locked {
		state = "Alarm"
	} else if g.busy() {
		state = "Jog"
	}
	triple := func(millimetres [3]float64) string {
		if g.options.Inches {
			return fmt.Sprintf("%.4f,%.4f,%.4f", millimetres[0]/25.4, millimetres[1]/25.4, millimetres[2]/25.4)
		}
		return fmt.Sprintf("%.3f,%.3f,%.3f", millimetres[0], millimetres[1], millimetres[2])
	}
	var position [3]float64
	kind, offset := "MPos", ""
	for i, m := range g.motors {
		if position[i] = (m.Position() - g.zero[i]) / grblUnits[i]; g.options.WorkPositions {
			kind, position[i] = "WPos", position[i]-grblWorkOffset[i]
		}
	}
	if g.reports++; g.reports%10 == 0 {
		offset = "|WCO:" + triple(grblWorkOffset)
	}
	return fmt.Sprintf("<%s|%s:%s|FS:0,0%s>\r\n", state, kind, triple(position), offset)
}

func (g *grbl) execute(conn io.Writer, line string) string {
	const ok = "ok\r\n"
	refuse := func(code int) string { return fmt.Sprintf("error:%d\r\n", code) }
	jog := regexp.MustCompile(`^\$J=(G53)?G21G90([XYZ])(-?[\d.]+)F[\d.]+$`).FindStringSubmatch(line)
	switch {
	case line == "":
	case line == "$$":
		return fmt.Sprintf("$10=%d\r\n$13=%d\r\n$22=%d\r\n", digit(!g.options.WorkPositions), digit(g.options.Inches), digit(g.options.Homing)) + ok
	case line == "$I":
		return "[VER:1.1h.20190830:EMULATED]\r\n[OPT:V,15,128]\r\n" + ok
	case line == "$X":
		g.locked = false
	case line == "$H" && !g.options.Homing:
		return refuse(5)
	case line == "$H":
		g.isHoming = true
		go g.home(conn)
		return ""
	case jog == nil:
		return refuse(20)
	case g.locked:
		return refuse(8)
	default:
		i := int(jog[2][0] - 'X')
		target, _ := strconv.ParseFloat(jog[3], 64)
		if jog[1] == "" {
			target += grblWorkOffset[i]
		}
		g.motors[i].seek(g.zero[i] + target*grblUnits[i])
	}
	return ok
}

// home runs the motors to their switches and answers, unless a reset comes first.
func (g *grbl) home(conn io.Writer) {
	g.lock.Lock()
	for _, m := range g.motors {
		if g.isHoming {
			m.seek(0)
		}
	}
	for g.isHoming && slices.ContainsFunc(g.motors, func(m *Motor) bool { return !m.settled() }) {
		g.lock.Unlock()
		time.Sleep(10 * time.Millisecond)
		g.lock.Lock()
	}
	finished := g.isHoming
	if finished {
		g.zero, g.locked, g.isHoming = [3]float64{}, false, false
	}
	g.lock.Unlock()
	if finished {
		_, _ = io.WriteString(conn, "ok\r\n") // the client may have left
	}
}
