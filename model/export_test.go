package model

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/datafile"
	"antcal/model/internal/register"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

func exported(t *testing.T, s *Session, o ExportOptions) string {
	t.Helper()
	_, err := s.Export(o)
	must(t, err)
	content, err := os.ReadFile(o.Out)
	must(t, err)
	return string(content)
}

func holdsAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

// requireSameAgain exports the sweeps, moves them away from all else, and analyses them there.
func requireSameAgain(t *testing.T, s *Session) {
	t.Helper()
	done, err := s.Export(ExportOptions{Format: "touchstone", Out: "raw"})
	must(t, err)
	if notes := strings.Join(done.Notes, "\n"); strings.Contains(notes, "sweeps are written, but") {
		t.Fatal(notes)
	}
	moved := filepath.Join(t.TempDir(), "moved")
	must(t, os.Rename("raw", moved))
	want, got := resultOf(t, s), resultOf(t, opened(t)(Open(filepath.Join(moved, "job.toml"))))
	if len(got.Curves) != len(want.Curves) || got.Origin != want.Origin {
		t.Fatalf("got %d %s curves, want %d %s", len(got.Curves), got.Origin, len(want.Curves), want.Origin)
	}
	same := func(a, b float64) bool { return math.Abs(a-b) < 1e-7 || math.IsNaN(a) && math.IsNaN(b) }
	for _, c := range want.Curves {
		again := got.Curves[slices.IndexFunc(got.Curves, func(other result.Curve) bool { return other.Antenna == c.Antenna })]
		for _, column := range c.Columns {
			if column.Key != "simulated_gain_dbi" && !slices.EqualFunc(column.Values, again.Values(column.Quantity), same) {
				t.Errorf("%s of %s differs", column.Key, c.Antenna)
			}
		}
	}
	for _, warning := range got.Warnings {
		if strings.Contains(warning, "does not depend") {
			t.Error(warning)
		}
	}
}

func TestEveryTemplateExportsEveryFormatOrSaysWhyNot(t *testing.T) {
	for _, template := range config.Templates() {
		t.Run(template.Name, func(t *testing.T) {
			s := firstRun(t, strings.Replace(template.Text, `step = "10 deg"`, `step = "30 deg"`, 1)) // a coarser sphere is quicker
			if template.Name == "extrapolation" {
				must(t, s.Choose([]view.Choice{{Key: "extrapolation.model", Value: `"polynomial"`}, {Key: "extrapolation.order", Value: "4"}}))
			}
			if template.Name == "room" { // not every pair has this frequency
				exported(t, s, ExportOptions{Out: "low.html", FrequencyHz: 700e6})
			}
			requireSameAgain(t, s)
			c := resultOf(t, s).Curves[0]
			for _, f := range ExportFormats() {
				o := ExportOptions{Format: f.Name, Out: s.ExportName(f.Name, ""), Antenna: c.Antenna}
				switch {
				case f.Name == "touchstone":
				case f.Name == "msi" && template.Name != "pattern", (f.Name == "rs" || f.Name == "keysight") && c.Values(result.AntennaFactor) == nil:
					_, err := s.Export(o)
					refused(t, err, "export it as csv")
				case f.Name == "png":
					_, err := png.Decode(strings.NewReader(exported(t, s, o)))
					must(t, err)
				case f.Name == "pdf":
					holdsAll(t, exported(t, s, o), "%PDF-", "%%EOF")
				default:
					holdsAll(t, strings.ToLower(exported(t, s, o)), "simulated")
				}
			}
		})
	}
}

func TestExportedSweepsGiveTheSameResultInLessUsualJobs(t *testing.T) {
	room := templateText(t, "room")
	short := strings.NewReplacer(`"5 MHz"`, `"20 MHz"`)
	for name, job := range map[string]string{
		"repeats":  "repeats = 2\n" + threeHorns,
		"reverse":  threeHorns + "[sweep]\nreverse = true\n",
		"absorber": "repeats = 2\n" + short.Replace(strings.Replace(room, `remove = "gate"`, `remove = "absorber"`, 1)),
		"proposed": short.Replace(regexp.MustCompile(`(?ms)^\[\[band\]\].*?^antennas[^\n]*\n`).ReplaceAllString(room, "")),
		"one port": "method = 'field-check'\n[frequency]\nstart = '1 GHz'\nstop = '2 GHz'\n[check]\nbaseline = 'none'\nmax_vswr = 3\n[[antenna]]\nname = 'a'\n",
		"cut":      "method = 'pattern'\n[frequency]\nlist = ['1 GHz', '1.5 GHz']\n[pattern]\nphi = '30 deg'\n[[antenna]]\nname = 'a'\n",
		"power":    "method = 'pattern'\n[frequency]\nlist = ['1 GHz']\n[geometry]\ndistance = '3 m'\n[pattern]\nscan = 'conical'\nstep = '30 deg'\nmeasure = 'power'\n[range]\nprobe_gain = '8 dBi'\n[[antenna]]\nname = 'a'\nkind = 'device'\n",
	} {
		t.Run(name, func(t *testing.T) { requireSameAgain(t, firstRun(t, job)) })
	}
	t.Run("generator and receiver", func(t *testing.T) {
		atDesk(t)
		s := opened(t)(Start(Options{Job: "job.toml", Bench: "sim:scalar", Yes: true}))
		awaitState(t, s, live.Done)
		requireSameAgain(t, s)
	})
	t.Run("a baseline that is gone", func(t *testing.T) {
		first := firstRun(t, templateText(t, "field-check"))
		holdsAll(t, exported(t, first, ExportOptions{Out: "first.html"}), "Not judged")
		baseline, err := first.RecordBaseline(false)
		must(t, err)
		s := nextRun(t, first, NextOptions{})
		must(t, os.Remove(baseline))
		requireSameAgain(t, s)
		holdsAll(t, exported(t, s, ExportOptions{Out: "next.html"}), "PASS", "Decision rule")
	})
}

