package model

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

// lopsided is a power pattern, in closed form, that differs between left and right and between up and down.
func lopsided(ahead, right, down float64) float64 {
	return math.Exp(3*(ahead-1) + 0.4*right*right*right + 0.8*down*down*down)
}

// msiOf exports a table of lopsided, pointing ahead, at the directions that keep lets through.
func msiOf(t *testing.T, column string, ahead, down r3.Vec, keep func(thetaDeg, phiDeg int) bool) (string, error) {
	atDesk(t)
	table := "theta_deg,phi_deg,frequency_hz," + column + "\n"
	for thetaDeg := 0; thetaDeg <= 180; thetaDeg += 10 {
		for phiDeg := 0; phiDeg < 360; phiDeg += 10 {
			theta, phi := float64(thetaDeg)*math.Pi/180, float64(phiDeg)*math.Pi/180
			v := r3.Vec{X: math.Sin(theta) * math.Cos(phi), Y: math.Sin(theta) * math.Sin(phi), Z: math.Cos(theta)}
			if keep(thetaDeg, phiDeg) {
				table += fmt.Sprintf("%d,%d,1e9,%f\n", thetaDeg, phiDeg, 7+10*math.Log10(lopsided(r3.Dot(v, ahead), r3.Dot(v, r3.Cross(down, ahead)), r3.Dot(v, down))))
			}
		}
	}
	writeText(t, "p.csv", table)
	writeText(t, "p.toml", "method = 'pattern'\n[[data]]\nfile = 'p.csv'\n")
	s := opened(t)(Open("p.toml"))
	if _, err := s.Export(ExportOptions{Out: "p.msi"}); err != nil {
		return "", err
	}
	return exported(t, s, ExportOptions{Out: "p.msi", Force: true}), nil
}

func TestMSIRunsClockwiseAndDownwardFromTheBeam(t *testing.T) {
	all := func(_, _ int) bool { return true }
	x, y, z, nadir := r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}, r3.Vec{Z: -1}
	for name, c := range map[string]struct {
		ahead, down r3.Vec
		keep        func(thetaDeg, phiDeg int) bool
	}{
		"along y":      {y, nadir, all},
		"along z":      {z, x, all},
		"against z":    {nadir, x, all},
		"two cuts":     {r3.Vec{X: -1}, nadir, func(thetaDeg, phiDeg int) bool { return thetaDeg == 90 || phiDeg%180 == 0 }},
		"cuts along z": {z, x, func(_, phiDeg int) bool { return phiDeg%90 == 0 }},
	} {
		text, err := msiOf(t, "gain_dbi", c.ahead, c.down, c.keep)
		must(t, err)
		holdsAll(t, text, "FREQUENCY 1000\r\n", "GAIN 7.00 dBi\r\n")
		_, cuts, _ := strings.Cut(strings.Replace(text, "VERTICAL 360\r\n", "", 1), "HORIZONTAL 360\r\n")
		rows := strings.Split(strings.TrimSpace(cuts), "\r\n")
		if len(rows) != 720 {
			t.Fatalf("%s: %d rows", name, len(rows))
		}
		for i, row := range rows {
			var angleDeg, lossDB float64
			_, err := fmt.Sscan(row, &angleDeg, &lossDB)
			must(t, err)
			sin, cos := math.Sincos(angleDeg * math.Pi / 180)
			if want := -10 * math.Log10([]float64{lopsided(cos, sin, 0), lopsided(cos, 0, sin)}[i/360]); math.Abs(lossDB-want) > 0.05 || int(angleDeg) != i%360 {
				t.Fatalf("%s: row %d is %q, want %.2f", name, i, row, want)
			}
		}
	}
}

func TestMSIStatesNoGainThatItLacksAndFillsInNoHemisphere(t *testing.T) {
	ahead, down := r3.Vec{X: 1}, r3.Vec{Z: -1}
	for _, column := range []string{"s21_db", "power_dbm"} {
		text, err := msiOf(t, column, ahead, down, func(_, _ int) bool { return true })
		if must(t, err); strings.Contains(text, "GAIN") || !strings.Contains(text, "RELATIVE") {
			t.Errorf("%s: got %.200q", column, text)
		}
	}
	_, err := msiOf(t, "gain_dbi", ahead, down, func(thetaDeg, _ int) bool { return thetaDeg <= 100 })
	refused(t, err, "not measured")
	_, err = msiOf(t, "gain_dbi", ahead, down, func(thetaDeg, _ int) bool { return thetaDeg == 90 })
	refused(t, err, "lacks one")
}
