package datafile

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const (
	twoPortRows = "1 0.1 0 0 0.2 -0.3 0 0 -0.4\n2 0.1 0 0 0.2 -0.3 0 0 -0.4\n"
	twoPort     = "# MHz S RI R 50\n" + twoPortRows
	version2    = "[Version] 2.1\n# MHz S RI R 50\n[Number of Ports] 2\n"
)

// twoPortSpellings all hold the network of twoPort.
var twoPortSpellings = map[string]string{
	"plain":                twoPort,
	"no blank after #":     "#MHz S RI R 50\n" + twoPortRows,
	"blanks before #":      "! ZVR\n  #  mhz  s  ri  r  50.0 \n" + twoPortRows,
	"items in any order":   "# R 50 RI MHz\n" + twoPortRows,
	"R without a value":    "# MHz S RI R\n" + twoPortRows,
	"R50":                  "# MHz S RI R50\n" + twoPortRows,
	"a resistance by port": "# MHz S RI R 50 50\n" + twoPortRows,
	"titles in the line":   "# MHz S RI R 50 freq S11 S12 S21 S22\n" + twoPortRows,
	"two option lines":     "# MHz S RI R 50\n# GHz S DB R 75\n" + twoPortRows,
	"mark and Latin-1":     "\ufeff! caf\xe9\n" + twoPort,
	"CR":                   strings.ReplaceAll(twoPort, "\n", "\r"),
	"decimal commas":       strings.ReplaceAll(twoPort, ".", ","),
	"continued lines":      "# MHz S RI\n1\t.1 0 0 .2 ! half\n -.3 0 0 -.4\n2 .1 0 0 .2\n-.3 0 0 -.4",
	"unsorted, repeated":   "# MHz S RI\n2 0.1 0 0 0.2 -0.3 0 0 -0.4\n" + twoPortRows,
	"noise":                twoPort + "1 .7 .64 69 .38\n3 2.7 .46 -33 .4\n",
	"defaults":             "#\n0.001 .1 0 .2 90 .3 180 .4 -90\n0.002 .1 360 .2 -270 .3 -180 .4 270\n",
	"version 2":            version2 + "[Two-Port Data Order] 21_12\n[Begin Information]\n7 x\n[End Information]\n[Network Data]\n" + twoPortRows + "[Noise Data]\n4 .7 .64 69 19\n[End]\n",
	"order 12_21":          version2 + "[Two-Port Data Order] 12_21\n[Reference]\n50\n50\n1 .1 0 -.3 0 0 .2 0 -.4\n2 .1 0 -.3 0 0 .2 0 -.4\n",
}

func TestEverySpellingOfATwoPortGivesTheSameSweep(t *testing.T) {
	for name, text := range twoPortSpellings {
		t.Run(name, func(t *testing.T) {
			s := oneSweep(t, "a.S2P", text, Options{})
			got := slices.Concat(s.S11, s.S21, s.S12, s.S22)
			if !slices.Equal(s.FrequencyHz, []float64{1e6, 2e6}) || !near(got, []complex128{.1, .1, .2i, .2i, -.3, -.3, -.4i, -.4i}) {
				t.Errorf("got %v at %v", got, s.FrequencyHz)
			}
		})
	}
	if s := oneSweep(t, "renamed.txt", twoPort, Options{}); s.S21[0] != .2i {
		t.Errorf("without an extension S21 is %v", s.S21)
	}
}

func TestEveryKindOfParameterIsConvertedTo50Ohm(t *testing.T) {
	// Each file describes a 150 Ω load, which reflects a half.
	for _, text := range []string{
		"# Hz S RI R 150\n1 0 0", "# Hz Z RI R 75\n1 2 0", "# Hz Y RI R 75\n1 0.5 0",
		"[Version] 2.0\n# Hz Z RI R 75\n[Number of Ports] 1\n1 150 0",
		"[Version] 2.0\n# Hz S RI R 75\n[Number of Ports] 1\n[Reference] 300\n1 -0.33333333333333333 0",
		"# Hz S RI\n1 0 0\n! Gamma 1 2\n! Port Impedance150\n! 0",
		"CITIFILE A.01.01\nVAR freq MAG 1\nDATA S[1,1] RI\nDATA PortZ[1] RI\nVAR_LIST_BEGIN\n1\nVAR_LIST_END\nBEGIN\n0,0\nEND\nBEGIN\n150,0\nEND",
	} {
		if s := oneSweep(t, "load.s1p", text, Options{}); !near(s.S11, []complex128{0.5}) || s.S21 != nil {
			t.Errorf("%q gives %v", text, s.S11)
		}
	}
}

func TestPortsPickFromALargerFile(t *testing.T) {
	const head = "[Version] 2.0\n# Hz S RI\n[Number of Ports] 3\n"
	for text, want := range map[string][]complex128{
		"# Hz S RI\n1 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0":     {33, 13, 31, 11},
		head + "[Matrix Format] Lower\n1 11 0\n21 0 22 0\n31 0 32 0 33 0": {33, 31, 31, 11},
		head + "[Matrix Format] Upper\n1 11 0 12 0 13 0\n22 0 23 0\n33 0": {33, 13, 13, 11},
	} {
		s := oneSweep(t, "a.s3p", text, Options{Ports: []int{3, 1}})
		if got := slices.Concat(s.S11, s.S21, s.S12, s.S22); !near(got, want) {
			t.Errorf("%q gives %v", text, got)
		}
		_, err := Sweeps("a.s3p", []byte(text), Options{})
		wantRefusal(t, err, 0, "ports = [1, 2]")
		_, err = Sweeps("a.s3p", []byte(text), Options{Ports: []int{1, 4}})
		wantRefusal(t, err, 0, "no port 4")
	}
}