func TestAJobOfFilesExportsSweepsThatStayMarkedComputed(t *testing.T) {
	examples, err := filepath.Abs("../docs/examples/ranges")
	must(t, err)
	for _, job := range []string{"room/absorber", "extrapolation/ten-points", "pattern/radiated-power", "quasi-free-space/extrema"} {
		atDesk(t)
		requireSameAgain(t, opened(t)(Open(filepath.Join(examples, job+".toml"))))
	}
}

func TestAnExportReplacesNothingUnaskedAndNeverAnInput(t *testing.T) {
	run := firstRun(t, threeHorns)
	folder := ExportOptions{Format: "touchstone", Out: "raw"}
	for _, o := range []ExportOptions{{Out: "out.csv"}, folder} {
		_, err := run.Export(o)
		must(t, err)
		if _, err = run.Export(o); !errors.As(err, new(*ExistsError)) {
			t.Fatalf("%s: got %v", o.Out, err)
		}
		o.Force = true
		_, err = run.Export(o)
		must(t, err)
	}
	files := opened(t)(Open("raw/job.toml"))
	must(t, os.Link("raw/sweeps/01-a-b.s2p", "linked.csv"))
	must(t, os.Link("first.antcal", "disguised.csv"))
	writeText(t, "lab.toml", "")
	for s, outs := range map[*Session][]string{
		run:   {"first.antcal", "first.antcal-wal", "other.antcal", "disguised.csv", "job.toml", "lab.toml"},
		files: {"raw/job.toml", "raw/sweeps/../sweeps/01-a-b.s2p", "linked.csv", "first.antcal"},
	} {
		for _, out := range outs {
			_, err := s.Export(ExportOptions{Format: "csv", Out: out, Force: true})
			refused(t, err, "never")
		}
	}
	folder.Force = true
	_, err := files.Export(folder)
	refused(t, err, "never")
	writeText(t, "raw/job.toml", "# edited by its owner\n")
	_, err = run.Export(folder)
	refused(t, err, "holds job.toml")
	if left, _ := filepath.Glob(".antcal-*"); left != nil {
		t.Errorf("%v is left behind", left)
	}
}

func TestACertificateSaysWhatWasGivenAndInventsNothing(t *testing.T) {
	s := firstRun(t, threeHorns+"[[uncertainty]]\nname = 'cables'\nvalue = '0.1 dB'\n[certificate]\nnumber = 'old'\nreceived = 2026-03-01\nequipment = ['kit']\n")
	bare := exported(t, s, ExportOptions{Out: "bare.html"})
	for _, name := range []string{"Laboratory", "Customer", "Temperature", "Traceability", "Authorised by"} {
		holdsAll(t, bare, "<dt>"+name+`</dt><dd class="missing">not stated`)
	}
	writeText(t, "lab.toml", "name = 'Étalon Ωμέγα'\naddress = \"1 Straße\\nŁódź\"\n[[equipment]]\nname = 'kit'\ncertificate = 'K-1'\n[[equipment]]\nname = 'spare'\ncertificate = 'K-2'\n")
	o := ExportOptions{Out: "full.html", Details: []string{"number=2026/7", "temperature=23 °C"}}
	wanted := []string{"Étalon Ωμέγα", "Łódź", "2026/7", "23 °C", "2026-03-01", "K-1", evidenceOf(t, s).rawHash, "no declared term for: analyser", "Coverage factor k", "End of document"}
	full := exported(t, s, o)
	if holdsAll(t, full, wanted...); strings.Contains(full, "K-2") {
		t.Error("equipment that took no part is listed")
	}
	_, err := s.Export(ExportOptions{Out: "x.html", Details: []string{"numbr=1"}})
	refused(t, err, `"number"`)
	writeText(t, "old.toml", "name = '\xc9talon'\n")
	done, err := s.Export(ExportOptions{Out: "x.html", Lab: "old.toml"})
	must(t, err)
	mentions(t, done.Notes, "Windows-1252")

	o.Out = "full.pdf"
	exported(t, s, o)
	text, err := exec.Command("pdftotext", "-layout", o.Out, "-").Output()
	if errors.Is(err, exec.ErrNotFound) {
		t.Skip("pdftotext is not installed")
	}
	must(t, err)
	holdsAll(t, string(text), wanted...)
	for page := range bytes.SplitSeq(bytes.TrimSpace(text), []byte("\f")) {
		holdsAll(t, string(page), "SIMULATED", "Certificate 2026/7", "Page ")
	}
}

