package emulator

import (
	"fmt"
	"strings"
)

// newRotctld answers as Hamlib's daemon does for its dummy rotator, but lets the elevation go all round.
func newRotctld(motors ...*Motor) Server {
	return &lineServer{answer: func(words []string) string {
		command, extended := strings.CutPrefix(words[0], "+")
		var echo, plain, labelled string
		code := 0
		switch command {
		case "p", `\get_pos`:
			azimuth, elevation := motors[0].Position(), motors[1].Position()
			echo, plain = "get_pos:", fmt.Sprintf("%.2f\n%.2f\n", azimuth, elevation)
			labelled = fmt.Sprintf("Azimuth: %.2f\nElevation: %.2f\n", azimuth, elevation)
		case "P", `\set_pos`:
			echo = "set_pos: " + strings.Join(words[1:], " ")
			azimuth, azimuthFits := argument(words, 1, -180, 450)
			elevation, elevationFits := argument(words, 2, -180, 360)
			if code = -1; azimuthFits && elevationFits {
				code = 0
				motors[0].seek(azimuth)
				motors[1].seek(elevation)
			}
		case "S", `\stop`:
			echo = "stop:"
			stopAll(motors)
		case "_", `\get_info`:
			echo, plain, labelled = "get_info:", "Emulated rotator\n", "Info: Emulated rotator\n"
		default:
			return ""
		}
		switch status := fmt.Sprintf("RPRT %d\n", code); {
		case extended:
			return echo + "\n" + labelled + status
		case plain == "":
			return status
		}
		return plain
	}}
}

// newGS232 takes the forms in which the A or the B model writes its two angles.
func newGS232(azimuthForm, elevationForm string, motors []*Motor) Server {
	return &lineServer{answer: func(words []string) string {
		command := strings.ToUpper(words[0])
		azimuth, elevation := fmt.Sprintf(azimuthForm, motors[0].Position()), fmt.Sprintf(elevationForm, motors[1].Position())
		numbers := append([]string{command[1:]}, words[1:]...)
		toAzimuth, azimuthFits := argument(numbers, 0, 0, 450)
		toElevation, elevationFits := argument(numbers, 1, 0, 180)
		switch {
		case command == "C":
			return azimuth + "\r\n"
		case command == "B":
			return strings.TrimSpace(elevation) + "\r\n"
		case command == "C2":
			return azimuth + elevation + "\r\n"
		case command == "S":
			stopAll(motors)
		case command[0] == 'M' && len(command) == 4 && azimuthFits:
			motors[0].seek(toAzimuth)
		case command[0] == 'W' && len(command) == 4 && azimuthFits && elevationFits:
			motors[0].seek(toAzimuth)
			motors[1].seek(toElevation)
		default:
			return "?>\r"
		}
		return "\r"
	}}
}