func TestZerosForTheReverseDirectionMeanNotMeasured(t *testing.T) {
	const text = "# Hz S RI R 50\n1 .1 0 .2 0 0 0 0 0\n"
	if s := oneSweep(t, "a.s2p", text, Options{}); s.S12 != nil || s.S22 != nil || s.S21[0] != .2 || s.S11[0] != .1 {
		t.Errorf("got %+v", s.Trace)
	}
	_, err := ReadNetwork("a.s2p", []byte(text), Options{})
	wantRefusal(t, err, 0, "not measured")
	_, err = Sweeps("a.s2p", []byte(strings.Replace(text, "50", "75", 1)), Options{})
	wantRefusal(t, err, 0, "without S12 and S22")
}

func TestAFileDeclaresItsOwnOrigin(t *testing.T) {
	for comment, want := range map[string]string{
		"Computed, not measured": "computed", "SIMULATED bench": "simulated", "Exported from HFSS 14": "computed",
		"measured, not simulated": "", "Computer: lab 3": "", "Date: Mon Jul 31 16:08:40 CST 2017": "", "Fixture Simulator: Off": "",
	} {
		if got := oneSweep(t, "a.s2p", "! "+comment+"\n"+twoPort, Options{}).Declared; got != want {
			t.Errorf("%q declares %q", comment, got)
		}
	}
}

func TestAFaultyTouchstoneFileIsRefusedWithLineAndCause(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		words string
	}{
		{twoPortRows, 1, "no option line"},
		{"# MHs S RI\n" + twoPortRows, 1, `"mhs" is unknown`},
		{"# MHz H RI\n" + twoPortRows, 1, "H-parameters"},
		{"# MHz S RI R (50+50j)\n" + twoPortRows, 1, "complex"},
		{"# MHz S RI R 0\n" + twoPortRows, 0, "must be positive"},
		{"# MHz S MA\n1 -30 0 -30 0 -30 0 -30 0", 2, "negative"},
		{"# MHz S RI\n", 0, "no network data"},
		{twoPort + "3 0 0 nan 0 0 0 0 0", 4, "missing reading"},
		{twoPort + "3 0 0 9.91e37 0 0 0 0 0", 4, "overload"},
		{twoPort + "3 0 0 1.2.3 0 0 0 0 0", 4, `"1.2.3" is not a number`},
		{twoPort + "3 0 0 1", 4, "cut short"},
		{twoPort + "3 0 0 1 0 0 0\n4 0 0 1 0 0 0 0 0", 4, "has 7 numbers"},
		{twoPort + "2 0 0 1 0 0 0 0 0", 4, "2 MHz appears a second time"},
		{twoPort + "1 .7 .64 69 .38\n3 0 0 1 0 0 0 0 0", 5, "noise"},
		{twoPort + "# GHz S DB\n3 0 0 1 0 0 0 0 0", 4, "second option line"},
		{"# MHz S RI\n1 .1 .1\n2 .1 .1\n3 .1 .1\n", 2, "extension"},
		{version2 + twoPortRows, 4, "[Two-Port Data Order] is missing"},
		{version2 + "[Two-Port Data Order] 21_12\n[Number of Frequencies] 3\n" + twoPortRows, 0, "says 3"},
		{version2 + "[Mixed-Mode Order] D1,2 C1,2\n", 4, "mixed-mode"},
		{"[Version] 2.0\n# Hz S RI\n[Number of Ports] 99999\n1 0 0", 4, "limit of 64"},
	} {
		_, err := Sweeps("a.s2p", []byte(c.text), Options{})
		wantRefusal(t, err, c.line, c.words)
	}
}

func TestTouchstoneRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ports := rapid.IntRange(1, 5).Draw(t, "ports")
		format := rapid.SampledFrom([]string{"RI", "MA", "DB"}).Draw(t, "format")
		text := "# kHz S " + format + " R 50\n"
		want := make([][]complex128, rapid.IntRange(1, 4).Draw(t, "points"))
		for k := range want {
			text += fmt.Sprint(k + 1)
			for i := range ports * ports {
				size, deg := rapid.Float64Range(1e-6, 2).Draw(t, "size"), rapid.Float64Range(-720, 720).Draw(t, "deg")
				v := cmplx.Rect(size, deg*math.Pi/180)
				want[k] = append(want[k], v)
				pair := map[string][2]float64{"RI": {real(v), imag(v)}, "MA": {size, deg}, "DB": {20 * math.Log10(size), deg}}[format]
				if text += fmt.Sprintf(" %v %v", pair[0], pair[1]); ports > 2 && (i%ports == 3 || i%ports == ports-1) {
					text += "\n"
				}
			}
			if text += "\n"; ports == 2 {
				want[k][1], want[k][2] = want[k][2], want[k][1]
			}
		}
		n, err := ReadNetwork(fmt.Sprintf("a.s%dp", ports), []byte(text), Options{})
		if err != nil || n.Ports != ports || n.FrequencyHz[0] != 1000 || !slices.EqualFunc(n.S, want, near) {
			t.Fatalf("got %v, %v from\n%s", n, err, text)
		}
	})
}
