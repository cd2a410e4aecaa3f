package datafile

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"antcal/model/internal/sweep"
	"antcal/model/result"
)

const gainTable = "frequency_hz,gain_dbi\n1001000000,7.25\n2000000000,-8.5\n"

func inUTF16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

// gainSpellings all hold the values of gainTable.
var gainSpellings = map[string]string{
	"plain":             gainTable,
	"mark and CR LF":    "\ufeff" + strings.ReplaceAll(gainTable, "\n", "\r\n"),
	"CR":                strings.ReplaceAll(gainTable, "\n", "\r"),
	"UTF-16":            inUTF16(gainTable, unicode.LittleEndian, unicode.UseBOM),
	"UTF-16, no mark":   inUTF16(gainTable, unicode.BigEndian, unicode.IgnoreBOM),
	"code page":         "Fr\xe9quence (MHz);Gain (dBi);Temp \xb0C\n1001;7,25;21\n2000;-8,5;22",
	"grouped points":    "sep=;\nFreq/Hz;Gain dBi;\n1.001.000.000;7,25;\n2.000.000.000;-8,5;\n",
	"grouped commas":    "Freq in MHz,Gain [dBi]\n\"1,001\",7.25\n\"2,000\",\u22128.5\n",
	"three decimals":    "f_GHz;G_dBi\n1,001;7,250\n2;-8,500",
	"comma in GHz":      "f_GHz;G_dBi\n1,001;725e-2\n2;-85e-1",
	"quoted commas":     "\"f (GHz)\",\"G (dBi)\"\n\"1,001\",\"7,25\"\n\"2\",\"-8,5\"\n",
	"blanks":            "Gain against frequency\n2024 calibration\n\nFreq (MHz)  Antenna Gain (dBi)\n-----  ----\n 1001   7.25 \n 2000  -8.5\nEnd of 2 rows\n",
	"blanks, commas":    "Freq MHz  Gain dBi\n1001 7,25\n2000 -8,5\n",
	"tabs, reordered":   "GAIN_DBI\tNote\tFREQUENCY_GHZ\n-8.5\t\t2\n\t\t\n7.25\tit's 5\" long\t1.001\n",
	"comments":          "# lab\n% x\nFreq (kHz), Gain (dBi)\n1001000, 7.25 # first\n! gap\n,\n2000000, -8.5\n\x1a",
	"commented title":   "# frequency_ghz gain_dbi\n1.001000000000000000e+00 7.25\n2e0 -8.5\n",
	"row of units":      "Frequency,Gain\nMHz,dBd\n1001,5.1\n2000,-10.65\n",
	"some units below":  "Freq (MHz),Gain,Note\n,dBd,\n1001,5.1,\n2000,-10.65,\n",
	"comment as header": "f_MHz,G_dBi\n1001,7.25\n# Freq (MHz),Gain (dBi)\n2000,-8.5\n",
	"numbered rows":     "No.,f_MHz,G_dBi\n'#1,1001,7.25\n# 2,1500,0\n3,2000,-8.5\n",
	"units twice":       "frequency_mhz,gain_dbi\nMHz,dBi\n1001,7.25\n2000,-8.5\n",
	"units in cells":    "Frequency,Gain\n1001 MHz,7.25 dBi\n2 GHz,-8.5 dBi\n",
	"units alone":       "MHz,dBi\n1001,7.25\n2000,-8.5\n",
	"joined files":      "f_MHz,G_dBi\n1001,7.25\nf_MHz,G_dBi\n1001,7.25\n2000,-8.5\n",
	"note of 2 lines":   "f_MHz,Note,G_dBi\n1001,\"a, b\nc\",7.25\n2000,,-8.5\n",
	"bars":              "| Freq (MHz) | Gain (dBi) |\n|---|---|\n| 1001 | 7.25 |\n| 2000 | -8.5 |\n",
	"FUNIT":             "FUNIT: MHz\nUNIT: dBi\n1001.00 7.25 7 7.5\n2000.00 -8.5 -9 -8\n",
}

