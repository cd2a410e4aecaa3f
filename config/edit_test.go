package config

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"pgregory.net/rapid"
)

// oddJob is written in every way that TOML allows, and has a section that no job has.
const oddJob = `# top
method = 'three-antenna'   # remark
geometry.distance = "3 m"
frequency = { start = "1 GHz", stop = "2 GHz", points = 3 }
pair = [
  # inner
  { tx = "a", rx = "b" },
]

[notes]
text = """
[[antenna]]
name = "not a key" \"""
"""

[[antenna]]
"name" = "a" # first
[[antenna]]
name = "b#c"
`

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// checked ends the test on an error: checked(t)(d.Set(key, value)).
func checked(t failer) func(Draft, error) Draft {
	return func(d Draft, err error) Draft {
		if t.Helper(); err != nil {
			t.Fatalf("%v in\n%s", err, d.Text())
		}
		return d
	}
}

func statedValues(d Draft) map[string]string {
	values := map[string]string{}
	for _, f := range d.Fields() {
		if f.Value != "" {
			values[f.Key] = f.Value
		}
	}
	return values
}

func TestAnEditChangesOnlyItsOwnValue(t *testing.T) {
	for _, c := range []struct{ key, typed, old, want string }{
		{"method", "pattern", "'three-antenna'", `"pattern"`},
		{"geometry.tx_height", "2 m", "\"3 m\"\n", "\"3 m\"\ngeometry.tx_height = \"2 m\"\n"},
		{"frequency.points", "11", `{ start = "1 GHz", stop = "2 GHz", points = 3 }`, `{start = "1 GHz", stop = "2 GHz", points = 11}`},
		{"antenna.0.serial", "0412", "# first\n", "# first\nserial = \"0412\"\n"},
		{"antenna.1.name", "x\"\n[y]", `"b#c"`, `"x\"\u000A[y]"`},
		{"antenna.0", "", "[[antenna]]\n\"name\" = \"a\" ", ""},
		{"sweep.reverse", "true", "\"b#c\"\n", "\"b#c\"\n\n[sweep]\nreverse = true\n"},
	} {
		got := checked(t)(checked(t)(NewDraft("job.toml", []byte(oddJob))).Set(c.key, c.typed))
		if want := strings.Replace(oddJob, c.old, c.want, 1); string(got.Text()) != want {
			t.Errorf("%s = %q gave\n%s", c.key, c.typed, got.Text())
		}
	}
}

func TestAnyEditsKeepTheCommentsAndEveryOtherKey(t *testing.T) {
	texts := []string{oddJob}
	for _, template := range Templates() {
		texts = append(texts, template.Text)
	}
	// A second parser reads the outcome.
	unknownSection := func(t *rapid.T, text []byte) map[string]string {
		var read struct{ Notes map[string]string }
		if err := toml.Unmarshal(text, &read); err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		return read.Notes
	}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom(texts).Draw(t, "job")
		d := checked(t)(NewDraft("job.toml", []byte(text)))
		for range 4 {
			if rapid.Bool().Draw(t, "add") {
				d = checked(t)(d.Add(rapid.SampledFrom(d.Sections()).Draw(t, "section")))
			}
			fields := slices.DeleteFunc(d.Fields(), func(f Field) bool { return typeAt(f.Key) == nil })
			key, want := rapid.SampledFrom(fields).Draw(t, "field").Key, statedValues(d)
			typed := strings.TrimSpace(rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"", "007", "1.5", "true", `"#\`, "3 m"})).Draw(t, "typed"))
			if typeAt(key).Kind() == reflect.Slice {
				typed = "1, 2"
			}
			if want[key] = typed; typed == "" {
				delete(want, key)
			}
			if d = checked(t)(d.Set(key, typed)); !maps.Equal(statedValues(d), want) {
				t.Fatalf("%s = %q gave\n%s", key, typed, d.Text())
			}
		}
		for line := range strings.Lines(text) {
			if _, comment, found := strings.Cut(line, "# "); found && !strings.Contains(string(d.Text()), "# "+comment) {
				t.Fatalf("lost the comment %q:\n%s", comment, d.Text())
			}
		}
		if !maps.Equal(unknownSection(t, d.Text()), unknownSection(t, []byte(text))) {
			t.Fatalf("changed [notes]:\n%s", d.Text())
		}
	})
}

func TestAPickedAntennaTakesOverTheNameAndBringsItsOwnTable(t *testing.T) {
	d := checked(t)(NewDraft("job.toml", []byte(`method = "reference-antenna"
geometry.distance = "3 m"
antenna = [{name = "old", model = "M1", size = "1 m"}, {name = "horn"}]
pair = [{tx = "old", rx = "horn"}]
[reference]
antenna = "old"
file = "old.dat"
columns = ["frequency_mhz", "gain_dbi"]
`)))
	picked := Antenna{Name: "horn", Serial: "7", Size: 0.25}
	job, err := ParseJob("job.toml", checked(t)(d.PutAntenna("antenna.0", picked, "new.csv")).Text())
	if err != nil {
		t.Fatal(err)
	}
	picked.Name = "horn-2"
	if r := job.Reference; job.Antennas[0] != picked || job.Pairs[0].Tx != "horn-2" || r.Antenna != "horn-2" || r.File != "new.csv" || r.Columns != nil {
		t.Errorf("%+v with %+v", job.Antennas, r)
	}
	if file := statedValues(checked(t)(d.PutAntenna("antenna.0", picked, "")))["reference.file"]; file != "" {
		t.Errorf("an antenna with no certificate was given %s", file)
	}
}

// FuzzDraft demands that an edit is refused, or else that it holds and leaves the other values as they were.
func FuzzDraft(f *testing.F) {
	for index := range uint8(20) {
		f.Add(oddJob, index*3, "2 m")
		f.Add(plainJob, index*2, "2 m")
	}
	f.Add("antenna = [1, {name = 2}]\n[[data]]\n[data.x]\n", uint8(4), "")
	f.Add("[antenna]\nname = 'a'\n\"a.b\" = 1\n", uint8(3), "b")
	f.Fuzz(func(t *testing.T, text string, index uint8, typed string) {
		d, err := NewDraft("job.toml", []byte(text))
		if err != nil {
			return
		}
		fields := d.Fields()
		field := fields[int(index)%len(fields)]
		for _, section := range d.Sections() {
			_, _ = d.Add(section)
		}
		_, _ = d.PutAntenna("antenna.0", Antenna{Name: typed}, typed)
		_, _ = d.Set(field.Entry, "")
		edited, err := d.Set(field.Key, typed)
		if err != nil {
			return
		}
		_, _ = ParseJob("job.toml", edited.Text())
		if _, err := ParseJob("job.toml", d.Text()); err != nil {
			return // the keys of a faulty job may have no place in the form
		}
		before, after := statedValues(d), statedValues(edited)
		if typeAt(field.Key).Kind() == reflect.String && after[field.Key] != string([]rune(strings.TrimSpace(typed))) {
			t.Fatalf("%s = %q gave\n%s", field.Key, typed, edited.Text())
		}
		delete(before, field.Key)
		if delete(after, field.Key); !maps.Equal(before, after) {
			t.Fatalf("%s = %q changed another key:\n%s", field.Key, typed, edited.Text())
		}
	})
}
