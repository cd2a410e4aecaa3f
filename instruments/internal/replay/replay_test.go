package replay

import (
	"fmt"
	"strings"
	"testing"
)

const twoConnections = `# a comment
t vna # "open /dev/ttyACM0"
t mast # "open tcp://mast:4533"
t vna > "ping\n"
t mast > "p\n"
t vna ! ""
t vna # "open /dev/ttyACM1"
`

func TestADepartureFromTheRecordingNamesItsLine(t *testing.T) {
	recordings, err := Parse(twoConnections, "vna")
	if err != nil || len(recordings) != 2 || recordings[1].Address != "/dev/ttyACM1" {
		t.Fatalf("got %v, %v", recordings, err)
	}
	for sent, want := range map[string]string{"ping\n": "<nil>", "pong\n": "line 4"} {
		conn, verdict := recordings[0].Play()
		fmt.Fprint(conn, sent)
		conn.Close()
		if got := fmt.Sprint(verdict()); !strings.HasPrefix(got, want) {
			t.Errorf("sending %q gave %s, want %s", sent, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(twoConnections)
	f.Add(`t vna > "unclosed`)
	f.Fuzz(func(t *testing.T, trace string) {
		if recordings, err := Parse(trace, "vna"); (err == nil) == (len(recordings) == 0) {
			t.Fatalf("got %v, %v", recordings, err)
		}
	})
}
