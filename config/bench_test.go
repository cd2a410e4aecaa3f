package config

import (
	"math"
	"strings"
	"testing"
)

func TestABenchGivesItsAxesInMetresAndDegrees(t *testing.T) {
	b, err := ParseBench("bench.toml", []byte(`
on_disconnect = "pause"
[analyzer]
address = "TCPIP::192.0.2.10::5025::SOCKET"
[axis.distance]
driver = "grbl"
address = "/dev/ttyUSB0"
min = "50 cm"
max = "4 m"
speed = "3000 mm/min"
approach = "decreasing"
backlash = "5 mm"
settle = "500 ms"
[axis.azimuth]
driver = "rotctld"
address = "tcp://127.0.0.1:4533"
[threshold]
command = ["./find", " two  words ", "{frequency_hz}"]
`))
	if err != nil {
		t.Fatal(err)
	}
	rail, table := b.Axes()[0], b.Axes()[1]
	if rail.Name != "distance" || rail.Min != 0.5 || rail.Max != 4 || rail.Speed != 0.05 || rail.Backlash != -0.005 || rail.Settle != 0.5 {
		t.Errorf("rail = %+v", rail)
	}
	if !math.IsInf(table.Min, -1) || !math.IsInf(table.Max, 1) {
		t.Errorf("an axis with no stated limits has %v to %v", table.Min, table.Max)
	}
	if !b.PausesOnDisconnect() || !b.Preview || b.Threshold.Command[1] != " two  words " {
		t.Errorf("bench = %+v", b)
	}
}

func TestADriverMayBeNamedInAnyLetterCase(t *testing.T) {
	b, err := ParseBench("bench.toml", []byte("[analyzer]\ndriver = 'NanoVNA'\naddress = 'COM3'\n[axis.roll]\ndriver = 'GRBL'\naddress = 'COM4'"))
	if err != nil || b.Analyzer.Driver != "nanovna" || b.Analyzer.Address != "COM3" || b.Axes()[0].Driver != "grbl" {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestAWrongBenchIsRefusedAtItsLine(t *testing.T) {
	const axis = "[axis.height]\ndriver = \"grbl\"\naddress = \"COM3\"\n"
	for text, want := range map[string]string{
		"":                                  "names no instrument",
		"[analyser]\naddress = \"COM3\"":    `bench.toml:1: unknown key "analyser"; did you mean "analyzer"?`,
		"[analyzer]\ndriver = \"auto\"":     "bench.toml:1: this analyzer section has no address",
		"[axis.azimut]\ndriver = \"x\"":     `did you mean "azimuth"?`,
		"[axis.roll]\naddress = \"COM3\"":   "bench.toml:1: [axis.roll] has no driver",
		axis + `min = "3 deg"`:              `bench.toml:4: min = "3 deg" is not a length`,
		axis + "min = '2 m'\nmax = '1 m'":   "bench.toml:5: max is not above min",
		axis + `speed = "6 deg/s"`:          `bench.toml:4: speed = "6 deg/s" is not a speed`,
		axis + `speed = "6 mm"`:             "is not a speed",
		axis + `approach = "increasing"`:    "bench.toml:4: approach needs backlash",
		axis + `backlash = "1 mm"`:          "bench.toml:4: backlash needs a side",
		"[threshold]\ncommand = []":         "bench.toml:2: command names no program",
		"on_disconnect = \"halt\"\n" + axis: "bench.toml:1: on_disconnect",
	} {
		if _, err := ParseBench("bench.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestAPositionNeedsItsAxisUnit(t *testing.T) {
	if got, err := ParsePosition("height", "150 cm"); got != 1.5 || err != nil {
		t.Errorf("150 cm = %v, %v", got, err)
	}
	for _, wrong := range [][2]string{{"height", "12 deg"}, {"azimuth", "12"}, {"azimuth", "NaN deg"}, {"tilt", "1 deg"}} {
		if _, err := ParsePosition(wrong[0], wrong[1]); err == nil {
			t.Errorf("%q was accepted", wrong)
		}
	}
}
