package config

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

const plainJob = `method = "three-antenna"
name = "Müller 12°"

[frequency]
start = "1.1 GHz"
stop = "2 GHz"
step = "100 MHz"

[geometry]
distance = "3 m"

[[antenna]]
name = "a"
`

func mustParse(t *testing.T, text string, overrides ...Override) *Job {
	t.Helper()
	job, err := ParseJob("job.toml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func TestAJobIsReadInBaseUnits(t *testing.T) {
	job := mustParse(t, plainJob)
	if want := (Frequency{Start: 1100000000, Stop: 2e9, Step: 1e8, Points: 10}); !reflect.DeepEqual(job.Frequency, want) {
		t.Errorf("frequency = %+v, want %+v", job.Frequency, want)
	}
	if job.Geometry.Distance != 3 || job.Geometry.PolarizationLossFactor != 1 || job.Repeats != 1 {
		t.Errorf("geometry = %+v, repeats = %d", job.Geometry, job.Repeats)
	}
}

func TestEveryRefusalNamesItsLineCauseAndWayOut(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"3 m"`, `"3"`, `job.toml:10: distance = "3" has no unit; write "3 m" or "3 cm"`},
		{`"3 m"`, `3`, `job.toml:10: distance = 3 has no unit; write "3 m"`},
		{`"3 m"`, `3 m`, `job.toml:10: text and values with a unit need quotes; write distance = "3 m"`},
		{`"3 m"`, `“3 m”`, `job.toml:10: curly quotes`},
		{`"3 m"`, `"3 GHz"`, `job.toml:10: distance = "3 GHz" is not a length`},
		{`"3 m"`, `"-3 m"`, `job.toml:10: distance = "-3 m" must be above zero`},
		{`"3 m"`, `"1,500 mm"`, `write "1500 mm" or "1.500 mm"`},
		{`"3 m"`, `"NaN m"`, `job.toml:10: distance = "NaN m" is not a number`},
		{`"3 m"`, `"3 m"` + "\ndistance = \"4 m\"", `job.toml:11: `},
		{`distance`, `distnace`, `job.toml:10: unknown key "distnace" in [geometry]; did you mean "distance"?`},
		{`[geometry]`, `[geometery]`, `job.toml:9: unknown key "geometery"; did you mean "geometry"?`},
		{`[geometry]`, ``, `job.toml:10: unknown key "distance" in [frequency]; it belongs under [geometry]`},
		{`three-antenna`, `three-antena`, `job.toml:1: method = "three-antena" is not known; did you mean "three-antenna"?`},
		{`method = "three-antenna"`, ``, `job.toml: method is missing`},
		{`"2 GHz"`, `"2 MHz"`, `job.toml:6: stop (2 MHz) is below start (1.1 GHz)`},
		{`"100 MHz"`, `"1 Hz"`, `job.toml:7: a step of 1 Hz makes 9e+08 points`},
		{`"100 MHz"`, `"400 MHz"`, `set stop to 1.9 GHz`},
		{`name = "a"`, `kind = "horn"`, `job.toml:12: this antenna section has no name`},
		{`name = "a"`, `name = "a\u001b[2J"`, `job.toml:13: name = "a\x1b[2J" holds a control character`},
		{`name = "a"`, "name = \"a\"\n[[antenna]]\nname = \"a\"", `job.toml:15: two antennas are named "a"`},
		{`name = "a"`, "name = \"a\"\n[reference]\nantenna = \"a\"", `job.toml:14: method "three-antenna" does not use [reference]`},
		{`name = "a"`, "name = \"a\"\n[[data]]\ntx = \"b\"\nfile = \"x\"", `job.toml:13: no [[data]] entry has an antenna named "a"`},
	} {
		_, err := ParseJob("job.toml", []byte(strings.Replace(plainJob, c.old, c.new, 1)))
		var fault *Error
		if !errors.As(err, &fault) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s for %s:\n got %v\nwant %s", c.new, c.old, err, c.want)
		}
	}
}

func TestLengthsAreReadInEveryUsualSpelling(t *testing.T) {
	for text, want := range map[string]float64{
		"1.5 m": 1.5, "1,5 m": 1.5, "1.5m": 1.5, "150 CM": 1.5, "1500mm": 1.5, "1.5e3 mm": 1.5, "0,125 m": 0.125,
		"10 ft": 3.048, "10'": 3.048, `12"`: 0.3048, "12 in.": 0.3048, "2\u00a0metres": 2, "−2 m": -2,
	} {
		var got Metres
		if err := got.UnmarshalText([]byte(text)); err != nil || math.Abs(float64(got)-want) > 1e-12 {
			t.Errorf("%q reads as %v (%v), want %v m", text, got, err, want)
		}
	}
}

