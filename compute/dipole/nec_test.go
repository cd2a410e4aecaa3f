package dipole

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"antcal/compute/gain"
	"antcal/compute/network"
)

const necSegments = 41

// necDeck describes two dipoles to NEC-2, up to its frequency and excitation.
func necDeck(tx, rx Dipole, site Site) string {
	deck := "CE\n"
	for i, d := range []Dipole{tx, rx} {
		x, height, dy, dz := float64(i)*site.DistanceM, []float64{site.TxHeightM, site.RxHeightM}[i], d.LengthM/2, 0.0
		if site.Vertical {
			dy, dz = 0, dy
		}
		deck += fmt.Sprintf("GW %d %d %.6f %.6f %.6f %.6f %.6f %.6f %.7f\n", i+1, necSegments, x, -dy, height-dz, x, dy, height+dz, d.RadiusM)
	}
	if site.Metal {
		return deck + "GE 1\nGN 1\n"
	}
	return deck + "GE 0\n"
}

// necRun returns the currents that NEC-2 prints for the two middle segments, in the order of its solutions.
func necRun(t testing.TB, deck string) (currents []complex128) {
	t.Helper()
	if _, err := exec.LookPath("nec2c"); err != nil {
		t.Skip("nec2c is not installed")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in"), []byte(deck+"EN\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "nec2c", "-i", "in", "-o", "out")
	command.Dir = dir
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("nec2c: %v: %s", err, output)
	}
	output, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(output)) {
		cells := strings.Fields(line)
		if len(cells) != 10 || !strings.Contains(cells[6], "E") || cells[0] != "21" && cells[0] != "62" {
			continue
		}
		re, _ := strconv.ParseFloat(cells[6], 64)
		im, _ := strconv.ParseFloat(cells[7], 64)
		currents = append(currents, complex(re, im))
	}
	return currents
}

func necPair(t testing.TB, tx, rx Dipole, site Site, frequencyHz float64) TwoPort {
	t.Helper()
	y := necRun(t, necDeck(tx, rx, site)+fmt.Sprintf("FR 0 1 0 0 %.6f 0\nEX 0 1 21 0 1 0\nXQ\nEX 0 2 21 0 1 0\nXQ\n", frequencyHz/1e6))
	s, err := network.FromAdmittance([]complex128{y[0], y[2], y[1], y[3]}, gain.SystemOhms)
	if err != nil {
		t.Fatal(err)
	}
	return TwoPort{S11: s[0], S12: s[1], S21: s[2], S22: s[3]}
}

// randomPair draws dipoles of 0.03 λ to 1.2 λ and 150 to 3,000 radii. Its number picks the kind of site.
func randomPair(random *rand.Rand, number int) (tx, rx Dipole, site Site, frequencyHz float64) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	tx.LengthM = between(0.15, 3)
	tx.RadiusM = tx.LengthM / between(150, 3000)
	if rx = tx; number&4 != 0 {
		rx.LengthM *= between(0.7, 1)
	}
	site = Site{
		DistanceM: tx.LengthM * between(0.5, 10), TxHeightM: tx.LengthM * between(0.7, 5), RxHeightM: tx.LengthM * between(0.7, 5),
		Metal: number&1 != 0, Vertical: number&2 != 0,
	}
	return tx, rx, site, (0.03 + 1.17*random.Float64()) * gain.SpeedOfLight / tx.LengthM
}

func TestPairsAgreeWithNEC(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const cases = 64
	var meanDB, worstDB, worstDeg float64
	for number := range cases {
		tx, rx, site, f := randomPair(random, number)
		got, want := must(Pair(tx, rx, site, f))(t), necPair(t, tx, rx, site, f)
		missDB, missDeg := math.Abs(gain.AmplitudeDB(got.S21/want.S21)), math.Abs(cmplx.Phase(got.S21/want.S21))*180/math.Pi
		if missDB > 0.1 || missDeg > 1 || cmplx.Abs(got.S11-want.S11) > 0.02 || cmplx.Abs(got.S22-want.S22) > 0.02 {
			t.Errorf("%.3f dB %.2f° L/λ %.2f L/a %.0f %+v", gain.AmplitudeDB(got.S21/want.S21), missDeg, tx.LengthM*f/3e8, tx.LengthM/tx.RadiusM, site)
		}
		meanDB, worstDB, worstDeg = meanDB+missDB/cases, max(worstDB, missDB), max(worstDeg, missDeg)
	}
	t.Logf("S21 against nec2c: mean %.3f dB, largest %.3f dB and %.2f°", meanDB, worstDB, worstDeg)
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}
