package emulator

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// centimetre is a mast's unit, in metres.
const centimetre = 0.01

// newETS2090 is a tower. Until it is sent N2, it drops decimals as the real one does.
func newETS2090(motors ...*Motor) Server {
	tower, decimals := motors[0], 0
	return &lineServer{answer: func(words []string) string {
		position, busy := tower.state()
		switch words[0] {
		case "*IDN?":
			return "EMCO,2090-TWR EMULATED,0,REV 3.11\n"
		case "N1", "N2":
			decimals = digit(words[0] == "N2")
		case "CP?":
			return fmt.Sprintf("%.*f\n", decimals, position/centimetre)
		case "*OPC?":
			return fmt.Sprintln(digit(!busy))
		case "ST":
			tower.stop()
		case "SK":
			if target, ok := argument(words, 1, -999.9, 999.9); ok && decimals == 0 {
				tower.seek(math.Trunc(target) * centimetre)
			} else if ok {
				tower.seek(target * centimetre)
			}
		}
		return ""
	}}
}

// newEMCenter has a tower at 1A and a turntable at 1B. A jam ends the move, and sets the bit "motor not moving".
func newEMCenter(motors ...*Motor) Server {
	var registers [2]int
	return &lineServer{answer: func(words []string) string {
		device, command, _ := strings.Cut(words[0], ":")
		index := slices.Index([]string{"1A", "1B"}, device)
		if index < 0 {
			return "ERROR 20\n"
		}
		motor, unit, unitWord := motors[index], []float64{centimetre, 1}[index], []string{"CM", "DEGREES"}[index]
		if motor.strains() {
			motor.stop()
			registers[index] |= 1 << 2
		}
		position, busy := motor.state()
		switch target, fits := argument(words, 1, -999.9, 999.9); {
		case command == "*IDN?":
			return "ETS-Lindgren, EMControl 7006-001 EMULATED, 2.10.3\n"
		case command == "CP?":
			return fmt.Sprintf("%.1f %s\n", position/unit, unitWord)
		case command == "*OPC?":
			return fmt.Sprintln(digit(!busy))
		case command == "ERR?":
			register := registers[index]
			registers[index] = 0
			return fmt.Sprintln(register)
		case command == "ST":
			motor.stop()
		case command == "SK" && registers[index] != 0:
		case command == "SK" && fits:
			motor.seek(target * unit)
		default:
			return "ERROR 3\n"
		}
		return "OK\n"
	}}
}

// registers is the language that Maturo and Innco share. Its motors are a mast, a turntable and the mast's polarization.
type registers struct {
	motors []*Motor
	device int
	target float64
}

func (r *registers) unit(device int) (size float64, word string) {
	if device == 0 {
		return centimetre, "CM"
	}
	return 1, "DG"
}

func (r *registers) read(device int) (position float64, busy bool) {
	position, busy = r.motors[device].state()
	_, flipping := r.motors[2].state()
	size, _ := r.unit(device)
	return position / size, busy || device == 0 && flipping
}

// set carries out a command that is no query, and reports whether it was one.
func (r *registers) set(words []string) bool {
	size, unitWord := r.unit(r.device)
	value, fits := argument(words, 1, -999.9, 999.9)
	switch rest := strings.Join(words[min(2, len(words)):], " "); {
	case words[0] == "LD" && rest == "DV" && (words[1] == "0" || words[1] == "1"):
		r.device = int(value)
	case words[0] == "LD" && fits && strings.TrimSuffix(rest, " GO") == unitWord+" NP":
		r.target = value * size
	case words[0] == "PH" || words[0] == "PV":
		r.motors[2].seek(90 * float64(digit(words[0] == "PV")))
	case words[0] != "GO":
		return false
	}
	if words[len(words)-1] == "GO" {
		r.motors[r.device].seek(r.target)
	}
	return true
}

// newMaturo ends its replies in NUL, as the NCD does on its network port.
func newMaturo(motors ...*Motor) Server {
	r := &registers{motors: motors}
	return &lineServer{answer: func(words []string) string {
		position, busy := r.read(r.device)
		switch words[0] {
		case "*IDN?":
			return "Maturo,NCD_266 EMULATED\x00"
		case "CP":
			return fmt.Sprintf("%5.0f\x00", position)
		case "RP":
			return fmt.Sprintf("%.2f\x00", position)
		case "BU":
			return fmt.Sprintf("%d\x00", digit(busy))
		case "P?":
			return fmt.Sprintf("%d\x00", digit(motors[2].Position() > 45))
		case "ST":
			if motors[r.device].stop(); r.device == 0 {
				motors[2].stop()
			}
		default:
			if !r.set(words) {
				return "E - S\x00"
			}
		}
		return ""
	}}
}

func newInnco(motors ...*Motor) Server {
	r, names := &registers{motors: motors}, []string{"MA1", "DT1"}
	return &lineServer{answer: func(words []string) string {
		switch {
		case words[0] == "*IDN?":
			return "inncoCO3000/EMULATED/1.02.62\n"
		case words[0] == "*OPT?":
			return strings.Join(names, ",") + strings.Repeat(",0", 14) + "\n"
		case words[0] == "STATUS" && len(words) == 3 && slices.Contains(names, words[1]):
			device := slices.Index(names, words[1])
			position, busy := r.read(device)
			_, unitWord := r.unit(device)
			if angle := motors[2].Position(); device == 0 {
				unitWord += []string{", P-", ", PH", ", PV"}[digit(angle == 0)+2*digit(angle == 90)]
			}
			return fmt.Sprintf("%s, %d, %.1f %s\n", words[1], digit(busy), position, unitWord)
		case words[0] == "ST" || words[0] == "ES":
			// An air cylinder finishes its stroke.
			stopAll(motors[:2])
		case !r.set(words):
			return "E - S\n"
		case words[len(words)-1] == "DV":
			return fmt.Sprintln(r.device)
		}
		return "1\n"
	}}
}
