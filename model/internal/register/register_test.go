package register

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"antcal/config"
)

func TestADamagedOrNewerEntryIsLeftAloneAndCostsNoOther(t *testing.T) {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	sound, other := config.Antenna{Name: "a", Serial: "1"}, config.Antenna{Name: "a", Serial: "2"}
	if err := Remember(sound, "/r.antcal", ""); err != nil {
		t.Fatal(err)
	}
	path, _ := pathOf(other)
	for text, want := range map[string]string{"": "damaged", `{"format":1,"name":"a","ru`: "damaged", `{"format":2,"name":{}}`: "newer antcal"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		err := Remember(other, "/r.antcal", "")
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(kept) != text {
			t.Errorf("%q gave %v, and became %q", text, err, kept)
		}
		if all, err := All(); err == nil || len(all) != 1 || all[0].Serial != "1" {
			t.Errorf("beside %q, the list is %v, %v", text, all, err)
		}
	}
}

// The name and the text stand for a user's file, so neither may be brought up to date.
func TestAnEntryOfFormat1IsFoundAndKeptWhole(t *testing.T) {
	data := t.TempDir()
	t.Setenv("XDG_DATA_HOME", data)
	const stored = `{"format":1,"name":"horn","kind":"horn","maker":"Example","model":"H-1","serial":"42","size_m":0.24,` +
		`"certificate":"/horn.csv","runs":["/first.antcal"]}`
	path := filepath.Join(data, "antcal", "antennas", "08d8a4d4c4fde03b.json")
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(stored), 0o600)); err != nil {
		t.Fatal(err)
	}
	if err := Remember(config.Antenna{Name: "horn", Model: "H-1", Serial: "42"}, "/second.antcal", ""); err != nil {
		t.Fatal(err)
	}
	want := Entry{Format: formatVersion, Name: "horn", Kind: "horn", Maker: "Example", Model: "H-1", Serial: "42", SizeM: 0.24,
		Certificate: "/horn.csv", Runs: []string{"/first.antcal", "/second.antcal"}}
	if all, err := All(); err != nil || !reflect.DeepEqual(all, []Entry{want}) {
		t.Errorf("got %+v, %v", all, err)
	}
}
