package datafile

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
)

// sphereTable has a 5° sphere in both polarizations for each frequency in turn.
func sphereTable(frequencies int) []byte {
	random := rand.New(rand.NewPCG(3, 4))
	text := []byte("frequency_hz,theta_deg,phi_deg,polarization,s21_re,s21_im\n")
	for k := range frequencies {
		for i := range 37 * 72 * 2 {
			text = fmt.Appendf(text, "%d,%d,%d,%s,%.6g,%.6g\n", 1e9+int64(k)*5e6, i/144*5, i/2%72*5, polarizations[1+i%2], random.NormFloat64()/300, random.NormFloat64()/300)
		}
	}
	return text
}

func benchmarkTables(b *testing.B, text []byte, files int) {
	path := filepath.Join(writeFiles(b, map[string]string{"a.csv": string(text)}), "a.csv")
	b.SetBytes(int64(files * len(text)))
	b.ReportAllocs()
	for b.Loop() {
		for range files {
			if _, err := ReadSweeps(path, Options{}); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func BenchmarkThreeExtrapolationTables(b *testing.B) { benchmarkTables(b, scanTable(395, 1601), 3) }

func BenchmarkSphereTable(b *testing.B) { benchmarkTables(b, sphereTable(201), 1) }
