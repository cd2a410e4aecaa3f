package register

import (
	"os"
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
