package emulator

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"antcal/instruments/connect"
)

// Positioner is one emulated motion controller.
type Positioner struct {
	Name      string
	Transport Transport
	// Axes opens each of its motors, once an address is filled in.
	Axes []connect.AxisOptions
	// New takes a motor for each of Axes.
	New func(motors ...*Motor) Server
}

// Positioners lists every emulator of a motion controller.
func Positioners() []Positioner {
	axis := func(driver, channel string, linear bool) connect.AxisOptions {
		return connect.AxisOptions{Options: connect.Options{Driver: driver}, Channel: channel, Linear: linear}
	}
	rotator := func(driver string) []connect.AxisOptions {
		return []connect.AxisOptions{axis(driver, "azimuth", false), axis(driver, "elevation", false)}
	}
	grblAxes := []connect.AxisOptions{axis("grbl", "X", true), axis("grbl", "Y", true), axis("grbl", "Z", false)}
	generic := axis("generic", "", false)
	generic.Commands = connect.Commands{
		Move: "GOTO {position}", Decimals: 2, Position: "WHERE", PositionReply: `AT (\S+)`,
		Busy: "MOVING", Stop: "HALT", Home: "GOTO 0", Acknowledgement: "DONE",
	}
	return []Positioner{
		{"grbl", Serial, grblAxes, func(m ...*Motor) Server { return newGRBL(grblOptions{Homing: true}, m...) }},
		{"rotctld", Socket, rotator("rotctld"), newRotctld},
		{"gs232a", Serial, rotator("gs232"), func(m ...*Motor) Server { return newGS232("+0%03.0f", "+0%03.0f", m) }},
		{"gs232b", Serial, rotator("gs232"), func(m ...*Motor) Server { return newGS232("AZ=%03.0f", "  EL=%03.0f", m) }},
		{"ets-2090", PrologixEthernet, []connect.AxisOptions{axis("ets-2090", "", true)}, newETS2090},
		{"emcenter", Serial, []connect.AxisOptions{axis("emcenter", "1A", true), axis("emcenter", "1B", false)}, newEMCenter},
		{"maturo", Socket, []connect.AxisOptions{axis("maturo", "0", true), axis("maturo", "1", false), axis("maturo", "0/polarization", false)}, newMaturo},
		{"innco", Socket, []connect.AxisOptions{axis("innco", "MA1", true), axis("innco", "DT1", false), axis("innco", "MA1/polarization", false)}, newInnco},
		{"generic", Socket, []connect.AxisOptions{generic}, newGeneric},
	}
}

// lineServer is a controller that answers each line, which is given to it in words.
type lineServer struct {
	lock   sync.Mutex
	answer func(words []string) string
}

func (s *lineServer) Serve(conn io.ReadWriteCloser) error {
	split := func(data []byte, _ bool) (int, []byte, error) {
		end := bytes.IndexAny(data, "\r\n")
		if end < 0 {
			return 0, nil, nil
		}
		return end + 1, data[:end], nil
	}
	return serveMessages(conn, &s.lock, split, func(_ *wire, line string) []byte {
		if words := strings.Fields(line); len(words) > 0 {
			return []byte(s.answer(words))
		}
		return nil
	})
}

// argument returns a word as a number, if it is there and lies within bounds.
func argument(words []string, index int, lowest, highest float64) (float64, bool) {
	if index >= len(words) {
		return 0, false
	}
	value, err := strconv.ParseFloat(words[index], 64)
	return value, err == nil && value >= lowest && value <= highest
}

func digit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func stopAll(motors []*Motor) {
	for _, m := range motors {
		m.stop()
	}
}

// newGeneric speaks no maker's language. It shows the generic driver at work.
func newGeneric(motors ...*Motor) Server {
	return &lineServer{answer: func(words []string) string {
		position, busy := motors[0].state()
		switch target, ok := argument(words, 1, -720, 720); {
		case words[0] == "WHERE":
			return fmt.Sprintf("AT %.2f\n", position)
		case words[0] == "MOVING":
			return fmt.Sprintln(digit(busy))
		case words[0] == "HALT":
			motors[0].stop()
		case words[0] == "GOTO" && ok:
			motors[0].seek(target)
		default:
			return "WHAT\n"
		}
		return "DONE\n"
	}}
}
