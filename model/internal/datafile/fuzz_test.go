package datafile

import (
	"errors"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// keepsPromises demands of any input either a clean refusal, or sweeps that are finite and ascend.
func keepsPromises(t *testing.T, name string, data []byte, o Options) {
	check := func(err error) bool {
		if _, ok := errors.AsType[*Error](err); err != nil && (!ok || strings.ContainsFunc(err.Error(), unicode.IsControl)) {
			t.Fatalf("unclean refusal %q", err)
		}
		return err == nil
	}
	f, err := Parse(name, data, o)
	if !check(err) {
		return
	}
	f.Summary()
	if listing, err := f.List(true); check(err) {
		for row := range listing.Rows {
			if len(row) != len(listing.Header) {
				t.Fatalf("row %q under %q", row, listing.Header)
			}
		}
	}
	_, err = f.Network()
	check(err)
	checkValues := func(hz []float64, columns ...[]float64) {
		if len(hz) == 0 || hz[0] < 0 || !slices.IsSorted(hz) || len(slices.Compact(slices.Clone(hz))) != len(hz) {
			t.Fatalf("frequencies %v", hz)
		}
		for _, values := range append(columns, hz) {
			if values != nil && len(values) != len(hz) || slices.ContainsFunc(values, func(v float64) bool { return v-v != 0 }) {
				t.Fatalf("values %v at %v", values, hz)
			}
		}
	}
	if c, err := f.Certificate(); check(err) {
		checkValues(c.FrequencyHz, c.GainDBi, c.FactorDBPerM, c.PhaseDeg, c.UncertaintyDB, c.VSWR)
	}
	sweeps, err := f.Sweeps()
	check(err)
	for _, s := range sweeps {
		checkValues(s.FrequencyHz, s.PowerDBm, s.ThresholdDBm, s.GainDBi, s.FieldDBuVPerM, s.OpenCircuitDBuV, s.VoltageDBuV)
		for _, values := range [][]complex128{s.S11, s.S21, s.S12, s.S22} {
			if values != nil && len(values) != len(s.FrequencyHz) || slices.ContainsFunc(values, cmplx.IsNaN) || slices.ContainsFunc(values, cmplx.IsInf) {
				t.Fatalf("values %v at %v", values, s.FrequencyHz)
			}
		}
	}
}

func fuzzFormat(f *testing.F, name string, seeds ...string) {
	options := []Options{
		{}, {Ports: []int{2, 1}, Decimal: "comma"}, {FrequencyUnit: "MHz", LengthUnit: "in", Antenna: "a", Ports: []int{1}},
		{Columns: []string{"s21_db", "frequency_hz", "-"}, Sheet: "1"},
	}
	slices.Sort(seeds)
	for i, seed := range seeds {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(1+i%3))
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		keepsPromises(t, name, data, options[int(choice)%len(options)])
	})
}

func texts(samples map[string]string, more ...string) []string {
	for _, text := range samples {
		more = append(more, text)
	}
	return more
}

func FuzzTouchstone(f *testing.F) {
	fuzzFormat(f, "a.s2p", texts(twoPortSpellings,
		"[Version] 2.0\n# Hz Y DB R 75\n[Number of Ports] 3\n[Matrix Format] Upper\n1 1 0 2 0 3 0\n2 0 3 0\n-inf 0",
		"# Hz S RI\n1 0 0 1 0 1 0 0 0\n! Port Impedance 50 1 60 2\n")...)
}

func FuzzTable(f *testing.F) {
	fuzzFormat(f, "a.csv", texts(gainSpellings,
		"antenna,f_Hz,d_cm,theta,pol,repeat,s21_mag,s11_db,s11_deg,U dB\na,1,2,3,v,1,.5,-3,9,±1\na,2,2,3,h,2,.5,-3,9,\n")...)
}

func FuzzExport(f *testing.F) {
	fuzzFormat(f, "a.csv", pnaExport, exports["ZNB"], exports["Copper Mountain"], fieldFox("dB", "1,2\n"),
		"Trace 1:\nx-Unit;Hz;\ny-Unit;dBm;\nValues;1;\n1000;-30.5;\n", "Amplitude Correction\nAntenna Unit,dBuV/m\nDATA\n100,12.5\n")
}

func FuzzCITI(f *testing.F) {
	fuzzFormat(f, "a.cti", exports["CITI"], exports["CITI, polar"],
		strings.Replace(citiHead, "S[2,1]", "S[1,1]", 1)+"DATA PortZ[1] RI\n"+citiList+citiData+"BEGIN\n75,0\n75,1\nEND\n")
}

func FuzzNEC(f *testing.F) { fuzzFormat(f, "a.out", necOutput) }

// FuzzWorkbook varies the cells, since a changed archive would only fail its checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add("Freq (MHz)", "Gain (dBi)", "1.000", "7,25", 1.125)
	f.Fuzz(func(t *testing.T, a, b, c, d string, v float64) {
		keepsPromises(t, "a.xlsx", workbook(t, [][]any{{a, b}, {c, d}, {v, v}}), Options{})
	})
}

func FuzzFileName(f *testing.F) {
	for _, seed := range []string{"d_1.25m", "a_125cm_v", "theta-30_phi1p5rad_theta", "100mhz_h3in_rep2", "12", "-1"} {
		f.Add(seed)
	}
	names := newNameReader(Options{LengthUnit: "cm"})
	f.Fuzz(func(t *testing.T, stem string) {
		var m member
		if problem := names.read(&m, stem); problem == "" && (len(m.has) == 0 || m.place.at(distance) < 0 || !isReading(m.place.at(height))) {
			t.Fatalf("%q gives %+v", stem, m)
		}
	})
}
