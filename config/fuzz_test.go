package config

import (
	"errors"
	"testing"
)

// fuzzParser demands of a parser that it never crashes, and that each refusal names its place.
func fuzzParser[T any](f *testing.F, parse func(name string, text []byte) (T, error), valid string) {
	if _, err := parse("seed.toml", []byte(valid)); err != nil {
		f.Fatal(err)
	}
	f.Add([]byte(valid))
	f.Fuzz(func(t *testing.T, text []byte) {
		_, err := parse("a.toml", text)
		if _, placed := errors.AsType[*Error](err); err != nil && !placed {
			t.Fatalf("a refusal without a place: %v", err)
		}
	})
}

func FuzzParseBench(f *testing.F) {
	fuzzParser(f, ParseBench, `correction = "field"
correction_max_age = "8 h"
analyzer = {address = "tcp://192.0.2.1:5025", reply_timeout = "5 s"}
threshold.command = ["./find", "{frequency_hz}"]
[axis.height]
driver = "generic"
address = "COM3"
min = "1 m"
max = "400 cm"
speed = "50 mm/s"
approach = "increasing"
backlash = "2 mm"
commands = {move = "GOTO {position}", position = "WHERE", position_reply = 'AT (\S+)', stop = "HALT"}
`)
}

func FuzzParseKit(f *testing.F) {
	fuzzParser(f, ParseKit, "name = 'kit'\n[short]\ndelay = '32 ps'\nl0 = 2.1\n[open]\nloss_gohm_per_s = 2.2\nc1 = -310\n[load]\nresistance_ohm = 50\n")
}

func FuzzParseLab(f *testing.F) {
	fuzzParser(f, ParseLab, "name = 'Example'\naddress = \"\"\"\na\nb\"\"\"\n[[equipment]]\nname = 'kit'\nserial = 'K-7'\ndue = 2027-05-01\n")
}
