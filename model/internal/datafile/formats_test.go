package datafile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"antcal/instruments"
	"antcal/model/internal/sweep"
)

const (
	pnaBlock  = "BEGIN CH1_DATA\r\nFreq(Hz),\"A,1\"(REAL),S21 Phase(\xb0),S21 Log Mag(dB)\r\n1000,5,90,-20\r\n2000,5,180,-40\r\nEND\r\n"
	pnaExport = "!CSV A.01.01\r\n!Maker,Model,1,A.1\r\n\r\n" + pnaBlock
	citiHead  = "CITIFILE A.01.00\n#NA VERSION X\nNAME DATA\nVAR FREQ MAG 2\nDATA S[2,1] RI\n"
	citiList  = "SEG_LIST_BEGIN\nSEG 1000 2000 2\nSEG_LIST_END\n"
	citiData  = "BEGIN\n0,1E-1\n-0.01, 0\nEND\n"
)

func fieldFox(unit, rows string) string {
	return "! FILETYPE CSV\n! CORRECTION1 OFF\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT " + unit + "\nBEGIN\n" + rows + "END\n"
}

// exports all hold S21 = 0.1j at 1 kHz and −0.01 at 2 kHz.
var exports = map[string]string{
	"PNA":             pnaExport,
	"ZVA":             "freq;reTrc1_S21;imTrc1_S21;\n1000;0;0.1;\n2000;-0.01;0;\n",
	"ZNB":             "# Version 1.00\n#\nfreq[Hz];db:Trc1_S21;ang:Trc1_S21;\n1,0E+003;-20,0;90,0;\n2,0E+003;-40,0;180,0;\n",
	"Copper Mountain": "!Maker, Model\n!01.02.2020 10:00\n! Stimulus(Hz), S21(dB), S21(deg)\n+1.0E+03, -2.0E+01, 90\n+2.0E+03, -4.0E+01, 180\n",
	"CITI":            citiHead + citiList + citiData,
	"CITI, polar": "CITIFILE A.01.01\nNAME x\nVAR Vdc MAG 1\nVAR freq MAG 2\nDATA S[2,1] DBANGLE\nVAR_LIST_BEGIN\n5\nVAR_LIST_END\n" +
		"VAR_LIST_BEGIN\n1000\n2000\nVAR_LIST_END\nBEGIN\n-20,90\n-40,180\nEND\nCITIFILE A.01.01\nNAME CAL_SET\n",
}

func wantExported(t *testing.T, s sweep.Sweep) {
	t.Helper()
	if s.Scalar || !slices.Equal(s.FrequencyHz, []float64{1000, 2000}) || !near(s.S21, []complex128{0.1i, -0.01}) {
		t.Errorf("got %+v", s.Trace)
	}
}

func TestAnalyzersExportsGiveTheSameSweep(t *testing.T) {
	for name, text := range exports {
		t.Run(name, func(t *testing.T) { wantExported(t, oneSweep(t, "a.csv", text, Options{})) })
	}
	wantExported(t, oneSweep(t, "a.csv", "!CSV A.01.01\nBEGIN CH2_DATA\nFreq(Hz),S11(DB)\n1,1\nEND\n"+pnaBlock, Options{Sheet: "ch1_data"}))
	wantExported(t, oneSweep(t, "a.csv", "Freq(Hz),S31(REAL),S31(IMAG)\n1000,0,.1\n2000,-.01,0", Options{Ports: []int{1, 3}}))
	wantExported(t, oneSweep(t, "a.csv", "\"# Channel 1\"\nFrequency, Formatted Data, Formatted Data\n1000, 0, .1\n2000, -.01, 0", Options{Columns: []string{"frequency_hz", "s21_re", "s21_im"}}))
	if s := oneSweep(t, "a.csv", "! Stimulus(Hz), S21(dB)\n1000, -20, 0\n", Options{}); !s.Scalar || !near(s.S21, []complex128{0.1}) {
		t.Errorf("a scalar display gives %+v", s.Trace)
	}
}