func wantGains(t *testing.T, c sweep.Certificate, err error) {
	t.Helper()
	if err != nil || !slices.Equal(c.FrequencyHz, []float64{1001e6, 2e9}) || math.Abs(c.GainDBi[0]-7.25)+math.Abs(c.GainDBi[1]+8.5) > 1e-12 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestEverySpellingOfATableGivesTheSameValues(t *testing.T) {
	for name, text := range gainSpellings {
		t.Run(name, func(t *testing.T) {
			c, err := Certificate("a.csv", []byte(text), Options{})
			wantGains(t, c, err)
		})
	}
}

func TestWhatIsAmbiguousNamesTheKeyThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		text    string
		line    int
		key     string
		settled Options
	}{
		{"Frequency,Gain (dBi)\n1001,7.25\n2000,-8.5", 1, "frequency_unit", Options{FrequencyUnit: "MHz"}},
		{"f_MHz,Distance,G_dBi\n1001,3,7.25\n2000,3,-8.5", 1, "length_unit", Options{LengthUnit: "m"}},
		{"Horn 7\n1001,1,7.25\n2000,1,-8.5", 2, "columns", Options{Columns: []string{"frequency_mhz", "-", "gain_dbi"}}},
		{"1,001 7,25\n2,0 -8,5", 1, "columns", Options{Columns: []string{"frequency_ghz", "gain_dbi"}}},
		{"x,y\n1001,7.25\n2000,-8.5", 1, "columns", Options{Columns: []string{"frequency_mhz", "gain_dbi"}}},
		{"f_MHz,Gain\n1001,7.25\n2000,-8.5", 1, "columns", Options{Columns: []string{"frequency_mhz", "gain_dbi"}}},
		{"f_MHz,G_dBi,Gain dBi\n1001,0,7.25\n2000,0,-8.5", 1, "columns", Options{Columns: []string{"f_MHz", "-", "G_dBi"}}},
		{"f_MHz;G_dBi\n1,001;725e-2\n2000;-85e-1", 2, "decimal", Options{Decimal: "point"}},
		{"f_MHz,U (dB),Gain\n1001,1,7.25\n2000,1,-8.5", 1, "columns", Options{Columns: []string{"f_MHz", "-", "G_dBi"}}},
		{"antenna,f_MHz,G_dBi\na,1001,0\n'-b,1001,7.25\n'-b,2000,-8.5", 0, "antenna", Options{Antenna: "-b"}},
	} {
		_, err := Certificate("a.csv", []byte(c.text), Options{})
		wantRefusal(t, err, c.line, c.key)
		certificate, err := Certificate("a.csv", []byte(c.text), c.settled)
		wantGains(t, certificate, err)
	}
}

func TestAFaultyTableIsRefusedWithLineAndCause(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		words string
	}{
		{"", 0, "empty"},
		{"\x7fELF\x02\x01\x00\x00\x01", 0, "binary"},
		{"frequency_hz,gain_dbi\n", 1, "no rows"},
		{"frequency_hz,gain_dbi\n1e9x,1\n2e9,1\n", 2, `"1e9x" is not a number`},
		{"frequency_hz,gain_dbi\nabc,1\n2e9,1\n", 2, `"abc" is not a number`},
		{"frequency_hz,gain_dbi\nMHz,dBi\n1,1\n", 1, "other unit"},
		{"frequency_hz,gain_dbi\nabc,1\n2e9,1\n" + gainTable, 2, "not a number"},
		{"5e8,1\n" + gainTable, 1, "above the header"},
		{"FUNIT: MHz\nUNIT: dBi\n1OO,7.5\n200,8.5\n", 3, "not a number"},
		{"f_Hz,G_dBi\n1,\"7,25\"\n2,5,7\n", 3, "3 cells"},
		{gainTable + "3e9,NaN", 4, "missing reading"},
		{gainTable + "3e9,9.91E+37\n", 4, "overload"},
		{gainTable + "#N/A,1\n", 4, "not a number"},
		{gainTable + "3e9,\n", 4, "no value"},
		{gainTable + "3e9", 4, "1 cells"},
		{gainTable + "3e9,7,25\n", 4, "semicolons"},
		{gainTable + "-3e9,7\n", 4, "negative"},
		{gainTable + "1001000000,7\n", 4, "second time"},
		{gainTable + "Vertical\n3e9,7\n", 4, "between the rows"},
		{gainTable + "3e9,\x1b[2J\n", 4, `"?[2J"`},
		{"f_Hz;G_dBi\n1;7,25\n2;7.250\n", 3, "decimal mark"},
		{"f_GHz;G_dBi\n1;7,25\n1.125;7,5\n", 3, "decimal mark"},
		{"f_Hz;d_m;G_dBi\n1;1;7,25\n2;1.125;7,5\n", 3, "decimal mark"},
		{"frequency_hz,gain_dbi,status\n1e9,7,partial\n", 0, "partial run"},
		{"f_Hz,G_dBi,note\n1,7,\"open\n2,x,shut\"\n", 3, "not a number"},
		{"f_Hz,theta_deg,G_dBi\n1,0,1\n1,10,1\n", 0, "more places"},
		{"No.,f_MHz,G_dBi\n#1,900,3\n2,1000,4\n", 2, "a row or a comment"},
		{"antenna,f_MHz,G_dBi\na,900,3\n\"#2\",1000,4\n", 3, "a row or a comment"},
		{"f_MHz,G_dBi\n900,3\n# f_GHz,G_dBi\n1,4\n", 3, "keep one table"},
		{"f_MHz,G_dBi\n900,3\n# f_MHz,AF (dB/m)\n1000,24\n", 3, "keep one table"},
		{"f_MHz,AF (dB)\nMHz,dB(S/m)\n1,-30\n", 1, "other unit"},
		{gainTable + "3e9,45353\n", 0, "beyond any reading"},
		{gainTable + "3e9,-9999\n", 0, "beyond any reading"},
		{"f_Hz,G_dBi,U (dB),k\n1,1,1,0\n", 0, "coverage factor"},
		{"# PARTIAL AF in dB/m from antcal\n" + gainTable, 0, "partial run"},
		{"f_Hz,s21_db\n1,0\n", 0, "no column of gain"},
		{"f_Hz,G_dBi,U (dB)\n1,1,-1\n", 0, "uncertainty is negative"},
		{gainTable + strings.Repeat("9", 2*blockBytes), 4, "longer than the limit"},
	} {
		_, err := Certificate("a.csv", []byte(c.text), Options{})
		wantRefusal(t, err, c.line, c.words)
	}
	_, err := Certificate("a.csv", []byte(gainTable), Options{FrequencyUnit: "MHz"})
	wantRefusal(t, err, 1, "contradicts")
}