func TestAPartialRunIsMarkedInEveryFormat(t *testing.T) {
	atDesk(t)
	writeText(t, "job.toml", "repeats = 2\n"+threeHorns)
	s := startSimulated(t, "r.antcal", false)
	for range 4 {
		mount(t, s)
	}
	awaitState(t, s, live.Waiting)
	for _, format := range []string{"html", "csv", "rs", "keysight", "svg"} {
		holdsAll(t, strings.ToUpper(exported(t, s, ExportOptions{Format: format, Out: format, Antenna: "a"})), "PARTIAL")
	}
	_, err := s.Export(ExportOptions{Format: "touchstone", Out: "raw"})
	must(t, err)
	again := opened(t)(Open("raw/job.toml"))
	for _, format := range []string{"html", "csv", "rs"} {
		holdsAll(t, strings.ToUpper(exported(t, again, ExportOptions{Format: format, Out: "again." + format, Antenna: "a"})), "PARTIAL")
	}
	for _, table := range []string{"csv", "rs", "keysight"} {
		_, err = datafile.Certificate(table, []byte(exported(t, s, ExportOptions{Format: table, Out: table, Antenna: "a", Force: true})), datafile.Options{})
		refused(t, err, "partial run")
	}
}

func TestACertificateDrawsAChartOfAllPairsOnce(t *testing.T) {
	if n := strings.Count(exported(t, firstRun(t, threeHorns), ExportOptions{Out: "a.html"}), ">Gain product</text>"); n != 1 {
		t.Errorf("it is drawn %d times", n)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `=1+1,"</style></svg><script>;../x`
	s := firstRun(t, strings.Replace(threeHorns, `"a"`, "'"+name+"'", 1))
	page := exported(t, s, ExportOptions{Out: "a.html", Details: []string{"number=" + name, "remarks=<img src=x>\x1b[2J"}})
	if regexp.MustCompile("<script|<img|\x1b").MatchString(page) || strings.Count(page, "</style>") != 1 {
		t.Error("text became markup")
	}
	for drawing := xml.NewDecoder(strings.NewReader(exported(t, s, ExportOptions{Out: "a.svg"}))); ; {
		token, err := drawing.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if must(t, err); token != nil {
			if element, ok := token.(xml.StartElement); ok && element.Name.Local == "script" {
				t.Error("text became an element")
			}
		}
	}
	if out := s.ExportName("rs", name); out != "first-1-1-style-svg-script-x-rs.csv" {
		t.Errorf("got the name %q", out)
	}
	holdsAll(t, exported(t, s, ExportOptions{Format: "keysight", Out: "k", Antenna: name}), "\r\n\"SIMULATED _1+1___/style__/svg__script__../x\"\r\n")
	holdsAll(t, exported(t, s, ExportOptions{Out: "a.csv"}), "\n\"'=1+1,")
	requireSameAgain(t, s)
}

func TestOnlyARealTableIsRememberedAsAnAntennasCertificate(t *testing.T) {
	s := firstRun(t, threeHorns+"serial = '7'\n")
	latest := func() string {
		entry, err := register.Find(config.Antenna{Name: "c", Serial: "7"})
		must(t, err)
		return entry.Certificate
	}
	if exported(t, s, ExportOptions{Out: "simulated.csv"}); latest() != "" {
		t.Errorf("%s is remembered", latest())
	}
	writeText(t, "s.s2p", "# GHz S DB R 50\n1 -20 0 -30 0 -30 0 -20 0\n")
	writeText(t, "files.toml", "method = 'identical-pair'\n[geometry]\ndistance = '3 m'\n[[antenna]]\nname = 'c'\nserial = '7'\n[[data]]\ntx = 'c'\nrx = 'c'\nfile = 's.s2p'\n")
	if exported(t, opened(t)(Open("files.toml")), ExportOptions{Out: "real.csv"}); filepath.Base(latest()) != "real.csv" {
		t.Errorf("%q is remembered", latest())
	}
}
