package methodtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
)

// Wire is a dipole for NEC, with its middle AlongM down the range and HeightM up.
type Wire struct {
	LengthM, RadiusM, AlongM, HeightM float64
	Vertical                          bool
}

// NEC has nec2c solve two dipoles between 50 Ω ports, and returns S21 at each
// frequency. Segments is odd. It skips the test where nec2c is absent.
func NEC(t testing.TB, tx, rx Wire, metal bool, segments int, startHz, stepHz float64, points int) []complex128 {
	t.Helper()
	program, err := exec.LookPath("nec2c")
	if err != nil {
		t.Skip("nec2c is not installed")
	}
	deck, middle := "CE\n", (segments+1)/2
	for i, w := range []Wire{tx, rx} {
		across, up := w.LengthM/2, 0.0
		if w.Vertical {
			across, up = up, across
		}
		deck += fmt.Sprintf("GW %d %d %g %.5f %.5f %g %.5f %.5f %g\n", i+1, segments, w.AlongM, -across, w.HeightM-up, w.AlongM, across, w.HeightM+up, w.RadiusM)
	}
	deck += map[bool]string{false: "GE 0\n", true: "GE 1\nGN 1\n"}[metal]
	deck += fmt.Sprintf("LD 4 1 %d %[1]d 50\nLD 4 2 %[1]d %[1]d 50\nPT 0 2 %[1]d %[1]d\nEX 0 1 %[1]d 0 1 0\n", middle)
	deck += fmt.Sprintf("FR 0 %d 0 0 %.8g %.8g\nXQ\nEN\n", points, startHz/1e6, stepHz/1e6)
	solve := exec.CommandContext(t.Context(), program, "-ideck", "-olisting")
	solve.Dir = filepath.Dir(Folder(t, "deck", deck))
	Must(solve.Output())(t)
	listing := Must(os.ReadFile(filepath.Join(solve.Dir, "listing")))(t)
	var s21 []complex128
	currents := regexp.MustCompile(fmt.Sprintf(`(?m)^ *%d +2(?: +\S+){4} +(\S+E\S+) +(\S+E\S+)`, segments+middle))
	for _, match := range currents.FindAllSubmatch(listing, -1) {
		// A source of 1 V sends a wave of ½ V, and the current leaves through 50 Ω.
		s21 = append(s21, -100*complex(Must(strconv.ParseFloat(string(match[1]), 64))(t), Must(strconv.ParseFloat(string(match[2]), 64))(t)))
	}
	if len(s21) != points {
		t.Fatalf("nec2c gave %d currents for %d frequencies", len(s21), points)
	}
	return s21
}