func TestOurOwnResultsServeAsCertificates(t *testing.T) {
	const result = "antenna,frequency_hz,gain_dbi,af_db_per_m,af_phase_deg,af_h_db_s_per_m,uncertainty_db,origin\n" +
		"a,1000,1,2,3,4,,simulated\nb,1000,5,6,,8,0.5,simulated\n"
	got, err := Certificate("r.csv", []byte(result), Options{Antenna: "b"})
	want := sweep.Certificate{
		FrequencyHz: []float64{1000}, GainDBi: []float64{5}, FactorDBPerM: []float64{6}, UncertaintyDB: []float64{0.5},
		Source: "r.csv", Declared: "simulated",
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTitlesAreKnownAsPeopleWriteThem(t *testing.T) {
	for title, key := range map[string]string{
		"AF [dB/m]": "af_db_per_m", "Antenna Factor dB(1/m)": "af_db_per_m", "dB/m": "af_db_per_m", "dBm": "-",
		"Distance (cm)": "distance_m", "θ [°]": "theta_deg", "Field (dBµV/m)": "field_dbuv_per_m", "Level (dBµV)": "voltage_dbuv",
		"Level (dBm)": "power_dbm", "Uncertainty (k=2) dB": "uncertainty_db", "Gain error (dB)": "-", "gain_matched_dbi": "-",
		"S21 Log Mag(dB)": "s21_db", "|S21| [dB]": "s21_db", "re:Trc1_S21": "s21_re", "dbTrc2_S11": "s11_db", "Im(S12)": "s12_im", "S21 Delay(s)": "-",
	} {
		if got := recognize(title).key(); got != key {
			t.Errorf("%q is taken as %s", title, got)
		}
	}
}

func TestAMagnitudeWithoutPhaseIsScalar(t *testing.T) {
	if s := oneSweep(t, "a.csv", "f_Hz,s21_db\n1,-20\n", Options{}); !s.Scalar || !near(s.S21, []complex128{0.1}) {
		t.Errorf("got %+v", s.Trace)
	}
	if s := oneSweep(t, "a.csv", "f_Hz,s21_db,Phase (°)\n1,-20,90\n", Options{}); s.Scalar || !near(s.S21, []complex128{0.1i}) {
		t.Errorf("got %+v", s.Trace)
	}
}

func TestRowsInAnyOrderRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", "  "}).Draw(t, "separator")
		commas := separator != "," && rapid.Bool().Draw(t, "commas")
		order := rapid.Permutation([]int{0, 1, 2, 3}).Draw(t, "columns")
		line := func(cells ...string) string { return strings.Join(pick(cells, order), separator) }
		want := map[[2]float64]complex128{}
		var rows []string
		for cm := range rapid.IntRange(1, 4).Draw(t, "distances") {
			for _, mhz := range rapid.SliceOfNDistinct(rapid.IntRange(1, 6), 1, 5, rapid.ID).Draw(t, "MHz") {
				v := complex(rapid.Float64Range(-2, 2).Draw(t, "re"), rapid.Float64Range(-2, 2).Draw(t, "im"))
				want[[2]float64{float64(cm) / 100, float64(mhz) * 1e6}] = v
				row := line(fmt.Sprint(cm), fmt.Sprintf("%d.0", mhz), fmt.Sprint(real(v)), fmt.Sprint(imag(v)))
				if commas {
					row = strings.ReplaceAll(row, ".", ",")
				}
				rows = append(rows, row)
			}
		}
		rows = append([]string{line("Distance (cm)", "Freq [MHz]", "S21 re", "S21 im")}, rapid.Permutation(rows).Draw(t, "rows")...)
		sweeps, err := Sweeps("a.txt", []byte(strings.Join(rows, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "end"))), Options{})
		got := map[[2]float64]complex128{}
		for _, s := range sweeps {
			for k, hz := range s.FrequencyHz {
				if got[[2]float64{s.DistanceM, hz}] = s.S21[k]; k > 0 && hz <= s.FrequencyHz[k-1] {
					t.Fatalf("frequencies %v", s.FrequencyHz)
				}
			}
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

// scanTable has a sweep at each distance, one after the other, with six digits as in the computed ranges.
func scanTable(distances, frequencies int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	text := []byte("distance_m,frequency_hz,s21_re,s21_im\n")
	for d := range distances {
		for k := range frequencies {
			text = fmt.Appendf(text, "%g,%d,%.6g,%.6g\n", float64(20+d)/100, 1e9+int64(k)*3125000, random.NormFloat64()/50, random.NormFloat64()/50)
		}
	}
	return text
}

func TestALongTableDoesNotDependOnTheNumberOfCores(t *testing.T) {
	text := scanTable(100, 301)
	faulty := slices.Concat(text, []byte("9,1,x,0\n"), text)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results [][]sweep.Sweep
	for _, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		sweeps, err := Sweeps("a.csv", text, Options{})
		if err != nil || len(sweeps) != 100 || len(sweeps[99].S21) != 301 {
			t.Fatalf("%d sweeps, %v", len(sweeps), err)
		}
		results = append(results, sweeps)
		_, err = Sweeps("a.csv", faulty, Options{})
		wantRefusal(t, err, 100*301+2, "not a number")
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error("the results differ")
	}
	if n := testing.AllocsPerRun(1, func() { _, _ = Sweeps("a.csv", text, Options{}) }); n > 100*301/10 {
		t.Errorf("%v allocations for %d rows", n, 100*301)
	}
}

func TestAnUncertaintyIsRestatedByTheCoverageThatItsTableGives(t *testing.T) {
	for columns, want := range map[string]float64{
		"U (dB)\n1,1,0.3": 0.3, "U (dB/m) k=2\n1,1,0.3": 0.3, "U (k=1) dBi\n1,1,0.3": 0.6, "U (dB),k\n1,1,0.3,1": 0.6,
		"U (dB),Coverage factor\n1,1,0.3,2.6": 0.3, "Std. uncertainty (dB)\n1,1,0.3": 0.6, "u_c (dB),U (dB)\n1,1,0.1,0.3": 0.3,
	} {
		c, err := Certificate("a.csv", []byte("f_Hz,G_dBi,"+columns), Options{})
		if err != nil || !slices.Equal(c.UncertaintyDB, []float64{want}) {
			t.Errorf("%q gives %v, %v", columns, c.UncertaintyDB, err)
		}
	}
}

func TestAnyAntennasNameComesBackFromOurOwnTable(t *testing.T) {
	for _, name := range []string{"#1", "!a", "%a", "//a", `"#a"`, "=a", "'=a", "'a", "-", "0412", "a, b", "a; b # c", "Ω<&>"} {
		r := result.Result{Curves: []result.Curve{{Antenna: name, FrequencyHz: []float64{1e9}}, {Antenna: "other", FrequencyHz: []float64{1e9}}}}
		r.Curves[0].Add(result.Gain, []float64{7})
		r.Curves[1].Add(result.Gain, []float64{9})
		var table bytes.Buffer
		if err := r.Write(&table, "csv"); err != nil {
			t.Fatal(err)
		}
		if c, err := Certificate("a.csv", table.Bytes(), Options{Antenna: name}); err != nil || c.GainDBi[0] != 7 {
			t.Errorf("%q gives %v, %v", name, c.GainDBi, err)
		}
	}
}