func TestReceiversTablesAreRead(t *testing.T) {
	trace := "Type;ESX;\nStart;1000;Hz\nTrace 1:;;\nx-Unit;Hz;\ny-Unit;dBm;\nValues;2;\n1000;-30,5;\n2000;-31,5;\nTrace 2:;;\nTrace Mode;BLANK;\n"
	if s := oneSweep(t, "a.dat", trace, Options{}); !slices.Equal(s.PowerDBm, []float64{-30.5, -31.5}) {
		t.Errorf("got %+v", s)
	}
	correction := "Amplitude Correction\n\"horn\"\n\n\n\nFrequency Unit,MHz\nAntenna Unit,dBuV/m\nDATA\n100,12.5\n"
	if c, err := Certificate("a.csv", []byte(correction), Options{}); err != nil || c.FrequencyHz[0] != 1e8 || c.FactorDBPerM[0] != 12.5 {
		t.Errorf("got %+v, %v", c, err)
	}
	transducer := []byte("sep=;\nType;RS_TransducerFactor;\nFileFormatVersion;1.00;\nYAxisUnit;LEVEL_DB\nNoOfPoints;1\n100000000;12.50\n")
	_, err := Certificate("a.csv", transducer, Options{})
	wantRefusal(t, err, 0, "columns")
	if c, err := Certificate("a.csv", transducer, Options{Columns: []string{"frequency_hz", "af_db_per_m"}}); err != nil || c.FactorDBPerM[0] != 12.5 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestATransducerTableThatSaysSoIsAnAntennaFactor(t *testing.T) {
	table := "sep=;\nType;RS_TransducerFactor;\nComment;AF in dB/m of a horn\nYAxisUnit;LEVEL_DB\nNoOfPoints;1\n100000000;12.50\n"
	if c, err := Certificate("a.csv", []byte(table), Options{}); err != nil || c.FactorDBPerM[0] != 12.5 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestAFolderWithOneUncorrectedSweepIsUncorrected(t *testing.T) {
	folder := writeFiles(t, map[string]string{"1m.s2p": "! Correction: off\n" + twoPort, "2m.s2p": "! Correction: on\n" + twoPort})
	if sweeps, err := ReadSweeps(folder, Options{}); err != nil || sweeps[1].Correction != instruments.CorrectionOff {
		t.Errorf("got %+v, %v", sweeps, err)
	}
}

func TestAFaultyExportIsRefused(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		words string
	}{
		{strings.TrimSuffix(pnaExport, "END\r\n"), 4, "no END"},
		{strings.Replace(pnaExport, "-40", "x", 1), 7, "not a number"},
		{pnaExport + strings.Replace(pnaBlock, "-40", "x", 1), 0, "key sheet"},
		{fieldFox("Degrees", "1000,90\n"), 0, "phase_file"},
		{"Trace 1:\nx-Unit;Hz;\ny-Unit;dBm;\nValues;2;\n1000;-30.5;\n", 0, "announces 2 rows"},
		{"Frequency, Formatted Data, Formatted Data\n1, 2, 3\n", 1, "key columns"},
		{citiHead + citiData, 0, "no frequencies"},
		{citiHead + citiList + "BEGIN\n0,1\nEND\n", 11, "announces 2"},
		{citiHead + citiList + "BEGIN\n0,1\n", 0, "announces"},
		{citiHead + "SEG_LIST_BEGIN\nSEG 1 2 1000000000\n", 7, "does not fit"},
		{"\xd0\xcf\x11\xe0", 0, ".xls"},
	} {
		_, err := Sweeps("a.csv", []byte(c.text), Options{})
		wantRefusal(t, err, c.line, c.words)
	}
}

func TestMagnitudeAndPhaseAreJoinedOnlyOnOneGrid(t *testing.T) {
	dir := writeFiles(t, map[string]string{
		"db": fieldFox("dB", "1000,-20\n2000,-40\n"), "deg": fieldFox("Degrees", "1000,90\n2000,-900\n"), "other": fieldFox("Degrees", "1000,90\n3000,0\n"),
	})
	join := func(a, b string) ([]sweep.Sweep, error) {
		return ReadSweepsWithPhase(filepath.Join(dir, a), filepath.Join(dir, b), Options{})
	}
	sweeps, err := join("db", "deg")
	if err != nil || sweeps[0].Correction != instruments.CorrectionOff {
		t.Fatalf("got %+v, %v", sweeps, err)
	}
	wantExported(t, sweeps[0])
	_, err = join("db", "other")
	wantRefusal(t, err, 0, "differ")
	_, err = join("deg", "db")
	wantRefusal(t, err, 0, "swap")
	_, err = join("db", "db")
	wantRefusal(t, err, 0, "does not hold the phase")
}

func TestAFolderTakesPlacesFromItsNames(t *testing.T) {
	at := func(m float64) sweep.Place { return sweep.Place{Has: sweep.Distance, DistanceM: m} }
	for name, want := range map[string]sweep.Place{
		"d_1.25m": at(1.25), "125cm": at(1.25), "horn2_1250MM": at(1.25), "d1p25m": at(1.25), "100mhz_1,25 m": at(1.25), "d-10ft": at(3.048),
		"h_150cm":               {Has: sweep.Height, HeightM: 1.5},
		"d3m_h1m_V":             {Has: sweep.Distance | sweep.Height, DistanceM: 3, HeightM: 1, Polarization: "vertical"},
		"theta30_phi120_theta":  {Has: sweep.Theta | sweep.Phi, ThetaDeg: 30, PhiDeg: 120, Polarization: "theta"},
		"phi_theta-7.5deg_phi0": {Has: sweep.Theta | sweep.Phi, ThetaDeg: -7.5, Polarization: "phi"},
	} {
		sweeps, err := ReadSweeps(writeFiles(t, map[string]string{name + ".s2p": twoPort, "notes.txt": "", "._x.s2p": ""}), Options{})
		if err != nil || sweeps[0].Place != want || sweeps[0].S21[0] != .2i || sweeps[0].S12[0] != -.3 {
			t.Errorf("%s gives %+v, %v", name, sweeps, err)
		}
	}
	for names, words := range map[string]string{
		"d_125": "length_unit", "125": "length_unit", "1_25m": "two ways", "d_1_25m": "unit", "theta7_5": "two ways", "through": "does not give the place",
		"1m 100cm": "same place", "d1m h1m": "other coordinates", "": "no Touchstone files", "d_3mhz": "unit", "-1": "does not give the place",
	} {
		files := map[string]string{}
		for name := range strings.FieldsSeq(names) {
			files[name+".s2p"] = twoPort
		}
		_, err := ReadSweeps(writeFiles(t, files), Options{})
		wantRefusal(t, err, 0, words)
	}
	sweeps, err := ReadSweeps(writeFiles(t, map[string]string{"100.s2p": twoPort, "20.s2p": twoPort}), Options{LengthUnit: "cm"})
	if err != nil || sweeps[0].DistanceM != 0.2 || sweeps[1].DistanceM != 1 {
		t.Errorf("got %+v, %v", sweeps, err)
	}
}

func TestOnlyRegularFilesWithinTheLimitAreLoaded(t *testing.T) {
	dir := writeFiles(t, map[string]string{"huge": ""})
	_, err := Load(dir)
	wantRefusal(t, err, 0, "folder")
	_, err = Load(filepath.Join(dir, "absent"))
	wantRefusal(t, err, 0, "no such file")
	if pipe := filepath.Join(dir, "pipe"); exec.Command("mkfifo", pipe).Run() == nil {
		_, err = ReadSweeps(pipe, Options{})
		wantRefusal(t, err, 0, "pipe")
	}
	if err := os.Truncate(filepath.Join(dir, "huge"), maxWholeBytes+1); err != nil {
		t.Skip(err)
	}
	_, err = Load(filepath.Join(dir, "huge"))
	wantRefusal(t, err, 0, "limit of 512 MiB")
}

// workbook has a cover sheet, and then a sheet for each table, which starts at B3.
func workbook(t testing.TB, tables ...[][]any) []byte {
	book := excelize.NewFile()
	_ = book.SetCellValue("Sheet1", "A1", "Calibration of a horn")
	for i, rows := range tables {
		name := fmt.Sprint("Table ", i+1)
		_, _ = book.NewSheet(name)
		for k, row := range rows {
			_ = book.SetSheetRow(name, fmt.Sprint("B", 3+k), &row)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestAWorkbookIsReadLikeATable(t *testing.T) {
	header := []any{"Freq\n(GHz)", "Gain (dBi)", "Note"}
	good := [][]any{header, {1.001, "7,25", "a\tb"}, {}, {2, -8.5}}
	c, err := Certificate("a.xlsx", workbook(t, good), Options{})
	wantGains(t, c, err)

	two := workbook(t, [][]any{header, {1, "x"}}, good)
	_, err = Certificate("a.xlsx", two, Options{})
	wantRefusal(t, err, 0, "key sheet")
	_, err = Certificate("a.xlsx", two, Options{Sheet: "table 1"})
	wantRefusal(t, err, 4, "not a number")
	c, err = Certificate("a.xlsx", two, Options{Sheet: "3"})
	wantGains(t, c, err)

	typed := workbook(t, [][]any{{"MHz", "dBi"}, {"1.001", "7,25"}, {"2.000", "-8,5"}})
	_, err = Certificate("a.xlsx", typed, Options{})
	wantRefusal(t, err, 5, "decimal")
	c, err = Certificate("a.xlsx", typed, Options{Decimal: "comma"})
	wantGains(t, c, err)

	_, err = Certificate("a.xlsx", two[:len(two)/2], Options{})
	wantRefusal(t, err, 0, "cut short")
}

func TestAFormulaWithoutItsValueIsNoEmptyCell(t *testing.T) {
	withFormulas := func(cells ...string) []byte {
		book, err := excelize.OpenReader(bytes.NewReader(workbook(t, [][]any{{"GHz", "dBi", "Note"}, {1.001, 7.25}, {}, {2, -8.5}})))
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range cells {
			_ = book.SetCellFormula("Table 1", cell, "B4+1")
		}
		// Excelize types a formula as text, where other libraries leave it a number with no value.
		loaded, _ := book.Sheet.Load("xl/worksheets/sheet2.xml")
		rows := reflect.ValueOf(loaded).Elem().FieldByName("SheetData").FieldByName("Row")
		for _, row := range rows.Seq2() {
			for _, c := range row.FieldByName("C").Seq2() {
				if !c.FieldByName("F").IsNil() {
					c.FieldByName("T").SetString("")
				}
			}
		}
		data, _ := book.WriteToBuffer()
		return data.Bytes()
	}
	_, err := Certificate("a.xlsx", withFormulas("B5", "C5"), Options{})
	wantRefusal(t, err, 5, "never been calculated")
	c, err := Certificate("a.xlsx", withFormulas("D4", "D6"), Options{})
	wantGains(t, c, err)
}

func TestAWorkbookThatUnpacksToGigabytesIsRefusedUnread(t *testing.T) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: 3 << 30}); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	_, err := Sweeps("a.xlsx", data.Bytes(), Options{})
	wantRefusal(t, err, 0, "unpacks to more than the limit")
}

const necOutput = `NUMERICAL ELECTROMAGNETICS CODE
 FREQUENCY= 3.0000E+02 MHZ
 - - - RADIATION PATTERNS - - -

 - - ANGLES - -  - POWER GAINS -
 THETA PHI MAJOR MINOR TOTAL
 -10.00 0.00 -999.99 -999.99 -999.99 0.0 0.00 0.0E+00 0.00 0.0E+00 0.00
 90.00 0.00 10.00 -999.99 10.00 0.0 0.00 LINEAR 3.0E+00 0.00 1.0E+00 0.00

`

func TestNECGainsAreSplitIntoThetaAndPhi(t *testing.T) {
	// Fields of 3 and 1 share a gain of 10 as 9 and 1.
	s, err := Sweeps("a.out", []byte(necOutput), Options{})
	if err != nil || len(s) != 4 || s[0].GainDBi[0] != necNullDBi || s[0].Declared != "computed" || s[3].Polarization != "phi" ||
		math.Abs(s[2].GainDBi[0]-10*math.Log10(9))+math.Abs(s[3].GainDBi[0]) > 1e-12 {
		t.Errorf("got %+v, %v", s, err)
	}
	_, err = Sweeps("a.out", []byte(strings.Replace(necOutput, "POWER", "DIRECTIVE", 1)), Options{})
	wantRefusal(t, err, 5, "directive gain")
	_, err = Sweeps("a.out", []byte(strings.TrimSpace(necOutput)), Options{})
	wantRefusal(t, err, 8, "ends within a pattern")
}

func TestADipoleSolvedByNec2cHasItsKnownGain(t *testing.T) {
	if _, err := exec.LookPath("nec2c"); err != nil {
		t.Skip("nec2c is not installed")
	}
	solver := exec.Command("nec2c", "-i", "in", "-o", "out")
	solver.Dir = writeFiles(t, map[string]string{
		"in": "CE\nGW 1 21 0 0 -0.24 0 0 0.24 0.001\nGE 0\nEX 0 1 11 0 1 0\nFR 0 2 0 0 300 10\nRP 0 3 1 1000 0 0 45 0\nEN\n",
	})
	if err := solver.Run(); err != nil {
		t.Fatal(err)
	}
	s, err := ReadSweeps(filepath.Join(solver.Dir, "out"), Options{})
	if err != nil || len(s) != 6 || s[4].ThetaDeg != 90 || s[4].GainDBi[0] != 2.14 || !slices.Equal(s[4].FrequencyHz, []float64{300e6, 310e6}) {
		t.Errorf("got %+v, %v", s, err)
	}
}