func TestAWholeFrequencyIsExactInAnyUnit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hertz := rapid.Int64Range(1, 1e12).Draw(t, "hertz")
		var got Hertz
		err := got.UnmarshalText(fmt.Appendf(nil, "%d.%09d GHz", hertz/1e9, hertz%1e9))
		if err != nil || got != Hertz(hertz) {
			t.Fatalf("got %f (%v), want %d", float64(got), err, hertz)
		}
	})
}

func TestAJobReadsTheSameHoweverAnEditorSavedIt(t *testing.T) {
	windows := strings.ReplaceAll(plainJob, "\n", "\r\n")
	ansi, _ := charmap.Windows1252.NewEncoder().String(windows)
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(windows)
	want := mustParse(t, plainJob)
	for name, text := range map[string]string{
		"mark": "\uFEFF" + windows, "ansi": ansi, "little": little, "big": big, "mac": strings.ReplaceAll(plainJob, "\n", "\r"),
	} {
		if got := mustParse(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestAnOverrideReplacesOneKeyAndIsValidated(t *testing.T) {
	job := mustParse(t, plainJob, Override{"antenna.0.serial", `"0412"`}, Override{"sweep.averages", "4"}, Override{"geometry.distance", ""})
	if job.Antennas[0].Serial != "0412" || job.Sweep.Averages != 4 || job.Geometry.Distance != 3 {
		t.Errorf("got %+v", job)
	}
	if _, err := ParseJob("job.toml", []byte(plainJob), Override{"sweep.averages", "0"}); err == nil {
		t.Error("zero averages were accepted")
	}
}

func TestEveryTemplateIsAValidJobWithASummary(t *testing.T) {
	for _, template := range Templates() {
		if mustParse(t, template.Text); template.Summary == "" {
			t.Errorf("%s has no summary", template.Name)
		}
	}
	if _, err := FindTemplate("three-antena"); err == nil || !strings.Contains(err.Error(), `"three-antenna"`) {
		t.Errorf("a misspelt template gives %v", err)
	}
}

func FuzzParseJob(f *testing.F) {
	for _, template := range Templates() {
		f.Add([]byte(template.Text))
	}
	f.Add([]byte("method='pattern'\ndata=[{file='x',ports=[1,2]}]\nsweep.power='1 dBm'"))
	f.Fuzz(func(t *testing.T, text []byte) {
		var fault *Error
		if _, err := ParseJob("job.toml", text); err != nil && !errors.As(err, &fault) {
			t.Fatalf("a refusal without a place: %v", err)
		}
	})
}

func TestAStrayByteInUTF8IsRefusedAtItsLine(t *testing.T) {
	for _, text := range []string{
		"name = 'Étalon'\r\n\r\n# 23 \xb0C\r\n", "\uFEFFname = 'x'\r\r# 23 \xb0C", "\n\n# 23 \xb0C\nname = 'Étalon'",
	} {
		if lab, err := ParseLab("lab.toml", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), "lab.toml:3: the byte 0xB0") {
			t.Errorf("%q gave %+v, %v", text, lab, err)
		}
	}
}

func TestThePageOnJobsNamesEverySection(t *testing.T) {
	page, err := ReadFile("../docs/jobs.md")
	if err != nil {
		t.Fatal(err)
	}
	_, keys := keyedFields(reflect.TypeFor[Job]())
	for _, key := range keys {
		if !strings.Contains(string(page), "["+key+"]") && !strings.Contains(string(page), "| `"+key+"` |") {
			t.Errorf("%s is missing", key)
		}
	}
}
