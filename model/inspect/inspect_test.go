package inspect

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func printed(t *testing.T, write func(io.Writer, Request) error, name, text string, r Request) string {
	t.Helper()
	r.Path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(r.Path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := write(&out, r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCSVHoldsTheFilesOwnValuesUnlessRenormalized(t *testing.T) {
	for _, c := range []struct {
		name, text string
		request    Request
		want       string
	}{
		{"a.s2p", "# MHz S MA R 75\n1 .1 0 .2 90 .3 180 .4 -90", Request{}, "frequency_hz,s11_re,s11_im,s21_re,s21_im,s12_re,s12_im,s22_re,s22_im\n1000000,0.1,0,0,0.2,-0.3,0,0,-0.4\n"},
		{"a.s2p", "# MHz S RI R 50\n1 1 0 2 0 3 0 4 0", Request{Ports: []int{2}}, "frequency_hz,s11_re,s11_im\n1000000,4,0\n"},
		{"a.s1p", "# Hz Z RI R 75\n1 2 0", Request{}, "frequency_hz,z11_re,z11_im\n1,150,0\n"},
		{"a.s1p", "# Hz Z RI R 75\n1 2 0", Request{Renormalize: true}, "frequency_hz,s11_re,s11_im\n1,0.5,0\n"},
		{"a.csv", "S21 (dB);d [cm];f (kHz)\n-33,3;20;2\n-3;20;1", Request{}, "frequency_hz,distance_m,s21_db\n1000,0.2,-3\n2000,0.2,-33.3\n"},
		{"a.csv", "antenna,f_Hz,G_dBd\n=1+\x1b[m,1,5.1", Request{}, "antenna,frequency_hz,gain_dbi\n'=1+?[m,1,7.25\n"},
	} {
		if got := printed(t, WriteCSV, c.name, c.text, c.request); got != c.want {
			t.Errorf("%q gives\n%s", c.text, got)
		}
	}
}

func TestTheSummarySaysWhatEachColumnIsTakenFor(t *testing.T) {
	got := printed(t, WriteSummary, "a.csv", "# simulated\nFreq (MHz);AF [dB/m];\x1b[2JNote\n100;1,5;\n200;2,5;\n", Request{})
	for _, want := range []string{`"AF [dB/m]" as af_db_per_m`, `"?[2JNote" is not used`, "semicolon", "2, from 100 MHz to 200 MHz", "simulated", "2.5"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from\n%s", want, got)
		}
	}
}
